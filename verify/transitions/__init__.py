"""A user's own populations under a change of fertility: the exact answer, and the papers'."""

from verify.transitions.sources import read_population
from verify.transitions.trajectories import trajectory
from verify.transitions.ultimate import momentum, momentum_by

__all__ = ["momentum", "momentum_by", "read_population", "trajectory"]
