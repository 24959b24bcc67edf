"""Whether panels resolve a function, and by how much they fail to."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache, partial
from itertools import pairwise
from typing import Any

import numpy as np

from numeric.arithmetic import Array, floats
from numeric.errors import DataError, ToleranceError
from numeric.legendre import Rule, Series
from numeric.renewal.mesh import Mesh, within_limit

_MOST_BISECTIONS = 30
_INSET = 16  # roundings between an edge and the point that stands for it
_SLIVER = 1 / 4  # An inset past this share of a panel marks two edges that differ by rounding.


@dataclass(frozen=True)
class Sample:
    """A function's `values` at the nodes, one row a panel.

    `misfit` is the largest error of interpolation, relative to the largest value. If it is too
    large, `knots` are the points to add to the mesh, each with the width of the panels beside it.
    """

    values: Array
    misfit: float
    knots: dict[Fraction, Fraction]


@dataclass(frozen=True)
class Inputs:
    """The samples of all a problem's functions of time, with a path and a cohort for each part."""

    history: Array | None
    forcing: Array | None
    paths: list[Array | None]
    cohorts: list[Array | None]
    misfit: float
    knots: dict[Fraction, Fraction]


def sample(
    function: Callable[[Array], Any], mesh: Mesh, rule: Rule, tolerance: float, variable: str,
    shift: float = 0,
) -> Sample:  # fmt: skip
    """`function` at the nodes of `mesh`. It may add as much as `shift` to its argument.

    Resolved means that the interpolant holds off the grid, and just inside both ends, where a thin
    layer would hide from every node.
    """
    fit = partial(_fit, function, rule, variable, shift)
    arithmetic, edges = rule.arithmetic, mesh.edges(rule.arithmetic)
    values, misfits, largest = fit(edges[:-1], edges[1:], 0)
    if (worst := float(misfits.max())) <= tolerance:
        return Sample(values, worst, {})
    panels, scale = list(pairwise(mesh.ticks)), mesh.scale
    knots: dict[Fraction, Fraction] = {}
    for _ in range(_MOST_BISECTIONS):
        rough = [panels[n] for n in np.flatnonzero(misfits > tolerance)]
        if not rough:
            return Sample(values, worst, knots)
        within_limit(len(knots) + len(rough))
        scale *= 2
        knots |= {Fraction(a + b, scale): Fraction(b - a, scale) for a, b in rough}
        panels = [half for a, b in rough for half in ((2 * a, a + b), (a + b, 2 * b))]
        lower, upper = (arithmetic.ratios(side, scale) for side in zip(*panels, strict=True))
        _, misfits, largest = fit(lower, upper, largest)
    raise ToleranceError(
        f"the problem is not smooth near {variable} {panels[0][0] / scale:.6g}; declare that point "
        f"in {'the edges of the schedule' if variable == 'age' else 'jumps'}"
    )


def _fit(
    function: Callable[[Array], Any], rule: Rule, variable: str, shift: float, lower: Array,
    upper: Array, largest: Any,
) -> tuple[Array, Array, Array]:  # fmt: skip
    """The values at the nodes, each panel's relative misfit, and the largest value so far."""
    arithmetic, (local, residuals) = rule.arithmetic, _probes(rule)
    width = upper - lower
    inset = _INSET * arithmetic.epsilon * (abs(lower) + abs(upper) + shift)
    points = lower[:, None] + width[:, None] * local
    points[:, -2] += inset
    points[:, -1] -= inset
    blur = floats(inset / width)
    if blur.max() > _SLIVER:
        # Rounding would put some nodes of so thin a panel on the wrong side of a jump.
        thin, middle = blur > _SLIVER, (lower + upper) / 2
        points[thin], blur[thin] = np.where(middle < upper, middle, lower)[thin, None], 0
    values = np.asarray(function(points.ravel()))
    if values.shape[-1:] not in ((), (1,), (points.size,)):
        raise DataError(
            f"a function of {variable} must give one value for each of its {points.size} points; "
            f"got an array of shape {values.shape}"
        )
    if arithmetic.bits or values.dtype != float or values.shape[-1:] != (points.size,):
        values = arithmetic.full((*values.shape[:-1], points.size), values)
    gaps = floats(arithmetic.product(residuals, values.reshape(-1, len(local)).T))
    gaps = np.abs(gaps, out=gaps).reshape(len(residuals), -1, len(points))
    largest = np.maximum(largest, gaps[-1].max(axis=-1, keepdims=True))
    # The insets move the values at the ends by as much as the slope there explains.
    gaps[3:5] *= blur
    gaps[1:3] -= gaps[3:5]
    misfits = (np.maximum.reduce(gaps[:3]) / (largest + 1e-300)).max(axis=0)
    if not math.isfinite(misfits.sum()) and len(
        bad := np.nonzero(~np.isfinite(floats(values)))[-1]
    ):
        where = floats(points).ravel()[bad].min()
        raise DataError(f"the problem has no finite value at {variable} {where:g}")
    values = values.reshape(*values.shape[:-1], *points.shape)[..., : rule.size]
    return values, misfits, largest


@lru_cache(maxsize=64)
def _probes(rule: Rule) -> tuple[Array, Array]:
    """The nodes on [0, 1], a point off the grid and both ends. With them, the matrix from the
    values there to three errors of interpolation, twice each end's slope, and the off-grid value.
    """
    arithmetic, size = rule.arithmetic, rule.size
    probes = arithmetic.ratios([3, 0, 7], 7)
    local = np.concatenate([(rule.nodes + 1) / 2, probes])
    unit = arithmetic.full((size + 3, size + 3), np.eye(size + 3))
    errors = unit[size:] - arithmetic.product(rule.basis(2 * probes - 1), unit[:size])
    slopes = 2 * (unit[-2:] - unit[[0, size - 1]]) / local[0]
    return arithmetic.centres(local), arithmetic.centres(np.vstack([errors, slopes, unit[size]]))


def truncation(births: Series) -> float:
    """The last two Legendre coefficients of the worst panel, relative to the births there."""
    rule, values = births.rule, births.values[..., _first(births) :, :]
    ends = rule.to_series.take([0, 1, -2, -1], axis=0)
    if values.ndim == 2:
        terms: Array = floats(rule.arithmetic.product(ends, values.T))
    else:
        terms = (ends @ values.transpose(1, 2, 0)).swapaxes(0, 1)
    np.abs(terms, out=terms)
    return _relative(terms[2] + terms[3], np.maximum(terms[0], terms[1]))


def distance(coarse: Series, fine: Series) -> float:
    """The largest gap between two solutions, relative to the births there."""
    local = fine.rule.arithmetic.ratios((-999, -500, 0, 500, 999), 1000)
    future = slice(_first(fine), None)
    values = fine.at(local)[future]
    if len(coarse.edges) == len(fine.edges):
        others = coarse.at(local)[future]
    else:
        others = coarse(
            (fine.edges[:-1, None] + np.diff(fine.edges)[:, None] * (local + 1) / 2)[future]
        )
    return _relative(abs(floats(values - others)).max(axis=1), abs(floats(values)).max(axis=1))


def _first(births: Series) -> int:
    return int(floats(births.edges).searchsorted(0))


def _relative(errors: Array, sizes: Array) -> float:
    """A size counts as at least a thousandth of the largest so far, since births may vanish."""
    floor = np.maximum.accumulate(sizes) / 1000 + 1e-300
    return float((errors / np.maximum(sizes, floor)).max())
