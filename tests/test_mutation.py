"""A seeded sample of the mutation run, and the certificates of counterexamples."""

import random
from dataclasses import replace

from derive.catalogue import find, select
from derive.claims import Result
from derive.model import x
from derive.tables import Cell, Table, rounded
from derive.terms import Symbol, exp, integral, lift, number
from verify import mutation
from verify.certifying import apart, below
from verify.judging import judge
from verify.tables import judge_table
from verify.verdicts import Judgement

h = Symbol("h", typical=(1, 2))


def test_every_mutant_of_a_seeded_sample_is_refuted():
    names = [entry.id for entry in select() if isinstance(entry.claim, Result | Table)]
    mutants = mutation.mutate(*random.Random(0).sample(names, 40))
    assert len(mutants) > 80
    assert {mutant.kind for mutant in mutants} >= {"sign", "factor", "letter", "limit"}
    assert [m for m in mutants if m.fate not in ("refuted", "equivalent")] == []


def test_a_checker_that_passes_everything_leaves_survivors(monkeypatch):
    monkeypatch.setattr(mutation, "judge_result", lambda *_, **__: Judgement("confirmed"))
    assert {mutant.fate for mutant in mutation._mutants("yadava2014:7", 0)} == {"survived"}


def test_balls_separate_what_differs_and_nothing_else():
    assert apart(exp(h), exp(h) + number("1e-40"), {"h": 1.5})
    assert not apart(exp(h) ** 2, exp(2 * h), {"h": 1.5})
    assert not below(lift(0), integral(exp(x), x, 0, h), {"h": 1.5})


def test_a_counterexample_says_whether_it_is_certified():
    closed, integrated = (find(name) for name in ("yadava2014:27", "cerone1979:5.17/F"))
    assert judge(closed.claim, closed.paper).counterexample.certified
    assert not judge(integrated.claim, integrated.paper).counterexample.certified


def test_a_cell_is_certified_over_the_whole_range_of_its_inputs():
    cell = Cell("", "3.16", rounded("a", "1.0") * 3)
    assert judge_table(Table("", "", (cell,))).counterexample.certified
    a = rounded("a", "1.0")  # a - a is zero, but its ball is not
    hidden = replace(cell, printed="0.05", formula=a - a)
    assert not judge_table(Table("", "", (hidden,))).counterexample.certified
