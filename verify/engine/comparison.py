"""When two computed values agree, and when they differ. Between the two, nothing follows."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence

AGREE = 1e-10
DIFFER = 1e-7
"""Relative gaps between values in float64. Balls are judged by their own radii, in this ratio."""
FLOAT_DIGITS = 12


def gap(value: complex, truth: complex, scale: float = 0) -> float:
    """The relative difference. `scale` is the size of any terms that have cancelled."""
    if cmath.isinf(truth) or (cmath.isinf(value) and cmath.isfinite(truth)):
        return math.inf
    return abs(value - truth) / (max(abs(value), abs(truth), scale) or 1)


def digits(gaps: Sequence[float], most: int = FLOAT_DIGITS) -> int:
    """The digits to which the worst of these pairs agree."""
    return math.floor(1e-9 - math.log10(max(10.0**-most, *gaps)))
