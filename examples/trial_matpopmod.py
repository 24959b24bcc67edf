"""Grades the package matpopmod on Leslie matrices: `pip install matpopmod`, then run this file."""

import matpopmod
import numpy as np

from lotka.testing import (
    grade_growth_rate,
    grade_projection,
    grade_reproductive_value,
    grade_stable_ages,
)


def leslie(nLx, maternity):
    """matpopmod takes a matrix and not a life table, so this step is ours."""
    survival = np.append(nLx[1:] / nLx[:-1], 0)
    fertility = np.zeros((len(survival), len(survival)))
    fertility[0] = nLx[0] * (maternity + survival * np.roll(maternity, -1)) / 2
    return matpopmod.MPM(S=np.diag(survival[:-1], -1), F=fertility)


def model(table, asfr):
    return leslie(table.nLx, asfr / (1 + table.srb))


def by_trajectory(table):
    periods = round(table.years / table.step)
    return model(table, table.replacement_asfr).trajectory(table.population, periods).Y[-1].sum()


def by_population_momentum(table):
    return model(table, table.replacement_asfr).population_momentum(table.population)


def by_scaling_fertility(table):
    return model(table, table.asfr).population_momentum(table.population, auto=True)


def growth_rate(age, nLx, maternity):
    return np.log(leslie(nLx, maternity).lmbd) / (age[1] - age[0])


def stable_ages(age, nLx, maternity):
    return leslie(nLx, maternity).w


def reproductive_value(age, nLx, maternity):
    return leslie(nLx, maternity).v


if __name__ == "__main__":
    for grader, function in [
        (grade_projection, by_trajectory),
        (grade_projection, by_population_momentum),
        (grade_projection, by_scaling_fertility),
        (grade_growth_rate, growth_rate),
        (grade_stable_ages, stable_ages),
        (grade_reproductive_value, reproductive_value),
    ]:
        print(function.__name__)
        for grade in grader(function):
            print(" ", grade)
