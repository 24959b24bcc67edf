"""What a report is made of, whether it becomes a page, an article or Markdown.

A plain string is always text. Only `Maths` and the displays hold LaTeX, which lotka has printed.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

from derive.printing.boxes import Row
from derive.printing.marking import compared
from derive.printing.steps import Link


@dataclass(frozen=True)
class Maths:
    """A formula within a line of prose."""

    latex: str


@dataclass(frozen=True)
class Reference:
    """A claim by its id, as a link where the report holds that claim."""

    id: str

    def __str__(self) -> str:
        return self.id


Inline: TypeAlias = str | Maths | Reference


@dataclass(frozen=True)
class Paragraph:
    """Prose after a label in bold."""

    label: str
    parts: Sequence[Inline]


@dataclass(frozen=True)
class Display:
    """A formula on a line of its own."""

    latex: str


@dataclass(frozen=True)
class Comparison:
    """A printed formula beside its correction, both in LaTeX."""

    printed: str
    corrected: str
    paraphrase: bool = False

    def sides(self) -> list[tuple[str, Row]]:
        """Each form under its label, with what differs marked."""
        old, new = compared(self.printed, self.corrected)
        return [("In our paraphrase" if self.paraphrase else "As printed", old), ("Corrected", new)]


@dataclass(frozen=True)
class Steps:
    """A derivation: its first left side, and the links that follow."""

    start: str
    links: Sequence[Link]


@dataclass(frozen=True)
class Listing:
    """A table of text, whose `numeric` columns are set to the right."""

    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    numeric: Sequence[int]


@dataclass(frozen=True)
class Quotation:
    """A user's own source, to be shown and never obeyed."""

    text: str


Block: TypeAlias = Quotation | Paragraph | Display | Comparison | Steps | Listing
