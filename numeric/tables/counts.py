"""Women by age, as the start of a projection and as those at risk of a birth or a death."""

from __future__ import annotations

import re
from fractions import Fraction

import numpy as np

from numeric.arithmetic import Array
from numeric.tables.choosing import Measures
from numeric.tables.measures import Measure
from numeric.vital.groups import Groups

_YEARS_END = re.compile(
    r"\b(1 (st )?(of )?(jan|enero)|jan\w* 1\b|31 (st )?de[czs]|december 31|pjan|01 01)"
)
_MID_YEAR = re.compile(r"\b(mid|july|30 june|june 30|average|mean|person years)")


def at_risk(events: Measure, others: Measures) -> Array:
    """Return the women in each age group of a count of births or deaths, or NaN where unknown.

    Raises DataError if there is no exposure or population, or its groups do not fit.
    """
    base = others.get("exposure") or others.get("population")
    if base is None:
        raise events.error(
            "counts need the women that they come from; add a population or exposure column"
        )
    if base.role == "population":
        _note_date(base, events)
    edges, starts = events.bounds.copy(), base.ages.starts
    if events.role == "deaths" and events.reaches_old_age:
        edges[-1] = np.inf
    fits = np.isin(edges, starts)
    fits[1:] |= edges[1:] >= base.bounds[-1]
    if not (fits := fits[1:] & np.isin(edges[:-1], starts)).all():
        raise events.error(
            f"this age group is not made of whole groups of {base.label}; use the same ones",
            fits.argmin(),
        )
    places = np.searchsorted(starts, edges)
    return np.asarray(np.add.reduceat(base.values[: places[-1]], places[:-1]))


def _note_date(base: Measure, events: Measure) -> None:
    """A population on one day is near the year's exposure only if that day is its middle."""
    if _YEARS_END.search(base.context):
        doubt = "this one is for 1 January or 31 December"
    elif base.series.source is not events.series.source and not _MID_YEAR.search(base.context):
        doubt = "many are for 1 January"
    else:
        return
    base.note(
        f"took the population as the exposure to risk, which suits a mid-year one, but {doubt}; "
        "a table of exposures gives truer rates"
    )


def counted_groups(measure: Measure) -> Array:
    """Return which rows of a population have a count. That at age 0 may cover all up to age 5.

    Raises DataError for any other empty cell.
    """
    starts, empty = measure.ages.starts, np.isnan(measure.values)
    if (gaps := empty & ((starts == 0) | (starts >= 5))).any():
        raise measure.error(
            "the value is missing; fill it in, with 0 if there is nobody", gaps.argmax()
        )
    if empty.any():
        measure.note(f"took {measure.label} at age 0 to cover the empty cells up to age 5")
    return np.asarray(~empty)


def women(measure: Measure, oldest: Fraction) -> Groups | None:
    """Return the observed ages, or None unless they run from birth to old age or to `oldest`."""
    values, kept = measure.values, counted_groups(measure)
    is_long_enough = measure.reaches_old_age or measure.edges[-1] >= min(oldest, Fraction(90))
    if measure.edges[0] > 0 or not is_long_enough:
        measure.note(f"{measure.label} does not cover all ages, so there is no observed start")
        return None
    if not values[kept].any():
        raise measure.error("there is nobody at any age; check the column")
    edges = [edge for edge, keep in zip(measure.edges, [*kept, True], strict=True) if keep]
    return Groups.of(edges, values[kept].tolist())
