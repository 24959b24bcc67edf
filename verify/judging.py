"""Hands each kind of claim to its checker."""

from __future__ import annotations

from derive.claims import Claim, Paper, Result
from derive.tables import Table
from verify.formulas import judge_result
from verify.tables import judge_table
from verify.verdicts import Judgement


def judge(claim: Claim, paper: Paper, symbolic: bool = True) -> Judgement:
    if isinstance(claim, Result):
        return judge_result(claim, paper, symbolic=symbolic)
    return judge_table(claim) if isinstance(claim, Table) else Judgement("definition")
