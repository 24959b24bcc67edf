"""Tells whether two terms are the same but for the order of their sums and products."""

from __future__ import annotations

from collections import Counter
from fractions import Fraction

from derive import terms
from derive.terms import Call, Number, Operation, Term


def canonical(term: Term) -> tuple[tuple[str, Fraction], ...]:
    """A term as multiples of its summands, without regard to the order of sums and products."""
    return terms.kept(term, "canonical", lambda: _collected(term))


def _collected(term: Term) -> tuple[tuple[str, Fraction], ...]:
    total: dict[str, Fraction] = {}
    for weight, factors in _summands(term, Fraction(1)):
        key = str(sorted((name, power) for name, power in factors.items() if power))
        total[key] = total.get(key, Fraction(0)) + weight
    return tuple(sorted((key, weight) for key, weight in total.items() if weight))


def is_copy(sides: tuple[Term, Term], other: tuple[Term, Term]) -> bool:
    """Whether two equations have the same sides, in either order."""
    return set(map(canonical, sides)) == set(map(canonical, other))


def _summands(term: Term, sign: Fraction) -> list[tuple[Fraction, Counter[str]]]:
    match term:
        case Operation("+" | "-" as name, (first, second)):
            return _summands(first, sign) + _summands(second, sign if name == "+" else -sign)
        case Operation("neg", (inner,)):
            return _summands(inner, -sign)
    factors: Counter[str] = Counter()
    return [(sign * _gathered(term, 1, factors), factors)]


def _gathered(term: Term, power: int, factors: Counter[str]) -> Fraction:
    """Counts the factors of a product, and gives its numerical one."""
    match term:
        case Number(value) if value or power > 0:
            return value**power
        case Operation("neg", (inner,)):
            return Fraction(-1) ** power * _gathered(inner, power, factors)
        case Operation("*" | "/" as name, (first, second)):
            turned = power if name == "*" else -power
            return _gathered(first, power, factors) * _gathered(second, turned, factors)
        case Operation("^", (base, Number(n))) if n.denominator == 1 and abs(n * power) < 50:
            return _gathered(base, power * int(n), factors)
        case Operation("+" | "-"):
            key = str(canonical(term))
        case _:
            label = getattr(term, "operator", None) or getattr(term, "name", type(term).__name__)
            label = term.function.name if isinstance(term, Call) else label
            key = f"{label}{[canonical(part) for part in terms.parts(term)]}"
    factors[str(hash(key))] += power
    return Fraction(1)
