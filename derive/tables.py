"""Printed numbers as inert data, each with the way to recompute it."""

from __future__ import annotations

from dataclasses import dataclass
from decimal import Decimal

from derive.claims import Cause, Claim
from derive.terms import Figure, Term


@dataclass(frozen=True, eq=False)
class Cell:
    """A printed number, and the formula in Figures that gives it, or the reason there is none."""

    name: str
    printed: str
    formula: Term | str


@dataclass(frozen=True, eq=False)
class Table(Claim):
    """Printed numbers. `cause` is the kind of fault that a cell would be if it failed."""

    cells: tuple[Cell, ...]
    cause: Cause = "misprint"


def half_unit(printed: str) -> float:
    """How far rounding may have moved a printed number."""
    return 0.5 * 10.0 ** int(Decimal(printed).as_tuple().exponent)


def rounded(name: str, printed: str) -> Figure:
    value, slack = float(printed), half_unit(printed)
    return Figure(name, value, value - slack, value + slack)
