"""Certifies in ball arithmetic that two closed forms differ, so that rounding is not to blame."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import flint

from derive import terms
from derive.tables import Step
from derive.terms import Call, Figure, Symbol, Term
from numeric.arithmetic import Arithmetic
from numeric.errors import ToleranceError
from numeric.formulas.evaluation import OPERATIONS, Curve, Evaluator

_BALLS = Arithmetic.for_digits(60)
_REAL = OPERATIONS.keys() - {"Re", "Im", "conj", "floor"}


def below(first: Term, second: Term, values: Mapping[str, Any]) -> bool:
    """Whether first < second for certain, at these values and anywhere within each figure's range.

    False where either has an integral, a limit or an endless series, whose error is only estimated.
    """
    with _BALLS.active():
        try:
            point = {n: _BALLS.number(Fraction(v)) for n, v in values.items() if not v.imag}
            gap = _Enclosure(_BALLS, _no_curve).value(second - first, point)
        except (ToleranceError, KeyError, RecursionError):
            return False
        return bool(gap > 0)


def apart(first: Term, second: Term, values: Mapping[str, Any]) -> bool:
    return below(first, second, values) or below(second, first, values)


def _no_curve(function: terms.Function) -> Curve:
    raise ToleranceError(f"{function.name} has no closed form")


class _Enclosure(Evaluator):
    def value(self, term: Term, values: Mapping[str, Any]) -> Any:
        match term:
            case Figure(low=low, high=high):
                # The ends were rounded to float64 when they were worked out.
                return flint.arb(low).union(flint.arb(high)) * flint.arb(1, 2**-50)
            case Step(formula):
                if id(term) not in self._done:
                    self._done[id(term)] = self.value(formula, values)
                return self._done[id(term)]
            case terms.Operation(name) if name in _REAL:
                return super().value(term, values)
            case terms.Sum(upper=upper) | terms.Product(upper=upper) if upper != terms.oo:
                return super().value(term, values)
            case Call() | Symbol() | terms.Number() | terms.Cases() | terms.Derivative():
                return super().value(term, values)
        raise ToleranceError("it is not a closed form")

    def holds(self, condition: terms.Condition, values: Mapping[str, Any]) -> Any:
        gap = self.value(condition.upper - condition.lower, values)
        if gap.contains(0) and not gap.is_zero():
            raise ToleranceError("a case is in doubt")
        return super().holds(condition, values)
