"""Rewrites a formula so that floating point keeps its digits at the removable singularities.

Each denominator is divided out of the sum that vanishes with it, by a divided difference. The
result equals the formula everywhere, so there is no threshold at which one form gives way to
another.

>>> from sympy import exp, symbols
>>> r, k, A = symbols("r k A")
>>> without_singularities((exp(r * A) - 1) / r)
A*exprel(A*r)
>>> without_singularities((exp(r * A) - 1 - r * A) / r**2)
A**2*exp_difference(0, 0, A*r)
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

import sympy
from sympy.codegen.cfunctions import expm1, log1p

from derive.code.differences import (
    NoRule,
    divided_difference,
    exp_difference,
    exprel,
    in_elementary_functions,
)
from derive.to_sympy import Expr

SERIES = sympy.Sum, sympy.Product


def without_singularities(expr: Expr) -> Expr:
    """Return an equal expression, with no denominator that can be divided out."""
    if isinstance(expr, sympy.Piecewise):
        return sympy.Piecewise(*((without_singularities(v), when) for v, when in expr.args))
    if isinstance(expr, SERIES):
        return expr.func(without_singularities(expr.function), *expr.limits)
    # What a series or a choice depends on does not matter: the rewriting holds for any value of it.
    closed = {part: sympy.Dummy() for part in _outermost(expr)}
    expr = _paired(expr.xreplace(closed))
    tried: set[Expr] = set()
    while left := [factor for factor in denominators(expr) if factor not in tried]:
        tried.add(left[0])
        expr = min(_without(left[0], expr), key=sympy.count_ops, default=expr)
    return expr.xreplace({name: without_singularities(part) for part, name in closed.items()})


def _outermost(expr: Expr) -> Iterator[Expr]:
    if isinstance(expr, (sympy.Piecewise, *SERIES)):
        yield expr
    else:
        yield from (found for part in expr.args for found in _outermost(part))


def denominators(expr: Expr) -> list[Expr]:
    """Return the irreducible polynomials that `expr` divides by, the longest first."""
    bases = (power.base for power in expr.atoms(sympy.Pow) if power.exp.is_negative)
    factors = {
        factor
        for base in bases
        if base.is_rational_function()
        for factor, _ in sympy.factor_list(sympy.numer(sympy.together(base)))[1]
    }
    return list(sympy.ordered(factors))[::-1]


def _paired(expr: Expr) -> Expr:
    """Write exp(u) − exp(v) with the factor u − v, and bring fractions that may vanish together."""
    if not expr.args:
        return expr
    expr = expr.func(*map(_paired, expr.args))
    if expr.is_Pow and expr.exp.is_negative and expr.base.is_rational_function():
        return _factored(expr.base) ** expr.exp
    if not (expr.is_Add and len(expr.args) == 2):
        return expr
    (size, u), (other, v) = map(_exponential, expr.args)
    if size + other == 0:
        return size * _factored(u - v) * exp_difference(u, v)
    is_simple = expr.is_rational_function() and any(term.is_number for term in expr.args)
    return sympy.together(expr) if is_simple else expr


def _factored(expr: Expr) -> Expr:
    """Factors are kept only if there are several: a sum that is multiplied out may lose digits."""
    if not expr.is_rational_function():
        return expr
    factored = sympy.factor(expr)
    return expr if factored.is_Add else factored


def _exponential(term: Expr) -> tuple[Expr, Expr]:
    """The size and u for which a term is size · exp(u)."""
    size, u = sympy.S.One, sympy.S.Zero
    for factor in sympy.Mul.make_args(term):
        if isinstance(factor, sympy.exp):
            u += factor.args[0]
        else:
            size *= factor
    return size, u


def _without(factor: Expr, expr: Expr) -> Iterator[Expr]:
    """The ways to write `expr` with less of a pole where `factor` vanishes."""
    h = sympy.Dummy("h")
    for symbol in sympy.ordered(factor.free_symbols):
        if (slope := factor.diff(symbol)).is_number:
            moved = expr.subs(symbol, symbol + (h - factor) / slope)
            with suppress(NoRule):
                power, rest = _split(moved, h)
                result = (h**power * rest).subs(h, factor)
                if _poles(result, factor) < _poles(expr, factor):
                    yield result


def _poles(expr: Expr, factor: Expr) -> int:
    """How often `expr` divides by `factor`, on the worst path through it."""
    if expr.is_Pow and expr.exp.is_negative and factor in denominators(1 / expr.base):
        return int(-expr.exp)
    counts = [_poles(part, factor) for part in expr.args]
    return sum(counts) if expr.is_Mul else max(counts, default=0)


def _split(expr: Expr, h: Expr) -> tuple[int, Expr]:
    """The n and u for which `expr` is hⁿ u, with u finite and not zero at h = 0."""
    if not expr.has(h):
        return 0, expr
    if expr == h:
        return 1, sympy.S.One
    if expr.is_Pow and expr.exp.is_Integer:
        power, rest = _split(expr.base, h)
        return power * int(expr.exp), rest**expr.exp
    if expr.is_Pow:
        return _split(sympy.exp(expr.exp * sympy.log(expr.base), evaluate=False), h)
    parts = [_split(part, h) for part in expr.args]
    powers = [power for power, _ in parts]
    if expr.is_Mul:
        return sum(powers), sympy.Mul(*(rest for _, rest in parts))
    least = min(powers) if expr.is_Add else 0
    if min(powers) < least or (isinstance(expr, sympy.log) and powers[0]):
        raise NoRule(expr.func)
    rest = expr.func(*(h ** (power - least) * rest for power, rest in parts))
    if _is_zero(rest):
        raise NoRule(expr.func)
    while _is_zero(rest.subs(h, 0)):
        least, rest = least + 1, divided_difference(rest, h)
    return least, rest


def _is_zero(expr: Expr) -> bool:
    """True is certain. False, which only leaves a singularity where it was, is not."""
    elementary = in_elementary_functions(expr)
    inner = elementary.replace(sympy.exp, lambda u: sympy.exp(sympy.expand(sympy.cancel(u))))
    inner = inner.replace(sympy.log, lambda u: sympy.log(sympy.cancel(u)))
    return bool(sympy.expand(sympy.numer(sympy.together(sympy.expand_power_exp(inner)))) == 0)


def with_library_functions(expr: Expr) -> Expr:
    """Return `expr` with x · exprel(x) as expm1(x), log(1 + x) as log1p(x), and exps merged."""

    def merged(product: Expr) -> Expr:
        for factor in product.args:
            base, power = factor.as_base_exp()
            if isinstance(base, exprel) and power.is_Integer:
                rest = product / factor / _factored(base.args[0]) ** power
                if set(denominators(rest)) <= set(denominators(product)):
                    product = rest * expm1(base.args[0]) ** power
        size, u = _exponential(product)
        return size * sympy.exp(u)

    def near_one(u: Expr) -> Expr:
        return log1p(u - 1) if u.is_Add and 1 in u.args else sympy.log(u)

    return expr.replace(lambda part: part.is_Mul, merged).replace(sympy.log, near_one)
