"""Where a function goes: its limit at a point or at infinity, and where it has died away."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np

from numeric.arithmetic import Arithmetic, Array
from numeric.errors import ToleranceError

_POINTS = 8


def limit(function: Callable[[Any], Any], at: Any, side: str, arithmetic: Arithmetic) -> Any:
    """The limit at `at`, or at infinity for None, once two estimates in a row agree."""

    def estimates() -> Iterator[Any]:
        for level in range(arithmetic.digits * 4 if at is None else arithmetic.digits):
            if at is None:
                yield function(arithmetic.number(2 ** (level + 5)))
                continue
            # The polynomial through points near `at`, which are never on it.
            steps = range(1, _POINTS + 1) if side else range(1 - _POINTS, _POINTS, 2)
            scale = Fraction(-1 if side == "-" else 1, 512 * 4**level)
            parts = [
                arithmetic.number(math.prod(Fraction(k, k - n) for k in steps if k != n))
                * function(at + arithmetic.number(n * scale))
                for n in steps
            ]
            total, size = sum(parts), sum(map(abs, parts))
            yield total * np.asarray(abs(total) > size * slack / 16)

    slack = arithmetic.epsilon * (2**13 if at is None else 2**15)
    nothing = arithmetic.number(0)
    for old, new in pairwise(estimates()):
        gap, size = (arithmetic.centres(abs(value)) for value in (new - old, new))
        nothing = np.maximum(nothing, arithmetic.centres(abs(old)) * arithmetic.epsilon)
        if np.all((gap <= slack * size) | (size <= nothing)):
            return new * (size > nothing)
    raise ToleranceError("a limit does not settle")


def tail(function: Callable[[Array], Any], start: Array, arithmetic: Arithmetic) -> list[Array]:
    """Ever wider cuts from `start`, up to where the function no longer adds to its integral."""
    cuts, largest = [start], arithmetic.full(start.shape, 0)
    shares = arithmetic.array(Fraction(n, 16) for n in (9, 11, 14, 16))
    # Most integrands have ended at once. The rest are probed several doublings to a call.
    for doublings in (range(2, 3), range(3, 10), range(10, 13), range(13, 24)):
        spans = arithmetic.array(2**doubling for doubling in doublings)
        points = start[..., None] + (spans[:, None] * shares).ravel()
        sizes = arithmetic.full(points.shape, abs(function(points))) * np.repeat(spans, len(shares))
        sizes = arithmetic.centres(sizes).reshape(*start.shape, -1, len(shares)).max(axis=-1)
        for span, size in zip(spans, np.moveaxis(sizes, -1, 0), strict=True):
            largest = np.maximum(largest, size)
            if np.any(size > 0):
                cuts.append(np.asarray(start + span))
            if np.all(size <= largest * arithmetic.epsilon):
                return cuts
    raise ToleranceError("an integral to infinity does not converge")
