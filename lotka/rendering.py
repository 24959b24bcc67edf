"""Records as text for a terminal."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence

from derive.catalogue import find
from derive.claims import ILLUSTRATION, Paper
from verify.papers.own_papers import is_own
from verify.papers.records import Record
from verify.report import impact, mistakes, wording

_WIDTH = 100
_MOST_LEADING_LINES = 40  # which leaves five for the counts
_SHORT_OF_DIGITS = "it does not reach"
_MOST_OF_A_CAUSE = 4
_LONGEST_FORMULA = 1500  # characters: some sixteen lines


def summary(records: Sequence[Record]) -> str:
    """Return every finding, then every other verdict, and last what `brief` gives."""
    lines: list[str] = []
    by_id = {record["id"]: record for record in records}
    for kind, found in mistakes.by_kind(mistakes.mistakes(records)).items():
        lines += [f"== {mistakes.HEADINGS[kind]} ({len(found)})", ""]
        for mistake in found:
            for name in mistake["claims"]:
                record, nested = by_id[name], "    " * (name != mistake["id"])
                lines += [
                    f"{nested}{'repeated in ' * bool(nested)}{_headline(record)}",
                    *indented([record["says"], *_finding(record)], nested),
                    f"{nested}  see: lotka show {name}{' --paper FILE' * _is_own(record)}",
                    "",
                ]
    if others := [r for r in records if r["verdict"] != "refuted"]:
        width = max(len(wording.name(r)) for r in others)
        lines += [f"== Not refuted ({len(others)})", ""]
        for record in others:
            name, verdict = wording.name(record), record["verdict"]
            lines.append(f"{name:{width}}  {verdict:13}  {_evidence(record)}".rstrip())
            lines += indented([f"reading: {record['reading']}"] if "reading" in record else [])
        lines.append("")
    return "\n".join([*lines, brief(records)])


def brief(records: Sequence[Record]) -> str:
    """Return each paper's mistakes, gravest first and in at most 45 lines, and then the totals."""
    papers: dict[Paper, list[Record]] = {}
    for mistake in (found := mistakes.mistakes(records)):
        papers.setdefault(find(mistake["id"]).paper, []).append(mistake)
    names = {record["id"]: record for record in records}
    lines = [line for paper, own in papers.items() for line in _ranking(paper, own, names)]
    source = "" if all(map(_is_own, records)) else ", as transcribed"
    totals = f"{wording.plural(len(records), 'claim')}{source}: {wording.tally(records)}."
    return "\n".join([*lines, *[mistakes.counted(found)] * bool(found), totals])


def _ranking(paper: Paper, found: Sequence[Record], records: Mapping[str, Record]) -> list[str]:
    lines = textwrap.wrap(f"== {paper.citation}", _WIDTH, subsequent_indent="   ")
    leading = [mistake for mistake in found if mistakes.kind(mistake) in mistakes.LEADING]
    for done, mistake in enumerate(leading):
        kind = mistakes.kind(mistake)
        entry = _lead(mistake, records)
        if not done or kind != mistakes.kind(leading[done - 1]):
            entry.insert(0, f"{mistakes.HEADINGS[kind]}:")
        if len(lines) + len(entry) > _MOST_LEADING_LINES:
            lines.append(f"  and {len(leading) - done} more, which lotka check {paper.key} lists")
            break
        lines += entry
    return [*lines, *filter(None, [mistakes.remainder(found)]), ""]


def _lead(mistake: Record, records: Mapping[str, Record]) -> list[str]:
    first, *repeats = (records[name] for name in mistake["claims"])
    text = f"{wording.name(first)}: {mistake['says']}."
    if repeats:
        text += f" Repeated in {', '.join(map(wording.short_name, repeats))}."
    margin = f"{wording.percent(mistake['effect']):>7}  " if mistake["effect"] else "  "
    return textwrap.wrap(
        text,
        _WIDTH,
        initial_indent=margin,
        subsequent_indent=" " * (len(margin) + 2),
        break_on_hyphens=False,
    )


def detail(record: Record, citation: str, heirs: Sequence[str] = ()) -> str:
    """Return all that is known of one claim. `heirs` are the ids of the claims that rest on it."""
    lines = [citation, record["says"]]
    if "text" in record:
        lines.append(f"{_form(record)}: {record['text']}")
    lines += _basis(record)
    if record["verdict"] == "refuted":
        lines += _finding(record, every_cell=True)
    else:
        lines += [*_cells(record.get("cells", [])), *_notes(record)]
        if evidence := wording.brief(record):
            lines.append(f"evidence: {evidence}")
        if record.get("using") and "digits" in record:
            lines.append(f"exact to {record['digits']} digits where its approximations hold")
        if "reason" in record and record["verdict"] != "unchecked":
            excuse = "" if record["reason"].startswith(_SHORT_OF_DIGITS) else "not proved because "
            lines.append(excuse + record["reason"])
    if fix := record.get("correction"):
        lines.append(f"corrected: {fix['text']}")
        lines += [f"where {meaning}" for meaning in fix["where"] if meaning not in record["where"]]
        if fix["conditions"] != record["conditions"]:
            lines.append(f"corrected conditions: {', '.join(fix['conditions']) or 'none'}")
        lines.append(f"evidence for the correction: {_evidence(fix)}")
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


def _is_own(record: Record) -> bool:
    return is_own(find(record["id"]).paper)


def _form(record: Record) -> str:
    return "paraphrase" if "paraphrase" in record else "as printed"


def _headline(record: Record) -> str:
    return f"{wording.name(record)}  {wording.verdict(record)}"


def indented(lines: Iterable[str], margin: str = "") -> list[str]:
    """Return each line wrapped, and set in from the `margin`."""
    first, later = margin + "  ", margin + "      "
    return [
        textwrap.fill(
            line, _WIDTH, initial_indent=first, subsequent_indent=later, break_on_hyphens=False
        )
        for line in lines
    ]


def _finding(record: Record, every_cell: bool = False) -> Iterator[str]:
    if cells := record.get("cells"):
        if "fault" in record:
            yield f"fault: {record['fault']}"
        if len(cells) > 1:
            yield wording.failures(record)
        yield from _cells(cells if every_cell else wording.slips(record, _MOST_OF_A_CAUSE))
        if "fit" in record:
            yield f"best fit: {wording.fit_in_full(record['fit'])}"
    else:
        witness = record["counterexample"]
        yield f"on {witness['population']}" + (
            f", at {wording.point(witness['at'])}" if witness["at"] else ""
        )
        yield f"  {_form(record)}  {float(witness['printed']):.12g}"
        yield f"  as derived  {float(witness['expected']):.12g}"
        if witness["population"] == ILLUSTRATION:
            yield from filter(None, [impact.assumed(find(record["id"]), witness["at"])])
        if witness.get("certified"):
            yield wording.NOT_ROUNDING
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
    if "paraphrase" in record:
        yield wording.PARAPHRASE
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


def _evidence(record: Record) -> str:
    said = [wording.brief(record)]
    if "accuracy" in record and "rests_on" in record:
        said.append(f"rests on {', '.join(record['rests_on'])}")
    _, short, why = record.get("reason", "").partition(_SHORT_OF_DIGITS)
    return "; ".join(filter(None, [*said, short + why]))
