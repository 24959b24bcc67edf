"""Closed rules for polynomials times exponentials, in place of `integrate` and `simplify`."""

from __future__ import annotations

import math
import operator
from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache, reduce
from itertools import product
from typing import Any, TypeAlias

import sympy

Expr: TypeAlias = Any
Shape: TypeAlias = tuple[int, Expr, Expr]
"""(n, c, f) stands for xⁿ · exp(cx) · f."""
OPERATIONS: dict[str, Callable[..., Expr]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv,
    "neg": operator.neg, "exp": sympy.exp, "ln": sympy.log, "sqrt": sympy.sqrt,
}  # fmt: skip
"""The operations of terms that every route takes to sympy alike."""
_PRIME = 2**61 - 1


class Undecided(Exception):
    """The symbolic route cannot settle the question. That is never evidence either way."""


def shapes(expr: Expr, x: Expr) -> dict[Shape, Expr]:
    """`expr` as a sum of shapes in x, each with a coefficient free of x."""
    zero, one = sympy.S.Zero, sympy.S.One
    if not expr.has(x):
        return {(0, zero, one): expr}
    if expr == x:
        return {(1, zero, one): one}
    if isinstance(expr, sympy.exp) and not (rate := expr.args[0].diff(x)).has(x):
        return {(0, sympy.expand(rate), one): sympy.exp(expr.args[0].subs(x, 0))}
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


def antiderivative(n: int, c: Expr, x: Expr) -> Expr:
    """∫ xⁿ exp(cx) dx. Where c vanishes only at special values, the result holds as a limit."""
    if c == 0:
        return x ** (n + 1) / (n + 1)
    terms = ((-1) ** k * math.perm(n, k) * x ** (n - k) / c ** (k + 1) for k in range(n + 1))
    return sympy.exp(c * x) * sympy.Add(*terms)


def is_zero(expr: Expr) -> bool:
    """True only if `expr` vanishes as a rational function of its symbols and exponentials."""
    for logarithm in [f for f in expr.atoms(sympy.log) if f.args[0].is_Symbol]:
        name = sympy.Dummy()
        expr = expr.xreplace({logarithm: name}).xreplace({logarithm.args[0]: sympy.exp(name)})
    expr = expr.xreplace({f: sympy.Dummy() for f in expr.atoms(sympy.core.function.AppliedUndef)})
    exponents = {f: sympy.expand(f.args[0]).as_coefficients_dict() for f in expr.atoms(sympy.exp)}
    scale = math.lcm(*(c.q for terms in exponents.values() for c in terms.values()))
    bases = {term: sympy.Dummy() for terms in exponents.values() for term in terms}
    expr = expr.xreplace(
        {
            f: sympy.Mul(*(bases[k] ** (c * scale) for k, c in terms.items()))
            for f, terms in exponents.items()
        }
    )
    letters = sorted(expr.free_symbols, key=lambda s: (s.name, getattr(s, "dummy_index", 0)))
    if not letters:
        return bool(expr == 0)
    try:
        # Most that are not zero show it at any one point, which costs next to nothing.
        if _at_a_point(expr, {s: pow(7, n**7, _PRIME) for n, s in enumerate(letters, 9)}):
            return False
    except ValueError:  # it is not rational, or the point is a pole
        pass
    polynomials, *generators = sympy.ring(letters, sympy.ZZ)
    done = {s: (g, Counter[Any]()) for s, g in zip(letters, generators, strict=True)}
    try:
        return not _fraction(expr, polynomials, done)[0]
    except ValueError:
        return False


def _at_a_point(expr: Expr, values: dict[Expr, int]) -> int:
    """A rational function modulo a prime."""
    if expr not in values:
        if expr.is_Rational:
            value = expr.p * pow(expr.q, -1, _PRIME)
        elif expr.is_Pow and expr.exp.is_Integer:
            value = pow(_at_a_point(expr.base, values), int(expr.exp), _PRIME)
        elif expr.is_Add or expr.is_Mul:
            value = (sum if expr.is_Add else math.prod)(_at_a_point(a, values) for a in expr.args)
        else:
            raise ValueError
        values[expr] = value % _PRIME
    return values[expr]


def _fraction(expr: Expr, ring: Any, done: dict[Expr, Any]) -> tuple[Any, Counter[Any]]:
    """A numerator, and the factors of a denominator. Leaving them uncancelled saves every gcd."""
    if expr in done:
        found: tuple[Any, Counter[Any]] = done[expr]
        return found

    def multiplied(top: Any, factors: Counter[Any]) -> Any:
        return math.prod((factor**power for factor, power in factors.items()), start=top)

    if expr.is_Rational:
        top, bottom = ring(expr.p), Counter({ring(expr.q): int(expr.q != 1)})
    elif expr.is_Pow and expr.exp.is_Integer:
        top, bottom = _fraction(expr.base, ring, done)
        if expr.exp < 0 and not top:
            raise ValueError
        if expr.exp < 0:
            sign = -1 if top.LC < 0 else 1
            top, bottom = multiplied(ring(sign), bottom), Counter({top * sign: 1})
        power = abs(int(expr.exp))
        top, bottom = top**power, Counter({factor: n * power for factor, n in bottom.items()})
    elif expr.is_Add or expr.is_Mul:
        parts = [_fraction(part, ring, done) for part in expr.args]
        bottom = reduce(operator.or_ if expr.is_Add else operator.add, (b for _, b in parts))
        if expr.is_Add:
            top = sum((multiplied(t, bottom - b) for t, b in parts), ring.zero)
        else:
            top = math.prod((t for t, _ in parts), start=ring.one)
    else:
        raise ValueError
    done[expr] = top, bottom
    return top, bottom


def collected(expr: Expr) -> Expr:
    """`expr` with one term for each product of exponentials and calls: what cancels is gone."""
    groups: dict[Expr, list[Expr]] = {}
    for exponent, calls, coefficient in _products(expr):
        groups.setdefault(calls * sympy.exp(sympy.expand(exponent)), []).append(coefficient)
    return sympy.Add(*(_factored(sympy.Add(*parts)) * key for key, parts in groups.items()))


def _products(expr: Expr) -> list[tuple[Expr, Expr, Expr]]:
    """The terms of a sum multiplied out, each as (e, f, c) for exp(e) · f · c with c rational."""
    zero, one = sympy.S.Zero, sympy.S.One
    if not expr.has(sympy.exp, sympy.core.function.AppliedUndef):
        return [(zero, one, expr)]
    if isinstance(expr, sympy.exp):
        return [(expr.args[0], one, one)]
    if expr.is_Add:
        return [term for part in expr.args for term in _products(part)]
    if not expr.is_Mul:
        return [(zero, expr, one)]
    return [
        (sympy.Add(*exponents), sympy.Mul(*calls), sympy.Mul(*coefficients))
        for chosen in product(*map(_products, expr.args))
        for exponents, calls, coefficients in [zip(*chosen, strict=True)]
    ]


@lru_cache(maxsize=4096)
def _factored(coefficient: Expr) -> Expr:
    if not coefficient.is_Add:
        return coefficient
    return sympy.S.Zero if is_zero(coefficient) else sympy.factor(coefficient)


def feasible(positives: tuple[Expr, ...]) -> bool:
    """Whether the linear forms can all be positive at once, by Fourier–Motzkin elimination."""
    rows = [
        {k: Fraction(c.p, c.q) for k, c in form.as_coefficients_dict().items() if c and k}
        for form in positives
    ]
    for name in sorted({k for row in rows for k in row} - {1}, key=str):
        above = [row for row in rows if row.get(name, 0) > 0]
        below = [row for row in rows if row.get(name, 0) < 0]
        rows = [row for row in rows if not row.get(name)]
        for u, v in product(above, below):
            row = {k: c for k in {*u, *v} if (c := u.get(k, 0) / u[name] - v.get(k, 0) / v[name])}
            if row not in rows:
                rows.append(row)
    return all(row.get(sympy.S.One, 0) > 0 for row in rows)
