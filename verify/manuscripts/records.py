"""One plain record for each step of a manuscript, from which JSON, text and pages are written."""

from __future__ import annotations

import os
import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path

from derive import terms
from derive.documents.manuscript import read_document
from derive.documents.notebooks import cells_of, is_notebook
from derive.documents.source import SUFFIXES
from derive.documents.word import is_word
from verify.manuscripts import check_manuscript
from verify.papers.records import Record, plain

_REFUSED = (".pdf", ".doc", ".odt", ".rtf")
"""Files that cannot be read, but are surely meant as manuscripts, and get advice as such."""
_CITED_LINE = re.compile(r"\bline (\d+)")


def is_manuscript(target: str) -> bool:
    """Return whether a target names a file, and not a paper or a claim."""
    is_path = os.sep in target.partition(":")[0] or ("." in target and os.path.lexists(target))
    return target.lower().endswith(SUFFIXES + _REFUSED) or is_path


def checked(
    path: str | os.PathLike[str],
    progress: Callable[[int, int], None] | None = None,
    lines: tuple[int, int] | None = None,
) -> list[Record]:
    """Judge a manuscript, and return a record for each step. Raises InputError for a bad file.

    `lines` gives the first and last line to judge: cells in a notebook, and paragraphs in Word.
    """
    places = _Places(Path(path))
    records = []
    seen: Counter[str] = Counter()
    for found in check_manuscript(path, progress=progress, lines=lines and places.lines(*lines)):
        record = places.located(plain(asdict(found)))
        record.setdefault("warnings", [])
        where = place(record)
        seen[where] += 1
        if fix := record.get("correction"):
            record["correction"] = {"says": fix.pop("reason"), **fix.pop("derived"), **fix}
        records.append({"id": where + f"/{seen[where]}" * (seen[where] > 1), **record})
    return records


def place(record: Record) -> str:
    """Return where a step stands, as `file:line` or `file:cell 3:line`."""
    cell = f":cell {record['cell']}" if "cell" in record else ""
    return f"{record['file']}{cell}:{record['line']}"


def names_in(path: str | os.PathLike[str]) -> dict[str, str]:
    """Return the LaTeX of each symbol and function of a manuscript, by its name in plain text."""
    names: dict[str, str] = {}
    for step in read_document(Path(path)).steps:
        wholes = [side for sides in step.readings for side in sides]
        for whole in filter(None, [*wholes, step.alone]):
            names |= {function.name: function.latex for function in whole.called}
            names |= {n.name: n.latex for n in terms.walk(whole) if isinstance(n, terms.Symbol)}
    return names


class _Places:
    """Turns the lines that the reader counts into those of a notebook's cells, and back."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._cells = cells_of(path) if is_notebook(path) else []

    def lines(self, first: int, last: int) -> tuple[int, int]:
        if not self._cells:
            return first, last
        chosen = [cell for cell in self._cells if first <= cell.number <= last]
        if not chosen:
            return 0, 0
        return chosen[0].first_line, chosen[-1].first_line + chosen[-1].text.count("\n")

    def located(self, record: Record) -> Record:
        if record["file"] != str(self._path) or not (self._cells or is_word(self._path)):
            return record
        if self._cells:
            record["cell"], record["line"] = self._in_cell(record["line"])
        if "using" in record:
            record["using"] = [self._cited(premise) for premise in record["using"]]
        if "reason" in record:
            record["reason"] = self._cited(record["reason"])
        for warning in record.get("warnings", ()):
            warning["says"] = self._cited(warning["says"])
        return record

    def _in_cell(self, line: int) -> tuple[int, int]:
        cell = self._cells[bisect_right(self._cells, line, key=lambda cell: cell.first_line) - 1]
        return cell.number, line - cell.first_line + 1

    def _cited(self, text: str) -> str:
        if not self._cells:
            return _CITED_LINE.sub(r"paragraph \1", text)
        return _CITED_LINE.sub(lambda n: "cell {}, line {}".format(*self._in_cell(int(n[1]))), text)
