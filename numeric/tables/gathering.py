"""The series in a user's files, cut down to the rows that were asked for."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import PurePath

from numeric.errors import DataError
from numeric.tables import selection
from numeric.tables.longform import long_form
from numeric.tables.measures import column_flag
from numeric.tables.series import Series
from numeric.tables.sources import Layout, Source, aimed_at, read_tables
from numeric.tables.tables import Known, Table
from numeric.tables.vocabulary import AGELESS, UNNAMED


class NoAges(DataError):
    """A table has no ages, either in a column or in its names."""


def gather(
    sources: Sequence[Source],
    known: Known,
    layout: Layout,
    wanted: Mapping[str, object],
    *,
    required: Mapping[str, object] | None = None,
) -> tuple[list[Table], list[Series]]:
    """Return the tables in the sources, and their series with the `wanted` values in each column.

    Some table must have each column of `required`, which is `wanted` unless it is given.
    Raises DataError for a table that has no ages or no known measure.
    """
    tables, found, asked = (
        list[Table](),
        list[Series](),
        list[tuple[list[Series], dict[str, object]]](),
    )
    for source in sources:
        own = replace(layout, columns=aimed_at(source, layout.columns, sources))
        rows = aimed_at(source, wanted, sources)
        sieve = partial(selection.sieve, rows) if rows else None
        for table in read_tables(source, known, own, sieve):
            tables.append(table)
            asked.append((long_form(table), rows))
            found += asked[-1][0]
    if required is None:
        require_chosen(tables, found)
    for table, (series, _) in zip(tables, asked, strict=True):
        _require_measures(table, series)
    needed = wanted if required is None else required
    names = {name for source in sources for name in aimed_at(source, needed, sources)}
    selection.require_columns(found, sorted(names))
    return tables, [own for series, rows in asked for own in selection.where(series, rows)]


def require_chosen(tables: Sequence[Table], found: Sequence[Series]) -> None:
    """Raise DataError for a name that the user gave for a column, if no table has it."""
    used = {series.chosen for series in found}
    for table in tables:
        for name in table.sheet.chosen.values():
            if name not in used and not any(own.named(name) for own in tables):
                raise table.unknown(name)


def _require_measures(table: Table, found: Sequence[Series]) -> None:
    if not found and table.candidates("age"):
        raise table.error(
            f"none of {table.listing()} is known as mortality, fertility or population; name one "
            "as in --column asfr=NAME"
        )
    if all(s.age is None for s in found) and not (found and all(s.role in AGELESS for s in found)):
        raise NoAges(str(table.lacking("age")))


def unnamed(found: Sequence[Series], roles: Sequence[str]) -> DataError | None:
    """Return the error for values that nothing names, if there are any, with the roles to offer."""
    if (series := next((own for own in found if own.role == UNNAMED), None)) is None:
        return None
    file = PurePath(series.source.name).name
    aim = f"{file}:" * (series.source.name != "the table")
    flags = " or ".join(column_flag(aim + role, UNNAMED) for role in roles)
    return series.source.error(f"nothing says what the values are; say so, as with {flags}")
