"""Finding the table in a source: its delimiter or sheet, its header, and where its rows end."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice, zip_longest
from numbers import Real
from pathlib import Path
from statistics import median_low
from typing import Any, NamedTuple, TypeAlias

from numeric.errors import DataError
from numeric.tables import files, grids
from numeric.tables.cells import Cell, as_text, is_missing, is_number, spellings
from numeric.tables.tables import Known, Sheet, Table, abridged, matches, tiers

# A path, a data frame, a structured array, or a mapping from names to columns.
Source: TypeAlias = Any

MARKS = {"point": ".", "comma": ","}
_HEADER_WITHIN = 100
_LABEL = re.compile(r"\W*\d[\d\W]*")
_REMARK = re.compile(r"[#*†©]|(sources?|(foot)?notes?)\b ?\d* ?[:.]|\(?\w[)/] ", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    """What a file may not say for itself. `columns` maps a role to the name of its column."""

    columns: Mapping[str, str] = field(default_factory=dict)
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None

    def __post_init__(self) -> None:
        if self.mark not in (None, *MARKS.values()):
            raise DataError(f"the decimal mark is point or comma; got {self.decimal!r}")

    @property
    def mark(self) -> str | None:
        """`decimal` may be the mark or its name."""
        return MARKS.get(self.decimal or "", self.decimal)


class _Header(NamedTuple):
    """A row that may be the header, with the evidence for it in order of weight."""

    score: int
    fits_the_rows: bool
    numbers_below: int
    position: int
    splits: bool


def read_table(source: Source, known: Known, layout: Layout | None = None) -> Table:
    """The table in `source`.

    `known` maps each role that a column may play to a regular expression for its names, written
    as bare small letters and digits. The header is the row with the most such names.
    """
    layout = layout or Layout()
    require_roles(layout.columns, known)
    is_file = isinstance(source, str | os.PathLike)
    sheet = _file(Path(source), known, layout) if is_file else _frame(source, known, layout)
    if not sheet.rows:
        raise DataError(f"{sheet.name} has a header but no rows; add the data below it")
    return Table(sheet, range(len(sheet.rows)))


def require_roles(roles: Iterable[str], known: Collection[str]) -> None:
    for role in roles:
        if role not in known:
            raise DataError(f"no column plays the role {role!r}; choose from {', '.join(known)}")


def _frame(frame: Any, known: Known, layout: Layout) -> Sheet:
    if hasattr(frame, "reset_index") and any(frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    try:
        if hasattr(frame, "items"):
            pairs = list(frame.items())
        else:
            names = frame.columns if hasattr(frame, "columns") else frame.dtype.names
            pairs = [(name, frame[name]) for name in names]
        columns = [_column(values) for _, values in pairs]
    except (AttributeError, TypeError):
        raise DataError(
            f"cannot read a table from this {type(frame).__name__}; give a file's name, a data "
            "frame, or a dictionary of columns"
        ) from None
    header = [str(name).strip() for name, _ in pairs]
    lengths = {n: len(c) for n, c in zip(header, columns, strict=True) if isinstance(c, list)}
    if len(set(lengths.values())) > 1:
        counts = ", ".join(f"{name} has {length}" for name, length in lengths.items())
        raise DataError(f"the columns differ in length: {counts}; give each one value a row")
    count = max(lengths.values(), default=0)
    rows = list(zip(*(c if isinstance(c, list) else [c] * count for c in columns), strict=True))
    numbers = range(1, count + 1)
    return Sheet("the table", header, rows, numbers, known, layout.columns, decimal=layout.mark)


def _column(values: Any) -> Cell | list[Cell]:
    """The cells of a column, or the one value that stands in every row."""
    if isinstance(values, str | Real):
        return grids.as_cell(values)
    return list(map(grids.as_cell, values.values() if isinstance(values, Mapping) else values))


def _file(path: Path, known: Known, layout: Layout) -> Sheet:
    data, notes = files.load(path), list[str]()
    is_workbook = data.startswith(b"PK\x03\x04")
    if is_workbook:
        choices = _sheets(grids.sheet_grids(data, path), path, layout.sheet)
    else:
        data = files.as_utf8(data, path, layout.encoding, notes)
        choices = grids.text_grids(data, path)
    chosen = (re.escape(spellings(name)[0]) for name in layout.columns.values())
    pattern = "|".join([*(p for patterns in known.values() for p in tiers(patterns)), *chosen])
    headers = {key: found for key, grid in choices.items() if (found := _header(grid, pattern))}
    if not headers:
        raise DataError(
            f"{path} holds no table; it needs two columns or more, and a header within the first "
            f"{_HEADER_WITHIN} rows"
        )
    # A stray tab in one of the names splits the header, but not the rows below it.
    key = max(headers, key=lambda key: (is_workbook or headers[key].splits, *headers[key][:3]))
    if is_workbook:
        alike = [own for own in headers if headers[own].score == headers[key].score]
        if len(alike) > 1:
            raise DataError(f"{path} has tables on {abridged(alike)}; choose one with --sheet")
        if len(choices) > 1:
            notes.append(f"{path}: read the sheet {key!r}; --sheet names another")
    filled = _filled_rows(choices[key], path)
    *above, names = (cells for _, cells in islice(filled, headers[key].position + 1))
    header = [" ".join(as_text(cell).split()) for cell in names]
    header[0] = header[0].lstrip("# ")
    width = len(header)
    body = (row for row in filled if row[1] != names and _is_data(row[1], width))
    first = list(islice(body, 2))
    if len(first) > 1 and _is_units(first[0][1], first[1][1]):
        number, units = first.pop(0)
        pairs = zip_longest(header, (as_text(unit).strip("()[]") for unit in units), fillvalue="")
        header = [f"{name} ({unit})" if name and unit else name or unit for name, unit in pairs]
        notes.append(f"{path}: took row {number} as part of the header")
    rows = grids.Rows(path)
    for row in chain(first, body):
        rows.add(*row)
    end = len(rows)
    while end and _is_remark(rows[end - 1], width):
        end -= 1
    if 0 < end < len(rows):
        notes.append(f"{path}: took the text from row {rows.numbers[end]} on as footnotes")
        rows.keep(end)
    if all(len(c) == len(header) + 1 and c[0] == str(i) for i, c in enumerate(rows, 1)):
        header.insert(0, "")  # R leaves the column of row names out of the header.
    faults = {} if is_workbook else _misfits(rows, header, key == grids.SPACES)
    rows.width = len(header)
    return Sheet(
        str(path),
        header,
        rows,
        rows.numbers,
        known,
        layout.columns,
        title=" ".join(as_text(cell) for cells in above for cell in cells if cell),
        decimal=layout.mark,
        point_is_usual=key != ";",
        faults=faults,
        notes=notes,
    )


def _filled_rows(grid: grids.Grid, path: Path) -> Iterator[grids.Row]:
    for row in grid():
        grids.check_columns(row, path)
        if _filled(row[1]):
            yield row


def _sheets(sheets: dict[str, grids.Grid], path: Path, name: str | None) -> dict[str, grids.Grid]:
    if name is None:
        return sheets
    if chosen := {own: grid for own, grid in sheets.items() if own.casefold() == name.casefold()}:
        return chosen
    raise DataError(f"{path} has no sheet {name!r}; choose from {abridged(list(sheets))}")


def _filled(cells: Sequence[Cell]) -> int:
    return len(cells) - cells.count("")


def _header(grid: grids.Grid, pattern: str) -> _Header | None:
    filled = (cells[: grids.MAX_COLUMNS] for _, cells in grid() if _filled(cells))
    rows = list(islice(filled, _HEADER_WITHIN))
    figures = [sum(map(is_number, cells)) for cells in rows]
    data = [cells for cells, count in zip(rows, figures, strict=True) if 2 * count >= max(figures)]
    usual = median_low([len(cells) for cells in data] or [0])
    usually_filled = median_low([_filled(cells) for cells in data] or [0])
    best = None
    for position, cells in enumerate(rows):
        # Words that a wrong delimiter has left joined are no name, though their letters match.
        names = {c for c in cells if isinstance(c, str) and "\t" not in c and ";" not in c}
        count = sum(matches(name, pattern) for name in names)
        fits = usually_filled - 1 <= _filled(cells) <= usual + 1
        if _filled(cells) >= 2 and (count or fits):
            score, below = count * (2 if fits else 1), sum(figures[position + 1 :])
            found = _Header(score, fits, below, position, splits=usual > 1)
            best = found if best is None or found[:2] > best[:2] else best
    return best


def _is_units(cells: list[Cell], below: list[Cell]) -> bool:
    """Whether a row has words, and only words, above the first row of figures."""
    if any(is_number(cell) or _LABEL.fullmatch(as_text(cell)) for cell in cells):
        return False
    return any(
        is_number(b) and not is_missing(a) for a, b in zip(cells[1:], below[1:], strict=False)
    )


def _is_data(cells: list[Cell], width: int) -> bool:
    """Whether a row is more than missing values, a comment or a rule."""
    is_marked = as_text(cells[0]).startswith(("#", "---", "==="))
    return not (all(map(is_missing, cells)) or (is_marked and _is_remark(cells, width)))


def _is_remark(cells: list[Cell], width: int) -> bool:
    first = next(as_text(cell) for cell in cells if cell != "")
    figures = sum(map(is_number, cells))
    if _REMARK.match(first) and not is_missing(first):
        return figures < max(2, width // 2) and not (figures and _filled(cells) == width)
    if len(cells) != width and (len(first.split()) > 2 or len(cells) > 2 * width):
        return figures < max(2, width - 1)  # A sentence, which its commas or spaces have split.
    return not figures and not any(_LABEL.fullmatch(as_text(cell)) for cell in cells)


def _misfits(rows: Sequence[Sequence[Cell]], header: Sequence[str], spaced: bool) -> dict[int, str]:
    """What is wrong with each row whose cells cannot be told to their columns."""
    faults, width = {}, len(header)
    for i, cells in enumerate(rows):
        if len(cells) > width and _filled(cells[width:]):
            fix = "put quotes round any cell that holds the delimiter"
        elif spaced and len(cells) < width:
            fix = "write . for a missing value"
        else:
            continue
        faults[i] = sys.intern(f"there are {len(cells)} cells under {width} names; {fix}")
    return faults
