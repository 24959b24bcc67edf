"""Closed rules for polynomials times exponentials, in place of `diff` and `integrate`."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import cache, lru_cache
from itertools import product
from typing import TypeAlias

import sympy

from derive.to_sympy import Applied, Expr

Shape: TypeAlias = tuple[int, Expr, Expr]
"""(n, c, f) stands for xⁿ · exp(cx) · f."""
REMEMBERED = 50_000


class Undecided(Exception):
    """The symbolic route cannot settle the question. That is never evidence either way."""


def slope(expr: Expr, x: Expr, of_call: Callable[[Expr], Expr] | None = None) -> Expr:
    """The derivative, many times faster than by `diff`. `of_call` gives an abstract call's."""
    return _slope(expr, x, of_call) if of_call else _remembered_slope(expr, x, None)


def _slope(expr: Expr, x: Expr, of_call: Callable[[Expr], Expr] | None) -> Expr:
    @cache
    def of(part: Expr) -> Expr:
        if not part.has(x):
            return sympy.S.Zero
        if part == x:
            return sympy.S.One
        inner = part.args
        if part.is_Add:
            return sympy.Add(*map(of, inner))
        if part.is_Mul:
            moving = [n for n, factor in enumerate(inner) if factor.has(x)]
            return sympy.Add(
                *(sympy.Mul(*inner[:n], of(inner[n]), *inner[n + 1 :]) for n in moving)
            )
        if part.is_Pow:
            base, power = inner
            rate = of(power) * sympy.log(base) if power.has(x) else 0
            return part * (rate + of(base) * power / base)
        if of_call and isinstance(part, Applied):
            return of_call(part)
        if isinstance(part, sympy.exp | sympy.log | sympy.factorial):
            return part.fdiff() * of(inner[0])
        return part.diff(x)

    return of(expr)


_remembered_slope = lru_cache(maxsize=REMEMBERED)(_slope)


@lru_cache(maxsize=REMEMBERED)
def shapes(expr: Expr, x: Expr) -> Mapping[Shape, Expr]:
    """`expr` as a sum of shapes in x, each with a coefficient free of x."""
    zero, one = sympy.S.Zero, sympy.S.One
    if not expr.has(x):
        return {(0, zero, one): expr}
    if expr == x:
        return {(1, zero, one): one}
    if isinstance(expr, sympy.exp) and not (rate := slope(expr.args[0], x)).has(x):
        return {(0, sympy.expand(rate), one): sympy.exp(expr.args[0].xreplace({x: zero}))}
    found: dict[Shape, Expr] = {}
    if expr.is_Add:
        for part in expr.args:
            for shape, coefficient in shapes(part, x).items():
                found[shape] = found.get(shape, 0) + coefficient
        return found
    if expr.is_Mul:
        first, rest = expr.as_two_terms()
    elif expr.is_Pow and expr.exp.is_Integer and expr.exp > 1:
        first, rest = expr.base, expr.base ** (expr.exp - 1)
    else:
        return {(0, zero, expr): one}
    for ((n, c, f), u), ((k, d, g), v) in product(
        shapes(first, x).items(), shapes(rest, x).items()
    ):
        shape = (n + k, c + d, f * g)
        found[shape] = found.get(shape, 0) + u * v
    return found


@lru_cache(maxsize=REMEMBERED)
def antiderivative(n: int, c: Expr, x: Expr) -> Expr:
    """∫ xⁿ exp(cx) dx. Where c vanishes only at special values, the result holds as a limit."""
    if c == 0:
        return x ** (n + 1) / (n + 1)
    terms = ((-1) ** k * math.perm(n, k) * x ** (n - k) / c ** (k + 1) for k in range(n + 1))
    return sympy.exp(c * x) * sympy.Add(*terms)


@lru_cache(maxsize=REMEMBERED)
def coefficients(expr: Expr) -> dict[Expr, Fraction]:
    """Each term of `expr`, multiplied out, with its rational coefficient."""
    terms = sympy.expand(expr).as_coefficients_dict()
    return {k: Fraction(c.p, c.q) for k, c in terms.items() if c and k}
