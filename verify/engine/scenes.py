"""The numeric route: parameter values, and any population, at which terms have values.

Integrals are done by quadrature, and births by the renewal solver.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from typing import Any

import numpy as np

from derive import model
from derive.renewal import Renewal
from derive.terms import Cases, Condition, Function, Operation, Symbol, Term
from numeric.arithmetic import FLOAT64
from numeric.formulas.breaks import corners
from numeric.formulas.evaluation import Curve, Evaluator
from verify.engine.births import Births
from verify.engine.populations import Population


class Scene:
    """`chosen` sets free symbols. `symbols` come each after those that it is measured from."""

    def __init__(
        self, population: Population | None, symbols: Sequence[Symbol], chosen: Mapping[str, float]
    ) -> None:
        self.population, self.symbols, self.chosen = population, symbols, dict(chosen)
        self.name = population.name if population else "sampled values"
        self.values: dict[str, Any] = {
            **ages(population),
            **{n: np.float64(v) for n, v in chosen.items()},
        }
        self._evaluator = Evaluator(FLOAT64, cache(self._curve), shared=_memory(population))
        for symbol in symbols:
            if symbol.measure and symbol.name not in self.values:
                self.values[symbol.name] = np.asarray(self.value(symbol.measure))[()]

    def but(self, name: str, value: float) -> Scene:
        """The same, with one letter changed."""
        return Scene(self.population, self.symbols, {**self.chosen, name: value})

    def value(self, term: Term) -> Any:
        """A float, or a complex number."""
        with FLOAT64.active():
            return np.asarray(self._evaluator.value(term, self.values)).item()

    def magnitude(self, term: Term) -> float:
        """How large a sum would be if nothing in it cancelled."""
        while opened := self._evaluator.opened(term, self.values):
            term = opened
        return self._uncancelled(term)

    def _uncancelled(self, term: Term) -> float:
        match term:
            case Operation("+" | "-" | "neg", parts):
                return sum(map(self._uncancelled, parts))
            case Operation("*", parts):
                return math.prod(map(self._uncancelled, parts))
            case Operation("/", (top, bottom)):
                return self._uncancelled(top) / float(abs(self.value(bottom)))
            case Cases(branches):
                taken = (value for value, conditions in branches if not self.breaches(conditions))
                return self._uncancelled(next(taken, branches[0][0]))
        return float(abs(self.value(term)))

    def breaches(self, conditions: Sequence[Condition]) -> list[Condition]:
        with FLOAT64.active():
            return [c for c in conditions if not self._evaluator.holds(c, self.values)]

    def corners(self, term: Term, letter: Symbol) -> list[float]:
        """The values of one letter at which the term passes from one case to another."""
        with FLOAT64.active():
            return list(corners(self._evaluator, term, letter.name, self.values))

    def _curve(self, function: Function) -> Curve:
        if function.outcome is None:
            assert self.population
            return self.population.curve(function.name)
        kind, renewal = function.outcome
        names, populated = _needs(renewal)
        values = tuple((name, self.values[name]) for name in names if name in self.values)
        return _births(renewal, self.population if populated else None, values).curve(kind)


@lru_cache(maxsize=32)
def _memory(population: Population | None) -> dict[Any, Any]:
    return {}


@cache
def _needs(renewal: Renewal) -> tuple[list[str], bool]:
    letters = [s for s in model.symbols_behind([renewal.stated]) if not s.definition]
    return [s.name for s in letters], model.needs_population([renewal.stated])


@lru_cache(maxsize=128)
def _births(
    renewal: Renewal, population: Population | None, values: tuple[tuple[str, Any], ...]
) -> Births:
    return Births(renewal, population, dict(values))


def ages(population: Population | None) -> dict[str, Any]:
    """The letters that a population fixes outright."""
    if population is None:
        return {}
    fixed = {
        model.alpha: population.alpha,
        model.beta: population.beta,
        model.w: population.survival.edges[-1],
    }
    return {symbol.name: np.float64(age) for symbol, age in fixed.items()}
