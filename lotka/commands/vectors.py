"""`lotka vectors`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from derive.errors import InputError
from lotka.commands.grade import step_sizes
from lotka.destination import chosen_format, delivered
from lotka.output import as_csv, as_json
from verify.testing import exact_problems, protocol
from verify.testing.grades import chosen, shrinking
from verify.testing.quantities import QUANTITIES

_NARROWEST = 0.05


def arguments(parser: ArgumentParser) -> None:
    """Add the command's options."""
    parser.add_argument("problems", nargs="*", metavar="PROBLEM", help="by name (default: all)")
    parser.add_argument(
        "--quantity",
        choices=QUANTITIES,
        help="rates by age group, with this answer (default: renewal equations)",
    )
    parser.add_argument(
        "--steps", type=step_sizes, metavar="H,H…", help="the widths of the groups (default: 5,1)"
    )
    parser.add_argument(
        "--format", choices=("json", "csv"), help="default: csv if FILE ends in .csv, else json"
    )
    parser.add_argument("-o", "--output", metavar="FILE", help="default: standard output")


def run(options: Namespace) -> str:
    """Return or write the problems with their exact answers."""
    is_csv = chosen_format(options.format, options.output, "json") == "csv"
    write = _grouped_rates if options.quantity else _renewal_equations
    return delivered(write(options, is_csv), options.output)


def _renewal_equations(options: Namespace, is_csv: bool) -> str:
    if options.steps:
        raise InputError("a renewal equation has no age groups; drop --steps, or add --quantity")
    for quantity in QUANTITIES.values():
        for name in (p.name for p in quantity.problems if p.name in options.problems):
            raise InputError(f"{name} is no renewal equation; add --quantity {quantity.name}")
    problems = chosen(exact_problems(), options.problems) if options.problems else exact_problems()
    if is_csv:
        rows = (row for problem in problems for row in protocol.vector_rows(problem))
        return as_csv(protocol.VECTOR_COLUMNS, rows)
    return as_json(version=protocol.VERSION, problems=[*map(protocol.record, problems)])


def _grouped_rates(options: Namespace, is_csv: bool) -> str:
    quantity, steps = QUANTITIES[options.quantity], shrinking(options.steps or (5, 1))
    if steps[-1] < _NARROWEST:
        raise InputError(f"a step of {steps[-1]:g} is past the limit of {_NARROWEST}; widen it")
    known = quantity.problems
    problems = chosen(known, options.problems) if options.problems else known
    if is_csv:
        tables = (protocol.grouped_rows(quantity, p, step) for p in problems for step in steps)
        return as_csv(protocol.grouped_header(quantity), (row for rows in tables for row in rows))
    records = [protocol.grouped_record(quantity, problem, steps) for problem in problems]
    return as_json(version=protocol.VERSION, quantity=quantity.name, problems=records)
