"""A file's bytes as numbered rows of cells, in each way that they might be split."""

from __future__ import annotations

import codecs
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

Row: TypeAlias = tuple[int, list[Cell]]
Grid: TypeAlias = Callable[[], Iterator[Row]]

MAX_MEGABYTES = 200
MAX_COLUMNS = 2000
SPACES = " "
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or locked Excel workbook; save it as .xlsx or CSV",
    b"\x1f\x8b": "compressed; unpack it first",
    b"%PDF": "a PDF; give the table as CSV or .xlsx",
}
# A word of a table laid out with spaces, where `1 - 4` and `80 +` are one word each.
_WORD = re.compile(r'"([^"]*)"|(\d+ [-–] \d+(?!\S)|\d+ \+(?!\S)|\S+)')


def load(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_MEGABYTES * 2**20 + 1)
    except OSError as error:
        raise DataError(f"cannot read {path}: {error.strerror}; check the name") from None
    _check_size(len(data), path)
    for start, what in _OTHER_FORMATS.items():
        if data.startswith(start):
            raise DataError(f"{path} is {what}")
    return data


def _check_size(size: int, path: Path) -> None:
    if size > MAX_MEGABYTES * 2**20:
        raise DataError(f"{path} is past the limit of {MAX_MEGABYTES} MB; keep only what you need")


def decode(data: bytes, path: Path, encoding: str | None, notes: list[str]) -> str:
    """The text, by its byte-order mark, as `encoding`, as UTF-8, or in the likeliest code page."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), encoding)
    head = data[:400]
    if encoding is None and head.count(0) > len(head) // 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise DataError(f"{encoding!r} is no known encoding; try utf-8 or cp1252") from None
    except UnicodeError:
        if encoding is not None:
            raise DataError(f"{path} is not valid {encoding}; save it again as UTF-8") from None
        _require_one_encoding(data, path)
        encoding = _code_page(data)
        text = data.decode(encoding, errors="replace")
        notes.append(f"{path} is not UTF-8, and was read as {encoding}; --encoding names another")
    if "\0" in text:
        raise DataError(f"{path} is not text; give the table as CSV, TSV or .xlsx")
    return text


def _require_one_encoding(data: bytes, path: Path) -> None:
    """Bytes of a code page hardly ever form UTF-8, so text that mostly does has been damaged."""
    text = data.decode(errors="replace")
    if len(re.findall("[^\0-\x7f]", text)) > 2 * text.count("\ufffd"):
        row = text.count("\n", 0, text.index("\ufffd")) + 1
        raise DataError(f"{path}, row {row}: a character is not UTF-8, as the rest are; retype it")


def _code_page(data: bytes) -> str:
    # Detectors misjudge the few accents of a western table, but do well on whole foreign words.
    words = re.findall(rb"[^\n]*[\x80-\xff]{3}[^\n]*", data[:100_000]) if b"\0" not in data else []
    if words:
        from charset_normalizer import from_bytes

        if best := from_bytes(b"\n".join(words)).best():
            return best.encoding
    return "cp1252"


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
        _check_size(
            sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).filelist), path
        )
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
