"""Known results of Cerone 1979."""

import math

import pytest

from derive.catalogue import find, select
from derive.claims import Definition
from numeric.formulas import compile_formula

LAST = {"2": 42, "3": 69, "4": 47, "5": 48, "6": 23, "A": 46}


def test_every_equation_and_table_is_a_claim():
    labels = {entry.claim.label for entry in select("cerone1979")}
    assert {f"{part}.{n}" for part, last in LAST.items() for n in range(1, last + 1)} <= labels
    assert {f"table4.{n}" for n in range(1, 11)} | {"table5.1", "table4.7/repeat"} <= labels


@pytest.mark.filterwarnings("ignore::derive.catalogue.RefutedWarning")
def test_the_delta_series_is_right_only_at_a_reproduction_rate_of_two():
    printed, corrected = (
        compile_formula(find("cerone1979:3.42").formula(corrected=c)) for c in (False, True)
    )

    def at(R):
        return {"Q": 1, "R": R, "kappa": 27, "lam": 10 * math.log(R) / 27}

    assert printed(**at(2)) == pytest.approx(corrected(**at(2)), rel=1e-14)
    assert (round(printed(**at(3)), 6), round(corrected(**at(3)), 6)) == (0.640538, 0.674250)


def test_a_series_with_a_recurrence_has_a_value_in_ball_arithmetic():
    series = compile_formula(find("cerone1979:A.46").formula(corrected=True))
    point = {"gamma1": 0.1, "gamma2": 0.05, "mu1": 0.05, "mu2": 0.03, "lam": 0.1, "xi": 0.5}
    assert float(series.precise(20, Q1=1, **point)) == pytest.approx(0.93552987643116, rel=1e-13)


def test_the_coefficients_of_an_equation_are_results():
    for label in ("3.14", "3.16", "3.22", "3.27", "3.30", "5.36", "A.31", "A.39"):
        assert not isinstance(find(f"cerone1979:{label}").claim, Definition)


@pytest.mark.parametrize(
    ("table", "slips"),
    [
        ("table4.1", {"Trinidad, b x 100": "2.93059", "USA, b x 100": "1.84109"}),
        ("table4.5", {"10r, 3, b_N": "8.072e-10"}),
        ("table4.6", {"4r, Q2/Q": "1.119804", "1r, per cent": "191.33"}),
        ("table4.7/repeat", {"1.25, r2": "2.69517e-3"}),
        ("table4.10", {"1, P2/P": "1.46046"}),
    ],
)
def test_only_the_wrong_cells_of_a_table_are_refuted(claims, table, slips):
    cells = claims[f"cerone1979:{table}"]["cells"]
    assert {c["name"]: c["corrected"] for c in cells if c["verdict"] == "refuted"} == slips
