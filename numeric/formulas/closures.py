"""The arithmetic of a term as nested closures, which run far faster than a walk of its tree."""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import reduce
from typing import Any, TypeAlias

import numpy as np

from derive.terms import Number, Operation, Symbol, Term, kept
from numeric.arithmetic import FLOAT64
from numeric.errors import ToleranceError
from numeric.formulas.functions import FUNCTIONS
from numeric.formulas.interface import Evaluates, Values

Closure: TypeAlias = Callable[[Evaluates, Values], Any]
_MOST_FACTORS = 8


def closure(term: Term) -> Closure:
    """The term's value as a function. It hands all but numbers and operations to the evaluator."""
    return kept(term, "closure", lambda: _made(term))


def _made(term: Term) -> Closure:
    if type(term) is Operation:
        return _operation(term)
    if type(term) is Number:
        exact, rounded = term.value, FLOAT64.number(term.value)
        return lambda e, values: e.arithmetic.number(exact) if e.arithmetic.bits else rounded
    if type(term) is Symbol:
        name = term.name
        return lambda e, values: values[name] if name in values else e.value(term, values)
    return lambda e, values: e.value(term, values)


def _operation(term: Operation) -> Closure:
    if (function := FUNCTIONS.get(name := term.operator)) is None:

        def refuse(evaluator: Evaluates, values: Values) -> Any:
            raise ToleranceError(f"{name} is not a function of numbers, so it has no value here")

        return refuse
    first, right = closure(term.arguments[0]), term.arguments[-1]
    if len(term.arguments) == 1:
        return lambda e, values: function(first(e, values))
    if name == "^" and type(right) is Number and right.value in range(1, _MOST_FACTORS + 1):
        # A power of a ball that contains zero is undefined; a product is not.
        count = int(right.value)
        return lambda e, values: reduce(operator.mul, [first(e, values)] * count)
    last = closure(right)
    if not (name == "*" and right.called):
        return lambda e, values: function(first(e, values), last(e, values))

    def product(evaluator: Evaluates, values: Values) -> Any:
        """Where fertility is zero the other factor, a ratio of survivors say, may be 0/0."""
        result = first(evaluator, values) * (factor := last(evaluator, values))
        return np.where(factor == 0, factor, result)[()] if _undefined(result) else result

    return product


def _undefined(value: Any) -> bool:
    if type(value) is np.float64:
        return bool(value != value)
    if (array := np.asarray(value)).dtype.hasobject:
        return not all(ball.is_finite() for ball in array.flat)
    return bool(np.count_nonzero(array != array))
