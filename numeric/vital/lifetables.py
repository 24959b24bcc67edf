"""Life tables: the years that a newborn girl can expect to live in each age group."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from numeric.arithmetic import Array, exact
from numeric.vital.groups import Groups

_STEEPEST = 0.15  # The fastest rise of mortality with age, per year, that is put down to ageing.


@dataclass(frozen=True)
class LifeTable:
    """`closed` holds nLx at radix 1. An open last group has `open_years` more, which those who
    reach it live at a constant death rate, with `open_expectancy` years to go.

    A table that is not `complete` covers only some ages, and gives no life expectancy.
    """

    closed: Groups
    complete: bool
    open_years: Fraction = Fraction(0)
    open_expectancy: float = 0.0

    @property
    def starts(self) -> tuple[Fraction, ...]:
        """The first age of each group, the open one included."""
        return self.closed.edges if self.open_years else self.closed.edges[:-1]

    def years(self, detail_until: Fraction | int = 0) -> Groups:
        """Years lived in closed groups only, with the open one followed up to `detail_until`.

        What is left of it becomes one group with the same total and the same mean age.
        """
        edges, totals, left = list(self.closed.edges), list(self.closed.totals), self.open_years
        if not left:
            return self.closed
        while edges[-1] < detail_until:
            edges.append(edges[-1] + 1)
            totals.append(left * exact(-math.expm1(-1 / self.open_expectancy)))
            left -= totals[-1]
        end = edges[-1] + exact(f"{2 * self.open_expectancy:.3g}")
        return Groups((*edges, end), (*totals, left))


def years_before_death(edges: Array, rates: Array) -> Array:
    """nax: the years lived in each closed group by those who die in it.

    Below age 5 it follows Coale and Demeny's rules for girls. Above, it is the value for a
    constant rate, with Greville's term for the rise of mortality. It stays below 1/rate, so that
    however high a rate is, some survive.
    """
    widths, exposure = np.diff(edges), np.diff(edges) * rates
    middles = edges[:-1] + widths / 2
    with np.errstate(all="ignore"):
        constant = np.where(exposure < 1e-4, 0.5, 1 / exposure - 1 / np.expm1(exposure)) * widths
        rise = np.gradient(np.log(rates), middles) if len(rates) > 1 else np.zeros(len(rates))
        rise = np.where(np.isfinite(rise) & (edges[:-1] >= 15), rise, 0).clip(-_STEEPEST, _STEEPEST)
        # Greville's n²/12 is the variance of the age at death, which a high rate narrows.
        spread = 1 / rates**2 - (widths / 2 / np.sinh(exposure / 2)) ** 2
        years = constant + rise * np.where(exposure < 1e-2, widths**2 / 12, spread)
    if edges[:2].tolist() == [0, 1]:
        years[0] = min(0.053 + 2.8 * rates[0], 0.35)
        if edges[2:3].tolist() == [5]:
            years[1] = max(1.522 - 1.518 * rates[0], 1.361)
    elif edges[:2].tolist() == [0, 5]:
        years[0] = 1.0  # Most who die under five are infants.
    return np.where((years * rates < 0.95) & (years > 0) & (years < widths), years, constant)


def risks_from_rates(edges: Array, rates: Array, before_death: Array) -> Array:
    """nqx from nmx and nax."""
    widths = np.diff(edges)
    return np.asarray(np.minimum(widths * rates / (1 + (widths - before_death) * rates), 1))


def rates_from_risks(edges: Array, risks: Array) -> Array:
    """The constant death rates that give these nqx, finite even where death is certain."""
    return np.asarray(-np.log1p(-np.minimum(risks, 1 - 1e-6)) / np.diff(edges))


def years_lived(edges: Array, survivors: Array, before_death: Array) -> Array:
    """nLx from lx at every edge, and nax."""
    return np.asarray(np.diff(edges) * survivors[1:] - before_death * np.diff(survivors))


def expectancy_beyond(edges: Array, rates: Array) -> float:
    """The years left at the last edge, if the last group's death rate rises by 9% a year."""
    times = (np.arange(1200) + 0.5) / 10
    rate = rates[-1] * math.exp(0.09 * (edges[-1] - edges[-2]) / 2)
    return float(np.exp(-rate * np.expm1(0.09 * times) / 0.09).sum() / 10)
