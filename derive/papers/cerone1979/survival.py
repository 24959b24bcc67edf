"""Chapter 6, equations (6.1)–(6.23): changing survival, alone and with fertility."""

from collections.abc import Callable
from typing import Any

from derive import model
from derive.claims import Correction, Definition, Result
from derive.model import x
from derive.papers.cerone1979.exponentials import OWN_COEFFICIENTS
from derive.papers.cerone1979.letters import (
    ONE,
    Q1,
    ZERO,
    count,
    define,
    i,
    lam,
    lost_after,
    mean_age,
    meaning_of,
    missing,
    n,
    named,
    nu,
    of_time,
    over_ages,
    p,
    positive,
    prime,
    renewal,
    root,
    s,
    schedule,
    star,
    t,
    xi,
)
from derive.papers.cerone1979.nonseparable import fading, stable_equivalent
from derive.renewal import Renewal
from derive.tables import total
from derive.terms import (
    Function,
    Symbol,
    Term,
    derivative,
    exp,
    integral,
    lift,
    limit,
    oo,
    substitute,
    summation,
)

# Smooth life tables, for the claims that differentiate one. The second has lower mortality.
high, low = (
    Function(f"l{which}", rf"\ell_{which}", (x,), example=exp(-x / rate - (x / 80) ** 4))
    for which, rate in ((1, 90), (2, 600))
)
L = Function("L", "L", (x, t), definition=xi(t) * high(x) + (1 - xi(t)) * low(x))
age = positive("x", "x", "an age", 5, 60)
soon = positive("t", "t", "years since the change began", 1, 20)
count_i = count("I", "the number of life tables", 2, 4)
share = Function(
    "xi", r"\xi_{#1}(#2)", (i, t), example=(1 + (2 * i - count_i - 1) * xi(t) / 4) / count_i
)
table = Function("l", r"\ell_{#1}(#2)", (i, x), example=exp(-((x / (50 + 9 * i)) ** 2)))
child, pace = (
    positive("x", "x", "an age", 4, 9),
    positive("lam", r"\lambda", "the rate of the transition", 0.001, 0.2),
)
harsh = Function("l1", r"\ell_1", (x,), example=(exp(-x) + 4 * high(x)) / 5)
improving = Function("L", "L", (x, t), definition=fading(pace, harsh(x), low(x)))
cohort_slope = derivative(improving(child + s, soon + s), s, at=0)

m_1 = schedule("m1", "m_1", model.m(x))
l_1 = Function("l1", r"\ell_1", (x,), example=model.p(x))
l_2 = Function("l2", r"\ell_2", (x,), example=model.p(x) * exp(x / 400))
one, two = (
    Function(f"phi{which}", rf"\phi_{which}", (x,), measure=survivors(x) * m_1(x))
    for which, survivors in ((1, l_1), (2, l_2))
)
r_1 = root("r1", "r_1", "the initial growth rate", one(x))
r_2 = root("r2", "r_2", "the eventual growth rate", two(x))
L_lam = Function("L", "L", (x, t), definition=exp(-lam * t) * l_1(x) + (1 - exp(-lam * t)) * l_2(x))
healthier = renewal(L_lam(x, t) * m_1(x), Q1 * exp(r_1 * t), settled=lost_after(lam), growth=r_2)
B = healthier.B

# Limits in time are taken with exponential schedules, under which the waves soon die away.
FLAT = "tried on schedules that are sums of exponentials"
gamma = positive("gamma", r"\gamma", "the birth rate at high ages", 0.11, 0.13)
mu1 = positive("mu1", r"\mu_1", "the initial death rate", 0.13, 0.15)
mu2 = positive("mu2", r"\mu_2", "the eventual death rate", 0.1, 0.125)
# With two plain exponentials the stable ages would not change, and b_1 would equal b_2.
l1_flat = exp(-mu1 * x) * (1 + exp(-x / 12)) / 2
m_flat = gamma * (1 + exp(-x / 10))
r1_flat = root("r1", "r_1", "the initial growth rate", m_flat * l1_flat)
r2_flat = root("r2", "r_2", "the eventual growth rate", m_flat * exp(-mu2 * x))
young = positive("x", "x", "an age", 1, 20)
L_flat = fading(lam, l1_flat, exp(-mu2 * x))
flat = renewal(m_flat * L_flat, Q1 * exp(r1_flat * t), settled=lift(520), growth=r2_flat)
N = Function("N", "N", (t,), measure=over_ages(flat.B(t - x) * L_flat))
Q2_flat, P2 = flat.limit("Q2", "Q_2"), named("P2", "P_2", limit(exp(-r2_flat * t) * N(t), t, oo))
b1 = Symbol("b1", "b_1", measure=1 / over_ages(exp(-r1_flat * x) * l1_flat))
b2 = Symbol("b2", "b_2", measure=1 / over_ages(exp(-r2_flat * x) * exp(-mu2 * x)))

SURVIVAL = (
    define("6.1", "A change between two life tables.", L(x, t)),
    Result("6.2", "Everyone dies, under each.", over_ages(prime(high)(x)), -ONE),
    Result(
        "6.3",
        "The slope of the changing one.",
        derivative(L(age, t), age),
        xi(t) * prime(high)(age) + (1 - xi(t)) * prime(low)(age),
    ),
    Result("s6.1/theorem", "Everyone dies under it too.", over_ages(derivative(L(x, t), x)), -ONE),
    Result(
        "s6.1/corollary",
        "And under any mixture of life tables whose weights sum to 1.",
        over_ages(derivative(summation(share(i, t) * table(i, x), i, 1, count_i), x)),
        -ONE,
    ),
    Result(
        "s6.1/permissible",
        "Any L of the form (6.1) is a survivor function: no cohort increases.",
        cohort_slope,
        ZERO,
        less=True,
        given=(child < soon,),
        reading="L is survival from birth, as section 2.2 defines it; tried on (6.5)",
        correction=Correction(
            "a quick improvement brings the dead back; it must be slower than the old deaths",
            "derivation",
            given=(child < soon, pace * (low(child) - harsh(child)) < -prime(harsh)(child)),
        ),
    ),
    Result(
        "6.4",
        "The renewal equation under changing survival.",
        B(t),
        Q1 * exp(r_1 * t) * over_ages(exp(-r_1 * x) * m_1(x) * L_lam(x, t), t)
        + integral(B(t - x) * m_1(x) * L_lam(x, t), x, 0, t),
    ),
    define("6.5", "An exponential change of life table.", L_lam(x, t)),
    Result(
        "6.6",
        "It is the model (4.36), with fertility times each life table for the two schedules.",
        healthier.rates(age, t),
        fading(lam, one(age), two(age)),
    ),
    Result(
        "6.7",
        "So (4.41) gives its stable equivalent births.",
        mean_age(exp(-r_2 * x) * two(x)) * healthier.limit("Q2", "Q_2"),
        stable_equivalent(healthier.B_star, lam, star(one), star(two), r_1, r_2),
    ),
    Result("6.8", "The eventual stable equivalent number.", P2, Q2_flat / b2, reading=FLAT),
    Result(
        "6.9",
        "The eventual ages.",
        limit(flat.B(t - young) * substitute(L_flat, {x: young}) / N(t), t, oo),
        b2 * exp(-r2_flat * young) * exp(-mu2 * young),
        reading=FLAT,
    ),
    Result(
        "6.10",
        "The ratio of the numbers, which the converse problem sets to 1.",
        P2 / named("P1", "P_1", over_ages(Q1 * exp(-r1_flat * x) * l1_flat)),
        b1 / b2 * (Q2_flat / Q1),
        reading=FLAT,
    ),
)

scale = Symbol("m2_scale", measure=over_ages(l_2(x) * model.m(x) * exp(-x / 30)))
m_2 = schedule(
    "m2", "m_2", model.m(x) * exp(-x / 30) / scale, known=lambda f: ((over_ages(l_2(x) * f(x)), 1),)
)
PAIRS = ((1, 1), (1, 2), (2, 1), (2, 2))
phis = {
    (f, l): Function(
        f"phi{f}{l}",
        rf"\phi_{{{f}{l}}}",
        (x,),
        definition=(l_1, l_2)[l - 1](x) * (m_1, m_2)[f - 1](x),
    )
    for f, l in PAIRS
}
Q11 = positive("Q11", "Q_{11}", "the births at time 0", 0.5, 3)
r11 = root("r11", "r_{11}", "the initial growth rate", phis[1, 1](x))
r21 = root("r21", "r_{21}", "the growth rate with new fertility and old survival", phis[2, 1](x))
kappa22 = mean_age(phis[2, 2](x), "kappa22", r"\kappa_{22}")
stable11 = Q11 * exp(r11 * t)
sigma = positive("sigma", r"\sigma", "the rate at which survival changes", 0.15, 0.3)
xi_1, zeta_1 = of_time("xi1", r"\xi_1", exp(-nu * t)), of_time("zeta1", r"\zeta_1", exp(-sigma * t))


def mixture(weight: Term, first: Function, second: Function) -> Term:
    return weight * first(x) + (1 - weight) * second(x)


def changing(fertility: Term, survival: Term, **more: Any) -> Renewal:
    return renewal(mixture(survival, l_1, l_2) * mixture(fertility, m_1, m_2), stable11, **more)


def over_pairs(body: Callable[[int, int], Term]) -> Term:
    paths = {1: (xi_1(t), zeta_1(t)), 2: (1 - xi_1(t), 1 - zeta_1(t))}
    return total(
        of_time(f"psi{f}{l}", rf"\psi_{{{f}{l}}}", paths[f][0] * paths[l][1])(t) * body(f, l)
        for f, l in PAIRS
    )


def F_star(f: int, l: int) -> Function:
    transform = star(phis[f, l])
    value = Q11 * ((transform(r11) - transform(p)) / (p - r11))
    return Function(f"F{f}{l}_star", f"F_{{{f}{l}}}^*", (p,), definition=value)


def C_stars(of: Renewal) -> list[Function]:
    return [
        Function(
            f"C{f}{l}_star",
            f"C_{{{f}{l}}}^*",
            (p,),
            definition=F_star(f, l)(p) + star(phis[f, l])(p) * of.B_star(p),
        )
        for f, l in PAIRS
    ]


both = changing(xi_1(t), zeta_1(t), settled=lift(240))
C11, C12, C21, C22 = C_stars(both)
Q22 = both.limit("Q22", "Q_{22}")
WRITTEN_OUT = "the double sum is written out"


def fading_terms(by_nu: Term, by_sigma: Term, by_both: Term, constant: Term) -> Term:
    return (
        C11(by_both) + C12(by_nu) - C12(by_both) + C21(by_sigma) - C21(by_both) + constant
        - C22(by_nu) - C22(by_sigma) + C22(by_both)
    )  # fmt: skip


def births_to(shape: Term, rate: Term, births: Function, start: Term) -> Term:
    """C of (6.17), for one schedule."""
    old = start * exp(rate * t) * over_ages(exp(-rate * x) * shape, t)
    return old + integral(births(t - x) * shape, x, 0, t)


flat_phi = Function("phi12", r"\phi_{12}", (x,), measure=m_flat * exp(-mu2 * x))
flat_C = Function("C12", "C_{12}", (t,), measure=births_to(flat_phi(x), r1_flat, flat.B, Q1))
# So large that the transform is complete by t = 40.
far = positive("p", "p", "the variable of the Laplace transform", 1.1, 1.4)
parents_12 = Function(
    "F12", "F_{12}", (t,), measure=stable11 * over_ages(exp(-r11 * x) * phis[1, 2](x), t)
)

# Slow, so that the terms at several times the rate still count.
unit = positive("lam", r"\lambda", "the common rate", 0.04, 0.06)
k_1, k_2 = count("k", "nu over lam", 1, 2), count("K", "sigma over lam", 1, 3)
stepwise = changing(exp(-k_1 * unit * t), exp(-k_2 * unit * t), settled=lost_after(unit))


def shift_parts(step: Term, signs: tuple[int, ...]) -> tuple[Term, Term]:
    """What the terms that fade at step · λ add to δ_n, and their ε_n."""
    z, own = (n + step) * unit, 1 - star(phis[2, 2])(n * unit)
    chosen = [(sign, pair) for sign, pair in zip(signs, PAIRS, strict=True) if sign]
    forcing = total(F_star(*pair)(z) if sign > 0 else -F_star(*pair)(z) for sign, pair in chosen)
    echo = total(star(phis[pair])(z) if sign > 0 else -star(phis[pair])(z) for sign, pair in chosen)
    return forcing / own, echo / own


SHIFTS = ((k_1, (0, 1, 0, -1)), (k_2, (0, 0, 1, -1)), (k_1 + k_2, (1, -1, -1, 1)))
delta_n = F_star(2, 2)(n * unit) / (1 - star(phis[2, 2])(n * unit)) + total(
    shift_parts(*shift)[0] for shift in SHIFTS
)
fertility_only = changing(xi_1(t), ONE, settled=lost_after(nu), growth=r21)
D11, _, D21, _ = C_stars(fertility_only)
at_once = changing(ZERO, ZERO, settled=ZERO).limit("Q22", "Q_{22}")
abrupt_ratio = (1 - star(phis[2, 2])(r11)) / (r11 * kappa22)

BOTH = (
    Definition(
        "6.11",
        "Fertility changes between two schedules, as survival does.",
        Function("M", "M", (x, t), measure=mixture(xi_1(t), m_1, m_2))(x, t),
        mixture(xi_1(t), m_1, m_2),
    ),
    Result(
        "6.12",
        "Net maternity then has four parts.",
        both.rates(age, soon),
        over_pairs(lambda f, l: phis[f, l](age)),
        reading=WRITTEN_OUT,
    ),
    define("6.13", "One of the four schedules.", phis[1, 2](x)),
    Result("6.14", "It starts at the first.", both.rates(age, 0), phis[1, 1](age)),
    Result(
        "6.14/end",
        "It ends at the last.",
        limit(both.rates(age, t), t, oo),
        phis[2, 2](age),
        reading="the limit is at infinity, as a scrap below the equation shows, and not at 0",
    ),
    Definition("6.15", "The growth rate of each.", star(phis[2, 1])(r21), ONE),
    Result(
        "6.16",
        "The net reproduction rate over time.",
        Function("R", "R", (t,), measure=over_ages(both.rates(x, t)))(soon),
        over_pairs(lambda f, l: named(f"R{f}{l}", f"R_{{{f}{l}}}", star(phis[f, l])(0))),
        reading=WRITTEN_OUT,
    ),
    Result(
        "6.17",
        "Its renewal equation.",
        both.B(t),
        over_pairs(
            lambda f, l: of_time(
                f"C{f}{l}", f"C_{{{f}{l}}}", births_to(phis[f, l](x), r11, both.B, Q11)
            )(t)
        ),
        reading=WRITTEN_OUT,
    ),
    define("6.18", "Fertility changes exponentially, and survival likewise.", xi_1(t)),
    missing("6.19", "The two rates are multiples of one rate."),
    Result(
        "6.20",
        "The transformed equation.",
        (1 - star(phis[2, 2])(p)) * both.B_star(p),
        fading_terms(p + nu, p + sigma, p + nu + sigma, F_star(2, 2)(p)),
    ),
    Result(
        "6.21",
        "The transform of one part.",
        Function("C12_star", "C_{12}^*", (p,), measure=integral(exp(-p * t) * flat_C(t), t, 0, 40))(
            far
        ),
        Q1 * ((star(flat_phi)(r1_flat) - star(flat_phi)(far)) / (far - r1_flat))
        + star(flat_phi)(far) * flat.B_star(far),
        reading=FLAT,
    ),
    Result("6.21/F", "The parents' share of it.", star(parents_12)(p), meaning_of(F_star(1, 2)(p))),
    Result(
        "6.22",
        "The asymptotic births.",
        kappa22 * Q22,
        fading_terms(nu, sigma, nu + sigma, Q11 * ((1 - star(phis[2, 2])(r11)) / r11)),
    ),
    Result(
        "6.23",
        "The recurrence.",
        stepwise.B_star(n * unit),
        total(
            [
                Function("delta", r"\delta_{#1}", (n,), definition=delta_n)(n),
                *(
                    Function(
                        f"epsilon{which}",
                        rf"\varepsilon_{{#1}}^{{({which})}}",
                        (n,),
                        definition=shift_parts(step, signs)[1],
                    )(n)
                    * stepwise.B_star((n + step) * unit)
                    for which, (step, signs) in enumerate(SHIFTS, 1)
                ),
            ]
        ),
        reading=OWN_COEFFICIENTS,
    ),
    Result(
        "s6.2/abrupt",
        "The asymptotic births when both change at once.",
        at_once,
        abrupt_ratio,
        correction=Correction("the second = is a multiplication", "scan", Q11 * abrupt_ratio),
    ),
    Result(
        "s6.2/fertility",
        "The transformed equation when survival does not change.",
        (1 - star(phis[2, 1])(p)) * fertility_only.B_star(p),
        F_star(2, 1)(p) + D11(p + nu) - D21(p + nu),
    ),
    Result(
        "s6.2/fertility-limit",
        "Its stable equivalent births.",
        mean_age(exp(-r21 * x) * phis[2, 1](x), "kappa21", r"\kappa_{21}")
        * fertility_only.limit("Q21", "Q_{21}"),
        F_star(2, 1)(r21) + D11(r21 + nu) - D21(r21 + nu),
        reading="a stray Q and raised plus signs are scanning damage",
    ),
    Result(
        "s6.2/numbers",
        "The asymptotic number.",
        named("P22", "P_{22}", over_ages(Q22 * l_2(x))),
        Q22 / Symbol("b22", "b_{22}", measure=1 / over_ages(l_2(x))),
    ),
)
