"""Decides equality, and collects terms, for rational functions of exponentials."""

from __future__ import annotations

import math
import operator
from collections import Counter
from collections.abc import Hashable
from contextlib import suppress
from functools import lru_cache, reduce
from itertools import product
from typing import Any

import sympy

from derive.proofs.algebra import REMEMBERED, coefficients
from derive.to_sympy import Applied, Expr

_PRIME = 2**61 - 1


@lru_cache(maxsize=REMEMBERED)
def is_zero(expr: Expr) -> bool:
    """True only if `expr` vanishes as a rational function of its symbols and exponentials.

    Any other part, such as a call or a root, counts as one more symbol.
    """
    for logarithm in [f for f in _logarithms(expr) if f.args[0].is_Symbol]:
        name = _name_for(logarithm)
        expr = expr.xreplace({logarithm: name}).xreplace({logarithm.args[0]: sympy.exp(name)})
    if expr.is_Number:
        return bool(expr == 0)
    if expr.has(sympy.nan, sympy.zoo):
        return False
    leaves = _monomials(expr)
    variables = list(dict.fromkeys(variable for powers in leaves.values() for variable in powers))
    with suppress(ValueError):  # the point is a pole
        # Most that are not zero show it at any one point, which costs next to nothing.
        point = {variable: pow(7, n**7, _PRIME) for n, variable in enumerate(variables, 9)}
        values = {
            leaf: math.prod(pow(point[variable], n, _PRIME) for variable, n in powers.items())
            for leaf, powers in leaves.items()
        }
        if _at_a_point(expr, values):
            return False
    ring = _ring(len(variables))
    generator = dict(zip(variables, ring.gens, strict=True))
    done = {
        leaf: (
            math.prod((generator[k] ** n for k, n in powers.items() if n > 0), start=ring.one),
            Counter({generator[k]: -n for k, n in powers.items() if n < 0}),
        )
        for leaf, powers in leaves.items()
    }
    try:
        return not _fraction(expr, ring, done)[0]
    except ValueError:
        return False


@lru_cache(maxsize=REMEMBERED)
def _name_for(logarithm: Expr) -> Expr:
    """The same each time, so that sympy's cache serves the expressions that hold it."""
    return sympy.Dummy()


def _monomials(expr: Expr) -> dict[Expr, dict[Hashable, int]]:
    """Each leaf of a rational function as a product of whole powers of independent variables."""
    leaves = _leaves(expr)
    exponents = {f: coefficients(f.args[0]) for f in leaves if isinstance(f, sympy.exp)}
    scale = math.lcm(*(c.denominator for terms in exponents.values() for c in terms.values()))
    return {
        leaf: {("exp", k): int(c * scale) for k, c in exponents[leaf].items()}
        if leaf in exponents
        else {leaf: 1}
        for leaf in leaves
    }


@lru_cache(maxsize=REMEMBERED)
def _leaves(expr: Expr) -> tuple[Expr, ...]:
    if expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer):
        return tuple(dict.fromkeys(leaf for part in expr.args for leaf in _leaves(part)))
    return () if expr.is_Number else (expr,)


@lru_cache(maxsize=REMEMBERED)
def _logarithms(expr: Expr) -> tuple[Expr, ...]:
    inner = (found for part in expr.args for found in _logarithms(part))
    return (*dict.fromkeys(inner), *([expr] if isinstance(expr, sympy.log) else []))


@lru_cache(maxsize=64)
def _ring(variables: int) -> Any:
    return sympy.ring([f"g{n}" for n in range(variables)], sympy.ZZ)[0]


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
    if not expr.has(sympy.exp, Applied):
        return [(zero, one, expr)]
    if isinstance(expr, sympy.exp):
        return [(expr.args[0], one, one)]
    if expr.is_Add:
        return [term for part in expr.args for term in _products(part)]
    if not expr.is_Mul:
        return [(zero, expr, one)]
    return [
        (sympy.Add(*exponents), sympy.Mul(*calls), sympy.Mul(*numbers))
        for chosen in product(*map(_products, expr.args))
        for exponents, calls, numbers in [zip(*chosen, strict=True)]
    ]


@lru_cache(maxsize=4096)
def _factored(coefficient: Expr) -> Expr:
    if not coefficient.is_Add:
        return coefficient
    return sympy.S.Zero if is_zero(coefficient) else sympy.factor(coefficient)
