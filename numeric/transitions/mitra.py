"""Mitra's change of fertility, to m(x) exp(−rx) at once: the exact course, and Yadava's (1998)."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from derive.catalogue import find
from derive.errors import InputError
from numeric.arithmetic import FLOAT64, Array, Real, floats
from numeric.formulas.evaluation import Curve, Evaluator
from numeric.renewal import Problem, solve
from numeric.renewal.problem import stable_history
from numeric.tables import Source
from numeric.transitions.sources import read_population
from numeric.transitions.trajectories import Trajectory, _times
from numeric.vital import change
from numeric.vital.counting import census
from numeric.vital.groups import SHAPES
from numeric.vital.population import Population
from numeric.vital.stable import stable

_GENERATIONS = (("(4)", "4", "19"), ("B*", "9", "22"), ("B**", "15", "24"))
"""For each span of α years: the name of the births' formula, its label, and the population's."""


@dataclass(frozen=True, eq=False)
class Approximations:
    """Yadava's births and population at each time, in the units of the exact course.

    `names` says which formula gave the births. The formulas end at `until`, the lesser of 3α and β.
    After that a name is empty and a value is NaN. `population` needs a complete life table.
    """

    names: tuple[str, ...]
    births: Array
    population: Array | None
    until: float


def mitra_trajectory(
    source: Source = None, *, at: Iterable[Real] | Real = range(0, 151, 10), **reading: Any
) -> tuple[Trajectory, Approximations]:
    """Return a stable population's exact course after Mitra's change, and Yadava's formulas for it.

    The arguments are as for `trajectory`. Raises InputError or DataError for bad times or data.

    >>> exact, yadava = mitra_trajectory(at=[10, 20, 35])
    >>> yadava.names, (yadava.births / exact.births).round(2).tolist()
    (('(4)', 'B*', 'B**'), [1.0, 1.03, 1.33])
    """
    times, population = _times(at), read_population(source, **reading)
    return _exact(population, times), _approximate(population, floats(times))


def _exact(population: Population, times: list[Fraction]) -> Trajectory:
    initial = Problem(population.net_maternity, history=stable_history(population.net_maternity))
    # Discounting at the growth rate gives the new schedule. The past is not discounted.
    schedule = change.discounted(initial, stable(population).r).schedule
    solution = solve(Problem(schedule, history=initial.history, settled=0), max(times))
    limit, sizes, counts = float(solution.limit), None, None
    if population.life_table.complete:
        with FLOAT64.active():
            counts = census(solution, [Fraction(0), *times], population, None, FLOAT64)
        sizes = counts.sum(axis=1)
    course = Trajectory(
        population.name,
        floats(times),
        solution.births(times),
        solution.error,
        limit=limit,
        growth_rate=0.0,
        stable_births=limit,
        notes=population.notes,
    )
    if counts is None or sizes is None:
        return course
    return replace(
        course,
        population=sizes[1:] / sizes[0],
        population_limit=limit * float(population.years.total) / sizes[0],
        ages=floats(population.life_table.starts),
        by_age=counts[1:] / sizes[0],
    )


def _approximate(population: Population, times: Array) -> Approximations:
    found, (alpha, *_, beta) = stable(population), floats(population.daughters.edges)
    if alpha == 0:
        raise InputError("Yadava's formulas need a first fertile age above 0; check the ages")
    values = {"r": found.r, "R0": found.R0, "sigma2": found.variance, "alpha": alpha, "beta": beta}
    until = min(3 * alpha, beta)
    spans = np.where(times <= until, np.searchsorted([alpha, 2 * alpha], times), -1)
    survival = SHAPES["flat"](population.years)
    evaluator = Evaluator(FLOAT64, lambda p: Curve(survival, list(floats(survival.edges))))

    def course(labels: Iterable[str], birth_rate: float) -> Array:
        result = np.full(len(times), np.nan)
        for span, label in enumerate(labels):
            if (inside := spans == span).any():
                formula = find(f"yadava1998:{label}").formula(corrected=True).printed
                point = {**values, "b0": birth_rate, "t": times[inside]}
                result[inside] = evaluator.value(formula, point)
        return result

    names, births, sizes = zip(*_GENERATIONS, strict=True)
    with FLOAT64.active():
        birth_rate = 1 / survival._integral(lambda x: np.exp(-found.r * x), FLOAT64)
        return Approximations(
            tuple((*names, "")[span] for span in spans),
            course(births, 1),
            course(sizes, birth_rate) if population.life_table.complete else None,
            float(until),
        )
