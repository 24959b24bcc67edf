"""`lotka list`, the warnings of wrong formulas, the steps, and Yadava's approximations."""

import csv
import json
import math
from pathlib import Path

import numpy as np
import pytest

import lotka
from derive.catalogue import fault, find, select
from derive.claims import Formula
from derive.proofs.derivation import derivation
from numeric.transitions.mitra import mitra_trajectory
from numeric.transitions.sources import read_population
from numeric.vital.stable import stable
from tests.verify.test_verdicts import EXPECTED

NORTHLAND = Path(__file__).parents[2] / "examples" / "northland.csv"


@pytest.mark.parametrize(
    ("words", "included", "excluded"),
    [
        ("KULKARNI linear", "yadava2014:7", "yadava2014:5"),
        ("keyfitz", "yadava2014:1", "yadava2014:2"),
        ("momentum", "yadava2014:7", "yadava1998:4"),
        ("M2", "yadava2014:27", "yadava2014:1"),
        ("pandey", "yadava2014:1", "yadava1998:4"),
        ("'B**'", "yadava1998:15", "yadava1998:9"),
    ],
)
def test_list_finds_by_author_name_and_subject(run, monkeypatch, words, included, excluded):
    monkeypatch.setattr("verify.papers.checking.run_all", None)
    found = [claim["id"] for claim in json.loads(run(f"list {words} --format json")[1])["claims"]]
    assert included in found
    assert excluded not in found


def test_list_gives_everything_or_says_that_nothing_matches(run):
    assert len(run("list")[1].splitlines()) == len(select())
    assert run("list zebra") == (
        0,
        "",
        "lotka: note: nothing has all of 'zebra'; try fewer or shorter words\n",
    )


def test_just_the_refuted_formulas_are_announced():
    for entry in select():
        if isinstance(entry.claim, Formula):
            is_refuted = EXPECTED[entry.id] in ("derivation", "misprint", "scan")
            assert bool(fault(entry.claim)) == is_refuted, entry.id


def test_latex_keeps_a_wrong_formula_and_warns(run):
    status, out, err = run("latex yadava2014:M2")
    assert (status, out.splitlines()[0]) == (0, "% yadava2014:27")
    assert "yadava2014:27 is wrong as printed" in err
    assert run("latex yadava2014:M2 --corrected")[2] == run("latex yadava2014:1")[2] == ""
    with pytest.warns(lotka.RefutedWarning, match="of these formulas are wrong as printed"):
        lotka.latex("yadava2014")
    with pytest.raises(lotka.InputError, match="a target is"):
        lotka.latex(27)


@pytest.mark.parametrize(
    ("name", "reached", "matched"),
    [
        ("cerone1979:4.16", "collecting terms", "solving this integral equation"),
        ("cerone1979:3.4", "differentiating", "putting in the renewal equation"),
        ("cerone1979:4.39", "solving the transformed renewal equation", "after integrating"),
        ("yadava1998:8", "one generation at a time", "rearranging"),
    ],
)
def test_a_step_is_named_for_what_was_done(name, reached, matched):
    found = derivation(find(name).claim)
    assert reached in found.reached
    assert matched in found.matched


def test_the_steps_define_their_symbols():
    steps = lotka.latex("yadava2014:M2", corrected=True, steps=True)
    assert r"\text{where} \; r^* = r - k" in steps
    assert r"\text{and} \; m(x, t) = " in steps


def test_yadavas_formulas_take_their_values_from_the_file():
    found = stable(read_population(NORTHLAND))
    exact, yadava = mitra_trajectory(NORTHLAND, at=[0, 10, 22, 37, 46])
    at = {"b0": 1, "r": found.r, "R0": found.R0, "sigma2": found.variance, "alpha": 15, "beta": 50}
    for n, (t, name) in enumerate([(22, "B*"), (37, "B**")], 2):
        assert yadava.names[n] == name
        value = lotka.formula(f"yadava1998:{name}").lambdify()(**at, t=t)
        assert yadava.births[n] == pytest.approx(value, rel=1e-12)
    # Up to the first fertile age, the only approximation is Mitra's K.
    assert yadava.births[:2] == pytest.approx(exact.births[:2], rel=2e-3)
    assert yadava.population[:2] == pytest.approx(exact.population[:2], rel=1e-3)
    assert exact.births[1] == pytest.approx(exact.births[0] * math.exp(10 * found.r), rel=1e-11)
    assert np.isnan([yadava.births[-1], yadava.population[-1]]).all()


def test_the_exact_course_ends_at_mitras_limit():
    rows = lotka.momentum(NORTHLAND).models
    exact, _ = mitra_trajectory(NORTHLAND, at=[0, 2000])
    assert exact.population[-1] == pytest.approx(exact.population_limit, rel=1e-9)
    assert [row.momentum for row in rows if row.name == "Mitra"] == [
        pytest.approx(exact.population_limit)
    ]


def test_solve_gives_them_beside_the_exact_course(run, tmp_path):
    line = f"solve {NORTHLAND} --path mitra --at 20,60"
    first, last = csv.DictReader(run(f"{line} --format csv")[1].splitlines())
    assert float(first["Yadava's births"]) == pytest.approx(float(first["births"]), rel=0.2)
    assert last["Yadava's population"] == ""
    assert json.loads(run(f"{line} --format json")[1])["yadava"]["formula"] == ["B*", None]
    assert "They end at t = 45" in run(f"{line} --plot {tmp_path / 'a.svg'}")[1]
    assert "Yadava's P(t)" in (tmp_path / "a.svg").read_text("utf-8")
    assert "leave out --to-nrr" in run(f"{line} --to-nrr 0.8")[2]
