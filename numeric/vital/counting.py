"""The women of each age over time, from the births that the solver found."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np

from numeric.arithmetic import Arithmetic, Array
from numeric.errors import DataError
from numeric.legendre import integrate
from numeric.renewal import Solution
from numeric.renewal.refinement import MAX_VALUES
from numeric.vital.change import Cohorts
from numeric.vital.groups import Groups
from numeric.vital.population import Population

_PIECES_AT_ONCE = 20_000


def census(
    solution: Solution,
    times: Sequence[Fraction],
    population: Population,
    cohorts: Cohorts | None,
    arithmetic: Arithmetic,
) -> Array:
    """Women in each group of the life table, one row for each time, in the unit of the births."""
    years = cohorts.old if cohorts else population.years
    at = arithmetic.array(times)[:, None]
    if population.shape == "point":
        if not cohorts and population.past_births:
            years = years.regrouped(sorted({*years.edges, *population.past_births.edges}))
        ages = arithmetic.array((a + b) / 2 for a, b in pairwise(years.edges))
        ages, now = np.broadcast_arrays(ages, at)
        alive = arithmetic.array(years.heights)
        if cohorts:
            alive = np.stack(
                [cohorts.in_group(*pair) for pair in enumerate((now - ages).T)], axis=1
            )
        counts = solution._births(now - ages) * alive * np.diff(arithmetic.array(years.edges))
    else:
        counts = _survivors(solution, at, years, cohorts, arithmetic)
    firsts = [years.edges.index(age) for age in population.life_table.starts]
    return np.add.reduceat(counts, firsts, axis=1)


def _survivors(
    solution: Solution, at: Array, years: Groups, cohorts: Cohorts | None, arithmetic: Arithmetic
) -> Array:
    """The times of birth are cut into pieces, so that each count is the sum of a run of them."""
    bounds = arithmetic.centres(at - arithmetic.array(years.edges))
    jumps = [*solution.problem.jumps, *(cohorts.kinks(years.edges[-1]) if cohorts else ())]
    rough = arithmetic.centres(np.append(solution._series.edges, arithmetic.array(jumps)))
    cuts = np.unique(np.append(bounds, rough[(rough > bounds.min()) & (rough < bounds.max())]))
    pieces = np.stack([cuts[:-1], cuts[1:]], axis=-1)
    count = len(years.totals)
    # A ball takes far more room and time than a float, and the more so the more digits it has.
    cost = 1 if arithmetic.bits is None else arithmetic.bits // 4
    if count * len(pieces) > MAX_VALUES // cost:
        raise DataError(
            f"counting each age at these times is past the limit of {MAX_VALUES // cost} values; "
            "ask for fewer times, at whole years"
        )

    def amounts_in(run: Array) -> Any:
        if not cohorts:
            born = integrate(solution._births, run, arithmetic)
            return arithmetic.array(years.heights)[:, None] * born

        def alive(born: Array) -> Any:
            return solution._births(born[0]) * cohorts.alive(born[0], count)

        return integrate(alive, np.broadcast_to(run, (count, *run.shape)), arithmetic)

    size = max(1, _PIECES_AT_ONCE // cost // (count if cohorts else 1))
    runs = (pieces[first : first + size] for first in range(0, len(pieces), size))
    amounts = np.concatenate([*map(amounts_in, runs)], axis=1)
    places = np.searchsorted(cuts, bounds)
    return np.array(
        [[amounts[g, row[g + 1] : row[g]].sum() for g in range(count)] for row in places]
    )
