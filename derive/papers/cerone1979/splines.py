"""Section 2.3, equations (2.37)–(2.42): schedules as cubic splines."""

from derive.claims import Correction, Definition, Result
from derive.model import x
from derive.papers.cerone1979.common import phi
from derive.papers.cerone1979.foundations import B, F
from derive.papers.cerone1979.notation import ZERO, H, count, k, m, n, positive, prime, t
from derive.papers.cerone1979.stating import define
from derive.tables import Cell, Table
from derive.terms import (
    Bracket,
    Function,
    Symbol,
    cases,
    exp,
    integral,
    lift,
    number,
    substitute,
    summation,
)

nodes = count("N", "the number of nodes", 10, 10)
node = Function("x", "x_{#1}", (n,), example=5 * n + number("2.5"))
x_n = positive("x_n", "x_n", "a node of the spline", 10, 30)
any_rate = Symbol("r", meaning="a growth rate", typical=(0.01, 0.05))
power = count("m", "a power of age", 1, 3)
I_m = Function(
    "I", "I_{#1}(#2)", (k, t), measure=integral(exp(-any_rate * x) * x ** (k - 1), x, x_n, t)
)
a_nm = Function("a", "a_{#1,#2}", (n, m), example=1 / (n + m))
S = Function(
    "S",
    "S_{#1}(#2)",
    (n, x),
    measure=summation(a_nm(n, m) * x**m * H(x - node(n)) * H(node(n + 1) - x), m, 0, 3),
)
K = Function("K", "K", (x, t), example=phi(t - x))
c = positive("c", "c", "the middle value of three, between two zeros", 0.5, 2)
spline = Function(
    "f",
    "f",
    (x,),
    measure=cases((c * (3 * x - x**3) / 2, x < 1), (c * (3 * (2 - x) - (2 - x) ** 3) / 2, x >= 1)),
)
width = cases((number("2.5"), n <= 1), (lift(5), n <= nodes - 2), (number("2.5"), n <= nodes - 1))

CLAIMS = (
    Definition(
        "2.37", "A linear Volterra equation.", B(t), F(t) + integral(B(x) * K(x, t), x, 0, t)
    ),
    Result(
        "s2.3/smoothest",
        "The roughness that a spline minimises, for the cubic through (0, 0), (1, c) and (2, 0).",
        integral(prime(prime(spline))(x) ** 2, x, 0, 2),
        ZERO,
        correction=Correction(
            "the minimum is not zero, so the '= 0' should go", "misprint", 6 * c**2
        ),
        paraphrase=True,
    ),
    Definition("2.38", "The spacing of the nodes.", node(n + 1) - node(n), width),
    Table(
        "2.38/beta",
        "Ten nodes so spaced run from 10 to the last fertile age.",
        (Cell("beta", "50", 10 + summation(substitute(width, {nodes: 10}), n, 1, 9)),),
    ),
    Definition("2.39", "A schedule as a spline.", phi(x), summation(S(n, x), n, 1, nodes - 1)),
    define("2.40", "Each piece is a cubic.", S(n, x)),
    Definition(
        "2.41",
        "The integrals that a spline leads to.",
        I_m(power + 1, t),
        integral(exp(-any_rate * x) * x**power, x, x_n, t),
    ),
    Result(
        "2.42",
        "Their recurrence.",
        any_rate * I_m(power + 1, t),
        -Bracket(x**power * exp(-any_rate * x), x, x_n, t) + power * I_m(power, t),
        given=(x_n < t,),
    ),
    Result(
        "2.42/start",
        "The first of them.",
        any_rate * I_m(1, t),
        exp(-any_rate * x_n) - exp(-any_rate * t),
        given=(x_n < t,),
        reading="a stray n after the first exponential is the subscript of its x",
    ),
)
