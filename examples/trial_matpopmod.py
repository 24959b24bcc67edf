"""Grades the package matpopmod on Leslie matrices: `pip install matpopmod`, then run this file."""

import matpopmod
import numpy as np

from verify.testing import grade_projection


def model(table, asfr):
    """matpopmod takes a matrix and not a life table, so this step is ours."""
    survival = np.append(table.nLx[1:] / table.nLx[:-1], 0)
    daughters = asfr / (1 + table.srb)
    fertility = np.zeros((len(survival), len(survival)))
    fertility[0] = table.nLx[0] * (daughters + survival * np.roll(daughters, -1)) / 2
    return matpopmod.MPM(S=np.diag(survival[:-1], -1), F=fertility)


def by_trajectory(table):
    periods = round(table.years / table.step)
    return model(table, table.replacement_asfr).trajectory(table.population, periods).Y[-1].sum()


def by_population_momentum(table):
    return model(table, table.replacement_asfr).population_momentum(table.population)


def by_scaling_fertility(table):
    return model(table, table.asfr).population_momentum(table.population, auto=True)


if __name__ == "__main__":
    for project in (by_trajectory, by_population_momentum, by_scaling_fertility):
        print(project.__name__)
        for grade in grade_projection(project):
            print(" ", grade)
