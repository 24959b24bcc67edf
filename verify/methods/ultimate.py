"""Where a change leads: the ultimate births, the waves on the way, and the converse problem."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any

import flint

from derive.errors import InputError
from derive.methods.conversion import NoClosedForm
from derive.paths import Path, parse_path
from numeric.arithmetic import Arithmetic, Real, exact
from numeric.errors import ToleranceError
from numeric.laplace.balls import Ball, accurately, ball, exported, real, working_bits
from numeric.laplace.characteristic import first_roots
from numeric.laplace.stable import Modes
from numeric.laplace.transforms import laplace
from numeric.schedules import Schedule
from verify.methods.change import Change
from verify.methods.recurrence import MAX_TERMS, Recurrence, Sum, recurrences


@dataclass(frozen=True)
class Ultimate:
    """The births near `births` · exp(`growth` · t), on average where they cycle for ever.

    `error` is for the recurrence cut off after `terms` terms. It is a bound if `is_bound`, and
    otherwise an estimate.
    """

    births: Any
    growth: Any
    error: float
    is_bound: bool
    terms: int

    def size(self, survival: Schedule, *, digits: int | None = None) -> Any:
        """The population that goes with those births, under the final survivorship."""
        (size,) = accurately(
            lambda: [ball(self.births) * laplace(survival, ball(self.growth))], digits
        )
        return real(size, digits)


def ultimate_births(
    change: Change, *, digits: int | None = None, terms: int | None = None
) -> Ultimate:
    """By Cerone's recurrence, run until it converges, or with B*(Nλ) = 0 at N = `terms`.

    >>> change = Change.scaling(Schedule.malthusian(2, 1), "gradual:10")
    >>> found = ultimate_births(change, terms=2)
    >>> f"{found.births:.6f} {found.error:.3e}"
    '0.552381 2.506e-04'
    """
    if terms is not None and not 1 <= terms <= MAX_TERMS:
        raise InputError(f"terms must be from 1 to the limit of {MAX_TERMS}; got {terms}")
    sums: list[Sum] = []

    def compute(recurrence: Recurrence, roots: list[Ball]) -> list[Ball]:
        sums.append(recurrence.residue(roots[0], terms))
        return [sums[-1].value, roots[0]]

    births, growth = (real(value, digits) for value in settle(change, 1, compute, digits))
    return Ultimate(births, growth, float(sums[-1].error), sums[-1].is_bound, sums[-1].terms)


def transient(change: Change, count: int, *, digits: int | None = None) -> Modes:
    """The modes of the births that die no faster than those of the first `count` roots.

    Section 4.4 takes the poles at the final schedule's roots. Each has a train of others behind
    it, at the root less each multiple of the path's rates, and these are often the larger.
    """

    def compute(recurrence: Recurrence, roots: list[Ball]) -> list[Ball]:
        floor, found = min(float(root.real) for root in roots), []
        for root in roots:
            for pole, residue in recurrence.poles_behind(root, floor):
                if not pole.imag < 0:
                    found += [ball(pole.real) if pole.imag.contains(0) else pole, residue]
                elif root.imag > 0:
                    found += [pole.conjugate(), residue.conjugate()]
        return found

    values = settle(change, count, compute, digits)
    return Modes(exported(values[::2], digits), exported(values[1::2], digits))


def settle(
    change: Change,
    count: int,
    compute: Callable[[Recurrence, list[Ball]], list[Ball]],
    digits: int | None,
) -> list[Ball]:
    """What `compute` makes of the recurrence and the first final roots, to `digits` digits."""
    make = recurrences(change, digits)
    with Arithmetic(working_bits(digits)).active():
        recurrence = make()
        roots = first_roots(recurrence.final, count)
    # Extrapolation works on centres, so it is given the digits that it loses in advance.
    spare = 3 if len(recurrence.equation.denominator) > 1 else 1

    def attempt() -> list[Ball]:
        with Arithmetic(spare * flint.ctx.prec).active():
            return compute(make(), roots)

    return list(accurately(attempt, digits))


def converse(
    change: Schedule | Callable[[Fraction], Change],
    target: Real,
    path: Path | str = "gradual:lam",
    *,
    digits: int | None = None,
) -> Any:
    """The positive value of the one letter of `path` at which the ultimate births are `target`.

    In place of a schedule and a path, `change` may be any function from a value to a Change.
    Raises InputError, with the nearest that was found, where no value reaches the target.
    """
    name, family = "the value", change
    if isinstance(change, Schedule):
        path = parse_path(path) if isinstance(path, str) else path
        if len(path.symbols) != 1:
            raise InputError("the path must have one letter to solve for, as gradual:lam has")
        name = path.symbols[0].name
        family = partial(_scaling, change, path)
    if (goal := exact(target)) <= 0:
        raise InputError(f"the target must be above 0; got {target}")

    def gap(value: Fraction, digits: int | None = None) -> Fraction:
        assert not isinstance(family, Schedule)
        return exact(ultimate_births(family(value), digits=digits).births) / goal - 1

    low, high = _bracket(gap, name, goal)
    places = (digits or 13) + 2
    root = _narrowed(partial(gap, digits=digits and digits + 8), low, high, places)
    with Arithmetic(working_bits(digits)).active():
        return real(ball(root), digits)


def _scaling(schedule: Schedule, path: Path, value: Fraction) -> Change:
    return Change.scaling(schedule, path.given({path.symbols[0].name: value}))


def _bracket(
    gap: Callable[[Fraction], Fraction], name: str, goal: Fraction
) -> tuple[Fraction, Fraction]:
    """Two values either side of the target, found by doubling and halving from 1."""
    gaps = {Fraction(1): gap(Fraction(1))}
    fronts = {Fraction(2): Fraction(1), Fraction(1, 2): Fraction(1)}
    stop = ""
    while fronts:
        ratio = min(fronts, key=lambda ratio: abs(gaps[fronts[ratio]]))
        old = fronts.pop(ratio)
        new = old * ratio
        try:
            gaps[new] = gap(new)
        except (InputError, ToleranceError) as error:
            too_hard = isinstance(error, ToleranceError | NoClosedForm)
            stop = f" (at {float(new):.3g}, {error})" if too_hard else stop
            continue
        if gaps[new] * gaps[old] <= 0:
            return min(old, new), max(old, new)
        receding = abs(gaps[new]) > abs(gaps[old]) and not 1 / 2 < 1 + gaps[new] < 2
        if 2**-40 < new < 2**40 and not (receding and not 1 / 64 < new < 64):
            fronts[ratio] = new
    best = min(gaps, key=lambda value: abs(gaps[value]))
    raise InputError(
        f"no {name} from {float(min(gaps)):.3g} to {float(max(gaps)):.3g} gives ultimate births of "
        f"{float(goal):.10g}: the nearest is {float(goal * (1 + gaps[best])):.10g}, at "
        f"{float(best):.3g}{stop}; change the target or the path"
    )


def _narrowed(
    gap: Callable[[Fraction], Fraction], old: Fraction, new: Fraction, places: int
) -> Fraction:
    """The root between two values, by the Illinois form of false position."""
    unit = Fraction(10) ** (math.floor(math.log10(old)) - places - 3)
    old_gap, new_gap = gap(old), gap(new)
    for _ in range(200):
        if not new_gap or abs(new - old) * 10**places < new:
            return new
        guess = round((new - new_gap * (new - old) / (new_gap - old_gap)) / unit) * unit
        if guess == new:
            return new
        if (value := gap(guess)) * new_gap < 0:
            old, old_gap = new, new_gap
        else:
            old_gap /= 2
        new, new_gap = guess, value
    raise ToleranceError("the search for the value did not converge")
