"""The exact ultimate births and size of a population, from the renewal solver."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

from derive.errors import InputError
from derive.paths import Path
from numeric.arithmetic import FLOAT64
from numeric.errors import ToleranceError
from numeric.renewal import Problem, solve
from numeric.vital.change import births_before, from_observed_ages
from numeric.vital.population import Population
from numeric.vital.stable import Stable
from verify.paths import path_problem


class Limit(NamedTuple):
    """Ultimate over initial births, and the same for the size if the life table gives one."""

    births: float
    size: float | None


def starts(population: Population) -> tuple[str, ...]:
    return ("stable", "observed") if population.past_births else ("stable",)


def limits(population: Population, figures: Stable, path: Path, *wanted: str) -> Iterator[Limit]:
    """The limit from each of the starts `wanted`."""
    problem = path_problem(path, population.net_maternity)
    for start in wanted:
        if start == "stable":
            births = _limit(problem)
            yield Limit(births, figures.size_from(births))
        else:
            observed = from_observed_ages(problem, population)
            births, before = _limit(observed), float(births_before(observed, population, FLOAT64))
            yield Limit(
                births / before if before else math.inf, births * float(population.years.total)
            )


def _limit(problem: Problem) -> float:
    solution = solve(problem, 0)
    try:
        limit = float(solution.limit)
    except ToleranceError as error:
        cause = str(error).partition(";")[0]
        raise ToleranceError(f"{cause}; make the path faster, or end it with --until") from None
    if not 0 < limit < math.inf:
        raise InputError(
            f"the population {'dies out' if limit == 0 else 'grows for ever'} on this path, so it "
            "has no ultimate size; end the path at 1/R0, as --until does, or use lotka solve"
        )
    return limit
