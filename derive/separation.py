"""Writes a term of two kinds of symbol as a sum of products, with one factor for each kind."""

from __future__ import annotations

from collections.abc import Callable, Collection
from itertools import product

from derive import terms
from derive.calculus import ONE, ZERO, times
from derive.terms import Cases, Operation, Symbol, Term

Parts = list[tuple[Term, Term]]
_MOST_PARTS = 64


def separated(
    term: Term, variable: Symbol, others: Collection[Symbol], opened: Callable[[Term], Term | None]
) -> Parts | None:
    """Pairs (f, g) whose products sum to `term`, with f free of `others` and g of `variable`.

    `opened` gives what a call or a sum stands for. None where the rules find no such pairs.

    >>> from derive.model import r, t, x
    >>> from derive.printing import text
    >>> [(f, g)] = separated(x * terms.exp(r * (t + x)), x, [t], lambda _: None)
    >>> text(f), text(g)
    ('x*exp(x*r)', 'exp(r*t)')
    """

    def split(part: Term) -> Parts | None:
        symbols = terms.free_symbols(part)
        if variable not in symbols:
            return [(ONE, part)]
        if not any(symbol in others for symbol in symbols):
            return [(part, ONE)]
        if inside := opened(part):
            return split(inside)
        if isinstance(part, Cases):
            return by_branch(part)
        if not isinstance(part, Operation):
            return None
        match part.operator, [split(argument) for argument in part.arguments]:
            case "+", [list(u), list(v)]:
                return _merged(u + v)
            case "-", [list(u), list(v)]:
                return _merged(u + [(f, -g) for f, g in v])
            case "neg", [list(u)]:
                return [(f, -g) for f, g in u]
            case "*", [list(u), list(v)]:
                return _merged([(times(a, f), times(b, g)) for (a, b), (f, g) in product(u, v)])
            case "/", [list(u), [(a, b)]]:
                return [(f if a == ONE else f / a, g if b == ONE else g / b) for f, g in u]
            case "exp", [list(u)]:
                return exponential(u)
        return None

    def exponential(exponent: Parts) -> Parts | None:
        first = second = ONE
        for f, g in exponent:
            if f == ONE:
                second = times(second, terms.exp(g))
            elif any(symbol in others for symbol in terms.free_symbols(g)):
                return None
            else:
                first = times(first, terms.exp(times(f, g)))
        return [(first, second)]

    def by_branch(cases: Cases) -> Parts | None:
        found: Parts = []
        empty = [(ZERO, when) for _, when in cases.branches]
        for n, (value, when) in enumerate(cases.branches):
            parts = split(value)
            if not parts or any(variable in terms.free_symbols(c.upper - c.lower) for c in when):
                return None
            found += [(f, Cases((*empty[:n], (g, when), *empty[n + 1 :]))) for f, g in parts]
        return _merged(found)

    return split(term)


def _merged(parts: Parts) -> Parts | None:
    factors: dict[Term, Term] = {}
    for f, g in parts:
        factors[f] = factors[f] + g if f in factors else g
    return list(factors.items()) if len(factors) <= _MOST_PARTS else None
