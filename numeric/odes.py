"""The course of a system of differential or difference equations from its state at time 0."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from numeric.arithmetic import Array

Law = Callable[[float, Array], Array]
"""Gives the rates of change, or the next state, from the time and the state."""

LAST_TIME = 400
_MOST_STEPS = 400


class Flow:
    """Calling it gives the state of dy/dt = law(t, y) at an array of times, along the first axis.

    The state is NaN where the solution has blown up, or is out of reach.

    >>> round(float(Flow(lambda t, y: -y, np.array([1.0]))(np.array([1.0]))[0, 0]), 10)
    0.3678794412
    """

    def __init__(self, law: Law, start: Array) -> None:
        self._law, self._start = law, start
        self._solvers: dict[int, Any] = {}
        self._pieces: dict[int, list[Any]] = {1: [], -1: []}

    def __call__(self, times: Array) -> Array:
        states = np.full((len(self._start), len(times)), np.nan)
        states[:, times == 0] = self._start[:, None]
        for direction in (1, -1):
            wanted = np.flatnonzero((direction * times > 0) & (abs(times) < LAST_TIME))
            if wanted.size and np.isfinite(self._start).all():
                pieces = self._advanced(direction, abs(times[wanted]).max())
                owners = np.searchsorted([abs(piece.t) for piece in pieces], abs(times[wanted]))
                for owner in np.unique(owners[owners < len(pieces)]):
                    inside = wanted[owners == owner]
                    states[:, inside] = pieces[owner](times[inside])
        return states

    def _advanced(self, direction: int, reach: float) -> list[Any]:
        from scipy.integrate import DOP853  # slow to import, and seldom needed

        if direction not in self._solvers:
            if not np.isfinite(self._law(0.0, self._start)).all():
                return []
            self._solvers[direction] = DOP853(
                self._law, 0, self._start, direction * LAST_TIME, rtol=1e-13, atol=1e-16
            )
        solver, pieces = self._solvers[direction], self._pieces[direction]
        while solver.status == "running" and abs(solver.t) < reach and len(pieces) < _MOST_STEPS:
            if solver.step() is None:
                pieces.append(solver.dense_output())
        return pieces


class Iteration:
    """As `Flow`, for y(t + 1) = law(t, y(t)). It has values at the times 0, 1, 2, … only."""

    def __init__(self, law: Law, start: Array) -> None:
        self._law, self._states = law, [start]

    def __call__(self, times: Array) -> Array:
        valid = (times == np.round(times)) & (times >= 0) & (times <= LAST_TIME)
        steps = np.where(valid, times, 0).astype(int)
        while len(self._states) <= steps.max():
            self._states.append(self._law(len(self._states) - 1, self._states[-1]))
        return np.where(valid, np.array(self._states)[steps].T, np.nan)
