"""Notes that say what was read: which rows, columns, sex and unit, and how the table was closed."""

from __future__ import annotations

from numeric.tables.choosing import Measures
from numeric.tables.fertility import whose_births
from numeric.tables.measures import Measure
from numeric.vital.groups import Groups
from numeric.vital.lifetables import LifeTable


def explain(what: str, measure: Measure, more: str = "") -> None:
    """Add a note that says which rows, column, sex and ages gave a measure, and then `more`."""
    series, table, ages = measure.series, measure.table, measure.ages
    numbers = [table.row_number(row) for row in range(len(table))]
    first, last = min(numbers), max(numbers)
    ends = [table.sheet.column_name(series.value, table.kept[row])[:60] for row in (0, -1)]
    parts = [
        f"{what} is {series.role}",
        f"from the column {ends[0]}"
        if ends[0] == ends[1]
        else f"from the columns {' to '.join(ends)}",
        f"row {first}" if first == last else f"rows {first} to {last}",
        f"{len(table)} age groups from {ages.starts[0]:g} to {ages.starts[-1]:g}" + "+" * ages.open,
    ]
    for role in ("country", "year", "indicator"):
        for column in table.candidates(role)[:1] if role in table.sheet.known else ():
            parts.append(f"where {table.header[column]} is {table.take([0]).texts(column)[0][:60]}")
    parts.append(
        f"for {series.sex}, by the {series.sex_from}" if series.sex else "with no sex given"
    )
    measure.note(", ".join(parts) + f"; {more}" * bool(more))


def explain_mortality(
    measure: Measure, others: Measures, table: LifeTable, per: int | None
) -> None:
    """Add the notes for the measure that a life table was built from."""
    last = float(table.closed.edges[-1])
    closing = f"the table ends at age {last:g}"
    if table.open_years:
        closing = f"the last group is open, with about {table.open_expectancy:.2g} years left"
    said = [_unit(measure, others, per), closing]
    if measure.role != "nLx":
        has_ax = others.beside(measure, "ax") is not None
        said.append("ax is the table's where that can be" if has_ax else "ax is estimated")
    explain("mortality", measure, "; ".join(said))


def explain_fertility(measure: Measure, others: Measures, born: Groups, per: int | None) -> None:
    """Add the notes for the measure that gave the daughters `born` to a woman."""
    measure = whose_births(measure, others)
    total = f"a woman has {float(born.total):.4g} daughters"
    explain("fertility", measure, f"{_unit(measure, others, per)}; {total}")


def _unit(measure: Measure, others: Measures, per: int | None) -> str:
    if measure.role in ("lx", "nLx"):
        return f"its first value is {measure.filled().values[0]:,.8g}"
    if measure.role == "pasfr":
        return "in shares of total fertility"
    if measure.role not in ("deaths", "births", "daughters"):
        unit = measure.per(per, 10 if measure.role == "mx" else 1) or 1
        return "for one woman" if unit == 1 else f"per {unit:,}"
    base = others.get("exposure") or others.get("population")
    assert base is not None
    explain("the number at risk", base)
    return f"divided by the {base.role}"
