"""Sections 5.1–5.3, equations (5.1)–(5.19): paths made of several exponentials."""

from derive.claims import Correction, Definition, Result
from derive.model import x
from derive.papers.cerone1979.letters import (
    ONE,
    Q1,
    ZERO,
    H,
    count,
    define,
    k,
    kappa2,
    lost_after,
    m,
    mean_age,
    meaning_of,
    n,
    of_time,
    over_ages,
    p,
    phi1,
    phi1_star,
    phi2,
    phi2_star,
    positive,
    prime,
    r1,
    r2,
    renewal,
    root,
    sin,
    stable1,
    star,
    t,
    xi,
)
from derive.papers.cerone1979.nonseparable import parents
from derive.terms import (
    Function,
    Term,
    apply,
    cases,
    exp,
    integral,
    lift,
    limit,
    oo,
    substitute,
    summation,
)

# Slow, so that the terms at several times the rate still count.
lam = positive("lam", r"\lambda", "the rate of the transition", 0.05, 0.08)
M = count("M", "the number of terms", 2, 3)
OWN_COEFFICIENTS = "the coefficients, which are not printed, are read off the transformed equation"


def blend(path: Term) -> Term:
    return phi2(x) + path * (phi1(x) - phi2(x))


def gap(z: Term) -> Term:
    return phi1_star(z) - phi2_star(z)


def over_terms(body: Term) -> Term:
    return summation(body, m, 1, M)


B = renewal(blend(xi(t)), stable1).B
weight = Function("gamma", r"\gamma_{#1}", (m,), example=2 * m / (M * (M + 1)))
multiple = Function("k", "k_{#1}", (m,), example=1 + m * (m - 1) / 2)
rate = Function("lam", r"\lambda_{#1}", (m,), example=lam * multiple(m))
xi_sum = of_time("xi", r"\xi", over_terms(weight(m) * exp(-rate(m) * t)))
summed = renewal(blend(xi_sum(t)), stable1, settled=lost_after(lam), growth=r2)
B_star = summed.B_star
two_terms = of_time("xi", r"\xi", 2 * exp(-lam * t) + (1 - lift(2)) * exp(-2 * lam * t))
z = r2 + n * lam

SUMS = (
    Definition(
        "5.1",
        "A change between two schedules along any path.",
        Function("Phi", r"\Phi", (x, t), measure=blend(xi(t)))(x, t),
        blend(xi(t)),
    ),
    Definition("5.2", "The path starts at 1.", xi(0), ONE),
    Definition("5.2/end", "It ends at 0.", limit(xi(t), t, oo), ZERO),
    Result(
        "5.3",
        "Its renewal equation.",
        B(t),
        Q1 * over_ages(exp(-r1 * x) * phi2(x + t))
        + integral(B(t - x) * phi2(x), x, 0, t)
        + xi(t)
        * (
            Q1 * over_ages(exp(-r1 * x) * (phi1(x + t) - phi2(x + t)))
            + integral(B(t - x) * (phi1(x) - phi2(x)), x, 0, t)
        ),
    ),
    define("5.4", "A sum of exponentials.", xi_sum(t)),
    Result(
        "5.5",
        "Its weights sum to its starting value, which is 1.",
        over_terms(weight(m)),
        xi_sum(0),
    ),
    Result(
        "s5.1/level",
        "With two terms and a first weight of 2, it starts level.",
        prime(two_terms)(0),
        ZERO,
    ),
    Result(
        "5.6",
        "The transformed equation.",
        (1 - phi2_star(p)) * B_star(p),
        Q1 * ((phi2_star(r1) - phi2_star(p)) / (p - r1))
        + over_terms(
            weight(m)
            * (
                Q1 * ((1 - phi1_star(p + rate(m))) / (p + rate(m) - r1))
                - Q1 * ((phi2_star(r1) - phi2_star(p + rate(m))) / (p + rate(m) - r1))
                + B_star(p + rate(m)) * gap(p + rate(m))
            )
        ),
    ),
    Result(
        "5.7",
        "The stable equivalent births.",
        kappa2 * summed.limit("Q2", "Q_2"),
        Q1 * ((phi2_star(r1) - 1) / (r2 - r1))
        + over_terms(
            weight(m)
            * (
                Q1 * ((1 - phi1_star(r2 + rate(m))) / (rate(m) + r2 - r1))
                - Q1 * ((phi2_star(r1) - phi2_star(r2 + rate(m))) / (rate(m) + r2 - r1))
                + B_star(r2 + rate(m)) * gap(r2 + rate(m))
            )
        ),
    ),
    Definition("5.8", "The rates are multiples of one rate.", rate(m), multiple(m) * lam),
    Result(
        "s5.1/recurrence",
        "The recurrence.",
        B_star(z),
        Function(
            "delta",
            r"\delta_{#1}",
            (n,),
            definition=Q1
            * (
                (phi2_star(r1) - phi2_star(z)) / (z - r1)
                + over_terms(weight(m) * parents(z, rate(m)))
            )
            / (1 - phi2_star(z)),
        )(n)
        + over_terms(
            Function(
                "epsilon",
                r"\varepsilon_{#1}^{(#2)}",
                (n, m),
                definition=weight(m) * gap(z + rate(m)) / (1 - phi2_star(z)),
            )(n, m)
            * B_star(r2 + (n + multiple(m)) * lam)
        ),
        reading=OWN_COEFFICIENTS,
    ),
)

edge = Function("b", "b_{#1}", (m,), example=3 * m * (m + 1) / 2 + 3 * m + 9)
S = Function("S", "S_{#1}(#2)", (m, x), definition=H(x - edge(m)) * H(edge(m + 1) - x))
S_star = Function("S_star", "S_{#1}^*(#2)", (m, p), measure=over_ages(exp(-p * x) * S(m, x)))
a1 = Function("a1", "a_{#1,1}", (m,), example=(2 + sin(m)) / 35)
a2 = Function("a2", "a_{#1,2}", (m,), example=(5 - m) / lift(70))
first, second = (
    Function(f"phi{which}", rf"\phi_{which}", (x,), measure=over_terms(a(m) * S(m, x)))
    for which, a in ((1, a1), (2, a2))
)
r_1 = root("r1", "r_1", "the initial growth rate", first(x))
r_2 = root("r2", "r_2", "the eventual growth rate", second(x))
xi_m = Function("xi", r"\xi_{#1}(#2)", (m, t), definition=exp(-multiple(m) * lam * t))
psi_m = Function("psi", r"\psi_{#1}(#2)", (m, t), definition=a2(m) + (a1(m) - a2(m)) * xi_m(m, t))
by_group = renewal(
    over_terms(psi_m(m, t) * S(m, x)), Q1 * exp(r_1 * t), settled=lost_after(lam), growth=r_2
)
G_star, last_star, fall = by_group.B_star, star(second), a1(m) - a2(m)


def shifted(z: Term) -> Term:
    return z + multiple(m) * lam


def group_parents(z: Term) -> Term:
    return (S_star(m, r_1) - S_star(m, shifted(z))) / (shifted(z) - r_1)


def group_echo(z: Term) -> Term:
    return fall * S_star(m, shifted(z)) * G_star(shifted(z))


z_2 = r_2 + n * lam

GROUPS = (
    define("5.9", "A path for each age group.", by_group.rates(x, t)),
    define("5.10", "The path of one group.", psi_m(m, t)),
    Result(
        "5.11",
        "Its renewal equation.",
        by_group.B(t),
        over_terms(
            psi_m(m, t)
            * (
                Q1 * over_ages(exp(-r_1 * x) * S(m, x + t))
                + integral(by_group.B(t - x) * S(m, x), x, 0, t)
            )
        ),
    ),
    define("5.12", "Each group changes at a multiple of one rate.", xi_m(m, t)),
    Result(
        "s5.2/transform",
        "The transformed equation, group by group.",
        G_star(p),
        over_terms(
            Q1 * a2(m) * ((S_star(m, r_1) - S_star(m, p)) / (p - r_1))
            + Q1 * fall * group_parents(p)
            + a2(m) * S_star(m, p) * G_star(p)
            + group_echo(p)
        ),
    ),
    Result(
        "s5.2/schedule",
        "The transform of a histogram.",
        last_star(p),
        over_terms(a2(m) * S_star(m, p)),
        reading="the sum is printed as endless, but there are only M groups",
    ),
    Result(
        "5.13",
        "The transformed equation.",
        (1 - last_star(p)) * G_star(p),
        Q1 * ((last_star(r_1) - last_star(p)) / (p - r_1))
        + Q1 * over_terms(fall * group_parents(p))
        + over_terms(group_echo(p)),
    ),
    Result(
        "5.14",
        "The stable equivalent births.",
        mean_age(exp(-r_2 * x) * second(x)) * by_group.limit("Q2", "Q_2"),
        Q1 * ((last_star(r_1) - 1) / (r_2 - r_1))
        + Q1 * over_terms(fall * group_parents(r_2))
        + over_terms(group_echo(r_2)),
    ),
    Result(
        "5.15",
        "The recurrence.",
        G_star(z_2),
        Function(
            "delta",
            r"\delta_{#1}",
            (n,),
            definition=Q1
            * (
                (last_star(r_1) - last_star(z_2)) / (z_2 - r_1)
                + over_terms(fall * group_parents(z_2))
            )
            / (1 - last_star(z_2)),
        )(n)
        + over_terms(
            Function(
                "epsilon",
                r"\varepsilon_{#1}^{(#2)}",
                (n, m),
                definition=fall * S_star(m, shifted(z_2)) / (1 - last_star(z_2)),
            )(n, m)
            * G_star(r_2 + (n + multiple(m)) * lam)
        ),
        reading=OWN_COEFFICIENTS,
    ),
)

gamma = positive("gamma", r"\gamma", "the shape of the generalised sech", 0.25, 0.7)
eta = of_time("eta", r"\eta", gamma + (1 - gamma) * exp(-2 * lam * t))
sech = of_time("xi", r"\xi", 1 / (gamma * exp(lam * t) + (1 - gamma) * exp(-lam * t)))
reluctant = renewal(
    blend(exp(-lam * t) / eta(t)), stable1, weight=eta(t), settled=lost_after(lam) + 10, growth=r2
)
R_star = reluctant.B_star
weighted = over_ages(reluctant.before(t - x) * (eta(t) * reluctant.kernel), t)
F_star = Function("F_star", "F^*", (p,), measure=integral(exp(-p * t) * weighted, t, 0, oo))


def sech_parents(last: Term) -> Term:
    return (
        gamma * ((phi2_star(r1) - phi2_star(p)) / (p - r1))
        + (1 - gamma) * ((phi2_star(r1) - phi2_star(p + 2 * lam)) / (p + 2 * lam - r1))
        + (1 - phi1_star(p + lam)) / (p + lam - r1)
        - (phi2_star(r1) - phi2_star(last)) / (p + lam - r1)
    )


def sech_right(z: Term) -> Term:
    return (
        F_star(z)
        + R_star(z + lam) * gap(z + lam)
        - (1 - gamma) * R_star(z + 2 * lam) * (1 - phi2_star(z + 2 * lam))
    )


def cleared(age: Term) -> Term:
    return eta(t) * phi2(age) + exp(-lam * t) * (phi1(age) - phi2(age))


own = 1 - phi2_star(z)
F_closed = Function("F_star", "F^*", (p,), measure=Q1 * sech_parents(p + lam))
delta = Function("delta", r"\delta_{#1}", (n,), definition=F_closed(z) / (gamma * own))
next_one = Function(
    "epsilon1", r"\varepsilon_{#1}^{(1)}", (n,), definition=gap(r2 + (n + 1) * lam) / (gamma * own)
)
next_two = Function(
    "epsilon2",
    r"\varepsilon_{#1}^{(2)}",
    (n,),
    definition=-((1 - gamma) / gamma) * ((1 - phi2_star(r2 + (n + 2) * lam)) / own),
)
cut = Function(
    "B_cut",
    "B_{#2}^{(#1)}",
    (n, k),
    recurrence=lambda f: cases(
        (ZERO, n >= k), (delta(n) + next_one(n) * f(n + 1, k) + next_two(n) * f(n + 2, k), n < k)
    ),
)

SECH = (
    define("5.16", "The generalised sech.", sech(t)),
    Result("5.16/eta", "The same, as a scaled logistic.", sech(t), exp(-lam * t) / eta(t)),
    Result(
        "s5.3/sech",
        "At gamma = 1/2 it is the sech itself.",
        substitute(meaning_of(sech(t)), {gamma: ONE / 2}),
        apply("sech", lam * t),
    ),
    Result(
        "s5.3/turning",
        "It rises at first, and so turns later, just when gamma is below 1/2.",
        prime(sech)(0) * (gamma - ONE / 2),
        ZERO,
        less=True,
    ),
    Result(
        "s5.3/falls",
        "For gamma above 1/2 it falls from the start.",
        prime(sech)(t),
        ZERO,
        given=(gamma > ONE / 2,),
        less=True,
    ),
    Result(
        "s5.3/equation",
        "Its renewal equation, cleared of fractions.",
        eta(t) * reluctant.B(t),
        Q1 * over_ages(exp(-r1 * x) * cleared(x + t))
        + integral(reluctant.B(t - x) * cleared(x), x, 0, t),
        reading="h(t) on the left is read as eta(t)",
    ),
    Result(
        "5.17", "The transformed equation.", gamma * (1 - phi2_star(p)) * R_star(p), sech_right(p)
    ),
    Result(
        "5.17/F",
        "The parents' part of the transformed equation under the sech path.",
        F_star(p) / Q1,
        sech_parents(p),
        correction=Correction(
            "the last transform is at p + lam, as in (4.39)", "misprint", sech_parents(p + lam)
        ),
    ),
    Result(
        "5.18",
        "The stable equivalent births.",
        gamma * kappa2 * reluctant.limit("Q2", "Q_2"),
        sech_right(r2),
    ),
    Result(
        "5.19",
        "The recurrence.",
        R_star(z),
        delta(n)
        + next_one(n) * R_star(r2 + (n + 1) * lam)
        + next_two(n) * R_star(r2 + (n + 2) * lam),
        reading="F* is taken in its corrected form",
    ),
    Result(
        "s5.3/converges",
        "Cutting the recurrence off later gives a better approximation.",
        apply("abs", R_star(r2 + lam) - cut(1, 15)),
        apply("abs", R_star(r2 + lam) - cut(1, 3)),
        less=True,
        reading="the thesis says only that it is fastest for gamma from 1/2 to 3/2, and draws 1/4",
        correction=Correction(
            "below gamma = 1/2 it diverges: the error grows by (1 - gamma)/gamma every two steps",
            "derivation",
            given=(gamma >= ONE / 2,),
        ),
    ),
)
