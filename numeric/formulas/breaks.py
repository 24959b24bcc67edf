"""Where a term is not smooth in one of its variables, and where it has point masses."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from derive import terms
from derive.terms import Call, Function, Integral, Symbol, Term
from numeric.arithmetic import Array, floats
from numeric.formulas.interface import Evaluates, Values


class _Feature(NamedTuple):
    """A `line` in the variable, which matters where it meets the function's breaks, or else zero.

    `hidden` are the variables of the integrals around it. `call` is set if its point masses count.
    """

    line: Term
    hidden: tuple[str, ...]
    function: Function | None = None
    call: Call | None = None


def breaks(
    evaluator: Evaluates, term: Term, name: str, values: Values, shape: tuple[int, ...] = ()
) -> Array:
    """Where in the variable `name` the term may not be smooth: rows of the values' shape."""
    arithmetic = evaluator.arithmetic
    found = [arithmetic.full((0, *shape), 0)]
    for line, hidden, function, _ in _features(evaluator, term, name, values):
        levels = np.asarray(evaluator.curve_of(function).breaks if function else [0])
        if len(levels) and (straight := _line(evaluator, line, name, _outside(values, hidden))):
            points = (levels.reshape(-1, *[1] * len(shape)) - straight[0]) / straight[1]
            found.append(arithmetic.full((len(levels), *shape), points))
    return np.concatenate(found)


def corners(evaluator: Evaluates, term: Term, name: str, values: Values) -> Iterator[Any]:
    """Those of the breaks at which one of the term's own cases ends."""
    for line, hidden, function, _ in _features(evaluator, term, name, values):
        if not function and (straight := _line(evaluator, line, name, _outside(values, hidden))):
            yield -straight[0] / straight[1]


def masses(
    evaluator: Evaluates, term: Term, name: str, values: Values
) -> Iterator[tuple[Call, Any, Any]]:
    """Each call in `term` that has a point mass, where in `name` it lies, and its weight."""
    for line, _, _, call in _features(evaluator, term, name, values):
        found = evaluator.curve_of(call.function).masses if call else ()
        if call and found and (straight := _line(evaluator, line, name, values)):
            for age, mass in found:
                yield call, (age - straight[0]) / straight[1], mass / abs(straight[1])


def _outside(values: Values, hidden: tuple[str, ...]) -> Values:
    return {k: v for k, v in values.items() if k not in hidden} if hidden else values


def _line(evaluator: Evaluates, term: Term, name: str, values: Values) -> tuple[Any, Any] | None:
    """The intercept and slope of a term that is linear in `name`, if it can be had."""
    if type(term) is Symbol and term.name == name:
        return evaluator.arithmetic.number(0), evaluator.arithmetic.number(1)
    for symbol in terms.free_symbols(term):
        if not (symbol.name in values or symbol.name == name or symbol.definition):
            return None
    start = evaluator.value(term, {**values, name: evaluator.arithmetic.number(0)})
    slope = evaluator.value(term, {**values, name: evaluator.arithmetic.number(1)}) - start
    return (start, slope) if np.count_nonzero(steep := floats(slope)) == steep.size else None


def _features(evaluator: Evaluates, term: Term, name: str, values: Values) -> list[_Feature]:
    key = "features", name, evaluator.counts(term, values)
    return terms.kept(term, key, lambda: _search(evaluator, term, Symbol(name), values))


def _search(evaluator: Evaluates, term: Term, variable: Symbol, values: Values) -> list[_Feature]:
    def search(part: Term, hidden: tuple[str, ...]) -> Iterator[_Feature]:
        if variable not in terms.free_symbols(part):
            return
        if isinstance(part, Call) and part.function.body is None:
            outermost = not hidden and not part.function.outcome
            yield _Feature(part.arguments[0], hidden, part.function, part if outermost else None)
        elif isinstance(part, Integral):
            for end in (part.lower, part.upper):
                if end != terms.oo:
                    yield from search(part.at(end), (*hidden, ""))
            if part.variable != variable:
                yield from search(part.body, (*hidden, part.variable.name))
        elif isinstance(part, Call | terms.Binder):
            if opened := evaluator.opened(part, values):
                yield from search(opened, hidden)
        else:
            for inner in terms.parts(part):
                yield from search(inner, hidden)
            for _, conditions in part.branches if isinstance(part, terms.Cases) else ():
                yield from (_Feature(c.upper - c.lower, hidden) for c in conditions)

    return [f for f in dict.fromkeys(search(term, ())) if variable in terms.free_symbols(f.line)]
