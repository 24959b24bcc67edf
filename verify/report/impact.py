"""How far a refuted formula moves the paper's own numbers."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import product

from derive import terms
from derive.catalogue import Entry, select, without_correction
from derive.claims import Result
from derive.errors import InputError
from derive.tables import Cell, Table
from derive.terms import Call, Figure, Operation, Symbol, Term
from numeric.formulas import compile_formula
from verify.papers.worksheet import Worksheet


@dataclass(frozen=True)
class Shift:
    """The values of the printed and the corrected form at a point."""

    at: dict[str, float]
    values: tuple[float, float]


@dataclass(frozen=True)
class MovedCell:
    """A printed number that the paper calculates from the formula, and both forms' values."""

    table: str
    cell: Cell
    values: tuple[float, float]


def heirs(entry: Entry) -> list[str]:
    """The ids of the claims that rest on this one, directly or through others."""
    claims, tainted = select(entry.paper.key), {entry.claim.label}
    while new := {
        e.claim.label for e in claims if any(c.label in tainted for c in e.claim.cited)
    }.difference(tainted):
        tainted |= new
    return [e.id for e in claims if e.claim.label in tainted and e is not entry]


def assumed(entry: Entry, point: Collection[str]) -> str:
    """A remark on those values at a point of the illustration that we chose, if any."""
    ours = [name for name in entry.paper.assumed if name in point]
    return f"the paper gives no value of {' or '.join(ours)}, so ours stands in" * bool(ours)


def at_own_figures(entry: Entry) -> Shift | None:
    """None unless the paper's illustration gives every variable of both forms."""
    forms = without_correction(entry.formula()), entry.formula(corrected=True)
    if forms[0].printed == forms[1].printed or not terms.free_symbols(forms[0].printed):
        return None
    at: dict[str, float] = {}
    values: list[float] = []
    try:
        for function in map(compile_formula, forms):
            point = {n: v for n, v in entry.paper.figures.items() if function.accepts(n)}
            values.append(float(function.precise(17, **point)))
            at |= {name: float(point[name]) for name in function.parameters}
    except InputError:
        return None
    return Shift(at, (values[0], values[1]))


def moved_cells(entry: Entry) -> Iterator[MovedCell]:
    """The cells whose recipe is the printed formula with numbers put in for its variables."""
    claim = entry.claim
    if not (isinstance(claim, Result) and isinstance(claim.subject, Call | Symbol)):
        return
    printed, corrected = terms.inline(claim.printed), terms.inline(claim.corrected().printed)
    value = Worksheet().value
    forms = [v for v, _ in printed.branches] if isinstance(printed, terms.Cases) else [printed]
    cells = [
        (table.id, cell)
        for table in select(entry.paper.key)
        if isinstance(table.claim, Table)
        for cell in table.claim.cells
    ]
    for (table, cell), form in product(cells, (form for form in forms if form != corrected)):
        inputs: dict[Term, Term] = {}
        if isinstance(cell.formula, Term) and _matches(form, cell.formula, inputs):
            fixed = terms.substitute(corrected, inputs)
            # A short formula may match by chance, but not with the same names for its inputs.
            named = any(isinstance(v, Figure) and Symbol(v.name) == s for s, v in inputs.items())
            if named and not terms.free_symbols(fixed):
                yield MovedCell(table, cell, (value(cell.formula), value(fixed)))


def _matches(pattern: Term, term: Term, inputs: dict[Term, Term]) -> bool:
    if isinstance(pattern, Symbol | Call):
        return inputs.setdefault(pattern, term) == term
    if isinstance(pattern, Operation) and isinstance(term, Operation):
        pairs = zip(pattern.arguments, term.arguments, strict=True)
        return pattern.operator == term.operator and all(_matches(*p, inputs) for p in pairs)
    return pattern == term
