"""Terms to sympy expressions and back, for formulas with no integrals or cases in them.

Unlike `reduction`, it keeps R0, r and kappa as letters, and arranges results for a reader.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from functools import reduce

import sympy

from derive import calculus, terms
from derive.errors import InputError
from derive.model import R0
from derive.paths import MAX_EXPONENT
from derive.proofs.algebra import OPERATIONS, Applied, Expr
from derive.terms import Call, Function, Operation, Symbol, Term, apply, lift

_RUN = 50
_MOST_BITS = 10_000
_TOO_LARGE = f"a number in the path is past the limit of {_MOST_BITS} bits"


def _power(base: Expr, exponent: Expr) -> Expr:
    # Results come this way too, and integrating raises the path's own powers.
    if exponent.is_number and exponent.is_finite and abs(exponent) > 2 * MAX_EXPONENT:
        raise InputError(f"an exponent in the path is past the limit of {MAX_EXPONENT}")
    power = base**exponent
    if any(max(abs(n.p), n.q).bit_length() > _MOST_BITS for n in power.atoms(sympy.Rational)):
        raise InputError(_TOO_LARGE)
    return power


_OPERATIONS: dict[str, Callable[..., Expr]] = {
    **OPERATIONS, "^": _power, "abs": sympy.Abs, "sin": sympy.sin, "cos": sympy.cos,
    "sinh": sympy.sinh, "cosh": sympy.cosh, "tanh": sympy.tanh, "sech": sympy.sech,
}  # fmt: skip
_NAMES = {function: name for name, function in _OPERATIONS.items()}


def to_sympy(term: Term) -> Expr:
    match term:
        case terms.Number(value):
            return sympy.Rational(value.numerator, value.denominator)
        case terms.Constant(name):
            return sympy.pi if name == "pi" else sympy.I
        case Symbol(name):
            return sympy.Symbol(name, **{"positive" if term == R0 else "real": True})
        case Call(function, arguments):
            return sympy.Function(function.name)(*map(to_sympy, arguments))
        case Operation(name, arguments):
            first, *others = map(to_sympy, arguments)
            grows = name in ("exp", "sinh", "cosh", "sech") and first.is_number
            if grows and abs(first) > _MOST_BITS * math.log(2):
                raise InputError(_TOO_LARGE)
            value = _OPERATIONS[name](first, *others)
            if name in ("/", "^", "ln") and value.has(sympy.zoo, sympy.nan):
                raise InputError("the path has no finite value; change it")
            return value
    raise TypeError(f"a {type(term).__name__} has no place in a path")


def to_term(expr: Expr, letters: Mapping[str, Symbol | Function]) -> Term:
    """`letters` holds the symbols and functions by name, which know how they are written."""
    if expr.is_Integer:
        return lift(int(expr))
    if expr.is_Add:
        parts = sorted(expr.as_ordered_terms(), key=_is_negative)
        written = [to_term(part, letters) for part in parts]
        # A long sum is bracketed in runs, so that its tree stays shallow.
        runs = (total(written[n : n + _RUN]) for n in range(0, len(written), _RUN))
        return reduce(operator.add, runs)
    if _is_negative(expr):
        for factor in sorted(sympy.Mul.make_args(expr), key=sympy.count_ops, reverse=True):
            is_mixed = factor.is_Add and any(map(_is_negative, factor.args))
            if is_mixed and factor != to_sympy(R0 - 1):
                turned = sympy.Mul(*sympy.Mul.make_args(-expr / factor), -factor, evaluate=False)
                return to_term(turned, letters)
        return -to_term(-expr, letters)
    if expr.is_Mul or expr.is_Rational or _is_reciprocal(expr):
        size, rest = expr.as_coeff_Mul()
        factors = sorted(rest.as_ordered_factors(), key=_bulk)
        above = [sympy.Integer(size.p), *(f for f in factors if not _is_reciprocal(f))]
        below = [sympy.Integer(size.q), *(1 / f for f in factors if _is_reciprocal(f))]
        top, bottom = (
            reduce(times, (to_term(factor, letters) for factor in side)) for side in (above, below)
        )
        return top if bottom == lift(1) else top / bottom
    if expr in (sympy.pi, sympy.I, sympy.E):
        return {sympy.pi: terms.pi, sympy.I: terms.imaginary}.get(expr) or terms.exp(lift(1))
    arguments = [to_term(part, letters) for part in expr.args]
    if expr.is_Symbol or isinstance(expr, Applied):
        letter = letters[expr.name]
        return letter if isinstance(letter, Symbol) else letter(*arguments)
    if expr.func not in _NAMES and not expr.is_Pow:
        raise InputError("the path has no real value; change it")
    return apply("^" if expr.is_Pow else _NAMES[expr.func], *arguments)


def total(parts: Sequence[Term]) -> Term:
    """The sum, written with − in place of + −."""

    def add(left: Term, right: Term) -> Term:
        match right:
            case Operation("neg", (size,)):
                return left - size
            case terms.Number(value) if value < 0:
                return left - terms.Number(-value)
            case Operation("+" | "-" as sign, (first, last)):
                return apply(sign, add(left, first), last)
        return left + right

    kept = [part for part in parts if part != lift(0)]
    return reduce(add, kept) if kept else lift(0)


def times(left: Term, right: Term) -> Term:
    """The product, without factors of 1, and with any sign in front."""
    match left:
        case Operation("neg", (size,)):
            return -times(size, right)
        case terms.Number(value) if value < 0:
            return -times(terms.Number(-value), right)
        case Operation("/", (terms.Number(1), bottom)) if right != lift(1):
            if isinstance(right, Operation) and right.operator == "/":
                return right.arguments[0] / (bottom * right.arguments[1])
            return right / bottom
    return calculus.times(left, right)


def _is_negative(expr: Expr) -> bool:
    return bool(expr.as_coeff_Mul()[0] < 0)


def _is_reciprocal(expr: Expr) -> bool:
    return bool(expr.is_Pow and expr.exp.is_Rational and expr.exp < 0)


def _bulk(factor: Expr) -> tuple[bool, bool]:
    return factor.has(sympy.Function), factor.as_base_exp()[0].is_Add
