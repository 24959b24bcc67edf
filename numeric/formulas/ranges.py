"""Bounds on the rounding error of a term that hold for all inputs within given ranges.

They are coarser than the bounds of `tracking`, which are found point by point, but they cost
nothing for each point. Errors are to first order, and are counted in roundings.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from derive.terms import Number, Operation, Symbol, Term
from numeric.arithmetic import FLOAT64
from numeric.formulas.functions import FUNCTIONS

Spans = Mapping[str, tuple[float, float]]
"""The least and greatest value of each input."""


class Range(NamedTuple):
    """The computed values lie from `low` to `high`, and their errors are within both bounds."""

    low: float
    high: float
    absolute: float
    relative: float

    @property
    def largest(self) -> float:
        """The greatest absolute value."""
        return max(-self.low, self.high)

    @property
    def smallest(self) -> float:
        """The least absolute value."""
        return max(self.low, -self.high, 0)


def range_of(
    term: Term, spans: Spans, measured: Mapping[Term, tuple[float, float]]
) -> Range | None:
    """The range of a term in float64, or None if it may be singular, or there is no rule.

    `measured` has the extremes that some of its parts were found to take.
    """
    match term:
        case Symbol(name):
            return Range(*spans[name], 0, 0)
        case Number(value):
            rounded = float(FLOAT64.number(value))
            if value and abs(rounded) < sys.float_info.min:
                return None
            return _tightened(rounded, rounded, math.inf, 0 if rounded == value else 1)
        case Operation(name, arguments):
            parts = [found for part in arguments if (found := range_of(part, spans, measured))]
            whole = _of_operation(name, parts) if len(parts) == len(arguments) else None
            if whole and term in measured:
                return _tightened(*measured[term], whole.absolute, whole.relative)
            return whole
    return None


def _of_operation(name: str, parts: list[Range]) -> Range | None:
    u, v = parts[0], parts[-1]
    if name not in ("+", "-", "*", "/", "^", "neg", "exp", "ln", "sqrt"):
        return None
    is_whole_power = name == "^" and v.low == v.high == round(v.low) and not v.absolute
    if (name == "/" and not v.smallest) or (is_whole_power and not u.smallest):
        return None
    if name in ("^", "ln", "sqrt") and u.low <= 0 and not is_whole_power:
        return None
    # Each is monotone in each argument, so it is least and greatest at the ends.
    first, last = np.array([[u.low], [u.high]]), np.array([v.low, v.high])
    ends = FUNCTIONS[name](first, last) if parts[1:] else FUNCTIONS[name](first)
    low, high = float(ends.min()), float(ends.max())
    largest, absolute, relative = max(-low, high), math.inf, math.inf
    match name:
        case "neg":
            absolute, relative = u.absolute, u.relative
        case "+" | "-":
            absolute = u.absolute + v.absolute + largest
            relative = math.inf if u.relative or v.relative else 1
        case "*":
            absolute = u.absolute * v.largest + v.absolute * u.largest + largest
            relative = u.relative + v.relative + 1
        case "/":
            absolute = u.absolute / v.smallest + largest * (v.relative + 1)
            relative = u.relative + v.relative + 1
        case "^":
            logarithm = max(-math.log(u.smallest), math.log(u.largest))
            relative = v.largest * u.relative + logarithm * v.absolute + 1
        case "exp":
            relative = u.absolute + 1
        case "ln":
            absolute = u.relative + largest
        case "sqrt":
            relative = u.relative + 1
    return _tightened(low, high, absolute, relative)


def _tightened(low: float, high: float, absolute: float, relative: float) -> Range | None:
    """With each bound lowered to what the other allows."""
    found = Range(low, high, absolute, relative)
    if not (math.isfinite(low) and math.isfinite(high)):
        return None
    if relative < math.inf:
        found = found._replace(absolute=min(absolute, relative * found.largest))
    if found.smallest:
        found = found._replace(relative=min(relative, absolute / found.smallest))
    return found if found.absolute < math.inf else None
