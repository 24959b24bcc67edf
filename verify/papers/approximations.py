"""Judges approximations, all by one standard, and measures where each can be trusted.

An approximation holds if it becomes exact where its own assumptions do: on a population altered to
meet them, or as its small parameter vanishes. The size of its error elsewhere decides nothing. That
error is measured on the paper's data, and reported beside the verdict.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from derive import model
from derive.claims import Flat, Order, Result
from derive.terms import Symbol, Term
from numeric.errors import ToleranceError
from verify.engine.populations import Population
from verify.engine.scenes import Scene
from verify.engine.verdicts import Accuracy, Counterexample, Judgement
from verify.papers.sampling import Sampler

TOLERANCES = (0.01, 0.1)
"""The relative errors for which a range of trust is reported."""
_SAMPLES = 12
_ORDER_SLACK = 0.25


@dataclass(frozen=True)
class Trust:
    """The error is at most `error` while `variable` lies in one of the `spans`.

    With no variable, it is so at every sample.
    """

    error: float
    variable: str | None = None
    spans: tuple[tuple[float, float], ...] = ()


@dataclass(frozen=True)
class TrustedAccuracy(Accuracy):
    """`trusted` leaves out a tolerance that is met nowhere."""

    trusted: tuple[Trust, ...] = ()


class _Measured(NamedTuple):
    scene: Scene
    error: float


def idealised(claim: Result, scene: Scene) -> Scene:
    """Return a scene like this one in which the claim's stated approximations are exact."""
    for assumption in claim.using:
        if isinstance(assumption, Flat) and scene.population:
            flat = scene.population.shaped(scene.value(assumption.discount), scene.value(model.r))
            scene = Scene(flat, scene.symbols, scene.chosen)
    for assumption in claim.using:
        if not isinstance(assumption, Flat):
            symbol, value = assumption.exact_with
            scene = scene.but(symbol.name, scene.value(value))
    return scene


def judge_order(
    claim: Result,
    sampler: Sampler,
    populations: Sequence[Population | None],
    counterexample: Callable[[Scene, complex, complex], Counterexample],
) -> Judgement:
    """Judge whether the claim's error vanishes at its stated order, on each of the populations.

    `counterexample` describes a scene where it does not, given the printed and the true value.
    """
    assert claim.order
    truth, small, power = claim.premise or claim.subject, claim.order.small, claim.order.power
    scenes = [next(sampler.spread([population], 1), None) for population in populations]
    if scenes[0] is None:
        return Judgement("unchecked", reason="no sample lies inside its conditions")
    for scene in filter(None, scenes):
        if not (order := _order(claim.order, claim.printed, truth, scene)) > power - _ORDER_SLACK:
            reason = f"its error is of order {order:z.1f} in {small.name}, not {power}"
            found = counterexample(scene, scene.value(claim.printed), scene.value(truth))
            return Judgement("refuted", reason, counterexample=found)
    return Judgement("approximation", samples=len(scenes) - scenes.count(None))


def accuracy(claim: Result, sampler: Sampler, population: Population | None) -> TrustedAccuracy:
    """Measure the claim's worst error on one population, and the ranges in which it is small.

    From the worst of some seeded samples, each variable in turn sweeps its whole range. The ranges
    of trust are those of the variable that moves the error most.
    """
    sampled = list(_measured(claim, sampler.spread([population], _SAMPLES)))
    start = max(sampled, key=lambda sample: sample.error).scene
    sweeps = {
        symbol: swept
        for symbol in sampler.symbols
        if symbol.name in start.chosen and not symbol.whole
        if (swept := list(_measured(claim, sampler.sweep(start, symbol))))
    }
    worst = max(
        (sample for samples in (sampled, *sweeps.values()) for sample in samples),
        key=lambda sample: sample.error,
    )
    trusted: list[Trust] = []
    for tolerance in TOLERANCES:
        if worst.error <= tolerance:
            trusted.append(Trust(tolerance))
            break
        if sweeps:
            variable = max(sweeps, key=lambda symbol: _spread(sweeps[symbol]))
            if spans := tuple(_spans(variable, sweeps[variable], tolerance)):
                trusted.append(Trust(tolerance, variable.name, spans))
    order = small = None
    if claim.order and not claim.premise:
        order = round(_order(claim.order, claim.printed, claim.subject, start), 1) + 0.0
        small = claim.order.small.name
    scene = worst.scene
    return TrustedAccuracy(scene.name, worst.error, scene.chosen, order, small, tuple(trusted))


def _measured(claim: Result, scenes: Iterator[Scene]) -> Iterator[_Measured]:
    """Leaves out a scene where the relative error has no value, as at the end of a range."""
    for scene in scenes:
        with suppress(ToleranceError, ZeroDivisionError):
            error = float(abs(scene.value(claim.printed) / scene.value(claim.subject) - 1))
            if math.isfinite(error):
                yield _Measured(scene, error)


def _spread(sweep: Sequence[_Measured]) -> float:
    errors = [sample.error for sample in sweep]
    return max(errors) - min(errors)


def _spans(
    variable: Symbol, sweep: Sequence[_Measured], tolerance: float
) -> Iterator[tuple[float, float]]:
    """A single point within the tolerance is only the error changing sign, and is no span."""
    for within, run in groupby(sweep, key=lambda sample: sample.error <= tolerance):
        values = [sample.scene.chosen[variable.name] for sample in run]
        if within and len(values) > 1:
            yield values[0], values[-1]


def _order(order: Order, printed: Term, truth: Term, scene: Scene) -> float:
    """The power of the small parameter in the error, from two small values of it."""
    errors = []
    for shrink in (128, 256):
        value = scene.value(order.small) / shrink
        if order.small == model.r and scene.population:
            near = Scene(scene.population.growing_at(value), scene.symbols, scene.chosen)
        else:
            near = scene.but(order.small.name, value)
        sides = near.value(printed), near.value(truth)
        errors.append(abs(sides[0] - sides[1]) / (max(map(abs, sides)) or 1))
    return math.inf if 0 in errors else math.log2(errors[0] / errors[1])
