"""The root of a smooth monotone function, in either arithmetic."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from numeric.arithmetic import Arithmetic
from numeric.errors import ToleranceError


def secant(function: Callable[[Any], Any], first: Any, second: Any, arithmetic: Arithmetic) -> Any:
    """A zero of `function`, from two guesses whose distance also sets the scale of the answer."""

    def centre(value: Any) -> Any:
        return arithmetic.centres(value)[()]

    scale = abs(second - first)
    old, new = centre(first), centre(second)
    old_value = centre(function(old))
    for _ in range(100):
        value = centre(function(new))
        if value == old_value:
            break
        step = value * (new - old) / (value - old_value)
        old, old_value, new = new, value, centre(new - step)
        if centre(abs(step)) <= centre(64 * arithmetic.epsilon * (abs(new) + scale)):
            return new
    if centre(abs(value)) <= 64 * arithmetic.epsilon:
        return new
    raise ToleranceError("the search for a root did not converge")
