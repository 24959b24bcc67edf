"""Spoils every claim that holds, and counts the mutants that the checkers refute.

Run `python -m benchmarks.mutants [TARGET…] [--seed N]`. The exit status is 1 if any survives.
"""

from __future__ import annotations

import argparse
from collections import Counter

from lotka.output import as_table, progress_bar
from verify.papers.mutation import mutate


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.mutants", description=__doc__)
    parser.add_argument(
        "targets", nargs="*", metavar="TARGET", help="papers or claims (default: all)"
    )
    parser.add_argument("--seed", type=int, default=0, help="chooses where each formula is spoiled")
    options = parser.parse_args()
    with progress_bar("Judging mutants") as progress:
        mutants = mutate(*options.targets, seed=options.seed, progress=progress)
    fates = ("refuted", "equivalent", "valueless", "survived")
    counts = Counter((kind, mutant.fate) for mutant in mutants for kind in (mutant.kind, "all"))
    kinds = [*sorted({mutant.kind for mutant in mutants}), "all"]
    print(as_table(("kind", *fates), ([k, *(str(counts[k, f]) for f in fates)] for k in kinds)))
    for mutant in mutants:
        if mutant.fate in fates[2:]:
            print(f"{mutant.fate}: {mutant.claim}: {mutant.change}")
    return int(bool(counts["all", "survived"]))


if __name__ == "__main__":
    raise SystemExit(main())
