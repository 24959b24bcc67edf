"""Many integrals at once in float64, by double-exponential rules that check themselves.

An integrand takes an array of points whose first axis runs over the nodes. A result that has not
converged is NaN, and never a guess.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from numeric.arithmetic import Array

Integrand = Callable[[Array], Array]

_STEP = 1 / 8
_HALVINGS = 2
_SETTLED = 2e-7
"""Halving the step squares the error, so a change as small as this leaves about 1e-13."""
_NEGLIGIBLE = 1e-13
_SCAN = 1201
_REACH = 200.0
"""How far the zeros of an oscillating integrand are followed."""


@cache
def _rule(kind: str, halvings: int) -> tuple[Array, Array]:
    """The nodes that this halving adds, with their weights. A finite range's are from its ends."""
    first, last = {"finite": (-3.5, 3.5), "exponential": (-4, 5), "algebraic": (-4.5, 4.25)}[kind]
    step = _STEP / 2**halvings
    t = np.arange(first, last + step / 2, step)
    t = t[1::2] if halvings else t
    if kind == "exponential":
        x = np.exp(t - np.exp(-t))
        return x, x * (1 + np.exp(-t)) * step
    u, slope = np.pi / 2 * np.sinh(t), np.pi / 2 * np.cosh(t) * step
    if kind == "algebraic":
        return np.exp(u), np.exp(u) * slope
    return np.where(t < 0, 1, -1) / (1 + np.exp(2 * abs(u))), slope / (2 * np.cosh(u) ** 2)


def _terms(integrand: Integrand, lower: Array, upper: Array, kind: str, halvings: int) -> Array:
    nodes, weights = (part.reshape(-1, *[1] * lower.ndim) for part in _rule(kind, halvings))
    if kind != "finite":
        return np.asarray(integrand(lower + nodes) * weights)
    span = upper - lower
    terms = integrand(np.where(nodes > 0, lower, upper) + span * nodes) * (span * weights)
    return np.where(span == 0, 0, terms)


def _trimmed(terms: Array) -> tuple[Array, Array]:
    """The terms with 0 for what has no value at either end, and the size of the outermost left.

    Far out, survivorship underflows and a quotient becomes 0/0, long after it has ceased to matter.
    """
    valued = np.isfinite(terms)
    if valued.all():
        return terms, np.maximum(abs(terms[0]), abs(terms[-1]))
    started = np.logical_or.accumulate(valued)
    kept = valued & ~np.logical_or.accumulate(started & ~valued)
    terms = np.where(kept, terms, 0)
    ends = np.stack([kept.argmax(axis=0), len(terms) - 1 - kept[::-1].argmax(axis=0)])
    outermost = abs(np.take_along_axis(terms, ends, axis=0)).max(axis=0)
    return terms, np.where(kept.sum(axis=0) > len(terms) // 4, outermost, np.nan)


def _refined(
    integrand: Integrand, lower: Array, upper: Array, kind: str, settled: float
) -> tuple[Array, Array]:
    terms, outermost = _trimmed(_terms(integrand, lower, upper, kind, 0))
    total, rough, size = terms.sum(axis=0), 2 * terms[::2].sum(axis=0), abs(terms).sum(axis=0)
    alive = outermost <= _NEGLIGIBLE * size
    hopeful = outermost <= 1e-4 * size
    for halvings in range(1, _HALVINGS + 1):
        if ((alive & (abs(total - rough) <= settled * size)) | ~hopeful).all():
            break
        terms, edge = _trimmed(_terms(integrand, lower, upper, kind, halvings))
        rough, total = total, total / 2 + terms.sum(axis=0)
        alive |= edge <= _NEGLIGIBLE * size
        hopeful &= alive
    return np.where(alive & (abs(total - rough) <= settled * size), total, np.nan), size


def integrate(
    integrand: Integrand, lower: Array, upper: Array | None, *, smooth: bool = True
) -> tuple[Array, Array]:
    """The integrals of `integrand` and of its absolute value. With no `upper`, it runs to infinity.

    `lower` has as many axes as the result. An integrand that is not `smooth` converges slowly, and
    is held to a stricter test.

    >>> total, _ = integrate(lambda x: x * np.exp(-x), np.zeros(()), None)
    >>> round(float(total), 12)
    1.0
    """
    settled = _SETTLED if smooth else 1e-11
    if upper is not None:
        return _refined(integrand, lower, upper, "finite", settled)
    total, size = _refined(integrand, lower, lower, "exponential", settled)
    if np.isnan(total).sum() > 0.9 * total.size:
        return _refined(integrand, lower, lower, "algebraic", settled)
    return total, size


def crossings(switches: Sequence[Integrand], lower: float, upper: float | None) -> Array:
    """The points of a range at which any of the functions changes sign, in order."""
    grid = np.linspace(lower, lower + _REACH if upper is None else upper, _SCAN)
    found = [np.empty(0)]
    for switch in switches:
        above = np.broadcast_to(switch(grid), grid.shape) > 0
        if (cells := np.flatnonzero(above[1:] != above[:-1])).size:
            left, right = grid[cells], grid[cells + 1]
            for _ in range(52):
                middle = (left + right) / 2
                same = (switch(middle) > 0) == above[cells]
                left, right = np.where(same, middle, left), np.where(same, right, middle)
            found.append(right)
    points = np.unique(np.concatenate(found))
    return points if grid[0] <= grid[-1] else points[::-1]


def in_pieces(
    integrand: Integrand, lower: float, upper: float | None, corners: Array
) -> tuple[Array, Array]:
    """One integral, split at its `corners`. An endless one may oscillate about them for ever."""
    edges = np.array([lower, *corners, *([] if upper is None else [upper])])
    totals, sizes = integrate(integrand, edges[:-1], edges[1:])
    totals = np.where(abs(np.diff(edges)) < 1e-14 * (1 + abs(edges[1:])), 0, totals)
    if upper is not None:
        return totals.sum(), sizes.sum()
    tail, size = integrate(integrand, edges[-1:], None)
    if np.isfinite(tail[0]) or len(totals) < 40:
        return totals.sum() + tail[0], sizes.sum() + size[0]
    last = totals[-30:]
    alternates = (last[1:] * last[:-1] < 0).all() and abs(last[-1]) < 0.95 * abs(last[0])
    partial = np.cumsum(totals)[-30:]
    while len(partial) > 2:  # Euler's transformation
        partial = (partial[1:] + partial[:-1]) / 2
    settled = alternates and abs(partial[1] - partial[0]) < _NEGLIGIBLE * sizes.sum()
    return np.asarray(partial[1] if settled else np.nan), sizes.sum()
