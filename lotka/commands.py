"""Each command: library calls, and what to print. Heavy imports wait until a command needs them."""

from __future__ import annotations

import json
import sys
from argparse import Namespace
from typing import Any

from derive import model, printing
from derive.catalogue import Entry, find, select
from derive.claims import Formula, Result
from derive.errors import InputError
from derive.terms import Symbol
from lotka import rendering
from verify import checking
from verify.records import Record, record

SCHEMA = 1


def _json(**fields: Any) -> str:
    return json.dumps({"schema": SCHEMA, **fields}, indent=2, allow_nan=False)


def _note(message: str) -> None:
    print(f"lotka: note: {message}", file=sys.stderr)


def _records(*targets: str) -> list[Record]:
    from rich.console import Console
    from rich.progress import Progress

    entries = select(*targets)
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("Checking claims", total=None)
        judged = checking.check(
            *targets, progress=lambda n, of: bar.update(task, completed=n, total=of)
        )
    return [record(entry, judged[entry.id]) for entry in entries]


def check(options: Namespace) -> str:
    records = _records(*options.targets)
    return _json(claims=records) if options.format == "json" else rendering.summary(records)


def show(options: Namespace) -> str:
    entry = find(options.id)
    (found,) = _records(entry.id)
    return (
        _json(**found)
        if options.format == "json"
        else rendering.detail(found, entry.paper.citation)
    )


def evaluate(options: Namespace) -> str:
    import mpmath

    from numeric.formulas import compile_formula

    entry = find(options.id)
    function = compile_formula(entry.formula(corrected=options.corrected))
    letters = _letters(entry)
    values: dict[str, str] = {}
    notes = []
    for pair in options.values:
        name, sign, text = pair.partition("=")
        if not sign or not name:
            raise InputError(f"{pair[:40]!r} is not of the form name=value, as in r=0.016")
        if name in values:
            raise InputError(f"{name} is given twice; give it once")
        if function.accepts(name) or name not in letters:
            values[name] = text
        elif definition := letters[name].definition:
            raise InputError(f"{name} is computed as {printing.text(definition)}; leave it out")
        else:
            notes.append(f"{entry.id} does not use {name}")
    value = function.precise(options.digits, **values)
    if isinstance(entry.claim, Result) and entry.claim.correction and not options.corrected:
        notes.append(f"this is {entry.id} as printed; --corrected gives its correction")
    for note in notes:
        _note(note)
    written = str(mpmath.nstr(value, options.digits))
    if options.format == "text":
        return written
    is_double = options.digits <= 15 and (value == 0 or 1e-300 < abs(value) < 1e300)
    return _json(
        id=entry.id, corrected=options.corrected, value=float(value) if is_double else written
    )


def _letters(entry: Entry) -> dict[str, Symbol]:
    """The paper's letters. One that it uses in two ways has the sense that it has in this claim."""

    def behind(*claims: object) -> list[Symbol]:
        return model.symbols_behind(c.printed for c in claims if isinstance(c, Formula))

    others = [s for s in behind(*entry.paper.claims) if not s.definition]
    return {symbol.name: symbol for symbol in (*others, *behind(entry.claim))}


def latex(options: Namespace) -> str:
    entries = select(options.target)
    if len(entries) > 1:
        entries = [entry for entry in entries if isinstance(entry.claim, Formula)]
    written = {e.id: printing.display(e.formula(corrected=options.corrected)) for e in entries}
    if options.format == "json":
        return _json(claims=[{"id": name, "latex": text} for name, text in written.items()])
    return "\n\n".join(f"% {name}\n\\[\n  {text}\n\\]" for name, text in written.items())
