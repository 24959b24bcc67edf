"""Evaluates a term as it is written, over arrays, in either arithmetic. No algebra is involved."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from itertools import count, islice
from typing import Any, TypeVar

import numpy as np

from derive import calculus, model, terms
from derive.terms import Call, Condition, Function, Integral, Operation, Symbol, Term
from numeric.arithmetic import Arithmetic, Array, floats
from numeric.errors import ToleranceError
from numeric.formulas import limits
from numeric.legendre import integrate
from numeric.roots import secant


def _gamma(value: Any) -> Any:
    if np.asarray(value).dtype == object:
        return np.frompyfunc(lambda ball: ball.gamma(), 1, 1)(value)
    return np.vectorize(math.gamma, otypes=[float])(value)[()]


OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv,
    "^": operator.pow, "neg": operator.neg, "abs": abs, "exp": np.exp, "ln": np.log,
    "sqrt": np.sqrt, "sin": np.sin, "cos": np.cos, "tan": np.tan, "sinh": np.sinh,
    "cosh": np.cosh, "tanh": np.tanh, "sech": lambda u: 1 / np.cosh(u), "Re": np.real,
    "Im": np.imag, "floor": np.floor,
    "conj": np.conj, "Gamma": _gamma, "factorial": lambda n: _gamma(n + 1),
}  # fmt: skip
Values = Mapping[str, Any]
_T = TypeVar("_T")
_Feature = tuple[tuple[Function | None, Term, tuple[str, ...]], Call | None]
"""A line in the variable, which meets a function's breaks or else zero, and the variables of the
integrals around it. Then the call itself, if its point masses count."""
_BLOCK = 1024  # integrals at a time, which bounds the memory of nested ones
_MOST_TERMS = 5000
_MOST_REMEMBERED = 16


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
    _done: dict[Any, Any] = field(default_factory=dict, init=False, repr=False)

    def value(self, term: Term, values: Values) -> Any:
        # The commonest kinds come first, and without `match`, which is slow on them.
        if type(term) is Operation:
            return self._operation(term, values)
        if type(term) is Symbol:
            if term.name not in values and term.definition:
                return self.value(term.definition, values)
            return values[term.name]
        if type(term) is terms.Number:
            return self.arithmetic.number(term.value) if self.arithmetic.bits else _float(term)
        match term:
            case Call():
                return self._call(term, values)
            case terms.Figure(name):
                return values[name]
            case terms.Constant("pi"):
                one = self.arithmetic.number(1)
                return one.pi() if self.arithmetic.bits else one * np.pi
            case terms.Constant() if not self.arithmetic.bits:
                return np.complex128(1j)
            case terms.Cases(branches):
                result = self.arithmetic.number(0) / self.arithmetic.number(0)
                for formula, chosen in self._branches(branches, values):
                    result = np.where(chosen, self.value(formula, values), result)[()]
                return result
            case Integral():
                return self._once(term, [], values, lambda: self._integral(term, values))
            case terms.Sum() | terms.Product():
                return self._series(term, values)
            case terms.Derivative() | terms.Bracket():
                return self.value(self.opened(term, values) or term, values)
            case terms.Limit(body, variable, at, side):
                return limits.limit(
                    lambda v: self.value(body, {**values, variable.name: v}),
                    None if at == terms.oo else self.value(at, values),
                    side,
                    self.arithmetic,
                )
            case terms.Root(body, variable, near):
                first = self.value(near, values) if near else self.arithmetic.number(0)
                return secant(
                    lambda s: np.log(self.value(body, {**values, variable.name: s})),
                    first,
                    first + self.arithmetic.number("0.01"),
                    self.arithmetic,
                )
        raise ToleranceError(f"{type(term).__name__} has no value in this place or precision")

    def holds(self, condition: Condition, values: Values) -> Any:
        gap = np.asarray(self.value(condition.upper, values) - self.value(condition.lower, values))
        # Phrased so that a ball which contains zero counts as zero.
        return np.asarray(gap > 0) if condition.strict else ~np.asarray(gap < 0)

    def opened(self, term: Term, values: Values) -> Term | None:
        """What a defined function, a derivative, a bracket or a finite sum stands for."""
        match term:
            case Call(function) if not function.recurrence:
                return term.body
            case terms.Derivative(order=order):
                times = self._whole(order, values)
                return _kept(term, times, lambda: calculus.carried_out(term, times))
            case terms.Bracket(lower=lower, upper=upper):
                return _kept(term, None, lambda: term.at(upper) - term.at(lower))
            case terms.Sum() | terms.Product() if term.upper != terms.oo:
                (join, start), indices = _joining(term), tuple(self._indices(term, values))
                parts = map(term.at, indices)
                return _kept(term, indices, lambda: reduce(join, parts, terms.lift(start)))
        return None

    def breaks(self, term: Term, name: str, values: Values, shape: tuple[int, ...] = ()) -> Array:
        """Where in the variable `name` the term may not be smooth: rows of the values' shape."""
        found = [self.arithmetic.full((0, *shape), 0)]
        for (function, line, hidden), _ in self._features(term, name, values):
            levels = np.asarray(self._curve(function).breaks if function else [0])
            known = {k: v for k, v in values.items() if k not in hidden} if hidden else values
            if len(levels) and (straight := self._line(line, name, known)):
                points = (levels.reshape(-1, *[1] * len(shape)) - straight[0]) / straight[1]
                found.append(self.arithmetic.full((len(levels), *shape), points))
        return np.concatenate(found)

    def masses(self, term: Term, name: str, values: Values) -> Iterator[tuple[Call, Any, Any]]:
        """Each call in `term` that has a point mass, where in `name` it lies, and its weight."""
        for _, call in self._features(term, name, values):
            masses = self._curve(call.function).masses if call else ()
            if call and masses and (line := self._line(call.arguments[0], name, values)):
                for age, mass in masses:
                    yield call, (age - line[0]) / line[1], mass / abs(line[1])

    def _operation(self, term: Operation, values: Values) -> Any:
        name, right = term.operator, term.arguments[-1]
        first = self.value(term.arguments[0], values)
        if len(term.arguments) == 1:
            return OPERATIONS[name](first)
        if name == "^" and isinstance(right, terms.Number) and right.value in range(1, 9):
            # A power of a ball that contains zero is undefined; a product is not.
            return reduce(operator.mul, [first] * int(right.value))
        last = self.value(right, values)
        result = OPERATIONS[name](first, last)
        if name == "*" and not self.arithmetic.bits and right.has_call and _undefined(result):
            # Where fertility is zero the other factor, a ratio of survivors say, may be 0/0.
            return np.where(last == 0, 0, result)[()]
        return result

    def _curve(self, function: Function) -> Curve:
        if function is model.delta:
            zero, one = self.arithmetic.array([0, 1])
            return Curve(lambda u: 0 * u, [zero], [(zero, one)])
        return self.curve(function)

    def _branches(
        self, branches: Sequence[tuple[Term, tuple[Condition, ...]]], values: Values
    ) -> list[tuple[Term, Any]]:
        """The branches that some point takes, last first. The rest may have no value."""
        taken, left = [], np.array(True)
        for formula, conditions in branches:
            chosen = reduce(operator.and_, (self.holds(c, values) for c in conditions), left)
            if np.any(chosen):
                taken.append((formula, chosen))
                left = left & ~chosen
        return taken[::-1]

    def _call(self, call: Call, values: Values) -> Any:
        function = call.function
        if self.fixed and call == self.fixed[0]:
            return self.fixed[1]
        if function.body is None:
            arguments = [np.asarray(self.value(part, values)) for part in call.arguments]
            return self._once(function, arguments, {}, lambda: self._curve(function).at(*arguments))
        body = function.body
        if not (function.recurrence or isinstance(body, Integral | terms.Derivative)):
            return self.value(call.body or body, values)
        given = [self.value(part, values) for part in call.arguments]
        if any(map(np.ndim, given)) and not function.recurrence:
            return self.value(call.body or body, values)
        named = {**values, **{s.name: v for s, v in zip(function.parameters, given, strict=True)}}
        return self._once(body, [], named, lambda: self.value(body, named))

    def _once(
        self, what: Term | Function, given: list[Any], values: Values, work: Callable[[], Any]
    ) -> Any:
        """`work`, remembered: a recurrence branches, and a transform is used many times over."""
        inputs = given if isinstance(what, Function) else [values.get(n, 0) for n in _inputs(what)]
        if any(np.size(value) > _MOST_REMEMBERED for value in inputs):
            return work()
        key = (id(what), *map(_key, inputs))
        if key not in self._done:
            self._done[key] = what, work()
        return self._done[key][1]

    def _whole(self, term: Term, values: Values) -> int:
        numbers = set(np.ravel(floats(self.value(term, values))))
        if len(numbers) > 1 or not (number := numbers.pop()).is_integer():
            raise ToleranceError("a count or an order must be one whole number")
        if abs(number) > _MOST_TERMS:
            raise ToleranceError(f"a count or an order is past the limit of {_MOST_TERMS}")
        return int(number)

    def _indices(self, term: terms.Ranged, values: Values) -> Iterator[int]:
        first = self._whole(term.lower, values)
        if term.upper == terms.oo:
            return islice(count(first), _MOST_TERMS)
        return iter(range(first, self._whole(term.upper, values) + 1))

    def _series(self, term: terms.Sum | terms.Product, values: Values) -> Any:
        """An endless one stops once several terms in a row are lost in rounding."""
        if self.fixed and (opened := self.opened(term, values)):
            return self.value(opened, values)
        join, start = _joining(term)
        total, quiet = self.arithmetic.number(start), 0
        for index in self._indices(term, values):
            here = {**values, term.variable.name: self.arithmetic.number(index)}
            total = join(total, part := self.value(term.body, here))
            if term.upper == terms.oo:
                change, size = (self.arithmetic.centres(abs(v)) for v in (part - start, total))
                lost = self.arithmetic.epsilon * (1 if start else size / 16)
                quiet = 0 if np.any(change > lost) else quiet + 1
                if quiet == 4:
                    return total
        if term.upper == terms.oo:
            raise ToleranceError(
                f"a series does not converge here within the limit of {_MOST_TERMS} terms"
            )
        return total

    def _integral(self, term: Integral, values: Values) -> Any:
        name = term.variable.name
        used = {s.name: values[s.name] for s in terms.free_symbols(term) if s.name in values}
        shape = np.broadcast_shapes(*map(np.shape, used.values()))
        if (size := math.prod(shape)) > _BLOCK:
            flat = {k: np.broadcast_to(v, shape).ravel() for k, v in used.items() if np.ndim(v)}
            fixed = {k: v for k, v in values.items() if not np.ndim(v)}
            blocks = (
                self._integral(term, fixed | {k: v[n : n + _BLOCK] for k, v in flat.items()})
                for n in range(0, size, _BLOCK)
            )
            return np.concatenate(list(blocks)).reshape(shape)
        inner = {k: np.asarray(v)[..., None] if np.ndim(v) else v for k, v in values.items()}

        def body(points: Any) -> Any:
            return self.value(term.body, {**inner, name: points})

        breaks = self.arithmetic.centres(self.breaks(term.body, name, values, shape))
        lower = self.arithmetic.centres(self.arithmetic.full(shape, self.value(term.lower, values)))
        if term.upper == terms.oo:
            last = np.concatenate([breaks, lower[None]]).max(axis=0)
            tail = np.stack(limits.tail(body, np.asarray(last), self.arithmetic))
            breaks = np.concatenate([breaks, self.arithmetic.centres(tail)])
            upper = np.asarray(breaks[-1])
        else:
            upper = self.arithmetic.full(shape, self.value(term.upper, values))
            upper = self.arithmetic.centres(upper)
        low, high = np.minimum(lower, upper), np.maximum(lower, upper)
        inside = ((breaks > low) & (breaks < high)).any(axis=tuple(range(1, breaks.ndim)))
        cuts = np.concatenate([np.stack([low, high]), breaks[inside]])
        cuts = np.sort(np.moveaxis(np.minimum(np.maximum(cuts, low), high), 0, -1), axis=-1)
        distinct = np.asarray(floats(np.diff(cuts)).reshape(-1, cuts.shape[-1] - 1).any(axis=0))
        distinct[0] = True
        total = self._quadrature(body, cuts[..., np.append(True, distinct)])
        for call, age, mass in self.masses(term.body, name, values):
            here = {**values, name: age}
            jump = [replace(self, fixed=(call, v)).value(term.body, here) for v in (mass, 0 * mass)]
            within = (low < age) & ((age < high) | (term.upper == terms.oo))
            total = total + np.where(within, jump[0] - jump[1], 0)
        return np.where(upper < lower, -total, total)[()]

    def _quadrature(self, body: Callable[[Any], Any], cuts: Any) -> Any:
        def real(points: Any) -> Any:
            if np.iscomplexobj(value := body(points)):
                raise _Complex
            return value

        def both(points: Any) -> Any:
            value = np.broadcast_to(body(points[0]), points[0].shape)
            return np.stack([value.real, value.imag])

        try:
            return integrate(real, cuts, self.arithmetic)
        except _Complex:
            first, second = integrate(both, np.stack([cuts, cuts]), self.arithmetic)
            return first + 1j * second

    def _line(self, term: Term, name: str, values: Values) -> tuple[Any, Any] | None:
        """The intercept and slope of a term that is linear in `name`, if it can be had."""
        symbols = terms.free_symbols(term)
        if Symbol(name) not in symbols or not all(
            s.name in values or s.name == name or s.definition for s in symbols
        ):
            return None
        start, end = (self.value(term, {**values, name: self.arithmetic.number(n)}) for n in (0, 1))
        return (start, end - start) if np.all(floats(end - start)) else None

    def _features(self, term: Term, name: str, values: Values) -> list[_Feature]:
        """Which there are depends on the values only through the lengths of sums, and orders."""
        counts = tuple(_key(values.get(letter, 0)) for letter in _counts(term))
        return _kept(
            term, (name, counts), lambda: list(dict.fromkeys(self._search(term, name, values, ())))
        )

    def _search(
        self, term: Term, name: str, values: Values, hidden: tuple[str, ...]
    ) -> Iterator[_Feature]:
        if Symbol(name) not in terms.free_symbols(term):
            return
        if isinstance(term, Call) and term.function.body is None:
            outermost = not hidden and not term.function.outcome
            yield (term.function, term.arguments[0], hidden), term if outermost else None
        elif isinstance(term, Integral):
            inner = (*hidden, term.variable.name)
            for end in (term.lower, term.upper):
                if end != terms.oo:
                    yield from self._search(term.at(end), name, values, (*hidden, ""))
            if term.variable.name != name:
                yield from self._search(term.body, name, values, inner)
        elif isinstance(term, Call | terms.Binder):
            if opened := self.opened(term, values):
                yield from self._search(opened, name, values, hidden)
        else:
            for part in terms.parts(term):
                yield from self._search(part, name, values, hidden)
            for _, conditions in term.branches if isinstance(term, terms.Cases) else ():
                yield from (((None, c.upper - c.lower, hidden), None) for c in conditions)


class _Complex(Exception):
    """The integrand turns out to be complex."""


def _joining(term: terms.Ranged) -> tuple[Callable[[Any, Any], Any], int]:
    return (operator.add, 0) if isinstance(term, terms.Sum) else (operator.mul, 1)


def _key(value: Any) -> Any:
    array = np.asarray(value)
    if array.dtype != object:
        return array.shape, array.tobytes()
    return array.shape, *(v.repr() if hasattr(v, "repr") else v for v in array.flat)


def _kept(term: Term, key: Any, work: Callable[[], _T]) -> _T:
    """`work`, kept with the term itself: equal terms may differ in what their letters mean."""
    kept: dict[Any, _T] = vars(term).setdefault("_kept", {})
    if key not in kept:
        kept[key] = work()
    return kept[key]


def _float(number: terms.Number) -> Any:
    return _kept(number, "float", lambda: np.float64(number.value))


def _undefined(value: Any) -> bool:
    unequal = value != value
    return bool(unequal.any() if type(unequal) is np.ndarray else unequal)


def _counts(term: Term) -> list[str]:
    return _kept(term, "counts", lambda: [s.name for s in model.symbols_behind([term]) if s.whole])


def _inputs(term: Term) -> list[str]:
    """The names of the letters and figures that a term's value depends on."""

    def names() -> list[str]:
        figures = [part.name for part in terms.walk(term) if isinstance(part, terms.Figure)]
        return [*(symbol.name for symbol in model.symbols_behind([term])), *figures]

    return _kept(term, "inputs", names)
