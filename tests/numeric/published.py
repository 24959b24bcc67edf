"""One invented population, from which the tests write tables in the layouts of publishers."""

import numpy as np

from numeric.transitions import read_population
from numeric.vital.stable import stable

STARTS = [0, 1, *range(5, 90, 5)]
AGES = ["0", "1-4", *(f"{age}-{age + 4}" for age in STARTS[2:-1]), "85+"]
FERTILE = AGES[4:11]
ASFR = np.array([0.04, 0.15, 0.18, 0.12, 0.06, 0.02, 0.004])
WOMEN = 1000.0 * np.arange(40, 21, -1)
BIRTHS = ASFR * WOMEN[4:11]


def life_table(level):
    """The columns of a life table in which the rates are constant within each group."""
    adults = 0.0006 + 3e-5 * np.exp(0.095 * (np.array(STARTS[2:-1]) + 2.5))
    mx = level * np.array([0.01, 0.002, *adults, 0.15])
    lx = 1e5 * np.exp(-np.append(0, np.cumsum(np.diff(STARTS) * mx[:-1])))
    dx = lx - np.append(lx[1:], 0)
    years = dx / mx
    above = years[::-1].cumsum()[::-1]
    return {"mx": mx, "qx": dx / lx, "lx": lx, "dx": dx, "Lx": years, "Tx": above, "ex": above / lx}


F, M, T = life_table(1), life_table(2), life_table(1.5)
LIFE = {"age": AGES, "nLx": F["Lx"]}
FERTILITY = {"age": FERTILE, "asfr": ASFR}


def line(*cells, sep=","):
    def written(cell):
        text = f"{cell:.10g}" if isinstance(cell, float) else str(cell)
        return f'"{text}"' if sep in text else text

    return sep.join(map(written, cells)) + "\n"


def rows(*columns, sep=","):
    """Lines of text from columns, where a string stands in every row."""
    count = max(len(column) for column in columns if not isinstance(column, str))
    full = ([column] * count if isinstance(column, str) else column for column in columns)
    return "".join(line(*cells, sep=sep) for cells in zip(*full, strict=True))


def figures(sources, **reading):
    found = stable(read_population(sources, **reading))
    return found.R0, found.r, found.e0
