"""Populations from one or more tables: each joined from the measures in its rows."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from numeric.errors import DataError
from numeric.tables import mortality, rates, selection
from numeric.tables.measures import (
    KNOWN,
    Measure,
    described,
    measure_columns,
    measures_in,
    preferred,
)
from numeric.tables.sexes import BOTH, MALES, sex_mentioned
from numeric.tables.sources import Layout, Source, read_table
from numeric.tables.tables import Table, abridged, require_named
from numeric.vital.population import Population

_OF_WOMEN = (*mortality.MORTALITY, "population", "exposure")


@dataclass(frozen=True)
class Reading(Layout):
    """Which rows to read, and what the tables may not say about them."""

    year: int | str | None = None
    where: Mapping[str, object] = field(default_factory=dict)
    shape: str = "flat"
    srb: float | None = None
    fertility_per: int | None = None
    mortality_per: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.srb is not None:
            rates.checked_srb(self.srb)
        for per in (self.fertility_per, self.mortality_per):
            if per is not None and not per >= 1:
                raise DataError(f"rates cannot be per {per} women; give 1, 1000 or the like")


@dataclass(frozen=True)
class _Part:
    """Rows of a table, and the column and label of each measure in them."""

    rows: Table
    age: int
    columns: Mapping[str, tuple[int, str]]


def read_one(
    sources: Sequence[Source],
    reading: Reading,
    base: Population | None = None,
    rows: Mapping[str, object] | None = None,
) -> Population:
    """The one population in the sources.

    A destination has a `base`, which supplies the fertility or mortality that it lacks. It is read
    as `base` was, so far as it has the same columns, except that `rows` choose its rows.
    """
    tables = _tables(sources, reading, None if base is None else rows or {})
    parts = [part for table in tables for part in _parts(table)]
    population = _population(_name(tables), parts, reading, base)
    return replace(population, notes=_taken_notes(tables))


def read_many(
    sources: Sequence[Source], by: Sequence[str], reading: Reading
) -> tuple[dict[str, Population | DataError], tuple[str, ...]]:
    """For each value of the columns `by`, a population or what is wrong with it; and the notes."""
    tables = _tables(sources, reading)
    selection.require_columns(tables, by)
    parts = [part for table in tables for part in _parts(table)]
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


def _tables(
    sources: Sequence[Source], reading: Reading, instead: Mapping[str, object] | None = None
) -> list[Table]:
    """The rows that were asked for.

    A destination's are chosen by `instead`, and by the rest so far as it has those columns.
    """
    tables = [read_table(source, KNOWN, reading) for source in sources]
    wanted = {**reading.where, **({} if reading.year is None else {"year": reading.year})}
    if instead is None:
        require_named(tables, reading.columns.values())
    selection.require_columns(tables, wanted if instead is None else instead)
    return [selection.where(table, {**wanted, **(instead or {})}) for table in tables]


def _parts(table: Table) -> Iterator[_Part]:
    age = table.require("age")
    columns = {role: (c, table.header[c]) for role, c in measure_columns(table).items()}
    indicator, value = table.find("indicator"), table.find("value")
    if indicator is not None and value is not None:
        for text, rows in table.groups(indicator).items():
            if role := described(text):
                yield _Part(rows, age, {role: (value, text)})
        return
    # The Human Mortality Database says in the title what its Female column counts.
    title = table.sheet.title
    role = None if table.sheet.chosen.keys() & columns.keys() else described(title)
    lone = [*table.named("Female"), *(table.named("Total") if role == "births" else ()), value]
    if role and lone[0] is not None and {c for c, _ in columns.values()} <= {lone[0]}:
        columns = {role: (lone[0], title)}
    if not columns:
        raise table.error(
            f"none of {table.listing()} is known as mortality, fertility or population; name one "
            "as in --column asfr=NAME"
        )
    if table.find("sex") is None:
        _check_sex(table, [label for role, (_, label) in columns.items() if role in _OF_WOMEN])
    yield _Part(table, age, columns)


def _check_sex(table: Table, labels: Sequence[str]) -> None:
    """What the title and the names of the columns say, in a table with no column of sexes."""
    title = sex_mentioned(table.sheet.title)
    if title == MALES:
        raise table.error("the title says that this is for males; give the table for females")
    for label in labels:
        if (sex_mentioned(label) or title) == BOTH:
            table.note("this is for both sexes, but was read as if for females alone")


def _name(tables: Sequence[Table]) -> str:
    for table in tables:
        if (column := selection.column_called(table, "country")) is not None and table.texts(
            column
        )[0]:
            return table.texts(column)[0]
    return Path(tables[0].name).stem


def _measures(parts: Sequence[_Part]) -> dict[str, Measure]:
    found: dict[str, Measure] = {}
    for part in parts:
        part = replace(part, rows=selection.females(part.rows))
        selection.require_one_population(part.rows, part.age, [c for c, _ in part.columns.values()])
        for measure in measures_in(part.rows, part.age, part.columns):
            if (other := found.get(measure.role)) is not None:
                raise measure.error(
                    f"{other.rows.name} also gives {measure.role}, as {other.label[:40]}; give it "
                    "once, or put the populations in one table and use --by"
                )
            found[measure.role] = measure
    return found


def _population(
    name: str, parts: Sequence[_Part], reading: Reading, base: Population | None
) -> Population:
    measures = _measures(parts)
    deaths, births = preferred(measures, mortality.MORTALITY), preferred(measures, rates.FERTILITY)
    files = abridged(list(dict.fromkeys(part.rows.name for part in parts))) or "the table"
    if births is not None:
        fertility, srb = rates.fertility(births, measures, reading.fertility_per, reading.srb)
    elif base is not None and deaths is not None:
        fertility, srb = base.fertility, base.srb
    else:
        hint = (
            "maternity=mx" if deaths and deaths.role != "mx" and "mx" in measures else "asfr=NAME"
        )
        raise DataError(
            f"{files}: there is no fertility; add a column or a file with asfr (all births), "
            f"maternity (daughters) or births, or name one as in --column {hint}"
        )
    if deaths is not None:
        life_table = mortality.life_table(deaths, measures, reading.mortality_per)
    elif base is not None:
        life_table = base.life_table
    else:
        raise DataError(
            f"{files}: there is no mortality for females; add a column or a file with nLx, lx, "
            "qx, mx or deaths, or name one as in --column mx=NAME"
        )
    ages, fertile = life_table.closed.edges, fertility.edges
    runs_on = life_table.complete or life_table.open_years
    if ages[0] > fertile[0] or (ages[-1] < fertile[-1] and not runs_on):
        raise DataError(
            f"{files}: mortality covers ages {float(ages[0]):g} to {float(ages[-1]):g}, but "
            f"fertility {float(fertile[0]):g} to {float(fertile[-1]):g}; extend the life table"
        )
    women = None
    if "population" in measures and life_table.complete:
        women = rates.women(measures["population"], ages[-1])
    return Population(name, fertility, life_table, women, reading.shape, srb)
