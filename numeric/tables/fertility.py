"""Daughters per woman by age, from rates, counts or percentages, each checked for its sense."""

from __future__ import annotations

import re
from fractions import Fraction
from itertools import pairwise

import numpy as np

from numeric.arithmetic import exact, floats
from numeric.errors import DataError
from numeric.schedules import MAX_AGES
from numeric.tables.cells import stated_unit
from numeric.tables.choosing import Measures
from numeric.tables.counts import at_risk
from numeric.tables.measures import Measure
from numeric.tables.sexes import BOTH, FEMALES, MALES
from numeric.tables.tables import matches
from numeric.tables.vocabulary import NAMES
from numeric.vital.groups import Groups

USUAL_SRB = 1.05
SRB_BOUNDS = (0.7, 1.5)
_OF_DAUGHTERS = {"asfr": "maternity", "births": "daughters"}
_UNITS = {100: "hundred", 1000: "thousand", 10_000: "ten thousand", 100_000: "hundred thousand"}
_BIRTHS = f"({NAMES['asfr']}|{NAMES['births']})"
_FEMALE_BIRTHS = f"(female|girls?){_BIRTHS}|{_BIRTHS}(females?|girls)"
_CHILD = "(child|newborn|baby|infant)"
_SEX_OF_CHILD = re.compile(rf"\bsex of (the )?{_CHILD}|\b{_CHILD}( s)? sex|\bfemale (live )?births")


def fertility(
    measure: Measure, others: Measures, per: int | None, srb: float | None, tfr: float | None = None
) -> tuple[Groups, float | None]:
    """Return the daughters per woman in each group, and the sex ratio at birth if that was needed.

    `per` is the unit of rates, and `tfr` the total of percentages, where the table gives none.
    Raises DataError for values that cannot be fertility, or whose unit is in doubt.
    """
    whole = whose_births(measure, others)
    measure = _fertile_ages(whole)
    if measure.role in ("births", "daughters"):
        totals = _from_counts(measure, others)
    elif _are_shares(measure, others, per, tfr):
        totals = _from_shares(measure, others, tfr)
    else:
        totals = _from_rates(measure, per)
    edges = measure.edges
    if measure.is_by_age_reached:
        # Those who reach x in a year are from x - 1 to x + 1 during it, and x on average.
        edges = [max(edge - Fraction(1, 2), Fraction(0)) for edge in edges]
        measure.note("took the ages as those reached during the year, so half a year younger")
    born = Groups(tuple(edges), tuple(totals))
    is_all = measure.role not in _OF_DAUGHTERS.values()
    if not 0.1 < born.total / (2 if is_all else 1) < 6:
        measure.note(
            f"fertility comes to {float(born.total):.3g} {'children' if is_all else 'daughters'} "
            "a woman, which is unusual; the rates should be for one woman and one year"
        )
    if not is_all:
        return born, None
    ratio = _sex_ratio(measure, others) if srb is None else srb
    return born.scaled(1 / (1 + exact(ratio))), ratio


def whose_births(measure: Measure, others: Measures) -> Measure:
    """Return births or rates marked as female in their true role: of daughters, or to women.

    Sons come at the same ages as daughters, and are about as many. Fathers are older than mothers.
    """
    series = measure.series
    if series.sex != FEMALES or series.role not in _OF_DAUGHTERS or series.chosen:
        return measure
    role, beside = _OF_DAUGHTERS[series.role], others.of_other_sexes(measure)
    size, age = _size_and_age(measure)
    male_size, male_age = _size_and_age(beside.get(MALES))
    whole, _ = _size_and_age(beside.get(BOTH) or beside.get(None))
    if whole and size:
        of_daughters = 1.7 < whole / size < 2.5 and (not male_size or abs(male_age - age) < 1)
    elif male_size and size:
        is_copy = male_size == size and series.sex_from == "rows"
        of_daughters = 0.8 < male_size / size < 1.3 and abs(male_age - age) < 1 and not is_copy
    else:
        by_name = matches(series.name, _FEMALE_BIRTHS)
        of_daughters = by_name or bool(_SEX_OF_CHILD.search(measure.context))
    name = series.rows.sheet.column_name(series.value)[:40]
    if series.sex_from != "name":
        name += " for females"
    if of_daughters:
        measure.note(
            f"took {name} to go by the sex of the child, and so to count daughters; "
            f"{measure.flag(series.role)} reads it as all births to women"
        )
    elif male_size or series.sex_from == "name":
        measure.note(
            f"took {name} to go by the sex of the parent, and so to count all births to women; "
            f"{measure.flag(role)} reads it as daughters"
        )
    return measure.as_role(role) if of_daughters else measure


def _size_and_age(measure: Measure | None) -> tuple[float, float]:
    """The sum of the values, and the mean of the first ages that they are at."""
    if measure is None or not (size := float(np.nansum(measure.values))):
        return 0, 0
    return size, float(np.nansum(measure.values * measure.ages.starts)) / size


def _fertile_ages(measure: Measure) -> Measure:
    starts, values = measure.ages.starts, measure.values
    for row in np.flatnonzero(np.isnan(values)):
        if 20 <= starts[row] < 40:
            raise measure.error("the value is missing; fill it in", row)
        if 15 <= starts[row] < 50:
            measure.note("took the empty cells of fertility as 0")
    if not np.nansum(values):
        raise measure.error("fertility is 0 at every age, so there is no growth rate; check it")
    fertile = np.flatnonzero(values > 0)
    if fertile[-1] - fertile[0] > MAX_AGES:
        raise measure.error(f"fertility is past the limit of {MAX_AGES} ages; group them")
    measure = measure.between(fertile[0], fertile[-1] + 1).filled()
    if measure.edges[0] == 0:
        measure.note("there are births in the age group from 0; check the column of fertility")
    return measure


def _totals(measure: Measure, rates: list[Fraction]) -> list[Fraction]:
    return [(b - a) * rate for (a, b), rate in zip(pairwise(measure.edges), rates, strict=True)]


def _from_counts(measure: Measure, others: Measures) -> list[Fraction]:
    women = at_risk(measure, others)
    if (nobody := ~(women > 0) & (measure.values > 0)).any():
        raise measure.error(
            f"there are no women for the {measure.role}; fill them in", nobody.argmax()
        )
    pairs = zip(measure.values, women, strict=True)
    rates = [exact(count) / exact(own) if count else Fraction(0) for count, own in pairs]
    if max(rates) > 1:
        raise measure.error(
            "there are more births than women; give both in the same unit", floats(rates).argmax()
        )
    return _totals(measure, rates)


def _from_rates(measure: Measure, per: int | None) -> list[Fraction]:
    unit = measure.per(per) or 1
    totals = _totals(measure, [exact(value) / unit for value in measure.values.tolist()])
    if (highest := measure.values.max()) > unit and per is None:
        # The advice is the unit that leaves a usual number of children.
        children = unit * sum(totals)
        fits = [n for n in (1000, 100, 100_000, 10_000) if 0.6 < children / n < 9 and highest < n]
        advice = "so check the column"
        if fits:
            advice = f"so the rates look to be per {_UNITS[fits[0]]}; if so, give "
            advice += f"--fertility-per {fits[0]}"
        raise measure.error(
            f"{highest:g} births a woman a year cannot be, {advice}", measure.values.argmax()
        )
    return totals


def _are_shares(measure: Measure, others: Measures, per: int | None, tfr: float | None) -> bool:
    """Whether the values are each group's share of total fertility, in percent or out of one."""
    if measure.role != "asfr" or per is not None:
        return measure.role == "pasfr"
    total = measure.values.sum()
    if abs(total - 1) < 0.002 and (tfr is not None or others.get("tfr")):
        # Rates that happen to sum to one give the total fertility that stands beside them.
        children = sum(_totals(measure, list(map(exact, measure.values.tolist()))))
        return abs(children / _total_fertility(measure, others, tfr) - 1) > 0.01
    return bool(abs(total - 100) < 0.3) and stated_unit(measure.label) in (None, 100)


def _from_shares(measure: Measure, others: Measures, tfr: float | None) -> list[Fraction]:
    shares = list(map(exact, measure.values.tolist()))
    total = sum(shares, Fraction(0))
    if min(abs(total - 1), abs(total / 100 - 1)) > 0.03:
        raise measure.error(f"the percentages of fertility sum to {float(total):g}; check them")
    children = _total_fertility(measure, others, tfr)
    measure.note(f"took {measure.label[:40]} as shares of a total fertility of {float(children):g}")
    return [children * share / total for share in shares]


def _total_fertility(measure: Measure, others: Measures, told: float | None) -> Fraction:
    if told is not None:
        return exact(told)
    if (given := others.get("tfr")) is None:
        raise measure.error(
            "these look to be percentages of total fertility; give that with --tfr, or in a "
            "column or a file called tfr"
        )
    children = _one_value(given, "total fertility")
    return exact(children) / (1000 if children > 100 else 1)


def _one_value(given: Measure, what: str) -> float:
    rows, column = given.series.rows, given.series.value
    values = rows.numbers(column, missing=0)
    if len(distinct := np.unique(values[values > 0])) != 1:
        raise rows.error(f"give one {what} for all ages", column=column)
    return float(distinct[0])


def checked_srb(ratio: float) -> float:
    """Return a sex ratio at birth. Raises DataError if it cannot be boys per girl."""
    if not SRB_BOUNDS[0] <= ratio <= SRB_BOUNDS[1]:
        raise DataError(f"a sex ratio at birth of {ratio:g} cannot be; give boys per girl, as 1.05")
    return ratio


def _sex_ratio(births: Measure, others: Measures) -> float:
    if (given := others.get("srb")) is None:
        births.note(
            f"took {births.label[:40]} as births of both sexes, with a sex ratio at birth of "
            f"{USUAL_SRB}; --srb gives another"
        )
        return USUAL_SRB
    ratio = _one_value(given, "sex ratio at birth")
    if 70 <= ratio <= 150:
        given.note("read the sex ratio at birth as boys per 100 girls")
        ratio = float(exact(ratio) / 100)
    try:
        return checked_srb(ratio)
    except DataError as error:
        raise given.series.rows.error(str(error), 0, given.series.value) from None
