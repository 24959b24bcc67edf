"""The outline that every report shares."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import PurePath
from typing import TYPE_CHECKING

from derive.claims import Paper
from verify.papers.records import Record
from verify.report import wording
from verify.report.items import ClaimItem, DerivedItem, Item, StepItem

if TYPE_CHECKING:
    from verify.methods.deriving import Derived

MARKS = (
    "In each pair of formulas, red marks what the correction takes out, and blue what it puts in."
)
_AS_TRANSCRIBED = (
    "The papers are read from machine transcriptions, and their encoding is model-transcribed. "
    "A finding speaks of the text as transcribed, not of the printed page. Verdicts are computed; "
    "causes are model-labelled."
)
_OWN = "Steps that do not hold"


@dataclass(frozen=True)
class Part:
    """The claims of one paper, or the steps of one manuscript."""

    key: str
    title: str
    items: Sequence[Item]
    paper: Paper | None = None

    @property
    def records(self) -> list[Record]:
        return [item.record for item in self.items]


def of_derivation(derived: Derived) -> Part:
    """It is proved, since `derive_path` returns nothing that the solver has not confirmed."""
    item = DerivedItem({"id": "Q2/Q", "verdict": "proved"}, derived)
    return Part("a derivation", "The ultimate births under a fertility path", [item])


def outline(records: Iterable[Record]) -> list[Part]:
    groups: dict[Paper | str, list[Item]] = {}
    for record in records:
        if "file" in record:
            groups.setdefault(record["file"], []).append(StepItem(record))
        else:
            item = ClaimItem(record)
            groups.setdefault(item.entry.paper, []).append(item)
    return [
        Part(of, PurePath(of).name, items)
        if isinstance(of, str)
        else Part(of.key, of.citation, items, of)
        for of, items in groups.items()
    ]


def title(parts: Sequence[Part]) -> str:
    if len(parts) == 1:
        return f"A check of {PurePath(parts[0].key).name}"
    papers = sum(part.paper is not None for part in parts)
    sources = ((papers, "paper"), (len(parts) - papers, "file"))
    return "A check of " + " and ".join(wording.plural(*source) for source in sources if source[0])


def summary(parts: Sequence[Part]) -> str:
    records = [record for part in parts for record in part.records]
    noun = "step" if all("file" in record for record in records) else "claim"
    return f"{wording.plural(len(records), noun)}: {wording.tally(records)}."


def caveats(parts: Sequence[Part]) -> list[str]:
    return [_AS_TRANSCRIBED] if any(part.paper for part in parts) else []


def findings(parts: Sequence[Part]) -> list[tuple[str, list[tuple[Part, Item]]]]:
    """The refuted claims under the heading of each cause, with formulas before tables."""
    groups: dict[str, list[tuple[Part, Item]]] = {h: [] for h in (_OWN, *wording.CAUSES.values())}
    refuted = [(p, i) for p in parts for i in p.items if i.record["verdict"] == "refuted"]
    for part, item in sorted(refuted, key=lambda pair: "cells" in pair[1].record):
        groups[wording.CAUSES[item.record["cause"]] if part.paper else _OWN].append((part, item))
    return [(heading, found) for heading, found in groups.items() if found]
