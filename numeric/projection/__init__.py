"""Projections by Rees's and Mukerji's methods, on a user's tables or on India's.

>>> round(float(project().population[-1, 0]), 2)
1207.58
"""

from numeric.projection.projecting import project
from numeric.projection.results import Projection
from numeric.projection.sharing import share

__all__ = ["Projection", "project", "share"]
