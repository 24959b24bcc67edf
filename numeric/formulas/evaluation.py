"""Evaluates a term as it is written, over arrays, in either arithmetic. No algebra is involved."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

import numpy as np

from derive import terms
from derive.terms import Call, Condition, Function, Integral, Operation, Symbol, Term
from numeric.arithmetic import Arithmetic, floats
from numeric.errors import ToleranceError
from numeric.legendre import integrate
from numeric.roots import secant

OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv,
    "^": operator.pow, "neg": operator.neg, "exp": np.exp, "ln": np.log,
}  # fmt: skip
Values = Mapping[str, Any]


@dataclass(frozen=True)
class Curve:
    """A concrete function, with the points where it is not smooth, and its point masses."""

    at: Callable[..., Any]
    breaks: Sequence[Any] = ()
    masses: Sequence[tuple[Any, Any]] = ()


@dataclass(frozen=True)
class Evaluator:
    """`curve` supplies each function that has no formula of its own."""

    arithmetic: Arithmetic
    curve: Callable[[Function], Curve]
    fixed: tuple[Call, Any] | None = None

    def value(self, term: Term, values: Values) -> Any:
        match term:
            case Symbol(name):
                if name not in values and term.definition:
                    return self.value(term.definition, values)
                return values[name]
            case terms.Number(value):
                return self.arithmetic.number(value)
            case Operation("^", (base, terms.Number(power))) if (
                power.denominator == 1 and 0 < power < 9
            ):
                # A power of a ball that contains zero is undefined; a product is not.
                return reduce(operator.mul, [self.value(base, values)] * int(power))
            case Operation("*", (left, right)) if not self.arithmetic.bits:
                # Where fertility is zero the other factor, a ratio of survivors say, may be 0/0.
                first, last = self.value(left, values), self.value(right, values)
                return (
                    np.where(last == 0, 0, first * last)
                    if isinstance(right, Call)
                    else first * last
                )
            case Operation(name, arguments):
                return OPERATIONS[name](*(self.value(part, values) for part in arguments))
            case terms.Figure(name):
                return values[name]
            case Call(function, arguments):
                if self.fixed and term == self.fixed[0]:
                    return self.fixed[1]
                if body := _body(function):
                    return self.value(term.filled(body), values)
                return self.curve(function).at(
                    *(np.asarray(self.value(a, values)) for a in arguments)
                )
            case terms.Cases(branches):
                result = self.arithmetic.number(0) / self.arithmetic.number(0)
                for formula, conditions in reversed(branches):
                    chosen = reduce(operator.and_, (self.holds(c, values) for c in conditions))
                    if np.any(chosen):
                        result = np.where(chosen, self.value(formula, values), result)[()]
                return result
            case Integral():
                return self._integral(term, values)
            case terms.Root(body, variable):
                return secant(
                    lambda s: np.log(self.value(body, {**values, variable.name: s})),
                    self.arithmetic.number(0),
                    self.arithmetic.number("0.01"),
                    self.arithmetic,
                )
        raise ToleranceError("infinity has no value outside a limit of integration")

    def holds(self, condition: Condition, values: Values) -> Any:
        gap = np.asarray(self.value(condition.upper - condition.lower, values))
        # Phrased so that a ball which contains zero counts as zero.
        return np.asarray(gap > 0) if condition.strict else ~np.asarray(gap < 0)

    def _integral(self, term: Integral, values: Values) -> Any:
        name = term.variable.name
        used = [values[s.name] for s in terms.free_symbols(term) if s.name in values]
        shape = np.broadcast_shapes(*map(np.shape, used))
        inner = {k: np.asarray(v)[..., None] if np.ndim(v) else v for k, v in values.items()}
        breaks = [self.arithmetic.full(shape, b) for b in self._breaks(term.body, name, values)]
        lower = self.arithmetic.full(shape, self.value(term.lower, values))
        if term.upper != terms.oo:
            upper = self.arithmetic.full(shape, self.value(term.upper, values))
        elif breaks:
            upper = np.maximum(lower, np.max(breaks, axis=0))
            beyond = {**inner, name: np.asarray(upper)[..., None] + 1}
            if np.any(floats(self.value(term.body, beyond))):
                raise ToleranceError("an integral to infinity has no last point")
        else:
            raise ToleranceError("an integral to infinity has no last point")
        lower, upper = map(self.arithmetic.centres, (lower, upper))
        low, high = np.minimum(lower, upper), np.maximum(lower, upper)
        inside = [
            np.minimum(np.maximum(b, low), high) for b in map(self.arithmetic.centres, breaks)
        ]
        cuts = np.sort(np.stack([low, high, *inside], axis=-1), axis=-1)
        distinct = np.asarray(floats(np.diff(cuts)).reshape(-1, cuts.shape[-1] - 1).any(axis=0))
        distinct[0] = True
        cuts = cuts[..., np.append(True, distinct)]
        total = integrate(
            lambda x: self.value(term.body, {**inner, name: x}), cuts, self.arithmetic
        )
        for call in {c for c in _primitive_calls(term.body) if c.arguments == (term.variable,)}:
            for age, mass in self.curve(call.function).masses:
                here = {**values, name: age}
                jump = [
                    replace(self, fixed=(call, v)).value(term.body, here) for v in (mass, 0 * mass)
                ]
                total = total + np.where((low < age) & (age < high), jump[0] - jump[1], 0)
        return np.where(upper < lower, -total, total)[()]

    def _breaks(self, term: Term, name: str, values: Values) -> list[Any]:
        """The values of the variable `name` at which `term` may not be smooth."""

        def where(line: Term, levels: Sequence[Any]) -> list[Any]:
            used = {symbol.name for symbol in terms.free_symbols(line)}
            if name not in used or not all(
                s.name in values or s.name == name or s.definition for s in terms.free_symbols(line)
            ):
                return []
            start, end = (
                self.value(line, {**values, name: self.arithmetic.number(n)}) for n in (0, 1)
            )
            return [(level - start) / (end - start) for level in levels]

        if isinstance(term, Call):
            if body := _body(term.function):
                return self._breaks(term.filled(body), name, values)
            return (
                where(term.arguments[0], self.curve(term.function).breaks) if term.arguments else []
            )
        if isinstance(term, Integral):
            others = {k: v for k, v in values.items() if k not in (name, term.variable.name)}
            levels = self._breaks(term.body, term.variable.name, others)
            found = where(term.lower, levels) + where(term.upper, levels)
            if term.variable.name != name:
                found += self._breaks(term.body, name, others)
            return found
        found = [b for part in terms.parts(term) for b in self._breaks(part, name, values)]
        if isinstance(term, terms.Cases):
            for _, conditions in term.branches:
                found += [b for c in conditions for b in where(c.upper - c.lower, [0])]
        return found


def _body(function: Function) -> Term | None:
    return function.definition or function.measure or function.example


def _primitive_calls(term: Term) -> list[Call]:
    """Calls to supplied functions, outside any inner integral."""
    if isinstance(term, Call):
        body = _body(term.function)
        return _primitive_calls(term.filled(body)) if body else [term]
    if isinstance(term, Integral):
        return []
    return [call for part in terms.parts(term) for call in _primitive_calls(part)]
