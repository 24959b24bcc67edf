"""Projections by Rees's and Mukerji's methods, on a user's tables or on India's.

`cohorts`, `growth`, `migration` and `shares` are the papers' methods, as arithmetic on arrays.
`regions`, `censuses` and `moves` read tables into those arrays, and `outlook` makes each period's
rates. The modules named `*_runs` join the two, and say where a result is unsound.

>>> round(float(project().population[-1, 0]), 2)
1207.58
"""

from numeric.projection.projecting import project
from numeric.projection.results import Projection
from numeric.projection.share_runs import share

__all__ = ["Projection", "project", "share"]
