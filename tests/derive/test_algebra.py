"""The closed rules that stand in for sympy's general ones."""

import pickle

import pytest
import sympy
from sympy import exp, log, sqrt

from derive import model
from derive.proofs.algebra import slope
from derive.proofs.normal_forms import is_zero
from derive.proofs.signs import Split, feasible, positive

u, v = sympy.symbols("u v")
f = sympy.Function("f")


@pytest.mark.parametrize(
    "expr",
    [u**3 * exp(u * v) / (1 + u), u**u, 2**u * log(u + v), sqrt(u) * f(v), sympy.sin(u * u), v],
)
def test_slopes_agree_with_sympy(expr):
    assert sympy.simplify(slope(expr, u) - expr.diff(u)) == 0


@pytest.mark.parametrize(
    "expr",
    [
        (exp(u / 2) - 1) * (exp(u / 2) + 1) - exp(u) + 1,
        exp(-u * (1 + v)) * (1 + exp(u)) - exp(-u - u * v) - exp(-u * v),
        exp(log(u) * (v + 1)) - u * exp(v * log(u)),
        (u + 1) * (f(u) + sqrt(v)) - u * f(u) - f(u) - sqrt(v) * u - sqrt(v),
    ],
)
def test_the_normal_form_knows_what_is_zero(expr):
    assert is_zero(expr)


@pytest.mark.parametrize(
    "expr",
    [
        exp(u * v) - exp(u) * exp(v),
        exp(u) - u,
        f(u) - f(v),
        sqrt(u * u) - u,
        ((u + 1) ** 2 - u * u - 2 * u - 1) / (u * (u + 1) - u * u - u),
        sympy.zoo * (u * (u + 1) - u * u - u),
    ],
)
def test_the_normal_form_proves_nothing_false(expr):
    assert not is_zero(expr)


def test_signs_follow_from_linear_facts_or_are_left_open():
    facts = (u, v - 2 * u, 3 - v / 2)
    assert positive(3 - u, facts)
    assert not positive(u - v, facts)
    assert not feasible((*facts, u - 3))
    assert feasible((*facts, u - sympy.Rational(29, 10)))
    with pytest.raises(Split):
        positive(u - 1, facts)


def test_a_term_takes_no_cached_hash_to_another_process():
    term = model.t * 2 + model.x
    assert {term: 1}[copy := pickle.loads(pickle.dumps(term))] == 1
    assert copy == term
    assert "_kept" not in vars(pickle.loads(pickle.dumps(term)))
