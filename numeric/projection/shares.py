"""Mukerji's methods. Counts have a row for each group and a column for each census.

Every method rests on his L, which is the growth since the last census over the sum of all the
counts before.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from numeric.arithmetic import Array


def paces(counts: Array, totals: Array) -> Array:
    """(1 − X) L₁ at each census after the first. With the totals as counts, it is Lₛ."""
    return np.asarray(np.diff(counts) / np.cumsum(totals)[:-1])


def additions(counts: Array, totals: Array) -> Array:
    """Each group's growth to a fourth census, from its three counts and all four totals.

    (III) reduces to r₁ = rₛ · est r₁ / est rₛ. In that form it has no 2x − 1 to divide by, and it
    is linear in the counts, so the groups' additions sum to the total's.
    """
    own, whole = paces(counts, totals[:3]), paces(totals, totals)
    scale = whole.sum() / expected(whole[:2])
    added: Array = (expected(own) * scale - own.sum(axis=-1)) * totals[:3].sum()
    return added


def expected(pace: Array) -> Array:
    """What two paces would add up to with a third, if it repeated the second."""
    return np.asarray(pace[..., 0] + 2 * pace[..., 1])


def deviations(added: Array, growth: float) -> Array:
    """The multinomial standard deviation, which is NaN where a share is no probability."""
    variance = added * (1 - added / growth) if growth > 0 else np.full_like(added, -1)
    return np.sqrt(np.where(variance < 0, np.nan, variance))


def age_shares(latest: Array, young: Array) -> Array:
    """Each age group's share of growth, after the pro-rata step.

    `young` has first estimates for the groups born since the `latest` census. Each older group
    starts from the share that its cohort had of the population then.
    """
    older = np.append(latest[: -len(young) - 1], latest[-len(young) - 1 :].sum()) / latest.sum()
    first = np.concatenate([young, older])
    shares: Array = first / first.sum()
    return shares


def linear_paces(known: Sequence[float] | Array, censuses: int) -> Array:
    """Lₛ at the coming censuses, on a straight line to zero at the last."""
    return known[-1] * np.linspace(1, 0, censuses + 1)[1:]


def curved_paces(known: Sequence[float] | Array, censuses: int) -> Array:
    """Lₛ at the coming censuses, on the curve (V) through the known values and zero at the last.

    Lagrange's form in 1/S spares us the coefficients, whose equations are badly conditioned.
    """
    count = len(known)
    nodes = 1 / np.append(np.arange(1, count + 1), count + censuses)
    at = 1 / np.arange(count + 1, count + censuses + 1)
    others = np.array([np.delete(nodes, i) for i in range(count)])
    basis = ((at[:, None, None] - others) / (nodes[:count, None] - others)).prod(axis=-1)
    curve: Array = basis @ np.asarray(known)
    return curve


def totals_ahead(totals: Array, coming: Array) -> Array:
    """The totals at the coming censuses, given Lₛ at each: (VI), with est Rₛ written out."""
    ahead, latest, cumulated = [], totals[-1], totals.sum()
    for pace in coming:
        latest += pace * cumulated
        cumulated += latest
        ahead.append(latest)
    return np.array(ahead)
