"""The thesis's letters, and the ways in which its models and claims are put together.

A schedule or a path with an `example` stands for any such function. It is left abstract in a proof.
"""

from __future__ import annotations

from functools import cache
from typing import Any

from derive import model
from derive.claims import Definition
from derive.model import alpha, beta, x
from derive.renewal import Renewal
from derive.tables import Cell, Table
from derive.terms import (
    Call,
    Function,
    Operand,
    Root,
    Symbol,
    Term,
    apply,
    cases,
    derivative,
    exp,
    imaginary,
    integral,
    lift,
    oo,
    pi,
    substitute,
)

ZERO, ONE = lift(0), lift(1)
s, u = (Symbol(name, meaning="an age or a time") for name in "su")
t = Symbol("t", meaning="years since the change began", typical=(1, 60), sign=">=")
p = Symbol("p", meaning="the variable of the Laplace transform", typical=(0.1, 0.2), sign=">")
n = Symbol("n", meaning="an index", typical=(1, 2), whole=True, sign=">")
i, j, k, m = (Symbol(name, meaning="an index", whole=True) for name in "ijkm")


def positive(name: str, latex: str, meaning: str, low: float, high: float) -> Symbol:
    return Symbol(name, latex, meaning, typical=(low, high), sign=">")


def count(name: str, meaning: str, low: int, high: int) -> Symbol:
    return Symbol(name, meaning=meaning, typical=(low, high), whole=True)


def over_ages(body: Term, lower: Operand = 0) -> Term:
    return integral(body, x, lower, oo)


def of_time(name: str, latex: str, definition: Term) -> Function:
    return Function(name, latex, (t,), definition=definition)


def schedule(name: str, latex: str, example: Term, **more: Any) -> Function:
    return Function(name, latex, (x,), example=example, support=(alpha, beta), **more)


def at_replacement(name: str, latex: str, shape: Term) -> Function:
    """Any schedule whose net reproduction rate is 1."""
    total = Symbol(f"{name}_scale", measure=over_ages(shape))
    return schedule(name, latex, shape / total, known=lambda f: ((over_ages(f(x)), 1),))


def flat_between(name: str, latex: str, first: int, last: int, total: Term) -> Function:
    return Function(name, latex, (x,), measure=total / (last - first) * H(x - first) * H(last - x))


@cache
def star(f: Function) -> Function:
    """The Laplace transform."""
    (variable,) = f.parameters
    transform = integral(exp(-p * variable) * f(variable), variable, 0, oo)
    return Function(f"{f.name}_star", f"{f.latex}^*", (p,), measure=transform)


@cache
def prime(f: Function) -> Function:
    (variable,) = f.parameters
    slope = derivative(f(variable), variable)
    return Function(f"{f.name}_prime", f"{f.latex}'", (variable,), measure=slope)


def root(name: str, latex: str, meaning: str, net_maternity: Term) -> Symbol:
    return Symbol(name, latex, meaning, measure=Root(over_ages(exp(-s * x) * net_maternity), s))


def complex_root(f: Function) -> Symbol:
    """The root of f* = 1 whose period is about a generation."""
    near = 2 * pi * imaginary * over_ages(f(x)) / over_ages(x * f(x))
    found = Root(over_ages(exp(-s * x) * f(x)), s, near)
    return Symbol("p_j", "p_j", "a complex root of the characteristic equation", measure=found)


def mean_age(
    discounted: Term, name: str = "kappa", latex: str = r"\kappa", sign: str = ">"
) -> Symbol:
    """The mean age of a schedule that integrates to 1."""
    meaning = "the mean age of childbearing in the eventual population"
    return Symbol(name, latex, meaning, measure=over_ages(x * discounted), sign=sign)


def renewal(kernel: Term, history: Term, **more: Any) -> Renewal:
    """The generalised renewal equation (2.29), with the time dependent net maternity `kernel`."""
    return Renewal(Function("Phi", r"\Phi", (x, t), measure=kernel), kernel, history, **more)


def lost_after(rate: Term) -> Term:
    """The time by which exp(−rate · t) is lost in rounding."""
    return 36 / rate


def named(name: str, latex: str, value: Term) -> Term:
    """A quantity of the model, under the thesis's name for it."""
    return Function(name, latex, (), measure=value)()


def required(part: Call | Symbol, vanishing: Term) -> Term:
    """The value that a coefficient must have, for an expression that is linear in it to vanish."""
    without, with_one = (substitute(vanishing, {part: value}) for value in (0, 1))
    value = without / (without - with_one)
    if isinstance(part, Symbol):
        return named(part.name, part.latex, value)
    f = part.function
    return Function(f.name, f.latex, f.parameters, measure=value)(*f.parameters)


def meaning_of(part: Call | Symbol) -> Term:
    body = part.body if isinstance(part, Call) else part.definition or part.measure
    assert body
    return body


def define(label: str, says: str, part: Call | Symbol, **more: Any) -> Definition:
    return Definition(label, says, part, meaning_of(part), **more)


def missing(label: str, says: str) -> Table:
    return Table(label, says, (Cell("equation", "?", "it is missing from the transcription"),))


def Re(value: Term) -> Term:
    return apply("Re", value)


def Im(value: Term) -> Term:
    return apply("Im", value)


def sin(value: Term) -> Term:
    return apply("sin", value)


H = Function("H", "H", (u,), measure=cases((ONE, u > 0), (ZERO, u <= 0)))
net = model.p(x) * model.m(x)
ell = Function("l", r"\ell", (x,), example=model.p(x), support=(ZERO, model.w))
lam = positive("lam", r"\lambda", "the rate of the transition", 0.15, 0.3)
nu = positive("nu", r"\nu", "the rate of the transition for those alive at time 0", 0.15, 0.3)

# The separable model.
phi = schedule("phi", r"\phi", net)
phi_star = star(phi)
Q = positive("Q", "Q", "the births at time 0", 0.5, 3)
r = root("r", "r", "the initial growth rate", phi(x))
R = Symbol("R", "R", "the initial net reproduction rate", measure=over_ages(phi(x)), sign=">")
kappa = mean_age(phi(x) / R)
e0 = Symbol("e0", "e_0^0", "life expectancy at birth", measure=over_ages(ell(x)), sign=">")
b = Symbol(
    "b", "b", "the initial birth rate", measure=1 / over_ages(exp(-r * x) * ell(x)), sign=">"
)
stable = Q * exp(r * t)
psi = Function(
    "psi",
    r"\psi",
    (t,),
    example=1 - t * (3 + sin(t / 7)) / (9 * t + 90),
    known=lambda f: ((f(0), 1),),
)

# The non-separable model.
phi1 = schedule("phi1", r"\phi_1", net)
phi2 = schedule("phi2", r"\phi_2", net * exp((9 - x) / 40))
phi1_star, phi2_star = star(phi1), star(phi2)
Q1 = positive("Q1", "Q_1", "the births at time 0", 0.5, 3)
r1 = root("r1", "r_1", "the initial growth rate", phi1(x))
r2 = root("r2", "r_2", "the eventual growth rate", phi2(x))
kappa2 = mean_age(exp(-r2 * x) * phi2(x))
stable1 = Q1 * exp(r1 * t)
xi = Function(
    "xi", r"\xi", (t,), example=exp(-t / 12) * (3 + exp(-t / 9)) / 4, known=lambda f: ((f(0), 1),)
)
zeta = Function("zeta", r"\zeta", (t,), example=1 - exp(-t / 11), known=lambda f: ((f(0), 0),))
