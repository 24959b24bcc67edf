"""The plots of a report."""

from __future__ import annotations

import io
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from lotka.plots import COLOURS, panels
from verify.report.charts import Chart

_COLOURS = (*COLOURS[:-1], "#882255", "#777777", "#332288")
_LEGEND_WIDTH = 130  # characters, with six for each key
_STYLES: dict[str, dict[str, Any]] = {
    "exact": {"color": "black", "linewidth": 1.2, "zorder": 3},
    "line": {"linewidth": 1.8},
    "dashed": {"linewidth": 1, "linestyle": "--"},
    "points": {"linestyle": "", "marker": "o", "markersize": 4.5, "fillstyle": "none"},
}


def draw(chart: Chart, *, stacked: bool = False) -> Figure:
    """The panels stand side by side, or one above another for a narrow screen."""
    count = len(chart.panels)
    figure, drawn = panels(count, (4.6, 3.4) if count > 1 else (7, 4))
    if stacked:
        figure.set_size_inches(4.8, 5)
        grid = figure.add_gridspec(count, 1)
        for place, axes in enumerate(drawn):
            axes.set_subplotspec(grid[place])
    for axes, panel in zip(drawn, chart.panels, strict=True):
        for series in panel.series:
            style: dict[str, Any] = {"color": _COLOURS[series.shade]} | _STYLES[series.style]
            axes.plot(series.x, series.y, label=series.name or None, **style)
        axes.set(xlabel=panel.x_label, ylabel=panel.y_label, ylim=panel.y_range)
        axes.grid(axis="y", color="0.9")
    figure.suptitle(chart.title, fontsize=11)
    named = [len(s.name) for panel in chart.panels for s in panel.series if s.name]
    names, longest = len(named), max(named) + 3
    across = min(names, 36 // longest + 1) if stacked else names
    if not stacked and sum(named) + 6 * names > _LEGEND_WIDTH:
        across = (names + 1) // 2
    figure.legend(
        loc="outside lower center", ncols=across, frameon=False, fontsize=9, columnspacing=1.1,
        handlelength=1.4,
    )  # fmt: skip
    return figure


def as_svg(chart: Chart) -> bytes:
    """The same bytes for the same chart."""
    buffer = io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "lotka"}):
        draw(chart, stacked=True).savefig(buffer, format="svg", metadata={"Date": None})
    return buffer.getvalue()
