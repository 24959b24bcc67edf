"""A released import path for `numeric.transitions`."""

from numeric.transitions import momentum, momentum_by, read_population, trajectory

__all__ = ["momentum", "momentum_by", "read_population", "trajectory"]
