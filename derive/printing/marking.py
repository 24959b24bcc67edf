"""Marks the parts in which two formulas differ."""

from __future__ import annotations

from dataclasses import replace
from difflib import SequenceMatcher

from derive.printing.boxes import Box, Row, parse, source

REMOVED, ADDED = "red", "blue"
_ALIKE = 0.5  # the share of their source that two boxes have in common, to count as one box changed


def compared(printed: str, corrected: str) -> tuple[Row, Row]:
    r"""Both formulas, with what only the first has in one colour, and the second in another.

    >>> print(*map(source, compared(r"\frac{b}{\mu r} A", r"\frac{b}{\mu s} A")), sep="\n")
    \frac{b}{\mu {\color{red} r}} A
    \frac{b}{\mu {\color{blue} s}} A
    """
    return _rows(parse(printed), parse(corrected))


def _rows(old: Row, new: Row) -> tuple[Row, Row]:
    """Aligns the rows so as to keep the most, and then marks the rest."""
    best: dict[tuple[int, int], tuple[float, Row, Row]] = {(0, 0): (0, (), ())}
    texts = [[source((box,)) for box in row] for row in (old, new)]
    for i in range(len(old) + 1):
        for j in range(len(new) + 1):
            options = []
            if i:
                kept, left, right = best[i - 1, j]
                options.append((kept, (*left, replace(old[i - 1], colour=REMOVED)), right))
            if j:
                kept, left, right = best[i, j - 1]
                options.append((kept, left, (*right, replace(new[j - 1], colour=ADDED))))
            if (
                i
                and j
                and (shared := _shared(old[i - 1], new[j - 1], texts[0][i - 1], texts[1][j - 1]))
            ):
                kept, left, right = best[i - 1, j - 1]
                first, second = _boxes(old[i - 1], new[j - 1])
                options.append((kept + shared, (*left, first), (*right, second)))
            if options:
                best[i, j] = max(options, key=lambda option: option[0])
    return best[len(old), len(new)][1:]


def _shared(old: Box, new: Box, first: str, second: str) -> float:
    if first == second:
        return len(first)
    if not old.rows or (old.kind, len(old.rows)) != (new.kind, len(new.rows)):
        return 0
    if old.kind == "command" and old.head != new.head:
        return 0
    if old.kind == "scripts" and old.rows[0][0].kind != "fence" and old.rows[0] != new.rows[0]:
        return 0
    likeness = SequenceMatcher(None, first, second, autojunk=False).ratio()
    return likeness * min(len(first), len(second)) if likeness >= _ALIKE else 0


def _boxes(old: Box, new: Box) -> tuple[Box, Box]:
    if old == new or not old.rows:
        return old, new
    first, second = zip(*map(_rows, old.rows, new.rows), strict=True)
    return replace(old, rows=first), replace(new, rows=second)
