"""Pairs of shares that add up to 1, though a text may not say so."""

from derive.conventions.convention import Convention, Quantity

COMPLEMENTS = Convention(
    "complements",
    tuple(Quantity((spelling,), None) for spelling in ("p", "q", r"\alpha", r"\beta")),
    (r"q = 1 - p", r"\beta = 1 - \alpha"),
)
