"""`lotka latex`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import Any
from warnings import catch_warnings, simplefilter

from derive.catalogue import RefutedWarning
from derive.errors import InputError
from lotka.commands import target_arguments
from lotka.destination import delivered, protect
from lotka.output import as_json, note, progress_bar
from verify.report import latex
from verify.report.targets import files_read


def arguments(parser: ArgumentParser) -> None:
    """Add the command's options."""
    target_arguments(parser)
    add = parser.add_argument
    add("--corrected", action="store_true", help="use the correction, where there is one")
    add("--steps", action="store_true", help="the derivation, as aligned steps with reasons")
    add("--document", action="store_true", help="an article: notation, formulas, verdicts, errata")
    add("--path", help="in place of a target: what lotka derive finds for this fertility path")
    add("--until", metavar="A", help="the time from which that path is at replacement")
    add("-o", "--output", metavar="FILE", help="write here, and not to standard output")
    add("--format", choices=("text", "json"), default="text")


def _targets(options: Namespace) -> list[Any]:
    if options.path is None:
        if options.until is not None:
            raise InputError("--until ends a fertility path; give one with --path")
        return list(options.targets)
    from verify.methods import derive_path

    return [*options.targets, derive_path(options.path, options.until)]


def run(options: Namespace) -> str:
    """Return the LaTeX, or write it to a file."""
    if options.output is not None:
        protect(options.output, [*files_read(options.targets), *options.paper])
    with progress_bar("Checking claims") as progress, catch_warnings(record=True) as caught:
        simplefilter("always", RefutedWarning)
        typeset = latex(
            *_targets(options),
            corrected=options.corrected,
            steps=options.steps,
            document=options.document,
            progress=progress,
        )
    for warning in caught:
        note(str(warning.message).replace("corrected=True", "--corrected"))
    text = str(typeset)
    if options.format == "json":
        claims = [{"id": s.id, "latex": s.latex} for s in typeset.snippets]
        text = as_json(document=text) if options.document else as_json(claims=claims)
    return delivered(text, options.output)
