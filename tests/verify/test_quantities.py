"""The graders of life tables and stable populations, on methods as textbooks give them."""

import csv
import io
import json
import math
from functools import partial

import mpmath
import numpy as np
import pytest
from scipy.optimize import brentq

from verify.testing import (
    grade_growth_rate,
    grade_life_table,
    grade_reproductive_value,
    grade_stable_ages,
)
from verify.testing.vital_rates import MORTALITIES, STABLE_POPULATIONS

WIDTHS = pytest.mark.parametrize(
    "options", [{}, {"steps": [5]}, {"steps": [1]}], ids=["all", "five", "one"]
)


def life_table(age, mx, nax=lambda n, m: n / 2, lived=None, last=lambda n, m: 1 / m):
    n = age[1] - age[0]
    a = np.broadcast_to(nax(n, mx[:-1]), len(mx) - 1)
    lx = np.cumprod([1, *(1 - n * mx[:-1] / (1 + (n - a) * mx[:-1]))])
    nLx = lived(n, lx) if lived else n * lx[1:] - a * np.diff(lx)
    return nLx.sum() + lx[-1] * last(n, mx[-1])


def with_infants(n, m):
    return [0.2 * n, *[n / 2] * (len(m) - 1)]


def constant_force(n, m):
    return 1 / m - n / np.expm1(n * m)


def greville(n, m):
    return n / 2 - n**2 / 12 * (m - 0.095)


def graduated(n, m):
    return n / 2 - n**2 / 12 * (m - np.gradient(np.log(m), n))


def reed_merrell(age, mx):
    n = age[1] - age[0]
    lx = np.exp(-np.cumsum([0, *(n * mx + 0.008 * n**3 * mx**2)[:-1]]))
    return np.sum(-np.diff(lx, append=0) / mx)


def lotka(age, nLx, maternity, share=0.5):
    ages = age + share * (age[1] - age[0])
    return brentq(lambda r: np.exp(-r * ages) @ (nLx * maternity) - 1, -1, 1, xtol=1e-15)


def exact_groups(age, nLx, maternity):
    """Net maternity is taken as flat within each group."""
    n = age[1] - age[0]

    def excess(r):
        return (
            np.exp(-r * age) @ (nLx * maternity) * (-math.expm1(-r * n) / (r * n) if r else 1) - 1
        )

    return brentq(excess, -0.1, 0.2, xtol=1e-15)


def eigen(age, nLx, maternity, left=False):
    survival = nLx[1:] / nLx[:-1]
    matrix = np.diag(survival, -1)
    matrix[0] = nLx[0] * (maternity + np.append(survival * maternity[1:], 0)) / 2
    values, vectors = np.linalg.eig(matrix.T if left else matrix)
    first = values.real.argmax()
    return math.log(values[first].real) / (age[1] - age[0]), vectors[:, first].real


def shares(age, nLx, maternity, growth=lotka):
    women = np.exp(-growth(age, nLx, maternity) * (age + (age[1] - age[0]) / 2)) * nLx
    return women / women.sum()


def values(age, nLx, maternity, own=0.5):
    women = shares(age, nLx, maternity)
    births = women * maternity
    return [(own * births[i] + births[i + 1 :].sum()) / women[i] for i in range(len(age))]


def lx_of(age, nLx):
    return np.append(1, np.sqrt(nLx[1:] * nLx[:-1]) / (age[1] - age[0]))


CORRECT = {
    "linear": (grade_life_table, life_table),
    **{
        nax.__name__: (grade_life_table, partial(life_table, nax=nax))
        for nax in (with_infants, constant_force, greville, graduated)
    },
    "reed_merrell": (grade_life_table, reed_merrell),
    "lotka": (grade_growth_rate, lotka),
    "exact_groups": (grade_growth_rate, exact_groups),
    "eigenvalue": (grade_growth_rate, lambda *c: eigen(*c)[0]),
    "shares": (grade_stable_ages, shares),
    "right_vector": (grade_stable_ages, lambda *c: (w := eigen(*c)[1]) / w.sum()),
    "values": (grade_reproductive_value, values),
    "left_vector": (grade_reproductive_value, lambda *c: eigen(*c, left=True)[1]),
}
MISTAKEN = [
    (grade_life_table, partial(life_table, last=lambda n, m: 0), "open group is dropped"),
    (grade_life_table, partial(life_table, last=lambda n, m: n / 2), "open group is closed"),
    (grade_life_table, partial(life_table, lived=lambda n, l: n * l[:-1]), "lx is used for nLx"),
    (
        grade_life_table,
        partial(life_table, nax=constant_force, lived=lambda n, l: n * l[1:]),
        "start of each group",
    ),
    (grade_life_table, partial(life_table, nax=lambda n, m: 0), "nax is 0"),
    (grade_growth_rate, partial(lotka, share=0), "start of each group"),
    (grade_growth_rate, partial(lotka, share=1), "end of each group"),
    (grade_growth_rate, lambda a, L, m: lotka(a, lx_of(a, L) * a[1], m), "lx is used for nLx"),
    (grade_growth_rate, lambda a, L, m: lotka(a, lx_of(a, L), m), "lx is used for nLx"),
    (grade_growth_rate, lambda a, L, m: exact_groups(a, L, 2.05 * m), "all births"),
    (grade_growth_rate, lambda a, L, m: lotka(a, L, 0.4886 * m), "female fraction"),
    (grade_growth_rate, lambda a, L, m: lotka(a, L / 1e5, m), "100,000"),
    (grade_growth_rate, lambda *c: math.exp(lotka(*c)), "exp(r), and not r"),
    (grade_stable_ages, partial(shares, growth=partial(lotka, share=0)), "start of each group"),
    (grade_stable_ages, lambda a, L, m: shares(a, L, 2.05 * m), "all births"),
    (grade_stable_ages, lambda a, L, m: L / L.sum(), "stationary ages"),
    (grade_stable_ages, lambda *c: 100 * shares(*c), "sum to 100"),
    (grade_reproductive_value, partial(values, own=1), "start of each group"),
    (grade_reproductive_value, lambda a, L, m: values(a, L, 2.05 * m), "all births"),
]


@WIDTHS
@pytest.mark.parametrize("name", CORRECT)
def test_a_correct_method_passes(name, options):
    grade, method = CORRECT[name]
    for result in grade(method, **options):
        assert (result.passed, result.note) == (True, "")
        assert math.isnan(result.order) if options else result.order > 1.8


@pytest.mark.parametrize("name", CORRECT)
def test_a_correct_method_passes_on_the_two_usual_widths(name):
    grade, method = CORRECT[name]
    assert all(result.passed for result in grade(method, steps=[5, 1]))


@WIDTHS
@pytest.mark.parametrize(("grade", "method", "said"), MISTAKEN)
def test_a_planted_bug_is_named(grade, method, said, options):
    notes = [result.note for result in grade(method, **options) if not result.passed]
    assert notes
    assert all(said in note.partition(";")[0] for note in notes)


@pytest.mark.parametrize(
    ("grade", "method"),
    [
        (grade_life_table, lambda *c: life_table(*c) * 1.01),
        (grade_growth_rate, lambda *c: lotka(*c) + 0.003),
        (grade_stable_ages, lambda *c: shares(*c)[::-1]),
    ],
)
def test_an_unknown_bug_is_given_no_cause(grade, method):
    for result in grade(method):
        assert result.note.startswith("it does not converge")


def test_code_for_one_width_is_told_how_to_be_graded():
    def five_years(age, mx):
        return life_table(5 * np.arange(len(mx)), mx)

    assert "takes steps of 5 only" in grade_life_table(five_years)[0].note
    assert all(grade.passed for grade in grade_life_table(five_years, steps=[5]))


def test_a_root_to_nine_places_is_good_enough():
    assert all(grade.passed for grade in grade_growth_rate(lambda *c: round(lotka(*c), 9) + 1e-9))


def test_a_loose_root_is_put_down_to_its_tolerance():
    (grade,) = grade_growth_rate(lambda *c: lotka(*c) + 1e-6, problems="stationary")
    assert not grade.passed
    assert "loose tolerance" in grade.note


@pytest.mark.parametrize(
    ("grade", "method", "said"),
    [
        (grade_life_table, lambda age, mx: mx, "18 numbers, not one finite number"),
        (grade_life_table, lambda age, mx: "70", "'70', not one finite number"),
        (grade_life_table, lambda age: 70, "raised TypeError"),
        (grade_growth_rate, lambda *c: 0.01 + 0j, "not one finite number"),
        (grade_growth_rate, lambda *c: math.nan, "nan, not one finite number"),
        (grade_stable_ages, lambda *c: shares(*c)[1:], "19 numbers, not 20"),
        (grade_stable_ages, lambda age, *_: age * 0 + 1e308, "out by 1e+300"),
        (grade_reproductive_value, lambda age, *_: age * 0, "a value of 0"),
    ],
)
def test_what_is_no_answer_fails(grade, method, said):
    for result in grade(method, steps=[5]):
        assert not result.passed
        assert said in result.note


def test_code_cannot_spoil_the_problems():
    grade_life_table(lambda age, mx: mx.fill(0), steps=[5])
    assert all(grade.passed for grade in grade_life_table(life_table, steps=[5]))


def vectors(run, line):
    status, text, _ = run(f"vectors --steps 5 --quantity {line}")
    assert status == 0
    return {problem["name"]: problem["tables"][0] for problem in json.loads(text)["problems"]}


def survival(mortality):
    makeham, terms = mpmath.mpf(mortality.makeham), [map(mpmath.mpf, t) for t in mortality.terms]
    terms = [(a / b, b) for a, b in terms]
    return lambda x: mpmath.exp(-makeham * x - sum(a * mpmath.expm1(b * x) for a, b in terms))


def thirty(value):
    return mpmath.nstr(value, 30, strip_zeros=False)


@mpmath.workdps(36)
def test_life_expectancies_to_30_digits_by_other_routes(run):
    tables = vectors(run, "e0")
    makeham, level, slope = map(mpmath.mpf, ("0.0005", "0.00002", "0.1"))
    z, s = level / slope, makeham / slope
    closed_form = mpmath.exp(z) * z**s * mpmath.gammainc(-s, z) / slope
    assert tables["gompertz-makeham"]["answer"] == thirty(closed_form)
    assert tables["constant-force"]["answer"] == thirty(mpmath.mpf(50))
    assert set(tables["constant-force"]["mx"]) == {"0.02"}
    by_mpmath = mpmath.quad(survival(MORTALITIES[1]), [0, 5, 40, 80, 110, 150])
    assert tables["siler"]["answer"] == thirty(by_mpmath)


@mpmath.workdps(36)
@pytest.mark.parametrize("case", STABLE_POPULATIONS, ids=lambda case: case.name)
def test_stable_populations_to_30_digits_from_their_definitions(run, case):
    r, ages, value = (
        vectors(run, f"{quantity} {case.name}")[case.name]["answer"]
        for quantity in ("r", "stable-ages", "reproductive-value")
    )
    r, l, quad = (
        mpmath.mpf(r),
        survival(case.mortality),
        partial(mpmath.quad, method="gauss-legendre"),
    )

    def net(x, r=r):
        return l(x) * (x - 15) ** (case.shape - 1) * mpmath.exp(-x / mpmath.mpf(case.scale) - r * x)

    def women(age):
        return quad(lambda x: mpmath.exp(-r * x) * l(x), [age, age + 5])

    lotkas = quad(net, [15, 50])
    to_come = quad(lambda x: net(x) * min(x - 25, 5), [25, 30, 50]) / lotkas
    for found, exact in [
        (quad(partial(net, r=0), [15, 50]) / lotkas, case.R0),
        (mpmath.mpf(ages[12]) / mpmath.mpf(ages[0]), women(60) / women(0)),
        (value[5], to_come / women(25) / (5 / women(0))),
    ]:
        assert abs(mpmath.mpf(found) / mpmath.mpf(exact) - 1) < 2e-29


@pytest.mark.parametrize("quantity", ["e0", "reproductive-value"])
def test_the_vectors_hold_what_the_graders_pass(run, quantity):
    tables = vectors(run, quantity)
    text = run(f"vectors --quantity {quantity} --steps 5 --format csv")[1]
    for case in MORTALITIES if quantity == "e0" else STABLE_POPULATIONS:
        rows = [row for row in csv.DictReader(io.StringIO(text)) if row["problem"] == case.name]
        floats = {**(grouped := case.grouped(5)), "answer": grouped[quantity]}
        for column in tables[case.name].keys() - {"step"}:
            listed = np.array([row[column] for row in rows], float)
            assert (listed == np.array(tables[case.name][column], float)).all()
            np.testing.assert_allclose(listed, np.broadcast_to(floats[column], len(rows)), 1e-12)


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("siler", "add --quantity e0"),
        ("--steps 5", "add --quantity"),
        ("--quantity r siler", "choose from growing"),
        ("--quantity r --steps 0.01", "limit of 0.05"),
        ("--quantity r --steps 2", "must divide 5"),
    ],
)
def test_bad_requests_for_vectors(run, line, said):
    status, _, error = run(f"vectors {line}")
    assert status == 2
    assert said in error
