"""Measures every figure of docs/speed.md in one run. Exits 1 if one misses or cannot be taken."""

from __future__ import annotations

import argparse
import sys

from benchmarks import commands, formulas, solver
from benchmarks.measuring import Figure, Unavailable

BENCHMARKS = {
    benchmark.__name__: benchmark
    for benchmark in (
        solver.voles, solver.trapezoid, solver.batch, solver.horizon, solver.digits,
        formulas.formulas,
        commands.start, commands.claim, commands.countries, commands.populations, commands.papers,
        commands.manuscripts,
    )
}  # fmt: skip


def _line(figure: Figure) -> str:
    target = verdict = ""
    if bound := figure.at_least or figure.at_most:
        target = f"{'>=' if figure.at_least else '<='} {bound:g}"
        verdict = "holds" if figure.holds else "MISSES"
    return f"{figure.name:<42}{figure.value:>8.3g}  {target:<7} {verdict:<7} {figure.detail}"


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks",
        description=__doc__,
        epilog="\n".join(f"  {name:<12} {run.__doc__}" for name, run in BENCHMARKS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("names", nargs="*", metavar="NAME", help="which to run; by default, all")
    names = parser.parse_args().names or list(BENCHMARKS)
    if unknown := [name for name in names if name not in BENCHMARKS]:
        parser.error(f"no benchmark is named {unknown[0]}; choose from {', '.join(BENCHMARKS)}")
    sound = True
    for name in names:
        try:
            for figure in BENCHMARKS[name]():
                print(_line(figure), flush=True)
                sound &= figure.holds
        except Unavailable as reason:
            print(f"{name}: not measured: {reason}", flush=True)
            sound = False
    return 0 if sound else 1


if __name__ == "__main__":
    sys.exit(main())
