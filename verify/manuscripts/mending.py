"""Looks for one small edit that makes a step hold."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import count

from derive import printing, terms
from derive.documents.steps import Sides
from derive.inexact import ANYWHERE
from derive.terms import Number, Operation, Symbol, Term
from numeric.formulas.operations import Ball
from numeric.formulas.precise import OutOfWork
from verify.manuscripts.settings import TooLarge, has_process
from verify.manuscripts.trials import Bench, Outcome, Trial

_WORK = 2_000_000
_MOST_EDITS = 2500
_SWAPS = {"+": "-", "-": "+", "*": "/", "/": "*", "sin": "cos", "cos": "sin", "sinh": "cosh",
          "cosh": "sinh", "tan": "cot", "cot": "tan"}  # fmt: skip


@dataclass(frozen=True)
class Mend:
    sides: Sides
    old: Term | None
    new: Term | None
    side: int
    around: Term | None = None  # the part that holds the old one

    @property
    def says(self) -> str:
        where = ("on the left", "on the right")[self.side]
        if self.old is None:
            return f"{where}, add the term {_brief(self.new or terms.lift(0))}"
        old = _brief(self.old)
        if self.around and not terms.parts(self.old):
            where += f", in {_brief(self.around)}"
        if self.new is None:
            return f"{where}, drop the term {old}"
        match self.old, self.new:
            case Operation("+" | "-", (_, term) as parts), Operation("+" | "-", same) if (
                parts == same
            ):
                return f"{where}, change the sign before {_brief(term)}"
            case _, Operation("*", (factor, same)) if same is self.old and not isinstance(
                same, Number
            ):
                return f"{where}, multiply {old} by {_brief(factor)}"
            case _, Operation("/", (same, factor)) if same is self.old:
                return f"{where}, divide {old} by {_brief(factor)}"
        if self.new == -self.old or self.old == -self.new:
            return f"{where}, change the sign of {old}"
        return f"{where}, write {_brief(self.new)} for {old}"


def _brief(term: Term) -> str:
    text = printing.text(term)
    return text if len(text) <= 50 else f"{text[:22]} ... {text[-22:]}"


def _places(term: Term) -> Iterator[tuple[Term, Term | None, Callable[[Term], Term]]]:
    """Each part, smallest first, with its whole and the function that puts another in its place."""
    for index, part in enumerate(terms.parts(term)):
        for inner, around, put in _places(part):

            def put_back(new: Term, index: int = index, put: Callable[[Term], Term] = put) -> Term:
                positions = count()
                return terms.rebuild(
                    term, lambda old: put(new) if next(positions) == index else old
                )

            yield inner, around or term, put_back
    yield term, None, lambda new: new


def _signs(part: Term, letters: Sequence[Symbol]) -> Iterator[Term]:
    match part:
        case Operation("neg", (inner,)):
            yield inner
        case Operation("+" | "-" as sign, arguments):
            yield Operation(_SWAPS[sign], arguments)


def _numbers(part: Term, letters: Sequence[Symbol]) -> Iterator[Term]:
    if (
        isinstance(part, Operation)
        and part.operator == "*"
        and isinstance(part.arguments[0], Number)
    ):
        yield part.arguments[1]
    if isinstance(part, Number):
        n = part.value
        nearby = dict.fromkeys((n + 1, n - 1, Fraction(round(n)), 2 * n, n / 2, n + 2, n - 2))
        yield from (Number(value) for value in nearby if value >= 0 and value != n)


def _letters(part: Term, letters: Sequence[Symbol]) -> Iterator[Term]:
    if isinstance(part, Symbol) and part in letters:
        yield from (letter for letter in letters if letter != part)


def _shapes(part: Term, letters: Sequence[Symbol]) -> Iterator[Term]:
    match part:
        case Operation("*" | "/" | "^" as name, (first, second)):
            yield from (first, second) if name == "*" else (first,)
            yield from (second / first,) * (name == "/")
        case terms.Integral() | terms.Bracket():
            yield replace(part, lower=part.upper, upper=part.lower)
        case Symbol():
            yield part**2
    if isinstance(part, Operation) and part.operator in ("+", "*"):
        yield Operation("*" if part.operator == "+" else "+", part.arguments)
    if isinstance(part, Operation) and part.operator in _SWAPS and part.operator not in "+-":
        yield Operation(_SWAPS[part.operator], part.arguments)


def _factors(part: Term, letters: Sequence[Symbol]) -> Iterator[Term]:
    if part != terms.oo:
        yield from (-part, 2 * part, part / 2)


def _letter_factors(part: Term, letters: Sequence[Symbol]) -> Iterator[Term]:
    if terms.parts(part) or isinstance(part, Number):
        for letter in letters:
            yield from (letter * part, part / letter)


def mends(trial: Trial, witnesses: Sequence[Outcome]) -> Iterator[Mend]:
    """The edits that hold exactly at all the witnesses, simplest first, within a limit of work."""
    bench, reading = Bench(_WORK), trial.setting.reading
    everything = (part for side in (*reading, *trial.setting.sides) for part in terms.walk(side))
    letters = [s for s in dict.fromkeys(everything) if isinstance(s, Symbol) and s != ANYWHERE]
    edits = count()

    first, quick = witnesses[0], Trial(trial.setting, bench)
    values = first.left, first.right

    def gap(side: int, edited: Term) -> Ball:
        """How far an edited side is from the other, at the first witness."""
        if next(edits) > _MOST_EDITS:
            raise OutOfWork
        whole = replace(trial.setting, reading=_with(reading, side, edited)).side(side)
        return quick.side(whole, first.scope, first.example) - values[1 - side]

    def holds(side: int, edited: Term) -> bool:
        if not abs(gap(side, edited)) < abs(first.left - first.right) * 1e-6:
            return False
        mended = Trial(replace(trial.setting, reading=_with(reading, side, edited)), bench)
        outcomes = (mended.at(witness.values, witness.example) for witness in witnesses)
        return all(found.kind == "holds" and not found.rounded for found in outcomes)

    def weighed(side: int, part: Term, put: Callable[[Term], Term]) -> Iterator[Term]:
        """The rational multiple of a part that would do, if the side is linear in that part."""
        if trial.is_closed and not (part is reading[side] and isinstance(part, Number)):
            return  # among numbers, some multiple of any part will do
        before = values[side] - values[1 - side]
        ratio = _fraction(1 + before / (before - gap(side, put(2 * part))), 120)
        if ratio is not None:
            yield (
                Number(ratio * part.value)
                if ratio and isinstance(part, Number)
                else Number(ratio) * part
            )

    def lost_term() -> Term | None:
        """What the right side falls short by, if that is a product of powers of the letters."""
        short, term = first.left - first.right, terms.lift(1)
        for letter in (letter for letter in letters if letter.name in first.values):
            there = quick.at(
                {**first.values, letter.name: 2 * first.values[letter.name]}, first.example
            )
            growth = (
                _fraction((there.left - there.right) / short, 64)
                if there.kind == "differs"
                else None
            )
            if not growth or growth <= 0 or 2 ** (power := round(math.log2(growth))) != growth:
                return None
            factor = letter ** abs(power) if abs(power) > 1 else letter
            term = term if not power else term / factor if power < 0 else _times(term, factor)
        ratio = _fraction(short / quick.side(term, first.scope, first.example), 120)
        if not ratio:
            return None
        size = _times(Number(abs(ratio)), term)
        return size if ratio > 0 else -size

    try:
        for side in sorted((1, 0), key=lambda n: has_process(reading[n])):
            places = list(_places(reading[side]))
            for kind in (_signs, _numbers, _letters, _factors, _shapes, None, _letter_factors):
                for part, around, put in (
                    places if kind not in (_factors, _letter_factors) else places[::-1]
                ):
                    for new in kind(part, letters) if kind else weighed(side, part, put):
                        if holds(side, edited := put(new)):
                            kept = None if _is_nothing(new) else new
                            yield Mend(_with(reading, side, edited), part, kept, side, around)
            if side and not trial.is_closed and (lost := lost_term()):
                negative = isinstance(lost, Operation) and lost.operator == "neg"
                whole = reading[1] - terms.parts(lost)[0] if negative else reading[1] + lost
                if holds(1, whole):
                    yield Mend((reading[0], whole), None, lost, 1)
    except (OutOfWork, TooLarge):
        return


def _fraction(value: Ball, denominator: int) -> Fraction | None:
    """The simple fraction that a value is, if it is one."""
    if not abs(value) < 1e4:
        return None
    ratio = Fraction(float(value.real)).limit_denominator(denominator)
    return ratio if abs(value - float(ratio)) < 1e-12 else None


def _times(first: Term, second: Term) -> Term:
    if isinstance(second, Operation) and second.operator == "/":
        return _times(first, second.arguments[0]) / second.arguments[1]
    return (
        second if first == terms.lift(1) else first if second == terms.lift(1) else first * second
    )


def _with(sides: Sides, index: int, side: Term) -> Sides:
    return (sides[0], side) if index else (side, sides[1])


def _is_nothing(term: Term) -> bool:
    return (
        isinstance(term, Operation) and term.operator == "*" and term.arguments[0] == terms.lift(0)
    )
