"""The papers' formulas for the ultimate size, evaluated from their claims on users' populations."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from derive import printing
from derive.catalogue import find
from derive.claims import Formula, Result
from derive.errors import InputError
from derive.paths import Path
from numeric.arithmetic import FLOAT64, Array
from numeric.formulas import compile_formula
from numeric.vital.population import Population
from numeric.vital.stable import Stable
from verify.transitions.recognition import PLAIN, fitted, kind_of


@dataclass(frozen=True)
class Estimate:
    """What a model gives. `error` is relative to the exact answer from a stable start.

    `remark` says how the model's own assumptions differ from the path, and `unmet` which of its
    conditions the population and path break. Where it has no finite value, the numbers are None.
    """

    name: str
    id: str
    corrected: bool
    births_ratio: float | None
    momentum: float | None
    error: float | None
    remark: str
    unmet: str


@dataclass(frozen=True)
class _Model:
    """A claim for the kinds of path `paths`. On Mitra's, μ is the mean of the final schedule."""

    name: str
    id: str
    paths: tuple[str, ...]
    remark: str = ""
    mitra: bool = False


_MITRA = "ends at m(x) exp(-rx)"
_MODELS = (
    _Model("Keyfitz", "yadava2014:1", ("abrupt",)),
    _Model("Ryder", "yadava2014:2", ("linear",)),
    _Model("Coale", "yadava2014:3", ("geometric",)),
    _Model("Kulkarni", "yadava2014:5", ("geometric",)),
    _Model("Kulkarni", "yadava2014:7", ("linear",)),
    _Model("Mitra, with K", "yadava2014:21", ("abrupt",), _MITRA, mitra=True),
    _Model("M11", "yadava2014:21", ("linear",), _MITRA, mitra=True),
    _Model("M12 (Kumar)", "yadava2014:22", ("linear",), _MITRA, mitra=True),
    _Model("M13 (Kumar)", "yadava2014:23", ("geometric",), _MITRA, mitra=True),
    _Model("M2", "yadava2014:27", ("damped",)),
    _Model("M3", "yadava2014:31", ("delayed", "two steps")),
    _Model("M4", "yadava2014:36", ("abrupt", "linear")),
    _Model("M5", "yadava2014:38", ("abrupt", "geometric")),
)


def estimates(
    path: Path,
    populations: Sequence[tuple[Population, Stable, float]],
    *,
    corrected: bool,
) -> list[tuple[Estimate, ...]]:
    """Each model that applies, for each population with its figures and exact ratio of births."""
    measured = [_letters(population, figures) for population, figures, _ in populations]
    kind = kind_of(path, measured[0])
    rows = [fitted(path, letters) for letters in measured]
    letters = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    models = [model for model in _MODELS if kind in model.paths]
    if kind != "abrupt":
        models.insert(0, replace(_MODELS[0], remark="ignores the transition"))
    columns = [_estimates(model, letters, populations, corrected) for model in models]
    return list(zip(*columns, strict=True))


def _letters(population: Population, figures: Stable) -> dict[str, float]:
    # This near to replacement the formulas' limit is closer than their value at a rounded R0 and r.
    r, R0 = (figures.r, figures.R0) if abs(figures.R0 - 1) > 1e-8 else (0.0, 1.0)
    final_mean = population.net_maternity._integral(lambda x: x * np.exp(-r * x), FLOAT64)
    return {
        "r": r,
        "R0": R0,
        "mu": figures.mean_age,
        "kappa": figures.mean_age,
        "final_mu": float(final_mean),
        "sigma2": figures.variance,
        "alpha": float(population.daughters.edges[0]),
        "beta": float(population.daughters.edges[-1]),
        # Each formula is b e0 times a ratio of births, which needs no life expectancy.
        "b": 1,
        "e0": 1,
    }


def _estimates(
    model: _Model,
    letters: Mapping[str, Array],
    populations: Sequence[tuple[Population, Stable, float]],
    corrected: bool,
) -> Iterator[Estimate]:
    entry = find(model.id)
    formula = entry.formula(corrected=corrected)
    has_correction = isinstance(entry.claim, Result) and entry.claim.correction is not None
    if model.mitra:
        letters = {**letters, "mu": letters["final_mu"]}
    values, unmet = _values(formula, letters), _unmet(formula, letters)
    for births, broken, (_, figures, exact) in zip(values, unmet, populations, strict=True):
        yield Estimate(
            model.name,
            entry.id,
            corrected and has_correction,
            births,
            None if births is None else figures.size_from(births),
            None if births is None else births / exact - 1,
            model.remark,
            broken,
        )


def _values(formula: Formula, letters: Mapping[str, Array]) -> list[float | None]:
    """The formula for each population, whether or not it meets the conditions."""
    function = compile_formula(replace(formula, given=()))
    inputs = {name: values for name, values in letters.items() if function.accepts(name)}

    def alone(row: int) -> float | None:
        try:
            value = float(function(**{name: values[row] for name, values in inputs.items()}))
        except InputError:
            return None
        return value if np.isfinite(value) else None

    try:
        if np.isfinite(values := function(**inputs)).all():
            return list(values.tolist())
    except InputError:
        pass  # Some population is on a singularity, and must not cost the others their values.
    return [alone(row) for row in range(len(letters["R0"]))]


def _unmet(formula: Formula, letters: Mapping[str, Array]) -> list[str]:
    with FLOAT64.active():
        held = [
            np.broadcast_to(PLAIN.holds(c, letters), letters["R0"].shape) for c in formula.given
        ]
    return [
        printing.conditions([c for c, h in zip(formula.given, held, strict=True) if not h[row]])
        for row in range(len(letters["R0"]))
    ]
