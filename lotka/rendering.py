"""Records as text for a terminal."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Iterator, Sequence

from verify.papers.records import Record
from verify.report import wording

_MOST_OF_A_CAUSE = 4
_LONGEST_FORMULA = 1500  # characters: some sixteen lines


def summary(records: Sequence[Record]) -> str:
    """What is wrong first, then every other verdict, then the counts."""
    lines: list[str] = []
    for cause, heading in wording.CAUSES.items():
        if found := [r for r in records if r.get("cause") == cause]:
            lines += [f"== {heading} ({len(found)})", ""]
            for record in found:
                lines += [
                    _headline(record),
                    *indented([record["says"], *_finding(record)]),
                    f"  see: lotka show {record['id']}",
                    "",
                ]
    if others := [r for r in records if r["verdict"] != "refuted"]:
        width = max(len(wording.name(r)) for r in others)
        lines += [f"== Not refuted ({len(others)})", ""]
        lines += [
            f"{wording.name(r):{width}}  {r['verdict']:13}  {_brief(r)}".rstrip() for r in others
        ]
        lines.append("")
    counted = wording.plural(len(records), "claim")
    lines.append(f"{counted}, as transcribed: {wording.tally(records)}.")
    return "\n".join(lines)


def detail(record: Record, citation: str, heirs: Sequence[str] = ()) -> str:
    lines = [citation, record["says"]]
    if "text" in record:
        lines.append(f"as printed: {record['text']}")
    lines += _basis(record)
    if record["verdict"] == "refuted":
        lines += _finding(record, every_cell=True)
    else:
        lines += [*_cells(record.get("cells", [])), *_notes(record)]
        if brief := wording.brief(record):
            lines.append(f"evidence: {brief}")
        if record.get("using") and "digits" in record:
            lines.append(f"exact to {record['digits']} digits where its approximations hold")
        if "reason" in record and record["verdict"] != "unchecked":
            lines.append(f"not proved because {record['reason']}")
    if fix := record.get("correction"):
        lines.append(f"corrected: {fix['text']}")
        lines += [f"where {meaning}" for meaning in fix["where"] if meaning not in record["where"]]
        if fix["conditions"] != record["conditions"]:
            lines.append(f"corrected conditions: {', '.join(fix['conditions']) or 'none'}")
        lines.append(f"evidence for the correction: {_brief(fix)}")
    if heirs and record["verdict"] == "refuted":
        lines.append(f"inherited by: {', '.join(heirs)}")
    return "\n".join([_headline(record), *indented(lines)])


def _basis(record: Record) -> Iterator[str]:
    if record.get("conditions"):
        yield f"conditions: {', '.join(record['conditions'])}"
    for meaning in record.get("where", []):
        yield f"where {meaning}"
    for assumption in record.get("using", []):
        yield f"using: {assumption}"
    for number, step in enumerate(wording.steps(record), 1):
        yield f"step {number}, {step['reason']}: {_legible(step['text'])}"
    if "derived" in record and "steps" not in record:
        yield f"derived: {_legible(record['derived']['text'])}"


def _legible(formula: str) -> str:
    if len(formula) <= _LONGEST_FORMULA:
        return formula
    return f"a formula of {len(formula):,} characters, which --format json gives"


def _headline(record: Record) -> str:
    return f"{wording.name(record)}  {wording.verdict(record)}"


def indented(lines: Iterable[str]) -> list[str]:
    return [
        textwrap.fill(
            line, 100, initial_indent="  ", subsequent_indent="      ", break_on_hyphens=False
        )
        for line in lines
    ]


def _finding(record: Record, every_cell: bool = False) -> Iterator[str]:
    if cells := record.get("cells"):
        if len(cells) > 1:
            yield wording.failures(record)
        yield from _cells(cells if every_cell else wording.slips(record, _MOST_OF_A_CAUSE))
    else:
        witness = record["counterexample"]
        yield f"on {witness['population']}" + (
            f", at {wording.point(witness['at'])}" if witness["at"] else ""
        )
        yield f"  as printed  {float(witness['printed']):.12g}"
        yield f"  as derived  {float(witness['expected']):.12g}"
        if witness.get("certified"):
            yield f"the gap is {wording.CERTIFIED}"
        if "digits" in record:
            yield (
                f"the numeric route confirms the derivation to {record['digits']} digits "
                f"at {record['samples']} samples"
            )
    if "reason" in record:
        yield record["reason"]
    yield from _notes(record)
    if fix := record.get("correction"):
        yield f"correction ({fix['verdict']}): {fix['says']}"


def _notes(record: Record) -> Iterator[str]:
    if "reading" in record:
        yield f"reading: {record['reading']}"
    if "rests_on" in record:
        yield f"rests on: {', '.join(record['rests_on'])}"


def _cells(cells: Sequence[Record]) -> Iterator[str]:
    for cell in cells:
        result = cell.get("reason") or f"its inputs allow {wording.allowed(cell)}"
        if "corrected" in cell:
            result = f"should be {cell['corrected']}; {result}"
        yield f"  {cell['name']}: {wording.verdict(cell)}; printed {cell['printed']}, {result}"


def _brief(record: Record) -> str:
    if "accuracy" in record and "rests_on" in record:
        return f"{wording.brief(record)}; rests on {', '.join(record['rests_on'])}"
    return wording.brief(record)
