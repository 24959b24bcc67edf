"""Recomputes printed numbers cell by cell, allowing for the rounding of their inputs."""

from __future__ import annotations

import importlib
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import product
from typing import Any, NoReturn, get_args

from derive import terms
from derive.claims import Cause
from derive.tables import ILLEGIBLE, Bound, Cell, Pick, Routine, Step, Table, decimal, half_unit
from derive.terms import Figure, Term
from numeric.arithmetic import FLOAT64
from numeric.formulas.evaluation import Evaluator, Values
from verify.certifying import below
from verify.verdicts import CellCheck, Counterexample, Inconsistent, Judgement

_GRAVEST_FIRST: tuple[Cause, ...] = get_args(Cause)
_OUR_ROUNDING = 1e-13


@dataclass(frozen=True)
class Slip(CellCheck):
    """A cell that fails. One that breaks a bound may have no `corrected` value."""

    cause: Cause = "misprint"
    corrected: str | None = None


def judge_table(table: Table) -> Judgement:
    """A table with several kinds of fault takes the gravest as its cause, and counts them all."""
    sheet = _Worksheet()
    with FLOAT64.active():
        checks = tuple(_check(cell, table.cause, sheet) for cell in table.cells)
    slips = [(c, cell) for c, cell in zip(checks, table.cells, strict=True) if isinstance(c, Slip)]
    reasons = [check.reason for check in checks if check.reason]
    if slips:
        slip, cell = min(slips, key=lambda pair: _GRAVEST_FIRST.index(pair[0].cause))
        assert slip.value is not None
        inputs = {f.name: f.nominal for end in _ends(cell) if end for f in sheet.figures(end)}
        printed = float(decimal(cell.printed))
        witness = Counterexample(cell.name, inputs, printed, slip.value, _certified(cell))
        causes = Counter(slip.cause for slip, _ in slips)
        counts = [f"{causes[cause]} {cause}" for cause in _GRAVEST_FIRST if causes[cause]]
        counts += [f"{len(reasons)} unchecked"] if reasons else []
        reason = f"cells by cause: {', '.join(counts)}" if len(counts) > 1 else None
        return Judgement("refuted", reason, slip.cause, witness, cells=checks)
    if not checks:
        return Judgement("unchecked", "it has no cells")
    if reasons:
        counted = f"{len(checks) - len(reasons)} of {len(checks)} cells reproduce"
        listed = "; ".join(dict.fromkeys(reasons))
        reason = f"{counted}; {listed}" if len(checks) > 1 else listed
        return Judgement("unchecked", reason, cells=checks)
    return Judgement("confirmed", cells=checks)


def _ends(cell: Cell) -> tuple[Term | None, Term | None]:
    assert not isinstance(cell.formula, str)
    if isinstance(cell.formula, Bound):
        return cell.formula.lower, cell.formula.upper
    return cell.formula, cell.formula


def _certified(cell: Cell) -> bool:
    """Whether the cell fails for certain, wherever in their ranges its inputs lie."""
    (lower, upper), printed = _ends(cell), terms.Number(Fraction(decimal(cell.printed)))
    slack = terms.number(repr(half_unit(cell.printed)))
    too_low = lower and below(printed + slack, lower, {})
    return bool(too_low or (upper and below(upper, printed - slack, {})))


def _check(cell: Cell, cause: Cause, sheet: _Worksheet) -> CellCheck:
    if isinstance(cell.formula, str):
        return CellCheck(cell.name, cell.printed, "unchecked", reason=cell.formula)
    if ILLEGIBLE in cell.printed:
        return CellCheck(cell.name, cell.printed, "unchecked", reason="illegible")
    lower, upper = _ends(cell)
    low = sheet.extreme(lower, -1) if lower else -math.inf
    high = sheet.extreme(upper, 1) if upper else math.inf

    def fits(printed: str) -> bool:
        number = float(decimal(printed))
        slack = half_unit(printed) + _OUR_ROUNDING * abs(number)
        return low - slack <= number <= high + slack

    # Under a bound, the value shown is the nearest to the printed one that the bound allows.
    value = max(float(decimal(cell.printed)), sheet.value(lower) if lower else low)
    value = min(value, sheet.value(upper) if upper else high)
    if fits(cell.printed):
        return CellCheck(cell.name, cell.printed, "confirmed", value, low, high)
    corrected = cell.corrected
    if corrected and not fits(corrected):
        raise Inconsistent(f"{cell.name}: the correction {corrected} is outside {low} to {high}")
    if not corrected and lower is upper:
        places = max(0, -int(decimal(cell.printed).as_tuple().exponent))
        corrected = f"{value:{',' * (',' in cell.printed)}.{places}f}"
        corrected = corrected.removeprefix("0") if cell.printed.startswith(".") else corrected
    return Slip(
        cell.name, cell.printed, "refuted", value, low, high, None, cell.cause or cause, corrected
    )


def _no_curve(function: terms.Function) -> NoReturn:
    raise ValueError(f"a cell's formula still calls {function.name}; give its value as a figure")


@dataclass(frozen=True)
class _Evaluator(Evaluator):
    """Takes steps and routines from `known`."""

    known: Mapping[Term, Any] = field(default_factory=dict)

    def value(self, term: Term, values: Values) -> Any:
        if isinstance(term, Pick):
            return self.known[term.routine][term.key]
        if isinstance(term, Step | Routine):
            return self.known[term]
        return super().value(term, values)


class _Worksheet:
    """Evaluates the formulas of one table, and keeps the work that they share."""

    def __init__(self) -> None:
        self._figures: dict[Term, tuple[Figure, ...]] = {}
        self._known: dict[tuple[Term, tuple[float, ...]], Any] = {}
        self._inputs: dict[Term, list[Term]] = {}

    def figures(self, formula: Term) -> tuple[Figure, ...]:
        """The rounded inputs of a formula, through all its steps."""
        pending = [formula]
        while pending:
            inputs = self._inputs_of(pending[-1])
            if new := [n for n in inputs if not isinstance(n, Figure) and n not in self._figures]:
                pending += new
                continue
            found = (
                f for n in inputs for f in ((n,) if isinstance(n, Figure) else self._figures[n])
            )
            self._figures[pending.pop()] = tuple(dict.fromkeys(found))
        figures = self._figures[formula]
        if len({figure.name for figure in figures}) < len(figures):
            raise ValueError(f"two figures share a name among {[f.name for f in figures]}")
        return figures

    def value(self, formula: Term) -> float:
        return self._at(formula, {figure.name: figure.nominal for figure in self.figures(formula)})

    def extreme(self, formula: Term, sign: int) -> float:
        """Each input goes to its worse end. The second sweep catches a slope that has turned."""
        figures = self.figures(formula)
        point = {figure.name: figure.nominal for figure in figures}
        for _, figure in product(range(2), figures):
            ends = (point[figure.name], figure.low, figure.high)
            trials = [{**point, figure.name: end} for end in dict.fromkeys(ends)]
            point = max(trials, key=lambda trial: sign * self._at(formula, trial))
        return self._at(formula, point)

    def _inputs_of(self, node: Term) -> list[Term]:
        """The figures, steps and routines that a formula, step or routine itself names."""
        if node not in self._inputs:
            if isinstance(node, Routine):
                bodies = list(_terms_in(tuple(node.arguments.values())))
            else:
                bodies = [node.formula if isinstance(node, Step) else node]
            leaves = (
                n.routine if isinstance(n, Pick) else n for b in bodies for n in terms.walk(b)
            )
            self._inputs[node] = [n for n in leaves if isinstance(n, Figure | Step | Routine)]
        return self._inputs[node]

    def _at(self, formula: Term, point: Mapping[str, float]) -> float:
        """The value at a point. A stack stands in for recursion, as a recurrence may be deep."""
        here: dict[Term, Any] = {}
        evaluator = _Evaluator(FLOAT64, _no_curve, known=here)
        pending = [node for node in self._inputs_of(formula) if not isinstance(node, Figure)]
        pending += [formula] if isinstance(formula, Step | Routine) else []
        while pending:
            node = pending[-1]
            key = node, tuple(point[figure.name] for figure in self._figures[node])
            if key not in self._known:
                inputs = self._inputs_of(node)
                if new := [n for n in inputs if not isinstance(n, Figure) and n not in here]:
                    pending += new
                    continue
                self._known[key] = _work_out(node, evaluator, point)
            here[pending.pop()] = self._known[key]
        value = float(evaluator.value(formula, point))
        if not math.isfinite(value):
            raise ValueError(f"a cell's formula gives {value} at {dict(point)}")
        return value


def _terms_in(argument: Any) -> Iterator[Term]:
    if isinstance(argument, tuple):
        for part in argument:
            yield from _terms_in(part)
    elif isinstance(argument, Term):
        yield argument


def _work_out(node: Term, evaluator: Evaluator, point: Values) -> Any:
    def filled(argument: Any) -> Any:
        if isinstance(argument, tuple):
            return tuple(map(filled, argument))
        return evaluator.value(argument, point) if isinstance(argument, Term) else argument

    if isinstance(node, Step):
        return filled(node.formula)
    assert isinstance(node, Routine)
    module, _, name = node.function.partition(":")
    function = getattr(importlib.import_module(module), name)
    return function(**{key: filled(argument) for key, argument in node.arguments.items()})
