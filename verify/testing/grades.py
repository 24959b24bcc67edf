"""From errors at shrinking steps to a grade."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Protocol, TypeVar

import numpy as np

from derive.errors import InputError

ENOUGH_DIGITS = 8
"""An answer this good passes, whether or not it still improves."""
_MOST_DIGITS = 16
_ROUNDING = 1e-13
_SMALLEST_STEP = 0.001
GRID = 5
"""Every jump, kink and time of comparison is a multiple of this many years."""


class Fault(Exception):
    """The code under test gave no answer that can be graded."""


class Unrunnable(InputError):
    """The code under test cannot be started, so there is nothing to grade."""


@dataclass(frozen=True)
class Grade:
    """How code did on one problem.

    `errors` are relative, by step, and `digits` are those right at the smallest step. `order` is
    infinite where the error is rounding alone. Code that gave no answer has 0 for both. `note` says
    why it failed, or what holds it back.
    """

    name: str
    smooth: bool
    passed: bool
    order: float
    digits: float
    errors: Mapping[float, float]
    note: str = ""

    def __str__(self) -> str:
        result = f"{self.name}: {'pass' if self.passed else 'FAIL'}"
        if self.errors:
            result += f", {self.digits:.1f} digits, order {self.order:z.1f}"
        return f"{result}; {self.note}" if self.note else result


class Named(Protocol):
    @property
    def name(self) -> str: ...


_Problem = TypeVar("_Problem", bound=Named)


def chosen(problems: Sequence[_Problem], names: str | Iterable[str]) -> list[_Problem]:
    known = {problem.name: problem for problem in problems}
    wanted = list(dict.fromkeys([names] if isinstance(names, str) else names))
    if unknown := [name for name in wanted or [""] if name not in known]:
        raise InputError(
            f"no problem is called {str(unknown[0])[:40]!r}; choose from {', '.join(known)}"
        )
    return [known[name] for name in wanted]


def shrinking(steps: Iterable[float]) -> list[float]:
    sizes = sorted(set(map(on_grid, steps)), reverse=True)
    if len(sizes) < 2:
        raise InputError("an order takes at least two different steps, such as 1 and 0.5")
    return sizes


def on_grid(step: float) -> float:
    if not (_SMALLEST_STEP <= step <= GRID and math.isclose(GRID / step, round(GRID / step))):
        raise InputError(
            f"a step must divide {GRID} years, as 1 and 0.25 do, down to the limit of "
            f"{_SMALLEST_STEP}; got {step}"
        )
    return float(step)


def called(function: Callable[..., object], *arguments: object) -> object:
    """What the code under test returns. Whatever it raises is its fault, and not ours."""
    try:
        with np.errstate(all="ignore"):
            return function(*arguments)
    except (Fault, Unrunnable):
        raise
    except Exception as error:
        raise Fault(f"it raised {error!r}"[:300]) from error


def real_number(result: object) -> float:
    """A function's result as a float, or NaN if it is not one real number."""
    try:
        value = np.asarray(result).item()
        return math.nan if isinstance(value, str | bytes | bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def graded(
    name: str, smooth: bool, error_at: Callable[[float], float], steps: Sequence[float]
) -> Grade:
    """It passes if its error falls at about first order or better, or is already tiny."""
    errors: dict[float, float] = {}
    for step in steps:
        try:
            errors[step] = error_at(step)
        except Fault as fault:
            return Grade(name, smooth, False, 0.0, 0.0, {}, f"at step {step:g}, {fault}")
    last, order = errors[steps[-1]], observed_order(errors)
    digits = max(0.0, -math.log10(max(last, 10.0**-_MOST_DIGITS)))
    passed = digits >= ENOUGH_DIGITS or (order >= 0.7 and last < 0.5)
    note = "" if passed else f"it does not converge on the exact answer: it is out by {last:.2g}"
    return Grade(name, smooth, passed, order, digits, errors, note)


def observed_order(errors: Mapping[float, float]) -> float:
    """From the two smallest steps at which the error is more than rounding or a tolerance."""
    *_, before, last = errors.values()
    stalled = last <= 10.0**-ENOUGH_DIGITS and last > before / 1.5
    floor = max(_ROUNDING, 10 * max(before, last) if stalled else 0)
    for (wide, coarse), (narrow, fine) in reversed(list(pairwise(errors.items()))):
        if fine > floor:
            return math.log(max(coarse, _ROUNDING) / fine) / math.log(wide / narrow)
    return math.inf
