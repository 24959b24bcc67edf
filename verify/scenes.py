"""The numeric route: parameter values, and any population, at which terms have values.

Integrals are done by quadrature, and births by the renewal solver.
"""

from __future__ import annotations

import math
import random
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, lru_cache
from typing import Any

import numpy as np

from derive import model
from derive.renewal import Renewal
from derive.terms import Cases, Condition, Function, Operation, Symbol, Term
from numeric.arithmetic import FLOAT64
from numeric.formulas.evaluation import Curve, Evaluator
from verify.births import Births
from verify.populations import Population

_ATTEMPTS = 400


class Scene:
    """`chosen` sets free symbols. `symbols` come each after those that it is measured from."""

    def __init__(
        self, population: Population | None, symbols: Sequence[Symbol], chosen: Mapping[str, float]
    ) -> None:
        self.population, self.symbols, self.chosen = population, symbols, dict(chosen)
        self.name = population.name if population else "sampled values"
        self.values: dict[str, Any] = {
            **_ages(population),
            **{n: np.float64(v) for n, v in chosen.items()},
        }
        self._evaluator = Evaluator(FLOAT64, cache(self._curve), shared=_memory(population))
        for symbol in symbols:
            if symbol.measure and symbol.name not in self.values:
                self.values[symbol.name] = np.asarray(self.value(symbol.measure))[()]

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


def _ages(population: Population | None) -> dict[str, Any]:
    if population is None:
        return {}
    ages = {
        model.alpha: population.alpha,
        model.beta: population.beta,
        model.w: population.survival.edges[-1],
    }
    return {symbol.name: np.float64(age) for symbol, age in ages.items()}


def draw(
    population: Population | None,
    symbols: Sequence[Symbol],
    conditions: Sequence[Condition],
    count: int,
    seed: str,
) -> Iterator[Scene]:
    """Up to `count` scenes inside the conditions, the same for the same seed.

    Each letter has its own stream of values, so that claims about one model share its solutions.
    """
    free = [s for s in symbols if not (s.definition or s.measure or s.name in _ages(population))]
    behind = {id(c): model.symbols_behind([c.upper - c.lower]) for c in conditions}
    tested = [s for s in symbols if any(s in letters for letters in behind.values())]
    for sample in range(count if free else 1):
        streams = {s: random.Random(f"{seed} {sample} {s.name}") for s in free}
        chosen: dict[str, float] = {}
        again = free
        for attempt in range(_ATTEMPTS):
            chosen |= {s.name: _pick(s, streams[s], population) for s in again}
            breached = Scene(population, tested, chosen).breaches(conditions)
            again = [s for s in free if any(s in behind[id(c)] for c in breached)]
            if not again:
                break
            if model.t in again and attempt % 40 < 39:  # another time needs no new solution
                again = [s for s in again if s == model.t]
        if breached:
            return
        yield Scene(population, symbols, chosen)


def _pick(symbol: Symbol, stream: random.Random, population: Population | None) -> float:
    low, high = symbol.typical or (0, float(population.beta) if population else 50)
    if symbol.whole:
        return stream.randint(int(low), int(high))
    # The last digit keeps a sample off the round ages at which schedules jump.
    return float(f"{stream.uniform(low, high):.2e}".replace("e", "3e"))
