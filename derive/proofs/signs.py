"""What a set of linear inequalities implies about the sign of another linear form."""

from __future__ import annotations

import math
from functools import lru_cache
from itertools import product

import sympy

from derive.proofs.algebra import REMEMBERED, Undecided, coefficients
from derive.to_sympy import Expr

Facts = tuple[Expr, ...]
"""Linear forms known to be positive."""


class Split(Undecided):
    """The sign of `form` is needed, and the facts leave it open."""

    def __init__(self, form: Expr) -> None:
        super().__init__("the conditions leave a sign open")
        self.form = form


def positive(form: Expr, facts: Facts) -> bool:
    """Whether form ≥ 0 throughout the facts, or ≤ 0 throughout."""
    if form.has(sympy.oo, -sympy.oo):
        return bool(form.has(sympy.oo))
    form, opposite = _either_way(form)
    if not feasible((*facts, opposite)):
        return True
    if not feasible((*facts, form)):
        return False
    raise Split(form)


@lru_cache(maxsize=REMEMBERED)
def _either_way(form: Expr) -> tuple[Expr, Expr]:
    return (expanded := sympy.expand(form)), -expanded


@lru_cache(maxsize=REMEMBERED)
def feasible(positives: tuple[Expr, ...]) -> bool:
    """Whether the linear forms can all be positive at once, by Fourier–Motzkin elimination."""
    forms = [_in_whole_numbers(form) for form in positives]
    names = [*dict.fromkeys(k for form in forms for k in form if k != "1"), "1"]
    rows = {tuple([form.get(k, 0) for k in names]) for form in forms}
    for n in range(len(names) - 1):
        above, below = [u for u in rows if u[n] > 0], [v for v in rows if v[n] < 0]
        rows.difference_update(above, below)
        for u, v in product(above, below):
            row = [b * u[n] - a * v[n] for a, b in zip(u, v, strict=True)]
            common = math.gcd(*row) or 1
            rows.add(tuple(c // common for c in row))
    return all(row[-1] > 0 for row in rows)


@lru_cache(maxsize=REMEMBERED)
def _in_whole_numbers(form: Expr) -> dict[str, int]:
    """A positive multiple of the form. Its terms are keyed by text, which is quicker to compare."""
    found = coefficients(form)
    scale = math.lcm(*(c.denominator for c in found.values()))
    return {_key(term): int(c * scale) for term, c in found.items()}


@lru_cache(maxsize=REMEMBERED)
def _key(term: Expr) -> str:
    return "1" if term == 1 else str(sympy.srepr(term))
