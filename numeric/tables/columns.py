"""Which columns of a header hold values, and what the name of each says beside the others."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple

from numeric.tables.cells import spellings
from numeric.tables.sexes import FEMALES, MALES
from numeric.tables.tables import Table
from numeric.tables.vocabulary import AGELESS, NAMES, UNNAMED, Heading, heading

_MADE_UNIQUE = re.compile(r"(.+?)(?:\.\d|_\d|\.\.\.\d+)( \(.*)?")  # By pandas, R or readr.
_FIVE_YEARS = re.compile(r"(?<!\d)(\d[05])(\d[49])(?!\d)")  # As in asfr1519.
_FEWEST_AGES = 3


class Column(NamedTuple):
    """A column of values. `block` counts the columns before it that have the same name.

    `name` tells it from those, as lx.1 does. `chosen` is the name that the user gave for it.
    """

    position: int
    name: str
    heading: Heading
    block: int
    chosen: str = ""

    def saying(self, **facets: Any) -> Column:
        """Return the column with these parts of its heading replaced."""
        return self._replace(heading=self.heading._replace(**facets))

    @property
    def key(self) -> object:
        """What columns have in common if they differ only in their year or age."""
        said = self.heading
        stem = said.stem if said.year or said.age else self.position
        return said.role, said.sex, stem, self.block, bool(said.year), bool(said.age)


def measure_columns(
    table: Table, labels: Collection[int | None], *, with_ages: bool
) -> tuple[list[Column], set[int]]:
    """Return the columns of values to use, and the positions of all that hold values.

    The columns `labels` are passed over. Ages are looked for in the names only `with_ages`.
    """
    names = _spelt_out(table.header) if with_ages else table.header
    named = [(c, name) for c, name in enumerate(names) if name and c not in labels]
    columns = _in_context(list(_numbered(named, with_ages)))
    measured = {own.position for own in columns if own.heading.role or own.heading.age}
    if (name := table.sheet.chosen.get("value")) and (values := table.named(name)):
        others = (c for c in columns if c.heading.role != UNNAMED or c.position in values)
        columns = [c.saying(role=UNNAMED) if c.position in values else c for c in others]
    chosen = list(_chosen(table, columns))
    taken = {column.position for column in chosen}
    roles = {(own.heading.role, own.heading.sex == MALES) for own in chosen}
    used = chosen + [
        own
        for own in columns
        if own.heading.role
        and own.position not in taken
        and (own.heading.role, own.heading.sex == MALES) not in roles
    ]
    return used, measured | {column.position for column in used}


def _in_context(columns: Sequence[Column]) -> list[Column]:
    """A number in a name is an age or a year only as one of a run of them."""
    counts = Counter(column.key for column in columns)
    by_age = [c for c in columns if c.heading.age and counts[c.key] >= _FEWEST_AGES]
    stems, settled = {column.heading.stem for column in by_age}, []
    for column in columns:
        said = column.heading
        if said.age and counts[column.key] >= _FEWEST_AGES:
            settled.append(column if said.role or len(stems) > 1 else column.saying(role=UNNAMED))
            continue
        if said.age:
            column = column._replace(heading=heading(column.name))
        elif counts[column.key] == 1 and said.stem:
            # One year, as in pop_2020, leaves nothing to choose, unless it has a header row.
            is_level = said.role == UNNAMED and "(" in column.name
            column = column if is_level else column.saying(year="")
        if by_age and column.heading.role not in AGELESS:
            column = column.saying(role=None)  # A total beside the ages.
        settled.append(column)
    return settled


def _spelt_out(names: Sequence[str]) -> Sequence[str]:
    runs = [m for name in names if (m := _FIVE_YEARS.search(name)) and int(m[2]) == int(m[1]) + 4]
    if len(runs) < _FEWEST_AGES:
        return names
    return [_FIVE_YEARS.sub(r"\1_\2", name) for name in names]


def _numbered(named: Sequence[tuple[int, str]], with_ages: bool) -> Iterator[Column]:
    """Each column, with the repeats of a name counted whether or not they were made unique."""
    seen, present = Counter[str](), {name for _, name in named}
    for position, name in named:
        base = name
        if (match := _MADE_UNIQUE.fullmatch(name)) and (
            "..." in name or (match[1] + (match[2] or "") in present and not with_ages)
        ):
            base = match[1] + (match[2] or "")
        elif match and match[1] in present and "." in name and heading(match[1], with_age=True).age:
            base = match[1]
        block = seen[base]
        seen[base] += 1
        unique = f"{name}.{block}" if block and name == base else name
        yield Column(position, unique, heading(base, with_age=with_ages), block)


def _chosen(table: Table, columns: Sequence[Column]) -> Iterator[Column]:
    """The columns that the user named, in their roles. `male_mx` is the role mx, for males."""
    for key, name in table.sheet.chosen.items():
        if (role := key.removeprefix("male_")) not in NAMES:
            continue
        bare = spellings(name)[0]
        own = (
            [c for c in columns if name == c.name]
            or [
                c
                for c in columns
                if bare and bare in (*spellings(c.name), spellings(c.heading.stem)[0])
            ]
            or [c for c in columns if name == UNNAMED == c.heading.role]
        )
        sexes = {column.heading.sex for column in own}
        for column in own:
            sex = column.heading.sex
            if len(sexes) == 1 and sex != FEMALES:
                sex = None  # The user vouches for it.
            year = column.heading.year if len(own) > 1 or not column.heading.stem else ""
            sex = MALES if role != key else sex
            yield column.saying(role=role, sex=sex, year=year, exact=True)._replace(chosen=name)
