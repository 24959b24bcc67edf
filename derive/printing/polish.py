"""Puts a term that algebra has produced into the form that an author would choose.

A paper's own formulas are never polished.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import reduce
from operator import mul

from derive import terms
from derive.terms import Condition, Number, Operation, Symbol, Term, lift

_DUMMIES = "vzyq"
_RATES = (Symbol("r"), Symbol("k"), Symbol("lam"), Symbol("p"))


def polished(term: Term, known: Sequence[Condition] = ()) -> Term:
    """An equal term, with no idle signs or ones, and with common factors taken out.

    A difference is turned so that it is positive where the `known` conditions say which way.

    >>> from derive.model import alpha, b, beta, r, t
    >>> from derive.printing import text
    >>> raw = b * (-beta + t) / (alpha - beta) + -(1 * b * terms.exp(-t + t * r) / 2)
    >>> text(polished(raw, [alpha < beta, t <= beta]))
    'b*((beta - t)/(beta - alpha) - exp((r - 1)*t)/2)'
    """
    nodes = list(terms.walk(term))
    called = {node.function.latex for node in nodes if isinstance(node, terms.Call)}
    used = called | {n.latex or n.name for n in nodes if isinstance(n, Symbol)}
    spare = [Symbol(name) for name in _DUMMIES if name not in used]
    return _unshadowed(_Polisher(known).term(term), called, spare)


def _unshadowed(term: Term, taken: set[str], spare: Sequence[Symbol]) -> Term:
    """An integral whose variable is `taken`, by a function or an outer integral, gets another."""
    if isinstance(term, terms.Integral):
        if spare and term.variable.name in taken:
            symbol, *spare = spare
            term = replace(term, body=term.at(symbol), variable=symbol)
        taken = taken | {term.variable.name}
    return terms.rebuild(term, lambda part: _unshadowed(part, taken, spare))


def is_cluttered(term: Term) -> bool:
    """Whether putting values in has left a factor of 0 or 1, or a division by a fraction."""
    for node in terms.walk(term):
        match node:
            case Operation("*", (Number(value), _)) if value in (0, 1):
                return True
            case Operation("/", (_, Operation("/"))):
                return True
    return False


@dataclass(frozen=True)
class _Monomial:
    coefficient: Fraction = Fraction(1)
    top: tuple[Term, ...] = ()
    bottom: tuple[Term, ...] = ()

    def times(self, other: _Monomial) -> _Monomial:
        """A factor that stands both above and below the bar is cancelled."""
        top, bottom = [], [*self.bottom, *other.bottom]
        for factor in (*self.top, *other.top):
            if factor in bottom:
                bottom.remove(factor)
            else:
                top.append(factor)
        return _Monomial(self.coefficient * other.coefficient, tuple(top), tuple(bottom))

    def negated(self) -> _Monomial:
        return replace(self, coefficient=-self.coefficient)

    def size(self) -> Term:
        """It without its sign. A decimal stays one, and a simple ratio becomes a fraction."""
        size = abs(self.coefficient)
        upper, lower = (size, 1) if size.denominator % 10 == 0 else size.as_integer_ratio()
        after = [factor for factor in self.top if self.bottom and _is_tall(factor)]
        top = _in_order([factor for factor in self.top if factor not in after])
        above = reduce(mul, [Number(Fraction(upper))] * (upper != 1 or not top) + top)
        below = [lift(lower)] * (lower != 1) + _in_order(self.bottom)
        return reduce(mul, _in_order(after), above / reduce(mul, below) if below else above)


def _in_order(factors: Sequence[Term]) -> list[Term]:
    """An integral or a sum comes last, where nothing can seem to be inside it."""
    return sorted(factors, key=lambda factor: isinstance(factor, terms.Ranged))


def _is_tall(factor: Term) -> bool:
    """Whether it reads better beside a fraction than above its bar."""
    if isinstance(factor, Operation) and factor.operator in ("+", "-"):
        return any(isinstance(n, Operation) and n.operator == "/" for n in terms.walk(factor))
    return isinstance(factor, terms.Binder)


def _sum(monomials: Sequence[_Monomial]) -> Term:
    """In the order given, but starting from a positive term if there is one."""
    rest = [m for m in monomials if m.coefficient] or [_Monomial(Fraction(0))]
    first = rest.pop(next((n for n, m in enumerate(rest) if m.coefficient > 0), 0))
    total = -first.size() if first.coefficient < 0 else first.size()
    for m in rest:
        total = total + m.size() if m.coefficient > 0 else total - m.size()
    return total


def _collected(monomials: Sequence[_Monomial]) -> list[_Monomial]:
    """Terms that differ only in their coefficients are added, and dropped if nothing is left."""
    sums: dict[tuple[tuple[Term, ...], tuple[Term, ...]], Fraction] = {}
    for m in monomials:
        sums[m.top, m.bottom] = sums.get((m.top, m.bottom), 0) + m.coefficient
    return [_Monomial(total, *factors) for factors, total in sums.items() if total]


def _without(factors: tuple[Term, ...], common: Sequence[Term]) -> tuple[Term, ...]:
    return tuple(f for n, f in enumerate(factors) if f not in common or factors.index(f) != n)


class _Polisher:
    def __init__(self, known: Sequence[Condition]) -> None:
        self._negative = [condition.lower - condition.upper for condition in known]

    def term(self, term: Term) -> Term:
        monomials = self._monomials(term)
        if len(monomials) < 2:
            return _sum(monomials)
        top = [f for f in dict.fromkeys(monomials[0].top) if all(f in m.top for m in monomials)]
        bottom = [
            f for f in dict.fromkeys(monomials[0].bottom) if all(f in m.bottom for m in monomials)
        ]
        rest = _sum(
            [
                _Monomial(m.coefficient, _without(m.top, top), _without(m.bottom, bottom))
                for m in monomials
            ]
        )
        return (
            _Monomial(top=tuple(top), bottom=tuple(bottom)).size() * rest if top or bottom else rest
        )

    def _monomials(self, term: Term) -> list[_Monomial]:
        match term:
            case Operation("+", (left, right)):
                return _collected(self._monomials(left) + self._monomials(right))
            case Operation("-", (left, right)):
                return _collected(self._monomials(left) + self._monomials(-right))
            case Operation("neg", (value,)):
                return [m.negated() for m in self._monomials(value)]
        return [self._product(term)]

    def _product(self, term: Term) -> _Monomial:
        match term:
            case Number(value):
                return _Monomial(value)
            case Operation("neg", (value,)):
                return self._product(value).negated()
            case Operation("*", (left, right)):
                return self._product(left).times(self._product(right))
            case Operation("/", (left, right)) if (under := self._product(right)).coefficient:
                inverse = _Monomial(1 / under.coefficient, under.bottom, under.top)
                return self._product(left).times(inverse)
            case Operation("+" | "-"):
                return self._bracket(term)
            case Operation("exp", (power,)):
                exponent = self._exponent(power)
                return _Monomial(top=() if exponent == lift(0) else (terms.exp(exponent),))
            case Operation("ln", (value,)) if self.term(value) == lift(1):
                return _Monomial(Fraction(0))
            case Operation("^", (base, power)) if (raised := self.term(power)) in map(lift, (0, 1)):
                return self._product(base) if raised == lift(1) else _Monomial()
            case Operation("^", (base, Number(even))) if even % 2 == 0:
                return _Monomial(top=(self._product(base).size() ** Number(even),))
            case terms.Cases(branches):
                rows = ((self.term(v), tuple(map(self._condition, cs))) for v, cs in branches)
                return _Monomial(top=(terms.Cases(tuple(rows)),))
        return _Monomial(top=(terms.rebuild(term, self.term),))

    def _bracket(self, term: Term) -> _Monomial:
        monomials = self._monomials(term)
        if len(monomials) < 2:
            return monomials[0] if monomials else _Monomial(Fraction(0))
        plain = _sum(monomials)
        if plain in self._negative or all(m.coefficient <= 0 for m in monomials):
            return _Monomial(Fraction(-1), (_sum([m.negated() for m in monomials]),))
        return _Monomial(top=(plain,))

    def _exponent(self, power: Term) -> Term:
        """The rate comes before the time: exp(rA), and exp((r - k)A)."""
        ordered = [
            replace(
                m, top=tuple(sorted(m.top, key=lambda f: isinstance(f, Symbol) > (f in _RATES)))
            )
            for m in self._monomials(power)
        ]
        match self.term(_sum(ordered)):
            case Operation("*", (Symbol() as time, Operation("+" | "-") as rate)) if (
                time not in _RATES
            ):
                return rate * time
        return _sum(ordered)

    def _condition(self, condition: Condition) -> Condition:
        """0 <= t - A becomes A <= t."""
        gap = self._monomials(condition.upper - condition.lower)
        lower = _sum([m.negated() for m in gap if m.coefficient < 0])
        return Condition(lower, _sum([m for m in gap if m.coefficient > 0]), condition.strict)
