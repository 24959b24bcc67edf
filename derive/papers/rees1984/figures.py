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
from derive.papers.rees1984.programs import (
    AGES,
    COMPONENTS,
    GROUPS,
    cohort_survival,
    components,
)
from derive.papers.rees1984.schedules import SEXES, SURVIVAL
from derive.tables import Cell, Grid, Table, missing, total
from derive.terms import Term, lift

_LAG = "the program moves each age group on with the survival rate of the group before it"
_POINTS = "Commas and gaps in the place of a decimal point are read as one."
_RESTORED = (
    "The model is run from the program's own first populations, and with the births of s4.1/births "
    "as corrected. A number that the scan has damaged is restored to what the program gives."
)
_DAMAGE = "What is left is damage to the scan."


def _cells(name: str, grid: Grid, formulas: Mapping[tuple[str, str], Term]) -> Iterator[Cell]:
    for place in grid.places():
        if place in formulas:
            cell = grid.cell(*place, formulas[place])
            yield replace(cell, name=f"{name}, {cell.name}")


def _restored(cell: Cell) -> Cell:
    """Without its scanning damage, which is no fault of the program's."""
    if cell.corrected is None:
        return cell
    return replace(cell, name=f"{cell.name} (restored)", printed=cell.corrected, corrected=None)


def _summary(
    region: str, grid: Grid, years: Mapping[int, Mapping[str, Term]], columns: tuple[str, ...]
) -> Iterator[Cell]:
    return _cells(region, grid, {(y, c): years[int(y)][c] for y in grid.rows for c in columns})


def _figure_3() -> Iterator[Cell]:
    for region, grid in FIGURE_3.items():
        yield from _summary(region, grid, components(region), grid.columns)
    for region in (INDIA, "Uttar Pradesh"):
        start = COMPONENTS.cell(
            region, "population", growth.from_census(region, -lift(3) / 12) / 1000
        )
        yield replace(start, name=f"{region}, at the start")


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
_first, _second = (cohort_survival(INDIA, program=True)[year] for year in (1981, 1986))

_ANDHRA = "Andhra Pradesh"
_LEGIBLE = (_ANDHRA, "Kerala", "Rest of India")
_INFERRED = (
    "The starting populations of India and Uttar Pradesh, and the death rate of Andhra Pradesh, "
    "are damaged in the listing. They are inferred from Figure 3."
)
_floored = cohort_survival("Kerala", program=True, floored=True)[2016]
_components_data = Table(
    "figure2",
    "The components program's populations for 1 January 1981, where they can be read.",
    tuple(
        COMPONENTS.cell(r, "population", growth.from_census(r, -lift(2) / 12) / 1000)
        for r in _LEGIBLE
    ),
    "derivation",
    fault="the starting populations are taken three months before the census, and not two",
    reading="They are read from the listing and from the headings of Figure 3.",
)
_by_table_6 = components(_ANDHRA, REGIONAL.exact(_ANDHRA, "CDR 77"))
_death_rate = Table(
    "figure2/death-rate",
    "The components projection of Andhra Pradesh, from the death rate of Table 6.",
    tuple(
        FIGURE_3[_ANDHRA].cell(year, "population", _by_table_6[int(year)]["population"])
        for year in ("1985", "1990", "2020")
    ),
    "derivation",
    fault="Andhra Pradesh is projected from a death rate of 14.9, where Table 6 has 14.0",
    reading="The listing's own rate cannot be read. These are the undamaged populations of "
    "Figure 3, which 14.9 reproduces.",
)
_data = Table(
    "figure4",
    "The cohort program's data.",
    tuple(_listed_data()),
    "derivation",
    fault="the program's data has two survival rates mistyped, and a total of women that is wrong",
    reading="The age groups are judged by the first populations of Figure 6. The listing's other "
    "numbers agree with Tables 7 and 8 and section 4.3, which the text cites as Tables 8 and 9.",
)

CLAIMS = (
    missing("figure1", "A graph of Table 5.", "graph"),
    _components_data,
    _death_rate,
    Table(
        "figure2/program",
        "The same populations are those of 1 December 1980.",
        tuple(
            COMPONENTS.cell(region, "population", growth.from_census(region, -lift(3) / 12) / 1000)
            for region in _LEGIBLE
        ),
    ),
    Table(
        "figure3",
        f"The components projection, from the program's data. {_DAMAGE}",
        tuple(_figure_3()),
        "scan",
        reading=f"{_INFERRED} {_POINTS}",
        rests_on=(_components_data, _death_rate),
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
    _lagged := Table(
        "figure6",
        "India's cohort projection in detail, against the model of section 4.1.",
        (*_products(), *_details(FIGURE_6, INDIA, program=False)),
        "derivation",
        rests_on=(_data,),
        fault=_LAG,
        reading=_RESTORED,
    ),
    Table(
        "figure6/program",
        f"India's cohort projection in detail, against the program. {_DAMAGE}",
        (
            *_details(FIGURE_6, INDIA, program=True),
            *_headings(INDIA, {1981: ("51.0", "52.0", "4.540"), 1991: ("50.8", "54.0", "3.340")}),
        ),
        "scan",
        reading=f"The page for 1986 is missing from the transcription. {_POINTS}",
    ),
    Table(
        "figure7",
        "Kerala's cohort projection in detail, against the model of section 4.1.",
        tuple(_details(FIGURE_7, "Kerala", program=False)),
        "derivation",
        rests_on=(_data,),
        fault=_LAG,
        repeats=_lagged,
        reading=_RESTORED,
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
        reading=_POINTS,
    ),
    Table(
        "figure8",
        "The cohort projections, against the model of section 4.1. With its births equation "
        "corrected too, the model gives India 62 million more in 2020. With that equation as "
        "printed, the two faults nearly cancel, and the gap is 3.4 million.",
        tuple(_figure_8(program=False)),
        "derivation",
        reading=_RESTORED,
        rests_on=(_data,),
        fault=_LAG,
        repeats=_lagged,
    ),
    Table(
        "figure8/program",
        f"The cohort projections, against the program. {_DAMAGE}",
        tuple(_figure_8(program=True)),
        "scan",
        reading=_POINTS,
    ),
    Table(
        "figure8/fertility",
        "Kerala's last rates in Figure 8, if no fertility rate can be below zero.",
        tuple(FIGURE_8["Kerala"].cell("2020", c, _floored.summary[c]) for c in ("CBR", "NIR")),
        "derivation",
        fault="Kerala's fertility is extrapolated below zero at ages 40 to 49",
        reading="The rates by age are not printed, but these two need them. The text "
        "itself warns that Kerala's fertility becomes unrealistically low.",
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
        fault="the yearly decline in total fertility is given as 0.6, for 0.06",
    ),
)
