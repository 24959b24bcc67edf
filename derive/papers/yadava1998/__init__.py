"""Yadava, Yadava and Singh (1998): births and population up to 3α."""

from derive.claims import Paper
from derive.papers.yadava1998 import births, illustration, population

PAPER = Paper(
    "yadava1998",
    "Yadava, Yadava and Singh (1998), Population Projection Under a Changed Regime of Fertility",
    (*births.CLAIMS, *population.CLAIMS, *illustration.CLAIMS),
    illustration.SURVEY,
)
