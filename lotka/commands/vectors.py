"""`lotka vectors`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from lotka.destination import chosen_format, delivered
from lotka.output import as_csv, as_json
from verify.testing import exact_problems, protocol
from verify.testing.grades import chosen


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("problems", nargs="*", metavar="PROBLEM", help="by name (default: all)")
    parser.add_argument(
        "--format", choices=("json", "csv"), help="default: csv if FILE ends in .csv, else json"
    )
    parser.add_argument("-o", "--output", metavar="FILE", help="default: standard output")


def run(options: Namespace) -> str:
    problems = chosen(exact_problems(), options.problems) if options.problems else exact_problems()
    if chosen_format(options.format, options.output, "json") == "csv":
        rows = (row for problem in problems for row in protocol.vector_rows(problem))
        text = as_csv(protocol.VECTOR_COLUMNS, rows)
    else:
        text = as_json(version=protocol.VERSION, problems=[*map(protocol.record, problems)])
    return delivered(text, options.output)
