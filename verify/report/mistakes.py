"""Groups a paper's refuted claims into distinct mistakes, and ranks them by their effect."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Literal, TypeAlias

from derive.catalogue import find
from derive.tables import decimal
from verify.papers.records import Record
from verify.report import impact, wording

Kind: TypeAlias = Literal["effect", "derivation", "misprint", "scan"]

HEADINGS: dict[Kind, str] = {
    "effect": "Mistakes that change the paper's numbers",
    "derivation": "Errors of reasoning, with no computed effect on the paper's numbers",
    "misprint": "Misprints that change no other result",
    "scan": "Scanning damage, for which the transcription may be at fault",
}
"""The kinds of mistake, gravest first."""
LEADING: tuple[Kind, ...] = ("effect", "derivation")
"""A summary describes the mistakes of these kinds, and only counts the rest."""


def mistakes(records: Iterable[Record]) -> list[Record]:
    """Return each distinct mistake among the papers' records, gravest first.

    A mistake has the `id` of the first claim that shows it, what it `says`, its refuted `claims`
    and their gravest `cause`. Its `effect` is the largest relative change that correcting it makes
    in a result that the paper reports, and `effect_on` names that result. Both may be None.
    A manuscript's records are passed over.
    """
    groups: dict[str, list[Record]] = {}
    for record in records:
        if record["verdict"] == "refuted" and "file" not in record:
            groups.setdefault(record.get("repeats") or record["id"], []).append(record)
    return sorted(map(_mistake, groups.values()), key=_rank)


def kind(mistake: Record) -> Kind:
    """Return the key of the mistake's heading."""
    found: Kind = mistake["cause"] if mistake["effect"] is None else "effect"
    return found


def by_kind(found: Sequence[Record]) -> dict[Kind, list[Record]]:
    """Return the mistakes of each kind that occurs, gravest first."""
    return {k: of_kind for k in HEADINGS if (of_kind := [m for m in found if kind(m) == k])}


def gravity(found: Sequence[Record]) -> float:
    """Return the largest effect among some mistakes, by which their papers are ordered."""
    return max((mistake["effect"] or 0.0 for mistake in found), default=0.0)


def counted(found: Sequence[Record]) -> str:
    """Return a sentence that counts distinct mistakes, with scanning damage apart."""
    kinds = by_kind(found)
    damaged, moving = len(kinds.get("scan", ())), len(kinds.get("effect", ()))
    said = wording.plural(len(found) - damaged, "distinct mistake")
    if moving:
        said += f", of which {moving} change{'s' * (moving == 1)} a result (by up to the % shown)"
    return f"{said}; {_damage(damaged)}." if damaged else f"{said}."


def remainder(found: Sequence[Record]) -> str:
    """Return a sentence that counts the mistakes which a summary does not describe, if any."""
    kinds, counts = by_kind(found), []
    if misprints := len(kinds.get("misprint", ())):
        verb = "changes" if misprints == 1 else "change"
        counts.append(f"{wording.plural(misprints, 'misprint')} that {verb} no other result")
    if damaged := len(kinds.get("scan", ())):
        counts.append(_damage(damaged))
    if not counts:
        return "" if found else "Nothing was refuted."
    return f"{'Also ' * any(k in kinds for k in LEADING)}{', and '.join(counts)}."


def _damage(count: int) -> str:
    return f"{wording.plural(count, 'case')} of scanning damage"


def _mistake(records: Sequence[Record]) -> Record:
    gravest = min(records, key=lambda record: wording.CAUSES.index(record["cause"]))
    effect, place = max((change for r in records for change in _changes(r)), default=(None, None))
    return {
        "id": records[0]["id"],
        "says": _says(gravest),
        "claims": [record["id"] for record in records],
        "cause": gravest["cause"],
        "effect": effect,
        "effect_on": place,
    }


def _rank(mistake: Record) -> tuple[int, float, int]:
    """Among mistakes with no effect, those that refute more claims come first."""
    return list(HEADINGS).index(kind(mistake)), -(mistake["effect"] or 0), -len(mistake["claims"])


def _says(record: Record) -> str:
    if "cells" not in record:
        said: str = record.get("correction", {}).get("says", "the formula does not hold")
        return said + " (judged on our paraphrase)" * ("paraphrase" in record)
    first, *others = wording.slips(record, 2)
    if others:
        said = wording.failures(record)
    else:
        right = first.get("corrected") or wording.allowed(first)
        said = f"{first['name']}: {first['printed']} should be {right}"
    said = record.get("fault", said)
    return f"{said}; {wording.fitted(record['fit'])}" if "fit" in record else said


def _changes(record: Record) -> Iterator[tuple[float, str]]:
    """Each reported result that the fault changes: by what share of itself, and where.

    A misprinted cell is no such result, since the paper's own working has the right number.
    """
    cells = [
        (
            record["id"],
            cell["name"],
            cell["printed"],
            cell["value"] - float(decimal(cell["printed"])),
        )
        for cell in record.get("cells", ())
        if cell.get("cause") == "derivation"
    ]
    if record["cause"] != "scan":
        cells += [
            (moved.table, moved.cell.name, moved.cell.printed, moved.values[1] - moved.values[0])
            for moved in impact.moved_cells(find(record["id"]))
        ]
    for table, name, printed, change in cells:
        if change and (reported := float(decimal(printed))):
            yield abs(change / reported), f"{table}, {name}"
