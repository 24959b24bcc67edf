"""A seeded sample of the mutation run."""

import random

import pytest

from derive.catalogue import select
from derive.claims import Result
from derive.tables import Table
from derive.terms import Symbol, cases, lift, parts, summation
from verify.engine.verdicts import Judgement
from verify.papers import mutation


def test_every_mutant_of_a_seeded_sample_is_refuted():
    names = [entry.id for entry in select() if isinstance(entry.claim, Result | Table)]
    mutants = mutation.mutate(*random.Random(0).sample(names, 40))
    assert len(mutants) > 80
    assert {mutant.kind for mutant in mutants} >= {"sign", "factor", "variable", "limit"}
    assert [m for m in mutants if m.fate == "survived"] == []


def test_a_checker_that_passes_everything_leaves_survivors(monkeypatch):
    monkeypatch.setattr(mutation, "judge_result", lambda *_, **__: Judgement("confirmed"))
    assert {mutant.fate for mutant in mutation._mutants("yadava2014:7", 0)} == {"survived"}


@pytest.mark.parametrize(
    ("name", "seed"),
    [
        pytest.param("cerone1979:3.59", 9, id="an edge moves inside a sum"),
        pytest.param("cerone1979:5.33", 6, id="an edge moves where most ages are barren"),
        pytest.param("yadava2014:12", 7, id="a path is slowed inside an integral"),
        pytest.param("yadava2014:15", 1, id="only a path that ends late shows it"),
        pytest.param("cerone1979:4.22", 8, id="the term is tiny at usual values"),
        pytest.param("cerone1979:A.28", 1, id="only early times have a value"),
    ],
)
def test_faults_that_plain_sampling_misses(name, seed):
    assert {mutant.fate for mutant in mutation._mutants(name, seed)} == {"refuted"}


def test_a_mutant_with_no_value_is_replaced():
    signs = [m.fate for m in mutation._mutants("cerone1979:3.39", 2) if m.kind == "sign"]
    assert signs == ["valueless", "refuted"]


@pytest.mark.parametrize("reached", [False, True])
def test_a_change_to_a_case_is_equivalent_only_if_no_index_reaches_it(reached):
    m, n, last = (Symbol(name, whole=True) for name in "mnN")
    total = summation(cases((m, m < last), (lift(7), m >= last)), m, 1, n)
    claim = Result("", "", total, total, given=(n <= last if reached else n < last,))
    path = (0, parts(total.body).index(lift(7)))
    assert mutation._equivalent(total, path, lift(8), claim) != reached
