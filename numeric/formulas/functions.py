"""The scalar operators as functions of numpy arrays, which hold either floats or real balls."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from flint import acb, arb

from derive.operators import OPERATORS, Kind, Operator
from derive.terms import Number, Operation, Symbol, Term
from numeric.arithmetic import floats, working_precision
from numeric.errors import ToleranceError
from numeric.formulas.operations import ARITHMETIC, Operations

_OF_MATH = {"Gamma": math.gamma, "erf": math.erf, "erfc": math.erfc}
_BITS = 96  # for a function of floats that only Arb has
_VARIABLE = Symbol("u")


def _of_balls(row: Operator) -> Callable[..., Any]:
    function = Operations(real=True)[row.name]

    def real(*values: Any) -> Any:
        result = function(*map(acb, values))
        return result.real if result.imag.is_zero() else arb.nan()

    assert row.arity
    each: Callable[..., Any] = np.frompyfunc(real, row.arity, 1)
    return each


def _of_floats(row: Operator) -> Callable[..., Any]:
    """By numpy, or its formula, or the standard library, or else by Arb."""
    if row.numpy:
        function: Callable[..., Any] = getattr(np, row.numpy)
        return function
    if row.formula:
        formula = row.formula(_VARIABLE)
        return lambda value: _value(formula, value)
    of_balls = _of_balls(row)

    def one(*values: Any) -> float:
        if any(isinstance(value, complex) for value in values):
            raise ToleranceError(f"{row.name} of a complex number needs ball arithmetic")
        try:
            return _OF_MATH[row.name](*values)
        except (KeyError, ValueError, OverflowError):
            with working_precision(_BITS):
                return float(of_balls(*map(float, values)))

    assert row.arity
    each = np.frompyfunc(one, row.arity, 1)
    return lambda *values: floats(each(*values))[()]


def _value(formula: Term, value: Any) -> Any:
    if isinstance(formula, Operation):
        return FUNCTIONS[formula.operator](*(_value(part, value) for part in formula.arguments))
    return float(formula.value) if isinstance(formula, Number) else value


def _function(row: Operator) -> Callable[..., Any]:
    if row.kind is Kind.ARITHMETIC or row.name == "abs":
        return ARITHMETIC.get(row.name, operator.abs)
    of_floats = _of_floats(row)
    if row.numpy and row.numpy == row.flint:  # numpy calls a ball's method of the same name
        return of_floats
    of_balls = _of_balls(row)

    def function(*values: Any) -> Any:
        has_balls = any(np.asarray(value).dtype == object for value in values)
        return (of_balls if has_balls else of_floats)(*values)

    return function


FUNCTIONS = {name: _function(row) for name, row in OPERATORS.items() if row.is_scalar}
"""By operator. Where a function has no real value, the result is NaN or an unbounded ball."""
