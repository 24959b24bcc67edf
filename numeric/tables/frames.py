"""Data frames, structured arrays and dictionaries of columns, as rows of cells."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from numbers import Real
from typing import Any

from numeric.errors import DataError
from numeric.tables.cells import Cell, as_cell


def header_and_rows(frame: Any) -> tuple[list[str], list[tuple[Cell, ...]]]:
    """Return the names of a frame's columns, and its rows. A named index counts as a column.

    Raises DataError if it is no table, or its columns differ in length.
    """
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
    header = [_name(name) for name, _ in pairs]
    lengths = {n: len(c) for n, c in zip(header, columns, strict=True) if isinstance(c, list)}
    if len(set(lengths.values())) > 1:
        counts = ", ".join(f"{name} has {length}" for name, length in lengths.items())
        raise DataError(f"the columns differ in length: {counts}; give each one value a row")
    count = max(lengths.values(), default=0)
    return header, list(
        zip(*(c if isinstance(c, list) else [c] * count for c in columns), strict=True)
    )


def frame_rows(frame: Any) -> Iterator[tuple[int, Sequence[Cell]]]:
    """Yield the header as row 0, and then the rows as their frame numbers them, from 1."""
    header, rows = header_and_rows(frame)
    return enumerate(chain([header], rows))


def _name(name: Any) -> str:
    """A column with several levels has the later ones in brackets."""
    if not isinstance(name, tuple):
        return str(name).strip()
    return " ".join([str(name[0]), *(f"({level})" for level in name[1:] if level != "")])


def _column(values: Any) -> Cell | list[Cell]:
    """The cells of a column, or the one value that stands in every row."""
    if isinstance(values, str | Real):
        return as_cell(values)
    return list(map(as_cell, values.values() if isinstance(values, Mapping) else values))
