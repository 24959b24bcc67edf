"""Section 4.1.1, equations (4.1)–(4.12): the abrupt changes of Keyfitz and Frauenthal."""

from derive.claims import Definition, Order, Result
from derive.model import w, x
from derive.papers.cerone1979 import malthusian
from derive.papers.cerone1979.common import (
    BY_GENERATIONS,
    Q,
    R,
    R_by_generations,
    b,
    e0,
    ell,
    kappa,
    phi,
    phi_star,
    r,
    stable,
)
from derive.papers.cerone1979.notation import (
    ONE,
    ZERO,
    Q2_of,
    named,
    over_ages,
    p,
    positive,
    renewal,
    star,
    t,
)
from derive.papers.cerone1979.roots import survival
from derive.terms import Function, Symbol, Term, derivative, exp, integral, limit, oo

keyfitz = renewal(phi(x) / R, stable, settled=ZERO)
frauenthal = renewal(phi(x) / R, stable, parents=phi(x), settled=ZERO)
Q2, Q2_frauenthal = (Q2_of(change) for change in (keyfitz, frauenthal))
P = named("P", "P", over_ages(Q * exp(-r * x) * ell(x)))
GROWING = (r > 0,)


def number_after(births: Term) -> Term:
    """The eventual stationary number."""
    return named("P2", "P_2", over_ages(births * ell(x)))


P2 = number_after(Q2)

gamma, mu = malthusian.gamma, malthusian.mu
flat = gamma * exp(-mu * x)
flat_change = malthusian.scaled(1 / malthusian.R, ZERO)
flat_Q2 = Q2_of(flat_change)
flat_P = named("P", "P", over_ages(Q * exp(-malthusian.r * x) * exp(-mu * x)))
flat_P2 = named("P2", "P_2", over_ages(flat_Q2 * exp(-mu * x)))
LEVEL_BIRTHS = "tried on the births that follow an abrupt change to a Malthusian schedule"


def alive(survivors: Term) -> Function:
    """The number over time, as (2.30) has it, under those births."""
    return Function("N", "N", (t,), measure=over_ages(flat_change.B(t - x) * survivors))


N = alive(survival(x))
one_age = positive("kappa", r"\kappa", "the age of childbearing", 22, 29)
slow = positive("r", "r", "the initial growth rate", 0.005, 0.035)
one_R = Symbol("R", definition=exp(slow * one_age))

CLAIMS = (
    Result("4.1", "The transform at 0.", phi_star(0), R_by_generations, reading=BY_GENERATIONS),
    Definition("4.1/r", "The initial growth rate.", phi_star(r), ONE),
    Result(
        "4.2",
        "The renewal equation after an abrupt scaling to replacement.",
        keyfitz.B(t),
        Q * over_ages(exp(-r * x) * (phi(x + t) / R))
        + integral(keyfitz.B(t - x) * (phi(x) / R), x, 0, t),
    ),
    Result(
        "4.3",
        "Its transform.",
        keyfitz.B_star(p),
        Q / R * ((phi_star(r) - phi_star(p)) / ((p - r) * (1 - phi_star(p) / R))),
    ),
    Definition("4.4", "Its characteristic equation.", phi_star(p) / R, ONE),
    Result(
        "s4.1.1/Tauber",
        "The asymptotic births as a limit.",
        Q2,
        Q / (r * R) * (phi_star(0) - phi_star(r)) * limit(p / (1 - phi_star(p) / R), p, 0),
    ),
    Result(
        "4.5",
        "Keyfitz: the asymptotic births.",
        Q2,
        Q * ((R - 1) / (r * R * kappa)),
        aliases=("Keyfitz",),
    ),
    Result("4.5/kappa", "The mean age.", kappa, -(1 / R) * derivative(phi_star(p), p, at=0)),
    Result(
        "s4.1.1/numbers",
        "The ratio of the numbers.",
        named("P2", "P_2", limit(N(t), t, oo)) / named("P", "P", N(0)),
        flat_Q2 / Q * (over_ages(survival(x)) / over_ages(exp(-malthusian.r * x) * survival(x))),
        reading=LEVEL_BIRTHS,
    ),
    Result("4.6", "Keyfitz: the asymptotic number.", P2, P * (e0 * b * (R - 1) / (r * R * kappa))),
    Result(
        "s4.1.1/ratio",
        "The ratio of the births, as one of two integrals.",
        Q2 / Q,
        over_ages((1 - exp(-r * x)) * phi(x)) / over_ages(r * x * phi(x)),
    ),
    Result("s4.1.1/fewer", "The births end lower.", Q2, Q, given=GROWING, less=True),
    Result(
        "4.7",
        "The eventual ages.",
        Function("a2", "a^{(2)}", (x,), measure=Q2 * ell(x) / P2)(x),
        ell(x) / e0,
        given=(x > 0, x < w),
    ),
    Result("4.8", "Keyfitz's births on a Malthusian schedule.", flat_Q2, Q / malthusian.R),
    Result("4.8/P", "Its number.", flat_P2, flat_P),
    Result(
        "4.8/a",
        "Its ages.",
        Function("a2", "a^{(2)}", (x,), measure=flat_Q2 * exp(-mu * x) / flat_P2)(x),
        mu * exp(-mu * x),
    ),
    Result(
        "4.8/transform",
        "Its transform.",
        star(Function("phi", r"\phi", (x,), measure=flat))(p),
        gamma / (p + mu),
    ),
    Result("4.8/e0", "Its life expectancy.", named("e0", "e_0^0", over_ages(exp(-mu * x))), 1 / mu),
    Result(
        "4.8/kappa",
        "Its mean age.",
        named("kappa", r"\kappa", over_ages(x * flat) / over_ages(flat)),
        1 / mu,
    ),
    Result("4.8/b", "Its birth rate.", named("b", "b", Q / flat_P), gamma),
    Result(
        "4.8/at-once", "It has no transient.", flat_change.B(t), Q / malthusian.R, paraphrase=True
    ),
    Result(
        "4.9",
        "Frauenthal: only those born after time 0 change.",
        frauenthal.B(t),
        Q * over_ages(exp(-r * x) * phi(x + t))
        + integral(frauenthal.B(t - x) * (phi(x) / R), x, 0, t),
    ),
    Result(
        "4.10",
        "Frauenthal: the asymptotic births.",
        Q2_frauenthal,
        Q * ((R - 1) / (r * kappa)),
        aliases=("Frauenthal",),
    ),
    Result(
        "s4.1.1/more",
        "They seem to end higher.",
        Q,
        Q2_frauenthal,
        given=GROWING,
        less=True,
        reading="the thesis offers this as a guess; it is tried on human ages of childbearing only",
        paraphrase=True,
    ),
    Result(
        "4.11",
        "Frauenthal's approximation, for births at one age.",
        named("Q2", "Q_2", Q * (one_R - 1) / (slow * one_age)),
        Q * one_R ** (ONE / 2),
        order=Order(slow, 2),
        reading="it approximates (4.10); for Keyfitz's (4.5) the power is -1/2, as in Table 4.2",
    ),
    Result("4.12", "Frauenthal's approximation for the ages.", b * e0, R, order=Order(r, 1)),
)
