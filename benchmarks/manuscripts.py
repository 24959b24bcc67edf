"""Measures `lotka check FILE`: python -m benchmarks.manuscripts [--papers FOLDER] [TEXT…]

In each text, a step that is an identity ends its line with `% holds`. Errors are planted in those
steps by edits to the characters, one error to a copy, with no help from the reader or the judge.
"""

from __future__ import annotations

import argparse
import random
import re
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from verify.manuscripts import Finding, check_manuscript

TEXTS = Path(__file__).parent / "texts"
PAPERS = ("yadava1998", "yadava2014", "cerone1979")
MARK = "% holds"
_LINES_AFTER = 12
"""How far past a planted error the steps are judged again, to see if it is held against them."""

_TOKEN = re.compile(
    r"\\(?:text|mathrm|operatorname|label)\{[^}]*\}|_\{[^}]*\}|_\\?\w|\\[A-Za-z]+|\\?."
)
_GREEK = re.compile(
    r"\\(alpha|beta|gamma|delta|epsilon|eta|theta|kappa|lambda|mu|nu|xi|rho|sigma|tau|phi|psi|omega)$"
)
_DEPTH = {"{": 1, "(": 1, "[": 1, r"\{": 1, "}": -1, ")": -1, "]": -1, r"\}": -1}


def _last_member(line: str) -> tuple[list[str], range]:
    """The line's tokens, and which of them stand after its last equals sign."""
    tokens, depth, start = _TOKEN.findall(line), 0, 0
    for position, token in enumerate(tokens):
        depth += _DEPTH.get(token, 0)
        if depth == 0 and token == "=":
            start = position + 1
    ends = (r"\]", "\\\\", "%", r"\quad", r"\qquad", r"\label", "$")
    end = next(
        n for n in range(start, len(tokens)) if tokens[n].startswith(ends) and tokens[n] != r"\$"
    )
    while tokens[start] in " &":
        start += 1
    while tokens[end - 1] in " .,":
        end -= 1
    return tokens, range(start, end)


def _edits(line: str) -> Iterator[tuple[str, str]]:
    """Every edit of each kind, as the kind and the edited line."""
    tokens, member = _last_member(line)

    def put(first: int, last: int, new: str) -> str:
        return "".join([*tokens[:first], new, *tokens[last:]])

    def is_letter(n: int) -> bool:
        plain = tokens[n].isalpha() and tokens[n] not in "de"
        alone = tokens[n + 1][0] not in "_('" and tokens[n - 1] != "d" and tokens[n + 2] != "*"
        return alone and bool(plain or _GREEK.match(tokens[n]))

    letters = {tokens[n] for n in member if is_letter(n)}
    signs, depth = [], 0
    for n in member:
        token = tokens[n]
        depth += _DEPTH.get(token, 0)
        if token in "+-":
            yield "sign", put(n, n + 1, "+" if token == "-" else "-")
            signs += [n] * (depth == 0 and n > member.start)
        elif token.isdigit():
            # A digit of a decimal moves by 3, which no rounding of that place can explain.
            shift = 3 if re.search(r"\d\.\d", line) else 1
            yield "digit", put(n, n + 1, str((int(token) + shift) % 10))
        elif is_letter(n):
            yield from (
                ("letter", put(n, n + 1, f" {other} ")) for other in sorted(letters - {token})
            )
    for first, last in zip(signs, [*signs[1:], member.stop], strict=False):
        yield "lost term", put(first, last, "")
    for n in (member.start - 1, *signs):
        if tokens[n + 1] != "-":
            yield "factor", put(n + 1, n + 1, r" 2 \cdot ")


def planted(text: str, seed: str) -> Iterator[tuple[int, str, str]]:
    """One error of each kind that each marked step allows: its line, kind and whole text."""
    lines = text.split("\n")
    for index, line in enumerate(lines):
        if MARK in line:
            edits = list(_edits(line))
            for kind in dict.fromkeys(kind for kind, _ in edits):
                options = [edited for other, edited in edits if other == kind]
                edited = random.Random(f"{seed} {index} {kind}").choice(options)
                yield index + 1, kind, "\n".join([*lines[:index], edited, *lines[index + 1 :]])


def _refuted(findings: list[Finding]) -> set[int]:
    return {finding.line for finding in findings if finding.verdict == "refuted"}


def plant(path: Path) -> Counter[str]:
    text = path.read_text("utf-8")
    errors = list(planted(text, path.name))
    clean, faulty = check_manuscript(path), []
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, path.name)
        for line, _, edited in errors:
            copy.write_text(edited, "utf-8")
            faulty.append(check_manuscript(copy, lines=(line, line + _LINES_AFTER)))
    marked = {n for n, line in enumerate(text.split("\n"), 1) if MARK in line}
    verified = {f.line for f in clean if f.verdict in ("proved", "confirmed")}
    counts = Counter({"identities": len(marked), "verified": len(marked & verified)})
    counts |= {"planted": len(errors), "false alarms": len(_refuted(clean))}
    for line in sorted(marked - verified | _refuted(clean)):
        print(
            f"  {path.name}:{line}: {'FALSE ALARM' if line in _refuted(clean) else 'not verified'}"
        )
    for (line, kind, edited), findings in zip(errors, faulty, strict=True):
        shown = edited.split("\n")[line - 1].removesuffix(MARK).strip()
        counts["caught"] += line in _refuted(findings)
        counts["mended"] += any(f.line == line and f.correction for f in findings)
        if line not in _refuted(findings):
            verdict = [f.verdict for f in findings if f.line == line][-1:]
            print(f"  {path.name}:{line}: missed ({kind}; {''.join(verdict)}): {shown}")
        for other in sorted(_refuted(findings) - {line} - _refuted(clean)):
            counts["false alarms"] += 1
            print(f"  {path.name}:{other}: FALSE ALARM after line {line} became {shown}")
    return counts


def _is_well_formed(display: str) -> bool:
    pairs = ((r"(?<!\\)\{", r"(?<!\\)\}"), (r"\\left\b", r"\\right\b"), (r"\\begin", r"\\end"))
    return all(len(re.findall(a, display)) == len(re.findall(b, display)) for a, b in pairs)


def raw(path: Path) -> None:
    """The displays are found here by their $$ alone. One is read if all its steps are."""
    text, start = path.read_text("utf-8"), time.perf_counter()
    findings = check_manuscript(path)
    seconds, displays, read = time.perf_counter() - start, 0, 0
    for found in re.finditer(r"\$\$(.*?)\$\$", text, re.DOTALL):
        first = text.count("\n", 0, found.start()) + 1
        steps = [f for f in findings if first <= f.line <= first + found[1].count("\n")]
        if _is_well_formed(found[1]):
            displays += 1
            read += bool(steps) and all(step.why != "not read" for step in steps)
    verdicts = ", ".join(f"{n} {v}" for v, n in Counter(f.verdict for f in findings).most_common())
    print(f"{path.name}: read {read} of {displays} ({read / displays:.1%}) in {seconds:.0f} s")
    print(f"  {verdicts}")
    for finding in findings:
        if finding.verdict == "refuted":
            print(f"  line {finding.line} refuted: {finding.reading}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("texts", nargs="*", type=Path, help="default: those in benchmarks/texts")
    parser.add_argument(
        "--papers", type=Path, help="measure on the papers' raw text in this folder"
    )
    options = parser.parse_args()
    if options.papers:
        for name in PAPERS:
            raw(options.papers / f"{name}.txt")
        return
    counts = sum(map(plant, options.texts or sorted(TEXTS.iterdir())), Counter[str]())
    keys = ("identities", "verified", "planted", "caught", "mended", "false alarms")
    listed = ", ".join(f"{counts[key]} {key}" for key in keys)
    print(f"{listed}; {counts['caught'] / counts['planted']:.1%} caught")


if __name__ == "__main__":
    main()
