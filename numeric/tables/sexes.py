"""Which sex a cell, a column's name or a title speaks of."""

from __future__ import annotations

import re
from collections.abc import Collection
from functools import lru_cache

from numeric.tables.cells import words
from numeric.tables.tables import TOTALS

SEX = "sex|gender|sex[eo]|sesso|geschlecht|geslacht|k[oø]n|kjønn|пол|性别|性別|sexof(the)?child"
FEMALES, MALES, BOTH = "females", "males", "both sexes"
# As they are joined to the name of a column: mx_f, PopMale.
FEMALE, MALE = "(f|females?|wom[ae]n)", "(m|males?|m[ae]n)"

# In the form that `words` gives.
_WORDS = {
    FEMALES: "females?|wom[ae]n|girls|fmle|frauen|weiblich|maedchen|femmes?|fem[ie]nin[oa]?|filles"
    "|mujer(?:es)?|mulher(?:es)?|donne|femmine|vrouwen|kvinn[oe]r|kvinder|naiset|kobiety|zeny"
    "|женщины|女[性子]?",
    MALES: "males?|men|boys|mle|maenner|maennlich|jungen|hommes?|masculin[oa]?|garcons|hombres?"
    "|varones|homens|uomini|maschi|mannen|maen|menn|mænd|miehet|mezczyzni|muzi|мужчины|男[性子]?",
    BOTH: "both(?: sexes)?|btsx|(?:all|combined) sexes|sexes combined|unisex|(?:all )?persons"
    "|ambos(?: os| los)? sexos|beide geschlechter|(?:les )?deux sexes",
}
_CELLS = {
    FEMALES: f"{_WORDS[FEMALES]}|[fwk]|fem",
    MALES: f"{_WORDS[MALES]}|[mh]|man",
    BOTH: f"{_WORDS[BOTH]}|{TOTALS}|t|mf|bothsexes",
}
_EITHER = rf"(?:{_WORDS[FEMALES]}|{_WORDS[MALES]})"
_TOGETHER = re.compile(rf"\b{_EITHER} (?:and |und |et |[ye] )?{_EITHER}\b")
# In a unit, as in "per 1000 women" and "males per female", the sex is not that of the figures.
_UNIT = re.compile(
    rf"(?:\b{_EITHER} (?:births )?)?\bper (?:\d+ |thousand )*(?:{_EITHER}|persons)\b"
)
_WHOLE = re.compile(r"\(total\)|\),? total\b|(total|whole|entire) population", re.IGNORECASE)
# ISO 5218, which most offices follow.
CODES = {"1": MALES, "2": FEMALES}


@lru_cache(maxsize=1024)
def sex_of(cell: str) -> str | None:
    """Return the sex that a cell names and says no more than, or None."""
    text = words(cell).removeprefix("sex ")
    return next((sex for sex, names in _CELLS.items() if re.fullmatch(names, text)), None)


def sexes_of(cells: Collection[str]) -> dict[str, str | None]:
    """Return what each of the values in a column of sexes means beside the others.

    >>> sexes_of(["1", "2"]), sexes_of(["H", "M"])
    ({'1': 'males', '2': 'females'}, {'H': 'males', 'M': 'females'})
    """
    meanings = {cell: sex_of(cell) or sex_mentioned(cell) for cell in cells}
    letters = {cell.casefold(): cell for cell in cells}
    if FEMALES not in meanings.values():
        if {"h", "m"} <= letters.keys():
            meanings[letters["m"]] = FEMALES  # Hombres and mujeres.
        elif CODES.keys() <= set(cells):
            meanings |= CODES
    return meanings


@lru_cache(maxsize=1024)
def sex_mentioned(text: str) -> str | None:
    """Return the sex that a title or a column's name is about, or None.

    Text that mentions females is about them, unless it joins them with males.

    >>> [sex_mentioned(text) for text in ("mx (males)", "PopFemale", "Life tables (1x1), Total")]
    ['males', 'females', 'both sexes']
    """
    said = _UNIT.sub("", words(text))
    if (pair := _TOGETHER.search(said)) and len({*map(sex_of, pair[0].split())} - {None}) > 1:
        return BOTH
    if "female" in said:
        return FEMALES
    found = (sex for sex, own in _WORDS.items() if re.search(rf"\b(?:{own})\b(?! births)", said))
    return next(found, BOTH if _WHOLE.search(text) else None)


def without_sex(text: str) -> str:
    """Return the words of a name, less any that name a sex.

    >>> without_sex("Deaths, both sexes")
    'deaths'
    """
    return " ".join(re.sub(rf"\b(?:{_EITHER}|{_WORDS[BOTH]})\b", "", words(text)).split())
