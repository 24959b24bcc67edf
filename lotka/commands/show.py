"""`lotka show`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from derive.catalogue import find
from lotka import rendering
from lotka.commands import paper_argument
from lotka.output import as_json
from verify.papers.records import checked
from verify.report.impact import heirs


def arguments(parser: ArgumentParser) -> None:
    """Add the command's options."""
    parser.add_argument("id", metavar="ID", help="a claim, such as yadava2014:27 or yadava2014:M2")
    paper_argument(parser)
    parser.add_argument("--format", choices=("text", "json"), default="text")


def run(options: Namespace) -> str:
    """Check one claim, and return all that is known of it."""
    entry = find(options.id)
    (found,) = checked(entry.id)
    if options.format == "json":
        return as_json(**found)
    return rendering.detail(found, entry.paper.citation, heirs(entry))
