"""Other ways to solve the reference problems, each set to the cheapest that reaches 1e-12.

None of them estimates its own error, and each is handed the growth rate and whatever else can be
written in closed form.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import mpmath
import numpy as np

from benchmarks.problems import EDGES, HORIZON, TIMES, TOTALS
from numeric.arithmetic import Array

_HEIGHTS = np.array(TOTALS) / np.diff(EDGES)


def richardson(path: Callable[[Array], Any], rate: float, *, blocks: bool) -> Array:
    """Births on the survey schedule, from trapezoids at steps of 1, 1/2 and 1/4 of a year."""
    table = [_trapezoid(path, rate, per_year, blocks) for per_year in (1, 2, 4)]
    for order in 1, 2:
        table = [fine + (fine - coarse) / (4**order - 1) for coarse, fine in pairwise(table)]
    return table[0]


def _trapezoid(path: Callable[[Array], Any], rate: float, per_year: int, blocks: bool) -> Array:
    """With `blocks`, it takes at once all the steps that are too close to affect one another."""
    first, last = EDGES[0] * per_year, EDGES[-1] * per_year
    times = np.arange(-last, HORIZON * per_year + 1) / per_year
    cells = np.repeat(_HEIGHTS[::-1], np.diff(EDGES) * per_year) / (2 * per_year)
    weights = np.append(cells, 0) + np.append(0, cells)
    births, levels = np.zeros(len(times)), np.broadcast_to(path(times), times.shape)[last:]
    births[: last + 1] = np.exp(rate * times[: last + 1])
    # The births jump at time 0, and the cells after it must start from the new value.
    start = levels[0] * (weights @ births[: len(weights)])
    births[last + first : 2 * last + 1] = (
        (start - 1) * np.append(cells, 0)[::-1] * levels[first : last + 1]
    )
    future = births[last:]
    if blocks:
        for n in range(1, len(future), first):
            past = births[n : min(n + first, len(future)) + len(cells)]
            future[n : n + first] += levels[n : n + first] * np.correlate(past, weights)
    else:
        dot, span = weights.dot, len(weights)
        for n, level in enumerate(levels.tolist()[1:], 1):
            future[n] += level * dot(births[n : n + span])
    future[0] = start
    return future[::per_year]


def voles_p2(rate: float) -> Array:
    import voles

    edges, heights = np.array(EDGES, float), _HEIGHTS / sum(TOTALS)
    padded = np.concatenate([[0], heights, [0]])

    def forcing(t: Any) -> Any:
        return -np.diff(np.exp(rate * np.minimum(np.subtract.outer(t, edges), 0))) @ heights / rate

    _, births = voles.function_solve_VIE_2(
        kernel=lambda x: padded[edges.searchsorted(x, side="right")],
        g=forcing,
        mesh_breakpoints=np.arange(0, HORIZON + 0.1, 0.5),
        coll_nodes=voles.gauss_legendre_nodes(5),
        kernel_singularity=list(EDGES),
        return_function=True,
        show_warnings=False,
    )
    return np.asarray(births(TIMES))


def voles_p1() -> Array:
    """voles takes convolution kernels only, so P1 becomes a system.

    With B = path · y, the unknowns are y · exp(−0.2kt) for k = 0 to 7; each draws on the next.
    """
    import voles

    size, per_year = 8, 32
    times = np.arange(HORIZON * per_year + 1) / per_year
    decays = np.exp(-np.multiply.outer(times, 0.02 + 0.2 * np.arange(size)))
    system = voles.solve_VIE_2(
        kernel_values=decays[..., None] * (0.02 * (np.eye(size) + np.eye(size, k=1))),
        g_values=decays,
        time_step=1 / per_year,
        coll_divs=4,
        quadrature="collocation",
    )
    return np.asarray(system[::per_year, 0] * (1 + np.exp(-0.2 * TIMES)) / 2)


def de_hoog_p2(time: int, rate: Any, digits: int) -> Any:
    """One value of P2 from its Laplace transform. That of P3 has no closed form."""
    with mpmath.workdps(digits):
        totals = [mpmath.mpf(str(total)) for total in TOTALS]
        heights = [
            t / (b - a) / sum(totals) for t, (a, b) in zip(totals, pairwise(EDGES), strict=True)
        ]

        def kernel(p: Any) -> Any:
            decays = pairwise(mpmath.exp(-p * age) for age in EDGES)
            return mpmath.fdot(heights, (a - b for a, b in decays)) / p

        at_rate = kernel(rate)

        def transform(p: Any) -> Any:
            value = kernel(p)
            return (at_rate - value) / (p - rate) / (1 - value)

        return mpmath.invertlaplace(transform, time, method="dehoog")
