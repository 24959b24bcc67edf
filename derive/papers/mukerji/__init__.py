"""Mukerji: sub-groups' shares of growth from three censuses, and totals that stop growing."""

from derive.claims import Paper
from derive.papers.mukerji import illustration, method, totals

PAPER = Paper(
    "mukerji",
    "Mukerji, Projection of Total and Sub-Regional Population: A New Technique",
    (*method.CLAIMS, *illustration.CLAIMS, *totals.CLAIMS),
)
