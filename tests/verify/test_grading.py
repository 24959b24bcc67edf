"""The graders pass correct code, and catch and describe planted bugs."""

import math
import runpy
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from derive.errors import InputError
from numeric.renewal import abrupt, solve
from verify.testing import exact_problems, grade_life_table, grade_projection, grade_solver
from verify.testing.life_tables import momentum_problems

EXAMPLE = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "test_my_code.py"))
leslie, trapezoid = EXAMPLE["leslie"], EXAMPLE["trapezoid"]


def test_a_trapezoid_rule_has_order_2_unless_it_ignores_a_jump():
    grades = grade_solver(trapezoid)
    assert {grade.smooth for grade in grades} == {True, False}
    for grade in grades:
        assert grade.passed
        assert grade.order == pytest.approx(2 if grade.smooth else 1, abs=0.1)
        assert ("jumps" in grade.note) != grade.smooth


def test_extrapolation_has_order_4():
    def extrapolated(problem, step):
        (t, coarse), (_, fine) = trapezoid(problem, step), trapezoid(problem, step / 2)
        return t, (4 * fine[::2] - coarse) / 3

    assert grade_solver(extrapolated, problems="malthusian")[0].order == pytest.approx(4, abs=0.1)


@pytest.mark.parametrize(("noise", "digits"), [(0, 16), (1e-9, 9)])
def test_an_exact_solver_passes_at_its_own_times(noise, digits):
    def exact(problem, step):
        t = np.linspace(0, problem.horizon, 37)
        return t, [problem.births(round(time, 12)) * (1 + noise) for time in t]

    (grade,) = grade_solver(exact, problems="malthusian")
    assert (grade.passed, grade.order, round(grade.digits)) == (True, math.inf, digits)


def test_ignoring_point_masses_fails_where_they_are_asked_for():
    assert not grade_solver(trapezoid, problems="delta")[0].passed


@pytest.mark.parametrize(
    ("spoil", "said"),
    [
        (lambda t, b: (t, b * 1.002), "does not converge"),
        (lambda t, b: (t, b * 0), "does not converge"),
        (lambda t, b: (t, np.where(t == 35, np.nan, b)), "NaN at t = 35"),
        (lambda t, b: (t, b + 1j), "real numbers"),
        (lambda t, b: (t[t < 50], b[t < 50]), "no births near t = 55"),
        (lambda t, b: (t, b[1:]), "shape"),
        (lambda t, b: ([], []), "no births near t = 0"),
        (lambda t, b: b, "two arrays"),
        (lambda t, b: None, "two arrays"),
        (lambda t, b: 1 / 0, "raised ZeroDivisionError"),
    ],
)
def test_a_faulty_solver_fails(spoil, said):
    (grade,) = grade_solver(lambda *given: spoil(*trapezoid(*given)), problems="malthusian")
    assert not grade.passed
    assert said in str(grade)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"steps": []}, "at least one step"),
        ({"steps": 5}, "a list of numbers"),
        ({"steps": [2, 1]}, "divide 5"),
        ({"steps": [1, 0]}, "divide 5"),
        ({"steps": [1, math.nan]}, "divide 5"),
        ({"problems": ["nothing"]}, "choose from"),
        ({"problems": []}, "choose from"),
    ],
)
@pytest.mark.parametrize("grade", [grade_solver, grade_projection, grade_life_table])
def test_bad_settings(grade, options, said):
    with pytest.raises(InputError, match=said):
        grade(trapezoid, **options)


def test_a_solver_cannot_spoil_the_problems():
    problem = exact_problems()[0]
    problem.forcing([0.0, 1.0])[:] = 0
    assert problem.forcing(0) == pytest.approx(1)


@pytest.mark.parametrize("case", momentum_problems(), ids=lambda case: case.name)
def test_the_ultimate_sizes_agree_with_the_solver(case):
    solution = solve(abrupt(case.net_maternity), horizon=case.table(5).years)
    first, last = solution.population([0, solution.horizon], case.survival)
    ultimate = solution.limit * case.survival.total()
    assert ultimate / first == pytest.approx(case.ultimate_size, rel=1e-12)
    assert last == pytest.approx(ultimate, rel=1e-9), "the years are too few to settle"


def matrix_projection(table, *, lag=0, female=None, later=0, radix=1, rescaled=False):
    lived = table.nLx / radix
    rates = np.concatenate([[lived[0] / table.step], lived[1:] / lived[:-1], [0]])
    survival = np.append(rates[1 - lag :][: len(lived) - 1], 0)
    asfr = table.asfr if rescaled else table.replacement_asfr
    daughters = np.roll(asfr, later) * (female or 1 / (1 + table.srb))
    if rescaled:
        daughters /= lived @ daughters
    matrix = np.diag(survival[:-1], -1)
    matrix[0] = lived[0] * (daughters + survival * np.roll(daughters, -1)) / 2
    return (
        np.linalg.matrix_power(matrix, round(table.years / table.step)) @ table.population
    ).sum()


@pytest.mark.parametrize("project", [leslie, matrix_projection])
def test_a_leslie_projection_has_order_2(project):
    grades = grade_projection(project)
    assert all(grade.passed and not grade.note for grade in grades)
    assert [round(g.order, 1) for g in grades if g.name != "stationary"] == [2, 2, 2]


@pytest.mark.parametrize(
    ("bug", "said"),
    [
        (
            {"lag": 1},
            "survival is shifted by one age group: each moves on at the rate of the group before",
        ),
        ({"lag": 1, "rescaled": True}, "the group before it"),
        ({"lag": -1}, "the group after it"),
        ({"female": 1}, "the female fraction is forgotten"),
        ({"female": 2.05**-2}, "the female fraction is applied twice"),
        ({"female": 0.5}, "half of all births"),
        ({"later": 1}, "fertility is shifted by one age group, to older"),
        ({"later": -1}, "fertility is shifted by one age group, to younger"),
        ({"radix": 1e5}, "100,000"),
    ],
)
def test_a_planted_bug_is_described(bug, said):
    def project(table):
        return matrix_projection(table, **bug)

    for grade in grade_projection(project):
        assert not grade.passed
        assert said in grade.note
    at_one_width = grade_projection(project, steps=[5])[0].note
    assert at_one_width.startswith("it is out by") if "lag" in bug else said in at_one_width


@pytest.mark.parametrize("steps", [[5], [5, 2.5, 1.25]])
def test_a_projection_that_survives_women_by_lx(steps):
    def project(table):
        return leslie(replace(table, nLx=table.lx * table.step, lx=table.lx / table.lx[0]))

    assert "lx is used for nLx" in grade_projection(project, steps=steps)[0].note


def test_one_step_is_held_against_a_second_order_method():
    def rectangles(problem, step):
        t = np.linspace(0, problem.horizon, round(problem.horizon / step) + 1)
        births = problem.forcing(t)
        for n in range(1, len(t)):
            births[n] += step * problem.kernel(t[1 : n + 1], t[n]) @ births[:n][::-1]
        return t, births

    for grade in (*grade_solver(trapezoid, steps=[1]), *grade_projection(leslie, steps=[5])):
        assert grade.passed
        assert max(grade.errors.values()) < grade.allowed
    (grade,) = grade_solver(rectangles, problems="malthusian", steps=[1])
    assert not grade.passed
    assert "where a second-order method at step 1 is within" in grade.note


def test_an_unknown_bug_is_given_no_cause():
    for grade in grade_projection(lambda table: matrix_projection(table, female=0.49)):
        assert not grade.passed
        assert grade.note.startswith("it does not converge")


def test_a_projection_must_return_one_number():
    assert "not one finite number" in grade_projection(lambda table: table.population)[0].note
