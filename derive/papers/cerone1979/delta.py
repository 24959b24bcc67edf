"""Section 3.2.1, equations (3.32)–(3.42): all births at one age."""

from derive.claims import Correction, Definition, Result
from derive.model import delta, x
from derive.papers.cerone1979.common import Q, psi
from derive.papers.cerone1979.notation import (
    Q2_of,
    count,
    j,
    k,
    lost_after,
    n,
    over_ages,
    positive,
    renewal,
    root,
    sin,
    transition_rate,
    years,
)
from derive.terms import (
    Function,
    Symbol,
    apply,
    cases,
    exp,
    integral,
    lift,
    ln,
    oo,
    product,
    substitute,
    summation,
)

R = positive("R", "R", "the initial net reproduction rate", 1.2, 3.4)
t = years(1, 110)
kappa = positive("kappa", r"\kappa", "the age of childbearing", 22, 29)
r = Symbol("r", "r", "the initial growth rate", definition=ln(R) / kappa)
lam = transition_rate(0.1, 0.2)
tau = positive("tau", r"\tau", "years into a generation", 1, 22)
N, J = count("N", "whole generations", 1, 3), count("J", "exponentials after the first", 1, 2)
WITHIN = (tau < kappa,)
phi = R * delta(x - kappa)
f = Function("f", "f", (x,), example=sin(x))

B = renewal(psi(t) * phi, Q * exp(r * t)).B
weight = Function("alpha", r"\alpha_{#1}", (j,), example=2 * (j + 1) / ((J + 1) * (J + 2)))
decay = Function("beta", r"\beta_{#1}", (j,), example=(j + 1) / lift(150))
exponentials = summation(weight(j) * exp(-decay(j) * t), j, 0, J)
gradual = renewal(
    (1 / R + (1 - 1 / R) * exp(-lam * t)) * phi, Q * exp(r * t), settled=lost_after(lam) + 2 * kappa
)
Q2 = Q2_of(gradual)
# Whole generations later, to where the path has ended.
wave = Function(
    "Q2",
    "Q_2",
    (tau,),
    measure=gradual.B(tau + kappa * apply("floor", lost_after(lam) / kappa + 1)),
)
s_ = Symbol("s", definition=(R - 1) * exp(-lam * tau))
q = Symbol("q", definition=exp(-lam * kappa))
grown = Q * exp(r * (tau + N * kappa))
swapped = grown * summation(
    weight(j) * product(exp(-decay(j) * (tau + n * kappa)), n, 0, N), j, 0, J
)
euler = exp(-n / 2 * (n - 1) * lam * kappa) / product(1 - exp(-k * lam * kappa), k, 1, n)
averaged = (1 - R * exp(-n * lam * kappa)) / (n * lam - r)


CLAIMS = (
    Definition(
        "3.32", "All births at one age.", Function("phi", r"\phi", (x,), measure=phi)(x), phi
    ),
    Definition("3.33", "The delta function.", over_ages(f(x) * delta(x - kappa)), f(kappa)),
    Result("s3.2.1/r", "Its growth rate.", root("r_0", "r", "", phi), ln(R) / kappa),
    difference := Result(
        "3.34",
        "The renewal equation as a difference equation.",
        B(t) / (R * psi(t)),
        cases((Q * exp(r * (t - kappa)), (t > 0, t < kappa)), (B(t - kappa), t > kappa)),
    ),
    Result(
        "s3.2.3/one-age",
        "With one point mass, (3.55) is (3.34).",
        cases((Q * exp(r * t), t < kappa), (R * B(t - kappa), t > kappa)) / R,
        difference.printed,
        paraphrase=True,
    ),
    Result(
        "3.35/first",
        "The births, stepping back a generation at a time.",
        B(t),
        Q * product(R ** (n + 1) * psi(t - n * kappa) * exp(r * (t - (n + 1) * kappa)), n, 0, N),
        given=(N * kappa < t, t < (N + 1) * kappa),
        correction=Correction(
            "the power of R and the exponential come once, with N for n, outside the product",
            "misprint",
            Q
            * R ** (N + 1)
            * exp(r * (t - (N + 1) * kappa))
            * product(psi(t - n * kappa), n, 0, N),
        ),
    ),
    Result(
        "3.35",
        "The births as a product.",
        B(t),
        Q * exp(r * t) * product(psi(t - n * kappa), n, 0, N),
        given=(N * kappa < t, t < (N + 1) * kappa),
    ),
    Result(
        "3.36/first",
        "The same, counted within a generation.",
        B(tau + N * kappa),
        grown * product(psi(tau + (N - n) * kappa), n, 0, N),
        given=WITHIN,
    ),
    Result(
        "3.36",
        "The same, in the order of time.",
        B(tau + N * kappa),
        grown * product(psi(tau + n * kappa), n, 0, N),
        given=WITHIN,
    ),
    sum_of_products := Result(
        "3.37",
        "The births when the path is a sum of exponentials.",
        renewal(exponentials * phi, Q * exp(r * t)).B(tau + N * kappa),
        swapped,
        given=WITHIN,
        correction=Correction(
            "a product of sums is written as the sum of the products",
            "derivation",
            grown * product(substitute(exponentials, {t: tau + n * kappa}), n, 0, N),
        ),
    ),
    Result(
        "3.37/exponent",
        "The product of exponentials in (3.37), multiplied out.",
        swapped,
        grown * summation(weight(j) * exp(decay(j) * (tau + N * (N - 1) * kappa / 2)), j, 0, J),
        given=WITHIN,
        rests_on=(sum_of_products,),
        correction=Correction(
            "multiplied out, the exponent should be negative, and come from N + 1 factors",
            "derivation",
            grown
            * summation(weight(j) * exp(-decay(j) * (N + 1) * (tau + N * kappa / 2)), j, 0, J),
        ),
    ),
    Result(
        "3.38",
        "The births under an exponential approach to replacement.",
        gradual.B(tau + N * kappa),
        Q / R * exp(r * tau) * product(1 + s_ * q**n, n, 0, N),
        given=WITHIN,
    ),
    Result(
        "3.39",
        "The asymptotic standing wave.",
        wave(tau),
        Q / R * exp(r * tau) * product(1 + s_ * q**n, n, 0, oo),
        given=WITHIN,
        reading="t in the condition is read as tau",
    ),
    Definition("3.40", "Its average.", Q2, 1 / kappa * integral(wave(tau), tau, 0, kappa)),
    Result(
        "s3.2.1/Euler",
        "The product as a series.",
        product(1 + s_ * q**n, n, 0, oo),
        1 + summation(q ** (n * (n - 1) / 2) * s_**n / product(1 - q**k, k, 1, n), n, 1, oo),
    ),
    series := Result(
        "3.41",
        "The standing wave as a series.",
        wave(tau),
        Q / R * exp(r * tau) * (1 + summation(euler, n, 0, oo)),
        given=WITHIN,
        correction=Correction(
            "the series starts at n = 1, and has lost the factor s^n of the identity above it",
            "derivation",
            Q / R * exp(r * tau) * (1 + summation(euler * s_**n, n, 1, oo)),
        ),
    ),
    average := Result(
        "3.42",
        "The asymptotic average births.",
        Q2,
        Q / (R * kappa) * ((R - 1) / r + summation(euler * averaged, n, 1, oo)),
        correction=Correction(
            "each term has the factor (R - 1)^n, which is 1 at R = 2, the only value that is tried",
            "derivation",
            Q / (R * kappa) * ((R - 1) / r + summation((R - 1) ** n * euler * averaged, n, 1, oo)),
        ),
        repeats=series,
    ),
)
