"""`lotka check`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from lotka import rendering
from lotka.output import as_json, progress_bar
from verify.records import checked


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "targets", nargs="*", metavar="TARGET", help="a paper or a claim (default: all papers)"
    )
    parser.add_argument("--format", choices=("text", "json"), default="text")


def run(options: Namespace) -> str:
    with progress_bar("Checking claims") as progress:
        records = checked(*options.targets, progress=progress)
    return as_json(claims=records) if options.format == "json" else rendering.summary(records)
