"""Appendix A, cases (A)–(E), equations (A.1)–(A.28): when (3.29) can be solved in closed form."""

from derive.claims import Correction, Definition, Order, Result
from derive.model import x
from derive.papers.cerone1979.letters import (
    ONE,
    Q1,
    ZERO,
    define,
    lost_after,
    meaning_of,
    named,
    of_time,
    positive,
    prime,
    renewal,
    required,
    s,
    xi,
)
from derive.papers.cerone1979.malthusian import (
    XI_ENDS,
    Blend,
    gamma1,
    gamma2,
    mu,
    mu1,
    mu2,
    t,
    v,
)
from derive.terms import Function, Symbol, Term, derivative, exp, integral, oo, substitute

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
        same_deaths.model.limit("Q2", "Q_2"),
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
side = Symbol("sign", r"\varsigma", definition=1 - 2 * Symbol("below", typical=(0, 1), whole=True))
rate_sum = same_growth.r1 + level_deaths


def perturbation(sign: Term) -> Function:
    """b₁: the renewal equation of b, differentiated by ε at 0, where θ − ω = sign · ε."""
    kernel = xi(t) * gamma1 * exp(-gamma1 * x) + (1 - xi(t)) * gamma2 * exp(-gamma2 * x)
    births = renewal(kernel, -sign * Q1 * t, forcing=-sign * Q1 * xi(t) / gamma1).B
    return Function("b1", "b_1", (t,), measure=births(t))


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
ABOVE = "theta is above omega, as the thesis assumes from (A.10) on"
by_parts = Result(
    "A.11",
    "Case (C): (A.8) after an integration by parts.",
    I(t) * (prime(b1)(t) + Q1 * xi(t)),
    Q1 * V(t) + A,
    given=POSITIVE,
    reading=ABOVE,
    correction=Correction(
        "the integration by parts also has a term at 0, which cancels the first part of A",
        "derivation",
        Q1 * V(t) + Q1 / rate_sum,
    ),
)
unsigned = Result(
    "A.6",
    "Case (C): the differential equation of the first-order term.",
    prime(prime(either))(t) + damping * prime(either)(t),
    pushed,
    given=POSITIVE,
    reading="theta - omega may have either sign, as (A.7) has it",
    correction=Correction("the right side needs the same sign as (A.7)", "misprint", side * pushed),
)
forced = Q1 * integral(I(s) * xi(s) * meaning_of(drive(s)), s, 0, t)
any_A = named("A", "A", I(0) * prime(either)(0))

PERTURBED = (
    Result(
        "A.5",
        "Case (C), nearly equal growth rates: the births to first order.",
        near.b(t),
        Q1 + epsilon * b1(t),
        given=(omega + epsilon < mu1, 10 * epsilon < gamma1, 10 * epsilon < gamma2),
        order=Order(epsilon, 2),
    ),
    unsigned,
    Result(
        "A.7",
        "Its initial slope.",
        prime(either)(0) + side * (1 + prime(xi)(0) / rate_sum) * Q1,
        ZERO,
        given=POSITIVE,
    ),
    Result(
        "A.8",
        "Case (C): the first integral of (A.6).",
        I(t) * prime(either)(t),
        forced + any_A,
        given=POSITIVE,
        reading=unsigned.reading,
        rests_on=(unsigned,),
        correction=Correction(
            "the integral needs the same sign as (A.7)", "misprint", side * forced + any_A
        ),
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
        named("A", "A", I(0) * prime(b1)(0)),
        start * Q1,
        given=POSITIVE,
        reading=ABOVE,
    ),
    by_parts,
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
            "V is divided by I too, and the constant is that of the corrected (A.11)",
            "derivation",
            integral(V(v) / I(v) - xi(v), v, 0, t) + 1 / rate_sum * integral(I(v) ** -1, v, 0, t),
        ),
    ),
)

C = positive("C", "C", "an arbitrary constant", 0.2, 2)
high_births = positive("gamma2", r"\gamma_2", "the eventual birth rate", 0.13, 0.16)
high_deaths = positive("mu2", r"\mu_2", "the eventual death rate", 0.13, 0.16)
theta = Symbol("theta", r"\theta", definition=mu1 - high_deaths)
logistic = of_time("xi", r"\xi", (1 + C * exp(-theta * t)) ** -1)
case_D = Blend(logistic, gamma2=high_births, mu2=high_deaths, settled=lost_after(-theta))
FALLING, ratio = (theta < 0,), case_D.omega / theta
not_one = Result(
    "A.15/start",
    "Case (D): the path (A.15) meets the conditions (3.17).",
    logistic(0),
    ONE,
    given=FALLING,
    correction=Correction(
        "it starts at 1 only if C = 0, and then never falls: no path of case (D) meets (3.17)",
        "derivation",
        1 / (1 + C),
    ),
)


def from_stable(label: str, says: str, subject: Term, growth: Term, reading: str = "") -> Result:
    jump = (1 + C * high_births / (case_D.r1 + high_deaths)) / (1 + C)
    return Result(
        label,
        says,
        subject,
        Q1 * growth,
        given=FALLING,
        reading=reading,
        rests_on=(not_one,),
        correction=Correction(
            "the path does not start at 1, so the births jump at time 0, and (3.31) fails",
            "derivation",
            Q1 * jump * growth,
        ),
    )


unintegrated = exp((case_D.omega - theta) * integral(logistic(s), s, 0, t))
base = (1 + C) * exp(-theta * t) * logistic(t)
EXPONENT = "the whole of 1 - omega/theta is the exponent"

LOGISTIC = (
    Definition(
        "A.14",
        "Case (D): a path for which the second derivative drops out.",
        theta * (1 - xi(t)) - prime(xi)(t) / xi(t),
        ZERO,
    ),
    Result(
        "A.15",
        "That path.",
        required(
            logistic(t),
            theta * (1 - logistic(t)) + logistic(t) * derivative(1 / logistic(s), s, at=t),
        ),
        meaning_of(logistic(t)),
        given=FALLING,
    ),
    not_one,
    Result(
        "A.15/equation",
        "The differential equation along it.",
        prime(case_D.b)(t) + (theta - case_D.omega) * logistic(t) * case_D.b(t),
        ZERO,
        given=FALLING,
    ),
    from_stable("A.16", "Case (D): the births.", case_D.b(t), unintegrated),
    Result(
        "A.17/first",
        "The right side of (A.16), integrated.",
        Q1 * unintegrated,
        Q1 * base**1 - ratio,
        given=FALLING,
        correction=Correction(EXPONENT, "scan", Q1 * base ** (1 - ratio)),
    ),
    from_stable(
        "A.17",
        "Case (D): the births, integrated.",
        case_D.b(t),
        ((1 + C) / (exp(theta * t) + C)) ** (1 - ratio),
        EXPONENT,
    ),
    from_stable(
        "A.18",
        "Case (D): the limit of the births.",
        case_D.model.limit("Q2", "Q_2"),
        (1 + 1 / C) ** (1 - ratio),
        EXPONENT,
    ),
)

D = positive("D", "D", "an arbitrary constant", 0.3, 1.5)
gap_E = Symbol("theta", r"\theta", definition=mu1 - mu2)


def reciprocal(constant: Term, theta: Term = gap_E) -> Term:
    return 1 + constant * (exp(gamma2 * t) - exp(-theta * t))


xi_E = of_time("xi", r"\xi", reciprocal(D) ** -1)
case_E = Blend(xi_E)
b_E, u_E, gap = case_E.b, case_E.u, gap_E - case_E.omega
h = of_time("h", "h", -1 / xi_E(t))
h_closed = of_time("h", "h", -reciprocal(D))
E = named("E", "E", prime(b_E)(0) / u_E(0))
per_birth = gap * (1 / (case_E.r1 + mu2) - 1 / (D * (case_E.r2 + mu1)))
RISING = (gap_E + gamma2 > 0, *case_E.converges)
negative_D = Symbol("D", typical=(-1.5, -0.3))


def linearised(f: Function) -> Term:
    return prime(prime(f))(t) + (gap_E - gamma2) * prime(f)(t) - gap_E * gamma2 * f(t)


def nonlinear(f: Function) -> Term:
    return (
        prime(prime(f))(t)
        - 2 * (prime(f)(t) ** 2 / f(t))
        + (gap_E - gamma2) * prime(f)(t)
        + gamma2 * gap_E * f(t) * (1 - f(t))
    )


def no_b_term(f: Function, u: Function) -> Term:
    return u(t) * (prime(f)(t) + gamma2 * f(t)) - f(t) * prime(u)(t)


REDUCIBLE = (
    Result(
        "A.19",
        "Case (E): what must vanish for the term in b to drop out.",
        no_b_term(xi, Blend(xi).u),
        nonlinear(xi),
        reading="the left sides of this equation and the one above it are compared, for any path",
    ),
    define("A.20", "A substitution that makes it linear.", h(t)),
    Result("A.21", "The linear equation.", linearised(h), gap_E * gamma2, given=RISING),
    Result(
        "A.22",
        "Its solution.",
        required(h_closed(t), linearised(h_closed) - gap_E * gamma2),
        meaning_of(h_closed(t)),
        given=RISING,
    ),
    Result(
        "A.23",
        "With D > 0 the path falls, if gamma_2 > -theta.",
        ONE,
        reciprocal(D),
        given=RISING,
        less=True,
    ),
    Result(
        "A.23/negative",
        "With D < 0 it falls, if gamma_2 < -theta.",
        ONE,
        reciprocal(negative_D, theta),
        given=(negative_D < 0, gamma2 < -theta),
        less=True,
    ),
    Result(
        "A.24",
        "The path.",
        required(xi_E(t), no_b_term(xi_E, u_E)),
        meaning_of(xi_E(t)),
        given=RISING,
    ),
    Result(
        "A.25",
        "The differential equation along it.",
        prime(prime(b_E))(t)
        + (gamma2 + u_E(t) + gap * xi_E(t) - prime(u_E)(t) / u_E(t)) * prime(b_E)(t),
        ZERO,
        given=RISING,
    ),
    Result(
        "A.26",
        "Its initial slope.",
        prime(b_E)(0) + gap * (1 - D * ((case_E.r2 + mu1) / (case_E.r1 + mu2))) * b_E(0),
        ZERO,
        given=RISING,
    ),
    Result(
        "A.27",
        "The births.",
        b_E(t),
        E
        * integral(
            u_E(s) * xi_E(s) * exp(integral(case_E.omega * xi_E(v) - case_E.r2 - mu1, v, 0, s)),
            s,
            0,
            t,
        )
        + Q1,
        given=RISING,
        reading="E is b'(0)/u(0)",
    ),
    Result(
        "A.27/E",
        "Case (E): the constant in (A.27).",
        E,
        per_birth,
        given=RISING,
        correction=Correction(
            "it needs the factor b(0) = Q_1 of (A.26)", "misprint", per_birth * Q1
        ),
    ),
    Result(
        "A.28",
        "The births, simplified.",
        b_E(t),
        E
        * D
        * (gap_E + gamma2)
        * integral(xi_E(s) ** 2 * exp(integral(case_E.omega * xi_E(v) - gap_E, v, 0, s)), s, 0, t)
        + Q1,
        given=RISING,
        reading="E is b'(0)/u(0)",
    ),
)
