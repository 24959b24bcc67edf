"""The exact births under a change, by stepping: as numbers to any digits, or as formulas."""

from __future__ import annotations

from fractions import Fraction
from functools import cache
from typing import Any

import sympy

from derive import model
from derive.methods import stepping
from derive.methods.conversion import to_sympy, to_term
from derive.methods.errors import NoClosedForm
from derive.methods.exponentials import ExpPoly, Numbers, t
from derive.methods.stepping import Jumps, Kernel, Stream
from derive.methods.symbolic import Symbolic
from derive.methods.transformed import phi_star, symbols_of
from derive.paths import Path
from derive.terms import Term
from derive.to_sympy import Expr
from numeric.arithmetic import Real, current_bits, exact
from numeric.laplace.balls import Ball, at_each, ball
from numeric.methods.change import Change, require_change
from numeric.methods.values import balls_for
from numeric.paths import first_age, last_time, piece_starts
from numeric.schedules import Schedule

MAX_GENERATIONS = 200


def exact_births(change: Change, times: Any, *, digits: int | None = None) -> Any:
    """B(t) at a time or an array of times. At a jump, the value just after it.

    It gives floats, or with `digits` mpmath numbers. Raises InputError for a negative time, or for
    a path or schedule that cannot be stepped in closed form.

    >>> change = Change.scaling(Schedule.histogram([15, 25, 45], [1, 1]), "abrupt")
    >>> round(float(exact_births(change, 0)), 12)
    0.5
    """
    require_change(change)
    horizon = last_time(times)
    numbers = balls_for(change, digits)

    @cache
    def solved(bits: int) -> Jumps:
        return stepped(change, horizon, numbers(), digits)[0]

    def births(time: Real) -> Ball:
        at, jumps = exact(time), solved(current_bits())
        return sum((jump(at - knot) for knot, jump in jumps.items() if knot <= at), ball(0))

    return at_each(times, births, digits)


def births_formula(change: Change, time: Real) -> Term:
    """B(t), in t, r and R0, on the interval between two knots that holds `time`.

    It gives a term. Raises InputError as `exact_births` does.

    >>> from derive.printing import text
    >>> text(births_formula(Change.scaling(Schedule.points({27: 2}), "linear:40"), 20))
    '(40*R0 + t - R0*t)*exp(r*t)/(40*R0)'
    """
    require_change(change)
    at, numbers, count = last_time(time), Symbolic(), len(change.parts)
    jumps, _ = stepped(change, at, numbers, None)
    value = stepping.piece_at(jumps, at, Fraction(0), numbers)(t).real()
    transforms = (phi_star(index, count)[0] for index in range(count))
    return to_term(value, symbols_of(*change.paths) | {f.name: f for f in transforms})


def shapes(path: Path, change: Change, digits: int | None) -> dict[Fraction, Expr]:
    """The shape of the path from each time on."""
    starts = piece_starts(path, change.initial, digits)
    return {start: to_sympy(piece.shape) for start, piece in zip(starts, path.pieces, strict=True)}


def stepped(
    change: Change,
    horizon: Fraction,
    numbers: Numbers,
    digits: int | None,
    *,
    inclusive: bool = True,
) -> tuple[Jumps, list[Stream]]:
    """The births, and for each part the streams of those born since time 0 and of their parents."""
    streams = []
    for index, part in enumerate(change.parts):
        kernel = _kernel(part.schedule, horizon, is_stable=change.history is None)
        if change.history is not None:
            flow = stepping.from_history(kernel, _past(change.history), numbers)
        else:
            at_r = to_sympy(phi_star(index, len(change.parts))[0](model.r))
            # With a rounded r, taking φ*(r) as 1 would leave an error that grows as exp(rt).
            is_one = part.schedule is change.initial and isinstance(numbers, Symbolic)
            flow = stepping.from_stable(kernel, sympy.S.One if is_one else at_r, numbers)
        own, parents = (
            {
                start: ExpPoly.of(shape, numbers)
                for start, shape in shapes(path, change, digits).items()
                if start < horizon or (inclusive and start == horizon)
            }
            for path in (part.path, part.parents)
        )
        streams += [Stream(own, kernel=kernel), Stream(parents, flow)]
    return stepping.step(streams, horizon, numbers), streams


def _kernel(schedule: Schedule, horizon: Fraction, *, is_stable: bool) -> Kernel:
    first = first_age(schedule)
    if schedule.polynomials is None:
        if is_stable and horizon <= first:
            return {}
        raise NoClosedForm("stepping needs a histogram, polygon, spline or point schedule")
    if first and horizon > MAX_GENERATIONS * first:
        raise NoClosedForm(f"the time is past stepping's limit of {MAX_GENERATIONS} generations")
    return stepping.kernel_of(schedule.edges, schedule.polynomials, schedule.masses)


def _past(history: Schedule) -> Kernel:
    if history.polynomials is None or history.masses:
        raise NoClosedForm("stepping needs the past births as a histogram, polygon or spline")
    return stepping.kernel_of(history.edges, history.polynomials, ())
