"""Error control around the collocation, and what can be asked of a solution."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, partial
from itertools import pairwise
from typing import Any

import numpy as np

from numeric.arithmetic import Arithmetic, Array, Real, exact, floats
from numeric.errors import ToleranceError
from numeric.legendre import Rule, Series, gauss
from numeric.renewal import mesh
from numeric.renewal.collocation import march
from numeric.renewal.problem import Problem
from numeric.schedules import Schedule

MAX_DIGITS = 200
MAX_HORIZON = 100_000
_REFINEMENTS = 6


def solve(
    problem: Problem, horizon: Real, *, digits: int | None = None, tolerance: float | None = None
) -> Solution:
    """Births from time 0 to `horizon`, in float64 or to `digits` digits.

    `tolerance` is relative: by default 1e-12 in float64, and a hundredth of the last digit
    otherwise. Raises ToleranceError where it cannot be reached.
    """
    end = exact(horizon)
    if not 0 <= end <= MAX_HORIZON:
        raise ValueError(f"the horizon must be from 0 to the limit of {MAX_HORIZON}; got {horizon}")
    if digits is not None and not 1 <= digits <= MAX_DIGITS:
        raise ValueError(f"digits must be from 1 to the limit of {MAX_DIGITS}; got {digits}")
    if tolerance is None:
        tolerance = 1e-12 if digits is None else 10.0 ** -(digits + 2)
    if not 0 < tolerance < 1:
        raise ValueError(f"the tolerance must lie between 0 and 1; got {tolerance}")
    arithmetic = Arithmetic.for_digits(digits)
    with arithmetic.active():
        return Solution(problem, end, tolerance, *_refine(problem, end, tolerance, arithmetic))


@dataclass(frozen=True, eq=False)
class Solution:
    """The result of `solve`. `error` estimates the largest relative error of the births."""

    problem: Problem
    horizon: Fraction
    tolerance: float
    _series: Series = field(repr=False)
    error: float

    def births(self, times: Any) -> Any:
        """B(t), for a time or a sequence of times. At a jump, the value just after it."""
        arithmetic = self._series.rule.arithmetic
        with arithmetic.active():
            return arithmetic.export(self._births(self._times(times)))

    def population(self, times: Any, survival: Schedule) -> Any:
        """N(t) = ∫ B(t−x) survival(x) dx, counting those born before time 0 from the history."""
        arithmetic = self._series.rule.arithmetic

        def size(t: Any) -> Any:
            return survival._integral(
                lambda x: self._births(t - x), arithmetic, t - self._series.edges
            )

        with arithmetic.active():
            return arithmetic.export(np.frompyfunc(size, 1, 1)(self._times(times)))

    @cached_property
    def limit(self) -> Any:
        """B(∞), to the same tolerance: inf or 0 unless the kernel settles at replacement.

        Where point masses make the births cycle for ever, it is their long-run average. The solver
        runs on past the horizon if the kernel has not settled by then.
        """
        arithmetic, schedule = self._series.rule.arithmetic, self.problem.schedule
        with arithmetic.active():
            settled = _settling_time(self.problem, self.tolerance, arithmetic)
            series = self._series
            if settled > self.horizon:
                series, _ = _refine(self.problem, settled, self.tolerance, arithmetic)
            end = series.edges[-1]
            final = partial(_multiplier, self.problem, t=end)
            surplus = schedule._integral(final, arithmetic) - 1
            if abs(float(surplus)) > self.tolerance:
                grows = surplus > 0 and floats(series.values).any()
                return arithmetic.export(math.inf if grows else 0)
            # At replacement, the births still owed by all who are alive no longer change.
            born_since = series.integral_to_end()
            owed = schedule._integral(
                lambda x: final(x) * born_since(np.maximum(end - x, series.edges[0])),
                arithmetic,
                end - series.edges,
            )
            return arithmetic.export(owed / schedule._integral(lambda x: x * final(x), arithmetic))

    def _times(self, times: Any) -> Array:
        at = self._series.rule.arithmetic.full(np.shape(times), times)
        if not np.all(floats(at) <= float(self.horizon)) or np.any(floats(at) < 0):
            raise ValueError(
                f"times must lie from 0 to the horizon, {float(self.horizon):g}; solve with a "
                "longer horizon to go further"
            )
        return at

    def _births(self, times: Array) -> Array:
        arithmetic = self._series.rule.arithmetic
        values, before = arithmetic.full(times.shape, 0), arithmetic.centres(times) < 0
        values[~before] = self._series(times[~before])
        if self.problem.history:
            values[before] = self.problem.history(times[before])
        return values


def _multiplier(problem: Problem, x: Any, t: Any) -> Any:
    x, t = np.broadcast_arrays(x, t)
    value = Arithmetic.of(t).full(t.shape, problem.path(t) if problem.path else 1)
    return value * problem.factor(x, t) if problem.factor else value


def _refine(
    problem: Problem, horizon: Fraction, tolerance: float, arithmetic: Arithmetic
) -> tuple[Series, float]:
    """Solve at two orders, raising them or refining the mesh, until the two agree."""
    schedule = problem.schedule
    # An endless schedule has no jumps to keep its panels narrow, so it needs a higher order.
    per_digit = 1.0 if schedule.endless else 0.7
    size = first_size = max(10, round(per_digit * -math.log10(tolerance)) + 2)
    rules = _rules(size, arithmetic)
    masses = [age for age, _ in schedule.masses]
    ages = list(schedule.edges)
    step = mesh.common_step([*ages, *masses])
    if schedule.endless:
        weight = partial(_births_behind, problem, horizon)
        ages.append(schedule._cut_edges(weight, arithmetic, tolerance / 1000)[-1])
        step = ages[-1] if step == 0 else step
    reach = max([*ages, *masses])
    # Rounding errors add up over the generations.
    rounding = float(arithmetic.epsilon) * (64 + 4 * float(horizon / reach))
    if tolerance < 2 * rounding:
        raise ToleranceError(
            f"rounding alone comes to about {rounding:.0e}, too near the tolerance of "
            f"{tolerance:g}; ask for more digits, or a looser tolerance"
        )

    seeds = {Fraction(0), *(t for t in map(exact, problem.jumps) if 0 < t <= horizon + reach)}
    if problem.settled is not None:
        seeds.add(exact(problem.settled))
    width = _widest_panel(problem, ages, step or reach / 8, horizon, rules[1], tolerance)

    def edges(generations: int) -> list[Fraction]:
        if step:
            return mesh.periodic(seeds, width, reach, horizon)
        return mesh.echoes(seeds, ages, masses, generations, width, reach, horizon)

    knots = _time_knots(problem, edges(2), reach, rules[1], tolerance)
    if schedule.endless and knots:
        # Each shape of panel costs a row as long as the kernel, so one shape is cheapest.
        width = _halved(width, max(_narrowest({*knots, Fraction(0)}), reach / 1024))
    seeds |= knots
    error, parts = math.inf, 1
    for level in range(_REFINEMENTS):
        generations = first_size // 2 + level - 1
        coarse, fine = (
            march(problem, ages, reach, mesh.subdivided(edges(generations + n), parts), rule)
            for n, rule in enumerate(rules)
        )
        if not np.isfinite(floats(fine.values)).all():
            raise ToleranceError("the births overflow before the horizon; shorten the horizon")
        error = mesh.distance(coarse, fine) + rounding
        if error <= tolerance:
            return fine, error
        # The error falls geometrically with the order, which is cheaper to raise than the panels.
        needed = math.ceil(size * math.log(tolerance) / math.log(min(error, 0.5))) + 1
        if needed <= 1.5 * first_size:
            size, rules = needed, _rules(needed, arithmetic)
        else:
            parts *= 2
    raise ToleranceError(
        f"the error stays at {error:.0e}, above the tolerance of {tolerance:g}; declare every "
        "jump and kink, or ask for more digits or a looser tolerance"
    )


def _births_behind(problem: Problem, horizon: Fraction, ages: Array) -> Array:
    """About how large the births are that the kernel meets at each age, up to the horizon."""
    arithmetic = Arithmetic.of(ages)
    born = arithmetic.number(horizon) - ages
    past, sizes = floats(born) < 0, arithmetic.full(ages.shape, 1)
    if problem.history:
        sizes[past] = abs(problem.history(born[past])) + abs(problem.history(-ages[past]))
    return sizes


def _rules(size: int, arithmetic: Arithmetic) -> tuple[Rule, Rule]:
    return gauss(size, arithmetic), gauss(size + max(3, size // 6), arithmetic)


def _widest_panel(
    problem: Problem, ages: list[Fraction], width: Fraction, horizon: Fraction, rule: Rule,
    tolerance: float,
) -> Fraction:  # fmt: skip
    """`width`, halved until a panel resolves the kernel in age."""
    if not ages:
        return width
    t = rule.arithmetic.number(horizon * Fraction(5, 11))
    knots = mesh.resolving_knots(
        lambda x: problem.schedule(x) * _multiplier(problem, x, t), ages, rule, tolerance, "age"
    )
    return _halved(width, _narrowest({*ages, *knots})) if knots else width


def _narrowest(edges: set[Fraction]) -> Fraction:
    return min(b - a for a, b in pairwise(sorted(edges)))


def _halved(width: Fraction, at_most: Fraction) -> Fraction:
    while width > at_most:
        width /= 2
    return width


def _time_knots(
    problem: Problem, edges: list[Fraction], reach: Fraction, rule: Rule, tolerance: float
) -> set[Fraction]:
    """Extra edges where the path, the forcing or the history changes too fast for the mesh."""
    now = edges.index(Fraction(0))
    age = rule.arithmetic.number(reach * Fraction(7, 11))
    inputs: list[tuple[Callable[[Array], Any] | None, list[Fraction]]] = [
        (partial(_multiplier, problem, age), edges[now:]),
        (problem.forcing, edges[now:]),
        (problem.history, edges[: now + 1]),
    ]
    return {
        knot
        for function, span in inputs
        if function
        for knot in mesh.resolving_knots(function, span, rule, tolerance, "time")
    }


def _settling_time(problem: Problem, tolerance: float, arithmetic: Arithmetic) -> Fraction:
    """A time after which what is left of the change cannot move the limit."""
    if problem.settled is not None:
        return exact(problem.settled)
    schedule = problem.schedule
    mean = float(schedule.mean_age())
    ages = arithmetic.array(mean * share for share in (0.71, 1.0, 1.37))[:, None]
    time = max([exact(f"{mean:.2g}"), *map(exact, problem.jumps)])
    while time <= MAX_HORIZON:
        later = arithmetic.array(time * exact(n) for n in ("1", "1.13", "1.71", "3.3", "10"))
        values = _multiplier(problem, ages, later[None, :])
        left = abs(floats(values - values[:, -1:])).max() * float(schedule.total())
        if problem.forcing:
            left += abs(floats(problem.forcing(later))).max()
        if left * float(time) / mean < tolerance / 10:
            return time
        time = exact(f"{float(time) * 1.2:.2g}")
    raise ToleranceError(
        f"the kernel and forcing have not settled by the limit of t = {MAX_HORIZON}, so the limit "
        "of the births is unknown; if they settle at a known time, give it as `settled`"
    )
