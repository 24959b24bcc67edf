"""Fertility, women and rates from counts, each checked for its unit and its sense."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from itertools import pairwise

import numpy as np

from numeric.arithmetic import Array, exact, floats
from numeric.errors import DataError
from numeric.tables.measures import Measure
from numeric.vital.groups import Groups

FERTILITY = ("maternity", "asfr", "daughters", "births")
USUAL_SRB = 1.05
SRB_BOUNDS = (0.7, 1.5)


def fertility(
    measure: Measure, others: Mapping[str, Measure], per: int | None, srb: float | None
) -> tuple[Groups, float | None]:
    """Daughters per woman in each group, and the sex ratio at birth if that was needed."""
    starts, values = measure.ages.starts, measure.values
    for row in np.flatnonzero(np.isnan(values)):
        if 20 <= starts[row] < 40:
            raise measure.error("the value is missing; fill it in", row)
        if 15 <= starts[row] < 50:
            measure.table.note("took the empty cells of fertility as 0")
    if not np.nansum(values):
        raise measure.error("fertility is 0 at every age, so there is no growth rate; check it")
    fertile = np.flatnonzero(values > 0)
    measure = measure.between(fertile[0], fertile[-1] + 1).filled()
    if measure.edges[0] == 0:
        measure.table.note(
            "there are births in the age group from 0; check the column of fertility"
        )
    if measure.role in ("births", "daughters"):
        pairs = zip(measure.values, at_risk(measure, others), strict=True)
        rates = [exact(count) / exact(women) if count else Fraction(0) for count, women in pairs]
        if max(rates) > 1:
            raise measure.error(
                "there are more births than women; give both in the same unit",
                floats(rates).argmax(),
            )
    else:
        unit = measure.per(per)
        rates = [exact(value) / (unit or 1) for value in measure.values.tolist()]
        if max(rates) > 1 and per is None:
            raise measure.error(
                f"{measure.values.max():g} births a woman a year cannot be, so the rates look "
                "to be per thousand; if so, give --fertility-per 1000",
                measure.values.argmax(),
            )
    widths = (b - a for a, b in pairwise(measure.edges))
    born = Groups(tuple(measure.edges), tuple(n * f for n, f in zip(widths, rates, strict=True)))
    is_all = measure.role in ("asfr", "births")
    if not 0.1 < born.total / (2 if is_all else 1) < 6:
        measure.table.note(
            f"fertility comes to {float(born.total):.3g} {'children' if is_all else 'daughters'} "
            "a woman, which is unusual; the rates should be for one woman and one year"
        )
    if not is_all:
        return born, None
    ratio = _sex_ratio(measure, others.get("srb")) if srb is None else srb
    return born.scaled(1 / (1 + exact(ratio))), ratio


def checked_srb(ratio: float) -> float:
    if not SRB_BOUNDS[0] <= ratio <= SRB_BOUNDS[1]:
        raise DataError(f"a sex ratio at birth of {ratio:g} cannot be; give boys per girl, as 1.05")
    return ratio


def _sex_ratio(births: Measure, given: Measure | None) -> float:
    if given is None:
        births.table.note(
            f"took {births.label[:40]} as births of both sexes, with a sex ratio at birth of "
            f"{USUAL_SRB}; --srb gives another"
        )
        return USUAL_SRB
    values = given.rows.numbers(given.column, missing=0)
    ratios = np.unique(values[values > 0])
    if len(ratios) != 1:
        raise given.rows.error("give one sex ratio at birth for all ages", column=given.column)
    ratio = float(ratios[0])
    if 70 <= ratio <= 150:
        given.rows.note("read the sex ratio at birth as boys per 100 girls")
        ratio = float(exact(ratio) / 100)
    try:
        return checked_srb(ratio)
    except DataError as error:
        raise given.rows.error(str(error), int(values.argmax()), given.column) from None


def at_risk(events: Measure, others: Mapping[str, Measure]) -> Array:
    """The women in each age group of a count of births or deaths."""
    base = others.get("exposure") or others.get("population")
    if base is None:
        raise events.error(
            "counts need the women that they come from; add a population or exposure column"
        )
    edges, starts = floats(events.edges), base.ages.starts
    if events.role == "deaths" and events.reaches_old_age:
        edges[-1] = np.inf
    counts = []
    for row, (first, end) in enumerate(pairwise(edges)):
        inside = np.flatnonzero((starts >= first) & (starts < end))
        if first not in starts or not (end in starts or end >= base.edges[-1]):
            raise events.error(
                f"this age group is not made of whole groups of {base.label}; use the same ones",
                row,
            )
        counts.append(base.values[inside].sum())
        if not counts[-1] > 0 and (events.role == "deaths" or events.values[row]):
            raise base.error(f"there are no women for the {events.role}; fill them in", inside[0])
    return np.array(counts)


def counted_groups(measure: Measure) -> Array:
    """Which rows of a population have a count. That at age 0 may cover all up to age 5."""
    starts, empty = measure.ages.starts, np.isnan(measure.values)
    if (gaps := empty & ((starts == 0) | (starts >= 5))).any():
        raise measure.error(
            "the value is missing; fill it in, with 0 if there is nobody", gaps.argmax()
        )
    if empty.any():
        measure.table.note(f"took {measure.label} at age 0 to cover the empty cells up to age 5")
    return np.asarray(~empty)


def women(measure: Measure, oldest: Fraction) -> Groups | None:
    """The observed ages, if they run from birth to old age, or to the life table's last group."""
    values, kept = measure.values, counted_groups(measure)
    is_long_enough = measure.reaches_old_age or measure.edges[-1] >= min(oldest, Fraction(90))
    if measure.edges[0] > 0 or not is_long_enough:
        measure.table.note(
            f"{measure.label} does not cover all ages, so there is no observed start"
        )
        return None
    if not values[kept].any():
        raise measure.error("there is nobody at any age; check the column")
    edges = [edge for edge, keep in zip(measure.edges, [*kept, True], strict=True) if keep]
    return Groups.of(edges, values[kept].tolist())
