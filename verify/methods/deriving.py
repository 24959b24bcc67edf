"""A closed form or a recurrence for a user's path, checked against the solver."""

from __future__ import annotations

import math
import random
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from derive import printing, terms
from derive.errors import InputError
from derive.methods.conversion import NoClosedForm, to_sympy
from derive.methods.stepping import Jumps
from derive.methods.symbolic import Symbolic
from derive.methods.transformed import B_star, Equation
from derive.methods.ultimate import Derivation, Step, derivation, kappa2, r2
from derive.paths import Path, parse_path, rational
from derive.terms import Condition, Symbol
from numeric.arithmetic import FLOAT64, Arithmetic
from numeric.errors import ToleranceError
from numeric.laplace.balls import Ball, ball, real, working_bits
from numeric.laplace.characteristic import mixed, real_root
from numeric.renewal import Schedule, solve
from verify.methods.change import Change, Part
from verify.methods.recurrence import Recurrence
from verify.methods.stepping import head, head_end
from verify.methods.ultimate import settle
from verify.methods.values import balls_for, evaluate
from verify.paths import first_age, path_problem, piece_starts
from verify.verdicts import Inconsistent
from verify.workers import run_all

TIME_LIMIT = 60
MAX_GENERATIONS = 10
_LATEST_ALPHA = 15
_AGREEMENT = 1e-9
_ATTEMPTS = 400
# One grows and one shrinks, and they share no age or shape.
_TRIALS = {
    "a histogram": Schedule.histogram([15, 21, 30, 45], [0.43, 0.89, 0.51]),
    "a polygon below replacement": Schedule.polygon([16, 24, 32, 48], [0, 0.053, 0.041, 0]),
}


@dataclass(frozen=True)
class Check:
    """The result's value beside the solver's, on one schedule, with the path's letters `at`."""

    schedule: str
    at: dict[str, float]
    derived: float
    solver: float

    @property
    def digits(self) -> int:
        return int(-math.log10(max(abs(self.derived / self.solver - 1), 1e-15)))


@dataclass(frozen=True)
class Derived:
    """`conclusion` gives ultimate over initial births, and `value` is that on any schedule."""

    steps: tuple[Step, ...]
    conclusion: Step
    given: tuple[Condition, ...]
    recurrence: Step | None
    checks: tuple[Check, ...]
    value: Any

    @property
    def text(self) -> str:
        """The result in sympy's syntax."""
        named = terms.substitute(self.conclusion.right, {terms.imaginary: Symbol("I")})
        return printing.text(named).replace("^", "**")

    @property
    def latex(self) -> str:
        return printing.latex(self.conclusion.right)

    @property
    def symbols(self) -> list[str]:
        """The names in `text`, some of which sympy would otherwise take for its own."""
        return sorted(symbol.name for symbol in terms.free_symbols(self.conclusion.right))

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self.conclusion.latex}$"


def derive_path(
    path: Path | str,
    until: object = None,
    *,
    schedule: Schedule | None = None,
    digits: int | None = None,
    time_limit: float | None = TIME_LIMIT,
) -> Derived:
    """Derive the ultimate births under a path, and check them against the solver.

    The algebra runs in another process, which is ended after `time_limit` seconds. With None it
    runs in this one.

    >>> derive_path("linear:A", time_limit=None).text
    '(R0 - 1)*(exp(A*r) - 1)/(A*R0*kappa*r**2)'
    """
    path = parse_path(path, until) if isinstance(path, str) else path
    working_bits(digits)
    if taken := {s.name for s in path.symbols} & {"x", "I", r2.name, kappa2.name}:
        raise InputError(
            f"{min(taken)} already stands for age, the imaginary unit or a final value; use "
            "another letter in the path"
        )
    task = partial(_derive, path, _exact_pieces(path, schedule))
    found = task() if time_limit is None else run_all([[task]], time_limit)[0]
    if found is None:
        raise NoClosedForm(f"the algebra is past the limit of {time_limit:g} seconds")
    if isinstance(found, str):
        raise InputError(found)
    checks, value, failure = [], None, None
    for name, trial in ({"your schedule": schedule} if schedule else _TRIALS).items():
        try:
            check, value = _check(found, path, name, trial, digits if schedule else None)
            checks.append(check)
        except InputError as error:
            failure = failure or error
    if failure and not checks:
        raise failure
    value = value if schedule and not path.symbols else None
    return Derived(
        found.steps, found.conclusion, found.given, found.recurrence, tuple(checks), value
    )


def _exact_pieces(path: Path, schedule: Schedule | None) -> Schedule | None:
    """What stepping needs of the schedule, where the path's last piece starts after α."""
    starts = [rational(piece.start) for piece in path.pieces]
    latest = max(start for start in starts if start is not None)
    if schedule is None:
        if latest > _LATEST_ALPHA:
            raise NoClosedForm(
                f"a change that lasts {float(latest):g} years outlasts the first fertile age, so "
                "its closed form depends on the schedule: name a schedule file"
            )
        return None
    if not any(s in path.symbols for p in path.pieces for s in terms.free_symbols(p.start)):
        latest = piece_starts(path, schedule, None)[-1]
    if latest <= first_age(schedule):
        return None
    if latest > MAX_GENERATIONS * first_age(schedule) > 0:
        raise NoClosedForm(
            f"a formula for so long a change is past the limit of {MAX_GENERATIONS} times the "
            "first fertile age"
        )
    if None in starts:
        raise NoClosedForm("past the first fertile age, each piece must end at a plain number")
    if schedule.polynomials is None:
        raise NoClosedForm("past the first fertile age, stepping needs a histogram or a spline")
    # Stepping reads only the exact pieces, and a density cannot be sent to another process.
    return Schedule(schedule.edges, None, schedule.masses, polynomials=schedule.polynomials)


def _derive(path: Path, schedule: Schedule | None) -> Derivation | str:
    """The derivation, or the message that says why there is none."""

    def stepper(equation: Equation) -> tuple[Fraction, list[Jumps]]:
        assert schedule
        change = Change(schedule, (Part(schedule, path, path),))
        return head_end(change, None), head(change, equation, Symbolic(), None)

    try:
        return derivation(path, stepper if schedule else None)
    except InputError as error:
        return str(error)


def _check(
    found: Derivation, path: Path, name: str, schedule: Schedule, digits: int | None
) -> tuple[Check, Any]:
    """The check on one schedule, and the result's value there."""
    at, change = _example(found, path, schedule)
    try:
        value, growth = _value(found, change, at, digits)
        expected = _solved(change, float(growth.real))
    except ToleranceError as error:
        cause = str(error).partition(";")[0]
        raise NoClosedForm(f"the result is not shown, as it cannot be checked: {cause}") from None
    check = Check(name, {n: float(v) for n, v in at.items()}, real(value, None), expected)
    if not abs(complex(value) - expected) <= _AGREEMENT * expected < math.inf:
        raise Inconsistent(f"the derived result and the solver disagree: {check}")
    return check, real(value, digits)


def _example(
    found: Derivation, path: Path, schedule: Schedule
) -> tuple[dict[str, Fraction], Change]:
    """Values for the letters that make a telling check, the same on every run, and that change."""
    if not path.symbols:
        change = Change.scaling(schedule, path)
        if not all(gap > 0 if strict else gap >= 0 for gap, strict in _gaps(found, change, {})):
            raise NoClosedForm(f"the method needs {printing.conditions(found.given)}, which fails")
        return {}, change
    alpha, cause = float(first_age(schedule)), f"{printing.conditions(found.given)} fails"
    generator = random.Random(alpha)
    ends = {symbol for piece in path.pieces for symbol in terms.free_symbols(piece.start)}

    def draw(symbol: Symbol, attempt: int) -> float:
        if symbol in ends and attempt < _ATTEMPTS * 3 / 4:
            return generator.uniform(alpha / 4, alpha)
        size = 0.1 * 10 ** (generator.uniform(-1, 1) * min(0.5 + attempt / 10, 4))
        return -size if generator.random() < min(attempt / 100, 0.3) else size

    for attempt in range(_ATTEMPTS):
        at = {symbol.name: Fraction(f"{draw(symbol, attempt):.3g}") for symbol in path.symbols}
        try:
            change = Change.scaling(schedule, path.given(at))
        except InputError as error:
            cause = str(error).partition(";")[0]
            continue
        # A slow rate is dear to solve for, and a fast one would hide a fault.
        fastest = 1 if attempt < _ATTEMPTS / 2 else math.inf
        gaps = _gaps(found, change, at)
        if all(0.01 < gap < fastest if strict else gap >= 0 for gap, strict in gaps):
            multiplier = path_problem(change.paths[0], schedule).path
            assert multiplier
            with FLOAT64.active():
                values = multiplier(np.linspace(0.01, 300, 600))
            if values[-1] > 0.1 and values.max() < 5 * fastest:
                return at, change
    raise InputError(
        f"the result cannot be checked, since at the values tried for its letters {cause}; put "
        "numbers in place of some of them"
    )


def _gaps(found: Derivation, change: Change, at: dict[str, Fraction]) -> list[tuple[float, bool]]:
    """By how much each condition holds, and whether it is strict."""
    with Arithmetic(working_bits(None)).active():
        known = balls_for(change, None)().known | {name: ball(v) for name, v in at.items()}
        gaps = ((evaluate(to_sympy(c.upper - c.lower), known), c.strict) for c in found.given)
        return [(0 if gap.contains(0) else float(gap.real), strict) for gap, strict in gaps]


def _value(
    found: Derivation, change: Change, at: dict[str, Fraction], digits: int | None
) -> list[Ball]:
    """The result as it is printed, with any values of B* from the recurrence, and the growth."""
    result = to_sympy(found.conclusion.right)
    lines = [step for step in (found.head, found.recurrence) if step]
    # The result divides by r, which may be tiny. At 0 it is a limit, along which R0 follows r.
    with Arithmetic(3 * working_bits(digits)).active():
        rate = real_root([(ball(1), change.initial)])
        nudge = ball(2) ** -working_bits(digits)

    def compute(recurrence: Recurrence, roots: list[Ball]) -> list[Ball]:
        known = recurrence.numbers.known | {name: ball(value) for name, value in at.items()}
        known |= {r2.name: roots[0], kappa2.name: mixed(recurrence.final, roots[0], 1)}
        known |= {"r": rate, B_star.name: recurrence.transform}
        if rate.is_zero():
            known |= {"r": nudge, "R0": (nudge * known["kappa"]).exp()}
        for step in lines:
            (variable,) = terms.free_symbols(step.left)
            here = known | {variable.name: roots[0] + ball("0.3719")}
            left, right = (evaluate(to_sympy(side), here) for side in (step.left, step.right))
            if abs(left - right) > _AGREEMENT * (1 + abs(left)):
                raise Inconsistent(f"the line for {printing.text(step.left)} does not hold")
        return [evaluate(result, known), roots[0]]

    return settle(change, 1, compute, digits)


def _solved(change: Change, growth: float) -> float:
    """The solver's limit for the births divided by exp(growth · t)."""
    problem = path_problem(change.paths[0], change.initial)
    if growth:
        gap = change.initial.growth_rate() - growth
        problem = replace(
            problem, factor=lambda x, t: np.exp(-growth * x), history=lambda t: np.exp(gap * t)
        )
    try:
        return float(solve(problem, 0).limit)
    except ToleranceError:  # Over a slow change, rounding alone can pass the usual tolerance.
        return float(solve(problem, 0, tolerance=_AGREEMENT / 10).limit)
