"""Panels of time inside which the births are smooth.

A jump at time τ echoes at τ + a for every age a at which the kernel jumps, one derivative smoother
each generation. Where the ages share a step, a periodic mesh holds every echo. Where they do not,
echoes are followed for a number of generations, which the solver raises until it makes no odds.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np

from numeric.arithmetic import Array, floats
from numeric.errors import ToleranceError
from numeric.legendre import Rule, Series

MAX_PANELS = 200_000
_MOST_BISECTIONS = 30
_FINEST_STEP = 128


def common_step(ages: Sequence[Fraction]) -> Fraction | None:
    """The step that all ages are multiples of, unless it is too fine to be worth using."""
    scale = math.lcm(*(age.denominator for age in ages))
    step = Fraction(math.gcd(*(int(age * scale) for age in ages)), scale)
    return step if step * _FINEST_STEP >= max(ages) else None


def periodic(
    seeds: Iterable[Fraction], step: Fraction, reach: Fraction, horizon: Fraction
) -> list[Fraction]:
    offsets = sorted({seed % step for seed in seeds})
    first, last = -math.ceil(reach / step), math.floor(horizon / step) + 1
    _within_limit((last - first) * len(offsets))
    return [n * step + offset for n in range(first, last) for offset in offsets] + [last * step]


def echoes(
    seeds: Iterable[Fraction],
    smoothing: Sequence[Fraction],
    masses: Sequence[Fraction],
    generations: int,
    width: Fraction,
    reach: Fraction,
    horizon: Fraction,
) -> list[Fraction]:
    """Echoes of the seeds. Those off a point mass get no smoother, so all of them count."""
    end = horizon + width / 4
    found: set[Fraction] = set()
    front = {seed for seed in seeds if seed < end}
    for _ in range(generations + 1):
        fresh = front
        while fresh:
            found |= fresh
            _within_limit(len(found))
            fresh = {t + age for t in fresh for age in masses if 0 <= t < end - age} - found
            front = front | fresh
        front = {t + age for t in front for age in smoothing if 0 <= t < end - age} - found
    _within_limit(int((end + reach) / width))
    edges = []
    for lower, upper in pairwise(sorted({-reach, end} | {t for t in found if t > -reach})):
        parts = math.ceil((upper - lower) / width)
        edges += [lower + (upper - lower) * n / parts for n in range(parts)]
    return [*edges, end]


def subdivided(edges: Sequence[Fraction], parts: int) -> list[Fraction]:
    _within_limit(len(edges) * parts)
    inner = (a + (b - a) * n / parts if n else a for a, b in pairwise(edges) for n in range(parts))
    return [*inner, edges[-1]]


def resolving_knots(
    function: Callable[[Array], Any],
    edges: Sequence[Fraction],
    rule: Rule,
    tolerance: float,
    variable: str,
) -> list[Fraction]:
    """The points to add to `edges` for the rule to resolve `function` on every panel.

    Resolved means that the interpolant holds off the grid, and just inside both ends, where a thin
    layer would hide from every node.
    """
    arithmetic = rule.arithmetic
    panels = list(pairwise(edges))
    knots: list[Fraction] = []
    largest = 0.0
    for _ in range(_MOST_BISECTIONS):
        lower, upper = (arithmetic.array(side) for side in zip(*panels, strict=True))
        nodes, _weights = rule.on(lower, upper)
        values = arithmetic.full(nodes.shape, function(nodes))
        if not np.isfinite(floats(values)).all():
            where = floats(nodes)[~np.isfinite(floats(values))][0]
            raise ValueError(f"the problem has no finite value at {variable} {where:g}")
        largest = max(largest, float(abs(floats(values)).max()))
        inset = 16 * arithmetic.epsilon * (abs(lower) + abs(upper))
        probes = np.stack([lower + inset, (4 * lower + 3 * upper) / 7, upper - inset], axis=-1)
        local = (2 * probes - (lower + upper)[:, None]) / (upper - lower)[:, None]
        series = arithmetic.product(values, rule.to_series.T)
        fitted = (rule.polynomials(local) * series[:, None]).sum(axis=-1)
        misfit = abs(floats(fitted - function(probes))).max(axis=-1)
        rough = (misfit > tolerance * largest) & (floats(upper - lower) > 4 * floats(inset))
        split = [(a, (a + b) / 2, b) for (a, b), bad in zip(panels, rough, strict=True) if bad]
        if not split:
            return knots
        knots += [middle for _, middle, _ in split]
        _within_limit(len(knots))
        panels = [half for three in split for half in pairwise(three)]
    raise ToleranceError(
        f"the problem is not smooth near {variable} {float(panels[0][0]):.6g}; declare that point "
        f"in {'the edges of the schedule' if variable == 'age' else 'jumps'}"
    )


def distance(coarse: Series, fine: Series) -> float:
    """The largest gap between two solutions for t ≥ 0, relative to the size of the births there."""
    arithmetic = fine.rule.arithmetic
    local = arithmetic.array(Fraction(n, 1000) for n in (-999, -500, 0, 500, 999))
    future = floats(fine.edges[:-1]) >= 0
    values = fine.at(local)[future]
    if len(coarse.edges) == len(fine.edges):
        others = coarse.at(local)[future]
    else:
        others = coarse(
            (fine.edges[:-1, None] + np.diff(fine.edges)[:, None] * (local + 1) / 2)[future]
        )
    sizes = abs(floats(values)).max(axis=1)
    sizes = np.maximum(sizes, np.maximum.accumulate(sizes) / 1000)
    return float((abs(floats(values - others)).max(axis=1) / np.where(sizes, sizes, 1)).max())


def _within_limit(panels: int) -> None:
    if panels > MAX_PANELS:
        raise ToleranceError(
            f"the problem needs more than the limit of {MAX_PANELS} panels; shorten the horizon, "
            "ask for fewer digits, or round the jumps to a common step"
        )
