"""Timing that bears up on a busy machine, and the record of one measurement."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

_ROUNDS = 7
_SECONDS_A_TURN = 0.1


@dataclass(frozen=True)
class Figure:
    """A measured `value`, with the bound that it should keep, if any, and what it came from."""

    name: str
    value: float
    detail: str
    at_least: float | None = None
    at_most: float | None = None

    @property
    def holds(self) -> bool:
        return (self.at_least or 0) <= self.value <= (self.at_most or self.value)


class Unavailable(Exception):
    """A benchmark cannot run here. The message says what it lacks."""


def best_times(*tasks: Callable[[], Any]) -> list[float]:
    """The least CPU time of each task, in seconds. They take turns, to share any noise."""
    best = [float("inf")] * len(tasks)
    for _ in range(_ROUNDS):
        for n, task in enumerate(tasks):
            deadline = time.process_time() + _SECONDS_A_TURN
            while (start := time.process_time()) < deadline:
                task()
                best[n] = min(best[n], time.process_time() - start)
    return best


def duration(seconds: float) -> str:
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"
