"""Gauss–Legendre collocation on a given mesh: one polynomial a panel, one panel at a time."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Callable, Sequence
from fractions import Fraction

import numpy as np

from numeric.arithmetic import Array, floats
from numeric.errors import ToleranceError
from numeric.legendre import Rule, Series
from numeric.renewal.problem import Problem

MAX_WORK = 400_000_000
"""Kernel values that one pass may need in float64; high precision gets a hundredth."""
_CACHED_ROWS = 256


def march(
    problem: Problem,
    ages: Sequence[Fraction],
    reach: Fraction,
    mesh: Sequence[Fraction],
    rule: Rule,
) -> Series:
    """Births on the whole mesh. `ages` are the edges of the kernel's density."""
    arithmetic, size = rule.arithmetic, rule.size
    scale = math.lcm(reach.denominator, *{edge.denominator for edge in mesh})
    ticks = [edge.numerator * (scale // edge.denominator) for edge in mesh]
    start, span = ticks.index(0), int(reach * scale)
    edges = arithmetic.centres(arithmetic.array(mesh))
    times, _ = rule.on(edges[:-1], edges[1:])
    births, path = arithmetic.full(times.shape, 0), arithmetic.full(times.shape, 1)
    if problem.history:
        births[:start] = problem.history(times[:start])
    if problem.forcing:
        births[start:] = problem.forcing(times[start:])
    if problem.path:
        path[start:] = problem.path(times[start:])
    births = arithmetic.centres(births)

    budget = MAX_WORK // (100 if arithmetic.bits else 1)
    identity = arithmetic.full((size, size), np.eye(size))
    rows: dict[tuple[int, ...], tuple[Callable[[Array], Array], Array | None]] = {}
    for n in range(start, len(times)):
        first = max(bisect_right(ticks, ticks[n] - span) - 1, 0)
        window = tuple(tick - ticks[n] for tick in ticks[first : n + 2])
        if problem.factor or window not in rows:
            budget -= len(window) * size * size
            if budget < 0:
                raise ToleranceError(
                    "the problem is past the solver's limit on work; shorten the horizon, ask for "
                    "fewer digits, or round the jumps to a common step"
                )
            if len(rows) > _CACHED_ROWS:
                rows.clear()
            relative = arithmetic.array(Fraction(tick, scale) for tick in window)
            row = _weights(problem, ages, arithmetic.centres(relative), edges[n], rule)
            last = row[:, -size:]
            rows[window] = (
                arithmetic.linear_map(row[:, :-size]),
                last if floats(last).any() else None,
            )
        past, own = rows[window]
        known = births[n] + path[n] * past(births[first:n].ravel())
        if own is not None:
            known = arithmetic.solve(identity - path[n][:, None] * own, known)
        births[n] = arithmetic.centres(known)
    return Series(rule, edges, births)


def _weights(
    problem: Problem, ages: Sequence[Fraction], edges: Array, origin: Array, rule: Rule
) -> Array:
    """The matrix from births at the nodes between `edges` to ∫ BΦ at the last panel's nodes.

    Time is counted from `origin`, where the last panel starts.
    """
    arithmetic, size, panels = rule.arithmetic, rule.size, len(edges) - 1
    targets = rule.on(edges[-2:-1], edges[-1:])[0][0]
    row = arithmetic.full((size, panels, size), 0)

    def factor(age: Array, target: Array) -> Array | int:
        if problem.factor is None:
            return 1
        return np.asarray(problem.factor(*np.broadcast_arrays(age, origin + target)))

    def add(node: Array, panel: Array, points: Array, weights: Array) -> None:
        lower, upper = edges[panel][:, None], edges[panel + 1][:, None]
        basis = rule.polynomials((2 * points - lower - upper) / (upper - lower))
        moments = (basis * weights[..., None]).sum(axis=1)
        np.add.at(row, (node, panel), arithmetic.product(moments, rule.to_series))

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
        weights = weights * problem.schedule(age) * factor(age, targets[node, None])
        panel, whole = panel_of[node, piece], is_edge[node, piece] & is_edge[node, piece + 1]
        row[node[whole], panel[whole]] = weights[whole]
        add(node[~whole], panel[~whole], points[~whole], weights[~whole])
    for at, mass in problem.schedule.masses:
        age = arithmetic.full((size, 1), at)
        points = arithmetic.centres(targets[:, None] - age)
        panel = np.searchsorted(edges, points[:, 0], side="right") - 1
        weights = arithmetic.full((size, 1), mass) * factor(age, targets[:, None])
        add(np.arange(size), panel, points, weights)
    return row.reshape(size, -1)
