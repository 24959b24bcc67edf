"""Gauss–Legendre collocation on any mesh, for any kernel: one panel at a time."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache, partial
from typing import Any

import numpy as np

from numeric.arithmetic import Array, floats
from numeric.errors import ToleranceError
from numeric.legendre import Rule
from numeric.renewal.mesh import Mesh
from numeric.renewal.problem import Problem
from numeric.schedules import Schedule

MAX_WORK = 400_000_000
"""Kernel values that one pass may need in float64; high precision gets a hundredth."""
_CACHED_ROWS = 256


def march(
    problem: Problem,
    supports: Sequence[Sequence[Fraction]],
    paths: Sequence[Array | None],
    births: Array,
    reach: Fraction,
    mesh: Mesh,
    rule: Rule,
) -> None:
    """Complete `births`, which holds the history and then the forcing, one row a panel.

    `supports` are the edges of each schedule's density, and `reach` is the last fertile age.
    """
    arithmetic, size, ticks, start = rule.arithmetic, rule.size, mesh.ticks, mesh.start
    span = math.ceil(reach * mesh.scale)
    firsts = [max(bisect_right(ticks, tick - span) - 1, 0) for tick in ticks[start:-1]]
    repeats = mesh.period if mesh.period and not problem.factor else len(firsts)
    work = sum(start + n + 1 - first for n, first in enumerate(firsts[:repeats])) * size * size
    if work * len(paths) > MAX_WORK // (100 if arithmetic.bits else 1):
        raise ToleranceError(
            "the problem is past the solver's limit on work; shorten the horizon, ask for fewer "
            "digits, or round the jumps to a common step"
        )

    def row(n: int, part: int) -> tuple[Any, Array | None]:
        """The weights of the past at the nodes of the nth panel, and those of the panel itself."""
        origin, window = ticks[start + n], ticks[firsts[n] : start + n + 2]
        edges = arithmetic.ratios((tick - origin for tick in window), mesh.scale)
        factor = partial(_shifted, problem, arithmetic.ratios([origin], mesh.scale)[0])
        weights = _weights(problem._parts[part][0], supports[part], factor, edges, rule)
        own = weights[:, -size:]
        return arithmetic.operator(weights[:, :-size]), own if floats(own).any() else None

    rows = lru_cache(maxsize=_CACHED_ROWS if repeats < len(firsts) else 0)(row)
    identity = arithmetic.full((size, size), np.eye(size))
    for n, first in enumerate(firsts):
        known, matrix = births[start + n], identity
        for part, path in enumerate(paths):
            past, own = rows(n % repeats, part)
            level = 1 if path is None else path[n][:, None]
            known = known + (level * (past @ births[first : start + n].reshape(-1, 1)))[:, 0]
            if own is not None:
                matrix = matrix - level * own
        births[start + n] = known if matrix is identity else arithmetic.solve(matrix, known)


def _shifted(problem: Problem, origin: Any, age: Array, time: Array) -> Any:
    return problem._factor(age, origin + time)


def _weights(
    schedule: Schedule, ages: Sequence[Fraction], factor: Callable[[Array, Array], Any],
    edges: Array, rule: Rule,
) -> Array:  # fmt: skip
    """The matrix from births at the nodes between `edges` to ∫ BΦ at the last panel's nodes."""
    arithmetic, size, panels = rule.arithmetic, rule.size, len(edges) - 1
    targets = rule.on(edges[-2:-1], edges[-1:])[0][0]
    row = arithmetic.full((size, panels, size), 0)

    def add(node: Array, panel: Array, points: Array, weights: Array) -> None:
        lower, upper = edges[panel][:, None], edges[panel + 1][:, None]
        basis = rule.basis(((points - lower) - (upper - points)) / (upper - lower))
        np.add.at(row, (node, panel), arithmetic.product(weights[:, None], basis)[:, 0])

    if ages:
        # Cut each node's past at the panel edges, and wherever the kernel jumps in age.
        jumps = arithmetic.centres(targets[:, None] - arithmetic.array(ages))
        cuts = np.concatenate([np.broadcast_to(edges, (size, panels + 1)), jumps], axis=1)
        order = np.argsort(cuts, axis=1, kind="stable")
        cuts, is_edge = np.take_along_axis(cuts, order, axis=1), order <= panels
        panel_of = np.cumsum(is_edge, axis=1)[:, :-1] - 1
        passed = np.cumsum(~is_edge, axis=1)[:, :-1]
        fertile = (passed > 0) & (passed < len(ages)) & (panel_of >= 0) & (panel_of < panels)
        node, piece = np.nonzero(fertile)
        points, weights = rule.on(cuts[node, piece], cuts[node, piece + 1])
        age = targets[node, None] - points
        weights = weights * schedule(age) * factor(age, targets[node, None])
        panel, whole = panel_of[node, piece], is_edge[node, piece] & is_edge[node, piece + 1]
        row[node[whole], panel[whole]] = weights[whole]
        add(node[~whole], panel[~whole], points[~whole], weights[~whole])
    for at, mass in schedule.masses:
        age = arithmetic.full((size, 1), at)
        points = arithmetic.centres(targets[:, None] - age)
        panel = np.searchsorted(edges, points[:, 0], side="right") - 1
        weights = arithmetic.full((size, 1), mass) * factor(age, targets[:, None])
        add(np.arange(size), panel, points, weights)
    return row.reshape(size, -1)
