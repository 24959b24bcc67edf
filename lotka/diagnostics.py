"""Refutations and warnings for editors and CI: one line for each, or a log in SARIF 2.1."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

from lotka import manuscripts
from lotka.output import printable
from verify.manuscripts.records import place
from verify.manuscripts.slips import RULES
from verify.papers.records import Record
from verify.report import wording

_REFUTED = "refuted"
_REASONS = {_REFUTED: "The two sides differ at a counterexample."} | {
    name: rule.reason for name, rule in RULES.items()
}
_SCHEMA = (
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
)


class Diagnostic(NamedTuple):
    """A refutation or a warning, with the record of the step or claim that it is about."""

    record: Record
    rule: str
    message: str

    @property
    def level(self) -> str:
        """ "error" for a refutation, and "warning" for the rest."""
        return "error" if self.rule == _REFUTED else "warning"


def diagnostics(
    records: Sequence[Record], respelled: Callable[[str], str] = str
) -> Iterator[Diagnostic]:
    """Yield the refutations and warnings among `records`. `respelled` typesets their names."""
    for record in records:
        number = f"equation ({record['number']}): " if "number" in record else ""
        if record["verdict"] == _REFUTED:
            yield Diagnostic(record, _REFUTED, number + respelled("; ".join(_evidence(record))))
        for warning in record.get("warnings", ()):
            yield Diagnostic(record, warning["rule"], number + respelled(warning["says"]))


def _evidence(record: Record) -> Iterator[str]:
    if "file" not in record:
        yield f"{record['says']} ({record['cause']})"
    else:
        yield record["reading"]
        if witness := record.get("counterexample"):
            values = "the left side is {} and the right {}".format(*manuscripts.sides(witness, 6))
            yield " ".join([values, *manuscripts.setting(witness)])
        if "using" in record:
            yield f"using {', '.join(record['using'])}"
    if "cells" in record:
        yield wording.failures(record)
    if "reason" in record:
        yield record["reason"]
    if "correction" in record:
        yield f"correction: {record['correction']['says']}"


def concise(found: Sequence[Diagnostic]) -> str:
    """Return `file:line: level: rule: message` for each, which is the form that compilers use."""
    lines = (
        f"{place(d.record) if 'file' in d.record else d.record['id']}: {d.level}: {d.rule}: "
        f"{d.message}"
        for d in found
    )
    return "\n".join(printable(line).replace("\n", " ") for line in lines)


def sarif(found: Sequence[Diagnostic], summary: Sequence[str]) -> str:
    """Return a log with a result for each diagnostic, and the lines of `summary` as notices."""
    driver: dict[str, Any] = {"name": "lotka"}
    with suppress(metadata.PackageNotFoundError):
        driver["version"] = metadata.version("lotka")
    driver["rules"] = [
        {"id": name, "shortDescription": {"text": reason}} for name, reason in _REASONS.items()
    ]
    notices = [{"level": "note", "message": _message(line)} for line in summary]
    run = {
        "tool": {"driver": driver},
        "invocations": [{"executionSuccessful": True, "toolExecutionNotifications": notices}],
        "results": [_result(diagnostic) for diagnostic in found],
    }
    return json.dumps({"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]}, indent=2)


def _result(diagnostic: Diagnostic) -> dict[str, Any]:
    record, message = diagnostic.record, diagnostic.message
    location: dict[str, Any] = {"logicalLocations": [{"fullyQualifiedName": record["id"]}]}
    if "file" in record:
        line = record["line"]
        if "cell" in record:  # SARIF counts the lines of the file, which in a notebook are JSON
            line, message = 1, f"cell {record['cell']}, line {line}: {message}"
        location["physicalLocation"] = {
            "artifactLocation": {"uri": _uri(Path(record["file"]))},
            "region": {"startLine": line},
        }
    return {
        "ruleId": diagnostic.rule,
        "level": diagnostic.level,
        "message": _message(message),
        "locations": [location],
    }


def _uri(path: Path) -> str:
    return path.as_uri() if path.is_absolute() else quote(path.as_posix(), errors="surrogateescape")


def _message(text: str) -> dict[str, str]:
    """In SARIF, braces hold placeholders and [text](target) is a link."""
    escaped = printable(text).replace("{", "{{").replace("}", "}}").replace("](", "] (")
    return {"text": escaped}
