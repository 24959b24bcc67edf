"""A formula as a function of named numbers, accurate at and near its removable singularities.

In float64, a bound on the rounding error runs alongside the value. The few points where it grows
too large are done again in ball arithmetic, at whatever precision makes the ball small enough.
"""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import Any

import mpmath
import numpy as np

from derive import printing, terms
from derive.claims import Formula
from derive.errors import InputError
from derive.terms import Call, Condition, Function, Operation, Symbol, Term
from numeric.arithmetic import FLOAT64, Arithmetic, Array, Real, exact, floats
from numeric.formulas.evaluation import OPERATIONS, Curve, Evaluator
from numeric.schedules import Schedule

MAX_DIGITS = 1000
MAX_EXPONENT = 100_000
_ALLOWED_ROUNDINGS = 4000  # about 4e-13
_BLOCK = 16384  # points at a time, so that the intermediate arrays stay in cache


def compile_formula(claim: Formula, *, schedules: Mapping[str, Schedule] | None = None) -> Compiled:
    """The printed side of a claim as a function. `schedules` supplies p and m, if it has them.

    >>> from derive.catalogue import find
    >>> ryder = compile_formula(find("yadava2014:2").formula())
    >>> ryder(b=0.02, e0=50, mu=25, r=0, R0=1, A=[0, 10]).round(12).tolist()
    [1.0, 1.0]
    """
    term = terms.inline(claim.printed)
    if not schedules:
        term = _calls_as_inputs(term)
    inputs = terms.free_symbols(term)
    stated = [
        s for t in (term, *(c.upper - c.lower for c in claim.given)) for s in terms.free_symbols(t)
    ]
    stated += [s for symbol in inputs if symbol.tie for s in terms.free_symbols(symbol.tie)]
    accepted = {s.name: s for s in reversed(stated) if not s.definition}
    signs = [s > 0 if s.sign == ">" else s >= 0 for s in accepted.values() if s.sign]
    return Compiled(
        term, tuple(s.name for s in inputs), accepted, (*signs, *claim.given), schedules or {}
    )


def _calls_as_inputs(term: Term) -> Term:
    """A value read off a table, such as Abar(t - alpha), is asked for as Abar_t_minus_alpha."""
    if isinstance(term, Call):
        name = printing.text(term).replace("-", "minus").replace("+", "plus").replace("*", "")
        return Symbol(
            re.sub(r"\W+", "_", name).strip("_"), meaning=f"the value of {printing.text(term)}"
        )
    return term if isinstance(term, terms.Binder) else terms.rebuild(term, _calls_as_inputs)


@dataclass(frozen=True, eq=False)
class Compiled:
    """Call it for numpy values, or use `precise`. `parameters` are the names that it needs."""

    _term: Term
    parameters: tuple[str, ...]
    _accepted: Mapping[str, Symbol]
    _conditions: tuple[Condition, ...]
    _schedules: Mapping[str, Schedule]

    def accepts(self, name: str) -> bool:
        """Whether `name` is a parameter, or an optional bound such as alpha in A ≤ alpha."""
        return name in self._accepted

    def __call__(self, **values: Any) -> Any:
        """Values at arrays of points, which broadcast, to a relative error below 1e-12."""
        arrays = dict(zip(values, np.broadcast_arrays(*map(floats, values.values())), strict=True))
        shape = np.broadcast_shapes(*(a.shape for a in arrays.values()))
        flat = {name: a.reshape(-1) for name, a in arrays.items()}
        result = np.empty(shape).reshape(-1)
        with FLOAT64.active():
            self._validate(flat, FLOAT64)
            for start in range(0, result.size, _BLOCK):
                block = slice(start, start + _BLOCK)
                value, roundings = self._tracked(
                    self._term, {n: a[block] for n, a in flat.items()}, {}
                )
                result[block] = value
                sound = (roundings < _ALLOWED_ROUNDINGS) & np.isfinite(result[block])
                for i in start + np.flatnonzero(~sound):
                    result[i] = self._value({n: Fraction(a[i]) for n, a in flat.items()}, 17)
        return result.reshape(shape)[()]

    def precise(self, digits: int, /, **values: Real) -> Any:
        """One value as an mpmath number, right to `digits` digits. Decimals are taken as exact."""
        if not 1 <= digits <= MAX_DIGITS:
            raise InputError(f"digits must be from 1 to the limit of {MAX_DIGITS}; got {digits}")
        point = {}
        for name, value in values.items():
            try:
                point[name] = exact(value)
            except ValueError as error:
                raise InputError(f"{name}: {error}") from None
        arithmetic = Arithmetic.for_digits(digits + _length(point))
        with arithmetic.active():
            self._validate({n: arithmetic.number(v) for n, v in point.items()}, arithmetic)
        result = self._value(point, digits)
        if result and abs(mpmath.mag(result)) > MAX_EXPONENT * math.log2(10):
            raise InputError(
                f"the value's exponent is past the limit of {MAX_EXPONENT}; check the parameters' "
                "units"
            )
        return result

    def _evaluator(self, arithmetic: Arithmetic) -> Evaluator:
        def curve(function: Function) -> Curve:
            if function.name not in self._schedules:
                raise InputError(
                    f"the formula integrates the function {function.name}, so numbers alone do not "
                    "give its value; from Python, pass schedules= to compile_formula"
                )
            schedule = self._schedules[function.name]
            masses = [tuple(arithmetic.array(pair)) for pair in schedule.masses]
            return Curve(
                schedule,
                list(arithmetic.array([*schedule.edges, *(a for a, _ in schedule.masses)])),
                masses,
            )

        return Evaluator(arithmetic, curve)

    def _validate(self, values: Mapping[str, Any], arithmetic: Arithmetic) -> None:
        wanted = f"the formula takes {', '.join(self.parameters) or 'no parameters'}"
        if unknown := [name for name in values if not self.accepts(name)]:
            raise InputError(f"unknown parameter {unknown[0][:40]!r}; {wanted}")
        if missing := [self._accepted[name] for name in self.parameters if name not in values]:
            listed = ", ".join(f"{s.name} ({s.meaning})" for s in missing)
            raise InputError(f"missing {listed}; give {missing[0].name}=VALUE")
        for name, value in values.items():
            if not arithmetic.bits and not np.isfinite(value).all():
                raise InputError(f"{name} must be finite")
        for condition in self._conditions:
            names = [
                s.name for s in terms.free_symbols(terms.inline(condition.upper - condition.lower))
            ]
            if (
                set(names) <= set(values)
                and not self._evaluator(arithmetic).holds(condition, values).all()
            ):
                raise InputError(
                    f"the formula needs {printing.conditions([condition])}; change "
                    f"{' or '.join(names)}"
                )

    def _tracked(
        self, term: Term, values: Mapping[str, Array], done: dict[Term, tuple[Any, Any]]
    ) -> tuple[Any, Any]:
        """The value, and a first-order bound on its relative error in units of one rounding."""
        if isinstance(term, Symbol | terms.Number):
            return self._evaluator(FLOAT64).value(term, values), 0.0
        if isinstance(term, terms.Cases):
            value, error = np.array(np.nan), np.array(0.0)
            for formula, conditions in reversed(term.branches):
                holds = (self._evaluator(FLOAT64).holds(c, values) for c in conditions)
                chosen = reduce(np.logical_and, holds)
                if chosen.any():
                    here, bound = self._tracked(formula, values, done)
                    value, error = np.where(chosen, here, value), np.where(chosen, bound, error)
            return value, error
        if isinstance(term, terms.Sum | terms.Product | terms.Derivative | terms.Limit):
            # Their terms may cancel unseen, so they always go to ball arithmetic.
            return np.nan, np.inf
        if not isinstance(term, Operation):
            return self._evaluator(FLOAT64).value(term, values), 64.0
        if term not in done:
            parts = [self._tracked(part, values, done) for part in term.arguments]
            (u, du), (v, dv) = parts[0], parts[-1]
            result = OPERATIONS[term.operator](*(value for value, _ in parts))
            match term.operator:
                case "+" | "-":
                    bound = (abs(u) * du + abs(v) * dv) / abs(result)
                case "*" | "/":
                    bound = du + dv
                case "^":
                    bound = abs(v) * (du + (abs(np.log(abs(u))) * dv if np.any(dv) else 0))
                case "exp":
                    bound = abs(u) * du
                case "ln":
                    bound = du / abs(result)
                case "neg" | "abs" | "sqrt" | "tanh":
                    bound = du
                case _:
                    # Any other function: its condition number, from a nearby value.
                    nudged = OPERATIONS[term.operator](u * (1 + 2**-26))
                    bound = du * (2 * abs(nudged / result - 1) * 2**26 + 1) + 8
            done[term] = result, bound + 1
        return done[term]

    def _value(self, point: Mapping[str, Fraction], digits: int) -> Any:
        value = self._enclosed(point, digits)
        if value is not None:
            return value
        # On a singularity. It is removable if the value is the same from two directions.
        tiny = Fraction(1, 10 ** (2 * digits + 20 + 2 * _length(point)))
        first, second = (
            self._enclosed(
                {n: v + tiny * (i + 2) ** power for i, (n, v) in enumerate(point.items())},
                digits + 2,
                point,
            )
            for power in (1, 2)
        )
        if first is not None and second is not None:
            if abs(first - second) * 10**digits <= abs(first):
                return first
            if max(abs(first), abs(second)) ** 2 * tiny.denominator < 1:
                return first * 0
        at = " ".join(f"{n}={printing.text(terms.Number(point[n]))[:24]}" for n in self.parameters)
        ties = [tie for name in self.parameters if (tie := self._accepted[name].tie)]
        absent = [s.name for tie in ties for s in terms.free_symbols(tie) if s.name not in point]
        other = f", or give {' and '.join(absent)} to settle the limit" if absent else ""
        raise InputError(f"the formula has no finite value at {at}; move off that point{other}")

    def _enclosed(
        self,
        point: Mapping[str, Fraction],
        digits: int,
        origin: Mapping[str, Fraction] | None = None,
    ) -> Any:
        """The value, or None. A symbol that lies on its tie at `origin` follows the tie."""
        working = digits + _length(point)
        for _ in range(4):
            arithmetic = Arithmetic.for_digits(working)
            with arithmetic.active():
                evaluator = self._evaluator(arithmetic)
                values = {name: arithmetic.number(value) for name, value in point.items()}
                for name, value in (origin or {}).items():
                    tie = self._accepted[name].tie
                    if origin and tie and all(s.name in point for s in terms.free_symbols(tie)):
                        there = {n: arithmetic.number(v) for n, v in origin.items()}
                        if evaluator.value(tie, there) == arithmetic.number(value):
                            values[name] = evaluator.value(tie, values)
                ball: Any = np.asarray(evaluator.value(self._term, values)).item()
                if ball.is_finite() and ball.rad() * 10 ** (digits + 2) <= abs(ball.mid()):
                    return arithmetic.export(ball)
            working *= 2
        if ball.is_finite() and ball.contains(0) and ball.rad() * 10 ** (working // 4) < 1:
            return arithmetic.export(0)
        return None


def _length(point: Mapping[str, Fraction]) -> int:
    """About how many digits the longest input has."""
    return max(
        (max(v.numerator.bit_length(), v.denominator.bit_length()) // 3 for v in point.values()),
        default=0,
    )
