"""The process that judges claims. Jobs and answers are pickled over its standard streams."""

from __future__ import annotations

import pickle
import sys

from derive.catalogue import find
from derive.claims import Claim, Paper, Result, Table
from verify.formulas import judge_result
from verify.tables import judge_table
from verify.verdicts import Inconsistent, Judgement


def judge(claim: Claim, paper: Paper, symbolic: bool = True) -> Judgement:
    if isinstance(claim, Result):
        return judge_result(claim, paper, symbolic=symbolic)
    return judge_table(claim) if isinstance(claim, Table) else Judgement("definition")


def serve() -> None:
    while True:
        try:
            name, symbolic = pickle.load(sys.stdin.buffer)
        except EOFError:
            return
        answer: Judgement | Inconsistent
        try:
            entry = find(name)
            answer = judge(entry.claim, entry.paper, symbolic)
        except Exception as error:
            answer = Inconsistent(f"{name}: {type(error).__name__}: {error}")
        pickle.dump(answer, sys.stdout.buffer)
        sys.stdout.buffer.flush()
