"""The symbols and functions that a term rests on, through every definition behind it."""

from __future__ import annotations

from collections.abc import Iterable

from derive.terms import Function, Symbol, Term, free_symbols


def symbols_behind(terms: Iterable[Term]) -> list[Symbol]:
    """Every symbol that the terms rest on, each after those that it is computed from."""
    return [found for found in dependencies(terms) if isinstance(found, Symbol)]


def functions_behind(terms: Iterable[Term]) -> list[Function]:
    """Every function that the terms rest on, each after those that it is computed from."""
    return [found for found in dependencies(terms) if isinstance(found, Function)]


def dependencies(terms: Iterable[Term]) -> list[Symbol | Function]:
    """The symbols and the functions together, in an order in which they can be computed."""
    found: list[Symbol | Function] = []
    seen: set[object] = set()

    def visit(term: Term, bound: tuple[Symbol, ...] = ()) -> None:
        for symbol in free_symbols(term):
            if symbol not in bound and symbol not in seen:
                seen.add(symbol)
                if source := symbol.definition or symbol.measure:
                    visit(source)
                found.append(symbol)
        for function in term.called:
            if function not in seen:
                seen.add(function)
                if function.body:
                    visit(function.body, function.parameters)
                if function.outcome:
                    visit(function.outcome[1].stated)
                found.append(function)

    for term in terms:
        visit(term)
    return found
