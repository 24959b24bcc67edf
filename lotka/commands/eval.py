"""`lotka eval`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

import mpmath

from derive import model, printing
from derive.catalogue import Entry, fault, find, without_correction
from derive.claims import Formula, Result
from derive.errors import InputError
from derive.terms import Symbol
from lotka.commands import paper_argument
from lotka.output import as_json, note
from numeric.formulas import compile_formula

_DOUBLE = 15  # the digits that a float always holds


def arguments(parser: ArgumentParser) -> None:
    """Add the command's options."""
    parser.add_argument("id", metavar="ID", help="a formula, such as yadava2014:27")
    parser.add_argument(
        "values",
        nargs="*",
        default=[],
        metavar="name=value",
        help="the paper's symbols, as in r=0.016; give none to see which are needed",
    )
    parser.add_argument(
        "--digits", type=int, default=_DOUBLE, metavar="N", help="significant digits (default: 15)"
    )
    parser.add_argument(
        "--corrected", action="store_true", help="use the correction, where there is one"
    )
    paper_argument(parser)
    parser.add_argument("--format", choices=("text", "json"), default="text")


def run(options: Namespace) -> str:
    """Return the formula's value. Raises InputError for a missing or bad parameter."""
    entry = find(options.id)
    formula = entry.formula(corrected=options.corrected)
    function = compile_formula(without_correction(formula))
    symbols = _symbols(entry)
    values: dict[str, str] = {}
    notes = []
    for pair in options.values:
        name, sign, text = pair.partition("=")
        if not sign or not name:
            raise InputError(f"{pair[:40]!r} is not of the form name=value, as in r=0.016")
        if name in values:
            raise InputError(f"{name} is given twice; give it once")
        if function.accepts(name) or name not in symbols:
            values[name] = text
        elif definition := symbols[name].definition:
            raise InputError(f"{name} is computed as {printing.text(definition)}; leave it out")
        else:
            notes.append(f"{entry.id} does not use {name}")
    value = function.precise(options.digits, **values)
    if wrong := fault(formula, entry.id):
        notes.append(f"{wrong}; --corrected gives its correction")
    if isinstance(formula, Result) and formula.less:
        notes.append(f"{entry.id} is an inequality, and this is its right side")
    for message in notes:
        note(message)
    written = str(mpmath.nstr(value, options.digits))
    if options.format == "text":
        return written
    is_double = options.digits <= _DOUBLE and (value == 0 or 1e-300 < abs(value) < 1e300)
    number = float(value if options.digits == _DOUBLE else written) if is_double else written
    return as_json(id=entry.id, corrected=options.corrected, value=number)


def _symbols(entry: Entry) -> dict[str, Symbol]:
    """The paper's symbols. One that it uses in two ways has the sense that it has in this claim."""

    def behind(*claims: object) -> list[Symbol]:
        return model.symbols_behind(c.printed for c in claims if isinstance(c, Formula))

    others = [s for s in behind(*entry.paper.claims) if not s.definition]
    return {symbol.name: symbol for symbol in (*others, *behind(entry.claim))}
