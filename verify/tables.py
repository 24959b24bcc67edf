"""Recomputes printed numbers cell by cell, allowing for the rounding of their inputs."""

from __future__ import annotations

from itertools import product
from typing import NoReturn

from derive import terms
from derive.tables import Cell, Table, half_unit
from numeric.arithmetic import FLOAT64
from numeric.formulas.evaluation import Evaluator
from verify.verdicts import CellCheck, Counterexample, Judgement


def judge_table(table: Table) -> Judgement:
    cells = tuple(map(_check, table.cells))
    for cell, check in zip(table.cells, cells, strict=True):
        if check.verdict == "refuted":
            assert check.value is not None
            assert not isinstance(cell.formula, str)
            inputs = {figure.name: figure.nominal for figure in _figures(cell.formula)}
            witness = Counterexample(cell.name, inputs, float(cell.printed), check.value)
            return Judgement("refuted", cause=table.cause, counterexample=witness, cells=cells)
    if reasons := [cell.reason for cell in cells if cell.reason]:
        counted = f"{len(cells) - len(reasons)} of {len(cells)} cells reproduce"
        return Judgement(
            "unchecked", f"{counted}; {'; '.join(dict.fromkeys(reasons))}", cells=cells
        )
    return Judgement("confirmed", cells=cells)


def _figures(formula: terms.Term) -> list[terms.Figure]:
    return list(
        dict.fromkeys(node for node in terms.walk(formula) if isinstance(node, terms.Figure))
    )


def _no_curve(function: terms.Function) -> NoReturn:
    raise ValueError(f"a cell's formula still calls {function.name}; give its value as a figure")


def _check(cell: Cell) -> CellCheck:
    formula = cell.formula
    if isinstance(formula, str):
        return CellCheck(cell.name, cell.printed, "unchecked", reason=formula)
    figures, evaluator = _figures(formula), Evaluator(FLOAT64, _no_curve)
    nominal = {figure.name: figure.nominal for figure in figures}

    def extreme(sign: int) -> float:
        """Each input goes to its worse end. The second sweep catches a slope that has turned."""
        point = nominal
        for _, figure in product(range(2), figures):
            trials = [
                {**point, figure.name: v} for v in (point[figure.name], figure.low, figure.high)
            ]
            point = max(trials, key=lambda trial: sign * evaluator.value(formula, trial))
        return float(evaluator.value(formula, point))

    low, high, slack = extreme(-1), extreme(1), half_unit(cell.printed)
    fits = low - slack <= float(cell.printed) <= high + slack
    value = float(evaluator.value(formula, nominal))
    return CellCheck(cell.name, cell.printed, "confirmed" if fits else "refuted", value, low, high)
