"""Sums and products with dots in the middle, such as v + v² + … + v²⁰.

The term on one side of the dots is taken as a pattern, with one of its parts as the counter. A
pattern fits if it gives the written terms on the other side, which is tested in exact arithmetic at
arbitrary values of the letters. The dots are read only if all the patterns that fit agree.
"""

from __future__ import annotations

import math
import zlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from itertools import count, product
from operator import add, mul, sub

from derive import terms
from derive.inexact import ELLIPSIS
from derive.terms import Call, Number, Operation, Symbol, Term, lift

_MAX_PARTS = 60  # of a term beside the dots
_MAX_BITS = 20_000
_MAX_COUNT = 400
_NEAR = 6  # how many terms on each side of the dots are tried
_COUNTER = Symbol("#")
_ARITHMETIC = {"+": add, "-": sub, "*": mul}
_AT_ZERO = {"exp": 1, "cos": 1, "sin": 0}


@dataclass(frozen=True)
class _Fit:
    """A general term, and the counter's values at the two ends of the terms that it covers.

    `before` and `after` count the written terms that it covers on each side of the dots.
    """

    general: Term
    first: Term
    last: Term
    step: int
    before: int
    after: int
    size: Fraction  # the number of terms, at the trial values
    hidden: Fraction  # the first term that is not written, at those values

    def mirrored(self) -> _Fit:
        """The same terms in the opposite order."""
        ends = self.last, self.first, -self.step, self.after, self.before
        return _Fit(self.general, *ends, self.size, self.hidden)


def filled(kind: type[terms.Ranged], written: Sequence[Term], taken: set[str]) -> list[Term] | None:
    """The terms or factors, with a Sum or Product for the dots and those that share their pattern.

    A term that is subtracted must be negated. `taken` has letters that may not be the index.
    Gives None if there are no dots in the middle, or no single pattern fits.
    """
    places = [n for n, term in enumerate(written) if term in (ELLIPSIS, -ELLIPSIS)]
    if not places or places[0] == 0 or places[0] + 1 in (len(written), *places):
        return None
    before, after = written[: places[0]], written[places[0] + 1 : (*places, len(written))[1]]
    fits = list(_fits(before, after))
    fits = fits or [fit.mirrored() for fit in _fits(after[::-1], before[::-1])]
    most = max((fit.before + fit.after for fit in fits), default=0)
    fits = [fit for fit in fits if fit.before + fit.after == most]
    if len({(fit.size, fit.hidden) for fit in fits}) != 1:
        return None
    fit = fits[0]
    taken = taken | {symbol.name for term in written for symbol in terms.free_symbols(term)}
    letter = next(n for n in (*"kjim", *(f"k{n}" for n in range(len(taken)))) if n not in taken)
    whole = _ranged(kind, fit, Symbol(letter, letter if len(letter) == 1 else ""))
    rest = list(written[places[0] + 1 + fit.after :])
    if places[1:]:
        rest = filled(kind, rest, taken) or rest
    return [*before[: len(before) - fit.before], whole, *rest]


def _ranged(kind: type[terms.Ranged], fit: _Fit, index: Symbol) -> Term:
    first, last = (fit.first, fit.last) if fit.step > 0 else (fit.last, fit.first)
    if abs(fit.step) == 1:
        return kind(terms.substitute(fit.general, {_COUNTER: index}), index, first, last)
    body = terms.substitute(fit.general, {_COUNTER: first + abs(fit.step) * index})
    return kind(body, index, lift(0), (last - first) / abs(fit.step))


def _fits(near: Sequence[Term], far: Sequence[Term]) -> Iterator[_Fit]:
    """The patterns taken from the first of `far` that give the last terms of `near`."""
    if any(len(list(terms.walk(term))) > _MAX_PARTS for term in (near[-1], far[0])):
        return
    point = _Point()
    try:
        ahead = [point.value(term) for term in near[::-1][: _NEAR * 4]]
        behind = [point.value(term) for term in far[:_NEAR]]
    except ArithmeticError:
        return
    starts = [*map(lift, range(-1, len(near) + 3)), *_counters(near[-1])]
    values = {s: v for v, s in {_attempt(point, each): each for each in starts[::-1]}.items()}
    for (general, end), start in product(_patterns(far[0], near), values):
        if _attempt(point, general, values[start]) != ahead[0]:
            continue
        for step in (1, -1, 2, -2):
            if fit := _fit(point, general, start, end, step, ahead, behind):
                yield fit


def _fit(
    point: _Point,
    general: Term,
    start: Term,
    end: Term,
    step: int,
    ahead: Sequence[Fraction],
    behind: Sequence[Fraction],
) -> _Fit | None:
    """The fit in which the counter is `start` just before the dots, and `end` just after them."""
    first, last = _attempt(point, start), _attempt(point, end)
    if first is None or last is None:
        return None

    def covered(values: Sequence[Fraction], origin: Fraction, stride: int) -> int:
        fitted = (_attempt(point, general, origin + n * stride) == v for n, v in enumerate(values))
        return next((n for n, fits in enumerate(fitted) if not fits), len(values))

    before, after = covered(ahead, first, -step), covered(behind, last, step)
    gaps = (last - first) / step
    is_numeric = not terms.free_symbols(end - start)
    if not after or (is_numeric and (gaps < 2 or gaps.denominator != 1)):
        return None
    is_shown = before + after > 2
    if not is_shown and (abs(step) == 2 or (step < 0 and not is_numeric)):
        return None
    if abs(step) == 2 and not is_numeric:
        return None  # nothing says whether the last value is odd or even
    if not (is_shown or isinstance(start, Number) or _is_indexed(general)):
        return None  # a + … + z is no arithmetic series
    others = [*ahead[before : before + 1], *behind[after : after + 1]]
    if others and not _are_apart(point, general, others, is_shown):
        return None
    hidden = _attempt(point, general, first + step)
    if hidden is None or hidden == ahead[0] != behind[0]:
        return None
    ends = _shifted(start, -step * (before - 1)), _shifted(end, step * (after - 1))
    return _Fit(general, *ends, step, before, after, gaps + before + after, hidden)


def _is_indexed(general: Term) -> bool:
    calls = (part for part in terms.walk(general) if isinstance(part, Call))
    return any(_COUNTER in terms.free_symbols(call) for call in calls)


def _are_apart(point: _Point, general: Term, others: Sequence[Fraction], is_shown: bool) -> bool:
    """Whether terms that do not fit are of another kind, as the R of x_1 + … + x_n + R is."""
    if not (_is_indexed(general) or (is_shown and len(terms.free_symbols(general)) > 1)):
        return False
    return not any(_attempt(point, general, Fraction(n)) in others for n in range(-2, 12))


def _shifted(term: Term, by: int) -> Term:
    match term:
        case Number(value):
            return Number(value + by)
        case Operation("+" | "-" as sign, (rest, Number(value))) if value.denominator == 1:
            return _shifted(rest, by + int(value if sign == "+" else -value))
    return term if not by else term + by if by > 0 else term - -by


def _counters(term: Term) -> list[Term]:
    """The parts of a term that could count: letters, whole numbers, and sums of them."""

    def counts(part: Term) -> bool:
        if isinstance(part, Operation):
            return part.operator in ("+", "-", "*") and all(map(counts, part.arguments))
        if isinstance(part, Call):
            return part.function.name.endswith("_")
        return isinstance(part, Symbol) or (type(part) is Number and part.value.denominator == 1)

    return list(dict.fromkeys(filter(counts, terms.walk(term))))[::-1]


def _patterns(term: Term, near: Sequence[Term]) -> Iterator[tuple[Term, Term]]:
    """General terms that this one may be a case of, each with its value of the counter."""
    signs = {isinstance(each, Operation) and each.operator == "neg" for each in near[-2:]}
    for counter in _counters(term):
        times = sum(part == counter for part in terms.walk(term))
        for places in [range(times), *([n] for n in range(times) if 1 < times < 5)]:
            general = _replaced(term, counter, places)
            yield general, counter
            if len(signs) == 2 and isinstance(counter, Number):
                yield lift(-1) ** _shifted(_COUNTER, -int(counter.value % 2)) * general, counter


def _replaced(term: Term, old: Term, places: Sequence[int]) -> Term:
    """The term with the counter for these occurrences of a part."""
    seen = count()

    def visit(part: Term) -> Term:
        if part == old:
            return _COUNTER if next(seen) in places else part
        return terms.rebuild(part, visit)

    return visit(term)


def _attempt(point: _Point, term: Term, counter: Fraction | None = None) -> Fraction | None:
    try:
        return point.value(term, {} if counter is None else {_COUNTER: counter})
    except ArithmeticError:
        return None


class _Point:
    """Exact values of terms. Each letter is a whole number, and each function is arbitrary."""

    def __init__(self) -> None:
        self._letters: dict[Symbol, Fraction] = {}

    def value(self, term: Term, given: Mapping[Symbol, Fraction] | None = None) -> Fraction:
        """Raises ArithmeticError if the term has no value here, or a huge one."""
        if isinstance(term, Number):
            return term.value
        if isinstance(term, Symbol):
            if given and term in given:
                return given[term]
            if term == _COUNTER:
                raise ArithmeticError
            place = len(self._letters)
            return self._letters.setdefault(term, Fraction(37 + 10 * place + 3 * place**2))
        if isinstance(term, terms.Constant):
            return _arbitrary(term.name, [])
        if isinstance(term, terms.Derivative):
            parts = [term.at, term.order, terms.substitute(term.body, {term.variable: term.at})]
            values = [self.value(part, given) for part in parts]
            return _arbitrary("derivative", values) if values[1] else values[2]
        if not isinstance(term, Call | Operation):
            raise ArithmeticError
        values = [self.value(part, given) for part in term.arguments]
        if isinstance(term, Call):
            return _arbitrary(term.function.name, values)
        result = _operated(term.operator, values)
        if result.numerator.bit_length() + result.denominator.bit_length() > _MAX_BITS:
            raise ArithmeticError
        return result


def _operated(operator: str, values: Sequence[Fraction]) -> Fraction:
    first, last = values[0], values[-1]
    is_count = all(v.denominator == 1 and 0 <= v <= _MAX_COUNT for v in values)
    if operator in _ARITHMETIC:
        return Fraction(reduce(_ARITHMETIC[operator], values))
    if operator in ("/", "neg"):
        return first / last if operator == "/" else -first
    if operator == "^" and last.denominator == 1:
        bits = first.numerator.bit_length() + first.denominator.bit_length()
        if abs(last) * (bits - 2) > _MAX_BITS:
            raise ArithmeticError
        return first ** int(last)
    if operator == "factorial" and is_count:
        return Fraction(math.factorial(int(first)))
    if operator == "binomial" and is_count:
        return Fraction(math.comb(int(first), int(last)))
    if operator in _AT_ZERO and not first:
        return Fraction(_AT_ZERO[operator])
    if operator in ("ln", "sqrt") and first == 1:
        return Fraction(operator == "sqrt")
    return _arbitrary(operator, values)


def _arbitrary(name: str, values: Sequence[Fraction]) -> Fraction:
    """A whole number that depends only on a function's name and arguments."""
    spelling = " ".join([name, *(f"{v.numerator:x}/{v.denominator:x}" for v in values)])
    return Fraction(401 + zlib.crc32(spelling.encode()) % 100_003)
