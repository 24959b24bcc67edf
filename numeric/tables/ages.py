"""Age labels as people write them, and as spreadsheets spoil them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from numeric.tables.cells import MONTHS, spreadsheet_date
from numeric.tables.tables import Table

# The names of a column of ages.
AGE = ("ages?(x|groups?|grp|class|interval|band|range|years|inyears)?", "x|age(grp)?start|exactage")
OLDEST = 150
OLD_AGE = 60
"""A last group with a bare label is open if it starts at this age or later."""

_FILLER = re.compile(r"^['=]|\"|^y_?|aged?s?|years?|yrs?|old\b|y$|\s")
_YEARS = r"(\d{1,3}(?:[.,]\d+)?)"
_SINGLE = re.compile(rf"{_YEARS}(?:-|andunder|orless|oryounger)?")
_RANGE = re.compile(rf"{_YEARS}(?:[-‐‑–—−_]|to|t|\.\.){_YEARS}")
_INTERVAL = re.compile(r"\[([\d.]+)[,;]([\d.]+)\)")
_OPEN = re.compile(rf"{_YEARS}(?:\+|plus|(?:and|or|&)(?:over|above|older|more|up))")
_FROM = re.compile(rf"(?:>=|≥|ge){_YEARS}|\[([\d.]+)[,;]inf\)")
_UNDER = re.compile(rf"(?:<|under|lessthan|below|lt){_YEARS}")
_MOST_DATES = 4


class _Label(NamedTuple):
    start: float
    last: float | None = None  # As written: 4 in 0-4, but 5 in 0-5.
    open: bool = False
    under: bool = False  # As in <15, which does not say where the group starts.


@dataclass(frozen=True, eq=False)
class Ages:
    """Age groups, each of which ends where the next starts.

    The last is `open` if its label says so, as 85+ does, and has an `end` if its label gives
    one, as 45-49 does. A bare 85 says neither, and the caller decides.
    """

    starts: NDArray[np.float64]
    open: bool
    end: float | None


def by_age(table: Table, column: int) -> tuple[Table, Ages]:
    """The rows in order of age, without any total, and their age groups."""
    texts = table.texts(column)
    if None in map(_label, texts):
        table = table.without_totals(column)
        texts = table.texts(column)
    if not texts:
        raise table.error("there are no age groups; give a row for each", column=column)
    labels = _labels(table, column, texts)
    order = sorted(range(len(labels)), key=lambda row: labels[row].start)
    for row, after in pairwise(order):
        if labels[row].start == labels[after].start:
            raise table.error(
                f"age {texts[after]} comes twice; keep the rows of one population, one an age",
                after,
            )
        if not _meets(labels[row], labels[after]):
            raise table.error(
                f"the age group {texts[row]} is followed by {texts[after]}; give groups that "
                "neither overlap nor leave a gap",
                after,
            )
    starts = np.array([labels[row].start for row in order])
    if labels[order[0]].under and _are_mothers_ages(starts):
        starts[0] = 2 * starts[1] - starts[2]
        table.note(f"took the group {texts[order[0]]} to start at age {starts[0]:g}")
    widths = np.diff(starts)
    before, middle, after_it = widths[:-2], widths[1:-1], widths[2:]
    for wide in 1 + np.flatnonzero((middle == 2 * before) & (before == after_it)):
        if labels[order[wide]].last is None:
            table.note(f"the group at {starts[wide]:g} is twice as wide; is a row missing?")
    final = labels[order[-1]]
    end = None
    if final.last is not None:
        shares_edges = any(labels[a].last == labels[b].start for a, b in pairwise(order))
        end = final.last if shares_edges else final.last + 1
    return table.take(order), Ages(starts, final.open, end)


def _are_mothers_ages(starts: NDArray[np.float64]) -> bool:
    """In a table of the fertile ages, <20 means 15-19. In any other it means 0-19."""
    return bool(len(starts) > 2 and starts[2] - starts[1] <= 5 < starts[1] and starts[-1] < OLD_AGE)


def _meets(label: _Label, after: _Label) -> bool:
    return not label.open and (label.last is None or after.start in (label.last, label.last + 1))


def _labels(table: Table, column: int, texts: Sequence[str]) -> list[_Label]:
    options = [[label] if (label := _label(text)) else _undated(text) for text in texts]
    for row, own in enumerate(options):
        if not own:
            raise table.error(
                f"{texts[row][:40]!r} is not an age up to {OLDEST}; write it as 15, 15-19 or 85+, "
                "or remove the row",
                row,
                column,
            )
    dates = [row for row, text in enumerate(texts) if _label(text) is None]
    if not dates:
        return [label for (label,) in options]
    fitting = [
        labels
        for labels in (product(*options) if len(dates) <= _MOST_DATES else ())
        if _are_a_sequence(labels)
    ]
    if len(fitting) != 1 or len(dates) == len(texts):
        raise table.error(
            f"a spreadsheet has made the date {texts[dates[0]]} of an age group, and the other "
            "ages do not show which; write the group's first age instead",
            dates[0],
            column,
        )
    repairs = (f"{texts[i]} as {fitting[0][i].start:g}-{fitting[0][i].last:g}" for i in dates)
    table.note(f"a spreadsheet made dates of some ages; read {', '.join(repairs)}")
    return list(fitting[0])


def _are_a_sequence(labels: Sequence[_Label]) -> bool:
    ordered = sorted(labels, key=lambda label: label.start)
    return all(a.start < b.start and _meets(a, b) for a, b in pairwise(ordered))


@lru_cache(maxsize=1024)
def _label(text: str) -> _Label | None:
    bare = _FILLER.sub("", text[:60].casefold())
    for form in (_SINGLE, _RANGE, _INTERVAL, _OPEN, _FROM, _UNDER):
        if match := form.fullmatch(bare):
            try:
                ages = [float(age.replace(",", ".")) for age in match.groups() if age]
            except ValueError:
                return None
            if max(ages) > OLDEST or ages != sorted(ages):
                return None
            if form is _UNDER:
                return _Label(0, ages[0] - 1, under=True)
            last = ages[1] - (form is _INTERVAL) if len(ages) == 2 else None
            return _Label(ages[0], last, form in (_OPEN, _FROM))
    return None


def _undated(text: str) -> list[_Label]:
    """The age groups that a spreadsheet might have turned into this date."""
    if re.fullmatch(r"[2-6]\d{4}", text):
        text = spreadsheet_date(text)
    words = re.findall(r"\d+|[^\W\d]+", re.sub(r"[ T]0?0:00.*", "", text[:60]).casefold())
    months = {"mai": 5, "okt": 10} | {name: n for n, name in enumerate(MONTHS, 1)}
    parts = [int(word) if word.isdecimal() else months.get(word[:3], 0) for word in words]
    if not all(parts) or len(parts) not in (2, 3) or (len(parts) == 2 and text[:1] == "-"):
        return []
    if len(parts) == 2 and all(map(str.isdecimal, words)):
        return []
    year = parts.pop(0 if parts[0] > 31 else -1) % 100 if len(parts) == 3 else None
    first, last = sorted(part % 100 for part in parts)
    pairs = {(first, last)}
    if first == 1 and year is not None:  # 10-14 becomes the first of October 2014.
        pairs.add((last, year))
    return [_Label(a, b) for a, b in sorted(pairs) if a < b]
