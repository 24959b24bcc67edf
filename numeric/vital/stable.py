"""The stable population that a population's rates imply."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from numeric.arithmetic import FLOAT64
from numeric.vital.population import Population


@dataclass(frozen=True)
class Stable:
    """Ages are those of mothers. `e0` and `birth_rate` need a complete life table."""

    R0: float
    r: float
    mean_age: float
    variance: float
    generation_length: float
    e0: float | None
    birth_rate: float | None

    def size_from(self, births: float) -> float | None:
        """The stationary size with `births` times the stable births, over the stable size."""
        return births * self.birth_rate * self.e0 if self.birth_rate and self.e0 else None


def stable(population: Population) -> Stable:
    """Return the net reproduction rate, growth rate and other figures of the stable population."""
    schedule, survival = population.net_maternity, population.survival
    total = population.daughters.total
    r = 0.0 if total == 1 else float(schedule.growth_rate())
    mean = float(schedule.mean_age())
    variance = float(schedule._integral(lambda x: (x - mean) ** 2, FLOAT64)) / float(total)
    # Near replacement, ln R₀ / r is the ratio of two rounding errors.
    generation = math.log(total) / r if abs(r) > 1e-7 else mean - r * variance / 2
    if survival is None:
        return Stable(float(total), r, mean, variance, generation, None, None)
    size = float(survival._integral(lambda x: np.exp(-r * x), FLOAT64))
    return Stable(
        float(total), r, mean, variance, generation, float(population.years.total), 1 / size
    )
