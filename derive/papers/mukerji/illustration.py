"""Sections 3 to 6: India's states and age groups, and Kerala's districts, in 1981.

A cell is recomputed from the printed cells that it is made of, so a slip is found where it occurs.
"""

from collections.abc import Iterator
from itertools import pairwise

from derive.papers.mukerji import method
from derive.papers.mukerji.method import ESTIMATOR, PACE, SPREAD, VARIANCE
from derive.tables import Bound, Cell, Grid, Table, rounded, total
from derive.terms import Term, apply, lift, number, substitute

INDIA = Grid("""
    India          1951         1961                     1971          1981
    Pop.    361,088,091  439,234,771              548,159,652   615,184,692>685,184,692
    Cum               -  800,321,862>800,322,862  1348,482,514  2033,667,206
    Rs                -     2.216420                 1.684923      1.508115
    Est Rs            -          2.0                 1.548822      1.406501
    Ls                -      .216420                  .136101       .101614
    Cum Ls            -            -                  .352521       .454135
    rs                -            -                 1.628874      1.288249
    est rs            -            -                        -      1.386079
""")
ANDHRA = Grid("""
    Andhra           1951        1961         1971      1981
    Pop.       31,115,259  35,983,447   43,502,708         -
    Cum                 -  67,098,706  110,601,414         -
    R1                  -    2.156457     1.648339         -
    Est R1              -         2.0     1.536276         -
    L1                  -     .156457      .112063         -
    1-X                 -     .086171      .083840         -
    (1-X) L1            -     .013482      .009395         -
    Cum I               -           -      .022877         -
    r1                  -           -     1.696886         -
    est r1              -           -            -  1.410685
    Cum II              -     .202938      .329644         -
    r2                  -           -     1.624358         -
    est r2              -           -            -  1.384372
""")
ESTIMATE = Grid("""
    estimate              1981
    est r1                1.410682>1.410685
    est r2                1.384372
    est rs                1.386079
    S                     .022899
    x                     .935104
    r1                    1.311119
    (1-X) L1              .007117
    addition              9,597.805>9,597,805
    population            53,100,513
    % error               -0.84
    deviation             2988
    N                     137,025,040
    Cum I in note c       .22877>.022877
    Ls in note d          101614>.101614
""")
STATES = Grid("""
    state              population  % error  deviation
    Andhra Pradesh     53,100,513    -0.84       2988
    Assam              19,776,554    -0.60       2156
    Bihar              68,667,502    -1.78       3348
    Gujarat            34,320,811     0.69       2683
    Haryana            13,072,718     1.16       1723
    Himachal Pradesh    4,285,915     0.12        906
    Jammu & Kashmir     6,064,244     1.28       1197
    Karnataka          36,462,671    -1.81       2606
    Kerala             26,893,971     5.66       2307
    Madhya Pradesh     53,425,276     2.39       3280
    Maharashtra        64,135,175     2.15       3514
    Manipur             1,443,139     1.56        608
    Meghalaya           1,319,607    -1.21        554
    Nagaland              774,855    -0.01        508
    Orissa             27,540,981     4.44       2317
    Punjab             16,527,119    -1.56       1706
    Rajasthan          32,781,655    -4.32       2580
    Sikkim                271,898   -14.06        249
    Tamil Nadu         51,037,335     5.43       3022
    Tripura             2,023,471    -1.44        682
    Uttar Pradesh     106,672,775    -3.78       3985
    West Bengal        55,619,731     1.90       3221
    Others              8,967,476    -8.70       1605
    India             685,184,692      0.0          -
""")
AGES = Grid("""
    age      first  adjusted     addition   population  % error
    0-4    .010969   .008743   11,789,812   91,349,328     5.84
    5-9    .014899   .011876   16,014,618   98,022,090     1.64
    10-14  .014748   .011755   15,851,451   84,619,285    -4.15
    15-19  .015202   .012117   16,339,603   63,807,835    -3.27
    20-24  .012748   .010161   13,701,965   56,803,319    -3.79
    25-29  .008799   .007014    9,458,280   50,278,730    -3.87
    30-34  .007990   .006369    8,588,506   44,776,923     2.36
    35-39  .007567   .006032    8,134,066   41,032,369     2.44
    40-44  .006708   .005347    7,210,354   35,498,338     0.67
    45-49  .006099   .004861    6,554,990   29,439,773    -2.24
    50-54  .005244   .004180    5,636,671   26,167,595    -0.12
    55-59  .004242   .003381    4,559,231   17,387,620     2.48
    60+    .012267   .009778   13,185,494   46,001,490     3.37
    all    .127482   .101614  137,025,041  685,184,694     0.00
""")
DISTRICTS = Grid("""
    district     addition  population  % error
    Cannanore     521,980   2,757,809    -1.63
    Wayned        127,428     541,278    -2.30
    Kozhikode     400,145   2,221,879    -1.04
    Malapporam    483,355   2,344,712    -2.41
    Palghat       311,112   2,016,459    -1.37
    Trichur       429,473   2,558,270    -4.87>4.87
    Ernakulum     451,654   2,615,328    -3.16>3.16
    Idduki        119,952     885,560    -8.86
    Kottayam      202,477   1,741,507     2.60
    Alleppey      273,758   2,399,480     2.10
    Quilon        377,008   2,789,828    -0.85
    Trivandrum    384,658   2,583,294    -0.49
    all         4,088,030  25,455,404     0.00
""")

Ls, N = INDIA["Ls", "1981"], ESTIMATE["N", "1981"]
KERALA_GROWTH = lift(4_106_305)


def ratio_cells(grid: Grid, years: tuple[str, ...], names: tuple[str, str, str]) -> Iterator[Cell]:
    """The rows of cumulated counts, and of R, Est R and L, which `names` label."""
    ratio, unchanged, lead = names
    for last, year in pairwise(years):
        if ("Cum", year) in grid:
            before = grid["Cum", last] if ("Cum", last) in grid else grid["Pop.", last]
            yield grid.cell("Cum", year, before + grid["Pop.", year])
            yield grid.cell(ratio, year, grid["Cum", year] / before)
        if (unchanged, year) in grid:
            earlier = 1 / grid[ratio, last] if (ratio, last) in grid else lift(0)
            yield grid.cell(unchanged, year, 2 - earlier)
        if (lead, year) in grid:
            # The first Est R is two exactly.
            second = grid[unchanged, year] if (ratio, last) in grid else lift(2)
            yield grid.cell(lead, year, grid[ratio, year] - second)


def _table_1() -> Iterator[Cell]:
    t = INDIA
    yield t.cell("Pop.", "1981", t["Cum", "1981"] - t["Cum", "1971"])
    yield from ratio_cells(t, t.columns, ("Rs", "Est Rs", "Ls"))
    for year, before in (("1971", t["Ls", "1961"]), ("1981", t["Cum Ls", "1971"])):
        yield t.cell("Cum Ls", year, before + t["Ls", year])
        yield t.cell("rs", year, t["Cum Ls", year] / before)
    yield t.cell("est rs", "1981", 2 - 1 / t["rs", "1971"])


def _table_2() -> Iterator[Cell]:
    t = ANDHRA
    yield from ratio_cells(t, t.columns, ("R1", "Est R1", "L1"))
    for year, before in (("1961", ("Pop.", "1951")), ("1971", ("Cum", "1961"))):
        yield t.cell("1-X", year, t[before] / INDIA[before])
        yield t.cell("(1-X) L1", year, t["1-X", year] * t["L1", year])
    yield t.cell("Cum I", "1971", t["(1-X) L1", "1961"] + t["(1-X) L1", "1971"])
    yield t.cell("r1", "1971", t["Cum I", "1971"] / t["(1-X) L1", "1961"])
    yield t.cell("Cum II", "1961", INDIA["Ls", "1961"] - t["(1-X) L1", "1961"])
    yield t.cell("Cum II", "1971", INDIA["Cum Ls", "1971"] - t["Cum I", "1971"])
    yield t.cell("r2", "1971", t["Cum II", "1971"] / t["Cum II", "1961"])
    for ratio in ("r1", "r2"):
        yield t.cell(f"est {ratio}", "1981", 2 - 1 / t[ratio, "1971"])


def _deviation(addition: Term) -> Term:
    variance = substitute(VARIANCE, {(1 - method.X) * method.L1 / method.Ls: addition / N})
    return substitute(variance, {method.N: N}) ** number("0.5")


def _table_3() -> Iterator[Cell]:
    own = {row: ESTIMATE[row, "1981"] for row in ESTIMATE.rows}
    values = {
        method.er1: own["est r1"],
        method.er2: own["est r2"],
        method.ers: own["est rs"],
        method.S: own["S"],
        method.x: own["x"],
        method.r1: own["r1"],
        method.rs: INDIA["rs", "1981"],
        method.cumulated: ANDHRA["Cum I", "1971"],
    }
    formulas: dict[str, Term | str] = {
        "est r1": ANDHRA["est r1", "1981"],
        "est r2": ANDHRA["est r2", "1981"],
        "est rs": INDIA["est rs", "1981"],
        "S": substitute(SPREAD, values),
        "x": ANDHRA["Cum II", "1971"] / INDIA["Cum Ls", "1971"],
        "r1": substitute(ESTIMATOR, values),
        "(1-X) L1": substitute(PACE, values),
        "addition": own["(1-X) L1"] / Ls * N,
        "population": ANDHRA["Pop.", "1971"] + own["addition"],
        "% error": STATES["Andhra Pradesh", "% error"],
        "deviation": _deviation(own["addition"]),
        "N": INDIA["Pop.", "1981"] - INDIA["Pop.", "1971"],
        "Cum I in note c": ANDHRA["Cum I", "1971"],
        "Ls in note d": Ls,
    }
    return (ESTIMATE.cell(row, "1981", formula) for row, formula in formulas.items())


def _enumerated(grid: Grid, row: str) -> Term:
    return grid[row, "population"] / (1 + grid[row, "% error"] / 100)


def _error(estimate: Term, enumerated: Term) -> Term:
    return (estimate - enumerated) * 100 / enumerated


def _filled(grid: Grid, known: dict[tuple[str, str], Term], reason: str) -> tuple[Cell, ...]:
    """Every cell of a grid, with `reason` for those whose formula is not known."""
    return tuple(grid.cell(*place, known.get(place, reason)) for place in grid.places())


def _pace_rounding(count: int, cumulated: Term) -> Term:
    """What `count` values of (1 − X) L1, each rounded to six places, may add to a sum of people."""
    return count * rounded("rounding of (1-X) L1", "0.000000") * cumulated


kerala_1981 = _enumerated(STATES, "Kerala")


def _table_4() -> tuple[Cell, ...]:
    t, kerala_1971 = STATES, kerala_1981 - KERALA_GROWTH
    known = {
        ("Andhra Pradesh", "population"): ESTIMATE["population", "1981"],
        ("Andhra Pradesh", "deviation"): _deviation(ESTIMATE["addition", "1981"]),
        ("Kerala", "deviation"): _deviation(t["Kerala", "population"] - kerala_1971),
        ("India", "population"): INDIA["Pop.", "1981"],
        ("India", "% error"): _error(t["India", "population"], INDIA["Pop.", "1981"]),
    }
    return _filled(t, known, "the states' census counts are not printed")


def _table_4_sums() -> Iterator[Cell]:
    t, states = STATES, STATES.rows[:-1]
    estimates = total(t[state, "population"] for state in states)
    slack = _pace_rounding(len(states), INDIA["Cum", "1971"])
    yield Cell("estimates", "685,184,692", estimates + slack)
    yield Cell("estimates less errors", "685,184,692", total(_enumerated(t, s) for s in states))
    roots = ((1 - 4 * t[state, "deviation"] ** 2 / N) ** number("0.5") for state in states)
    yield Cell(
        "additions behind the deviations", "137,025,040", total(N * (1 - r) / 2 for r in roots)
    )


def _table_5() -> tuple[Cell, ...]:
    t, ages = AGES, AGES.rows[:-1]
    in_1971 = [t[age, "population"] - t[age, "addition"] for age in ages]
    # Each first estimate is the difference of two rounded numbers.
    subtracted = rounded("rounding of the number subtracted", "0.000000")
    cohorts = [*in_1971[:-3], total(in_1971[-3:])]
    known: dict[tuple[str, str], Term] = {
        (age, "first"): Ls * cohort / INDIA["Pop.", "1971"] + subtracted
        for age, cohort in zip(ages[2:], cohorts, strict=True)
    }
    for age in ages:
        known[age, "adjusted"] = t[age, "first"] * Ls / t["all", "first"]
        known[age, "addition"] = N * t[age, "adjusted"] / Ls
    known |= {("all", column): total(t[age, column] for age in ages) for column in t.columns}
    known["all", "% error"] = _error(t["all", "population"], total(_enumerated(t, a) for a in ages))
    return _filled(t, known, "the census counts by age are not printed")


def _table_6() -> tuple[Cell, ...]:
    t, districts = DISTRICTS, DISTRICTS.rows[:-1]
    known = {
        ("Wayned", "% error"): _error(t["Wayned", "population"], lift(554_026)),
        ("Idduki", "% error"): _error(t["Idduki", "population"], lift(971_636)),
        # Three censuses come to less than three times the fourth.
        ("all", "addition"): KERALA_GROWTH + _pace_rounding(len(districts), 3 * kerala_1981),
        ("all", "% error"): _error(t["all", "population"], kerala_1981),
        ("all", "population"): total(t[district, "population"] for district in districts),
    }
    for district in ("Trichur", "Ernakulum"):
        others = total(_enumerated(t, other) for other in districts if other != district)
        known[district, "% error"] = _error(t[district, "population"], kerala_1981 - others)
    additions = total(t[district, "addition"] for district in districts)
    return (
        *_filled(t, known, "the districts' census counts are not printed"),
        Cell("the column of additions, summed", "4,088,030", additions, cause="scan"),
    )


def _five_percent(grid: Grid, rows: tuple[str, ...], beyond: tuple[str, ...]) -> Iterator[Cell]:
    """That the errors of `beyond` are more than 5%, and those of the other rows are not."""
    for row in rows:
        size = apply("abs", grid[row, "% error"])
        yield Cell(row, "5.00", Bound(upper=size) if row in beyond else Bound(lower=size))


CLAIMS = (
    Table("table1", "The parameters for all India.", tuple(_table_1()), "scan"),
    Table(
        "table2",
        "The parameters for Andhra Pradesh.",
        tuple(_table_2()),
        reading="The minus sign of note c is read as a division sign, which its cell needs.",
    ),
    Table(
        "table3",
        "The estimate for Andhra Pradesh.",
        tuple(_table_3()),
        "scan",
        reading="X and R1 are read as x and r1. The row for (1 - X) L1 / Ls has lost its value, "
        "and holds that of the next: the addition, which is N times as much.",
    ),
    Table("table4", "The estimates for the states.", _table_4()),
    Table(
        "table4/sums",
        "Each column of Table 4 accounts for all India. The estimates are 700 people over, which "
        "the rounding of (1 - X) L1 allows.",
        tuple(_table_4_sums()),
    ),
    Table(
        "s4/errors",
        "Three states are out by more than 5%, and the sizes quoted for two others.",
        (
            *_five_percent(STATES, STATES.rows[:22], ("Kerala", "Tamil Nadu", "Sikkim")),
            Cell("Nagaland, thousands", "775", _enumerated(STATES, "Nagaland") / 1000),
            Cell("Uttar Pradesh", "110,000,000", Bound(upper=_enumerated(STATES, "Uttar Pradesh"))),
        ),
    ),
    Table(
        "table5",
        "The estimates by age, with the pro-rata step.",
        _table_5(),
        reading="The counts of 1971 are taken as column 4 less column 3.",
    ),
    Table(
        "s5/errors",
        "Only the youngest group is out by more than 5%, and the sizes quoted for two groups.",
        (
            *_five_percent(AGES, AGES.rows[:-1], ("0-4",)),
            Cell("50-54, millions", "26.2", AGES["50-54", "population"] / 10**6),
            Cell("0-4, millions", "91.3", AGES["0-4", "population"] / 10**6),
        ),
    ),
    Table(
        "table6",
        "The estimates for Kerala's districts.",
        _table_6(),
        reading="Kerala's count in 1981 comes from Table 4. No other change of one or two signs "
        "gives it. Which additions are at fault cannot be told from the text.",
        fault="the additions fall 18,275 short of N, which the rounding that the footnote "
        "blames cannot explain, and two errors have the wrong sign",
    ),
    Table(
        "s6/sizes",
        "Ten districts had more than 1.5 million people in 1971.",
        tuple(
            Cell(
                row,
                "1,500,000",
                Bound(upper=DISTRICTS[row, "population"] - DISTRICTS[row, "addition"]),
            )
            for row in DISTRICTS.rows[:-1]
            if row not in ("Wayned", "Idduki")
        ),
    ),
)
