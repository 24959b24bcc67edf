"""A seeded sample of the mutation run."""

import random

from derive.catalogue import select
from derive.claims import Result
from derive.tables import Table
from verify import mutation
from verify.verdicts import Judgement


def test_every_mutant_of_a_seeded_sample_is_refuted():
    names = [entry.id for entry in select() if isinstance(entry.claim, Result | Table)]
    mutants = mutation.mutate(*random.Random(0).sample(names, 40))
    assert len(mutants) > 80
    assert {mutant.kind for mutant in mutants} >= {"sign", "factor", "letter", "limit"}
    assert [m for m in mutants if m.fate == "survived"] == []


def test_a_checker_that_passes_everything_leaves_survivors(monkeypatch):
    monkeypatch.setattr(mutation, "judge_result", lambda *_, **__: Judgement("confirmed"))
    assert {mutant.fate for mutant in mutation._mutants("yadava2014:7", 0)} == {"survived"}
