"""The measures of one population, each chosen from among the series that could give it."""

from __future__ import annotations

import re
import shlex
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from numeric.errors import DataError
from numeric.tables.cells import words
from numeric.tables.measures import AGE_REACHED, FERTILITY, MORTALITY, Measure, column_flag
from numeric.tables.selection import require_one_population
from numeric.tables.series import Series
from numeric.tables.sexes import BOTH, FEMALES, MALES
from numeric.tables.tables import abridged
from numeric.tables.vocabulary import AGELESS, UNNAMED, heading


class Measures:
    """What the series of one population give for one sex.

    A measure is looked at only when it is asked for, so a fault in one of no use stops nothing.
    """

    def __init__(self, found: Iterable[Series], sex: str = FEMALES) -> None:
        self.sex, self._got = sex, dict[str, Measure | None]()
        self.found = [_by_completed_age(s) for s in found if s.rows.has_values(s.value)]
        self.found = [self._guessed(s) if s.role == UNNAMED else s for s in self.found]

    def get(self, role: str) -> Measure | None:
        """Return the measure in a role, or None. Raises DataError if several could be it."""
        if role not in self._got:
            self._got[role] = self._one(self._candidates(role))
        return self._got[role]

    def preferred(self, roles: Sequence[str]) -> Measure | None:
        """Return the first of these measures that there is, unless the user named another.

        One for this sex, or for no sex in particular, comes before one for both.
        """
        present = [own[0] for role in roles if (own := self._candidates(role))]
        if not present:
            return None
        return self.get(min(present, key=lambda s: (not s.chosen, self._distance(s))).role)

    def beside(self, main: Measure, role: str) -> Measure | None:
        """Return the one measure in a role that has the table, block and sex of `main`, or None."""
        own = main.series
        alike = [
            series
            for series in self.found
            if (series.role, series.source, series.block) == (role, own.source, own.block)
            and series.sex in (own.sex, None, self.sex)
            and (series.sex == own.sex or series.sex_from != "rows")
        ]
        alike = _best(alike, lambda s: (s.sex != own.sex, not s.chosen, not s.exact))
        return Measure(alike[0]) if len(alike) == 1 else None

    def of_other_sexes(self, main: Measure) -> dict[str | None, Measure]:
        """Return the same measure as `main` for each other sex that its table has."""
        own = main.series
        alike = (s for s in self.found if (s.role, s.source) == (own.role, own.source))
        return {s.sex: Measure(s) for s in alike if s.sex != own.sex}

    def _distance(self, series: Series) -> int:
        if series.sex in (self.sex, None) or series.role in AGELESS:
            return 0
        return {BOTH: 1, MALES: 3, FEMALES: 3}.get(series.sex or "", 2)

    def _candidates(self, role: str) -> list[Series]:
        own = [series for series in self.found if series.role == role]
        if role in FERTILITY:
            # Births may be written on the rows of one sex only, with zeros on the others.
            own = [series for series in own if len(own) == 1 or _has_any(series)] or own
        # A column for the other sex is passed over, but a whole table for it is a mistake.
        own = [s for s in own if self._distance(s) < 3 or s.sex_from != "name"]
        own = _best(own, lambda s: (self._distance(s), not s.chosen))
        by_source = {s.source: [t for t in own if t.source is s.source] for s in own}
        return [
            series
            for alike in by_source.values()
            for series in _best(alike, lambda s: (s.sex is None, not s.exact, _is_bare(s)))
        ]

    def _one(self, alike: Sequence[Series]) -> Measure | None:
        if not alike:
            return None
        series = alike[0]
        if self._distance(series) == 3:
            said = "the rows are" if series.sex_from == "rows" else "the title says that this is"
            raise series.source.error(f"{said} for {series.sex}; give the table for {self.sex}")
        require_one_population(series)
        if len(alike) > 1:
            raise _ambiguity(alike)
        if series.remark:
            series.rows.note(series.remark)
        if self._distance(series) == 2:
            series.rows.note(
                f"no row is marked as female, so those for {series.sex or 'no sex'} were read"
            )
        elif series.sex == BOTH and series.role not in FERTILITY:
            series.rows.note(f"this is for both sexes, but was read as if for {self.sex} alone")
        measure = Measure(series)
        is_alone = series.role == "lx" and not self._candidates("nLx")
        return _settled(measure) if is_alone else measure

    def _guessed(self, series: Series) -> Series:
        """Small values at the fertile ages alone can only be fertility, if no other series is."""
        if series.age is None or any(own.role in FERTILITY for own in self.found):
            return series
        require_one_population(series)
        measure = Measure(replace(series, role="asfr"))
        if not (10 <= measure.bounds[0] <= 20 and 40 <= measure.bounds[-1] <= 65):
            return series
        values = np.nan_to_num(measure.values)
        if values.max() > 1 or values[-1] > values.max() / 2:
            return series
        remark = "nothing names the values; took them as asfr, by their ages and their size"
        return replace(series, role="asfr", remark=remark)


def _best(found: list[Series], rank: Callable[[Series], Any]) -> list[Series]:
    least = min(map(rank, found), default=None)
    return [series for series in found if rank(series) == least]


def _has_any(series: Series) -> bool:
    return any(re.search("[1-9]", text) for text in series.rows.texts(series.value))


def _is_bare(series: Series) -> bool:
    """A column called Females counts people only if none is called female population."""
    return series.role == "population" and heading(series.name).role == UNNAMED


def _by_completed_age(series: Series) -> Series:
    """Where a label says that some rows are by the age reached in the year, the other rows."""
    rows = series.rows
    for column in series.labels:
        if words(rows.header[column]).startswith("age") and len(groups := rows.groups(column)) == 2:
            others = [text for text in groups if not AGE_REACHED.search(words(text))]
            if len(others) == 1:
                remark = f"read the rows whose {rows.header[column]} is {others[0]}"
                return replace(series, rows=groups[others[0]], remark=series.remark or remark)
    return series


def _ambiguity(alike: Sequence[Series]) -> DataError:
    first, role = alike[0], alike[0].role
    if (other := next((s for s in alike if s.source is not first.source), None)) is not None:
        return other.rows.error(
            f"{first.source.name} also gives {role}, as {first.name[:40]}; give it once, or put "
            "the populations in one table and use --by",
            column=other.value,
        )
    if len(sexes := sorted({s.sex or "" for s in alike if s.sex_from == "rows"})) > 1:
        name = first.rows.sheet.column_name(first.sexes or 0)
        flags = " or ".join(f"--where {shlex.quote(f'{name}={sex}')}" for sex in sexes[:4])
        return first.rows.error(f"cannot tell which {name} is the females; say with {flags}")
    names = abridged([series.name for series in alike]).replace(", ", " and ", len(alike) == 2)
    if len({series.block for series in alike}) == 1:
        return first.rows.error(
            f"the columns {names} could each be {role}; choose with --column {role}=NAME, or "
            "remove one"
        )
    advice = f"name the females' with --column {role}=NAME"
    if role in MORTALITY[:4]:
        sign = 1 if role in ("lx", "nLx") else -1
        longest = max(alike, key=lambda s: sign * _level(Measure(s)))
        advice = (
            f"females mostly live longest, so theirs is likely {column_flag(role, longest.name)}"
        )
    return first.rows.error(
        f"the columns {names} repeat one name, as blocks for each sex do, and nothing says which "
        f"is which; {advice}"
    )


def _level(measure: Measure) -> float:
    """The mean logarithm of the values below age 80, where few are 0."""
    values = measure.values[measure.ages.starts < 80]
    return float(np.log(values[values > 0]).sum() / max(1, np.count_nonzero(values > 0)))


def _settled(measure: Measure) -> Measure:
    """A lone column named Lx or LX, with the role that its name and its first value show."""
    if measure.series.chosen or not re.search(r"L[_(]?[xX]", measure.label):
        return measure
    filled = measure.filled()
    if filled.bounds[0] == 0 and filled.values[0] > 0 and np.log10(filled.values[0]).is_integer():
        measure.note(f"read {measure.label} as survivors, lx, since it starts at a radix")
        return measure
    if re.search(r"L[_(]?x", measure.label):
        return measure.as_role("nLx")
    raise measure.error(
        f"this could be survivors or years lived; say which with {measure.flag('lx')} or "
        f"{measure.flag('nLx')}"
    )
