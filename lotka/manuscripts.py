"""A manuscript's records as text for a terminal."""

from __future__ import annotations

import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence

from lotka.output import printable
from lotka.rendering import indented
from verify.papers.records import Record
from verify.report import wording


def findings(path: str, records: Sequence[Record]) -> str:
    """What is refuted first, then every other step, then the counts."""
    if not records:
        return printable(f"{path}: no displayed formulas; put them in \\[ \\], $$ or an equation.")
    refuted = [record for record in records if record["verdict"] == "refuted"]
    others = [record for record in records if record["verdict"] != "refuted"]
    lines = []
    for heading, group in (("Refuted", refuted), ("Not refuted", others)):
        lines += [f"== {heading} ({len(group)})", ""] * bool(group)
        for record in group:
            lines += [f"{record['file']}:{record['line']}: {_headline(record)}"]
            lines += indented(_details(record))
            lines += [""] * (group is refuted or record is group[-1])
    return printable("\n".join([*lines, *_counts(path, records)]))


def _headline(record: Record) -> str:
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
        verdict += f" at {record['samples']} samples" * (record["samples"] > 1)
    return verdict


def _details(record: Record) -> Iterator[str]:
    if record["reading"]:
        yield f"read as: {record['reading']}"
    elif record["source"]:
        yield f"source: {textwrap.shorten(record['source'], 180, placeholder=' ...')}"
    if "using" in record:
        yield f"using: {'; '.join(record['using'])}"
    if "requires" in record:
        yield f"needs, but does not state: {', '.join(record['requires'])}"
    if witness := record.get("counterexample"):
        if witness["population"]:
            yield f"with {witness['population']}"
        if witness["at"]:
            yield f"at {wording.point(witness['at'])}"
        left, right = witness["expected"], witness["printed"]
        places = next((n for n in (12, 17) if _value(left, n) != _value(right, n)), 17)
        yield f"  left side   {_value(left, places)}"
        yield f"  right side  {_value(right, places)}"
        if witness.get("certified"):
            yield f"the difference is {wording.CERTIFIED}"
    if "reason" in record:
        yield record["reason"]
    if fix := record.get("correction"):
        yield f"correction ({fix['verdict']}): {fix['says']}"
        yield f"  {fix['text']}"


def _value(value: float | str, digits: int) -> str:
    return value if isinstance(value, str) else f"{value:.{digits}g}"


def _counts(path: str, records: Sequence[Record]) -> Iterator[str]:
    yield f"{path}: {wording.plural(len(records), 'step')}: {wording.tally(records)}."
    if reasons := Counter(record["why"] for record in records if "why" in record):
        yield f"Unchecked: {', '.join(f'{n} {why}' for why, n in reasons.most_common())}."
