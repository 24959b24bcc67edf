"""Hands a renewal equation to the solver as vital rates alone, and reads off what it yields."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import cache, cached_property
from typing import Any

import numpy as np

from derive import terms
from derive.calculus import ONE
from derive.model import t, x, y
from derive.renewal import Renewal
from derive.separation import separated
from derive.terms import Term, exp, integral
from numeric.arithmetic import FLOAT64, Array, exact, floats
from numeric.errors import ToleranceError
from numeric.formulas.breaks import breaks, masses
from numeric.formulas.evaluation import Curve, Evaluator, Values
from numeric.renewal import Problem, Schedule, Solution, solve
from verify.engine.populations import Population

_HORIZON, _FURTHEST = 120, 2000
_LOST = 36  # exp(−36) is lost in rounding


class Births:
    """The solution of one equation, at one set of values, on a population if it uses one."""

    def __init__(self, renewal: Renewal, population: Population | None, values: Values) -> None:
        self._renewal, self._population, self._values = renewal, population, values
        self._evaluator = Evaluator(FLOAT64, cache(self._supplied))
        # With p and m set to 1, a kernel is its multiple of the population's net maternity.
        self._relative = Evaluator(FLOAT64, lambda _: Curve(np.ones_like))

    def curve(self, kind: str) -> Curve:
        if kind == "births":
            return Curve(self._births, self._breaks)
        if kind == "limit" and not self._endless:
            return Curve(lambda: self._limit)
        if kind == "limit":
            return Curve(lambda: self._amplitude(self._growth))
        return Curve(self._transform if kind == "transform" else self._amplitude)

    def _supplied(self, function: terms.Function) -> Curve:
        if function.outcome:
            return self.curve(function.outcome[0])
        assert self._population
        return self._population.curve(function.name)

    def _value(self, term: Term, **more: Any) -> Any:
        return self._evaluator.value(term, {**self._values, **more})

    def _births(self, times: Array) -> Array:
        if (last := np.max(times, initial=0)) > self._horizon * (1 + 1e-12):
            if last > _FURTHEST:
                raise ToleranceError(f"births are followed only to t = {_FURTHEST}")
            return self._longer._births(times)
        values, past = np.empty(np.shape(times)), times < 0
        values[past] = self._value(self._renewal.history, t=times[past])
        later = times[~past]
        values[~past] = self._solution._births(later) * np.exp(self._growth * later)
        return values

    def _transform(self, p: Array) -> Any:
        """By quadrature. Where that would not end in time, the rest is as for a constant kernel."""
        head, tail, _ = _spectrum(self._renewal, self._endless)
        decay = np.min(np.real(p)) - self._growth
        if decay * self._horizon > _LOST:
            return self._at_horizon(head, p)
        if decay * _FURTHEST / 4 > _LOST and not self._endless:
            return self._longer._transform(p)
        return self._at_horizon(head, p) + self._at_horizon(tail, p)

    def _amplitude(self, p: Array | float) -> Any:
        return self._at_horizon(_spectrum(self._renewal, self._endless)[2], p)

    def _at_horizon(self, term: Term, p: Array | float) -> Any:
        return self._value(
            term, _end=self._horizon, _reach=0 if self._endless else self._reach, _s=p
        )

    @cached_property
    def _longer(self) -> Births:
        longer = Births(self._renewal, self._population, self._values)
        longer._horizon = 2 * self._horizon
        return longer

    @cached_property
    def _breaks(self) -> list[float]:
        edges = floats(self._solution._series.edges)
        return [*self._history_jumps, *edges[edges >= 0]]

    @cached_property
    def _reach(self) -> float:
        """The last age at which anyone bears a child."""
        return (
            float(self._population.beta)
            if self._population
            else self._jumps(self._renewal.kernel, x)[-1]
        )

    @cached_property
    def _growth(self) -> float:
        return float(self._value(self._renewal.growth)) if self._renewal.growth else 0.0

    @cached_property
    def _settled(self) -> float | None:
        return float(self._value(self._renewal.settled)) if self._renewal.settled else None

    @cached_property
    def _horizon(self) -> float:
        return float(np.ceil(max(_HORIZON, self._settled or 0)))

    @cached_property
    def _history_jumps(self) -> list[float]:
        return self._jumps(self._renewal.history, t)

    def _jumps(self, term: Term, variable: terms.Symbol) -> list[float]:
        found = breaks(self._relative, term, variable.name, self._values)
        return sorted(set(map(_snapped, found)))

    @cached_property
    def _endless(self) -> bool:
        far = np.float64(1000)
        return not self._population and bool(self._value(self._renewal.kernel, x=far, t=far / 99))

    @cached_property
    def _solution(self) -> Solution:
        return solve(self._problem, self._horizon)

    @cached_property
    def _limit(self) -> Any:
        return solve(self._problem, self._problem.settled or 0).limit

    @cached_property
    def _problem(self) -> Problem:
        """The equation for the births with any lasting growth divided out."""
        renewal, growth = self._renewal, self._growth
        parts = separated(renewal.kernel, x, [t], lambda k: self._relative.opened(k, self._values))
        first, *others = [
            (self._schedule(age), self._of_time(time, self._relative))
            for age, time in parts or [(ONE, ONE)]
        ]

        def factor(ages: Array, times: Array) -> Any:
            return self._relative.value(renewal.kernel, {**self._values, "x": ages, "t": times})

        def discounted(term: Term) -> Callable[[Array], Any]:
            function = self._of_time(term, self._evaluator)
            return lambda times: function(times) * np.exp(-growth * times)

        problem = Problem(
            first[0],
            path=first[1],
            also=others,
            factor=None if parts else factor,
            jumps=self._jumps(renewal.kernel + (renewal.parents or 0) + (renewal.forcing or 0), t),
            settled=None if self._settled is None else _snapped(self._settled),
        )
        if self._endless or renewal.parents or renewal.forcing or self._history_jumps:
            forcing = discounted(renewal.from_parents(t))
            last = self._horizon if self._endless else self._reach
            return replace(
                problem,
                forcing=_until(np.inf if renewal.forcing or self._endless else last, forcing),
                settled=None if self._settled is None else max(np.ceil(self._settled), last),
            )
        return replace(problem, history=discounted(renewal.history))

    def _of_time(self, term: Term, evaluator: Evaluator) -> Callable[[Array], Array]:
        return lambda times: FLOAT64.full(
            np.shape(times), evaluator.value(term, {**self._values, t.name: times})
        )

    def _schedule(self, age: Term) -> Schedule:
        """The function of age `age`, discounted, on the ages at which the kernel jumps."""

        def at(ages: Any, evaluator: Evaluator = self._relative) -> Any:
            value = evaluator.value(age, {**self._values, x.name: ages})
            return value * np.exp(-self._growth * ages)

        if self._population:
            base = self._population.net_maternity
            points = {point: float(mass) * at(float(point)) for point, mass in base.masses}
            density = (lambda ages: base(ages) * at(ages)) if base.density else None
            return Schedule(base.edges, density, _exact(points))
        impulses = list(masses(self._relative, age, x.name, self._values))
        if impulses:
            points = {}
            for call, point, mass in impulses:
                weight = at(point, replace(self._relative, fixed=(call, mass)))
                key = exact(_snapped(point))
                points[key] = points.get(key, 0) + weight
            return Schedule((), None, _exact(points))
        edges = [0, self._horizon + 1] if self._endless else self._jumps(self._renewal.kernel, x)
        return Schedule.from_function(at, edges)


@cache
def _spectrum(renewal: Renewal, endless: bool) -> tuple[Term, Term, Term]:
    """The transform at s up to the end of the solution, the rest of it, and the amplitude.

    The last two come from starting the equation afresh at that time, when it has settled.
    """
    s, end, reach = (terms.Symbol(name) for name in ("_s", "_end", "_reach"))
    last, final = terms.oo if endless else reach + 1, renewal.at(y, end)
    owed = integral(exp(s * (x - y)) * final, y, x, last)
    forcing = exp(-s * end) * integral(renewal.B(end - x) * owed, x, 0, last)
    return (
        integral(exp(-s * t) * renewal.B(t), t, 0, end),
        forcing / (1 - integral(exp(-s * y) * final, y, 0, last)),
        forcing / integral(y * exp(-s * y) * final, y, 0, last),
    )


def _until(end: float, function: Callable[[Array], Array]) -> Callable[[Array], Array]:
    """A function that is known to be zero from `end`, where it need not be worked out."""

    def early(times: Array) -> Array:
        values, before = np.zeros(np.shape(times)), times < end
        if before.any():
            values[before] = function(times[before])
        return values

    return early


def _snapped(point: Any) -> float:
    """Without the rounding error that would make two points of one."""
    short = round(float(point), 9)
    return short if abs(short - point) < 1e-13 else float(f"{point:.15g}")


def _exact(masses: dict[Fraction, Any]) -> tuple[tuple[Fraction, Fraction], ...]:
    return tuple(sorted((age, exact(float(mass))) for age, mass in masses.items()))
