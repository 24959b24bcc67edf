"""Compiled formulas on a million points, against the same formulas typed into numpy."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from benchmarks.measuring import Figure, best_times, duration
from derive.catalogue import find
from numeric.arithmetic import Array
from numeric.formulas import compile_formula

_POINTS = 1_000_000
_GROWING = {
    "b": (0.015, 0.045), "e0": (45, 80), "mu": (25, 32), "r": (0.015, 0.035), "R0": (1.5, 2.6),
    "A": (8, 15), "k": (0, 0.005),
}  # fmt: skip


def _keyfitz(b: Array, e0: Array, mu: Array, r: Array, R0: Array) -> Any:
    return b * e0 / (mu * r) * (1 - 1 / R0)


def _kulkarni(b: Array, e0: Array, mu: Array, r: Array, R0: Array, A: Array) -> Any:
    return b * e0 / (mu * r**2 * A) * (1 - 1 / R0) * (np.exp(r * A) - 1)


def _m2(b: Array, e0: Array, mu: Array, r: Array, R0: Array, A: Array, k: Array) -> Any:
    s = r - k
    grown = np.exp(s * A)
    lost = 1 / A * (A * grown - grown / s + 1 / s) * (1 - 1 / R0)
    return b * e0 / (mu * s) * (grown - 1 - lost + s / r * (1 - np.exp(r * A) / R0))


def formulas() -> Iterator[Figure]:
    """compiled formulas on a million points, against plain numpy"""
    generator = np.random.default_rng(0)
    for label, plain, note, ranges, target in (
        ("1", _keyfitz, "", _GROWING, 1.5),
        ("7", _kulkarni, "", _GROWING, 1.5),
        ("27", _m2, "", _GROWING, 1.5),
        ("27", _m2, " across k = r", {**_GROWING, "k": (0, 0.05)}, None),
    ):
        compiled = compile_formula(find(f"yadava2014:{label}").formula(corrected=True))
        points = {name: generator.uniform(*ranges[name], _POINTS) for name in compiled.parameters}
        ours, theirs = partial(compiled, **points), partial(plain, **points)
        errors = abs(theirs() / ours() - 1)
        if np.median(errors) > 1e-13:
            raise ArithmeticError(f"the two forms of yadava2014:{label} differ")
        slow, fast = best_times(ours, theirs)
        detail = f"{duration(slow)} / {duration(fast)}; they differ by up to {errors.max():.0e}"
        yield Figure(f"yadava2014:{label}{note} / numpy", slow / fast, detail, at_most=target)
