import math
import random

import flint
import numpy as np
import pytest

from derive.catalogue import find
from derive.claims import Formula
from derive.errors import InputError
from derive.terms import Symbol, apply, exp, lift, number
from numeric.arithmetic import FLOAT64, Arithmetic, floats
from numeric.formulas import bulk, compile_formula
from numeric.formulas.evaluation import Evaluator
from numeric.formulas.ranges import range_of

x, y, z = map(Symbol, "xyz")
MANY = 70_001


def random_term(generator, depth):
    if not depth:
        return generator.choice([x, y, z, x, y, lift(1), lift(-2), number("0.1")])
    name = generator.choice([*"+-*/+-*^", "neg", "exp", "ln", "sqrt"])
    return apply(name, *(random_term(generator, depth - 1) for _ in range(2 - name.isalpha())))


def test_the_error_is_within_what_was_allowed_whenever_a_term_is_accepted():
    generator, accepted, balls = random.Random(3), 0, Arithmetic.for_digits(40)
    points = {"x": np.linspace(0.5, 3, 40), "y": np.linspace(1.6, 1.01, 40), "z": np.array(0.3)}
    for _ in range(600):
        term, out = random_term(generator, generator.choice([1, 2, 3])), np.full(40, np.nan)
        allowed = generator.choice([4, 16, 100])
        with balls.active():
            if bulk.evaluate(term, points, out, allowed):
                exact = {name: np.frompyfunc(flint.arb, 1, 1)(v) for name, v in points.items()}
                truth = Evaluator(balls).value(term, exact)
                # A library function may cost two roundings.
                assert np.all(floats(abs(out - truth)) <= allowed * 2**-52 * abs(out)), term
                accepted += 1
    assert accepted > 200


@pytest.mark.parametrize("term", [1 / (x - 1), (x - 1) ** -2, exp(1000 * x), x * number("1e-400")])
def test_a_term_that_may_be_singular_or_out_of_range_has_no_bound(term):
    with FLOAT64.active():
        assert range_of(term, {"x": (0.5, 2)}, {}) is None


@pytest.mark.parametrize(
    ("term", "odd", "expected"),
    [
        ((exp(x) - 1) / x, 1e-13, 1 + 5e-14),
        (exp(-x) * exp(x / 2), 740, math.exp(-370)),
        (2 * (x - number("0.1")), 0.1, 2 * 5.551115123125783e-18),
    ],
)
def test_one_hard_point_that_a_trial_would_miss_keeps_its_digits(term, odd, expected):
    points = np.linspace(1, 2, MANY)
    points[-2] = odd
    found = compile_formula(Formula("", "", x, term))(x=points)[-2]
    assert found == pytest.approx(expected, rel=1e-12, abs=0)


def test_many_points_agree_with_few_and_are_checked_as_closely():
    m2 = compile_formula(find("yadava2014:M2").formula(corrected=True))
    india = {"b": 0.0238, "e0": 65.3, "mu": 28, "r": 0.016, "R0": 1.546, "k": 0.002}
    years = np.linspace(8, 15, MANY)
    assert m2(**india, A=years)[::500] == pytest.approx(m2(**india, A=years[::500]), rel=1e-12)
    for bad, said in (-28, "0 < mu"), (math.inf, "finite"), (math.nan, "finite"):
        mu = np.full(MANY, 28.0)
        mu[1] = bad
        with pytest.raises(InputError, match=said):
            m2(**{**india, "mu": mu}, A=years)
