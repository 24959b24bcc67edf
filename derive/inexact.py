"""The terms for what an author leaves unstated: last digits, remainders and lower limits."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from derive.terms import Number, Symbol

ANYWHERE = Symbol(".", r"\cdot")
"""The lower limit of an indefinite integral."""
ELLIPSIS = Symbol("...", r"\dots")
ORDER = "O"
"""The operator of a remainder, O(x²)."""


@dataclass(frozen=True)
class Printed(Number):
    """A decimal, with the value of its last place."""

    unit: Fraction
