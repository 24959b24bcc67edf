"""Proves in ball arithmetic that two terms differ. False means only that there is no proof."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from fractions import Fraction
from functools import cache, partial, reduce
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from derive import model, terms
from derive.calculus import ZERO
from derive.model import t, x
from derive.renewal import Renewal
from derive.terms import Call, Function, Number, Operation, Symbol, Term
from numeric.arithmetic import working_precision
from numeric.formulas.enclosing import FINE, Enclosure, NoEnclosure
from numeric.formulas.operations import Ball
from numeric.schedules import Schedule

if TYPE_CHECKING:
    from verify.papers.evaluating import SamplePoint
    from verify.papers.populations import Population

_BITS = 192
_TOLERANCES = (2.0**-16, FINE)  # Most gaps are wide, and a rough integral is cheaper.
_MOST_BOXES = 64


def apart(first: Term, second: Term, at: SamplePoint | Mapping[str, complex]) -> bool:
    """Whether the two differ for certain, at a sample point or at these values."""
    return _certain(second - first, at, lambda gap: not gap.contains(0))


def below(first: Term, second: Term, at: SamplePoint | Mapping[str, complex]) -> bool:
    """Whether first < second for certain, wherever in its range each figure of a table lies."""
    return _certain(second - first, at, lambda gap: gap.imag.contains(0) and gap.real > 0)


def _certain(
    gap: Term, at: SamplePoint | Mapping[str, complex], shows: Callable[[Ball], bool]
) -> bool:
    """A figure that is used twice widens a ball needlessly, so its range may have to be halved."""

    def radius(ranges: Mapping[str, tuple[float, float]]) -> float:
        value = _enclosure(at, ranges).value(gap)
        return float(value.rad()) if value.is_finite() else np.inf

    boxes: list[dict[str, tuple[float, float]]] = [{}]
    with working_precision(_BITS), suppress(NoEnclosure):
        for _ in range(_MOST_BOXES):
            enclosure = _enclosure(at, boxes.pop())
            for tolerance in _TOLERANCES:
                value = enclosure.value(gap, tolerance)
                if shown := value.is_finite() and shows(value):
                    break
                if value.is_finite() and not value.contains(0):
                    return False
            if not shown:
                if not (ranges := enclosure.ranges):
                    return False
                splits = (
                    [{**ranges, name: half} for half in pairwise((low, (low + high) / 2, high))]
                    for name, (low, high) in ranges.items()
                )
                boxes += min(splits, key=lambda halves: sum(map(radius, halves)))
            if not boxes:
                return True
    return False


def _enclosure(
    at: SamplePoint | Mapping[str, complex], ranges: Mapping[str, tuple[float, float]]
) -> Enclosure:
    """What a sample point has measured in float64, such as r, is measured again with its error."""
    if isinstance(at, Mapping):
        return Enclosure(at, ranges=ranges)
    measures = {s.name: s.measure for s in at.symbols if s.measure and s.name not in at.chosen}
    return Enclosure(at.values, measures=measures, formula=cache(partial(_formula, at.population)))


def _formula(population: Population | None, function: Function) -> Term | None:
    if function.outcome:
        kind, renewal = function.outcome
        return _births(renewal) if kind == "births" else None
    if population and function is model.p:
        return _written(population.survival)
    if population and function is model.m and (net := _written(population.net_maternity)):
        edges = population.net_maternity.edges
        outside = ((ZERO, x < Number(edges[0])), (ZERO, x >= Number(edges[-1])))
        return terms.cases(*outside, (net / model.p(x), ()))
    return None


def _births(renewal: Renewal) -> Term:
    """The renewal equation itself, which goes back a generation at a time to the history."""
    later = renewal.by_time_of_birth(t)
    if (impulse := _impulse(renewal.kernel)) and not (renewal.parents or renewal.forcing):
        weight, age = impulse
        later = renewal.B(t - age) * terms.substitute(weight, {x: age})
    return terms.cases((renewal.history, t < 0), (later, ()))


def _impulse(kernel: Term) -> tuple[Term, Term] | None:
    """The weight and the age, if the kernel is weight · δ(x − age)."""
    match kernel:
        case Call(model.delta, (Operation("-", (model.x, Symbol() as age)),)):
            return terms.lift(1), age
        case Operation("*", (left, right)) if found := _impulse(right):
            return left * found[0], found[1]
    return None


def _written(schedule: Schedule) -> Term | None:
    """A schedule as a term in x, if its pieces are polynomials or it has one analytic formula."""
    if schedule.masses or schedule.endless or not schedule.density:
        return None
    edges = [*map(Number, schedule.edges)]
    if schedule.polynomials:
        starts = zip(schedule.polynomials, edges[:-1], strict=True)
        pieces = [_polynomial(coefficients, x - start) for coefficients, start in starts]
    else:
        try:
            pieces = [schedule.density(_Traced(x)).term] * (len(edges) - 1)  # type: ignore[arg-type]
        except TypeError:
            return None
    branches = zip([ZERO, *pieces], (x < edge for edge in edges), strict=True)
    return terms.cases(*branches, (ZERO, ()))


def _polynomial(coefficients: tuple[Fraction, ...], variable: Term) -> Term:
    highest_first: list[Term] = [*map(Number, reversed(coefficients))]
    return reduce(lambda total, coefficient: total * variable + coefficient, highest_first)


class _Traced(np.lib.mixins.NDArrayOperatorsMixin):
    """Passed to a function of arrays, it records the formula.

    Anything but these analytic operations raises TypeError.
    """

    OPERATORS: Mapping[np.ufunc, str] = {
        np.add: "+", np.subtract: "-", np.multiply: "*", np.divide: "/", np.power: "^",
        np.negative: "neg", np.exp: "exp",
    }  # fmt: skip

    def __init__(self, term: Term) -> None:
        self.term = term

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        if ufunc not in self.OPERATORS or method != "__call__" or options:
            return NotImplemented
        parts = (v.term if isinstance(v, _Traced) else Number(Fraction(v)) for v in inputs)
        return _Traced(terms.apply(self.OPERATORS[ufunc], *parts))

    def __array__(self, *_: Any, **__: Any) -> Any:
        raise TypeError("a formula has no values")
