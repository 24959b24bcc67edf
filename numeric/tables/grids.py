"""A text or a workbook as numbered rows of cells, in each way that they might be split."""

from __future__ import annotations

import csv
import datetime
import io
import marshal
import numbers
import re
import warnings
from array import array
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

from numeric.errors import DataError
from numeric.tables.cells import Cell, tidy
from numeric.tables.files import MAX_MEGABYTES, check_size

Row: TypeAlias = tuple[int, list[Cell]]
Grid: TypeAlias = Callable[[], Iterator[Row]]

MAX_ROWS = 2_000_000
MAX_COLUMNS = 2000
MAX_UNPACKED = 50  # MB. openpyxl keeps several times that while it reads.
MAX_LINE = 1_000_000
_MOST_KEPT = 2 * MAX_MEGABYTES * 2**20
SPACES = " "
# A word of a table laid out with spaces, where `1 - 4` and `80 +` are one word each.
_WORD = re.compile(r'"([^"]*)"|(\d+ [-–] \d+(?!\S)|\d+ \+(?!\S)|\S+)')


class Rows(Sequence[list[Cell]]):
    """Rows kept as bytes, since as lists of strings they take over ten times their file's size.

    `numbers` are their places in the file. Each comes back with `width` cells at least.
    """

    def __init__(self, path: Path) -> None:
        self.numbers, self.width = array("l"), 0
        self._path, self._bytes, self._ends = path, bytearray(), array("q", [0])

    def add(self, number: int, cells: list[Cell]) -> None:
        self._bytes += marshal.dumps(cells)
        self._ends.append(len(self._bytes))
        self.numbers.append(number)
        if len(self._bytes) > _MOST_KEPT:
            raise DataError(
                f"{self._path} has cells past the limit of {_MOST_KEPT >> 20} MB in memory; keep "
                "only what you need"
            )

    def keep(self, count: int) -> None:
        del self.numbers[count:], self._ends[count + 1 :]

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, row: Any) -> Any:
        cells = marshal.loads(self._bytes[self._ends[row] : self._ends[row + 1]])
        return cells if len(cells) >= self.width else cells + [""] * (self.width - len(cells))


def _check_rows(count: int, path: Path) -> None:
    if count > MAX_ROWS:
        raise DataError(f"{path} is past the limit of {MAX_ROWS:,} rows; keep only what you need")


def check_columns(row: Row, path: Path) -> None:
    number, cells = row
    if len(cells) > MAX_COLUMNS and any(cell != "" for cell in cells[MAX_COLUMNS:]):
        raise DataError(
            f"{path}, row {number} is past the limit of {MAX_COLUMNS:,} columns; keep only what "
            "you need"
        )


def _lines(text: bytes, path: Path) -> Iterator[str]:
    stream = io.TextIOWrapper(io.BytesIO(text), "utf-8")
    for row, line in enumerate(iter(partial(stream.readline, MAX_LINE + 1), ""), 1):
        if len(line) > MAX_LINE:
            raise DataError(
                f"{path}, row {row} is past the limit of {MAX_LINE:,} characters; give a table "
                "with a line for each row"
            )
        yield line


def text_grids(text: bytes, path: Path) -> dict[str, Grid]:
    """The rows under each delimiter that the text may have."""
    _check_rows(text.count(b"\n"), path)

    def split(delimiter: str) -> Iterator[Row]:
        lines = _lines(text, path)
        if delimiter == SPACES:
            for row, line in enumerate(lines, 1):
                yield row, [tidy(quoted or bare) for quoted, bare in _WORD.findall(line)]
            return
        reader, row = csv.reader(lines, delimiter=delimiter, skipinitialspace=True), 1
        try:
            for cells in reader:
                yield row, list(map(tidy, cells))
                row = reader.line_num + 1
        except csv.Error:
            raise DataError(f"{path}, row {row}: a cell never ends; close its quotes") from None

    marks = ("\t", ";", ",", "|", SPACES)
    return {mark: partial(split, mark) for mark in marks if mark.encode() in text}


def sheet_grids(data: bytes, path: Path) -> dict[str, Grid]:
    """The rows of each visible sheet of a workbook."""
    import zipfile

    import openpyxl

    try:
        parts = zipfile.ZipFile(io.BytesIO(data)).filelist
        check_size(sum(part.file_size for part in parts), path, MAX_UNPACKED)
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    except DataError:
        raise
    except Exception:  # openpyxl has no error of its own for a damaged file.
        raise DataError(f"{path} is not a sound .xlsx workbook; save it as .xlsx or CSV") from None

    def rows(sheet: Any) -> Iterator[Row]:
        sheet.reset_dimensions()
        try:
            for row, values in enumerate(sheet.iter_rows(values_only=True), 1):
                _check_rows(row, path)
                # A cell that is only formatted can stand in the sheet's last column.
                beyond = values[MAX_COLUMNS:]
                kept = values[:MAX_COLUMNS] if beyond.count(None) == len(beyond) else values
                yield row, list(map(as_cell, kept))
        except DataError:
            raise
        except Exception:
            raise DataError(f"{path} has a damaged sheet; save it again, or as CSV") from None

    return {s.title: partial(rows, s) for s in book.worksheets if s.sheet_state == "visible"}


def as_cell(value: Any) -> Cell:
    """A value from a workbook, array or data frame."""
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        return "" if value != value else float(value)
    if isinstance(value, datetime.date):
        return "" if value != value else value.isoformat()[:10]
    return "" if value is None else tidy(str(value))
