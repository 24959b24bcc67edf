"""The tables and worked examples of section 2, on growth rates and shares."""

from collections.abc import Iterator
from itertools import pairwise

from derive.papers.rees1984 import totals
from derive.papers.rees1984.totals import ANNUAL_RATE, BY_DECADES, EXPONENTIAL_RATE, P10, PERCENT, P
from derive.tables import Bound, Cell, Grid, Table, rounded, total
from derive.terms import Operand, Term, lift, ln, number, substitute

CENSUSES = Grid("""
    Table 1            1971     1981  growth
    All India       548,160  683,782    24.7
    Andhra Pradesh   43,503   53,404    22.8
    Kerala           21,347   25,403    19.0
    Uttar Pradesh    88,341  110,858    25.5
    Rest of India   394,969  494,117    25.1
""")
COMPOUND = Grid("""
    Table 2  All India  Andhra Pradesh  Kerala  Uttar Pradesh  Rest of India
    rate          22.5            20.9    17.7           23.2           22.8
    1981       688,872          53,773  25,552        111,709        497,844
    1982       704,372          54,897  26,004        114,300        509,195
    1983       720,220          56,045  26,465        116,952        520,805
    1984       736,425          57,216  26,934        119,665        532,679
    1985       752,995          58,412  27,410        122,442        544,824
    1986       769,937          59,633  27,895        125,282        557,246
    1987       787,261          60,879  28,389        128,189        569,951
    1988       804,974          62,151  28,891        131,163        582,946
    1989       823,086          63,450  29,402        134,206        596,237
    1991       860,541          66,130  30,452        140,506        623,736
    1996       961,808          73,335  33,245        157,578        698,159
    2001     1,074,991          81,326  36,293        176,725        781,462
    2006     1,201,494          90,187  39,620        198,199        874,704
    2011     1,342,883         100,014  43,253        222,282        979,072
    2016     1,500,910         110,911  47,219        249,291      1,095,894
    2021     1,677,535         122,996  51,548        279,582      1,226,654
""")
DECADES = Grid("""
    Table 3         1961  1971       1981
    All India       21.6  24.8       24.7
    Andhra Pradesh  15.6  20.9       22.8
    Kerala          24.8  26.3  19.3>19.0
    Uttar Pradesh   16.7  19.8       25.5
    Rest of India   23.5  26.4       25.1
""")
SHARES = Grid("""
    Table 4           1951    1961    1971    1981  change   2021
    All India       100.00  100.00  100.00  100.00       -      -
    Andhra Pradesh    8.62    8.19    7.94    7.81   -0.13   7.30
    Kerala            3.75    3.85    3.89    3.72   -0.17   3.04
    Uttar Pradesh    17.51   16.79   16.12   16.21    0.09  16.57
    Rest of India    70.12   71.17   72.05   72.26    0.21  73.10
""")
INDIA, *PARTS = REGIONS = CENSUSES.rows
INTERCENSAL = rounded("years", "9.9167")


def _growth(region: str) -> Term:
    return substitute(PERCENT, {P: CENSUSES[region, "1971"], P10: CENSUSES[region, "1981"]})


def _by_decades(population: Operand, rate: str, decades: int) -> Term:
    return substitute(BY_DECADES, {P: population, totals.g: number(rate), totals.decades: decades})


def _factor(region: str) -> Term:
    """A year's growth, at Table 2's rate exactly as it is printed."""
    return 1 + COMPOUND.exact("rate", region) / 1000


def from_census(region: str, years: Term) -> Term:
    """Thousands, so long after 1 March 1981."""
    return CENSUSES.exact(region, "1981") * _factor(region) ** years


def _table_2() -> Iterator[Cell]:
    for region in REGIONS:
        ratio = CENSUSES[region, "1981"] / CENSUSES[region, "1971"]
        yield COMPOUND.cell("rate", region, 1000 * (ratio ** (1 / INTERCENSAL) - 1))
        yield COMPOUND.cell("1981", region, from_census(region, lift(4) / 12))
        for last, year in pairwise(COMPOUND.rows[1:]):
            grown = COMPOUND[last, region] * _factor(region)
            for skipped in range(int(last) + 1, int(year)):
                grown = (grown + rounded(f"rounding in {skipped}", "0")) * _factor(region)
            yield COMPOUND.cell(year, region, grown)


def _table_3() -> Iterator[Cell]:
    for region in REGIONS:
        yield DECADES.cell(region, "1981", _growth(region))
    for last, year in pairwise(SHARES.columns[:3]):
        parts = total(SHARES[part, last] / 100 * DECADES[part, year] for part in PARTS)
        yield DECADES.cell(INDIA, year, parts)
        for part in PARTS:
            factor = SHARES[part, year] / SHARES[part, last] * (100 + DECADES[INDIA, year])
            yield DECADES.cell(part, year, factor - 100)


def _table_4() -> Iterator[Cell]:
    t = SHARES
    for year in t.columns[:4]:
        yield t.cell(INDIA, year, total(t[part, year] for part in PARTS))
    for part in PARTS:
        for year in ("1971", "1981"):
            yield t.cell(part, year, 100 * CENSUSES[part, year] / CENSUSES[INDIA, year])
        yield t.cell(part, "change", t[part, "1981"] - t[part, "1971"])
        yield t.cell(part, "2021", t[part, "1981"] + 4 * t[part, "change"])


_india = {P: lift(548_160), P10: lift(683_782)}
_ratio = _india[P10] / _india[P]
_exponential = substitute(EXPONENTIAL_RATE, {**_india, totals.Pn: 683_782, totals.n: INTERCENSAL})

CLAIMS = (
    Table(
        "table1",
        "The censuses of 1971 and 1981, in thousands.",
        (
            *(CENSUSES.cell(region, "growth", _growth(region)) for region in REGIONS),
            *(
                CENSUSES.cell(INDIA, year, total(CENSUSES[part, year] for part in PARTS))
                for year in ("1971", "1981")
            ),
        ),
    ),
    Table(
        "s2.1/examples",
        "India's growth, and Uttar Pradesh by decades.",
        (
            Cell("growth", "24.7", _growth(INDIA)),
            Cell("P(2001)", "174,604", _by_decades(110_858, ".255", 2)),
            Cell("P(2021)", "275,006", _by_decades(110_858, ".255", 4)),
            Cell("times 1981", "2.00", Bound(upper=_by_decades(1, ".255", 4))),
        ),
        reading="'More than doubled' is held as 2.00.",
    ),
    Table(
        "s2.2/examples",
        "India's annual rate, over ten years and over the true interval.",
        (
            Cell("ten years", ".0223534", substitute(ANNUAL_RATE, _india)),
            Cell("interval", "9.9167", 10 - lift(1) / 12),
            Cell("true interval", ".0225433", _ratio ** (1 / INTERCENSAL) - 1),
            Cell("per 1000", "22.5", 1000 * (_ratio ** (1 / INTERCENSAL) - 1)),
        ),
        reading="'= 1' after the power is read as '- 1'.",
    ),
    Table(
        "s2.2/exponent",
        "The exponent is printed as 9.9167/9.9167.",
        (
            Cell(
                "numerator",
                "9.9167",
                INTERCENSAL * ln(1 + rounded("g", ".0225433")) / ln(_ratio),
                corrected="1",
            ),
        ),
        "scan",
    ),
    Table(
        "s2.3/example",
        "India's exponential rate is the 2.23% that Visaria and Visaria give.",
        (Cell("percent", "2.23", 100 * _exponential),),
        reading="The line with the result is missing from the transcription.",
    ),
    Table(
        "table2",
        "Compound growth, in thousands at mid-year.",
        tuple(_table_2()),
        reading="Each year comes from the one before, rounded, and at the rates as rounded. "
        "That puts India in 2021 0.17% too low. The "
        "heading 1971-71 is read as 1971-81.",
    ),
    Table(
        "table2/parts",
        "The parts exceed the whole in every year.",
        tuple(
            COMPOUND.cell(year, INDIA, Bound(upper=total(COMPOUND[year, part] for part in PARTS)))
            for year in COMPOUND.rows[1:]
        ),
    ),
    Table(
        "table3",
        "Growth in the decade to each census, against Tables 1 and 4.",
        tuple(_table_3()),
    ),
    Table("table4", "Shares of India, and their shift to 2021.", tuple(_table_4())),
    Table(
        "s2.4/example",
        "India in 2021, in millions, shared out.",
        (
            Cell(INDIA, "1,653", _by_decades(683_782, ".247", 4) / 1000),
            *(
                Cell(part, printed, rounded("India", "1,653") * SHARES[part, "2021"] / 100)
                for part, printed in zip(PARTS, ("121", "50", "274", "1209"), strict=True)
            ),
        ),
        reading="The total is by decades at 24.7%, and so is not Table 2's 1,678.",
    ),
)
