"""The renewal equation, solved without any closed form.

>>> schedule = Schedule.histogram([15, 25, 45], [1, 1])
>>> solution = solve(linear(schedule, 10), horizon=100)
>>> bool(solution.error < 1e-12 and 0.5 < solution.limit < 1)
True
"""

from numeric.arithmetic import constant
from numeric.errors import DataError, ToleranceError
from numeric.renewal.problem import Problem, abrupt, gradual, linear, transition
from numeric.renewal.solver import Solution, solve
from numeric.schedules import Schedule

__all__ = [
    "DataError", "Problem", "Schedule", "Solution", "ToleranceError", "abrupt", "constant",
    "gradual", "linear", "solve", "transition",
]  # fmt: skip
