"""The renewal solver against its rivals, and against itself on larger problems."""

from __future__ import annotations

import importlib.util
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from benchmarks import rivals
from benchmarks.measuring import Figure, Unavailable, best_times, duration
from benchmarks.problems import EDGES, HORIZON, TIMES, TOTALS, malthusian, p1, p2, p3, survey
from numeric.arithmetic import Array, floats
from numeric.renewal import Problem, Schedule, solve


def _births(problem: Problem, digits: int | None = None) -> Any:
    return solve(problem, HORIZON, digits=digits).births(TIMES)


def _race(name: str, problem: Problem, rival: Callable[[], Array], target: float | None) -> Figure:
    """Both sides are given the schedule and its growth rate, and both must reach 1e-12."""
    ours, truth = partial(_births, problem), floats(_births(problem, 18))
    errors = [abs(births() / truth - 1).max() for births in (rival, ours)]
    if max(errors) > 1e-12:
        raise ArithmeticError(f"{name}: the errors are {errors}, so the race would be unfair")
    slow, fast = best_times(rival, ours)
    detail = f"{duration(slow)} / {duration(fast)}; errors {errors[0]:.0e}, {errors[1]:.0e}"
    return Figure(name, slow / fast, detail, at_least=target)


def voles() -> Iterator[Figure]:
    """the solver against the voles package"""
    if importlib.util.find_spec("voles") is None:
        raise Unavailable('voles is not installed; run pip install ".[bench]"')
    schedule = survey()
    yield _race("voles / solver, P1", p1(malthusian()), rivals.voles_p1, 30)
    yield _race(
        "voles / solver, P2", p2(schedule), partial(rivals.voles_p2, schedule.growth_rate()), 100
    )


def trapezoid() -> Iterator[Figure]:
    """the solver against the trapezoid rule with Richardson extrapolation"""
    schedule = survey()
    rate, final = schedule.growth_rate(), 1 / schedule.total()
    paths = {p2: lambda t: final, p3: lambda t: final + (1 - final) * np.exp(-0.05 * t)}
    for kind, blocks, target in ("trapezoid", False, 3), ("block trapezoid", True, 1):
        for pose, path in paths.items():
            rival = partial(rivals.richardson, path, rate, blocks=blocks)
            yield _race(f"{kind} / solver, {pose.__name__.upper()}", pose(schedule), rival, target)


def batch() -> Iterator[Figure]:
    """1,000 schedules at once, against one"""
    totals = np.array(TOTALS) * np.random.default_rng(0).uniform(0.5, 1.5, (1000, len(TOTALS)))

    def from_totals(pose: Callable[[Schedule], Problem], schedule: Callable[[], Schedule]) -> Any:
        return _births(pose(schedule()))

    for pose in p2, p3:
        many, one = best_times(
            partial(from_totals, pose, partial(Schedule.histograms, EDGES, totals)),
            partial(from_totals, pose, survey),
        )
        name = f"1,000 schedules / one, {pose.__name__.upper()}"
        yield Figure(name, many / one, f"{duration(many)} / {duration(one)}", at_most=30)


def horizon() -> Iterator[Figure]:
    """ten times the horizon"""
    problem = p3(survey())
    long, short = best_times(*(partial(solve, problem, years) for years in (20_000, 2_000)))
    detail = f"{duration(long)} / {duration(short)}"
    yield Figure("20,000 years / 2,000, P3", long / short, detail, at_most=12)


def digits() -> Iterator[Figure]:
    """50 digits, against mpmath's de Hoog inversion"""
    rival = partial(rivals.de_hoog_p2, 60, survey().growth_rate(digits=50), 50)
    error = float(abs(rival() / _births(p2(survey()), 50)[60] - 1))
    slow, fast = best_times(rival, lambda: _births(p3(survey()), 50))
    detail = f"{duration(slow)} / {duration(fast)}; de Hoog's error {error:.0e}"
    yield Figure("de Hoog, one point / P3 at 50 digits", slow / fast, detail, at_least=1)
