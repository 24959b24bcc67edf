"""A manuscript's records as text for a terminal."""

from __future__ import annotations

import textwrap
from collections import Counter
from collections.abc import Callable, Iterator, Sequence

from lotka.output import printable
from lotka.rendering import indented
from verify.manuscripts.records import place
from verify.papers.records import Record
from verify.report import wording

_HEADINGS = ("Refuted", "Warnings", "Not refuted")


def findings(
    path: str,
    records: Sequence[Record],
    respelled: Callable[[str], str] = str,
    *,
    brief: bool = False,
) -> str:
    """Return the report: what is refuted, what is warned of, every other step, and the counts.

    `respelled` typesets the names in a line of it. A `brief` report leaves out the other steps.
    """
    lines = []
    for heading in _HEADINGS[:-1] if brief else _HEADINGS:
        group = [record for record in records if _heading(record) == heading]
        lines += [f"== {heading} ({len(group)})", ""] * bool(group)
        for record in group:
            lines += [f"{place(record)}: {respelled(_verdict(record))}{equation(record)}"]
            if not record["reading"] and record["source"]:
                source = textwrap.shorten(record["source"], 180, placeholder=" ...")
                lines += indented([f"source: {source}"])
            lines += indented(map(respelled, _details(record)))
            lines += [""] * (heading != _HEADINGS[-1] or record is group[-1])
    return printable("\n".join([*lines, *counts(path, records)]))


def _heading(record: Record) -> str:
    return _HEADINGS[0 if record["verdict"] == "refuted" else 1 if record["warnings"] else 2]


def equation(record: Record) -> str:
    """Return the words that follow a verdict to say which equation it is about, if any do."""
    if "number" in record:
        return f", equation ({record['number']})"
    return ", in the prose" if record["inline"] else ""


def _verdict(record: Record) -> str:
    verdict = str(record["verdict"])
    if accuracy := record.get("accuracy"):
        percent = float(f"{100 * float(accuracy['relative_error']):.3g}")
        verdict += f", off by {percent:g}%"
        verdict += f" at {wording.point(accuracy['at'])}" if accuracy["at"] else ""
        if "order" in accuracy:
            verdict += (
                f"; the relative error is of order {accuracy['order']:g} in {accuracy['small']}"
            )
    elif record["verdict"] == "confirmed" and "digits" in record:
        verdict += f" to {wording.plural(record['digits'], 'digit')}"
        verdict += f" at {record['samples']} samples" * (record.get("samples", 1) > 1)
    return verdict


def _details(record: Record) -> Iterator[str]:
    if record["reading"]:
        yield f"read as: {record['reading']}"
    for premise in record.get("using", ()):
        yield f"using: {premise}"
    if "requires" in record:
        yield f"needs, but does not state: {', '.join(record['requires'])}"
    if witness := record.get("counterexample"):
        yield from setting(witness)
        left, right = sides(witness, 12)
        yield f"  left side   {left}"
        yield f"  right side  {right}"
        if witness.get("certified"):
            yield wording.NOT_ROUNDING
    if "reason" in record:
        yield record["reason"]
    if fix := record.get("correction"):
        yield f"correction ({fix['verdict']}): {fix['says']}"
        yield f"  {fix['text']}"
    for warning in record["warnings"]:
        yield f"warning ({warning['rule']}): {warning['says']}"


def setting(witness: Record) -> Iterator[str]:
    """Yield the example functions and the numbers of a counterexample."""
    if witness["population"]:
        yield f"with {witness['population']}"
    if witness["at"]:
        yield f"at {wording.point(witness['at'])}"


def sides(witness: Record, digits: int) -> tuple[str, str]:
    """Return the left and right side, to more than `digits` digits if only that parts them."""
    values = witness["expected"], witness["printed"]
    for places in (digits, 12, 17):
        left, right = (v if isinstance(v, str) else f"{v:.{places}g}" for v in values)
        if left != right:
            break
    return left, right


def counts(path: str, records: Sequence[Record]) -> Iterator[str]:
    """Yield the lines that count the verdicts, and the results that were checked and were not."""
    if not records:
        yield f"{path}: no displayed formulas, and no claim in the prose; nothing was checked."
        return
    warnings = sum(len(record["warnings"]) for record in records)
    warned = f"; {wording.plural(warnings, 'warning')}" * bool(warnings)
    yield f"{path}: {wording.plural(len(records), 'step')}: {wording.tally(records)}{warned}."
    results = [record for record in records if record["verdict"] != "definition"]
    checked = sum(record["verdict"] != "unchecked" for record in results)
    yield f"Checked {checked:,} of {wording.plural(len(results), 'result')}."
    if reasons := Counter(record["why"] for record in results if "why" in record):
        yield f"Unchecked: {', '.join(f'{n} {why}' for why, n in reasons.most_common())}."
