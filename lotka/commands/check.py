"""`lotka check`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from lotka import manuscripts, rendering
from lotka.commands import target_arguments
from lotka.output import as_json, progress_bar
from verify.manuscripts import records as steps
from verify.papers import records
from verify.report import targets

REFUTED = 1


def arguments(parser: ArgumentParser) -> None:
    target_arguments(parser)
    parser.add_argument("--format", choices=("text", "json"), default="text")


def run(options: Namespace) -> tuple[str, int]:
    files = targets.manuscripts(options.targets)
    named = [target for target in options.targets if target not in files]
    claims: list[records.Record] = []
    if named or not files:
        with progress_bar("Checking claims") as progress:
            claims = records.checked(*named, progress=progress)
    texts, status = [rendering.summary(claims)] if claims else [], 0
    for file in files:
        with progress_bar("Checking steps") as progress:
            found = steps.checked(file, progress)
        claims += found
        texts.append(manuscripts.findings(file, found))
        status = REFUTED if any(record["verdict"] == "refuted" for record in found) else status
    return as_json(claims=claims) if options.format == "json" else "\n\n".join(texts), status
