"""The variables and unspecified functions that a term is about."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TypeAlias

from derive import terms
from derive.dynamics import system_of
from derive.inexact import ANYWHERE, ELLIPSIS
from derive.terms import Call, Function, Symbol, Term, kept

Sides: TypeAlias = tuple[Term, Term]


def bodies(function: Function) -> tuple[Term, ...]:
    """The formulas that determine a function. An unspecified one has none."""
    if solved := system_of(function):
        return solved[0].laws
    return (function.definition,) if function.definition else ()


def unspecified(term: Term) -> tuple[Function, ...]:
    """The functions with no formula that a term calls, itself or through those that have one."""

    def work() -> tuple[Function, ...]:
        found: list[Function] = []
        for function in term.called:
            inside = bodies(function)
            found += [f for body in inside for f in unspecified(body)] if inside else [function]
        return tuple(dict.fromkeys(found))

    return kept(term, "unspecified", work)


def variables(*wholes: Term) -> set[str]:
    """The names of the free variables."""
    found = {symbol.name for whole in wholes for symbol in terms.free_symbols(whole)}
    return found - {ANYWHERE.name, ELLIPSIS.name}


def functions(*wholes: Term) -> set[str]:
    """The names of the unspecified functions, each with an opening bracket after it."""
    return {function.name + "(" for whole in wholes for function in unspecified(whole)}


def names(*wholes: Term) -> set[str]:
    """The names of the free variables and of the unspecified functions."""
    each = (kept(whole, "names", partial(_names, whole)) for whole in wholes)
    return set().union(*each)


def _names(term: Term) -> set[str]:
    return variables(term) | functions(term)


def named(term: Term) -> str | None:
    """The name that `term` is, if it is a variable, or a function of distinct variables alone."""
    if isinstance(term, Symbol):
        return term.name
    plain = isinstance(term, Call) and all(isinstance(part, Symbol) for part in term.arguments)
    if plain and isinstance(term, Call) and not bodies(term.function):
        return term.function.name + "(" if len(set(term.arguments)) == len(term.arguments) else None
    return None


def everywhere(*wholes: Term) -> Iterator[Term]:
    """Every part of the terms and of the functions that they call, each once."""
    seen: set[int] = set()
    pending = list(wholes)
    while pending:
        if id(term := pending.pop()) not in seen:
            seen.add(id(term))
            yield term
            pending += terms.parts(term)[::-1]
            pending += bodies(term.function) if isinstance(term, Call) else ()


def has_calculus(term: Term) -> bool:
    """Whether it holds an integral, a sum, a derivative or a limit."""
    return kept(
        term, "calculus", lambda: any(isinstance(part, terms.Binder) for part in everywhere(term))
    )


def size(term: Term) -> int:
    """The number of its parts, with each call counted as it stands."""
    return kept(term, "size", lambda: 1 + sum(map(size, terms.parts(term))))
