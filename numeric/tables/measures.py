"""Which columns of a table hold mortality, fertility and women, and their values by age."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import SupportsInt

import numpy as np

from numeric.arithmetic import Array, exact
from numeric.errors import DataError
from numeric.tables.ages import AGE, OLD_AGE, Ages, by_age
from numeric.tables.cells import spellings
from numeric.tables.sexes import FEMALE, MALES, SEX, sex_mentioned
from numeric.tables.tables import Known, Table, tiers


def _of_women(names: str) -> tuple[str, str]:
    """A column that says it is for females is preferred to one that does not say."""
    return rf"({FEMALE}({names})|({names}){FEMALE})(\d{{4}})?", rf"({names})(\d{{4}})?"


_ASFR = "asfr|n?fx|(agespecific)?fertility(rates?)?"
_POPULATION = "pop|population|n[kn]x|kx|observedshare|popshare|populationshare"
MEASURES: Known = {
    "nLx": _of_women("[n15]lx|lxn|personyears(lived)?"),
    "lx": _of_women("lx|survivors|survivorship"),
    "qx": _of_women("[n15]?qx|qxn|probabilityofdying"),
    "mx": _of_women("[n15]?mx|mxn|asmr|asdr|(central)?(death|mortality)rates?"),
    "deaths": _of_women("deaths"),
    "ax": _of_women("[n15]?ax|axn"),
    "ex": _of_women("ex|lifeexpectancy|expectationoflife"),
    "maternity": "maternity(rates?|function)?|femaleasfr|asfrfemale"
    f"|({_ASFR})(daughters|girls|femalebirths).*",
    "asfr": rf"({_ASFR})(\d{{4}})?",
    "daughters": "daughters|girlsborn|femalebirths|birthsfemale",
    "births": "(live|total|all)?births(bothsexes|total)?",
    "population": (
        _of_women(_POPULATION)[0],
        r"(females?|women)(\d{4})?",
        _of_women(_POPULATION)[1],
    ),
    "exposure": _of_women("exposures?"),
    "srb": "srb|sexratio(atbirth)?",
}
KNOWN: Known = {
    "age": AGE,
    **MEASURES,
    "year": ("years?", "time|period|timeperiod|timelabel"),
    "sex": SEX,
    "country": ("country(name|orarea)?", "location(name)?|region|area|geo|name"),
    "indicator": "indicator(name)?|variable|measure",
    "value": "value|obsvalue",
}
# How a title or an indicator describes a measure. The first to fit decides.
_DESCRIPTIONS = {
    "asfr": r"fertility rate|\basfr\b",
    "mx": r"(death|mortality) rate|\bm\(x",
    "qx": r"probability of dying|\bq\(x",
    "nLx": r"person.years lived",
    "lx": r"survivors",
    "srb": r"sex ratio at birth",
    "exposure": r"exposure",
    "deaths": r"\bdeaths\b",
    "births": r"\bbirths\b",
    "population": r"population",
}


@dataclass(frozen=True, eq=False)
class Measure:
    """A column for one population, in order of age.

    `label` is the text that says what it is, and `span` the age groups to keep, if not all.
    """

    role: str
    rows: Table
    column: int
    age: int
    label: str
    span: range | None = None

    @cached_property
    def _whole(self) -> tuple[Table, Ages]:
        return by_age(self.rows, self.age)

    @cached_property
    def table(self) -> Table:
        return self._whole[0].take(self.span) if self.span else self._whole[0]

    @cached_property
    def ages(self) -> Ages:
        ages = self._whole[1]
        if not self.span:
            return ages
        starts, later = ages.starts[self.span], ages.starts[self.span.stop :]
        return Ages(starts, False, later[0]) if len(later) else replace(ages, starts=starts)

    @cached_property
    def values(self) -> Array:
        """In order of age, with NaN where a cell is empty."""
        return self.table.numbers(self.column, missing=np.nan)

    @property
    def is_chosen(self) -> bool:
        return self.column in self.rows.chosen()

    @property
    def reaches_old_age(self) -> bool:
        ages = self.ages
        return ages.open or (ages.end is None and ages.starts[-1] >= OLD_AGE)

    @cached_property
    def edges(self) -> list[Fraction]:
        """Where no label ends the last group, it is as wide as the one before."""
        ages = self._whole[1]
        edges = [exact(int(age) if age.is_integer() else age) for age in ages.starts.tolist()]
        if ages.end is None and len(edges) == 1:
            raise self.error("one age alone has no width; write the group as 15-49", 0)
        edges.append(2 * edges[-1] - edges[-2] if ages.end is None else exact(ages.end))
        return edges[self.span.start : self.span.stop + 1] if self.span else edges

    def error(self, message: str, row: SupportsInt | None = None) -> DataError:
        return self.table.error(message, None if row is None else int(row), self.column)

    def filled(self) -> Measure:
        """Without the empty rows at either end. One in between is an error."""
        rows = np.flatnonzero(~np.isnan(self.values))
        if not len(rows):
            raise self.error("there are no values; fill them in")
        first, last = int(rows[0]), int(rows[-1]) + 1
        if last - first > len(rows):
            gap = first + np.isnan(self.values[first:]).argmax()
            raise self.error("the value is missing; fill it in", gap)
        return self.between(first, last)

    def between(self, first: int, last: int) -> Measure:
        if (first, last) == (0, len(self.table)):
            return self
        return replace(self, span=(self.span or range(len(self.table)))[first:last])

    def per(self, told: int | None) -> int | None:
        """The number of women that the rates are for, as told or as the label says."""
        return self.rows.unit(self.label) if told is None else told


def measure_columns(table: Table) -> dict[str, int]:
    """The column of each measure that the table has, less any whose remark says it is for males."""
    males = [column for column, name in enumerate(table.header) if sex_mentioned(name) == MALES]
    found = {role: table.find(role, males) for role in MEASURES if role not in ("lx", "nLx", "srb")}
    found |= {**survivors_and_years(table, barred=males), "srb": table.find("srb")}
    return {role: column for role, column in found.items() if column is not None}


def survivors_and_years(
    table: Table, prefix: str = "", barred: Sequence[int] = ()
) -> dict[str, int | None]:
    """The columns in the roles lx and nLx, each with this prefix.

    lx and Lx differ only in case. Where even that is lost, they come in the usual order.
    """
    lx = f"{prefix}lx"
    years, alike = table.find(f"{prefix}nLx", barred), table.candidates(lx, barred)
    if years is None and len(alike) == 2 and lx not in table.sheet.chosen:
        names = [table.header[column] for column in alike]
        if spellings(names[0])[0] == spellings(names[1])[0]:
            survivors, years = alike[::-1] if _capital(names[0]) > _capital(names[1]) else alike
            return {"lx": survivors, "nLx": years}
    return {"lx": table.find(lx, barred), "nLx": years}


def _capital(name: str) -> bool:
    return re.search(r"L[_(]?x", name) is not None


def measures_in(rows: Table, age: int, columns: Mapping[str, tuple[int, str]]) -> Iterator[Measure]:
    """A measure for each role's column and label, unless the column is empty in these rows."""
    for role, (column, label) in columns.items():
        if rows.has_values(column):
            measure = Measure(role, rows, column, age, label)
            yield _settled(measure) if role == "lx" and "nLx" not in columns else measure


def preferred(measures: Mapping[str, Measure], roles: Sequence[str]) -> Measure | None:
    """Of the measures in these roles, the one whose column the user named, or else the first."""
    present = (measures[role] for role in roles if role in measures)
    return max(present, key=lambda measure: measure.is_chosen, default=None)


def _settled(measure: Measure) -> Measure:
    """A lone column named Lx or LX, with the role that its name and its first value show."""
    if measure.is_chosen or not re.search(r"L[_(]?[xX]", measure.label):
        return measure
    filled = measure.filled()
    if filled.edges[0] == 0 and filled.values[0] > 0 and np.log10(filled.values[0]).is_integer():
        measure.table.note(f"read {measure.label} as survivors, lx, since it starts at a radix")
        return measure
    if _capital(measure.label):
        return replace(measure, role="nLx")
    raise measure.error(
        f"this could be survivors or years lived; say which with --column lx={measure.label} or "
        f"--column nLx={measure.label}"
    )


def described(text: str) -> str | None:
    """The measure that a title or an indicator names."""
    if text in MEASURES:
        return text
    bare = spellings(text)[1]
    for role, patterns in MEASURES.items():
        if re.fullmatch("|".join(tiers(patterns)), bare):
            return role
    return next((r for r, words in _DESCRIPTIONS.items() if re.search(words, text, re.I)), None)
