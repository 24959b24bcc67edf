"""Section 2.2, equations (2.26)–(2.36): the model when the rates change with time."""

from derive import model
from derive.claims import Correction, Definition, Result
from derive.model import alpha, beta, w, x
from derive.papers.cerone1979.common import (
    Q1,
    net,
    phi,
    phi1,
    phi1_star,
    phi2,
    psi,
    r1,
    stable1,
    xi,
    zeta,
)
from derive.papers.cerone1979.foundations import ALIVE, past
from derive.papers.cerone1979.notation import ONE, ZERO, H, named, over_ages, renewal, t, u
from derive.papers.cerone1979.stating import define
from derive.terms import Function, cases, exp, integral, limit, oo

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

CLAIMS = (
    Definition("2.26", "The time dependent net maternity function.", Phi(x, t), M(x, t) * L(x, t)),
    Result(
        "2.27",
        "The chance that a girl born at t - x lives to age x.",
        L_cohort(x, t),
        cases((from_origin, t <= x), (from_birth, t > x)),
        given=(x > 0,),
        reading="L is survival from birth, as the line above defines it and (2.32) needs",
        correction=Correction(
            "the first case is survival from time 0 only, and lacks the factor L(x - t, 0)",
            "derivation",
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
