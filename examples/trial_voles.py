"""Grades two solvers of the package voles: `pip install voles`, then run this file."""

import numpy as np
import voles

from lotka.testing import exact_problems, grade_solver

# voles takes a kernel that depends on age alone.
STEADY = [
    problem.name
    for problem in exact_problems()
    if not problem.masses and np.ptp(problem.path(np.linspace(0, problem.horizon))) == 0
]


def grid(problem, step):
    return np.linspace(0, problem.horizon, round(problem.horizon / step) + 1)


def from_samples(problem, step):
    t = grid(problem, step)
    births = voles.solve_VIE_2(
        kernel_values=problem.kernel(t, 0), g_values=problem.forcing(t), time_step=step
    )
    return t, births


def from_functions(problem, step):
    t = grid(problem, step)
    _, births = voles.function_solve_VIE_2(
        kernel=lambda x: problem.kernel(x, 0),
        g=problem.forcing,
        mesh_breakpoints=t,
        kernel_singularity=list(problem.breakpoints),
        return_function=True,
        show_warnings=False,
    )
    return t, births(t)


if __name__ == "__main__":
    for solver in (from_samples, from_functions):
        print(solver.__name__)
        for grade in grade_solver(solver, problems=STEADY):
            print(" ", grade)
