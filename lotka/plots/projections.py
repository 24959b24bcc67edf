"""Projected totals over time, and projected ages."""

from __future__ import annotations

from collections.abc import Sequence

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from lotka.output import note
from lotka.plots import literal, panels
from lotka.plots.pyramid import draw_pyramid
from numeric.projection import Projection

_MOST = 14
_WIDE_RANGE = 30


def _largest(result: Projection, shown: Sequence[int], most: int) -> list[int]:
    if len(shown) > most:
        note(f"drew only the {most} largest of {len(shown)} groups")
    return sorted(shown, key=lambda group: -result.population[-1, group])[:most]


def totals(result: Projection, shown: Sequence[int]) -> Figure:
    """A line for each group, with a dot at each count that is data."""
    figure, (axes,) = panels(size=(8, 4.5))
    groups = _largest(result, shown, _MOST)
    for place, group in enumerate(groups):
        axes.plot(
            result.years,
            result.population[:, group],
            linestyle="-" if place < _MOST // 2 else "--",
            marker="o",
            markersize=4,
            markevery=list(range(result.known)),
            label=literal(result.groups[group]),
        )
    drawn = result.population[:, groups]
    is_wide = bool(drawn.max() > _WIDE_RANGE * drawn.min() > 0)
    if is_wide:
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.yaxis.set_minor_locator(NullLocator())
    else:
        axes.set_ylim(bottom=min(0, drawn.min()))
    axes.set(title=result.title, xlabel="year", ylabel="population" + " (log scale)" * is_wide)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter("{x:,.12g}")
    axes.grid(axis="y", alpha=0.3)
    figure.legend(loc="outside right center", frameon=False, fontsize="small")
    return figure


def pyramids(result: Projection, shown: Sequence[int]) -> Figure:
    """The last year's ages, with those of the last data in outline."""
    ages = result.ages
    assert ages
    is_regional = result.method == "cohort"
    groups = _largest(result, shown, 9) if is_regional else [0]
    figure, drawn = panels(len(groups), (4.5, 4) if len(groups) > 1 else (6.5, 4.8))
    for axes, group in zip(drawn, groups, strict=True):
        first, last = (
            dict(zip(ages.sexes, ages.population[row, group], strict=True))
            for row in (result.known - 1, -1)
        )
        title = f"{result.groups[group][:32]}, " * is_regional + str(result.years[-1])
        outline = str(result.years[result.known - 1]), first
        draw_pyramid(axes, ages.starts, last, outline=outline, title=title)
    entries = drawn[0].get_legend_handles_labels()
    figure.legend(*entries, loc="outside lower center", ncols=3, frameon=False)
    figure.suptitle(result.title, fontsize="medium")
    return figure
