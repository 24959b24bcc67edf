"""Pins the verdict of every claim."""

import csv
import json
import math
import os
import subprocess
import sys
from pathlib import Path

import pytest

from derive.catalogue import select
from derive.papers.yadava1998.illustration import TABLE_1
from lotka.rendering import summary

LABELS = {
    "yadava1998": {
        "definition": "1 1/G s2/path s2/ages s3/moments s3/mean",
        "proved": "s1/replacement s2/too-young 2 5/exact 16 17/unit 17 s3/variance",
        "confirmed": "11 s3/r s3/P10 s3/doubling appendix",
        "approximation": """3 4 5 6 7 8 9 12 13 14 15/expanded 15 18 19 20 21 22 23
            s2/level-births s3/P10-formula s3/growth""",
        "derivation": "s3/R0 s3/sigma2 s3/beta table2",
        "misprint": "s2/stable-births 14/ratio 24 s3/mu",
        "scan": "10 s3/P35-formula",
        "unchecked": "table1",
    },
    "yadava2014": {
        "definition": "s1/T 4 6 8 9 s2/stable-births 16 24 29",
        "proved": """1 4/k 5 7 s1/males 28 28/reduction 28/Kulkarni 30/integrals 30 31 32
            32/reduction 32/Keyfitz s3.4/G 34/X 34/Y 37 37/reduction 37/T 39 42/reduction
            45/reduction""",
        "confirmed": "13 s4/R0",
        "approximation": """2 3/long 18/K 19 s3.1.1/small-r 33/ramp 33 34 35 36 38/linearised 38
            41/middle 43 44 45/series 45 45/Singh""",
        "derivation": """3 19/repeat 20 21 21/reduction 23 23/reduction 27 40 42 s4/moments table1
            table2 s5/linear-is-less s5/sizes""",
        "misprint": """11/reason s2/lotka 12 14 15 17 18 22 22/reduction s3.1.1/M12-reduction
            s3.1.1/M13-reduction 26 34/Z 35/first 41 42/from-41 s5/M1 appendixA""",
        "scan": "10 11 25 41/first",
        "unchecked": "s5/bias",
    },
}
EXPECTED = {
    f"{paper}:{label}": kind
    for paper, kinds in LABELS.items()
    for kind, labels in kinds.items()
    for label in labels.split()
}


@pytest.fixture(scope="module")
def claims():
    command = [sys.executable, "-m", "lotka", "check", "--format", "json"]
    result = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert result["schema"] == 1
    return {claim["id"]: claim for claim in result["claims"]}


def test_every_claim_is_pinned_and_every_equation_is_a_claim():
    assert sorted(entry.id for entry in select()) == sorted(EXPECTED)
    for paper, last in ("yadava1998", 24), ("yadava2014", 45):
        assert {f"{paper}:{n}" for n in range(1, last + 1)} <= set(EXPECTED)


@pytest.mark.parametrize("name", EXPECTED)
def test_verdict(claims, name):
    claim = claims[name]
    assert claim.get("cause", claim["verdict"]) == EXPECTED[name]
    if claim["verdict"] == "refuted":
        assert claim["counterexample"]["printed"] != claim["counterexample"]["expected"]
        if "cells" not in claim:
            assert claim["correction"]["verdict"] in ("proved", "confirmed", "approximation")
    if claim["verdict"] == "approximation":
        assert claim["accuracy"]["relative_error"] > 0


@pytest.mark.parametrize(("label", "value"), [("20", 1.29141978642722), ("27", 1.30584274754223)])
def test_the_path_gives_the_known_value(claims, label, value):
    assert claims[f"yadava2014:{label}"]["counterexample"]["expected"] == pytest.approx(
        value, 1e-14
    )


def test_b_star_star_is_exact_for_a_flat_discounted_schedule(claims):
    assert claims["yadava1998:15"]["digits"] == 12
    assert "reason" not in claims["yadava1998:15"]


def test_table_2_reproduces_up_to_25_years(claims):
    verdicts = [cell["verdict"] for cell in claims["yadava1998:table2"]["cells"]]
    assert verdicts == ["confirmed"] * 5 + ["refuted"] * 4


def test_the_summary_leads_with_faults_and_counts_scanning_damage_apart(claims):
    text = summary(list(claims.values()))
    order = ["refuted: derivation", "refuted: misprint", "refuted: scan", "== Not refuted"]
    assert sorted(order, key=text.index) == order
    assert "41 refuted, 6 scanning damage" in text


@pytest.mark.skipif("LOTKA_DATA" not in os.environ, reason="LOTKA_DATA names no folder of data")
def test_table_1_of_1998_is_near_the_coale_demeny_table_that_it_cites():
    with Path(os.environ["LOTKA_DATA"], "coale_demeny_selected.csv").open() as file:
        rows = [
            (int(r["age"]), float(r["nLx"])) for r in csv.DictReader(file) if r["family"] == "South"
        ]
    people = {a: L * math.exp(-0.026 * {0: 0.5, 1: 3}.get(a, a + 2.5)) for a, L in rows}
    for age, printed in TABLE_1.items():
        share = sum(n for a, n in people.items() if a < age) / sum(people.values())
        assert float(printed) == pytest.approx(share, abs=1e-3)
