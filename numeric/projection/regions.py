"""Regions' populations by sex and age, with any life tables and fertility beside them."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from numeric.arithmetic import Array, floats
from numeric.projection.names import REGION, SEXES, by_label, by_sex
from numeric.projection.results import age_labels
from numeric.tables import AGE, Table
from numeric.tables.cells import number
from numeric.tables.measures import (
    MEASURES,
    Measure,
    measure_columns,
    measures_in,
    preferred,
    survivors_and_years,
)
from numeric.tables.mortality import MORTALITY, life_table
from numeric.tables.rates import FERTILITY, counted_groups, fertility
from numeric.tables.sexes import FEMALE, FEMALES, MALE, SEX, sex_mentioned
from numeric.tables.tables import Known, matches, tiers

MAX_REGIONS = 10_000
_LIFE_TABLE = ("nLx", "lx", "qx", "mx", "ax", "ex")
_OF_EACH_SEX = ("population", "exposure", "deaths", *_LIFE_TABLE)


def _of_males(role: str) -> str:
    plain = tiers(MEASURES[role])[-1]
    alone = r"|(males?|men)(\d{4})?" if role == "population" else ""
    return rf"{MALE}({plain})|({plain}){MALE}(\d{{4}})?{alone}"


KNOWN: Known = {
    "age": AGE,
    "region": REGION,
    "sex": SEX,
    "year": ("(census)?year", "time"),
    **MEASURES,
    **{f"male_{role}": _of_males(role) for role in _OF_EACH_SEX},
}
Measures = Mapping[str, Measure]


@dataclass(frozen=True, eq=False)
class Regions:
    """`population` is by region, sex and the table's own age groups, which begin at `starts`."""

    table: Table
    names: tuple[str, ...]
    sexes: tuple[str, ...]
    starts: Array
    population: Array
    year: int | None
    measures: list[list[Measures]]

    def width(self) -> int:
        """That of the widest age group. Narrower ones are merged, as 0 and 1-4 are."""
        return max(1, int(np.diff(self.starts).max()))

    def merged(self, values: Array, starts: Array) -> Array:
        """`values`, whose last axis is the table's age groups, summed into wider ones."""
        for start in starts[~np.isin(starts, self.starts)]:
            row = min(np.searchsorted(self.starts, start), len(self.starts) - 1)
            raise self.measures[0][0]["population"].table.error(
                f"no age group starts at {start:g}; the projection needs groups of "
                f"{starts[1]:g} years, or parts of them, up to {starts[-1]:g}+",
                int(row),
            )
        return np.add.reduceat(values, np.searchsorted(self.starts, starts), axis=-1)

    def years_lived(self, region: int, sex: int, starts: Array, per: int | None) -> Array | None:
        """nLx on a radix of one, or None if the table has no mortality."""
        measures = self.measures[region][sex]
        if (deaths := preferred(measures, MORTALITY)) is None:
            return None
        life = life_table(deaths, measures, per)
        if life.closed.edges[0] > 0 or life.closed.edges[-1] < starts[-1] or not life.complete:
            raise deaths.error(
                "mortality must run from birth to the open group; fill it in, and write the last "
                "age as 85+ is written"
            )
        closed = floats(life.closed.regrouped(map(int, starts)).totals)
        return np.append(closed, float(life.closed.total + life.open_years) - closed.sum())

    def daughters(
        self, region: int, starts: Array, per: int | None, srb: float | None
    ) -> tuple[Array, float | None] | None:
        """Daughters a woman in each age group, and any sex ratio that was used to find them."""
        measures = self.measures[region][0]
        if (births := preferred(measures, FERTILITY)) is None:
            return None
        groups, ratio = fertility(births, measures, per, srb)
        if groups.edges[0] < starts[1] or groups.edges[-1] > starts[-1]:
            raise births.error("there are births in the first or last age group; split it")
        return np.append(floats(groups.regrouped(map(int, starts)).totals), 0), ratio


def read_regions(table: Table, year: int | None) -> Regions:
    """`year` chooses among the table's years, if it has several."""
    if (age := table.find("age")) is None:
        raise table.error(
            f"no column is age, among {table.listing()}; name it with --column age=NAME, or choose "
            "a --model that needs none"
        )
    table, year = _one_year(table, year)
    labelled = by_label(table, column := table.find("region"))
    if column is not None and any(len(rows) == 1 for rows in labelled.values()):
        labelled = by_label(table.without_totals(column), column)
    if not labelled:
        raise table.error("there is only a total; give a row for each age group")
    if len(labelled) > MAX_REGIONS:
        raise table.error(f"the regions are past the limit of {MAX_REGIONS:,}; split the file")
    regions = {name: _sexes(rows, age) for name, rows in labelled.items()}
    for name, sexes in regions.items():
        if len((own := sexes[0]["population"]).ages.starts) < 3 or own.ages.starts[0] > 0:
            raise own.table.error(
                f"{name[:40]!r} needs three age groups or more, from age 0; add the rest, or check "
                "how the region is spelt",
                0,
            )
    first = next(iter(regions.values()))[0]["population"]
    if first.ages.end is not None:
        table.note(f"took the last age group as open: {age_labels(first.ages.starts)[-1]}")
    count = max(map(len, regions.values()))
    for name, sexes in regions.items():
        if len(sexes) < count:
            raise sexes[0]["population"].table.error(f"{name} has no males; add their rows", 0)
    population = np.array(
        [[_counts(own["population"], first.ages.starts) for own in r] for r in regions.values()]
    )
    if year is None and (named := re.search(r"(?<!\d)[12]\d{3}(?!\d)", first.label)):
        year = int(named[0])
    return Regions(
        table,
        tuple(regions),
        SEXES[:count],
        first.ages.starts,
        population,
        year,
        [*regions.values()],
    )


def same_ages(rows: Table, found: Array, wanted: Array) -> None:
    """`rows` are in order of age."""
    if not np.array_equal(found, wanted):
        odd = min(set(found) ^ set(wanted))
        raise rows.error(
            f"the age groups differ from the first population's at age {odd:g}; use "
            f"{', '.join(age_labels(wanted)[:3])} and so on to {wanted[-1]:g}+ throughout",
            int(min(np.searchsorted(found, odd), len(found) - 1)),
        )


def _one_year(table: Table, year: int | None) -> tuple[Table, int | None]:
    if (column := table.find("year")) is None:
        return table, year
    texts = table.texts(column)
    if len(set(texts)) == 1 and re.fullmatch(r"\d{4}\D\d{4}", texts[0]):
        return table, year  # The period of the rates does not date the population.
    years = np.array([_year(table, row, column, text) for row, text in enumerate(texts)])
    present = sorted(set(years.tolist()) - {None})
    if year is None and len(present) == 1:
        return table, present[0]
    if year not in present:
        listed = ", ".join(map(str, present[-12:]))
        fix = "choose one with --start" if year is None else f"add the rows for {year}"
        raise table.error(f"the years are {listed}; {fix}", column=column)
    return table.take(np.flatnonzero(years == year).tolist()), year


def _year(table: Table, row: int, column: int, text: str) -> int | None:
    """The Human Mortality Database has 1959- before a change of borders, and 1959+ after it."""
    if re.fullmatch(r"\d{4}-", text):
        return None
    year = number(re.sub(r"(\+|-\d\d-\d\d)$", "", text), table.sheet.mark(column) or ".")
    if year is None or not 0 <= year <= 9999:
        raise table.error(f"{text[:40]!r} is no year; write it as 1981", row, column)
    return int(year)


def _counts(measure: Measure, starts: Array) -> Array:
    same_ages(measure.table, measure.ages.starts, starts)
    return np.where(counted_groups(measure), measure.values, 0)


def _measures(rows: Table, columns: Mapping[str, int | None], age: int) -> dict[str, Measure]:
    labelled = {role: (c, rows.header[c]) for role, c in columns.items() if c is not None}
    return {measure.role: measure for measure in measures_in(rows, age, labelled)}


def _sexes(rows: Table, age: int) -> list[Measures]:
    """The columns for females, and for males if there are any: by their rows, or by their names."""
    columns = measure_columns(rows)
    if "population" not in columns:
        raise rows.lacking("population")
    if (sex := rows.find("sex")) is not None:
        parts = by_sex(rows, sex)
        if FEMALES not in parts:
            raise rows.error("there are no females, and so no births; add their rows", 0)
        sexes = [_measures(own, columns, age) for own in parts.values()]
    else:
        sexes = [_measures(rows, columns, age)]
        theirs = {r: rows.find(f"male_{r}") for r in _OF_EACH_SEX if r not in ("lx", "nLx")}
        males = _measures(rows, theirs | survivors_and_years(rows, "male_"), age)
        name = rows.header[columns["population"]]
        if not _says_female(name) and "population" not in rows.sheet.chosen:
            raise rows.error(
                "the model needs the females apart; give columns females and males, or a column "
                f"sex, or say that these are females with --column population={name}",
                column=columns["population"],
            )
        if "population" in males:
            sexes.append(_with_shared_life_table(males, sexes[0], rows))
    if not all("population" in own for own in sexes):
        raise rows.error("the counts are missing; fill them in", 0, columns["population"])
    return list(sexes)


def _with_shared_life_table(
    males: dict[str, Measure], females: Measures, rows: Table
) -> dict[str, Measure]:
    """Males with no mortality of their own take any life table that is not marked as female."""
    shared = {r: m for r, m in females.items() if r in _LIFE_TABLE and not _says_female(m.label)}
    if preferred(males, MORTALITY) or not preferred(shared, MORTALITY):
        return males
    rows.note("took the one life table for both sexes; male_nLx or male_mx gives another")
    return shared | males


def _says_female(name: str) -> bool:
    abbreviated = rf"{FEMALE}(pop.*|.?.x)|(pop.*|.?.x){FEMALE}\d*"
    return sex_mentioned(name) == FEMALES or matches(name, abbreviated)
