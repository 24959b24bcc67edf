"""Each period's survival and fertility, from a user's own rates or from Rees's schedules."""

from __future__ import annotations

import numpy as np

from numeric.arithmetic import Array
from numeric.errors import DataError
from numeric.projection import cohorts, growth, india
from numeric.projection.regions import Regions
from numeric.projection.scenarios import Scenario
from numeric.projection.settings import SETTINGS
from numeric.tables.fertility import USUAL_SRB
from numeric.tables.tables import abridged


def survival(scenario: Scenario, regions: Regions, starts: Array, elapsed: Array) -> Array:
    """By period, region and sex. A life expectancy in the scenario overrides the table's rates.

    A table's own death rates keep their shape, and are scaled to any gain in life expectancy.
    """
    count, width = len(regions.sexes), starts[1]
    first = scenario.each("e0", regions.names)[:, :count]
    gain = scenario.each("e0_gain", regions.names, 0)[:, :count]
    limit = scenario.each("e0_limit", regions.names)[:, :count]
    rates = np.empty((len(elapsed), *first.shape, len(starts) + 1))
    if (modelled := ~np.isnan(first)).any():
        levels = _path("e0", first, gain, limit, elapsed)
        schedules = india.survival_as_typed() if scenario.as_printed else india.SURVIVAL
        line = cohorts.interpolated(levels, india.EXPECTANCIES[:, :count], schedules[:, :count])
        rates[:] = line.clip(max=1)
        _note_extrapolation(scenario, regions, levels, rates)
    for region, sex in np.argwhere(~modelled):
        own = regions.years_lived(region, sex, starts, scenario.values.get("mortality_per"))
        if own is None:
            raise regions.table.error(
                f"there is no mortality for the {regions.sexes[sex]} of {regions.names[region]}; "
                f"add a column {'male_' * int(sex)}nLx or {'male_' * int(sex)}mx, or give --e0"
            )
        rates[:, region, sex] = given = cohorts.survival_rates(own, width)
        if gain[region, sex]:
            levels = _path("e0", own.sum(), gain[region, sex], limit[region, sex], elapsed)
            rates[:, region, sex] = scaled = cohorts.with_expectancy(given, width, levels)
            if not np.allclose(cohorts.life_expectancy(scaled, width), levels):
                raise regions.table.error(
                    f"no scaling of the death rates of {regions.names[region]} gives a life "
                    f"expectancy of {levels[-1]:.1f}; give --e0-limit, or end sooner"
                )
    return cohorts.lagged(rates) if scenario.as_printed else rates


def _note_extrapolation(scenario: Scenario, regions: Regions, levels: Array, rates: Array) -> None:
    """Beyond its two schedules, the line no longer gives the life expectancy that was asked for."""
    low, high = india.EXPECTANCIES[:, : len(regions.sexes)]
    beyond = (levels < low) | (levels > high)
    gaps = np.where(beyond, abs(cohorts.life_expectancy(rates, india.WIDTH) - levels), 0)
    worst = np.unravel_index(gaps.argmax(), gaps.shape)
    if gaps[worst] > 1:
        given = cohorts.life_expectancy(rates[worst], india.WIDTH)
        scenario.notes.append(
            f"a life expectancy of {levels[worst]:.1f} ({regions.sexes[worst[2]]}, "
            f"{regions.names[worst[1]]}) is beyond the model life tables, and the rates drawn from "
            f"them give {given:.1f}"
        )


def fertility(
    scenario: Scenario, regions: Regions, starts: Array, elapsed: Array
) -> tuple[Array, Array]:
    """Births a woman a period, by period and region; and each region's sexes at birth.

    A table's own schedule keeps its shape, and is scaled to any total that the scenario gives.
    """
    names, per = regions.names, scenario.values.get("fertility_per")
    first, srb = scenario.each("tfr", names), scenario.each("srb", names)
    shapes: dict[int, Array] = {}
    for region, name in enumerate(names):
        told = None if np.isnan(srb[region]) else float(srb[region])
        total = None if np.isnan(first[region]) else float(first[region])
        daughters, used = regions.daughters(region, starts, per, told, total) or (None, None)
        if not (told or used) and (daughters is None or len(regions.sexes) > 1):
            scenario.notes.append(
                f"took the sex ratio at birth as {USUAL_SRB}; --srb gives another"
            )
        srb[region] = told or used or USUAL_SRB
        if daughters is not None:
            shapes[region] = daughters / daughters.sum()
            if np.isnan(first[region]):
                first[region] = daughters.sum() * (1 + srb[region])
        elif np.isnan(first[region]):
            raise regions.table.error(f"{name} has no fertility; add a column asfr, or give --tfr")
    decline, limit = scenario.each("tfr_decline", names, 0), scenario.each("tfr_limit", names)
    levels = _path("tfr", first, -decline, limit, elapsed)
    rates = np.empty((*levels.shape, len(starts)))
    for region, shape in shapes.items():
        rates[:, region] = np.multiply.outer(levels[:, region], shape)
    if modelled := [region for region in range(len(names)) if region not in shapes]:
        own_names = [names[region] for region in modelled]
        rates[:, modelled] = _model_fertility(scenario, own_names, levels[:, modelled], starts)
    sexes = np.column_stack([np.ones_like(srb), srb]) / (1 + srb[:, None])
    return rates, sexes[:, : len(regions.sexes)]


def _model_fertility(scenario: Scenario, names: list[str], levels: Array, starts: Array) -> Array:
    edges = india.FERTILE_EDGES
    if starts[1] > edges[0] or starts[-1] < edges[-1]:
        raise DataError(
            "the model fertility needs age groups that part at 15 or below, and go past 50"
        )
    rates = cohorts.interpolated(levels, india.TOTAL_FERTILITIES, india.FERTILITY) / 1000
    negative = rates.min(axis=-1) < 0
    if negative.any() and not scenario.as_printed:
        kept = rates[negative].clip(min=0)
        rates[negative] = kept * (levels[negative] / (india.WIDTH * kept.sum(axis=-1)))[:, None]
        low = abridged([name for name, own in zip(names, negative.T, strict=True) if own.any()])
        scenario.notes.append(
            f"total fertility in {low} falls below both schedules, to {levels[negative].min():.2f}"
            "; the negative rates were set to 0, and the rest scaled; --tfr-limit sets a floor"
        )
    ends = np.append(starts[1:], np.inf)
    years = np.minimum(edges[1:, None], ends) - np.maximum(edges[:-1, None], starts)
    regrouped: Array = rates @ years.clip(min=0)
    return regrouped


def _path(name: str, first: Array, change: Array, limit: Array, elapsed: Array) -> Array:
    """A summary measure in each period, which must stay within the bounds of its setting."""
    limit = np.where(np.isnan(limit), np.where(change > 0, np.inf, -np.inf), limit)
    levels = growth.trend(first, change, limit, elapsed)
    low, high = SETTINGS[name].within
    for place in np.argwhere((levels < low) | (levels > high)):
        raise DataError(
            f"{name} would reach {levels[tuple(place)]:.3g} after {elapsed[place[0]]:g} years; "
            f"give --{name}-limit, or end sooner"
        )
    return levels
