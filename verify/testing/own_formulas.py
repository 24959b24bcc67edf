"""A user's own formula as a claim, with a range for each symbol, to test code against."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeAlias

import sympy

from derive import model, terms
from derive.claims import Formula
from derive.errors import InputError
from derive.paths import kappa
from derive.terms import Call, Condition, Symbol, Term
from derive.to_sympy import from_sympy
from numeric.formulas import compile_formula
from verify.methods.deriving import Derived
from verify.testing.domain import calls

Ranges: TypeAlias = Mapping[Any, tuple[float, float]]

_STABLE = {
    symbol.name: symbol
    for symbol in (
        model.r, model.R0, model.mu, kappa, model.sigma2, model.b, model.e0, model.alpha, model.beta
    )
}  # fmt: skip
_YEARS, _RATE, _WHOLE, _OTHER = (2, 15), (0.01, 0.2), (1, 6), (0.1, 2)
_USUAL = dict.fromkeys(("A", "T", "t", "tau", "x"), _YEARS) | dict.fromkeys(("k", "lam"), _RATE)


def own_formula(truth: object, ranges: Ranges) -> Formula:
    """A sympy expression, an equation's right side or a `derive_path` result, ready to sample."""
    term, given = _read(truth)
    term = terms.substitute(term, {call: _as_symbol(call) for call in calls(term)})
    given = [c for c in given if not (c.upper - c.lower).called]
    whole = terms.cases((term, tuple(given)))
    symbols = {symbol.name: symbol for symbol in terms.free_symbols(whole)}
    limits = _checked(ranges, symbols)
    is_stable = symbols.keys() & {"r", "R0"} and not limits.keys() & _STABLE.keys()
    durations = {
        symbol.name
        for condition in given
        if model.alpha in (inside := terms.free_symbols(condition.upper - condition.lower))
        for symbol in inside
    }

    def sampled(symbol: Symbol) -> Symbol:
        if is_stable and symbol.name in _STABLE:
            return _STABLE[symbol.name]
        usual = _YEARS if symbol.name in durations else _USUAL.get(symbol.name, _OTHER)
        typical = limits.get(symbol.name, _WHOLE if symbol.whole else usual)
        return replace(symbol, measure=None, tie=None, typical=typical)

    given += [s > 0 if s.sign == ">" else s >= 0 for s in symbols.values() if s.sign]
    for name, (low, high) in limits.items():
        given += terms.between(terms.number(repr(low)), symbols[name], terms.number(repr(high)))
    whole = terms.substitute(
        terms.cases((term, tuple(given))), {s: sampled(s) for s in symbols.values()}
    )
    assert isinstance(whole, terms.Cases)
    ((term, conditions),) = whole.branches
    return Formula("", "", term, term, given=conditions)


def _read(truth: object) -> tuple[Term, list[Condition]]:
    if isinstance(truth, Derived):
        return terms.inline(truth.conclusion.right), list(truth.given)
    if isinstance(truth, sympy.Equality):
        truth = truth.rhs
    if not isinstance(truth, sympy.Expr):
        raise InputError(
            "the truth is a formula's id, a sympy expression or a result of derive_path; got "
            f"{truth!r:.40}"
        )
    return from_sympy(truth), []


def _as_symbol(call: Call) -> Symbol:
    """The value of an unspecified function is one more input, as phi_star(lam) is phi_star_lam."""
    return Symbol(compile_formula(Formula("", "", call, call)).parameters[0])


def _checked(ranges: Ranges, symbols: Mapping[str, Symbol]) -> dict[str, tuple[float, float]]:
    limits = {}
    for key, ends in ranges.items():
        if (name := str(key)) not in symbols:
            raise InputError(f"ranges names {name[:40]!r}; the formula has {', '.join(symbols)}")
        try:
            low, high = map(float, ends)
        except (TypeError, ValueError):
            low = high = math.nan
        if not -math.inf < low < high < math.inf:
            raise InputError(
                f"the range of {name} must be two numbers, as (0, 5); got {ends!r:.40}"
            )
        limits[name] = low, high
    return limits
