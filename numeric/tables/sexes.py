"""Which sex a cell, a column's name or a title speaks of."""

from __future__ import annotations

import re
from functools import lru_cache

from numeric.tables.tables import TOTALS, matches

SEX = "sex|gender"
FEMALES, MALES, BOTH = "females", "males", "both sexes"
# As they are joined to the name of a column: mx_f, PopMale.
FEMALE, MALE = "(f|females?|wom[ae]n)", "(m|males?|m[ae]n)"

_CELLS = {
    FEMALES: f"{FEMALE}|w|girls",
    MALES: f"{MALE}|boys",
    BOTH: f"{TOTALS}|both(sexes)?|t|persons",
}


@lru_cache(maxsize=1024)
def sex_of(cell: str) -> str | None:
    """What a cell in a column of sexes says."""
    return next((sex for sex, names in _CELLS.items() if matches(cell, names)), None)


@lru_cache(maxsize=1024)
def sex_mentioned(text: str) -> str | None:
    """Whom a title or a column's name is about. Text that mentions females at all is about them.

    >>> [sex_mentioned(text) for text in ("mx (males)", "PopFemale", "Life tables (1x1), Total")]
    ['males', 'females', 'both sexes']
    """
    words = {
        FEMALES: r"female|wom[ae]n|girls",
        MALES: r"\b(males?|men|boys)\b(?! births| per\b)",
        BOTH: r"both sexes|\(total\)|\),? total\b",
    }
    return next((sex for sex, own in words.items() if re.search(own, text, re.IGNORECASE)), None)
