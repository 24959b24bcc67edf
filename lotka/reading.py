"""The flags of every command that reads a user's table."""

from __future__ import annotations

import argparse
from dataclasses import asdict
from typing import Any

from derive.errors import InputError
from derive.paths import NAMES
from lotka.output import note
from numeric.reading.sources import MARKS, Layout
from numeric.schedules import Schedule
from numeric.vital.groups import SHAPES
from verify.transitions.sources import read_population


def layout_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading files")
    group.add_argument(
        "--column",
        action="append",
        default=[],
        metavar="ROLE=NAME",
        help="the column that plays a role, such as age=Alter; may be repeated",
    )
    group.add_argument("--decimal", choices=MARKS, help="the decimal mark, where it is in doubt")
    group.add_argument("--encoding", metavar="NAME", help="a code page, such as cp1250")
    group.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook")


def layout(options: argparse.Namespace) -> Layout:
    columns = pairs(options.column, "--column", "age=Alter")
    return Layout(columns, options.decimal, options.encoding, options.sheet)


def population_arguments(parser: argparse.ArgumentParser) -> None:
    """The flags that say how to read a population, but not the files themselves."""
    group = parser.add_argument_group("the population")
    group.add_argument("--year", help="the year or period to read, where a file has several")
    group.add_argument(
        "--where",
        action="append",
        default=[],
        metavar="COLUMN=VALUE",
        help="the rows to read, such as country=India; may be repeated",
    )
    group.add_argument(
        "--shape",
        choices=SHAPES,
        default="flat",
        help="net maternity within an age group: flat (the default), at the midpoint, or a curve",
    )
    group.add_argument(
        "--srb",
        type=float,
        metavar="RATIO",
        help="boys born per girl (default: the file's, or 1.05)",
    )
    for rates in ("fertility", "mortality"):
        group.add_argument(
            f"--{rates}-per", type=int, metavar="N", help=f"the {rates} rates are per N, as 1000"
        )
    layout_arguments(parser)


def transition_arguments(parser: argparse.ArgumentParser) -> None:
    """The files, the path and the output of `momentum` and `solve`."""
    files = "mortality, fertility and, if known, women by age (default: a survey of 1978)"
    parser.add_argument("files", nargs="*", default=[], metavar="FILE", help=files)
    parser.add_argument(
        "--path",
        default="abrupt",
        help=f"the multiplier on fertility: {', '.join(NAMES)}, or an expression in t and R0 "
        "(default: abrupt)",
    )
    parser.add_argument("--until", metavar="A", help="the multiplier is 1/R0 from this time on")
    parser.add_argument("--format", choices=("text", "csv", "json"), default="text")
    parser.add_argument("-o", "--output", metavar="FILE", help="write the result here")


def reading(options: argparse.Namespace) -> dict[str, Any]:
    """The flags of `population_arguments`, as the library's keywords."""
    names = ("year", "shape", "srb", "fertility_per", "mortality_per")
    where = pairs(options.where, "--where", "country=India")
    return asdict(layout(options)) | {"where": where} | {n: getattr(options, n) for n in names}


def net_maternity(files: list[str], options: argparse.Namespace) -> Schedule:
    population = read_population(files, **reading(options))
    for message in population.notes:
        note(message)
    return population.net_maternity


def pairs(texts: list[str], flag: str, example: str) -> dict[str, str]:
    found = {}
    for text in texts:
        left, _, right = (part.strip() for part in text.partition("="))
        if not (left and right):
            raise InputError(f"{flag} {text} needs two sides, as in {flag} {example}")
        if left in found:
            raise InputError(f"{flag} gives {left} twice; keep one")
        found[left] = right
    return found
