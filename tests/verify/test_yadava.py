"""Known results of Yadava 1998 and 2014."""

import csv
import math

import pytest

from derive.catalogue import select
from derive.papers.yadava1998.illustration import TABLE_1
from lotka.rendering import summary


@pytest.mark.parametrize(("paper", "last"), [("yadava1998", 24), ("yadava2014", 45)])
def test_every_equation_is_a_claim(paper, last):
    assert {f"{paper}:{n}" for n in range(1, last + 1)} <= {entry.id for entry in select(paper)}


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
    text = summary([claims[entry.id] for entry in select("yadava1998", "yadava2014")])
    order = ["refuted: derivation", "refuted: misprint", "refuted: scan", "== Not refuted"]
    assert sorted(order, key=text.index) == order
    assert "41 refuted, 6 scanning damage" in text


def test_table_1_of_1998_is_near_the_coale_demeny_table_that_it_cites(data):
    with (data / "coale_demeny_selected.csv").open() as file:
        rows = [
            (int(r["age"]), float(r["nLx"])) for r in csv.DictReader(file) if r["family"] == "South"
        ]
    people = {a: L * math.exp(-0.026 * {0: 0.5, 1: 3}.get(a, a + 2.5)) for a, L in rows}
    for age, printed in TABLE_1.items():
        share = sum(n for a, n in people.items() if a < age) / sum(people.values())
        assert float(printed) == pytest.approx(share, abs=1e-3)
