"""Life tables, fertility and schedule shapes, from users' columns."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad

from numeric.errors import DataError
from numeric.vital.groups import Groups, smooth
from verify.transitions import momentum, momentum_by, read_population

AGES = [0, 1, *range(5, 90, 5)]
MX = [0.01, 0.002, *(0.0006 + 3e-5 * math.exp(0.095 * (age + 2.5)) for age in AGES[2:-1]), 0.15]
ASFR = [0] * 4 + [0.04, 0.15, 0.18, 0.12, 0.06, 0.02, 0.004] + [0] * 8
BASE = {"age": AGES, "mx": MX, "asfr": ASFR}


def changed(values, **at):
    return [at.get(f"at{age}", value) for age, value in zip(AGES, values, strict=True)]


def life_table_columns():
    """lx, nLx and qx for rates that are constant within each group."""
    widths, rates = np.diff(AGES), np.array(MX)
    lx = np.exp(-np.append(0, np.cumsum(widths * rates[:-1])))
    deaths = lx - np.append(lx[1:], 0)
    return {"lx": lx, "nLx": deaths / rates, "qx": deaths / lx}


def test_a_high_death_rate_leaves_survivors():
    for rate in (0.6, 3):
        table = read_population(BASE | {"mx": changed(MX, at80=rate)}).life_table
        entering = float(table.closed.heights[-2])
        assert 0 < table.open_years / table.open_expectancy < entering * math.exp(-4 * rate)


def test_the_last_row_is_an_open_interval():
    for last in (85, "85+"):
        table = read_population(
            BASE | {"age": [*AGES[:-1], last], "mx": [*MX[:-1], 0.2]}
        ).life_table
        assert table.open_expectancy == pytest.approx(5)
    assert momentum(BASE | {"mx": [0.02] * len(AGES)}).e0 == pytest.approx(50, rel=1e-12)


@pytest.mark.parametrize("column", ["lx", "nLx", "qx"])
def test_every_column_of_a_life_table_gives_the_same_population(column):
    values, expected = life_table_columns()[column], momentum(BASE)
    result = momentum({"age": AGES, column: values, "asfr": ASFR})
    assert result.r == pytest.approx(expected.r, abs=1e-5)
    assert result.e0 == pytest.approx(expected.e0, abs=0.25)


@pytest.mark.parametrize("column", ["lx", "nLx"])
@pytest.mark.parametrize("ages", [slice(None), slice(4, 11)])
def test_the_radix_does_not_matter(column, ages):
    values = life_table_columns()[column]
    small, large = (
        momentum({"age": AGES[ages], column: values[ages] * radix, "asfr": ASFR[ages]})
        for radix in (1, 100_000)
    )
    assert small.r == pytest.approx(large.r, rel=1e-12)
    assert small.r == pytest.approx(momentum(BASE).r, abs=1e-5)


def test_lx_is_never_taken_for_nlx(tmp_path):
    columns = life_table_columns()
    lx, years = columns["lx"], columns["nLx"]

    def growth(**table):
        return momentum({"age": AGES, "asfr": ASFR, **table}).r

    assert growth(Lx=years) == growth(lx=lx, Lx=years) == growth(NLX=years) == growth(nLx=years)
    assert growth(Lx=lx) == growth(LX=lx) == growth(lx=lx) != growth(nLx=years)
    rows = "".join(f"{a},{b},{c},{d}\n" for a, b, c, d in zip(AGES, lx, years, ASFR, strict=True))
    (tmp_path / "capitals.csv").write_text("AGE,LX,LX,ASFR\n" + rows)
    assert momentum(tmp_path / "capitals.csv").r == growth(nLx=years)
    with pytest.raises(DataError, match="survivors or years lived"):
        growth(LX=years)
    with pytest.raises(DataError, match="survivors rise with age"):
        growth(lx=years)
    with pytest.raises(DataError, match="fits no radix"):
        momentum({"age": AGES[4:11], "nLx": lx[4:11], "asfr": ASFR[4:11]})


def test_a_unit_is_asked_for_or_taken_from_the_header():
    per_thousand, expected = [round(1000 * rate) for rate in ASFR], momentum(BASE).R0
    table = {"age": AGES, "mx": MX}
    with pytest.raises(DataError, match=r"row 7.*180 births.*per thousand.*--fertility-per 1000"):
        momentum(table | {"asfr": per_thousand})
    results = [
        momentum(table | {"asfr": per_thousand}, fertility_per=1000),
        momentum(table | {"ASFR (per 1,000 women)": per_thousand}),
        momentum(table | {"asfr_per_1000": per_thousand}),
        momentum(BASE | {"mx": 1000 * np.array(MX)}, mortality_per=1000),
        momentum({"age": AGES, "Death rate per 100,000": 1e5 * np.array(MX), "asfr": ASFR}),
    ]
    assert [result.R0 for result in results] == pytest.approx([expected] * 5, rel=1e-12)
    with pytest.raises(DataError, match="--mortality-per 1000"):
        momentum(BASE | {"mx": 1000 * np.array(MX)})


def test_a_life_of_centuries_is_noted():
    assert "check the unit of mx" in momentum(BASE, mortality_per=1000).notes[-1]


def test_figures_for_males_are_never_taken_for_females():
    higher = 2 * np.array(MX)
    assert momentum(BASE | {"mx (males)": higher}).e0 == momentum(BASE).e0
    with pytest.raises(DataError, match="no mortality for females"):
        momentum({"age": AGES, "mx (males)": higher, "asfr": ASFR})
    assert "both sexes" in momentum(BASE | {"Population (both sexes)": [9] * 19}).notes[0]


def test_no_population_drops_out_of_a_batch_for_its_sex():
    table = {name: column * 3 for name, column in BASE.items()}
    table |= {"country": np.repeat([*"ABC"], 19), "sex": np.repeat(["Female", "f", "Male"], 19)}
    batch = momentum_by(table, "country")
    assert [population.name for population in batch.populations] == ["A", "B"]
    assert "are for males" in batch.failures["C"]


def test_the_name_of_the_column_says_whether_sons_count():
    daughters = momentum({"age": AGES, "mx": MX, "maternity": ASFR})
    assert daughters.srb is None
    assert momentum({"age": AGES, "mx": MX, "ASFR (daughters only)": ASFR}).R0 == daughters.R0
    for result, ratio in [
        (momentum(BASE), 1.05),
        (momentum(BASE | {"srb": 1.1}), 1.1),
        (momentum(BASE | {"srb": 110}), 1.1),
        (momentum(BASE | {"srb": 1.1}, srb=1.02), 1.02),
    ]:
        assert result.srb == ratio
        assert pytest.approx(daughters.R0 / (1 + ratio)) == result.R0
    assert "1.05" in momentum(BASE).notes[0]


def test_counts_give_the_same_as_rates():
    women = 1000.0 * np.arange(40, 21, -1)
    counts = {"age": AGES, "women": women, "deaths": women * MX, "births": women * ASFR}
    result, expected = momentum(counts), momentum(BASE | {"population": women})
    assert result.observed_momentum == pytest.approx(expected.observed_momentum, rel=1e-12)


def test_zero_deaths_are_accepted_except_in_the_open_group():
    assert momentum(BASE | {"mx": changed(MX, at5=0, at20=0)}).R0 > momentum(BASE).R0
    with pytest.raises(DataError, match=r"row 19.*0 in the open age group"):
        momentum(BASE | {"mx": changed(MX, at85=0)})


def test_the_fertile_ages_alone_give_growth_and_births():
    whole = {"age": AGES, "nLx": life_table_columns()["nLx"], "asfr": ASFR}
    part = momentum({name: column[4:11] for name, column in whole.items()}, "linear:10")
    expected = momentum(whole, "linear:10")
    assert (part.R0, part.r, part.births_ratio) == (expected.R0, expected.r, expected.births_ratio)
    assert (part.e0, part.momentum, part.observed_momentum) == (None, None, None)
    assert [m.error for m in part.models] == [m.error for m in expected.models]


def test_separate_tables_may_have_different_age_groups():
    single = {"age": range(15, 50), "asfr": np.repeat(ASFR[4:11], 5)}
    result = momentum([{"age": AGES, "mx": MX}, single])
    assert result.momentum == pytest.approx(momentum(BASE).momentum, rel=1e-12)


def test_long_tables():
    rows = [
        (
            place,
            year,
            sex,
            name,
            age,
            value * (1 if (place, year, sex) == ("B", 2000, "Female") else 2),
        )
        for place in "AB"
        for year in (1990, 2000)
        for sex in ("Male", "Female")
        for name, values in (("Central death rate m(x,n)", MX), ("Fertility rates by age", ASFR))
        for age, value in zip(AGES, values, strict=True)
    ]
    names = ("Location", "Time", "Sex", "IndicatorName", "AgeGrpStart", "Value")
    table = dict(zip(names, zip(*rows, strict=True), strict=True))
    result = momentum(table, year=2000, where={"country": "B"})
    assert (result.name, result.momentum) == ("B", momentum(BASE).momentum)
    with pytest.raises(DataError, match="rows for 1990, 2000; choose one with --year"):
        momentum(table, where={"country": "B"})
    with pytest.raises(DataError, match="no row has '2001'; choose from 1990, 2000"):
        momentum(table, year=2001)


def test_a_title_says_what_the_female_column_holds(tmp_path):
    rows = "".join(f"2000 {age} {rate} 0.9 .\n" for age, rate in zip(AGES, MX, strict=True))
    path = tmp_path / "Mx_5x1.txt"
    path.write_text("Northland, Death rates (period 5x1)\n\nYear Age Female Male Total\n" + rows)
    assert momentum([path, {"age": AGES, "asfr": ASFR}]).r == momentum(BASE).r
    path.write_text("Northland, Life tables (period 5x1), Total\n\nYear Age mx px dx\n" + rows)
    assert "for both sexes" in momentum([path, {"age": AGES, "asfr": ASFR}]).notes[0]
    path.write_text("Northland, Life tables, Males\n\nYear Age mx qx ax\n" + rows)
    with pytest.raises(DataError, match="for males"):
        momentum([path, {"age": AGES, "asfr": ASFR}])


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"age": AGES, "mx": MX}, "there is no fertility"),
        ({"age": AGES, "asfr": ASFR}, "there is no mortality"),
        ({"age": AGES, "lx": life_table_columns()["lx"], "mx": ASFR}, "--column maternity=mx"),
        ({name: column[4:] for name, column in BASE.items()}, "survival to that age is unknown"),
        ([{"age": AGES[:8], "mx": MX[:8]}, {"age": AGES, "asfr": ASFR}], "extend the life table"),
        ([BASE, BASE], "also gives mx"),
        (BASE | {"asfr": [0] * 19}, "fertility is 0 at every age"),
        (BASE | {"asfr": changed(ASFR, at25=None)}, "row 7, column asfr: the value is missing"),
        (BASE | {"mx": changed(MX, at25=".")}, "row 7, column mx: the value is missing"),
        (BASE | {"population": changed([9] * 19, at25="")}, "row 7, column population"),
        (BASE | {"srb": 0.488}, "boys per girl"),
        ({"age": AGES, "mx": MX, "births": ASFR}, "add a population or exposure column"),
    ],
)
def test_what_cannot_be_used_is_refused(table, message):
    with pytest.raises(DataError, match=message):
        read_population(table)


@settings(max_examples=25, deadline=None, derandomize=True, database=None)
@given(
    st.lists(
        st.tuples(st.integers(1, 10), st.sampled_from([0, 1, 2, 30, 900])), min_size=1, max_size=8
    )
)
def test_a_smooth_curve_keeps_each_total_and_is_never_negative(groups):
    widths, totals = zip(*groups, strict=True)
    edges = 12 + np.cumsum([0, *widths])
    curve, scale = smooth(Groups.of(edges, totals)), max(totals) + 1
    assert curve(np.linspace(edges[0], edges[-1], 2001)).min() > -1e-14 * scale  # rounding
    for first, end, total in zip(edges, edges[1:], totals, strict=False):
        assert quad(curve, first, end)[0] == pytest.approx(total, abs=1e-12 * scale)
    for edge in edges[1:-1]:
        before, at, after = curve(edge + np.array([-1e-6, 0, 1e-6]))
        assert (after - at) / 1e-6 == pytest.approx((at - before) / 1e-6, abs=1e-3 * scale)


def test_a_smooth_curve_recovers_a_parabola():
    def area(x):
        return Fraction(-(x**3), 3) + 30 * x**2 - 675 * x  # under (x − 15)(45 − x)

    edges = [15, 18, 25, 30, 45]
    curve = smooth(Groups.of(edges, np.diff([area(x) for x in edges])))
    ages = np.linspace(15, 44, 30)
    assert curve(ages) == pytest.approx((ages - 15) * (45 - ages), abs=1e-8)
