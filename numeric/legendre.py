"""Gauss–Legendre rules and piecewise Legendre series, in either arithmetic."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import flint
import numpy as np

from numeric.arithmetic import Arithmetic, Array, floats
from numeric.errors import ToleranceError

_MOST_PARTS = 256


@dataclass(frozen=True, eq=False)
class Rule:
    """The Gauss–Legendre rule of `size` points on [-1, 1]."""

    arithmetic: Arithmetic
    size: int
    nodes: Array
    weights: Array

    def on(self, lower: Array, upper: Array) -> tuple[Array, Array]:
        """Nodes and weights for each interval, along a new last axis."""
        half = ((upper - lower) / 2)[..., None]
        return lower[..., None] + half * (self.nodes + 1), half * self.weights

    def polynomials(self, points: Array) -> Array:
        """P₀ … P_{size-1} at each point, along a new last axis."""
        rows = [points * 0 + 1, points]
        for n in range(1, self.size - 1):
            rows.append(((2 * n + 1) * points * rows[n] - n * rows[n - 1]) / (n + 1))
        return self.arithmetic.centres(np.stack(rows, axis=-1))

    @cached_property
    def to_series(self) -> Array:
        """The matrix that takes values at the nodes to Legendre coefficients."""
        norms = self.arithmetic.array(range(1, 2 * self.size, 2)) / 2
        return np.asarray(norms[:, None] * self.polynomials(self.nodes).T * self.weights)


@lru_cache(maxsize=64)
def gauss(size: int, arithmetic: Arithmetic) -> Rule:
    with flint.ctx.workprec(arithmetic.bits or 80):
        pairs = [flint.arb.legendre_p_root(size, k, weight=True) for k in reversed(range(size))]
    nodes, weights = (arithmetic.array(v.mid() for v in part) for part in zip(*pairs, strict=True))
    return Rule(arithmetic, size, nodes, weights)


def integrate(function: Callable[[Array], Any], cuts: Array, arithmetic: Arithmetic) -> Array:
    """∫ function from cuts[..., 0] to cuts[..., -1], where it is smooth between the cuts.

    `function` gets points of shape (..., n). Two rules must agree to working precision.
    """
    size = 4 + arithmetic.digits // 2
    rules = gauss(size, arithmetic), gauss(size + size // 3, arithmetic)
    parts = 1
    while parts <= _MOST_PARTS:
        lower, upper = cuts[..., :-1], cuts[..., 1:]
        terms = []
        for rule in rules:
            points, weights = (a.reshape(*cuts.shape[:-1], -1) for a in rule.on(lower, upper))
            # An empty piece may sit where the function has no value.
            terms.append(np.where(floats(weights) == 0, weights, weights * function(points)))
        coarse, fine = (term.sum(axis=-1) for term in terms)
        if not np.isfinite(floats(fine)).all():
            return np.asarray(fine)
        allowed = 512 * arithmetic.epsilon * arithmetic.centres(abs(terms[1]).sum(axis=-1)).max()
        if np.all(abs(arithmetic.centres(fine - coarse)) <= arithmetic.centres(allowed)):
            return np.asarray(fine)
        halves = np.stack([lower, (lower + upper) / 2], axis=-1).reshape(*cuts.shape[:-1], -1)
        cuts = np.concatenate([halves, cuts[..., -1:]], axis=-1)
        parts *= 2
    raise ToleranceError(
        "an integral does not converge: its integrand jumps, or is singular, between the points "
        "that were declared"
    )


@dataclass(frozen=True, eq=False)
class Series:
    """A function held as its values at a rule's nodes on each of a run of panels."""

    rule: Rule
    edges: Array
    values: Array

    @cached_property
    def _coefficients(self) -> Array:
        return self.rule.arithmetic.product(self.values, self.rule.to_series.T)

    def __call__(self, points: Array) -> Array:
        """Values at any points; at an edge, the value just after it."""
        arithmetic = self.rule.arithmetic
        panel = np.searchsorted(self.edges, arithmetic.centres(points), side="right") - 1
        panel = np.clip(panel, 0, len(self.values) - 1)
        lower, upper = self.edges[panel], self.edges[panel + 1]
        local = np.asarray((2 * points - lower - upper) / (upper - lower))
        return np.asarray((self.rule.polynomials(local) * self._coefficients[panel]).sum(axis=-1))

    def at(self, local: Array) -> Array:
        """Values at the same points of [-1, 1] in every panel, one row a panel."""
        return self.rule.arithmetic.product(self._coefficients, self.rule.polynomials(local).T)

    def integral_to_end(self) -> Series:
        """The function t ↦ ∫ from t to the last edge."""
        rule = self.rule
        arithmetic = rule.arithmetic
        finer = gauss(rule.size + 1, arithmetic)
        points, weights = rule.on(finer.nodes, arithmetic.full(finer.size, 1))
        tails = (rule.polynomials(points) * weights[..., None]).sum(axis=1)
        half = np.diff(self.edges) / 2
        wholes = 2 * half * self._coefficients[:, 0]
        later = np.cumsum(wholes[::-1])[::-1] - wholes
        within = half[:, None] * arithmetic.product(self._coefficients, tails.T)
        return Series(finer, self.edges, within + later[:, None])
