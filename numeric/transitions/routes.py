"""A path from one population's rates to another's, as a problem for the solver."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from derive.errors import InputError
from derive.model import R0
from derive.paths import Path, Piece
from derive.terms import Number, Term, substitute
from numeric.arithmetic import FLOAT64, Array, Real, constant, exact, floats
from numeric.paths import LATER, path_problem
from numeric.renewal import Problem
from numeric.vital import change
from numeric.vital.population import Population

_FOR_EVER = 1e9
_LEAST_FALL = Fraction(101, 100)


@dataclass(frozen=True, eq=False)
class Route:
    """`final` has the rates at the end of the path, if it settles and there is any fertility."""

    problem: Problem
    final: Population | None
    cohorts: change.Cohorts | None = None


def rescaling(
    path: Path, old: Population, nrr: Real, horizon: Fraction, digits: int | None
) -> Route:
    """Fertility is multiplied by the path, in which R0 stands for R0 / `nrr`."""
    problem = _problem(path, old, old.daughters.total / _checked(nrr), horizon, digits)
    assert problem.path
    with FLOAT64.active():
        level = float(problem.path(np.array([_FOR_EVER]))[0])
    final = replace(old, fertility=old.fertility.scaled(exact(level))) if 0 < level < 1e9 else None
    return Route(problem, final)


def blending(
    path: Path,
    old: Population,
    new: Population,
    nrr: Real | None,
    horizon: Fraction,
    digits: int | None,
) -> Route:
    """The rates are a blend of old and new, which has gone as far as the path from 1 to 1/R0."""
    if nrr is not None:
        new = replace(new, fertility=new.fertility.scaled(_checked(nrr) / new.daughters.total))
    fall = old.daughters.total / new.daughters.total
    if 1 / _LEAST_FALL < fall < _LEAST_FALL:
        fall = _LEAST_FALL  # The path must move, if it is to say how far the change has gone.
    problem = _problem(path, old, fall, horizon, digits)
    level = problem.path
    assert level

    def weight(times: Array) -> Array:
        return np.asarray((level(times) * constant(fall, times) - 1) / constant(fall - 1, times))

    _require_a_blend(weight, floats([horizon, 1, *problem.jumps]).max())
    problem, cohorts = change.towards(problem, old, new, weight)
    return Route(problem, new, cohorts)


def _checked(nrr: Real) -> Fraction:
    try:
        if Fraction(1, 100) <= (value := exact(nrr)) <= 100:
            return value
    except ValueError:
        pass
    raise InputError(f"the final NRR must be a number from 0.01 to 100, such as 0.8; got {nrr}")


def _problem(
    path: Path, old: Population, fall: Fraction, horizon: Fraction, digits: int | None
) -> Problem:
    def given(term: Term) -> Term:
        return substitute(term, {R0: Number(fall)})

    pieces = (Piece(given(p.shape), given(p.start), p.end and given(p.end)) for p in path.pieces)
    return path_problem(Path(tuple(pieces)), old.net_maternity, horizon=horizon, digits=digits)


def _require_a_blend(weight: Callable[[Array], Array], span: float) -> None:
    with FLOAT64.active():
        weights = weight(np.concatenate([np.linspace(0, span, 1001), LATER, [_FOR_EVER]]))
    if not (np.all(abs(weights - 0.5) < 0.5 + 1e-9) and abs(weights[-1]) < 1e-9):
        raise InputError(
            "a path to other rates must stay between 1 and 1/R0, and end at 1/R0; use a named "
            "path, such as linear:30"
        )
