"""Figures, one module a topic. Each loads matplotlib, so import it only when asked to draw."""

from __future__ import annotations

import math

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lotka.output import printable

# Okabe and Ito's colours, which readers with colour blindness can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_ACROSS = 3


def panels(count: int = 1, size: tuple[float, float] = (7, 4.5)) -> tuple[Figure, list[Axes]]:
    """A figure with `count` sets of axes, each of `size` inches, in rows of up to three."""
    across = 2 if count == 4 else min(count, _ACROSS)
    down = math.ceil(count / across)
    figure = Figure(figsize=(size[0] * across, size[1] * down), layout="constrained")
    drawn = [figure.add_subplot(down, across, place + 1) for place in range(count)]
    for axes in drawn:
        axes.spines[["top", "right"]].set_visible(False)
        axes.set_prop_cycle(color=COLOURS)
        axes.set_axisbelow(True)
    return figure, drawn


def literal(name: str, longest: int = 40) -> str:
    """A user's name for something, such that matplotlib neither typesets nor hides it."""
    short = name if len(name) <= longest else f"{name[: longest - 1]}…"
    return printable(short).replace("$", r"\$").lstrip("_")
