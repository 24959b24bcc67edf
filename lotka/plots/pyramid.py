"""Age pyramids."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from lotka.plots import COLOURS, literal


def _size(value: float, _: float) -> str:
    """A tick's label, as 250, 12k or 1.5M, without a sign."""
    for least, unit, suffix in ((1e9, 1e9, "bn"), (1e6, 1e6, "M"), (1e4, 1e3, "k")):
        if abs(value) >= least:
            return f"{abs(value) / unit:.6g}{suffix}"
    return f"{abs(value):,.6g}"


def draw_pyramid(
    axes: Axes,
    starts: ArrayLike,
    sides: Mapping[str, ArrayLike],
    *,
    outline: tuple[str, Mapping[str, ArrayLike]] | None = None,
    title: str = "",
    unit: str = "population",
) -> None:
    """Bars for the age groups that begin at `starts`, of which the last is open.

    `sides` names one or two sets of counts: the first goes to the right, and the second to the
    left. `outline` is a name and other counts for the same sides, drawn as a line for comparison.
    """
    ages = np.asarray(starts, dtype=float)
    edges = np.append(ages, 2 * ages[-1] - ages[-2])
    widths = np.diff(edges)
    for sign, colour, (name, counts) in zip((1, -1), COLOURS[1::-1], sides.items(), strict=False):
        axes.barh(
            ages,
            sign * np.asarray(counts, dtype=float),
            height=widths,
            align="edge",
            color=colour,
            alpha=0.75,
            edgecolor="white",
            linewidth=0.5 if len(ages) < 40 else 0,
            label=literal(name),
        )
    for sign, name in zip((1, -1), sides, strict=False):
        if outline:
            axes.stairs(
                sign * np.asarray(outline[1][name], dtype=float),
                edges,
                orientation="horizontal",
                color="black",
                label=literal(outline[0]) if sign > 0 else None,
            )
    reach = max(map(abs, axes.get_xlim()))
    axes.set(xlim=(-reach if len(sides) > 1 else 0, reach), ylim=(0, edges[-1]))
    axes.set(title=literal(title), xlabel=unit, ylabel=f"age (last group {ages[-1]:g}+)")
    axes.xaxis.set_major_formatter(_size)
