"""The rows of one population, in a table that may hold several years, places and sexes."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence

from numeric.tables.cells import as_text, spellings
from numeric.tables.grids import as_cell
from numeric.tables.sexes import FEMALES, MALES, sex_of
from numeric.tables.tables import Table, abridged, matches

MAX_POPULATIONS = 5000
MAX_GROUPED_ROWS = 150_000


def column_called(table: Table, name: str) -> int | None:
    """The column with this name or, as for Location when country is asked for, this role."""
    if columns := table.named(name):
        return columns[0]
    roles = (role for role in ("year", "country", "sex") if matches(name, role))
    return next((column for role in roles for column in table.candidates(role)), None)


def require_columns(tables: Sequence[Table], names: Iterable[str]) -> None:
    for name in names:
        if all(column_called(table, name) is None for table in tables):
            raise tables[0].unknown(name)


def where(table: Table, wanted: Mapping[str, object]) -> Table:
    """The rows with these values, in those of the columns that the table has."""
    values = {column_called(table, name): value for name, value in wanted.items()}
    for column, value in values.items():
        if column is not None:
            table = _with_value(table, column, as_text(as_cell(value)))
    return table


def _with_value(table: Table, column: int, value: str) -> Table:
    texts = table.texts(column)
    present = list(dict.fromkeys(texts))
    bare = spellings(value)[0]
    alike = [value] if value in present else [t for t in present if spellings(t)[0] == bare]
    if len(alike) == 1:
        return table.take(row for row, text in enumerate(texts) if text == alike[0])
    near = [text for text in present if value.casefold() in text.casefold()]
    raise table.error(
        f"no row has {value[:40]!r}; choose from {abridged(near or present)}", column=column
    )


def grouped(table: Table, by: Sequence[str]) -> tuple[list[str], dict[tuple[str, ...], Table]]:
    """Those of the columns `by` that the table has, and its rows for each of their values."""
    columns = {name: c for name in by if (c := column_called(table, name)) is not None}
    groups: dict[tuple[str, ...], Table] = {(): table}
    for column in columns.values():
        groups = {
            (*key, text): own
            for key, rows in groups.items()
            for text, own in rows.groups(column).items()
        }
        if len(groups) > MAX_POPULATIONS or len(table) > MAX_GROUPED_ROWS:
            raise table.error(
                f"the batch is past the limit of {MAX_POPULATIONS:,} populations or "
                f"{MAX_GROUPED_ROWS:,} rows; choose some with --where or --year"
            )
    if lacking := [name for name in by if name not in columns]:
        table.note(f"has no {' or '.join(lacking)}, so it serves all")
    return list(columns), groups


def females(table: Table) -> Table:
    if (column := table.find("sex")) is None:
        return table
    texts = table.texts(column)
    if rows := [row for row, text in enumerate(texts) if sex_of(text) == FEMALES]:
        if len(rows) < len(texts):
            table.note(f"read the rows whose {table.header[column]} is {texts[rows[0]]}")
        return table.take(rows)
    if all(sex_of(text) == MALES for text in texts):
        raise table.error("the rows are for males; give those for females", column=column)
    table.note(f"no row is marked as female, so those for {abridged(sorted(set(texts)))} were read")
    return table


def require_one_population(rows: Table, age: int, measured: Collection[int]) -> None:
    """Where the ages repeat, names the column that seems to tell the populations apart."""
    repeats = len(rows) / len(set(rows.texts(age)))
    if repeats < 4 / 3:
        return  # A few repeated ages are a slip, which is reported when the ages are read.
    usual = [column for role in ("country", "year") for column in rows.candidates(role)]
    for column in [*usual, *range(len(rows.header))]:
        values = list(dict.fromkeys(rows.texts(column)))
        if column not in (age, *measured) and 1 < len(values) <= 2 * repeats:
            name = rows.header[column]
            one = "--year " if column in rows.candidates("year") else f"--where {name}="
            raise rows.error(
                f"there are rows for {abridged(values, 3)}; choose one with {one}{values[0][:40]}, "
                f"or take each with lotka momentum --by {name}",
                column=column,
            )
