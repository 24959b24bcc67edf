"""H(t), the births that the paths' last pieces leave out, and its transform H*."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any

import sympy

from derive.methods import stepping
from derive.methods.errors import NoClosedForm
from derive.methods.exponentials import ExpPoly, Numbers, t
from derive.methods.stepping import Jumps, Stream
from derive.methods.transformed import Equation, in_time
from numeric.arithmetic import Arithmetic, Array
from numeric.laplace.balls import Ball, ball
from numeric.laplace.transforms import laplace, moment
from numeric.methods.change import Change
from numeric.methods.stepping import shapes, stepped
from numeric.methods.values import Balls, evaluate
from numeric.paths import first_age, kinks, piece_starts
from numeric.schedules import Schedule


def head_end(change: Change, digits: int | None) -> Fraction:
    """The time by which every path is in its last piece."""
    return max(piece_starts(path, change.initial, digits)[-1] for path in change.paths)


def head(change: Change, equation: Equation, numbers: Numbers, digits: int | None) -> list[Jumps]:
    """The parts of H(t), which is what the paths' last pieces leave out before `head_end`."""
    end = head_end(change, digits)
    _, streams = stepped(change, end, numbers, digits, inclusive=False)
    tails = [
        tail for pair in zip(equation.tails, equation.parents_tails, strict=True) for tail in pair
    ]
    denominator = ExpPoly.of(in_time(equation.denominator), numbers)
    found = []
    for stream, tail in zip(streams, tails, strict=True):
        last = ExpPoly.of(in_time(tail), numbers)
        excess = {start: denominator * piece - last for start, piece in stream.multiplier.items()}
        found.append(stepping.multiplied(Stream(excess, stream.flow), end, numbers))
    return found


def head_transform(
    change: Change, equation: Equation, numbers: Balls, digits: int | None
) -> Callable[[Ball], Ball]:
    """H*, exactly by stepping, or else by quadrature up to the first fertile age."""
    of = numbers.of
    end = head_end(change, digits)
    try:
        found = head(change, equation, numbers, digits)
    except NoClosedForm:
        if change.history or any(end > first_age(part.schedule) for part in change.parts):
            raise
        return partial(laplace, _early_head(change, equation, numbers, digits))
    pieces = [
        (of(knot), of(end - knot), of(rate), polynomial)
        for jumps in found
        for knot, jump in jumps.items()
        for rate, polynomial in jump.polynomials.items()
        if knot < end
    ]
    return lambda point: sum(
        (
            (-point * knot).exp() * c * moment(n, rate - point, length)
            for knot, length, rate, polynomial in pieces
            for n, c in enumerate(polynomial)
        ),
        ball(0),
    )


def _early_head(change: Change, equation: Equation, numbers: Balls, digits: int | None) -> Schedule:
    """H(t) while only the parents have children, at the rate φₖ*(r) exp(rt)."""
    known, end = numbers.known, head_end(change, digits)
    denominator = in_time(equation.denominator)
    parts = [
        (kernel(known["r"]), shapes(part.parents, change, digits), in_time(tail))
        for kernel, part, tail in zip(
            numbers.kernels, change.parts, equation.parents_tails, strict=True
        )
    ]

    def value(time: Any) -> Any:
        now, total = ball(time), ball(0)
        for at_r, pieces, tail in parts:
            shape = pieces[max(start for start in pieces if float(start) <= float(time))]
            excess = sympy.Add(denominator * shape, -tail, evaluate=False)
            total += at_r * evaluate(excess, {**known, t.name: now})
        return (total * (known["r"] * now).exp()).real

    def density(times: Array) -> Array:
        return Arithmetic.of(times).array(map(value, times.flat)).reshape(times.shape)

    knots = {start for _, pieces, _ in parts for start in pieces}
    knots |= {kink for path in change.paths for kink in kinks(path) if 0 < kink < end}
    return Schedule.from_function(density, sorted({*knots, end}))
