"""Rees's models, from a scenario to a result."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from numeric.arithmetic import Array
from numeric.errors import DataError
from numeric.projection import censuses, growth, india
from numeric.projection.cohort_runs import run_cohorts
from numeric.projection.migration import ratio
from numeric.projection.names import REGION, doubled, find_whole, one_row_each
from numeric.projection.results import TOTAL, Projection
from numeric.projection.scenarios import Scenario, scenario
from numeric.reading import Source, Table
from numeric.reading.tables import Known

_USUAL_STEP = 5
_HIGHEST_RATE = 500
_VITAL: Known = {
    "region": REGION,
    "year": "year",
    "population": r"(total)?pop(ulation)?(\d{4})?",
    "birth_rate": "cbr|(crude)?birthrates?",
    "death_rate": "cdr|(crude)?deathrates?",
    "migration_rate": "(crude)?(net)?migrationrates?|netrate|nmr",
}


def project(source: Source | None = None, /, **settings: Any) -> Projection:
    """Projects a table, the scenario in a .toml file, or Rees's India if there is no source.

    The keywords are a scenario's settings, and override those of a file.
    """
    plan = scenario(source, settings)
    with np.errstate(over="ignore", invalid="ignore"):
        if plan.model == "cohort":
            result = _with_rates(_with_total(run_cohorts(plan), plan))
        elif plan.model == "components":
            result = _thinned(_with_rates(_with_total(_components(plan), plan)), plan)
        else:
            result = _thinned(_with_total(_extrapolated(plan), plan), plan)
    if not np.isfinite(result.population).all():
        raise DataError("the population grows past the largest number; end sooner")
    title = result.title + " as Rees computed it" * plan.values.get("as_printed", False)
    if plan.built_in:
        timing = "at the end of each year" if plan.model in india.SETTINGS else "at mid-year"
        title += (
            f": India, in {'millions' if plan.model in india.SETTINGS else 'thousands'} {timing}"
        )
    return replace(result, title=title, notes=plan.finish())


def _with_total(result: Projection, plan: Scenario) -> Projection:
    """With the sum of the regions, unless one of them is the whole already."""
    if find_whole(result.groups, plan.values.get("whole")) is not None:
        return result
    plan.notes += doubled(result.groups, result.population[0].tolist())

    def added(values: Array, summed: bool = True) -> Array:
        total = values.sum(axis=1, keepdims=True)
        return np.concatenate([values, total if summed else np.nan * total], axis=1)

    return replace(
        result,
        groups=(*result.groups, TOTAL),
        population=added(result.population),
        measures={name: added(v, name != "growth_rate") for name, v in result.measures.items()},
        ages=result.ages and replace(result.ages, population=added(result.ages.population)),
    )


def _with_rates(result: Projection) -> Projection:
    """With each period's counts of events as yearly rates, per thousand of its mean population."""
    exposure = np.diff(result.years)[:, None] * (result.population[1:] + result.population[:-1]) / 2
    before = np.full_like(exposure[:1], np.nan)
    rates = {n: np.vstack([before, 1000 * ratio(v, exposure)]) for n, v in result.measures.items()}
    return replace(result, measures=rates)


def _thinned(result: Projection, plan: Scenario) -> Projection:
    last = len(result.years) - 1
    rows = [*range(0, last, plan.values.get("every", _USUAL_STEP)), last]
    measures = {name: values[rows] for name, values in result.measures.items()}
    return replace(
        result, years=result.years[rows], population=result.population[rows], measures=measures
    )


def _components(plan: Scenario) -> Projection:
    """The measures are counts of events."""
    values = plan.values
    source = (
        india.vital_rates(values.get("as_printed", False))
        if plan.built_in
        else values["population"]
    )
    if values.get("as_printed") and not plan.built_in:
        raise DataError("the components program differs only in its data; leave out as_printed")
    table = plan.read(source, _VITAL)
    names, year = tuple(one_row_each(table, table.find("region"))), table.find("year")
    years_given = set() if year is None else set(table.numbers(year))
    if len(years_given) > 1:
        raise table.error("the regions' years differ; start them all in one", column=year)
    dated = int(years_given.pop()) if years_given else None
    start = plan.start(dated)
    if dated not in (None, start):
        raise table.error(f"the population is that of {dated}; leave out --start", column=year)
    years = start + np.arange(plan.years(start) + 1)
    elapsed = years[1:] - values.get("rates_year", start + 1)
    rates = {}
    for event in ("birth", "death"):
        column = table.require(f"{event}_rate")
        given = _per_thousand(table, column)
        if 0 < given.max() < 0.2 or given.max() > _HIGHEST_RATE:
            raise table.error(
                f"give the rate per 1000 a year, such as 14.5; got {given.max():g}",
                int(given.argmax()),
                column,
            )
        first = given * (1 + plan.each("undercount", names, 0) / 100)
        decline = plan.each(f"{event}_decline", names, 0)
        limit = np.where(decline < 0, _HIGHEST_RATE, plan.each(f"{event}_floor", names, 0))
        path = rates[f"{event}_rate"] = growth.trend(first, -decline, limit, elapsed)
        if ((path == 0) & (first > 0)).any():
            plan.notes.append(f"the {event} rate falls to 0; --{event}-floor stops it sooner")
    increase = rates["birth_rate"] - rates["death_rate"]
    if (moves := table.find("migration_rate")) is not None:
        net = _per_thousand(table, moves, signed=True)
        for row in np.flatnonzero(abs(net) > _HIGHEST_RATE):
            raise table.error(f"give the rate per 1000 a year; got {net[row]:g}", int(row), moves)
        rates["migration_rate"] = np.broadcast_to(net, increase.shape)
        increase = increase + net
    population = growth.components(table.numbers(table.require("population")), increase / 1000)
    exposure = (population[1:] + population[:-1]) / 2000
    events = {name: rate * exposure for name, rate in rates.items()}
    return Projection("components", "Components of growth", years, names, population, events)


def _per_thousand(table: Table, column: int, *, signed: bool = False) -> Array:
    """Crude rates are per thousand, unless the column's name gives another unit."""
    unit = table.unit(table.header[column]) or 1000
    return table.numbers(column, signed=signed) * (1000 / unit)


def _extrapolated(plan: Scenario) -> Projection:
    """From the last two censuses to the middle of each year."""
    source = india.CENSUSES if plan.built_in else plan.values["population"]
    counted = censuses.read_censuses(plan.read(source, censuses.KNOWN))
    counted.need(2)
    earlier, later = counted.last(2, positive=True).T
    gap, start = counted.dates[-1] - counted.dates[-2], int(counted.years[-1])
    years = start + np.arange(plan.years(start) + 1)
    elapsed = years + censuses.MID_YEAR - counted.dates[-1]
    if plan.model == "shares":
        whole = find_whole(counted.groups, plan.values.get("whole"))
        totals = [counts.sum() if whole is None else counts[whole] for counts in (earlier, later)]
        total = growth.compound(totals[1], growth.compound_rate(totals[0], totals[1], gap), elapsed)
        shares = growth.shifted_shares(earlier / totals[0], later / totals[1], elapsed / gap)
        for row, group in np.argwhere(shares < 0):
            gone = counted.groups[group]
            raise DataError(f"the share of {gone} falls below 0 in {years[row]}; end sooner")
        population = total[:, None] * shares
        return Projection(
            "shares", "Shifting shares", years, counted.groups, population, {"share": shares}, 0
        )
    if plan.model == "exponential":
        rate = growth.exponential_rate(earlier, later, gap)
        population = growth.exponential(later, rate, elapsed)
    else:
        rate = growth.compound_rate(earlier, later, gap)
        rate = rate.round(4) if plan.values.get("as_printed") else rate
        population = growth.compound(later, rate, elapsed)
    measures = {"growth_rate": np.broadcast_to(1000 * rate, population.shape)}
    title = f"{plan.model.capitalize()} growth"
    return Projection(plan.model, title, years, counted.groups, population, measures, 0)
