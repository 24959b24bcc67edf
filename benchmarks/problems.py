"""The reference problems: P1 on the Malthusian schedule, and P2 and P3 on the survey's."""

from __future__ import annotations

import numpy as np

from numeric.renewal import Problem, Schedule, abrupt, gradual

EDGES = (15, 20, 25, 30, 35, 40, 45, 50)
TOTALS = (0.24472, 0.53652, 0.50058, 0.42332, 0.25539, 0.13035, 0.04753)
HORIZON = 300
TIMES = np.arange(HORIZON + 1.0)


def survey() -> Schedule:
    """The net maternity in the appendix of Yadava, Yadava and Singh (1998)."""
    return Schedule.histogram(EDGES, TOTALS)


def malthusian() -> Schedule:
    return Schedule.malthusian(0.04, 0.02)


def p1(schedule: Schedule) -> Problem:
    return gradual(schedule, 0.2)


def p2(schedule: Schedule) -> Problem:
    return abrupt(schedule)


def p3(schedule: Schedule) -> Problem:
    return gradual(schedule, 0.05)
