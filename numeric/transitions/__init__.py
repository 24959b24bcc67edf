"""A user's own populations under a change of fertility: the exact answer, and the papers'."""

from numeric.transitions.sources import read_population
from numeric.transitions.trajectories import trajectory
from numeric.transitions.ultimate import momentum, momentum_by

__all__ = ["momentum", "momentum_by", "read_population", "trajectory"]
