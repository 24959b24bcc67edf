"""Which measure a series holds, where the name of its column does not say."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import PurePath

from numeric.tables.cells import is_missing, spellings
from numeric.tables.series import Series
from numeric.tables.sexes import BOTH, sex_mentioned
from numeric.tables.tables import Table
from numeric.tables.vocabulary import AGELESS, UNNAMED, described, heading

_MOST_INDICATORS = 60


def with_measures(
    found: list[Series], sample: Table, labels: Sequence[int], indicator: int | None
) -> list[Series]:
    """Return the series of a table, with a measure for those that are `UNNAMED` if one is given.

    It is looked for in the column `indicator`, in any other of the `labels` in a sample of the
    rows, in the title and in the name of the file, in that order.
    """
    named = [series for series in found if series.role != UNNAMED]
    if not (unnamed := [series for series in found if series.role == UNNAMED]):
        return found
    texts = {column: set(sample.texts(column)) for column in labels}
    if indicator is None:
        indicator = _indicator_by_content(sample, texts)
    if indicator is not None and (split := list(_by_indicator(unnamed, indicator))):
        return [series for series in named if series.chosen] + split
    of_one_sex = [series for series in unnamed if series.sex not in (None, BOTH)]
    if any(series.role not in AGELESS for series in named):
        # Beside other measures, a column that only names a sex counts people.
        return named + [replace(s, role="population") for s in of_one_sex if len(s.name) > 1]
    constants = [min(own) for own in texts.values() if len(own) == 1]
    if by_title := _by_title(unnamed, constants):
        return named + by_title
    return named + ([replace(series, role="population") for series in of_one_sex] or unnamed)


def _indicator_by_content(sample: Table, texts: dict[int, set[str]]) -> int | None:
    """The column that has a name which the user gave, or else names the most measures."""
    few = {column: own for column, own in texts.items() if len(own) < _MOST_INDICATORS}
    chosen = set(sample.sheet.chosen.values())
    merits = {
        c: 99 * len(own & chosen) + sum(map(bool, map(described, own))) for c, own in few.items()
    }
    return max((c for c in merits if merits[c] > 1), key=merits.__getitem__, default=None)


def _by_title(unnamed: Sequence[Series], constants: Sequence[str]) -> list[Series]:
    table = unnamed[0].source
    *lines, sheet = table.sheet.title.split("\n")
    file = PurePath(table.name).name.partition(".")[0]
    text = next(filter(described, [*lines, " ".join(lines), sheet, *constants, file]), "")
    if (role := described(text)) is None:
        return []
    remark = f"took the values as {role}, by the name of the file" * (text is file)
    found = [replace(series, role=role, name=text, remark=remark) for series in unnamed]
    # A name such as mxF is too short to have words.
    if text in (file, sheet) and role not in AGELESS and (sex := _sex_in(text)):
        return [own if own.sex else replace(own, sex=sex, sex_from="title") for own in found]
    return found


def _sex_in(text: str) -> str | None:
    joined = (heading(word).sex for word in text.split("_") if heading(word).role != UNNAMED)
    return heading(text).sex or sex_mentioned(text) or next(filter(None, joined), None)


def _by_indicator(unnamed: Sequence[Series], indicator: int) -> Iterator[Series]:
    chosen = {spellings(name)[0]: (r, name) for r, name in unnamed[0].source.sheet.chosen.items()}
    for series in unnamed:
        labels = [column for column in series.labels if column != indicator]
        for text, rows in series.rows.groups(indicator).items():
            role, name = chosen.get(spellings(text)[0], (described(text), ""))
            if role:
                said = heading(text)
                own = replace(series, role=role, name=text, rows=rows, labels=labels, chosen=name)
                own = replace(own, exact=said.exact and said.role is not None)
                sex = None if series.sex or role in AGELESS else _sex_in(text)
                yield replace(own, sex=sex, sex_from="name") if sex else own


def lx_and_nlx(found: list[Series]) -> list[Series]:
    """Return the series with Lx told from lx: by its capital or, failing that, by its place."""
    alike = [s for s in found if s.role == "lx" and re.search(r"(?i)l[_(]?x", s.name)]
    capital = [s for s in alike if re.search(r"L[_(]?x", s.name) and not s.chosen]
    years = capital if len(capital) < len(alike) else []
    blocks = Counter(series.block for series in found)
    if not years and [s.block for s in alike] == [0, 1] and blocks[1] == 1:
        firsts = [next(s.rows.sheet.cells(s.value, s.rows.kept)) for s in alike]
        if firsts[0] != firsts[1] and not alike[1].chosen and not is_missing(firsts[1]):
            return [replace(s, role="nLx", block=0) if s is alike[1] else s for s in found]
    return [replace(s, role="nLx") if s in years else s for s in found]
