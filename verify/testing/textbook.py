"""The textbook methods for grouped data, and the mistakes that are commonly made in them.

The correct methods show what error the width of the groups excuses. The mistaken ones put a name to
a wrong answer. No exact answer comes from here.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from numeric.arithmetic import FLOAT64, Array
from numeric.roots import discount_rate
from verify.testing.life_tables import SRB, LifeTable
from verify.testing.problem import ExactProblem

Method: TypeAlias = Callable[..., Any]

_AT_THE_START = "ages are taken at the start of each group, and not in its middle"
_AT_THE_END = "ages are taken at the end of each group, and not in its middle"
_LX = "lx is used for nLx"


def _width(age: Array) -> float:
    return float(age[1] - age[0])


def _survivors(age: Array, mx: Array, share: float | Array = 0.5) -> Array:
    """lx, if those who die in a group live this share of it."""
    exposure = _width(age) * mx[:-1]
    return np.cumprod([1, *(1 - exposure / (1 + (1 - share) * exposure))])


def _expectancy(lx: Array, mx: Array) -> Any:
    return np.sum(-np.diff(lx, append=0) / mx)


def _linear(age: Array, mx: Array, share: float = 0.5) -> Any:
    return _expectancy(_survivors(age, mx, share), mx)


def _with_infant_deaths(age: Array, mx: Array) -> Any:
    return _expectancy(_survivors(age, mx, np.where(age[:-1] == 0, 0.1, 0.5)), mx)


def _constant_force(age: Array, mx: Array) -> Array:
    return np.asarray(np.exp(-_width(age) * np.cumsum([0, *mx[:-1]])))


def _trapezoids(age: Array, mx: Array) -> Any:
    lx = _constant_force(age, mx)
    return np.trapezoid(lx, age) + lx[-1] / mx[-1]


def _with_open_group(years: Callable[[float, float], float]) -> Method:
    """The usual table, but with `years(width, rate)` lived by each who reaches the open group."""
    return lambda age, mx: (
        np.trapezoid(lx := _survivors(age, mx), age) + lx[-1] * years(_width(age), mx[-1])
    )


def _rectangles(age: Array, mx: Array, *, at_end: bool = False, is_open: bool = True) -> Any:
    lx, n = _survivors(age, mx), _width(age)
    return n * (lx[1:] if at_end else lx[:-1]).sum() + lx[-1] * (1 / mx[-1] if is_open else n)


def _rate_as_risk(age: Array, mx: Array) -> Any:
    lx = np.cumprod([1, *(1 - np.minimum(_width(age) * mx[:-1], 1))])
    return np.trapezoid(lx, age) + lx[-1] / mx[-1]


LIFE_TABLES: tuple[Method, ...] = (
    _linear,
    _with_infant_deaths,
    _trapezoids,
    lambda age, mx: _expectancy(_constant_force(age, mx), mx),
)
LIFE_TABLE_MISTAKES: tuple[tuple[str, Method], ...] = (
    ("the open group is dropped", _with_open_group(lambda n, m: 0)),
    *(
        ("the open group is closed, so its later years are dropped", _with_open_group(years))
        for years in (lambda n, m: n / 2, lambda n, m: n / (1 + n * m / 2))
    ),
    (f"{_LX}, as if deaths came at the end of each group", _rectangles),
    (f"{_LX}, and the open group is closed", partial(_rectangles, is_open=False)),
    (f"{_AT_THE_START}: those who die live none of it", partial(_rectangles, at_end=True)),
    (
        f"{_AT_THE_START}, and the open group's years are dropped",
        lambda age, mx: -np.diff(_survivors(age, mx), append=0) @ age,
    ),
    ("nax is 0: those who die in a group live none of it", partial(_linear, share=0)),
    ("nax is the whole width of the group", partial(_linear, share=1)),
    ("n·mx is used for nqx", _rate_as_risk),
    ("every group is taken to be one year wide", lambda age, mx: _linear(age / _width(age), mx)),
)


def _midpoint(age: Array, nLx: Array, maternity: Array, share: float = 0.5) -> Any:
    """Lotka's equation, with each group's births at this share of the way through it."""
    return discount_rate(age + share * _width(age), nLx * maternity, FLOAT64)


def _leslie(age: Array, nLx: Array, maternity: Array) -> Any:
    """The Leslie matrix's characteristic equation puts half of the births at each end."""
    ends = np.concatenate([age, age + _width(age)])
    return discount_rate(ends, np.tile(nLx * maternity / 2, 2), FLOAT64)


def _with_lx(age: Array, nLx: Array, maternity: Array) -> Any:
    return _midpoint(age, np.append(_width(age), (nLx[1:] + nLx[:-1]) / 2), maternity)


def _from_mean_age(age: Array, nLx: Array, maternity: Array) -> Any:
    net = nLx * maternity
    return np.log(net.sum()) / np.average(age + _width(age) / 2, weights=net)


def _scaled(factor: Callable[[float], float]) -> Method:
    return lambda age, nLx, maternity: _midpoint(age, nLx, maternity * factor(_width(age)))


GROWTH_RATES: tuple[Method, ...] = (_midpoint, _leslie)
GROWTH_RATE_MISTAKES: tuple[tuple[str, Method], ...] = (
    (_AT_THE_START, partial(_midpoint, share=0)),
    (_AT_THE_END, partial(_midpoint, share=1)),
    (_LX, _with_lx),
    (f"{_LX}, or nLx is divided by the width of the group", _scaled(lambda n: 1 / n)),
    ("nLx is multiplied by the width of the group, as lx would be", _scaled(lambda n: n)),
    ("all births are counted, and not daughters alone", _scaled(lambda _: 1 + SRB)),
    (
        "the female fraction is applied, though maternity counts daughters alone",
        _scaled(lambda _: 1 / (1 + SRB)),
    ),
    ("the radix is taken to be 100,000, where it is 1", _scaled(lambda _: 1e-5)),
    ("ln R0 over the mean age of net maternity only approximates r", _from_mean_age),
)
GROWTH_RATE_UNITS: tuple[tuple[str, Method], ...] = (
    ("the rate is per age group, and not per year", lambda a, *c: _midpoint(a, *c) * _width(a)),
    ("it gives exp(r) - 1, and not r", lambda *columns: np.expm1(_midpoint(*columns))),
    ("it gives exp(r), and not r", lambda *columns: np.exp(_midpoint(*columns))),
)


def stable_ages(growth_rate: Method, age: Array, nLx: Array, maternity: Array) -> Array:
    """Return each group's stable share, at the r that `growth_rate` finds."""
    women = np.exp(-growth_rate(age, nLx, maternity) * age) * nLx
    return np.asarray(women / women.sum())


def reproductive_value(
    growth_rate: Method, age: Array, nLx: Array, maternity: Array, own: float = 0.5
) -> Array:
    """`own` is the share of her own group's births that a woman has still to come."""
    women = np.exp(-growth_rate(age, nLx, maternity) * age) * nLx
    births = women * maternity
    return np.asarray((np.cumsum(births[::-1])[::-1] - (1 - own) * births) / women)


def _stable_lx(age: Array, nLx: Array, maternity: Array) -> Array:
    lx = np.append(_width(age), (nLx[1:] + nLx[:-1]) / 2)
    return stable_ages(lambda *_: _midpoint(age, nLx, maternity), age, lx, maternity)


STABLE_AGE_MISTAKES: tuple[tuple[str, Method], ...] = (
    (_LX, _stable_lx),
    ("growth is left out: these are the stationary ages", partial(stable_ages, lambda *_: 0)),
    ("r has the wrong sign", partial(stable_ages, lambda *columns: -_midpoint(*columns))),
    ("the shares sum to 100, and not to 1", lambda *c: 100 * stable_ages(_midpoint, *c)),
    (
        "the shares are relative to the first, and do not sum to 1",
        lambda *columns: (shares := stable_ages(_midpoint, *columns)) / shares[0],
    ),
)
REPRODUCTIVE_VALUE_MISTAKES: tuple[tuple[str, Method], ...] = (
    (
        f"{_AT_THE_START}: all of a group's births count as still to come",
        partial(reproductive_value, _midpoint, own=1),
    ),
    (
        f"{_AT_THE_END}: none of a group's births count as still to come",
        partial(reproductive_value, _midpoint, own=0),
    ),
    ("births to come are not discounted by r", partial(reproductive_value, lambda *_: 0)),
)


def cohort_component(table: LifeTable) -> float:
    """The ultimate size, by projection."""
    survival = table.nLx[1:] / table.nLx[:-1]
    girls = table.nLx[0] * table.replacement_asfr / (1 + table.srb) / 2
    women = table.population
    for _ in range(round(table.years / table.step)):
        older = np.append(0, survival * women[:-1])
        women = np.append(girls @ (women + older), older[1:])
    return float(women.sum())


def keyfitz(table: LifeTable) -> float:
    """The ultimate size, by Keyfitz's formula with midpoint sums."""
    middles, maternity = table.age + table.step / 2, table.asfr / (1 + table.srb)
    net, r = table.nLx * maternity, _midpoint(table.age, table.nLx, maternity)
    if abs(r) < 1e-12:
        return 1.0
    birth_rate = 1 / (np.exp(-r * middles) @ table.nLx)
    return float(birth_rate * table.nLx.sum() * (net.sum() - 1) / (r * net @ middles))


def trapezoid(problem: ExactProblem, step: float) -> tuple[Array, Array]:
    """Times and births, by the trapezoid rule."""
    t = np.linspace(0, problem.horizon, round(problem.horizon / step) + 1)
    births, path, density = problem.forcing(t), problem.path(t), step * problem.maternity(t)
    weights = density.copy()
    for age, daughters in problem.masses.items():
        weights[round(age / step)] += daughters
    weights = np.trim_zeros(weights[1:], "b")
    for n in range(1, len(t)):
        past = weights[:n] @ births[n - 1 :: -1][: len(weights)] - density[n] * births[0] / 2
        births[n] = (births[n] + path[n] * past) / (1 - path[n] * density[0] / 2)
    return t, births
