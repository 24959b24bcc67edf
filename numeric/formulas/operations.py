"""The operations of terms on complex balls. Each result holds the true value, or is not finite."""

from __future__ import annotations

import operator
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

from flint import acb, arb, fmpq

from derive.operators import OPERATORS, Kind, of_kind

Ball: TypeAlias = Any

UNKNOWN = acb(arb.nan(), arb.nan())
MAX_TERMS = 20_000


def ball(value: Fraction) -> Ball:
    """A fraction as a ball at the current precision."""
    return acb(fmpq(value.numerator, value.denominator))


def whole(value: Ball) -> int | None:
    """The integer that a narrow ball holds, if it holds one."""
    if not (value.is_finite() and value.rad() < 1e-20 and abs(value) < 10**9):
        return None
    found = value.unique_fmpz()
    return None if found is None else int(found)


def _binomial(n: Ball, k: Ball) -> Ball:
    if k.is_exact() and (count := whole(k)) is not None and 0 <= count < MAX_TERMS:
        return (n - k + 1).rising(k) * (k + 1).rgamma()
    return (n + 1).gamma() * (k + 1).rgamma() * (n - k + 1).rgamma()


ARITHMETIC: dict[str, Callable[..., Any]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv,
    "^": operator.pow, "neg": operator.neg,
}  # fmt: skip
"""Python's own operators, which serve balls and arrays alike."""
_MEROMORPHIC: dict[str, Callable[..., Ball]] = {
    **ARITHMETIC, "factorial": lambda x: (x + 1).gamma(), "binomial": _binomial,
    **{row.name: getattr(acb, row.flint) for row in of_kind(Kind.MEROMORPHIC) if row.flint},
}  # fmt: skip
PIECEWISE: dict[str, Callable[..., Ball]] = {
    row.name: getattr(acb, row.flint) for row in of_kind(Kind.PIECEWISE)
}
_COMPLEX: dict[str, Callable[..., Ball]] = {
    "abs": lambda z: acb(abs(z)), "conj": acb.conjugate,
    "Re": lambda z: acb(z.real), "Im": lambda z: acb(z.imag),
}  # fmt: skip
_CLEAR_OF_CUTS: dict[str, Callable[[Ball], bool]] = {
    **dict.fromkeys(("arcsin", "arccos", "artanh"), lambda z: abs(z.real) < 1),
    **dict.fromkeys(("arctan", "arsinh"), lambda z: abs(z.imag) < 1),
    "arcosh": lambda z: z.real > 1,
}
"""For each inverse function, whether a ball is clear of its branch cuts."""


@dataclass
class Operations:
    """Functions by the name of their operator. They heed both settings as they run.

    Among `real` numbers, the root or logarithm of a negative one has no value. While `analytic` is
    set, nor has a function that is not analytic on the whole ball, as Arb's integrals require.
    """

    real: bool
    analytic: bool = False

    def __getitem__(self, name: str) -> Callable[..., Ball]:
        if name in ("^", "sqrt"):
            return self._power if name == "^" else lambda x: self._power(x, acb(0.5))
        if name in _MEROMORPHIC:
            return _MEROMORPHIC[name]
        if name == "ln":
            return lambda x: x.log(analytic=self.real or self.analytic)
        if name in _CLEAR_OF_CUTS:
            inverse, clear = getattr(acb, OPERATORS[name].flint), _CLEAR_OF_CUTS[name]
            return lambda x: (
                inverse(x) if clear(x) or (not self.analytic and abs(x) == 1) else UNKNOWN
            )

        def piecewise(*values: Ball) -> Ball:
            if not all(value.is_finite() for value in values):
                return UNKNOWN
            if name in PIECEWISE and (self.real or name not in _COMPLEX):
                return PIECEWISE[name](*values, analytic=self.analytic)
            if self.real and name in _COMPLEX:
                return acb(0) if name == "Im" else values[0]
            return _COMPLEX[name](*values) if name in _COMPLEX and not self.analytic else UNKNOWN

        return piecewise

    def _power(self, base: Ball, power: Ball) -> Ball:
        if not (base.is_finite() and power.is_finite()):
            return UNKNOWN
        if base.is_zero() and power.real > 0:
            return base
        # Only a whole power of a negative number is real, so rounding must have blurred it.
        blurred = self.real and not power.is_exact() and base.real < 0
        if blurred and (count := whole(power)) is not None:
            power = acb(count)
        return base.pow(power, analytic=self.real or self.analytic)
