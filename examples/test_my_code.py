"""Five kinds of code, and a test for each. Copy this file, and put in your own functions.

Run it with `pytest examples/test_my_code.py`, after `pip install "lotka[testing]"`.
"""

from math import expm1

import numpy as np
from hypothesis import given, settings
from scipy.optimize import brentq

from lotka.testing import (
    assert_formula,
    grade_growth_rate,
    grade_life_table,
    grade_projection,
    grade_solver,
)
from verify.testing import strategies


def life_expectancy(age, mx):
    """For five-year groups, of which the last is open."""
    qx = 5 * mx / (1 + 2.5 * mx)
    lx = np.cumprod([1, *(1 - qx[:-1])])
    return 2.5 * (lx[:-1] + lx[1:]).sum() + lx[-1] / mx[-1]


def growth_rate(age, nLx, maternity):
    """Lotka's r, for groups of any width."""
    middles = age + (age[1] - age[0]) / 2
    return brentq(lambda r: np.exp(-r * middles) @ (nLx * maternity) - 1, -0.5, 0.5)


def momentum(b, e0, mu, r, R0, A):
    """Ultimate size when fertility falls to replacement in a straight line over A years."""
    return b * e0 / (mu * r) * (R0 - 1) / R0 * expm1(r * A) / (r * A)


def trapezoid(problem, step):
    """The trapezoid rule, with no care for the kernel's jumps."""
    t = step * np.arange(round(problem.horizon / step) + 1)
    births, maternity, path = problem.forcing(t), problem.maternity(t), problem.path(t)
    for n in range(1, len(t)):
        weights = step * path[n] * maternity[: n + 1]
        weights[[0, -1]] /= 2
        births[n] = (births[n] + weights[1:] @ births[:n][::-1]) / (1 - weights[0])
    return t, births


def leslie(table):
    """A cohort-component projection of women, run until its size has settled."""
    survival = table.nLx[1:] / table.nLx[:-1]
    daughters = table.replacement_asfr / (1 + table.srb)
    women = table.population
    for _ in range(round(table.years / table.step)):
        later = np.append(0, survival * women[:-1])
        later[0] = table.nLx[0] / table.lx[0] * daughters @ (women + later) / 2
        women = later
    return women.sum()


def test_the_life_table_is_right_for_five_year_groups():
    for grade in grade_life_table(life_expectancy, steps=[5]):
        assert grade.passed, str(grade)


def test_the_growth_rate_converges():
    for grade in grade_growth_rate(growth_rate):
        assert grade.passed, str(grade)


def test_momentum_is_kulkarnis_formula():
    assert_formula(momentum, "yadava2014:7", rtol=1e-12)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(strategies.parameters("yadava2014:7"))
def test_a_slower_change_adds_to_momentum(p):
    sooner = momentum(**{**p, "A": p["A"] / 2})
    assert (momentum(**p) > sooner) == (p["R0"] > 1)


def test_trapezoid_converges():
    for grade in grade_solver(trapezoid):
        assert grade.passed, str(grade)
        assert round(grade.order) == (2 if grade.smooth else 1), str(grade)


def test_leslie_finds_the_ultimate_size():
    for grade in grade_projection(leslie):
        assert grade.passed, str(grade)
