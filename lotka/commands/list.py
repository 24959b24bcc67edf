"""`lotka list`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import Any

from derive import printing
from derive.catalogue import Entry, fault, search
from derive.claims import Definition, Formula
from derive.tables import Missing
from lotka.commands import paper_argument
from lotka.output import as_json, note, printable


def arguments(parser: ArgumentParser) -> None:
    """Add the command's options."""
    parser.add_argument(
        "words",
        nargs="*",
        metavar="WORD",
        help="an author, a name or a subject, as in: Kulkarni linear (default: everything)",
    )
    paper_argument(parser)
    parser.add_argument("--format", choices=("text", "json"), default="text")


def run(options: Namespace) -> str:
    """Return the claims that match, one to a line or as JSON."""
    found = search(*options.words)
    if options.format == "json":
        return as_json(claims=list(map(_record, found)))
    if not found:
        note(f"nothing has all of {' '.join(options.words)[:80]!r}; try fewer or shorter words")
    width = max((len(entry.id) for entry in found), default=0)
    return "\n".join(printable(f"{entry.id:{width}}  {_described(entry)}") for entry in found)


def _described(entry: Entry) -> str:
    claim = entry.claim
    names = f"({', '.join(claim.aliases)}) " * bool(claim.aliases)
    remark = " [has a correction]" if fault(claim) else " [table]" * (_kind(entry) == "table")
    return names + claim.says + remark


def _kind(entry: Entry) -> str:
    if not isinstance(entry.claim, Formula):
        return "missing" if isinstance(entry.claim, Missing) else "table"
    return "definition" if isinstance(entry.claim, Definition) else "formula"


def _record(entry: Entry) -> dict[str, Any]:
    claim = entry.claim
    record = {"id": entry.id, "aliases": entry.aliases, "says": claim.says, "kind": _kind(entry)}
    if not isinstance(claim, Formula):
        return record
    return record | {"text": printing.equation(claim), "has_correction": bool(fault(claim))}
