"""Records as text for a terminal."""

from __future__ import annotations

import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence

from verify.records import Record

_HEADINGS = {
    "derivation": "Faults that carry into later results",
    "misprint": "Misprints: the lines around them show the right form",
    "scan": "Scanning damage: the transcription may be at fault",
}


def summary(records: Sequence[Record]) -> str:
    """What is wrong first, then every other verdict, then the counts."""
    lines: list[str] = []
    for cause, heading in _HEADINGS.items():
        if found := [r for r in records if r.get("cause") == cause]:
            lines += [f"== {heading} ({len(found)})", ""]
            for record in found:
                lines += [
                    _headline(record),
                    *_indented(_finding(record)),
                    f"  see: lotka show {record['id']}",
                    "",
                ]
    if others := [r for r in records if r["verdict"] != "refuted"]:
        width = max(len(_name(r)) for r in others)
        lines += [f"== Not refuted ({len(others)})", ""]
        lines += [f"{_name(r):{width}}  {r['verdict']:13}  {_brief(r)}".rstrip() for r in others]
        lines.append("")
    counts = Counter(
        "scanning damage" if r.get("cause") == "scan" else r["verdict"] for r in records
    )
    order = (
        "refuted",
        "scanning damage",
        "proved",
        "confirmed",
        "approximation",
        "definition",
        "unchecked",
    )
    listed = ", ".join(f"{counts[kind]} {kind}" for kind in order if counts[kind])
    lines.append(f"{len(records)} claim{'s' * (len(records) != 1)}, as transcribed: {listed}.")
    return "\n".join(lines)


def detail(record: Record, citation: str) -> str:
    lines = [citation]
    if "text" in record:
        lines.append(f"as printed: {record['text']}")
    lines += _basis(record)
    if record["verdict"] == "refuted":
        lines += _finding(record, every_cell=True)
    else:
        lines += [record["says"], *_cells(record.get("cells", [])), *_notes(record)]
        lines += [f"evidence: {brief}" for brief in [_brief(record)] if brief]
        if record.get("using") and "digits" in record:
            lines.append(f"exact to {record['digits']} digits where its approximations hold")
        if "reason" in record and record["verdict"] != "unchecked":
            lines.append(f"not proved because {record['reason']}")
    if fix := record.get("correction"):
        lines += [f"corrected: {fix['text']}", f"evidence for the correction: {_brief(fix)}"]
    return "\n".join([_headline(record), *_indented(iter(lines))])


def _basis(record: Record) -> Iterator[str]:
    if record.get("conditions"):
        yield f"conditions: {', '.join(record['conditions'])}"
    for meaning in record.get("where", []):
        yield f"where {meaning}"
    for assumption in record.get("using", []):
        yield f"using: {assumption}"
    if "derived" in record:
        yield f"derived: {record['derived']['text']}"


def _name(record: Record) -> str:
    aliases = ", ".join(alias.partition(":")[2] for alias in record["aliases"])
    return f"{record['id']} ({aliases})" if aliases else str(record["id"])


def _headline(record: Record) -> str:
    return f"{_name(record)}  {record['verdict']}" + (
        f": {record['cause']}" if "cause" in record else ""
    )


def _indented(lines: Iterator[str]) -> list[str]:
    return [
        textwrap.fill(
            line, 100, initial_indent="  ", subsequent_indent="      ", break_on_hyphens=False
        )
        for line in lines
    ]


def _point(values: Record) -> str:
    return " ".join(f"{name}={value:.12g}" for name, value in values.items())


def _finding(record: Record, every_cell: bool = False) -> Iterator[str]:
    yield record["says"]
    if cells := record.get("cells"):
        wrong = [cell for cell in cells if cell["verdict"] == "refuted"]
        if len(cells) > 1:
            yield f"{len(wrong)} of {len(cells)} cells do not reproduce"
        yield from _cells(cells if every_cell else wrong[:4])
    else:
        witness = record["counterexample"]
        yield f"on {witness['population']}" + (
            f", at {_point(witness['at'])}" if witness["at"] else ""
        )
        yield f"  as printed  {float(witness['printed']):.12g}"
        yield f"  as derived  {float(witness['expected']):.12g}"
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
        result = (
            cell.get("reason")
            or f"recomputed {cell['value']:.6g} ({cell['low']:.6g} to {cell['high']:.6g})"
        )
        yield f"  {cell['name']}: {cell['verdict']}; printed {cell['printed']}, {result}"


def _brief(record: Record) -> str:
    if accuracy := record.get("accuracy"):
        order = (
            f", order {accuracy['order']:g} in {accuracy['small']}" if "order" in accuracy else ""
        )
        inherited = f"; rests on {', '.join(record['rests_on'])}" if "rests_on" in record else ""
        percent = float(f"{100 * accuracy['relative_error']:.3g}")
        return f"worst sampled error {percent:g}% on {accuracy['population']}{order}{inherited}"
    if record["verdict"] == "unchecked":
        return str(record["reason"])
    if "cells" in record:
        return "within the rounding of its inputs"
    if "digits" in record:
        return f"to {record['digits']} digits at {record['samples']} samples"
    return f"at {record['samples']} samples" if "samples" in record else ""
