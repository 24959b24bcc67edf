"""What becomes of a stable population under a user's fertility path, as sympy objects.

Each is an unspecified function of the path's own symbols, whose name holds the path. It has no
formula: `lotka.judge` finds its value with the solver, and derives it from the model.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from typing import Any

import sympy

from derive import model, terms
from derive.errors import InputError
from derive.model import alpha, m, mu, t, x
from derive.paths import MEASURED, Path, kappa, parse_path, rational
from derive.terms import Condition, Function, Symbol, Term
from derive.to_sympy import Applied, Expr, to_sympy

MODEL: dict[str, Symbol | Function] = {
    known.name: known
    for known in (
        model.b, model.e0, mu, model.r, model.R0, model.sigma2, alpha, model.beta, model.w, t,
        model.p, m,
    )
} | {kappa.name: mu}  # fmt: skip
"""The symbols and functions of the model, by the names that they have in sympy."""
LATEST_ALPHA = 15
"""The longest transition in years that is taken to end by the first fertile age."""
_LATEX = {"ultimate_size": r"K(\infty)", "ultimate_births": r"B(\infty)", "births": "B(t)"}
_NAME = re.compile(rf"({'|'.join(_LATEX)})\[(.*)\]", re.DOTALL)
YEARS, RATES = (1, 15), (0.1, 0.3)
"""The ranges in which a path's durations, and its other symbols, are sampled."""


def ultimate_size(path: str) -> Expr:
    """Return the final size of a stable population of size 1 whose fertility follows `path`.

    `path` is as for `lotka derive`, such as "linear:A" or "1 - k*t until A". Raises InputError if
    it cannot be read. Put the result on one side of an equation for `lotka.judge`.

    >>> ultimate_size("linear:A")
    ultimate_size[linear:A](A)
    """
    return _quantity("ultimate_size", path)


def ultimate_births(path: str) -> Expr:
    """Return the limit of the yearly births of a stable population under a fertility path.

    The path, the result's use and the errors are as for `ultimate_size`.
    """
    return _quantity("ultimate_births", path)


def births(path: str) -> Expr:
    """Return the yearly births at the time `t` of a stable population under a fertility path.

    The path, the result's use and the errors are as for `ultimate_size`.
    """
    return _quantity("births", path)


def is_quantity(expr: object) -> bool:
    """Whether this is one of the quantities above."""
    return isinstance(expr, Applied) and bool(_NAME.fullmatch(expr.name))


def named(name: str) -> tuple[str, Path]:
    """Return the kind and the path of the quantity that has this name."""
    kind, _, text = name.partition("[")
    return kind, _path(text[:-1])


def path_of(quantity: Expr) -> Path:
    """Return a quantity's path. Raises InputError if one of its symbols has been replaced."""
    _, path = named(quantity.name)
    pairs = zip(path.symbols, quantity.args, strict=False)
    if changed := [s for s, value in pairs if str(value) != s.name]:
        raise InputError(f"give {changed[0].name} its value in the path's text, as in linear:10")
    return path


def term_of(quantity: Expr, term: Callable[[Expr], Term] | None = None) -> Term:
    """Return a quantity in the model's terms. `term` converts the time of `births`."""
    kind, regime = named(quantity.name)[0], _regime(path_of(quantity))
    if kind == "births":
        return regime.B(term(quantity.args[-1]) if term else t)
    return regime.ultimate_size if kind == "ultimate_size" else regime.ultimate_births


def conditions(path: Path) -> tuple[Condition, ...]:
    """Return what is taken for granted: the pieces are in order, and a short change ends by α."""
    starts = [piece.start for piece in path.pieces[1:]]
    given = [a <= b for a, b in pairwise(starts) if rational(b - a) is None]
    if starts and (rational(starts[-1]) or 0) <= LATEST_ALPHA and starts[-1] != alpha:
        given.append(starts[-1] <= alpha)
    return tuple(given)


def _quantity(kind: str, text: str) -> Expr:
    if not isinstance(text, str):
        raise InputError(f'a path is text, such as "linear:A"; got {text!r:.40}')
    symbols = [*_path(text).symbols, *[t] * (kind == "births")]
    function = sympy.Function(f"{kind}[{text}]", __dict__={"_latex": _latex})
    return function(*map(to_sympy, symbols))


def _latex(quantity: Expr, printer: Any, **options: Any) -> str:
    return _LATEX[named(quantity.name)[0]]


@lru_cache(maxsize=64)
def _path(text: str) -> Path:
    """The path, with a range for each of its own symbols, and the model's name for the mean age."""
    path = parse_path(text)
    changes: dict[Symbol, Term] = {kappa: mu}
    for symbol in path.symbols:
        if symbol.name in MODEL and symbol.name not in MEASURED:
            raise InputError(f"{symbol.name} is a symbol of the model; use another in the path")
        typical = YEARS if symbol in path.time_symbols else RATES
        changes[symbol] = replace(symbol, typical=typical, sign=">")

    def ranged(term: Term) -> Term:
        return terms.substitute(term, changes)

    pieces = (
        replace(p, shape=ranged(p.shape), start=ranged(p.start), end=p.end and ranged(p.end))
        for p in path.pieces
    )
    return Path(tuple(pieces))


@lru_cache(maxsize=64)
def _regime(path: Path) -> model.Regime:
    *earlier, last = path.pieces
    branches = [(m(x) * piece.shape, t < piece.end) for piece in earlier if piece.end]
    final = m(x) * last.shape
    rates = terms.cases(*branches, (final, t >= last.start)) if branches else final
    regime = model.Regime(model.fertility(rates), last.start)
    if path.settled is None:
        # The last piece goes on changing, so the solver must find when it has settled.
        vars(regime)["equation"] = replace(regime.equation, settled=None)
    return regime
