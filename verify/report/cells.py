"""What a report says of a table's cells."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from derive.tables import decimal
from verify.records import Record
from verify.report import wording
from verify.report.blocks import Block, Listing, Paragraph

_MOST_OF_A_CAUSE = 8


def finding(record: Record) -> Iterator[Block]:
    """How many cells fail, the worst of the gravest kind, and the first few of each kind."""
    count = len(record["cells"])
    failing, shown = wording.slips(record, count), wording.slips(record, _MOST_OF_A_CAUSE)
    gravest = [cell for cell in failing if cell["cause"] == record["cause"]]
    worst = max(gravest, key=_gap)
    said = f"the printed number is {wording.excess(_printed(worst), worst['value'])}."
    if count > 1:
        said = (
            f"{len(failing):,} of {count:,} cells {'do' if failing[1:] else 'does'} not reproduce. "
            f"{'At worst' if gravest[1:] else 'Here'} ({worst['name']}) {said}"
        )
    if len(shown) < len(failing):
        said += f" {len(shown)} are listed here, and lotka show lists them all."
    yield Paragraph("Effect", [said])
    yield listing(shown)


def listing(cells: Sequence[Record]) -> Listing:
    columns = ("Cell", "Printed", "Recomputed", "Its inputs allow", "Verdict")
    return Listing(columns, list(map(_row, cells)), numeric=(1, 2, 3))


def _row(cell: Record) -> tuple[str, ...]:
    if "value" not in cell:
        return cell["name"], cell["printed"], "", "", f"unchecked: {cell['reason']}"
    value = cell.get("corrected", "")
    if cell["verdict"] != "refuted":
        value = wording.like(cell["value"], cell["printed"], 0)
    return cell["name"], cell["printed"], value, wording.allowed(cell), wording.verdict(cell)


def _printed(cell: Record) -> float:
    return float(decimal(cell["printed"]))


def _gap(cell: Record) -> float:
    printed, value = _printed(cell), float(cell["value"])
    return abs(printed - value) / max(abs(printed), abs(value))
