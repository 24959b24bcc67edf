"""The bridge between terms and sympy."""

from fractions import Fraction

import pytest
import sympy

from derive import model, printing, terms
from derive.catalogue import select
from derive.claims import Formula
from derive.operators import OPERATORS
from derive.to_sympy import FUNCTIONS, Applied, FromSympy, NoTerm, ToSympy, from_sympy, to_sympy

x, y = sympy.symbols("x y", real=True)
n, k = sympy.symbols("n k", integer=True)
f = sympy.Function("f")


@pytest.mark.parametrize(
    "expr",
    [
        *(f(x) for name, f in FUNCTIONS.items() if name.isalpha() and name not in
          ("min", "max", "binomial", "Re", "Im", "conj")),
        sympy.Max(x, y, 1) - sympy.binomial(n, k) / 3,
        sympy.pi * sympy.I * sympy.E - x ** sympy.Rational(-2, 3),
        sympy.Integral(f(x) * y, (x, -sympy.oo, y), (y, 0, 1)),
        sympy.Integral(f(x), (x, y)),
        sympy.Sum(x**k, (k, 0, n)) + sympy.Product(f(k), (k, 1, sympy.oo)),
        sympy.Derivative(f(x, y), (x, 2), y),
        sympy.Subs(sympy.Derivative(f(x), x), x, y + 1),
        sympy.Limit(f(x) / x, x, 0, "-"),
        sympy.Piecewise((x, (x > 0) & (x <= y)), (0, True)),
        sympy.DiracDelta(x - 1),
    ],
    ids=str,
)  # fmt: skip
def test_an_expression_comes_back_as_it_went(expr):
    assert to_sympy(from_sympy(expr)) == expr


def test_every_scalar_operator_goes_there_and_back():
    for row in filter(lambda row: row.is_scalar, OPERATORS.values()):
        names = {name: terms.Symbol(name, definition=terms.imaginary) for name in "uv"}
        term = terms.apply(row.name, *list(names.values())[: row.arity])
        assert to_sympy(from_sympy(to_sympy(term), names)) == to_sympy(term)
        assert not to_sympy(term).atoms(Applied), row.name


def test_every_side_of_every_formula_goes_both_ways():
    for entry in select():
        for side in (entry.claim.printed,) if isinstance(entry.claim, Formula) else ():
            there = ToSympy()
            expr = there.expr(side)
            back = FromSympy(there.functions).term(expr)
            names = {symbol.name for symbol in terms.free_symbols(back)}
            assert names == {symbol.name for symbol in expr.free_symbols}, entry.id
            assert names <= {symbol.name for symbol in terms.free_symbols(side)}, entry.id


def test_the_measure_of_the_growth_rate_is_a_root():
    root = from_sympy(to_sympy(model.r.measure))
    assert printing.text(root).startswith("solve(integral(")


def test_floats_are_their_decimals_and_steps_are_cases():
    assert from_sympy(0.1) == from_sympy(sympy.Float("0.1", 30)) == terms.Number(Fraction(1, 10))
    step = to_sympy(
        from_sympy(sympy.Heaviside(x - 2) + sympy.Piecewise((5, sympy.Ne(x, 1)), (9, True)))
    )
    assert [step.subs(x, value) for value in (1, 2, 3)] == [9, sympy.Rational(11, 2), 6]


def test_an_integral_does_not_set_the_index_of_an_inner_sum_free():
    age, index = terms.Symbol("x"), terms.Symbol("k", whole=True)
    steps = terms.summation(terms.cases((age, age < index), (terms.lift(0), ())), index, 1, 2)
    expr = to_sympy(terms.integral(steps, age, 0, 3))
    assert not expr.free_symbols
    assert [expr.function.doit().subs(x, v) for v in (0.5, 1, 2)] == [1.0, 1, 0]


def test_a_bound_variable_loses_the_sign_of_its_symbol():
    before = terms.cases((terms.lift(1), model.t < 0), (terms.lift(0), ()))
    assert to_sympy(terms.integral(before, model.t, -3, 1)).doit() == 3


@pytest.mark.parametrize(
    "value", [sympy.besselj(0, x), sympy.zoo, sympy.eye(2), "x + 1", None, True, x < 1]
)
def test_what_has_no_term_is_refused(value):
    with pytest.raises(NoTerm):
        from_sympy(value)
