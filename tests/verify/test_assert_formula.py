import re
import subprocess
import sys
from fractions import Fraction
from functools import partial
from math import exp, expm1, factorial, log, nan

import numpy as np
import pytest
import sympy
from hypothesis import given, settings

import lotka
from derive.catalogue import find
from derive.errors import InputError
from numeric.formulas import compile_formula
from verify.testing import assert_formula, strategies

LINEAR = "yadava2014:7"
x = sympy.Symbol("x")
quick = settings(max_examples=15, derandomize=True, deadline=None, database=None)


def keyfitz(b, e0, mu, r, R0):
    return b * e0 / (mu * r) * (1 - 1 / R0)


def kulkarni(A, **p):
    return keyfitz(**p) * expm1(p["r"] * A) / (p["r"] * A)


def naive(b, e0, mu, r, R0, A):
    return keyfitz(b, e0, mu, r, R0) * (exp(r * A) - 1) / (r * A)


def m2_as_printed(b, e0, mu, r, R0, A, k):
    s = r - k
    middle = (A * exp(s * A) - exp(s * A) / s + 1 / s) * (1 - 1 / R0) / A
    return b * e0 / (mu * r) * (exp(s * A) - 1 - middle + s / r * (1 - exp(r * A) / R0))


def m2_corrected(**p):
    return m2_as_printed(**p) * p["r"] / (p["r"] - p["k"])


def m2_with_care(b, e0, mu, r, R0, A, k):
    def moment(n):
        """∫ u^n exp((r − k) A u) du from 0 to 1."""
        z = (r - k) * A
        if abs(z) < 1:
            return sum(z**j / (factorial(j) * (n + j + 1)) for j in range(25))
        return expm1(z) / z if n == 0 else (exp(z) - moment(0)) / z

    return b * e0 / mu * (A * (moment(0) - (R0 - 1) / R0 * moment(1)) - expm1(r * A - log(R0)) / r)


def failure(*arguments, **options):
    with pytest.raises(AssertionError) as caught:
        assert_formula(*arguments, **options)
    return str(caught.value)


def exactly(id):
    formula = compile_formula(find(id).formula(corrected=True))
    return lambda **p: formula.precise(17, **{name: Fraction(v) for name, v in p.items()})


@pytest.mark.parametrize(
    ("function", "id"),
    [(keyfitz, "yadava2014:Keyfitz"), (kulkarni, LINEAR), (m2_with_care, "yadava2014:M2")],
)
def test_correct_code_passes(function, id):
    assert_formula(function, id, rtol=1e-12)


@pytest.mark.parametrize("id", ["yadava1998:19", "yadava2014:3/long", "rees1984:s2.3/rate"])
def test_the_compiled_formula_passes_up_to_its_limits(id):
    assert_formula(exactly(id), id, rtol=1e-15, limits=True)


def test_cancellation_is_named_with_a_counterexample_that_repeats():
    message = failure(naive, LINEAR, rtol=1e-12)
    assert "as A → 0: cancellation" in message
    assert "wrong formula" not in message
    assert message == failure(naive, LINEAR, rtol=1e-12)
    point = {name: float(value) for name, value in re.findall(r"(\w+)=([-+.\de]+)", message)}
    error = abs(naive(**point) / kulkarni(**point) - 1)
    assert error > 1e-12
    assert f"{round(16 + log(error, 10))} of 16 digits lost" in message


def test_total_cancellation_is_still_cancellation():
    def squared(**p):
        z = p["r"] * p["A"]
        return kulkarni(**p) * ((exp(z**3) - 1) / expm1(z**3))

    assert ": cancellation" in failure(squared, LINEAR, rtol=0.1)


def test_a_known_misprint_is_recognised():
    message = failure(m2_as_printed, "yadava2014:M2")
    assert "wrong formula" in message
    assert "known misprint: the leading factor" in message


def test_another_mistake_is_not_called_the_misprint():
    message = failure(lambda **p: m2_corrected(**p) + p["k"], "yadava2014:M2")
    assert "wrong formula" in message
    assert "misprint" not in message


def test_the_edge_where_two_rates_meet_is_found_in_the_formula():
    assert "k → r" in failure(m2_corrected, "yadava2014:M2")
    assert_formula(m2_corrected, "yadava2014:M2", edges=False)


@pytest.mark.parametrize(
    ("function", "said"),
    [
        (lambda **p: 2.05 * kulkarni(**p), "always 2.05 times"),
        (lambda **p: kulkarni(**p) * (1 + 1e-8), "wrong formula"),
        (lambda **p: kulkarni(**{**p, "r": abs(p["r"])}), "only below replacement"),
        (lambda **p: kulkarni(**{**p, "A": max(p["A"], 1e-3)}), "as A → 0: wrong formula"),
        (lambda **p: 1.0 if abs(p["r"]) < 1e-4 else kulkarni(**p), "as r → 0: wrong formula"),
        (lambda **p: np.float32(kulkarni(**p)), "keep to double precision"),
        (lambda **p: nan, "no value"),
        (lambda **p: None, "no value"),
        (lambda **p: "1.5", "no value"),
        (lambda **p: [1.0, 2.0], "no value"),
        (lambda **p: 1j, "no value"),
        (lambda **p: 1.7e308, "16 of 16 digits lost"),
        (lambda **p: 1 / 0, "raises ZeroDivisionError"),
    ],
)
def test_each_fault_is_described(function, said):
    assert said in failure(function, LINEAR)


def delta_limit(Q, R, kappa, lam, *, misprint=False):
    r, total, weight = log(R) / kappa, 0, 1
    for n in range(30):
        z = (r - n * lam) * kappa
        total += weight * (expm1(z) / z if z else 1)
        weight *= (
            (1 if misprint else R - 1) * exp(-n * lam * kappa) / -expm1(-(n + 1) * lam * kappa)
        )
    return Q / R * total


def test_a_series_and_its_misprint():
    assert_formula(delta_limit, "cerone1979:3.42", edges=False)
    wrong = partial(delta_limit, misprint=True)
    assert "known misprint" in failure(wrong, "cerone1979:3.42", edges=False)


@pytest.mark.parametrize(
    ("spoiled", "edge"),
    [
        (lambda gamma, mu, lam: lam > 1e3, "lam → ∞"),
        (lambda gamma, mu, lam: abs(lam - (gamma - mu)) < 1e-6, "→ r"),
        (lambda gamma, mu, lam: abs(gamma - mu) < 1e-9, "r → 0"),
        (lambda gamma, mu, lam: gamma < mu, "mu → ∞"),
    ],
)
def test_the_edges_of_a_formula_in_free_letters(spoiled, edge):
    def limit(Q, gamma, mu, lam):
        return 0 if spoiled(gamma, mu, lam) else Q * mu / gamma * exp((gamma - mu) / lam)

    assert edge in failure(limit, "cerone1979:4.17").partition("\n")[0]


def test_a_condition_that_reads_a_function():
    assert_formula(lambda Q, r, t: Q * exp(r * t), "cerone1979:3.51/first", edges=False)


def test_a_sympy_expression_is_the_truth():
    a, b = sympy.symbols("a b", positive=True)
    gompertz, ranges = a / b * (sympy.exp(b * x) - 1), {a: (0, 1e-3), b: (0, 0.15), "x": (0, 100)}
    assert_formula(lambda a, b, x: a / b * expm1(b * x), gompertz, ranges=ranges, rtol=1e-13)
    assert "→ 0: cancellation" in failure(lambda a, b, x: a / b * (exp(b * x) - 1), gompertz)
    assert "wrong formula" in failure(lambda a, b, x: a / b * exp(b * x), gompertz, ranges=ranges)


def test_every_case_of_an_expression_is_reached():
    capped = sympy.Piecewise((x, x < 40), (40, True))
    assert_formula(lambda x: min(x, 40), capped)
    assert "x → 40" in failure(lambda x: x, capped)


def test_an_expression_in_r_is_tried_on_stable_populations():
    expression = lotka.formula(LINEAR).expr
    assert_formula(kulkarni, expression, rtol=1e-12)
    assert "below replacement" in failure(lambda r, **p: kulkarni(r=abs(r), **p), expression)


def test_a_formula_object_stands_for_its_id():
    assert "known misprint" in failure(m2_as_printed, lotka.formula("yadava2014:M2"), edges=False)
    with pytest.warns(lotka.RefutedWarning):
        printed = lotka.formula("yadava2014:M2", as_printed=True)
    assert_formula(m2_as_printed, printed, edges=False, rtol=1e-8)


def test_a_derived_result_is_the_truth():
    def births(R0, kappa, r, D, alpha):
        assert 0 <= D <= alpha
        return kulkarni(b=1, e0=1, mu=kappa, r=r, R0=R0, A=D)

    derived = lotka.derive_path("linear:D", time_limit=None)
    assert_formula(births, derived, rtol=1e-12)
    assert "wrong formula" in failure(lambda D, **p: births(D=D / 2, alpha=15, **p), derived)


def test_a_transform_in_a_derived_result_is_an_input():
    def births(R0, kappa, r, lam, phi_star_lam, B_star_lam):
        later = (1 - phi_star_lam) / (lam - r) + phi_star_lam * B_star_lam
        return (R0 - 1) / (R0 * kappa) * (1 / r + later)

    assert_formula(births, lotka.derive_path("gradual:lam", time_limit=None), edges=False)


def test_landing_on_a_pole_by_rounding_is_no_fault():
    def ratio(p1, p2, p3, p4):
        return (p1 + p2 + p3 + p4) / (p1 + p2 + p3)

    assert_formula(ratio, "mukerji:s2/R1", limits=True)


def test_limits_are_asked_for_only_on_request():
    assert "ZeroDivisionError" in failure(kulkarni, LINEAR, limits=True)


@pytest.mark.parametrize("small", [1e-9, 1e-11, 1e-13])
def test_code_that_takes_the_limit_near_replacement_passes(small):
    def guarded(**p):
        return p["b"] * p["e0"] if abs(p["r"]) < small else keyfitz(**p)

    assert_formula(guarded, "yadava2014:1", limits=True)


def test_where_narrows_the_domain():
    def growing_only(**p):
        assert p["r"] > 0
        return kulkarni(**p)

    assert_formula(growing_only, LINEAR, where=lambda p: p["r"] > 0)


def test_an_optional_bound_is_passed_to_a_function_that_names_it():
    def bounded(alpha, **p):
        assert p["A"] <= alpha
        return kulkarni(**p)

    assert_formula(bounded, LINEAR, edges=False)


@pytest.mark.parametrize(
    ("function", "id", "options", "said"),
    [
        (keyfitz, LINEAR, {}, "take the keywords b, e0, mu, r, A, R0"),
        (keyfitz, "yadava2014:700", {}, "nearest"),
        (keyfitz, "yadava2014:table1", {}, "a table"),
        (keyfitz, "yadava1998:2", {}, "cannot be tested on numbers"),
        (keyfitz, "cerone1979:3.2", {}, "needs the whole of the function psi"),
        (keyfitz, "cerone1979:2.18", {}, "has no real value"),
        (LINEAR, kulkarni, {}, "function first"),
        (kulkarni, LINEAR, {"rtol": nan}, "rtol must be"),
        (kulkarni, LINEAR, {"where": lambda p: False}, "leaves no point"),
        (lambda **p: 1, "cerone1979:4.1/r", {}, "a constant would pass; it states a condition"),
        (lambda **p: 1, LINEAR, {"rtol": 0.9}, "a constant would pass"),
        (kulkarni, LINEAR, {"where": lambda p: p["R0"] == 1.6869}, "a constant would pass"),
        (lambda x: 1, sympy.sin(x) ** 2 + sympy.cos(x) ** 2, {}, "a constant would pass"),
        (lambda: 1, sympy.Integer(1), {}, "a constant would pass"),
        (exp, exp, {}, "a sympy expression or a result of derive_path"),
        (exp, "exp(x)", {}, "no paper or claim is called"),
        (lambda x: x, sympy.besselj(0, x), {}, "no counterpart"),
        (lambda x: x, sympy.log(-1 - x**2), {}, "cannot be tested on numbers"),
        (lambda y: y, x, {}, "take the keywords x"),
        (lambda x: x, x, {"ranges": {"y": (0, 1)}}, "the formula has x"),
        (lambda x: x, x, {"ranges": {"x": (1, 0)}}, "two numbers"),
        (lambda x: x, x, {"ranges": {"x": 5}}, "two numbers"),
        (kulkarni, LINEAR, {"ranges": {"A": (0, 1)}}, "ranges of its own"),
    ],
)
def test_misuse_is_never_a_pass(function, id, options, said):
    with pytest.raises(InputError, match=said):
        assert_formula(function, id, **options)


@quick
@given(strategies.parameters("yadava2014:M1"))
def test_parameters_keep_the_relations(p):
    assert 0 < p["A1"] <= p["A2"] <= 16
    assert log(p["R0"]) == pytest.approx(p["r"] * p["mu"], rel=0.1)
    assert (p["b"] * p["e0"] > 1) == (p["r"] > 0)


@quick
@given(strategies.schedules())
def test_schedules_are_plausible(schedule):
    assert 0.399 < schedule.total() < 4.001
    assert 10 < schedule.mean_age() < 55


@quick
@given(strategies.life_tables(step=1))
def test_life_tables_are_consistent(table):
    assert np.all(table.nLx <= table.lx * (1 + 1e-12))
    assert table.nLx @ table.replacement_asfr == pytest.approx(1 + table.srb)
    assert table.population.sum() == pytest.approx(1)


def test_only_the_strategies_need_the_extra():
    script = (
        "import sys; sys.modules.update(pytest=None, hypothesis=None); import verify.testing as t; "
        "t.assert_formula(lambda b, e0: b * e0, 'yadava2014:M5', edges=False); print('fine'); "
        "import verify.testing.strategies"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout == "fine\n"
    assert 'pip install "lotka[testing]"' in done.stderr
