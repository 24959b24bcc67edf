"""Results as JSON, CSV or a table, and notes and progress for standard error."""

from __future__ import annotations

import csv
import io
import json
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

SCHEMA = 1
_FOR_PROGRAMS = ("csv", "json", "sarif")


def prepare_standard_output(output_format: str | None = None) -> None:
    """Makes standard output UTF-8 for a format that programs read, whatever the console's encoding.

    Text for people keeps that encoding, with an escape for any character that it lacks.
    """
    if isinstance(sys.stdout, io.TextIOWrapper):
        encoding = "utf-8" if output_format in _FOR_PROGRAMS else None
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")


def note(message: str) -> None:
    """Prints a remark on standard error, where it cannot spoil a result."""
    print(f"lotka: note: {printable(message)}", file=sys.stderr)


def printable(text: str) -> str:
    """`text` with control characters written out, so that a terminal does not obey them."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)


def as_json(**fields: Any) -> str:
    """One JSON object of the schema's version and the fields. It is ASCII, and so also UTF-8."""
    return "".join(json_pieces(**fields))


def json_pieces(**fields: Any) -> Iterator[str]:
    """`as_json` in pieces. An array becomes a list only in its turn, and has null for NaN."""

    def listed(array: Any) -> list[Any]:
        return list(array) if array.ndim > 1 else [None if x != x else x for x in array.tolist()]

    encoder = json.JSONEncoder(indent=2, allow_nan=False, default=listed)
    return encoder.iterencode({"schema": SCHEMA, **fields})


def as_csv(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """A header and rows as CSV, with no line break after the last."""
    return "".join(csv_pieces(columns, rows))


def csv_pieces(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> Iterator[str]:
    """`as_csv` line by line. Text that a spreadsheet would run gets a leading apostrophe."""

    def inert(cell: Any) -> Any:
        runs = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
        return f"'{cell}" if runs else cell

    def line(row: Sequence[Any]) -> str:
        buffer = io.StringIO()
        csv.writer(buffer, lineterminator="\n").writerow(map(inert, row))
        return buffer.getvalue().removesuffix("\n")

    yield line(columns)
    yield from (f"\n{line(row)}" for row in rows)


def as_table(columns: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Aligned text: the first column to the left, and the rest to the right."""
    lines = [[printable(cell).replace("\n", " ") for cell in row] for row in (columns, *rows)]
    first, *widths = (max(map(len, column)) for column in zip(*lines, strict=True))
    return "\n".join(
        "  ".join([name.ljust(first), *map(str.rjust, cells, widths)]).rstrip()
        for name, *cells in lines
    )


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[int, int], None]]:
    """A function of the numbers done and in all, which draws only on a terminal."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(title, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
