"""A scenario: settings from the built-in example, a TOML file and keywords, each over the last."""

from __future__ import annotations

import difflib
import os
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from numeric.arithmetic import Array
from numeric.errors import DataError
from numeric.projection import india
from numeric.projection.names import locate
from numeric.projection.settings import MODELS, SETTINGS
from numeric.tables import Layout, Source, Table, files, read_table
from numeric.tables.sources import require_roles
from numeric.tables.tables import Known, require_named

VERSION = 1
MAX_YEARS = 1000
MAX_MEGABYTES = 2
_USUAL_YEARS = 40


@dataclass
class Scenario:
    """`regions` has each region's own settings, and `origins` where each region was named."""

    values: dict[str, Any] = field(default_factory=dict)
    regions: dict[str, dict[str, Any]] = field(default_factory=dict)
    origins: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    _read: list[Table] = field(default_factory=list)

    @property
    def model(self) -> str:
        return str(self.values.get("model", MODELS[0]))

    @property
    def built_in(self) -> bool:
        return "population" not in self.values

    @property
    def as_printed(self) -> bool:
        return bool(self.values.get("as_printed"))

    def each(self, name: str, regions: Sequence[str], default: Any = np.nan) -> Array:
        """A regional setting, with a row for each region."""
        own = {
            locate(region, regions, self.origins[region]): settings
            for region, settings in self.regions.items()
        }
        usual = self.values.get(name, (default,) * 2 if SETTINGS[name].kind == "pair" else default)
        return np.array([own.get(i, {}).get(name, usual) for i in range(len(regions))], dtype=float)

    def start(self, found: int | None) -> int:
        """The first year: as it is set, or as the table has it."""
        if (start := self.values.get("start", found)) is None:
            self.notes.append("counted the years from 0; --start gives the population's year")
        return start or 0

    def years(self, start: int) -> int:
        """How long the projection runs."""
        years: int = self.values.get("until", start + _USUAL_YEARS) - start
        if not 0 < years <= MAX_YEARS:
            raise DataError(
                f"until must be after the start, {start}, by no more than the limit of "
                f"{MAX_YEARS} years; got {start + years}"
            )
        return years

    def read(self, source: Source, known: Known) -> Table:
        """A table, read with those of the user's column names that are meant for it."""
        columns = {r: name for r, name in self.values.get("columns", {}).items() if r in known}
        layout = Layout(columns, *map(self.values.get, ("decimal", "encoding", "sheet")))
        self._read.append(read_table(source, known, layout))
        return self._read[-1]

    def finish(self) -> tuple[str, ...]:
        """All the notes. Only once every table is read can a choice of column be found unused."""
        columns = self.values.get("columns", {})
        require_roles(columns, sorted({role for t in self._read for role in t.sheet.known}))
        require_named(self._read, columns.values())
        return tuple(
            dict.fromkeys([*(n for table in self._read for n in table.notes), *self.notes])
        )

    def overlay(self, settings: Mapping[str, Any], origin: str) -> None:
        """A setting for all regions replaces what earlier layers said for each."""
        for name, value in settings.items():
            if name != "regions":
                self.values[name] = self._checked(name, value, origin)
                for own in self.regions.values():
                    own.pop(name, None)
        regions = settings.get("regions", {})
        if not isinstance(regions, Mapping) or not all(
            isinstance(r, Mapping) for r in regions.values()
        ):
            raise DataError(f"{origin}regions must hold a table for each, as [regions.Kerala] does")
        for region, own in regions.items():
            place = f"{origin}regions.{region}"
            known = next((r for r in self.regions if r.casefold() == region.casefold()), region)
            self.origins[known] = place
            for name, value in own.items():
                checked = self._checked(name, value, f"{place}: ")
                if not SETTINGS[name].regional:
                    raise DataError(f"{place}: {name} is for all regions; move it above the tables")
                self.regions.setdefault(known, {})[name] = checked

    def _checked(self, name: str, value: Any, origin: str) -> Any:
        if name not in SETTINGS:
            near = difflib.get_close_matches(name[:40], SETTINGS, n=3) or SETTINGS
            raise DataError(f"{origin}there is no setting {name[:40]!r}; try {', '.join(near)}")
        if self.model not in SETTINGS[name].models:
            raise DataError(
                f"{origin}the {self.model} model has no use for {name}; leave it out, or choose "
                f"the model {' or '.join(SETTINGS[name].models)}"
            )
        return SETTINGS[name].checked(value, origin + name)


def read_scenario(source: Source | None, keywords: Mapping[str, Any]) -> Scenario:
    """`source` is a scenario's file, or the table to project."""
    layers = [({name: v for name, v in keywords.items() if v is not None}, "")]
    notes: list[str] = []
    if isinstance(source, str | os.PathLike) and Path(source).suffix.casefold() == ".toml":
        layers.insert(0, (_stored(Path(source), notes), f"{source}: "))
    elif source is not None:
        layers.insert(0, ({"population": source}, ""))
    model = MODELS[0]
    for settings, origin in layers:
        if (model := settings.get("model", model)) not in MODELS:
            raise DataError(f"{origin}there is no model {model!r}; choose from {', '.join(MODELS)}")
    if not any("population" in settings for settings, _ in layers):
        layers.insert(0, ({"whole": india.REGIONS[0], **india.SETTINGS.get(model, {})}, ""))
    found = Scenario({"model": model}, notes=notes)
    for settings, origin in layers:
        found.overlay({**settings, "model": model}, origin)
    return found


def _stored(path: Path, notes: list[str]) -> dict[str, Any]:
    """A file's settings, in which other files are named from its own folder."""
    text = files.as_utf8(files.load(path, MAX_MEGABYTES), path, None, notes).decode()
    try:
        settings = tomllib.loads("\n".join(text.splitlines()))
    except (ValueError, RecursionError) as error:
        raise DataError(f"{path} is not TOML: {error}; mend that line") from None
    if "version" not in settings:
        raise DataError(f"{path} has no version; begin it with the line: version = {VERSION}")
    if (version := settings.pop("version")) != VERSION or version is True:
        raise DataError(
            f"{path} has version {version!r}, and this lotka reads version {VERSION}; upgrade "
            "lotka, or mend that line"
        )

    def beside(name: Any) -> Any:
        if isinstance(name, list):
            return list(map(beside, name))
        return path.parent / name if isinstance(name, str) else name

    tables = (name for name in SETTINGS if SETTINGS[name].kind in ("table", "tables"))
    return settings | {name: beside(settings[name]) for name in tables if name in settings}
