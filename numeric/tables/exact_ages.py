"""Ecologists' life tables, in which survivorship and births belong to exact ages."""

from __future__ import annotations

from fractions import Fraction
from itertools import pairwise

import numpy as np

from numeric.arithmetic import exact
from numeric.tables.measures import Measure
from numeric.tables.mortality import NEGLIGIBLE, require_falling
from numeric.vital.groups import Groups
from numeric.vital.lifetables import LifeTable

_YOUNGEST_MOTHER = 10


def could_be_exact(survivors: Measure, births: Measure) -> bool:
    """Return True for lx and daughters in one table whose ages are single numbers."""
    is_one_table = survivors.series.source is births.series.source
    return (
        (survivors.role, births.role) == ("lx", "maternity") and is_one_table and births.ages.points
    )


def is_not_human(births: Measure) -> bool:
    """Return True if there are births at an age below any woman's."""
    return bool((births.values[births.ages.starts < _YOUNGEST_MOTHER] > 0).any())


def at_exact_ages(survivors: Measure, births: Measure) -> tuple[Groups, LifeTable]:
    """Return fertility and a life table whose net maternity is lx mx at each age x.

    Each age stands in the middle of a group, so under the shape `point`, R0 is the sum of lx mx.
    Raises DataError unless the ages run from 0 in equal steps.
    """
    if not could_be_exact(survivors, births):
        raise births.error(
            "exact ages need lx and maternity in one table, with one number for each age; name "
            "them as in --column maternity=mx"
        )
    survivors = survivors.filled()
    ages, alive = survivors.edges[:-1], survivors.values
    steps = {after - age for age, after in pairwise(ages)}
    if ages[0] != 0 or len(steps) != 1:
        raise survivors.error("exact ages must run from 0 in equal steps; add the missing ones")
    require_falling(survivors, alive, 0, "survivors")
    daughters = np.nan_to_num(births.values[: len(ages)])
    if daughters[0] or not (daughters * alive).any():
        raise births.error("births must come after age 0, and before all have died; check them", 0)
    half = steps.pop() / 2
    edges = (Fraction(0), *(age + half for age in ages))
    shares = [exact(own) / exact(alive[0]) for own in alive.tolist()]
    years = tuple((b - a) * share for (a, b), share in zip(pairwise(edges), shares, strict=True))
    # A table that stops at the last age of breeding need not follow its survivors to their deaths.
    table = LifeTable(Groups(edges, years), complete=shares[-1] < NEGLIGIBLE)
    births.note(
        "read lx and the births at exact ages, as ecologists write them, so R0 is the sum of lx mx "
        "and the shape is point; for age groups, write the ages as 0-1, 1-2 and so on"
    )
    if not table.complete:
        births.note("some survive the last age, so there is no life expectancy or population size")
    return Groups.of(edges, daughters.tolist()).trimmed(), table
