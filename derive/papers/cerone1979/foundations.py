"""Chapter 2, but for its transforms: the renewal equation, ages and numbers, and splines."""

from derive import model
from derive.claims import Correction, Definition, Result
from derive.model import alpha, beta, w, x
from derive.papers.cerone1979.letters import (
    ONE,
    Q1,
    ZERO,
    H,
    Q,
    count,
    define,
    ell,
    k,
    m,
    n,
    named,
    net,
    over_ages,
    phi,
    phi1,
    phi1_star,
    phi2,
    positive,
    prime,
    psi,
    r1,
    renewal,
    sin,
    stable1,
    t,
    u,
    xi,
    zeta,
)
from derive.tables import Cell, Table
from derive.terms import (
    Bracket,
    Function,
    Symbol,
    cases,
    exp,
    integral,
    lift,
    limit,
    number,
    oo,
    substitute,
    summation,
)

death_rate = Function("mu", r"\mu", (x,), example=(1 + (x / 30) ** 4) / 500)
survivors = Function("l", r"\ell", (x,), measure=exp(-integral(death_rate(u), u, 0, x)))

past = Function("B_past", r"B_{-}", (t,), example=Q * exp(t / 70) * (1 + sin(t / 6) / 4))
constant = renewal(phi(x), past(t))
B = constant.B
N0 = named("N_0", "N(0)", over_ages(past(-x) * ell(x)))
a0 = Function("a", "a", (x, t), measure=past(-x) * ell(x) / N0)
F = Function("F", "F", (t,), measure=over_ages(B(t - x) * phi(x), t))
G = Function("G", "G", (t,), measure=over_ages(B(t - x) * ell(x), t))
N = Function("N", "N", (t,), measure=over_ages(B(t - x) * ell(x)))
a = Function("a", "a", (x, t), measure=B(t - x) * ell(x) / N(t))
# The same ages, followed forward from time 0 in place of back to birth.
survived = N0 * (a0(x - t, 0) / ell(x - t)) * ell(x)
followed = cases((survived, x > t), (B(t - x) * ell(x), x <= t))
N_followed = Function("N", "N", (t,), measure=over_ages(followed))
a_followed = Function("a", "a", (x, t), measure=followed / N_followed(t))
ALIVE = (x > 0, x < w)

Phi = Function(
    "Phi", r"\Phi", (x, t), example=net * (1 - x / 100 * (1 - exp(-t / 15))), support=(alpha, beta)
)
L = Function(
    "L", "L", (x, t), example=model.p(x) * (1 + x * t / (9 * t + 90) / 99), support=(ZERO, w)
)
M = Function("M", "M", (x, t), example=Phi(x, t) / L(x, t))
changing, from_stable = renewal(Phi(x, t), past(t)), renewal(Phi(x, t), stable1)
B_t = changing.B
N0_t = named("N_0", "N(0)", over_ages(past(-x) * L(x, 0)))
a0_t = Function("a", "a", (x, t), measure=past(-x) * L(x, 0) / N0_t)
N_t = Function("N", "N", (t,), measure=over_ages(B_t(t - x) * L(x, t)))
a_t = Function("a", "a", (x, t), measure=B_t(t - x) * L(x, t) / N_t(t))

U = Function("U", "U", (x, t), example=(1 + (x / 30) ** 4) / 500 * exp(-t / 80))
from_birth = exp(-integral(U(u, t - x + u), u, 0, x))
from_origin = exp(-integral(U(x - t + u, u), u, 0, t))
L_cohort = Function("L", "L", (x, t), measure=exp(-integral(U(x - u, t - u), u, 0, x)))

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

CONSTANT_RATES = (
    define("s2.1.1/survivor", "Survivorship from the death rate.", survivors(x)),
    Definition("s2.1.1/maternity", "The net maternity function.", phi(x), model.m(x) * ell(x)),
    Result("2.1", "Everyone dies.", over_ages(death_rate(x) * survivors(x)), ONE),
    Result("2.1/slope", "The same, by survivorship.", -over_ages(prime(survivors)(x)), ONE),
    Definition("2.2", "The renewal equation.", B(t), over_ages(B(t - x) * phi(x))),
    Result(
        "2.3",
        "The renewal equation in Volterra's form.",
        B(t),
        F(t) + integral(B(t - x) * phi(x), x, 0, t),
    ),
    Result("2.3/F", "Births to the parent population.", F(t), over_ages(B(-x) * phi(x + t))),
    Result(
        "2.4",
        "Those aged x are the survivors of earlier births.",
        N_followed(t) * a_followed(x, t),
        B(t - x) * ell(x),
        given=(*ALIVE, x <= t),
        reading="dx is divided out",
    ),
    Result("2.5", "The total number.", N_followed(t), over_ages(B(t - x) * ell(x))),
    Result(
        "2.6",
        "The age distribution.",
        N_followed(t) * a_followed(x, t),
        B(t - x) * ell(x),
        given=ALIVE,
    ),
    Result(
        "s2.1.1/past",
        "Past births from the initial ages.",
        B(-x),
        N0 * a0(x, 0) / ell(x),
        given=ALIVE,
    ),
    Result(
        "2.7",
        "Births to the parent population, from its ages.",
        F(t),
        N0 * over_ages(a0(x, 0) / ell(x) * phi(x + t)),
        given=(t < beta,),
    ),
    Result(
        "s2.1.1/parents",
        "The survivors of the parent population.",
        N(t) * a(x, t),
        survived,
        given=(t <= x, x < w),
    ),
    Result(
        "2.8",
        "The age distribution, parents and descendants apart.",
        N(t) * a(x, t),
        survived * H(x - t) + B(t - x) * ell(x) * H(t - x),
        given=ALIVE,
    ),
    Result(
        "2.9",
        "The total number, parents and descendants apart.",
        N(t),
        G(t) + integral(B(t - x) * ell(x), x, 0, t),
    ),
    Result(
        "2.9/G",
        "What is left of the parent population.",
        G(t),
        N0 * over_ages(a0(x, 0) / ell(x) * ell(x + t)),
        given=(t < beta,),
    ),
)
CHANGING_RATES = (
    Definition("2.26", "The time dependent net maternity function.", Phi(x, t), M(x, t) * L(x, t)),
    Result(
        "2.27",
        "The chance that a girl born at t - x lives to age x.",
        L_cohort(x, t),
        cases((from_origin, t <= x), (from_birth, t > x)),
        given=(x > 0,),
        reading="L is survival from birth, as the line above defines it and (2.32) needs",
        correction=Correction(
            "the first case is survival from time 0 only; it needs the factor L(x - t, 0)",
            "misprint",
            cases((L_cohort(x - t, 0) * from_origin, t <= x), (from_birth, t > x)),
        ),
    ),
    define(
        "2.28",
        "The time dependent net reproduction rate.",
        Function("R", "R", (t,), measure=over_ages(Phi(x, t)))(t),
    ),
    Result(
        "2.29",
        "The generalised renewal equation.",
        B_t(t),
        N0_t * over_ages(a0_t(x, 0) / L(x, 0) * Phi(x + t, t))
        + integral(B_t(t - x) * Phi(x, t), x, 0, t),
    ),
    Result(
        "2.30",
        "The total number under changing rates.",
        N_t(t),
        N0_t * over_ages(a0_t(x, 0) / L(x, 0) * L(x + t, t))
        + integral(B_t(t - x) * L(x, t), x, 0, t),
    ),
    Result(
        "2.31",
        "The age distribution under changing rates.",
        N_t(t) * a_t(x, t),
        N0_t * (a0_t(x - t, 0) / L(x - t, 0)) * L(x, t) * H(x - t)
        + B_t(t - x) * L(x, t) * H(t - x),
        given=ALIVE,
    ),
    Result(
        "2.32",
        "The generalised renewal equation from a stable start.",
        from_stable.B(t),
        Q1 * over_ages(exp(-r1 * x) * Phi(x + t, t))
        + integral(from_stable.B(t - x) * Phi(x, t), x, 0, t),
        reading="the small phi of two arguments is read as the capital",
    ),
    Definition("2.33", "The separable model.", Phi(x, t), psi(t) * phi(x)),
    Definition("2.34", "The non-separable model.", Phi(x, t), xi(t) * phi1(x) + zeta(t) * phi2(x)),
    Definition("2.35", "It starts at the initial schedule.", Phi(x, 0), phi1(x)),
    Definition("2.35/end", "It ends at the eventual one.", limit(Phi(x, t), t, oo), phi2(x)),
    Definition("2.36", "The growth rate of each extreme schedule.", phi1_star(r1), ONE),
)
SPLINES = (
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
