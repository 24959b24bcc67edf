"""The numeric route: a population and parameter values, at which any term has a value.

Integrals are done by quadrature, and births by the renewal solver, which is handed the vital rates
and nothing else.
"""

from __future__ import annotations

import random
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from derive import model, terms
from derive.model import Regime
from derive.terms import Condition, Function, Symbol, Term
from numeric.arithmetic import FLOAT64, Array, floats
from numeric.formulas.evaluation import Curve, Evaluator
from numeric.renewal import Problem, Solution, solve
from verify.populations import Population

_ATTEMPTS = 400


class Scene:
    """`chosen` sets free symbols. `symbols` come each after those that it is measured from."""

    def __init__(
        self, population: Population, symbols: Sequence[Symbol], chosen: Mapping[str, float]
    ) -> None:
        self.population, self.symbols, self.chosen = population, symbols, dict(chosen)
        self.values: dict[str, Any] = {
            **_ages(population),
            **{n: np.float64(v) for n, v in chosen.items()},
        }
        self._evaluator = Evaluator(FLOAT64, self._curve)
        self._solutions: dict[Regime, Solution] = {}
        for symbol in symbols:
            if symbol.measure and symbol.name not in self.values:
                self.values[symbol.name] = self._measured(symbol.measure)

    def _measured(self, measure: Term) -> Any:
        key = (measure, *(self.values.get(s.name) for s in model.symbols_behind([measure])))
        if key not in self.population.measured:
            self.population.measured[key] = np.float64(self.value(measure))
        return self.population.measured[key]

    def value(self, term: Term) -> float:
        with FLOAT64.active():
            return float(self._evaluator.value(term, self.values))

    def allows(self, conditions: Sequence[Condition], chosen: Mapping[str, float]) -> bool:
        with FLOAT64.active():
            return all(self._evaluator.holds(c, {**self.values, **chosen}) for c in conditions)

    def _curve(self, function: Function) -> Curve:
        if function.outcome is None:
            return self.population.curve(function.name)
        kind, regime = function.outcome
        if regime not in self._solutions:
            horizon = (
                self.values.get(model.t.name, 0) if kind == "births" else self.value(regime.until)
            )
            self._solutions[regime] = solve(self._problem(regime), horizon)
        solution = self._solutions[regime]
        if kind == "limit":
            return Curve(lambda: solution.limit)
        edges = floats(solution._series.edges)
        return Curve(
            lambda t: solution._births(t) / self._function(regime.discount(model.t))(0 * t, t),
            list(edges[edges >= 0]),
        )

    def _function(self, term: Term) -> Any:
        def at(x: Array, t: Array) -> Array:
            value = self._evaluator.value(term, {**self.values, model.x.name: x, model.t.name: t})
            return FLOAT64.full(np.shape(t), value)

        return at

    def _problem(self, regime: Regime) -> Problem:
        """The renewal equation for the births, with any lasting growth divided out."""
        x, t, rate = model.x, model.t, regime.fertility
        path = rate.measure or rate.example
        assert path
        relative = terms.substitute(path * regime.survival(x), {model.m(x): 1, model.p(x): 1})
        history = self._function(regime.history(t) * regime.discount(t))
        with FLOAT64.active():
            jumps = self._evaluator._breaks(
                path, t.name, {n: v for n, v in self.values.items() if n != t.name}
            )
        return Problem(
            self.population.net_maternity,
            factor=self._function(relative * regime.discount(x)),
            history=lambda time: history(0 * time, time),
            jumps=[round(float(jump), 12) for jump in jumps],
            settled=self.value(regime.until),
        )


def _ages(population: Population) -> dict[str, Any]:
    ages = {
        model.alpha: population.alpha,
        model.beta: population.beta,
        model.w: population.survival.edges[-1],
    }
    return {symbol.name: np.float64(age) for symbol, age in ages.items()}


def draw(
    population: Population,
    symbols: Sequence[Symbol],
    conditions: Sequence[Condition],
    count: int,
    seed: str,
) -> Iterator[Scene]:
    """Up to `count` scenes inside the conditions, the same for the same seed."""
    generator = random.Random(seed)
    free = [s for s in symbols if not (s.definition or s.measure or s.name in _ages(population))]

    def choose() -> dict[str, float]:
        ranges = {s.name: s.typical or (0, float(population.beta)) for s in free}
        # The last digit keeps a sample off the round ages at which schedules jump.
        return {
            n: float(f"{generator.uniform(*span):.2e}".replace("e", "3e"))
            for n, span in ranges.items()
        }

    probe = Scene(population, symbols, choose())
    for _ in range(count if free else 1):
        chosen = next(
            (c for c in (choose() for _ in range(_ATTEMPTS)) if probe.allows(conditions, c)), None
        )
        if chosen is None:
            return
        yield Scene(population, symbols, chosen)
