"""What a report says of a table's cells."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from derive.tables import decimal
from verify.papers.records import Record
from verify.report import wording
from verify.report.blocks import Block, Listing, Paragraph

_MOST_OF_A_CAUSE = 8


def finding(record: Record) -> Iterator[Block]:
    """How many cells fail, how far out the gravest kind are, and the first few of each kind."""
    count = len(record["cells"])
    failing, shown = wording.slips(record, count), wording.slips(record, _MOST_OF_A_CAUSE)
    said = f"{wording.failures(record)}." if count > 1 else "it does not reproduce."
    gravest = [c for c in failing if c["cause"] == record["cause"] and "corrected" in c]
    if gravest:
        # The median, since the worst is often a digit that the scan has damaged as well.
        cell = sorted(gravest, key=_gap)[len(gravest) // 2]
        where = f"In the median case ({cell['name']}) the" if gravest[1:] else "The"
        said += f" {where} printed number is {wording.excess(_printed(cell), cell['value'])}."
    if len(shown) < len(failing):
        said += f" Here are {len(shown)}; lotka show lists them all."
    yield Paragraph("Effect", [said])
    if "fit" in record:
        yield Paragraph("Best fit", [f"{wording.fit_in_full(record['fit'])}."])
    yield listing(shown)


def listing(cells: Sequence[Record]) -> Listing:
    """Return the checked cells of a table, a row for each."""
    columns = ("Cell", "Printed", "Recomputed", "Its inputs allow", "Verdict")
    return Listing(columns, list(map(_row, cells)), numeric=(1, 2, 3))


def _row(cell: Record) -> tuple[str, ...]:
    if "value" not in cell:
        return cell["name"], cell["printed"], "", "", f"unchecked: {cell['reason']}"
    value, verdict = cell.get("corrected", ""), wording.verdict(cell)
    verdict += f": {cell['reason']}" if "reason" in cell else ""
    if cell["verdict"] != "refuted":
        value = wording.like(cell["value"], cell["printed"], 0)
    return cell["name"], cell["printed"], value, wording.allowed(cell), verdict


def _printed(cell: Record) -> float:
    return float(decimal(cell["printed"]))


def _gap(cell: Record) -> float:
    printed, value = _printed(cell), float(cell["value"])
    return abs(printed - value) / max(abs(printed), abs(value))
