"""Migration rates from users' tables: of net migration, or of flows between regions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from numeric.arithmetic import Array
from numeric.projection import migration
from numeric.projection.cohorts import Flows
from numeric.projection.names import REGION, by_label, by_sex, is_total, locate
from numeric.projection.regions import Regions, same_ages
from numeric.tables import AGE, Table, by_age
from numeric.tables.sexes import SEX
from numeric.tables.tables import Known

_KINDS: Known = {
    "net_rate": "net(migration)?rates?",
    "net_migrants": "net(migrants|migration)?",
    "rate": "(out)?(migration)?rates?",
    "migrants": "(out)?migrants.*|movers|flows?",
}
KNOWN: Known = {
    "age": AGE,
    "sex": SEX,
    "region": ("from|origin", *REGION),
    "to": "to|destination",
    **_KINDS,
}


@dataclass(eq=False)
class Moves:
    """Gathers tables into rates. `survival` is the first period's, on the groups from `starts`.

    Counts cover `years`, which is one or a whole period.
    """

    regions: Regions
    starts: Array
    survival: Array
    years: int | None
    _rates: dict[tuple[int, int | None], Array] = field(default_factory=dict)

    def add(self, table: Table) -> None:
        """Take in a table of migration. Raises DataError if it does not fit the regions."""
        kinds = {kind: column for kind in _KINDS if (column := table.find(kind)) is not None}
        if not kinds:
            raise table.error(
                f"no column is {', '.join(_KINDS)}, among {table.listing()}; name one with "
                "--column, as in --column migrants=NAME"
            )
        origin = table.find("region")
        if origin is None and len(self.regions.names) > 1:
            raise table.lacking("region")
        if origin is not None and not any(map(is_total, self.regions.names)):
            table = table.without_totals(origin)
        for rows in by_label(table, origin).values():
            region = 0 if origin is None else self._region(rows, origin)
            for kind, column in kinds.items():
                for destination, own in self._destinations(rows, region, kind, column):
                    if (region, destination) in self._rates:
                        raise own.error("this migration is given twice; keep one", 0, column)
                    self._rates[region, destination] = self._rate(own, region, kind, column)

    def net(self) -> Array:
        """Return the rates of net migration, by region, sex and age."""
        rates = np.zeros_like(self.survival[..., 1:])
        for (region, destination), own in self._rates.items():
            if destination is None:
                rates[region] = own
        return rates

    def flows(self) -> Flows | None:
        """Return the rates of moving between regions, or None if no table gave any."""
        pairs = [pair for pair in self._rates if pair[1] is not None]
        if not pairs:
            return None
        origins, destinations = np.array(pairs).T
        return Flows(origins, destinations, np.array([self._rates[pair] for pair in pairs]))

    def _region(self, rows: Table, column: int) -> int:
        return locate(rows.texts(column)[0], self.regions.names, rows.place(0, column))

    def _destinations(
        self, rows: Table, region: int, kind: str, column: int
    ) -> Sequence[tuple[int | None, Table]]:
        """The rows for each region that is moved to, which for net migration is None."""
        to = rows.find("to")
        if not rows.has_values(column):
            return []
        if kind.startswith("net"):
            return [(None, rows)]
        if to is None and len(self.regions.names) == 2:
            return [(1 - region, rows)]
        if to is None:
            raise rows.lacking("to")
        found = [(self._region(own, to), own) for own in by_label(rows, to).values()]
        if any(destination == region for destination, _ in found):
            rows.note("left out the moves within a region")
        return [pair for pair in found if pair[0] != region]

    def _rate(self, rows: Table, region: int, kind: str, column: int) -> Array:
        """By sex and age. Where the table has no sexes, both have the same rate."""
        regions, people = self.regions, self.regions.population[region]
        if (sex := rows.find("sex")) is None:
            values = self._values(rows, kind, column)
            if kind.endswith("migrants"):
                values = values * migration.ratio(people, people.sum(axis=0))
        else:
            parts = by_sex(rows, sex)
            for missing in (name for name in regions.sexes if name not in parts):
                raise rows.error(f"there are no rows for {missing}; add them", 0)
            values = np.array([self._values(parts[name], kind, column) for name in regions.sexes])
        census = regions.merged(people, self.starts)
        if kind.endswith("rate"):
            if self.years not in (None, self.starts[1]):
                rows.note(
                    f"took the rates as those of {self.starts[1]:g} years; --migration-years "
                    "speaks only of counts"
                )
            if len(self.starts) == len(regions.starts):
                return np.broadcast_to(values, census.shape)
            return migration.ratio(regions.merged(values * people, self.starts), census)
        counts, width = regions.merged(values, self.starts), self.starts[1]
        if self.years is None:
            rows.note(
                f"took the migrants as those of {width:g} years; --migration-years 1 says one"
            )
        elif self.years == 1 and width > 1:
            counts = migration.from_one_year(counts, width)
        elif self.years != width:
            raise rows.error(f"counts must cover 1 year or {width:g}; change --migration-years")
        return migration.rates_from_counts(counts, census, self.survival[region])

    def _values(self, rows: Table, kind: str, column: int) -> Array:
        rows, ages = by_age(rows, rows.require("age"))
        same_ages(rows, ages.starts, self.regions.starts)
        values = rows.numbers(column, signed=kind.startswith("net"))
        if not kind.endswith("rate"):
            return values
        values /= rows.unit(rows.header[column]) or 1
        if (large := np.flatnonzero(abs(values) > 1)).size:
            raise rows.error(
                f"a rate of {values[large[0]]:g} is more than the whole cohort; give the share "
                "that moves in one period, such as 0.02, or give counts of migrants",
                int(large[0]),
                column,
            )
        return values
