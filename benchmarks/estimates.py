"""Sets the solver's error estimate against its true error, on random schedules and paths.

The truth is a solution to a tolerance of 1e-18, which must itself satisfy the renewal equation
under adaptive quadrature. Run `python -m benchmarks.estimates --help`.
"""

from __future__ import annotations

import argparse
import math
import random
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from numeric.arithmetic import Arithmetic, Array, floats
from numeric.renewal import (
    Problem,
    Schedule,
    Solution,
    ToleranceError,
    abrupt,
    constant,
    gradual,
    linear,
    solve,
    transition,
)

_DIGITS = 16


class _Draws(random.Random):
    def rounded(self, low: float, high: float) -> float:
        return round(self.uniform(low, high), 3)

    def scale(self, low: float, high: float) -> float:
        """A number that is uniform in its logarithm."""
        return float(f"{math.exp(self.uniform(math.log(low), math.log(high))):.3g}")

    def totals(self, count: int) -> list[float]:
        """Uneven shares of a net reproduction rate from 0.3 to 5."""
        shares = [self.random() ** 2 + 0.001 for _ in range(count)]
        return list(np.round(np.array(shares) / sum(shares) * self.scale(0.3, 5), 6))


def _bump(draw: _Draws) -> Schedule:
    top, mode, width = draw.rounded(0.03, 0.2), draw.rounded(22, 34), draw.rounded(2, 9)
    return Schedule.from_function(
        lambda x: constant(top, x) * np.exp(-(((x - constant(mode, x)) / constant(width, x)) ** 2)),
        [10, 50],
    )


def _malthusian(draw: _Draws) -> Schedule:
    decay = draw.scale(0.02, 0.1)
    return Schedule.malthusian(round(decay * draw.scale(0.7, 3), 5), decay)


_SCHEDULES: dict[str, Callable[[_Draws], Schedule]] = {
    "five-year groups": lambda d: Schedule.histogram(range(15, 55, 5), d.totals(7)),
    "single years": lambda d: Schedule.histogram(range(12, 56), d.totals(43)),
    "one wide group": lambda d: Schedule.histogram([d.choice([0, 15, 20]), 40], d.totals(1)),
    "groups from birth": lambda d: Schedule.histogram([0, 1, 5, 10], d.totals(3)),
    "polygon": lambda d: Schedule.polygon(range(10, 60, 10), [t / 10 for t in d.totals(5)]),
    "points": lambda d: Schedule.points(
        dict(zip(d.sample(range(15, 45), 3), d.totals(3), strict=True))
    ),
    "no common step": lambda d: Schedule.histogram(
        [d.rounded(13, 18), d.rounded(24, 32), d.rounded(40, 50)], d.totals(2)
    ),
    "smooth": _bump,
    "endless": _malthusian,
}


def _waves(schedule: Schedule, draw: _Draws) -> Problem:
    speed, depth = draw.scale(0.05, 3), draw.scale(1e-9, 0.9)
    return transition(
        schedule, lambda t, R0: (1 + constant(depth, t) * np.sin(constant(speed, t) * t)) / R0
    )


def _logistic(schedule: Schedule, draw: _Draws) -> Problem:
    middle, speed = draw.rounded(5, 40), draw.scale(0.1, 2)

    def path(t: Array, R0: Any) -> Any:
        rise = np.exp(constant(speed, t) * (t - constant(middle, t)))
        return (1 + rise / R0) / (1 + rise)

    return transition(schedule, path, until=draw.choice([50, 63.2]))


def _boom(schedule: Schedule, draw: _Draws) -> Problem:
    # Some starts differ from an edge of the schedule by no more than a rounding.
    start = draw.choice([draw.rounded(1, 20), math.nextafter(15, 0), math.nextafter(10, 11)])
    level, end = draw.choice([0, draw.scale(0.01, 10)]), draw.rounded(21, 24)
    problem = transition(
        schedule, lambda t, R0: np.where(t < constant(start, t), 1, constant(level, t)), until=end
    )
    return replace(problem, jumps=[start])


def _postponed(schedule: Schedule, draw: _Draws) -> Problem:
    later, rate = Schedule.histogram([20, 30, 40], [0.25, 0.75]), draw.scale(0.05, 1)

    def left(t: Array) -> Any:
        return np.exp(-constant(rate, t) * t)

    return replace(abrupt(schedule), path=left, also=[(later, lambda t: 1 - left(t))], settled=None)


def _immigrants(schedule: Schedule, draw: _Draws) -> Problem:
    rate = draw.scale(0.02, 2)
    return replace(
        abrupt(schedule),
        history=None,
        forcing=lambda t: np.exp(-constant(rate, t) * t),
        settled=None,
    )


def _cohorts(schedule: Schedule, draw: _Draws) -> Problem:
    born, level = draw.rounded(-9, 9), draw.rounded(0.3, 1.5)

    def cohort(t: Array) -> Array:
        return np.where(t < constant(born, t), constant(level, t), 1)

    return replace(abrupt(schedule), cohort=cohort, jumps=[born], settled=None)


def _tilted(schedule: Schedule, draw: _Draws) -> Problem:
    tilt, rate = draw.rounded(-0.4, 0.9), draw.scale(0.02, 0.3)

    def factor(x: Array, t: Array) -> Any:
        return 1 + constant(tilt, t) * np.exp(-constant(rate, t) * t) * x / (x + 20)

    return replace(abrupt(schedule), factor=factor, settled=None)


_PATHS: dict[str, Callable[[Schedule, _Draws], Problem]] = {
    "abrupt": lambda s, d: abrupt(s),
    "linear": lambda s, d: linear(s, d.scale(0.01, 100)),
    "gradual": lambda s, d: gradual(s, d.scale(0.02, 3 if s.endless else 100)),
    "unchanged": lambda s, d: transition(s, lambda t, R0: 1),
    "waves": _waves,
    "logistic": _logistic,
    "boom": _boom,
    "postponed": _postponed,
    "immigrants": _immigrants,
    "cohorts": _cohorts,
    "tilted": _tilted,
}


@dataclass(frozen=True)
class Trial:
    """Errors are relative, as in `Solution.error`. They are NaN if either solve was refused."""

    description: str
    estimate: float = math.nan
    error: float = math.nan
    limit_error: float = math.nan
    tolerance: float = math.nan

    @property
    def failed(self) -> bool:
        return self.error > self.estimate or self.limit_error > self.tolerance


def trial(seed: int) -> Trial:
    draw = _Draws(seed)
    shape, course = draw.choice(list(_SCHEDULES)), draw.choice(list(_PATHS))
    problem = _PATHS[course](_SCHEDULES[shape](draw), draw)
    tolerance = draw.choice([1e-12, 1e-12, 1e-9, 1e-6, 1e-3])
    costly = course in ("tilted", "waves") or shape in ("no common step", "endless")
    horizon = round(draw.scale(25, 60 if costly else 1500))
    description = f"seed {seed}: {shape}, {course}, to t = {horizon} at {tolerance:g}"
    # Whole times are avoided: within a rounding of a jump, either side's value is right.
    times = np.sort([0, horizon - 1e-6, *(draw.uniform(0, horizon) for _ in range(400))])
    try:
        solution = solve(problem, horizon, tolerance=tolerance)
        truth = solve(problem, horizon, digits=_DIGITS)
        settles = not costly and course not in ("unchanged", "cohorts")
        limit_error = (
            float(abs(solution.limit - truth.limit) / (truth.limit or 1)) if settles else 0
        )
    except ToleranceError as refusal:
        return Trial(f"{description}: {refusal}")
    true = floats(truth.births(times))
    sizes = np.maximum(abs(true), np.maximum.accumulate(abs(true)) / 1000)
    for n in draw.sample(range(1, len(times) - 1), 2):
        if _residual(truth, times[n]) > 1e-16 * sizes[n]:
            raise ArithmeticError(f"{description}: the truth fails the equation at t = {times[n]}")
    error = (abs(solution.births(times) - true) / np.where(sizes, sizes, 1)).max()
    return Trial(description, solution.error, float(error), limit_error, tolerance)


def _residual(solution: Solution, time: float) -> float:
    problem, arithmetic = solution.problem, Arithmetic.for_digits(_DIGITS)
    with arithmetic.active():
        t = arithmetic.array([time])
        gap = (problem.forcing(t) if problem.forcing else 0) - solution._births(t)
        for schedule, path, cohort in problem._parts:

            def mothers(x: Array, cohort: Any = cohort) -> Any:
                weights = problem._factor(x, t) * (cohort(t - x) if cohort else 1)
                return solution._births(t - x) * weights

            born = schedule._integral(mothers, arithmetic, t - solution._series.edges)
            gap = gap + born * (path(t) if path else 1)
        return abs(float(gap[0]))


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.estimates", description=__doc__)
    parser.add_argument("--count", type=int, default=500, help="how many problems (default 500)")
    parser.add_argument("seeds", nargs="*", type=int, metavar="SEED", help="run only these")
    options = parser.parse_args()
    judged = []
    for result in map(trial, options.seeds or range(options.count)):
        if math.isnan(result.error):
            print(f"refused {result.description}", flush=True)
            continue
        judged.append(result)
        if result.failed:
            print(
                f"FAILED {result.description}: error {result.error:.1e}, estimate "
                f"{result.estimate:.1e}, error of the limit {result.limit_error:.1e}",
                flush=True,
            )
    if not judged:
        parser.error("no problem was judged; raise --count")
    shares, failures = [t.error / t.estimate for t in judged], sum(t.failed for t in judged)
    print(
        f"{len(judged)} problems judged, {failures} failed. True error over estimate: "
        f"median {np.median(shares):.2g}, largest {max(shares):.2g}"
    )
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
