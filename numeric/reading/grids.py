"""A text or a workbook as numbered rows of cells, in each way that they might be split."""

from __future__ import annotations

import csv
import datetime
import io
import numbers
import re
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

from numeric.errors import DataError
from numeric.reading.cells import Cell, tidy
from numeric.reading.files import check_size

Row: TypeAlias = tuple[int, list[Cell]]
Grid: TypeAlias = Callable[[], Iterator[Row]]

MAX_COLUMNS = 2000
SPACES = " "
# A word of a table laid out with spaces, where `1 - 4` and `80 +` are one word each.
_WORD = re.compile(r'"([^"]*)"|(\d+ [-–] \d+(?!\S)|\d+ \+(?!\S)|\S+)')


def text_grids(text: str, path: Path) -> dict[str, Grid]:
    """The rows under each delimiter that the text may have."""

    def split(delimiter: str) -> Iterator[Row]:
        lines = io.StringIO(text, newline=None)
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

    return {mark: partial(split, mark) for mark in ("\t", ";", ",", "|", SPACES) if mark in text}


def sheet_grids(data: bytes, path: Path) -> dict[str, Grid]:
    """The rows of each visible sheet of a workbook."""
    import zipfile

    import openpyxl

    try:
        parts = zipfile.ZipFile(io.BytesIO(data)).filelist
        check_size(sum(part.file_size for part in parts), path)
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
                yield row, [as_cell(value) for value in values[:MAX_COLUMNS]]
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
