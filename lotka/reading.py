"""The flags of every command that reads a user's table."""

from __future__ import annotations

import argparse

from derive.errors import InputError
from numeric.tables.sources import MARKS, Layout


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
