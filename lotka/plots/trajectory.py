"""Births, population and ages over time."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lotka.plots import literal, panels
from lotka.plots.pyramid import draw_pyramid
from numeric.transitions.trajectories import Trajectory

if TYPE_CHECKING:
    from numeric.transitions.mitra import Approximations


def draw_trajectory(result: Trajectory, yadava: Approximations | None, path: str) -> Figure:
    """Return the course over time, with any approximations dashed, and the ages at either end."""
    figure, (course, *others) = panels(1 if result.by_age is None else 2, (6, 4.5))
    figure.suptitle(f"{literal(result.name)}, on the path {literal(path, longest=80)}")
    _line(course, result, "births", result.births, result.limit, yadava and yadava.births)
    if result.population is not None:
        approximate = yadava and yadava.population
        _line(course, result, "population", result.population, result.population_limit, approximate)
    course.set(xlabel="years since the change began", ylabel="relative to just before the change")
    course.set(xlim=(0, result.t[-1]), ylim=(0, None))
    course.grid(axis="y", alpha=0.3)
    course.legend(frameon=False, fontsize="small")
    if result.ages is not None and result.by_age is not None:
        widths = np.diff(result.ages)
        first, last = (
            100 * row / (row.sum() or 1) / [*widths, widths[-1]] for row in result.by_age[[0, -1]]
        )
        name = f"after {result.t[-1]:g} years"
        draw_pyramid(
            others[0],
            result.ages,
            {name: last},
            outline=("at the start", {name: first}),
            unit="per cent of women, for each year of age",
        )
        others[0].legend(frameon=False, fontsize="small")
    return figure


def _line(axes: Axes, result: Trajectory, name: str, values: Any, limit: Any, yadava: Any) -> None:
    (line,) = axes.plot(result.t, values, label=name)
    if limit is not None and 0 < limit < math.inf:
        axes.axhline(limit, color=line.get_color(), linestyle=":", label=f"its limit, {limit:.4g}")
    if yadava is not None:
        label = "Yadava's (4), B* and B**" if name == "births" else "Yadava's P(t)"
        axes.plot(result.t, yadava, color=line.get_color(), linestyle="--", label=label)
