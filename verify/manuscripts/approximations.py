"""The error of an approximate step, and its order in the small parameter."""

from __future__ import annotations

import math
from fractions import Fraction

from flint import ctx

from derive import terms
from derive.documents.steps import Sides, names
from derive.inexact import ELLIPSIS, ORDER, Printed
from derive.terms import Operation, Term
from numeric.formulas.operations import ball
from verify.engine.verdicts import Accuracy
from verify.manuscripts.sampling import Values
from verify.manuscripts.settings import has_process
from verify.manuscripts.trials import BITS, Outcome, Trial

_SMALL = Fraction(1, 10)


def is_remainder(term: Term) -> bool:
    return term == ELLIPSIS or (isinstance(term, Operation) and term.operator == ORDER)


def truncated(side: Term) -> tuple[Term, Term | None]:
    """A side without the `+ …` or `+ O(h²)` that ends it, and that remainder."""
    match side:
        case Operation("+" | "-", (rest, last)) if is_remainder(last):
            return rest, last
    return (terms.lift(0), side) if is_remainder(side) else (side, None)


def relative_error(outcome: Outcome) -> float:
    scale = outcome.right if outcome.left.contains(0) else outcome.left
    return float(abs((outcome.left - outcome.right) / scale))


def is_misquoted(sides: Sides, outcome: Outcome) -> bool:
    """Whether a decimal of three digits or more is out by more than approximation could excuse."""
    number = sides[1]
    precise = isinstance(number, Printed) and number.value >= 100 * number.unit
    return precise and relative_error(outcome) > 0.1


def _power(
    trial: Trial, values: Values, letter: str, large: bool, of: Sides | None = None
) -> float | None:
    """The power of the letter, or of its inverse, that the relative error goes as.

    With `of`, it is the power that the ratio of those two terms goes as.
    """
    left, right = trial.setting.sides
    top, bottom = of or (left - right, left)
    costly = has_process(left - right) or letter in trial.sampler.whole
    logs = []
    with ctx.workprec(BITS if costly else 4 * BITS):
        for n in (5, 6, 7) if costly and large else (12, 13, 14):
            point = {**values, letter: Fraction(2) ** (n if large else -n)}
            scope = {name: ball(value) for name, value in point.items()}
            size = abs(trial.side(top, scope, 0) / trial.side(bottom, scope, 0))
            if not (size.is_finite() and size > 100 * size.rad()):
                return None
            logs.append(float(size.log()) / math.log(2))
    rough, power = logs[0] - logs[1], logs[1] - logs[2]
    if power > 8 and power > 1.5 * rough:
        return math.inf
    return round(2 * power) / 2 if abs(power - rough) < 0.2 else None


def accuracy(trial: Trial, sample: Outcome) -> Accuracy | None:
    """In the letter that the text calls small, or else the one that gives the highest order."""
    options = []
    for position, letter in enumerate(trial.letters[:8]):
        for large in (False, True) if letter not in trial.sampler.whole else (True,):
            values = {**sample.values, letter: 1 / _SMALL if large else _SMALL}
            order = _power(trial, values, letter, large)
            if order and order > 0 and (there := trial.at(values)).kind != "void":
                called = letter in trial.setting.step.small
                rank = (called, not large, min(order, 99), position)
                options.append((rank, "1/" * large + letter, order, there))
    if not options:
        return None
    _, small, order, there = max(options, key=lambda option: option[0])
    at = {name: float(there.values[name]) for name in trial.letters}
    return Accuracy("", relative_error(there), at, order if order < math.inf else None, small)


def breach(trial: Trial, sample: Outcome, remainder: Term) -> Outcome | None:
    """A point that shows the error to be of a lower order than the remainder says."""
    if not isinstance(remainder, Operation) or len(about := names(remainder)) != 1:
        return None
    (left, right), (letter,), size = trial.setting.sides, about, remainder.arguments[0]
    if letter not in trial.letters:
        return None
    found = []
    for large in (False, True):
        # The expansion is about the end where the remainder is the smaller part.
        if (_power(trial, sample.values, letter, large, (size, right)) or 0) > 0:
            excess = _power(trial, sample.values, letter, large, (left - right, size))
            if excess is None or excess >= 0:
                return None
            found.append(trial.at({**sample.values, letter: Fraction(100) ** (1 if large else -1)}))
    return next((each for each in found if each.kind == "differs"), None)
