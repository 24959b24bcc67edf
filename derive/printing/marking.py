"""Marks the parts in which two formulas differ."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from difflib import SequenceMatcher
from functools import lru_cache
from itertools import product

from derive.printing.boxes import Box, Row, parse, unfenced

REMOVED, ADDED = "red", "blue"
_ALIKE = 0.5  # the share of their source that two boxes must have in common to be compared inside
_LETTER = len("R_0^*")  # one as short as this is marked whole, since a star alone is easily missed
_MOST_PAIRS = 10_000  # past this, two rows are marked whole


def compared(printed: str, corrected: str) -> tuple[Row, Row]:
    r"""Both formulas, with what only the first has in one colour, and the second in another.

    >>> from derive.printing.boxes import source
    >>> print(*map(source, compared(r"\frac{b}{\mu r} A", r"\frac{b}{\mu s} A")), sep="\n")
    \frac{b}{\mu {\color{red} r}} A
    \frac{b}{\mu {\color{blue} s}} A
    """
    return _rows(parse(printed), parse(corrected))


@lru_cache(maxsize=1024)
def _rows(old: Row, new: Row) -> tuple[Row, Row]:
    """Taking apart a bracket that has moved lets it be marked without its contents."""
    if old == new:
        return old, new
    marked = _aligned(old, new)
    options = product([old, *_unbracketed(old, marked[0])], [new, *_unbracketed(new, marked[1])])
    next(options)
    return min([marked, *(_aligned(*pair) for pair in options)], key=lambda p: _marks(p[0] + p[1]))


def _unbracketed(row: Row, marked: Row) -> Iterator[Row]:
    """The row with the bracket that holds the most change taken apart."""
    fences = [n for n, box in enumerate(row) if box.kind == "fence" and marked[n].marks]
    if fences:
        n = max(fences, key=lambda n: marked[n].marks)
        yield (*row[:n], *unfenced(row[n]), *row[n + 1 :])


def _marks(row: Row) -> int:
    return sum(box.marks for box in row)


def _aligned(old: Row, new: Row) -> tuple[Row, Row]:
    """Pairs off the boxes so as to leave the fewest marked."""
    gone = tuple(replace(box, colour=REMOVED) for box in old)
    come = tuple(replace(box, colour=ADDED) for box in new)
    if len(old) * len(new) > _MOST_PAIRS:
        return gone, come
    best: dict[tuple[int, int], tuple[int, Row, Row]] = {(0, 0): (0, (), ())}
    for i, j in product(range(len(old) + 1), range(len(new) + 1)):
        moves: list[tuple[Row, Row]] = [(gone[i - 1 : i], ())] * bool(i)
        moves += [((), come[j - 1 : j])] * bool(j)
        moves += _paired(old[i - 1], new[j - 1]) if i and j else []
        options = [
            (marks + _marks(left + right), before + left, after + right)
            for left, right in moves
            for marks, before, after in [best[i - len(left), j - len(right)]]
        ]
        best[i, j] = min(options, key=lambda option: option[0], default=best[0, 0])
    return best[len(old), len(new)][1:]


def _paired(old: Box, new: Box) -> list[tuple[Row, Row]]:
    """The two as one box that has changed inside, if they can be seen so."""
    first, second = old.latex, new.latex
    if first == second:
        return [((old,), (new,))]
    same_kind = old.kind == new.kind and (old.kind != "command" or old.head == new.head)
    if not (same_kind and old.columns == new.columns and 0 < len(old.rows) == len(new.rows)):
        return []
    if SequenceMatcher(None, first, second, autojunk=False).quick_ratio() < _ALIKE:
        return []
    if old.kind == "scripts" and max(len(first), len(second)) <= _LETTER:
        return []
    if old.kind == "scripts" and old.rows[0] != new.rows[0]:
        bases = _paired(old.rows[0][0], new.rows[0][0])
        inside = [*bases, *map(_rows, old.rows[1:], new.rows[1:])] if bases else []
    else:
        inside = list(map(_rows, old.rows, new.rows))
    if not inside:
        return []
    before, after = zip(*inside, strict=True)
    return [((replace(old, rows=before),), (replace(new, rows=after),))]
