"""Which of the papers' paths a user's path is, however it was written."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from derive.paths import Path, parse_path
from derive.terms import Term
from numeric.arithmetic import FLOAT64, Array
from numeric.formulas.evaluation import Evaluator
from numeric.paths import LATER

# Each kind, as a path in the variables that the papers' formulas use. The first to fit decides.
_KINDS = {
    "linear": "linear:A",
    "geometric": "geometric:A",
    "delayed": "delayed:A",
    "two steps": "R0_star/R0 until A",
    "damped": "exp(-k*t)*(1 - t/A + t/(A*R0)) until A",
    "gradual": "gradual:lam",
}
_PROBES = np.arange(0, 7.3, 0.0137)  # in units of the path's length, or of 1/rate
PLAIN = Evaluator(FLOAT64)


def kind_of(path: Path, variables: Mapping[str, float]) -> str:
    """One of the kinds, or abrupt, ending or endless. `variables` has r, kappa and alpha.

    At replacement all paths are the same, so they are told apart at two other values of R0.
    """
    trials = [fitted(path, {**variables, "R0": R0}) for R0 in (1.7, 2.9)]
    if trials[0]["A"] == 0:
        return "abrupt"
    possible = ["gradual"] if path.settled is None else _KINDS
    with FLOAT64.active():
        kinds = (k for k in possible if all(_same(path, _KINDS[k], at) for at in trials))
        return next(kinds, "endless" if path.settled is None else "ending")


def fitted(path: Path, variables: Mapping[str, float]) -> dict[str, float]:
    """`variables`, and the value that each variable of the kinds has if the path is of its kind."""
    R0 = variables["R0"]
    with FLOAT64.active():
        years = math.nan if path.settled is None else _value(path.settled, variables, 0.0)
        times = np.array([0, years / 2, 100, 10, 1, 0.1, 1e-3, 1e-6])
        first, middle, *later = _value(path.multiplier, variables, times)
        damping = -np.log(2 * middle / (1 + 1 / R0)) / times[1]
        # The latest time with some of the gap to replacement left tells the rate best.
        gaps = (np.array(later) * R0 - 1) / (R0 - 1)
        rate = next(iter((-np.log(gaps) / times[2:])[gaps > 1e-3]), 1.0)
    return {**variables, "A": float(years), "R0_star": R0 * first, "k": damping, "lam": rate}


def _value(term: Term, variables: Mapping[str, float], times: Array | float) -> Any:
    values = {name: np.float64(value) for name, value in variables.items()}
    return FLOAT64.full(np.shape(times), PLAIN.value(term, values | {"t": times}))


def _same(path: Path, kind: str, variables: Mapping[str, float]) -> bool:
    unit = 1 / np.float64(variables["lam"]) if path.settled is None else variables["A"]
    times = np.append(_PROBES * unit, LATER)
    ours, theirs = (_value(p.multiplier, variables, times) for p in (path, parse_path(kind)))
    return bool(np.all(abs(ours - theirs) < 1e-10))
