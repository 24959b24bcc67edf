"""One plain record for a claim and its judgement, from which JSON and text are both written."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from derive import model, printing, terms
from derive.catalogue import Entry, select
from derive.claims import Formula, Result
from derive.printing.polish import is_cluttered, polished
from derive.tables import Table
from derive.terms import Function, Term
from verify.engine.verdicts import Judgement
from verify.papers.checking import check

Record = dict[str, Any]
# The net maternity of the women alive at time 0, where it is not that of their descendants.
_PARENTS = Function("Phi_parents", r"\Phi_{\mathrm{parents}}", (model.x, model.t))


def checked(
    *targets: str, progress: Callable[[int, int], None] | None = None, digits: int | None = None
) -> list[Record]:
    """Return the records of the named papers and claims, or of all, as `check` judges them."""
    judged = check(*targets, progress=progress, digits=digits)
    return [record(entry, judged[entry.id]) for entry in select(*targets)]


def record(entry: Entry, judgement: Judgement) -> Record:
    """Return a claim and its judgement as plain data, with the keys of the JSON output."""
    claim, key = entry.claim, entry.paper.key
    result: Record = {
        "id": entry.id,
        "aliases": [f"{key}:{a}" for a in claim.aliases],
        "says": claim.says,
    }
    result |= _evidence(judgement)
    if claim.reading:
        result["reading"] = claim.reading
    if claim.paraphrase:
        result["paraphrase"] = True
    if claim.cited:
        result["rests_on"] = [f"{key}:{earlier.label}" for earlier in claim.cited]
    if judgement.verdict == "refuted":
        if claim.repeats:
            result["repeats"] = f"{key}:{claim.source.label}"
        if isinstance(claim, Table) and claim.fault:
            result["fault"] = claim.fault
    if isinstance(claim, Formula):
        result |= _statement(claim)
    if isinstance(claim, Result) and claim.correction and judgement.correction:
        fix = {"says": claim.correction.says, **_statement(claim.corrected())}
        result["correction"] = fix | _evidence(judgement.correction)
    return result


def definitions(claim: Result) -> list[tuple[Term, Term]]:
    """What each defined symbol and function of a formula stands for, and the rates behind it."""
    variables, paths = terms.free_symbols(claim.printed), model.paths_behind(claim.subject)
    calls = (n for n in terms.walk(claim.printed - claim.subject) if isinstance(n, terms.Call))
    called = dict.fromkeys(call.function for call in calls)
    rates = [(f(*f.parameters), terms.inline(f.measure)) for f in paths if f.measure]
    behind = (f.outcome[1] for f in model.functions_behind([claim.subject]) if f.outcome)
    parents = dict.fromkeys(equation.parents for equation in behind if equation.parents)
    rates += [(_PARENTS(model.x, model.t), terms.inline(schedule)) for schedule in parents]
    return [
        *((symbol, symbol.definition) for symbol in variables if symbol.definition),
        *((f(*f.parameters), f.definition) for f in called if f.definition and f not in paths),
        *(
            (name, polished(rate) if is_cluttered(rate) else rate)
            for name, rate in rates
            if printing.latex(name) != printing.latex(rate)
        ),
    ]


def _statement(claim: Formula) -> Record:
    statement: Record = {
        "text": printing.equation(claim),
        "latex": printing.equation(claim, tex=True),
        "conditions": [printing.conditions([c]) for c in claim.given],
    }
    if isinstance(claim, Result):
        statement["where"] = [
            f"{printing.text(variable)} = {printing.text(meaning)}"
            for variable, meaning in definitions(claim)
        ]
        statement["using"] = [assumption.says for assumption in claim.using]
    return statement


def _evidence(judgement: Judgement) -> Record:
    evidence: Record = plain({**asdict(judgement), "correction": None})
    return evidence


def plain(value: Any) -> Any:
    """Without absent parts, and with the numbers that JSON lacks as strings."""
    if isinstance(value, dict):
        return {key: plain(part) for key, part in value.items() if part is not None and part != ()}
    if isinstance(value, tuple):
        return [plain(part) for part in value]
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value
