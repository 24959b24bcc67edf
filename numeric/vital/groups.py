"""Amounts by age group, and the shapes that make a schedule of them."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, pairwise
from math import comb

import numpy as np

from numeric.arithmetic import Arithmetic, Array, Real, exact, floats
from numeric.schedules import Schedule


@dataclass(frozen=True)
class Groups:
    """A total for each age group. They are fractions, so that a file's decimals serve any digits.

    >>> Groups.of([0, 10, 20], [4, 2]).regrouped([5, 15, 30]).totals
    (Fraction(3, 1), Fraction(1, 1))
    """

    edges: tuple[Fraction, ...]
    totals: tuple[Fraction, ...]

    @staticmethod
    def of(edges: Iterable[Real], totals: Iterable[Real]) -> Groups:
        """Return groups from numbers of any kind, with one edge more than there are totals."""
        return Groups(tuple(map(exact, edges)), tuple(map(exact, totals)))

    @cached_property
    def heights(self) -> tuple[Fraction, ...]:
        """Each total per year of age."""
        return tuple(
            v / (b - a) for v, (a, b) in zip(self.totals, pairwise(self.edges), strict=True)
        )

    @cached_property
    def _running(self) -> list[Fraction]:
        return list(accumulate(self.totals, initial=Fraction(0)))

    @property
    def total(self) -> Fraction:
        """The sum over all the groups."""
        return self._running[-1]

    def below(self, age: Fraction | int) -> Fraction:
        """The amount below `age`, where each group's is spread evenly."""
        i = bisect_right(self.edges, age) - 1
        if i < 0 or i == len(self.totals) or age == self.edges[i]:
            return self._running[max(i, 0)]
        return self._running[i] + self.heights[i] * (age - self.edges[i])

    def regrouped(self, edges: Iterable[Fraction | int]) -> Groups:
        """Return the amounts between other edges, where each group's is spread evenly."""
        ages = tuple(map(Fraction, edges))
        return Groups(ages, tuple(b - a for a, b in pairwise(map(self.below, ages))))

    def scaled(self, factor: Fraction) -> Groups:
        """Return the same groups with every total multiplied."""
        return Groups(self.edges, tuple(total * factor for total in self.totals))

    def trimmed(self) -> Groups:
        """Without the empty groups at either end."""
        filled = [i for i, total in enumerate(self.totals) if total]
        first, last = filled[0], filled[-1] + 1
        return Groups(self.edges[first : last + 1], self.totals[first:last])


def steps(edges: Sequence[Fraction], levels: Sequence[Real]) -> Callable[[Array], Array]:
    """The function with each level from one edge to the next. The first and last go on for ever."""
    tables: dict[Arithmetic, tuple[Array, Array]] = {}

    def function(points: Array) -> Array:
        arithmetic = Arithmetic.of(points)
        if arithmetic not in tables:
            inner = arithmetic.centres(arithmetic.array(edges[1:-1]))
            tables[arithmetic] = inner, arithmetic.array(levels)
        inner, values = tables[arithmetic]
        return np.asarray(values[np.searchsorted(inner, arithmetic.centres(points), side="right")])

    return function


def flat(groups: Groups) -> Schedule:
    """Return the schedule that spreads each total evenly over its group."""
    return Schedule.histogram(groups.edges, groups.totals)


def point(groups: Groups) -> Schedule:
    """Return the schedule that puts each total at the middle of its group."""
    middles = ((a + b) / 2 for a, b in pairwise(groups.edges))
    return Schedule.points(dict(zip(middles, groups.totals, strict=True)))


def smooth(groups: Groups) -> Schedule:
    """A curve with a continuous slope that keeps each total, and is 0 at both ends.

    It is the quadratic histospline wherever that stays clear of zero. Each piece is built as a
    quartic in Bernstein's form, which cannot be negative while its five coefficients are not: the
    outer four fix the value and slope at the edges, and the middle one then restores the total.
    """
    means, widths = groups.heights, [b - a for a, b in pairwise(groups.edges)]
    values, slopes = _histospline(floats(means), floats(widths))
    for i, width in enumerate(widths):
        slopes[i] = max(slopes[i], -4 * values[i] / width)
        slopes[i + 1] = min(slopes[i + 1], 4 * values[i + 1] / width)

    def outer(i: int) -> tuple[Fraction, Fraction, Fraction, Fraction]:
        left, right, quarter = values[i], values[i + 1], widths[i] / 4
        return left, left + quarter * slopes[i], right - quarter * slopes[i + 1], right

    room = [5 * mean / (sum(outer(i)) or 1) for i, mean in enumerate(means)]
    for i in range(len(values)):
        share = min(Fraction(1), *room[max(i - 1, 0) : i + 1])
        values[i], slopes[i] = share * values[i], share * slopes[i]
    pieces = []
    for i, (mean, width) in enumerate(zip(means, widths, strict=True)):
        a, b, d, e = outer(i)
        bernstein = np.array([a, b, 5 * mean - (a + b + d + e), d, e])
        pieces.append([comb(4, k) * np.diff(bernstein, k)[0] / width**k for k in range(5)])
    return Schedule.piecewise(groups.edges, pieces)


def _histospline(means: Array, widths: Array) -> tuple[list[Fraction], list[Fraction]]:
    """Values, none below 0, and slopes at the edges of the quadratic spline with these means."""
    matrix, known = np.eye(len(means) + 1), np.zeros(len(means) + 1)
    for i, (left, right) in enumerate(pairwise(1 / widths), 1):
        matrix[i, i - 1 : i + 2] = left, 2 * (left + right), right
        known[i] = 3 * (left * means[i - 1] + right * means[i])
    values = np.linalg.solve(matrix, known)
    values[[0, -1]] = 0
    slopes = (6 * means - 4 * values[:-1] - 2 * values[1:]) / widths
    last = (2 * values[-2] - 6 * means[-1]) / widths[-1]
    # Twelve digits keep the curve the same on every machine.
    return [exact(f"{max(v, 0):.12g}") for v in values], [
        exact(f"{s:.12g}") for s in (*slopes, last)
    ]


SHAPES = {"flat": flat, "point": point, "smooth": smooth}
