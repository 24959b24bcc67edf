"""Populations from one or more tables: each joined from the measures in its rows."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Number
from pathlib import Path

from numeric.errors import DataError
from numeric.tables import counts, exact_ages, selection
from numeric.tables.choosing import Measures
from numeric.tables.explaining import explain, explain_fertility, explain_mortality
from numeric.tables.fertility import checked_srb, fertility
from numeric.tables.gathering import gather, unnamed
from numeric.tables.measures import FERTILITY, MORTALITY, Measure
from numeric.tables.mortality import life_table
from numeric.tables.series import Series
from numeric.tables.sources import Layout, Source, is_aimed_elsewhere
from numeric.tables.tables import Table, abridged
from numeric.tables.vocabulary import KNOWN
from numeric.vital.population import Population


@dataclass(frozen=True)
class Reading(Layout):
    """Which rows to read, and what the tables may not say about them.

    A key of `where` may be `FILE:column`, for one file alone.
    """

    year: int | str | None = None
    where: Mapping[str, object] = field(default_factory=dict)
    shape: str = "flat"
    srb: float | None = None
    fertility_per: int | None = None
    mortality_per: int | None = None
    tfr: float | None = None
    exact_ages: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.where, Mapping):
            raise DataError(
                f'where is a dictionary, as {{"country": "India"}}; got {self.where!r:.40}'
            )
        for name in ("srb", "fertility_per", "mortality_per", "tfr"):
            if not isinstance(value := getattr(self, name), Number | None):
                raise DataError(f"{name} must be a number; got {value!r:.40}")
        if self.srb is not None:
            checked_srb(self.srb)
        for per in (self.fertility_per, self.mortality_per):
            if per is not None and not per >= 1:
                raise DataError(f"rates cannot be per {per} women; give 1, 1000 or the like")
        if self.tfr is not None and not 0 < self.tfr < 20:
            raise DataError(f"a total fertility of {self.tfr} cannot be; give children a woman")

    @property
    def wanted(self) -> dict[str, object]:
        """The value that each column must have."""
        return {**self.where, **({} if self.year is None else {"year": self.year})}


def read_one(
    sources: Sequence[Source],
    reading: Reading,
    base: Population | None = None,
    rows: Mapping[str, object] | None = None,
) -> Population:
    """Return the one population in the sources. Raises DataError if there is not exactly one.

    A destination has a `base`, which supplies the fertility or mortality that it lacks. It is read
    as `base` was, so far as it has the same columns, except that `rows` choose its rows.
    """
    required = None if base is None else rows or {}
    if base is not None:
        here = {k: v for k, v in reading.columns.items() if not is_aimed_elsewhere(k, sources)}
        reading = replace(reading, columns=here)
    wanted = {**reading.wanted, **(required or {})}
    tables, found = gather(sources, KNOWN, reading, wanted, required=required)
    population = _population(_name(found), found, reading, base)
    return replace(population, notes=_taken_notes(tables))


def read_many(
    sources: Sequence[Source], by: Sequence[str], reading: Reading
) -> tuple[dict[str, Population | DataError], tuple[str, ...]]:
    """Return a population, or what is wrong with it, for each value of the columns `by`.

    The notes come second. Raises DataError if the tables cannot be read or grouped.
    """
    tables, parts = gather(sources, KNOWN, reading, reading.wanted)
    selection.require_columns(parts, by)
    grouped = [selection.grouped(part.rows, by) for part in parts]
    most = max(len(columns) for columns, _ in grouped)
    keys = dict.fromkeys(key for columns, rows in grouped if len(columns) == most for key in rows)
    widest = next(columns for columns, _ in grouped if len(columns) == most)
    if most < len(by):
        raise DataError(f"no table has all of {', '.join(by)}; group by fewer columns")
    found: dict[str, Population | DataError] = {}
    general, noted = _taken_notes(tables), dict[str, list[str]]()
    for key in keys:
        name, values = ", ".join(key) or "(no name)", dict(zip(widest, key, strict=True))
        own = [
            replace(part, rows=rows[wanted])
            for part, (columns, rows) in zip(parts, grouped, strict=True)
            if (wanted := tuple(values[column] for column in columns)) in rows
        ]
        try:
            if not all(key):
                raise own[0].rows.error(f"{' or '.join(by)} is empty; fill it in on every row", 0)
            population = _population(name, own, reading, None)
        except DataError as error:
            found[name] = error
            _taken_notes(tables)
            continue
        found[name] = population = replace(population, notes=_taken_notes(tables))
        for note in population.notes:
            noted.setdefault(note, []).append(name)
    read = sum(isinstance(population, Population) for population in found.values())
    some = (
        n if len(names) == read else f"{n} (for {abridged(names, 3)})" for n, names in noted.items()
    )
    return found, (*general, *some)


def _taken_notes(tables: Sequence[Table]) -> tuple[str, ...]:
    """The notes made since the last call."""
    notes = tuple(dict.fromkeys(note for table in tables for note in table.notes))
    for table in tables:
        table.notes.clear()
    return notes


def _name(found: Sequence[Series]) -> str:
    for series in found:
        column = selection.column_called(series.rows, "country")
        if column is not None and (name := series.rows.take([0]).texts(column)[0]):
            return name
    return Path(found[0].source.name).stem


def _population(
    name: str, found: Sequence[Series], reading: Reading, base: Population | None
) -> Population:
    measures = Measures(found)
    deaths, births = measures.preferred(MORTALITY), measures.preferred(FERTILITY)
    files = abridged(list(dict.fromkeys(series.rows.name for series in found))) or "the table"
    if births is None and (base is None or deaths is None):
        is_mx = deaths and deaths.role != "mx" and measures.beside(deaths, "mx")
        raise unnamed(measures.found, ["asfr", "births"]) or DataError(
            f"{files}: there is no fertility; add a column or a file with asfr (all births), "
            "maternity (daughters) or births, or name one as in --column asfr=NAME"
            + "; if mx is fertility, as ecologists write it, give --column maternity=mx"
            * bool(is_mx)
        )
    if deaths is None and base is None:
        raise unnamed(measures.found, ["mx", "qx"]) or DataError(
            f"{files}: there is no mortality for females; add a column or a file with nLx, lx, "
            "qx, mx or deaths, or name one as in --column mx=NAME"
        )
    if deaths and births and _are_at_exact_ages(deaths, births, reading):
        population = Population(name, *exact_ages.at_exact_ages(deaths, births), shape="point")
    else:
        population = _by_age_groups(name, measures, reading, base, files)
    for series in measures.found:
        if error := unnamed([series], ["population"]):
            series.rows.note(f"left out its values, since {str(error).partition(': ')[2]}")
    if reading.explain:
        _explain(population, measures, reading)
    return population


def _are_at_exact_ages(deaths: Measure, births: Measure, reading: Reading) -> bool:
    if reading.exact_ages or not exact_ages.could_be_exact(deaths, births):
        return reading.exact_ages
    if exact_ages.is_not_human(births):
        return True
    if births.series.chosen:
        births.note(
            "took each age as the first of a group; if lx and the births are at exact ages, as "
            "ecologists write them, give --exact-ages"
        )
    return False


def _by_age_groups(
    name: str, measures: Measures, reading: Reading, base: Population | None, files: str
) -> Population:
    """`base` supplies whichever of fertility and mortality the measures lack."""
    if births := measures.preferred(FERTILITY):
        born, srb = fertility(births, measures, reading.fertility_per, reading.srb, reading.tfr)
    elif base:
        born, srb = base.fertility, base.srb
    if deaths := measures.preferred(MORTALITY):
        table = life_table(deaths, measures, reading.mortality_per)
    elif base:
        table = base.life_table
    ages, fertile = table.closed.edges, born.edges
    if ages[0] > fertile[0] or (
        ages[-1] < fertile[-1] and not (table.complete or table.open_years)
    ):
        raise DataError(
            f"{files}: mortality covers ages {float(ages[0]):g} to {float(ages[-1]):g}, but "
            f"fertility {float(fertile[0]):g} to {float(fertile[-1]):g}; extend the life table"
        )
    counted = measures.get("population") if table.complete else None
    women = counts.women(counted, ages[-1]) if counted else None
    return Population(name, born, table, women, reading.shape, srb)


def _explain(population: Population, measures: Measures, reading: Reading) -> None:
    if deaths := measures.preferred(MORTALITY):
        explain_mortality(deaths, measures, population.life_table, reading.mortality_per)
    if births := measures.preferred(FERTILITY):
        explain_fertility(births, measures, population.fertility, reading.fertility_per)
    if population.women and (women := measures.get("population")):
        explain("the starting population", women, f"{float(population.women.total):,.8g} in all")
