"""Appendix A, cases (A)–(C), equations (A.1)–(A.13): rates for which (3.29) can be solved."""

from derive.claims import Correction, Order, Result
from derive.model import x
from derive.papers.cerone1979.common import Q1, xi
from derive.papers.cerone1979.differential import Blend, gamma1, mu1, v
from derive.papers.cerone1979.malthusian import XI_ENDS, gamma2, mu, t
from derive.papers.cerone1979.notation import (
    ONE,
    ZERO,
    Q2_of,
    named,
    of_time,
    positive,
    prime,
    renewal,
    s,
)
from derive.papers.cerone1979.stating import define, meaning_of
from derive.terms import Function, Symbol, Term, exp, integral, oo, substitute

fallen = integral(xi(s), s, 0, t)
same_deaths = Blend(xi, mu1=mu, mu2=mu, settled=XI_ENDS)
omega = same_deaths.omega
level_deaths = Symbol("mu2", r"\mu_2", definition=mu1 - omega)
same_growth = Blend(xi, mu2=level_deaths)
# From a stable start b is constant, and would satisfy any equation in its derivatives alone.
disturbed = Blend(xi, mu2=level_deaths, history=Q1 * exp(t / 9))
u = same_growth.u
damping = gamma2 + u(t) - prime(u)(t) / u(t)
OTHER_AGES = "tried from initial ages that are not stable, for which b is not constant"
POSITIVE = (omega < mu1,)

EQUAL_RATES = (
    Result(
        "A.1",
        "Case (A), equal death rates: the births.",
        same_deaths.b(t),
        Q1 / gamma1 * (gamma2 + omega * xi(t)) * exp(omega * fallen),
    ),
    Result(
        "A.1/limit",
        "Their limit.",
        Q2_of(same_deaths.model),
        Q1
        * (gamma2 / gamma1)
        * exp(omega * named("xi_inf", r"\xi_\infty", integral(xi(s), s, 0, oo))),
    ),
    Result(
        "A.2",
        "Case (B), equal growth rates: the differential equation.",
        prime(prime(disturbed.b))(t) + damping * prime(disturbed.b)(t),
        ZERO,
        given=POSITIVE,
        reading=OTHER_AGES,
    ),
    Result("A.3", "Its initial slope.", prime(same_growth.b)(0), ZERO, given=POSITIVE),
    Result(
        "A.3/integrated",
        "Its first integral.",
        prime(disturbed.b)(t),
        named("A", "A", prime(disturbed.b)(0) / u(0))
        * exp(-gamma1 * t)
        * xi(t)
        * u(t)
        * exp(same_growth.theta * fallen),
        given=POSITIVE,
        reading=OTHER_AGES,
    ),
    Result("A.4", "The births keep to their course.", same_growth.b(t), Q1, given=POSITIVE),
)

epsilon = positive("epsilon", r"\varepsilon", "the gap between the growth rates", 0.001, 0.004)
near = Blend(xi, mu2=Symbol("mu2", r"\mu_2", definition=mu1 - omega - epsilon))
below = Symbol(
    "below", meaning="1 if theta is below omega, and otherwise 0", typical=(0, 1), whole=True
)
side = Symbol("sign", r"\varsigma", "the sign of theta - omega", definition=1 - 2 * below)
rate_sum = same_growth.r1 + level_deaths


def perturbation(sign: Term) -> Function:
    """b₁: the renewal equation of b, differentiated by ε at 0, where θ − ω = sign · ε."""
    kernel = xi(t) * gamma1 * exp(-gamma1 * x) + (1 - xi(t)) * gamma2 * exp(-gamma2 * x)
    forcing = -sign * Q1 * xi(t) / gamma1
    return renewal(kernel, -sign * Q1 * t, forcing=forcing, letter=("b1", "b_1")).B


b1, either = perturbation(ONE), perturbation(side)
drive = of_time("drive", "", prime(u)(t) / u(t) - prime(xi)(t) / xi(t) - gamma2)
I = of_time("I", "I", exp(gamma1 * t - same_growth.theta * fallen) / (xi(t) * u(t)))
V = of_time(
    "V",
    "V",
    integral(I(s) * xi(s) * (omega - same_growth.theta * xi(s) - prime(xi)(s) / xi(s)), s, 0, t),
)
start = 1 / prime(xi)(0) + 1 / rate_sum
A = Symbol("A", definition=start * Q1)
pushed = xi(t) * meaning_of(drive(t)) * Q1
EITHER = "theta - omega may have either sign, as (A.7) has it"
ABOVE = "theta is above omega, as the sentence of (A.8) to (A.10) assumes"
forced = Q1 * integral(I(s) * xi(s) * meaning_of(drive(s)), s, 0, t)
constant = named("A", "A", I(0) * prime(b1)(0))

PERTURBED = (
    Result(
        "A.5",
        "Case (C), nearly equal growth rates: the births to first order.",
        near.b(t),
        Q1 + epsilon * b1(t),
        given=(omega + epsilon < mu1, 10 * epsilon < gamma1, 10 * epsilon < gamma2),
        order=Order(epsilon, 2),
    ),
    Result(
        "A.6",
        "Case (C): the differential equation of the first-order term.",
        prime(prime(either))(t) + damping * prime(either)(t),
        pushed,
        given=POSITIVE,
        reading=EITHER,
        correction=Correction(
            "the right side needs the same sign as (A.7)", "misprint", side * pushed
        ),
    ),
    Result(
        "A.7",
        "Its initial slope.",
        prime(either)(0) + side * (1 + prime(xi)(0) / rate_sum) * Q1,
        ZERO,
        given=POSITIVE,
        reading="the sign of theta - omega stands for the printed plus-or-minus",
    ),
    Result(
        "A.8",
        "Case (C): the first integral of (A.6).",
        I(t) * prime(b1)(t),
        forced + constant,
        given=POSITIVE,
        reading=ABOVE,
    ),
    Result(
        "A.9",
        "The integrating factor.",
        Function(
            "I", "I", (t,), measure=exp(integral(substitute(damping, {t: s}), s, 0, t)) / u(0)
        )(t),
        meaning_of(I(t)),
        given=POSITIVE,
    ),
    Result(
        "A.10",
        "The constant.",
        constant,
        start * Q1,
        given=POSITIVE,
        reading=ABOVE,
    ),
    by_parts := Result(
        "A.11",
        "Case (C): (A.8) after an integration by parts.",
        I(t) * (prime(b1)(t) + Q1 * xi(t)),
        Q1 * V(t) + A,
        given=POSITIVE,
        reading=ABOVE,
        correction=Correction(
            "the integration by parts has lost its term at 0, which cancels the first part of A",
            "derivation",
            Q1 * V(t) + Q1 / rate_sum,
        ),
    ),
    define("A.12", "What is left to integrate.", V(t)),
    Result(
        "A.13",
        "Case (C): the first-order term.",
        b1(t) / Q1,
        integral(V(v) - xi(v), v, 0, t) + start * integral(I(v) ** -1, v, 0, t),
        given=POSITIVE,
        rests_on=(by_parts,),
        reading=ABOVE,
        correction=Correction(
            "V should be divided by I too, and the constant be that of the corrected (A.11)",
            "derivation",
            integral(V(v) / I(v) - xi(v), v, 0, t) + 1 / rate_sum * integral(I(v) ** -1, v, 0, t),
        ),
    ),
)
