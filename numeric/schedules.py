"""Functions of age: net maternity and survivorship."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np

from numeric.arithmetic import Arithmetic, Array, Real, constant, exact, floats
from numeric.legendre import integrate
from numeric.roots import secant

_MOST_DOUBLINGS = 24


@dataclass(frozen=True, eq=False)
class Schedule:
    """A function of age that is smooth between its edges and zero outside, plus point masses.

    Build one with `histogram`, `polygon`, `points`, `malthusian` or `from_function`.
    """

    edges: tuple[Fraction, ...]
    density: Callable[[Array], Any] | None
    masses: tuple[tuple[Fraction, Fraction], ...] = ()
    endless: bool = False
    _rates: dict[Arithmetic, Any] = field(default_factory=dict, init=False, repr=False)

    @staticmethod
    def from_function(
        density: Callable[[Array], Any], edges: Iterable[Real], *, endless: bool = False
    ) -> Schedule:
        """Any function of an array of ages. `edges` are its ends and all its jumps and kinks.

        An `endless` schedule goes on past its last edge, and must die away there.
        """
        return Schedule(_ages(edges, at_least=1 if endless else 2), density, endless=endless)

    @staticmethod
    def histogram(edges: Iterable[Real], totals: Iterable[Real]) -> Schedule:
        """Flat within each age group, with the given total over the group.

        >>> float(Schedule.histogram([15, 25, 45], [1, 1]).mean_age())
        27.5
        """
        ages = _ages(edges, at_least=2)
        amounts = _amounts(totals, len(ages) - 1, "age groups")
        heights = [total / (b - a) for total, (a, b) in zip(amounts, pairwise(ages), strict=True)]
        return Schedule(ages, lambda x: Arithmetic.of(x).array(heights)[_piece(ages, x)])

    @staticmethod
    def polygon(ages: Iterable[Real], values: Iterable[Real]) -> Schedule:
        """Straight lines between values at exact ages."""
        knots = _ages(ages, at_least=2)
        heights = _amounts(values, len(knots), "ages")

        def density(x: Array) -> Any:
            at, height = map(Arithmetic.of(x).array, (knots, heights))
            i = _piece(knots, x)
            return height[i] + (x - at[i]) * (np.diff(height) / np.diff(at))[i]

        return Schedule(knots, density)

    @staticmethod
    def points(masses: Mapping[Any, Real]) -> Schedule:
        """All childbearing at a few exact ages: {age: daughters}."""
        pairs = sorted((exact(age), mass) for age, mass in masses.items())
        ages = _ages((age for age, _ in pairs), at_least=1)
        if ages[0] == 0:
            raise ValueError("a point mass at age 0 would give birth at birth; use an age above 0")
        amounts = _amounts((mass for _, mass in pairs), len(ages), "ages")
        return Schedule((), None, tuple(zip(ages, amounts, strict=True)))

    @staticmethod
    def malthusian(height: Real, decay: Real) -> Schedule:
        """height · exp(−decay · x) at every age."""
        top, rate = exact(height), exact(decay)
        if top <= 0 or rate <= 0:
            raise ValueError(f"height and decay must be above 0; got {height} and {decay}")
        return Schedule.from_function(
            lambda x: constant(top, x) * np.exp(-constant(rate, x) * x), [0], endless=True
        )

    def __call__(self, ages: Any) -> Array:
        """The density at each age, without the point masses."""
        ages = np.asarray(ages)
        arithmetic = Arithmetic.of(ages)
        values = arithmetic.full(ages.shape, 0)
        if self.density is not None:
            at = arithmetic.centres(ages)
            first, last = arithmetic.centres(arithmetic.array([self.edges[0], self.edges[-1]]))
            inside = (at >= first) & (self.endless | (at < last))
            values[inside] = self.density(ages[inside] if arithmetic.bits else floats(ages[inside]))
        return values

    def total(self, *, digits: int | None = None) -> Any:
        """The integral over all ages: R₀ for net maternity, e₀ for survivorship."""
        return _exported(lambda a: self._integral(lambda x: 1, a), digits)

    def mean_age(self, *, digits: int | None = None) -> Any:
        return _exported(
            lambda a: self._integral(lambda x: x, a) / self._integral(lambda x: 1, a), digits
        )

    def growth_rate(self, *, digits: int | None = None) -> Any:
        """Lotka's r: the root of ∫ exp(−rx) φ(x) dx = 1."""
        return _exported(self._growth_rate, digits)

    def _growth_rate(self, arithmetic: Arithmetic) -> Any:
        if arithmetic not in self._rates:
            total = self._integral(lambda x: 1, arithmetic)
            if not total > 0:
                raise ValueError("the schedule is zero at every age, so it has no growth rate")
            mean = self._integral(lambda x: x, arithmetic) / total

            def surplus(rate: Any) -> Any:
                return np.log(self._integral(lambda x: np.exp(-rate * x), arithmetic))

            # Jensen's inequality puts ln R₀ / mean below the root, perhaps where the integral of
            # an endless schedule diverges. Its tail decays no slower than exp(−x / mean), roughly.
            guess = max(float(np.log(total) / mean), -0.5 / float(mean))
            first = arithmetic.number(guess)
            self._rates[arithmetic] = secant(surplus, first, first + 1 / (16 * mean), arithmetic)
        return self._rates[arithmetic]

    def _integral(
        self, weight: Callable[[Array], Any], arithmetic: Arithmetic, cuts: Iterable[Any] = ()
    ) -> Any:
        """∫ weight(x) φ(x) dx, where `weight` is smooth between the `cuts`."""
        total = arithmetic.number(0)
        if self.masses:
            ages, amounts = (arithmetic.array(part) for part in zip(*self.masses, strict=True))
            total += (weight(ages) * amounts).sum()
        if self.density is not None:
            edges = arithmetic.centres(
                arithmetic.array(self._cut_edges(weight, arithmetic, arithmetic.epsilon))
            )
            inner = [
                c for c in arithmetic.centres(arithmetic.array(cuts)) if edges[0] < c < edges[-1]
            ]
            points = np.sort(arithmetic.array([*edges, *inner]))
            total += integrate(lambda x: weight(x) * self(x), points, arithmetic)[()]
        return total

    def _cut_edges(
        self, weight: Callable[[Array], Any], arithmetic: Arithmetic, negligible: Any
    ) -> tuple[Fraction, ...]:
        """The edges, with an endless schedule cut where weight × density stops mattering."""
        if not self.endless:
            return self.edges
        edges, largest = list(self.edges), arithmetic.number(0)
        for doubling in range(_MOST_DOUBLINGS):
            end = (self.edges[-1] or Fraction(1, 16)) * 2 ** (doubling + 1)
            ages = arithmetic.array(end * Fraction(n, 16) for n in range(8, 17))
            sizes = arithmetic.centres(abs(ages * weight(ages) * self(ages)))
            largest = max(largest, sizes.max())
            matters = np.flatnonzero(sizes > largest * negligible)
            if largest > 0 and max(matters, default=0) < len(ages) - 2:
                return (*edges, end * Fraction(9 + int(max(matters, default=0)), 16))
            edges.append(end)
        raise ValueError(
            f"the schedule has not died away by age {float(end):g}; give it a last age, or a "
            "faster decay"
        )


def _exported(compute: Callable[[Arithmetic], Any], digits: int | None) -> Any:
    arithmetic = Arithmetic.for_digits(digits)
    with arithmetic.active():
        return arithmetic.export(compute(arithmetic))


def _piece(edges: tuple[Fraction, ...], ages: Array) -> Array:
    arithmetic = Arithmetic.of(ages)
    inner = arithmetic.centres(arithmetic.array(edges[1:-1]))
    return np.searchsorted(inner, arithmetic.centres(ages), side="right")


def _ages(values: Iterable[Real], at_least: int) -> tuple[Fraction, ...]:
    ages = tuple(map(exact, values))
    if len(ages) < at_least:
        raise ValueError(f"a schedule needs at least {at_least} ages; got {len(ages)}")
    if ages[0] < 0 or any(a >= b for a, b in pairwise(ages)):
        raise ValueError(f"ages must start at 0 or above and increase; got {floats(ages).tolist()}")
    return ages


def _amounts(values: Iterable[Real], count: int, of: str) -> list[Fraction]:
    amounts = [exact(value) for value in values]
    if len(amounts) != count:
        raise ValueError(f"there are {count} {of} but {len(amounts)} values; give one for each")
    if min(amounts) < 0:
        raise ValueError(f"a schedule cannot be negative; got {float(min(amounts)):g}")
    return amounts
