"""Hands each kind of claim to its checker."""

from __future__ import annotations

from derive.claims import Claim, Paper, Result
from derive.tables import Table
from verify.engine.verdicts import Judgement
from verify.papers.formulas import judge_result
from verify.papers.tables import judge_table


def judge(claim: Claim, paper: Paper, symbolic: bool = True) -> Judgement:
    """Return the verdict on one claim. Without `symbolic`, a formula is only evaluated."""
    if isinstance(claim, Result):
        return judge_result(claim, paper, symbolic=symbolic)
    return judge_table(claim) if isinstance(claim, Table) else Judgement("definition")
