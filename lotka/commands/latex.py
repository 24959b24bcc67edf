"""`lotka latex`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from derive import printing
from derive.catalogue import select
from derive.claims import Formula
from lotka.output import as_json


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("target", metavar="TARGET", help="a paper or a claim")
    parser.add_argument(
        "--corrected", action="store_true", help="use the correction, where there is one"
    )
    parser.add_argument("--format", choices=("text", "json"), default="text")


def run(options: Namespace) -> str:
    entries = select(options.target)
    if len(entries) > 1:
        entries = [entry for entry in entries if isinstance(entry.claim, Formula)]
    written = {e.id: printing.display(e.formula(corrected=options.corrected)) for e in entries}
    if options.format == "json":
        return as_json(claims=[{"id": name, "latex": text} for name, text in written.items()])
    return "\n\n".join(f"% {name}\n\\[\n  {text}\n\\]" for name, text in written.items())
