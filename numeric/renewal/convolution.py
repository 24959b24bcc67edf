"""Collocation on a periodic mesh, for a kernel that is a sum of schedules times paths.

Over each period of age, a schedule is a short Legendre series. Convolving a period of births with
one Legendre polynomial is a fixed matrix, whatever the schedule. So a step mixes the past periods
in the proportions that the schedule's coefficients give, and applies those few matrices.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from numeric.arithmetic import Arithmetic, Array, floats
from numeric.legendre import Rule
from numeric.renewal.mesh import Mesh
from numeric.schedules import Schedule

MAX_NODES = 640
"""Nodes in one period. The matrices grow as its square."""
_LONGEST_STRIDE = 8


def march(
    schedules: Sequence[Schedule],
    paths: Sequence[Array | None],
    births: Array,
    mesh: Mesh,
    rule: Rule,
    negligible: float,
) -> None:
    """Complete `births`, which holds the history and then the forcing, one row a panel."""
    assert mesh.period
    arithmetic, size, batch = rule.arithmetic, rule.size * mesh.period, births.shape[:-2]
    pattern = tuple(tick - mesh.ticks[0] for tick in mesh.ticks[: mesh.period + 1])
    memory = mesh.start // mesh.period
    cells = Mesh(range(0, pattern[-1] * (memory + 1), pattern[-1]), mesh.scale)
    series = [_coefficients(schedule, cells, rule) for schedule in schedules]
    degrees = max(_significant(coefficients, negligible) for coefficients in series)
    masses = any(schedule.masses for schedule in schedules)
    tables = _tables(rule, pattern, degrees, masses)
    shares = [
        _shares(schedule, coefficients[..., :degrees], cells, len(tables))
        for schedule, coefficients in zip(schedules, series, strict=True)
    ]
    # Periods that are closer together than the first fertile age can be found at once.
    used = sum(floats(share).reshape(-1, memory + 1).any(axis=0) for share in shares)
    delay = memory - int(np.flatnonzero(used).max(initial=0))
    stride = min(max(delay, 1), _LONGEST_STRIDE)
    window = memory + stride - max(delay, 1)
    bands = [arithmetic.operator(_band(share, stride, window, rule)) for share in shares]
    apply = arithmetic.operator(tables.reshape(-1, size))
    own = [
        arithmetic.product(share[..., -1], tables.reshape(len(tables), -1))
        .reshape(*share.shape[:-2], size, size)
        .swapaxes(-1, -2)
        for share in (shares if delay == 0 else ())
    ]
    identity = arithmetic.full((size, size), np.eye(size)) if own else np.empty(0)

    periods = births.reshape(*batch, -1, size)
    levels = [p if p is None else p.reshape(*p.shape[:-2], -1, size) for p in paths]
    count = periods.shape[-2] - memory
    for n in range(0, count, stride):
        past, now = (
            periods[..., n : n + window, :],
            periods[..., memory + n : memory + n + stride, :],
        )
        rows = now.shape[-2]
        for band, level in zip(bands, levels, strict=True):
            mixed = (band @ past).reshape(-1, len(tables) * size)
            born = (mixed @ apply).reshape(*batch, stride, size)[..., :rows, :]
            now += born if level is None else born * level[..., n : n + rows, :]
        if own:
            matrix = identity
            for block, level in zip(own, levels, strict=True):
                matrix = matrix - (block if level is None else level[..., n, :, None] * block)
            now[..., 0, :] = arithmetic.solve(matrix, now[..., 0, :])


def _coefficients(schedule: Schedule, cells: Mesh, rule: Rule) -> Array:
    """The schedule's Legendre series over each period of age, times the period."""
    edges = cells.edges(rule.arithmetic)
    ages = edges[:-1, None] + edges[1] / 2 * (rule.nodes + 1)
    return rule.arithmetic.product(schedule(ages), rule.to_series.T * edges[1])


def _significant(coefficients: Array, negligible: float) -> int:
    """How many terms it takes for the rest to be negligible in every period."""
    sizes = abs(floats(coefficients)).reshape(-1, coefficients.shape[-1])
    matters = (sizes > negligible * sizes[:, :1]).any(axis=0)
    return int(np.flatnonzero(matters).max(initial=0)) + 1


def _shares(schedule: Schedule, coefficients: Array, cells: Mesh, tables: int) -> Array:
    """How much of each table applies to each period of births, from the oldest to the present."""
    arithmetic, (*batch, memory, degrees) = Arithmetic.of(coefficients), coefficients.shape
    shares = arithmetic.full((*batch, tables, memory + 1), 0)
    oldest_first = coefficients[..., ::-1, :].swapaxes(-1, -2)
    shares[..., :degrees, 1:] = shares[..., degrees : 2 * degrees, :-1] = oldest_first
    for age, mass in schedule.masses:
        shares[-1, memory - age * cells.scale // cells.ticks[1]] = arithmetic.number(mass)
    return shares


def _band(shares: Array, stride: int, window: int, rule: Rule) -> Array:
    """The shares of `stride` periods in a row, each moved along by one."""
    *batch, tables, _ = shares.shape
    band = rule.arithmetic.full((*batch, stride, tables, window), 0)
    for n in range(stride):
        band[..., n, :, n : n + window - stride + 1] = shares[..., : window - stride + 1]
    return band.reshape(*batch, -1, window)


@lru_cache(maxsize=8)
def _tables(rule: Rule, pattern: tuple[int, ...], degrees: int, masses: bool) -> Array:
    """Matrices from a period's births, by row, to what they contribute at each node, by column.

    With the period as the unit and P a Legendre polynomial on it, the first `degrees` matrices give
    ∫₀ᵗ P(t − s) B(s) ds, and the next ∫ₜ¹ P(1 + t − s) B(s) ds. Point masses need the identity.
    """
    arithmetic, size, panels = rule.arithmetic, rule.size, len(pattern) - 1
    edges = arithmetic.ratios(pattern, pattern[-1])
    nodes, weights = (a.ravel() for a in rule.on(edges[:-1], edges[1:]))
    tables = arithmetic.full((2, degrees, panels, size, panels, size), 0)
    for source, target in np.ndindex(panels, panels):
        if source != target:
            here, there = (slice(n * size, (n + 1) * size) for n in (source, target))
            lags = nodes[there] - nodes[here, None] + int(source > target)
            terms = rule.polynomials(2 * lags - 1, degrees) * weights[here, None, None]
            tables[int(source > target), :, source, :, target] = terms.transpose(2, 0, 1)
    # Within one panel the integral stops at the node. The far side is the near side in a mirror.
    points, parts = rule.on(arithmetic.full(size, -1), rule.nodes)
    basis = rule.basis(points)
    mirror = arithmetic.array((-1) ** n for n in range(degrees))[:, None, None]
    for n, half in enumerate(np.diff(edges) / 2):
        lags = half * (rule.nodes[:, None] - points)
        terms = rule.polynomials(2 * lags - 1, degrees) * (half * parts)[..., None]
        near = arithmetic.product(terms.swapaxes(1, 2), basis).transpose(1, 2, 0)
        tables[0, :, n, :, n], tables[1, :, n, :, n] = near, mirror * near[:, ::-1, ::-1]
    tables = tables.reshape(2 * degrees, len(nodes), len(nodes))
    if masses:
        tables = np.concatenate([tables, arithmetic.full(tables[:1].shape, np.eye(len(nodes)))])
    return tables
