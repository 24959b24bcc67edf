"""The figures: the two programs' data, and their results.

A figure of cohort results is judged twice. Against the model of the text, it shows what the
program does differently. Against the program, under the suffix /program, only damage is left.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from derive.papers.rees1984 import growth, programs
from derive.papers.rees1984.crude_rates import REGIONAL
from derive.papers.rees1984.growth import COMPOUND, INDIA, PARTS, REGIONS
from derive.papers.rees1984.printouts import FIGURE_3, FIGURE_6, FIGURE_7, FIGURE_8
from derive.papers.rees1984.programs import AGES, COMPONENTS, GROUPS, cohort_survival, components
from derive.papers.rees1984.schedules import FERTILITY, SEXES, SURVIVAL
from derive.tables import Bound, Cell, Grid, Table, missing, total
from derive.terms import Term, lift

_LAG = (
    "The program moves each age group on with the survival rate of the group before it, and two "
    "male rates in its data differ from Table 7."
)
_DAMAGE = "What is left is damage to the scan."


def _cells(name: str, grid: Grid, formulas: Mapping[tuple[str, str], Term]) -> Iterator[Cell]:
    for place in grid.places():
        if place in formulas:
            cell = grid.cell(*place, formulas[place])
            yield replace(cell, name=f"{name}, {cell.name}")


def _restored(cell: Cell) -> Cell:
    """Without its scanning damage, which is no fault of the program's."""
    return replace(cell, printed=cell.corrected or cell.printed, corrected=None)


def _summary(
    region: str, grid: Grid, years: Mapping[int, Mapping[str, Term]], columns: tuple[str, ...]
) -> Iterator[Cell]:
    return _cells(region, grid, {(y, c): years[int(y)][c] for y in grid.rows for c in columns})


def _figure_3() -> Iterator[Cell]:
    for region, grid in FIGURE_3.items():
        yield from _summary(region, grid, components(region), grid.columns)
    for region, printed in ((INDIA, "629.989"), ("Uttar Pradesh", "119.224")):
        yield Cell(f"{region}, at the start", printed, COMPONENTS.exact(region, "population"))


def _figure_8(*, program: bool) -> Iterator[Cell]:
    for region, grid in FIGURE_8.items():
        periods = cohort_survival(region, program=program)
        years = {first + 4: period.summary for first, period in periods.items()}
        if program:
            yield from _summary(region, grid, years, grid.columns)
        else:
            yield from map(_restored, _summary(region, grid, years, ("population",)))


def _details(
    figure: Mapping[tuple[int, str], Grid], region: str, *, program: bool
) -> Iterator[Cell]:
    """Against the model, only the totals: the last digits of single groups would say no more."""
    for (year, sex), grid in figure.items():
        table = cohort_survival(region, program=program)[year].tables[sex]
        wanted = table if program else {("total", "survivors"): table["total", "survivors"]}
        cells = _cells(f"{sex} from {year}", grid, wanted)
        yield from cells if program else map(_restored, cells)


def _headings(region: str, printed: Mapping[int, tuple[str, str, str]]) -> Iterator[Cell]:
    for year, (females, males, fertility) in printed.items():
        period = cohort_survival(region, program=True)[year]
        yield Cell(f"females from {year}, e0", females, period.expectancy["females"])
        yield Cell(f"males from {year}, e0", males, period.expectancy["males"])
        yield Cell(f"females from {year}, TFR", fertility, period.fertility)


def _products() -> Iterator[Cell]:
    """Survivors against the two numbers beside them, in three rows that are undamaged."""
    grid = FIGURE_6[1981, "females"]
    rows = ("15-19", "20-24", "25-29")
    products = {(age, "survivors"): grid[age, "initial"] * grid[age, "rate"] for age in rows}
    return _cells("females from 1981", grid, products)


def _listed_data() -> Iterator[Cell]:
    for place, printed in programs.MISTYPED.items():
        yield Cell(", ".join(place), printed, SURVIVAL.exact(*place))
    for place, printed in programs.DAMAGED.items():
        yield Cell(", ".join(place), printed, SURVIVAL.exact(*place), cause="scan")
    for sex in SEXES:
        yield AGES.cell("total", sex, total(AGES[age, sex] for age in GROUPS))
        scale = AGES.exact("total", sex) / programs.starting_total(INDIA, sex)
        for age in GROUPS:
            yield AGES.cell(age, sex, scale * FIGURE_6[1981, sex][age, "initial"], "scan")
    listed = programs.REGIONAL_DATA
    for column in ("1971", *SEXES):
        yield listed.cell(INDIA, column, total(listed[part, column] for part in PARTS))
    for part in PARTS:
        ratio = REGIONAL[part, "CBR 77"] / REGIONAL[INDIA, "CBR 77"]
        yield listed.cell(part, "fertility", ratio, "scan")


def _in_2021(region: str) -> tuple[Term, Term]:
    return components(region)[2020]["population"], COMPOUND["2021", region] / 1000


_COMPARED = dict(
    zip(
        REGIONS,
        (("1,373", "1,678"), ("106", "123"), ("42", "52"), ("245", "280"), ("961", "1,227")),
        strict=True,
    )
)
_kerala_2016 = cohort_survival("Kerala", program=True)[2016].tables["females"]
_first, _second = (cohort_survival(INDIA, program=True)[year] for year in (1981, 1986))

_components_data = Table(
    "figure2",
    "The components program's data. Its populations for 1 January 1981 are three months "
    "before the census of 1 March, not two, and its death rate for Andhra Pradesh is not "
    "Table 6's.",
    (
        *(
            COMPONENTS.cell(r, "population", growth.from_census(r, -lift(2) / 12) / 1000)
            for r in REGIONS
        ),
        *(
            COMPONENTS.cell(region, rate, REGIONAL.exact(region, f"{rate} 77"))
            for region in REGIONS
            for rate in ("CBR", "CDR")
        ),
    ),
    "derivation",
    reading="The listing's data can hardly be read. These are the numbers that give Figure 3, "
    "and they agree with what is legible of its headings.",
)
_data = Table(
    "figure4",
    "The cohort program's data. Two male survival rates have digits transposed, and the women's "
    "total is 0.18 million more than their age groups, so every region starts 0.06% short.",
    tuple(_listed_data()),
    "derivation",
    reading="The age groups are judged by the first populations of Figure 6. The listing's other "
    "numbers agree with Tables 7 and 8 and section 4.3, which the text cites as Tables 8 and 9.",
)

CLAIMS = (
    missing("figure1", "A graph of Table 5.", "graph"),
    _components_data,
    Table(
        "figure2/program",
        "The same populations are those of 1 December 1980.",
        tuple(
            COMPONENTS.cell(region, "population", growth.from_census(region, -lift(3) / 12) / 1000)
            for region in REGIONS
        ),
    ),
    Table(
        "figure3",
        f"The components projection, from the program's data. {_DAMAGE}",
        tuple(_figure_3()),
        "scan",
        rests_on=(_components_data,),
    ),
    Table(
        "s3.4/comparison",
        "The populations of 2021 that the text quotes from Figure 3 and Table 2, in millions.",
        tuple(
            Cell(f"{region}, {model}", printed, formula)
            for region, pair in _COMPARED.items()
            for model, printed, formula in zip(
                ("components", "compound"), pair, _in_2021(region), strict=True
            )
        ),
    ),
    _data,
    Table(
        "figure6",
        f"India's cohort projection in detail, against the model of section 4.1. {_LAG} So the "
        "survivors are not the product of the two columns beside them.",
        (*_products(), *_details(FIGURE_6, INDIA, program=False)),
        "derivation",
        rests_on=(_data,),
    ),
    Table(
        "figure6/program",
        f"India's cohort projection in detail, against the program. {_DAMAGE}",
        (
            *_details(FIGURE_6, INDIA, program=True),
            *_headings(INDIA, {1981: ("51.0", "52.0", "4.540"), 1991: ("50.8", "54.0", "3.340")}),
        ),
        "scan",
        reading="The page for 1986 is missing from the transcription.",
    ),
    Table(
        "figure7",
        f"Kerala's cohort projection in detail, against the model of section 4.1. {_LAG}",
        tuple(_details(FIGURE_7, "Kerala", program=False)),
        "derivation",
        rests_on=(_data,),
    ),
    Table(
        "figure7/program",
        f"Kerala's cohort projection in detail, against the program. {_DAMAGE}",
        (
            *_details(FIGURE_7, "Kerala", program=True),
            *_headings(
                "Kerala", {1981: ("62.2", "60.8", "3.587"), 1986: ("63.2", "61.8", "3.282")}
            ),
        ),
        "scan",
    ),
    Table(
        "figure8",
        f"The cohort projections, against the model of section 4.1. {_LAG} The model gives India "
        "62 million more in 2020.",
        tuple(_figure_8(program=False)),
        "derivation",
        reading="The model is run from the program's own first populations, and with the births "
        "of s4.1/births as corrected. Damaged digits are restored as in figure8/program.",
        rests_on=(_data,),
    ),
    Table(
        "figure8/program",
        f"The cohort projections, against the program. {_DAMAGE}",
        tuple(_figure_8(program=True)),
        "scan",
    ),
    Table(
        "figure8/fertility",
        "No fertility rate can be below zero. Kerala's total fertility in 2016 is below both "
        "schedules, and the program carries the line on to negative births.",
        tuple(
            Cell(f"least rate at {age}", "0.0", Bound(upper=_kerala_2016[age, "fertility"]))
            for age in FERTILITY.rows[:-1]
        ),
        "derivation",
        reading="These rates are not printed, but Kerala's last row in Figure 8 needs them.",
    ),
    Table(
        "s4.5/scenario",
        "The yearly changes that the text quotes for the cohort projections.",
        (
            Cell(
                "life expectancy",
                ".2",
                (_second.expectancy["males"] - _first.expectancy["males"]) / 5,
            ),
            Cell(
                "total fertility",
                "0.6",
                (_first.fertility - _second.fertility) / 5,
                corrected="0.06",
            ),
        ),
    ),
)
