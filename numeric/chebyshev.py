"""A costly function of one variable, held as piecewise Chebyshev series that are fitted on demand.

Panels are equally wide in asinh(x), so they are narrow near 0 and grow with the distance from it.
On a panel where the function keeps its sign, the series may be that of its logarithm. Survivorship
of 1e-200 then keeps its relative accuracy, and can be divided by.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from numeric.arithmetic import Array

_POINTS = 16
_NODES = chebyshev.chebpts1(_POINTS)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, _POINTS - 1))
_FIRST_WIDTH = 0.4
_HALVINGS = 3
_FARTHEST = 80.0  # in asinh(x)
_NEAR = 3.0
_RESOLVED = 3e-12
"""The largest relative size of a series' last coefficients. Its error is well below that."""


class Piecewise:
    """Calling it gives `function` at an array of points, or NaN where no series resolves that.

    >>> survival = Piecewise(lambda x: np.exp(-x * x))
    >>> bool(abs(survival(np.array([20.0]))[0] / np.exp(-400) - 1) < 1e-11)
    True
    """

    def __init__(
        self, function: Callable[[Array], Array], halvings: int = 0, scale: float = 0
    ) -> None:
        self._function, self._halvings = function, halvings
        self._scale = scale  # the size of the function near 0
        self._width = _FIRST_WIDTH / 2**halvings
        self._middle = int(_FARTHEST / self._width)
        count = 2 * self._middle + 1
        self._series = np.full((_POINTS, count), np.nan)
        self._sign = np.zeros(count)  # of the function, where the series is of its logarithm
        self._fitted = np.zeros(count, dtype=bool)
        self._rough = np.zeros(count, dtype=bool)  # it has values here, but they are not resolved
        self._fitted[-1] = True  # the last panel stands for all that is out of reach
        self._finer: Piecewise | None = None

    def __call__(self, points: Array) -> Array:
        place = np.arcsinh(points) / self._width
        place = np.where(abs(place) < self._middle, place, self._middle)
        start = np.floor(place)
        panels = start.astype(np.intp) + self._middle
        if not (known := self._fitted[panels]).all():
            self._fit(np.unique(panels[~known]))
        twice = 4 * (place - start) - 2
        ahead, behind = self._series[-1][panels], np.zeros(panels.shape)
        for row in self._series[-2:0:-1]:  # Clenshaw's recurrence
            ahead, behind = row[panels] + twice * ahead - behind, ahead
        values: Array = self._series[0][panels] + twice / 2 * ahead - behind
        sign = self._sign[panels]
        values = np.where(sign == 0, values, sign * np.exp(values))
        if self._halvings < _HALVINGS and (rough := self._rough[panels]).any():
            self._finer = self._finer or Piecewise(self._function, self._halvings + 1, self._scale)
            values[rough] = self._finer(points[rough])
        return values

    def _fit(self, panels: Array) -> None:
        points = np.sinh((panels - self._middle + (_NODES[:, None] + 1) / 2) * self._width)
        values = np.broadcast_to(self._function(points.ravel()), points.size).reshape(points.shape)
        plain, logged = _TO_SERIES @ values, _TO_SERIES @ np.log(abs(values))
        near = abs(values[(abs(points) < _NEAR) & np.isfinite(values)])
        self._scale = max(self._scale, float(np.median(near)) if near.size else 0)
        plain_error = abs(plain[-2:]).max(axis=0) / (abs(values).mean(axis=0) + 1e-300)
        logged_error = abs(logged[-2:]).max(axis=0) / np.maximum(1, abs(logged[0]) / 10)
        one_sign = (values > 0).all(axis=0) | (values < 0).all(axis=0)
        use_log = one_sign & (logged_error < np.maximum(plain_error, _RESOLVED))
        # Where a difference has all but cancelled, its rounding noise is no fault of the series.
        error = np.where(use_log, logged_error, plain_error)
        is_noise = error * abs(values).max(axis=0) < _RESOLVED * self._scale
        resolved = (error < _RESOLVED) | is_noise
        self._series[:, panels] = np.where(resolved, np.where(use_log, logged, plain), np.nan)
        self._sign[panels] = np.where(use_log, np.sign(values[0]), 0)
        self._rough[panels] = ~resolved & np.isfinite(values).any(axis=0)
        self._fitted[panels] = True
