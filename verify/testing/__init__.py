"""Tests other people's numeric code against exact answers. See docs/testing.md."""

from verify.testing.formulas import assert_formula
from verify.testing.grades import Grade
from verify.testing.life_tables import LifeTable
from verify.testing.problem import ExactProblem
from verify.testing.problems import exact_problems
from verify.testing.projections import grade_projection
from verify.testing.quantities import (
    grade_growth_rate,
    grade_life_table,
    grade_reproductive_value,
    grade_stable_ages,
)
from verify.testing.solvers import grade_solver

__all__ = [
    "ExactProblem", "Grade", "LifeTable", "assert_formula", "exact_problems", "grade_growth_rate",
    "grade_life_table", "grade_projection", "grade_reproductive_value", "grade_solver",
    "grade_stable_ages",
]  # fmt: skip
