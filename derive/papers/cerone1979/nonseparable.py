"""Sections 4.2 and 4.4, equations (4.35)–(4.47): from one schedule to another."""

from derive.claims import Correction, Definition, Result
from derive.model import x
from derive.papers.cerone1979 import malthusian
from derive.papers.cerone1979.gradual import path
from derive.papers.cerone1979.letters import (
    ONE,
    Q1,
    ZERO,
    Im,
    Re,
    at_replacement,
    complex_root,
    define,
    flat_between,
    k,
    kappa2,
    lam,
    lost_after,
    mean_age,
    n,
    net,
    nu,
    over_ages,
    p,
    phi1,
    phi1_star,
    phi2,
    phi2_star,
    positive,
    r1,
    r2,
    renewal,
    root,
    stable1,
    star,
    t,
)
from derive.terms import Function, Symbol, Term, apply, exp, integral, lift, limit, oo, summation

initial, eventual = phi1(x), phi2(x)


def fading(rate: Term, first: Term = initial, second: Term = eventual) -> Term:
    return second + exp(-rate * t) * (first - second)


def parents(
    z: Term, shift: Term, one: Function = phi1_star, two: Function = phi2_star, r1: Term = r1
) -> Term:
    """The parents' part of the transform at z, for the term that fades at the rate `shift`."""
    return (1 - one(z + shift)) / (z + shift - r1) - (two(r1) - two(z + shift)) / (z + shift - r1)


def stable_equivalent(
    B_star: Function,
    rate: Term = lam,
    one: Function = phi1_star,
    two: Function = phi2_star,
    r1: Term = r1,
    r2: Term = r2,
) -> Term:
    """The right side of (4.41), where the parents change at `rate`."""
    return Q1 * (
        (two(r1) - 1) / (r2 - r1)
        + (1 - one(r2 + rate)) / (rate + r2 - r1)
        - (two(r1) - two(r2 + rate)) / (rate + r2 - r1)
    ) + B_star(r2 + lam) * (one(r2 + lam) - two(r2 + lam))


replacing = at_replacement("phi2", r"\phi_2", net * exp(-x / 30))
mitra = renewal(replacing(x), stable1, settled=ZERO)
change = renewal(fading(lam), stable1, settled=lost_after(lam), growth=r2)
B, B_star, Q2 = change.B, change.B_star, change.limit("Q2", "Q_2")
R1, R2 = (
    Symbol(f"R{which}", f"R_{which}", measure=over_ages(f(x)))
    for which, f in ((1, phi1), (2, phi2))
)
two = renewal(fading(lam), stable1, parents=fading(nu), settled=lost_after(lam), growth=r2)
Phi_k = Function("Phi", r"\Phi_{#1}(#2, #3)", (k, x, t), definition=fading(k))

ASYMPTOTIC = (
    Result(
        "s4.2/Mitra", "Mitra's schedule is at replacement.", over_ages(exp(-r1 * x) * phi1(x)), ONE
    ),
    Result(
        "4.35",
        "Mitra: the asymptotic births after an abrupt change to any schedule at replacement.",
        mitra.limit("Q2", "Q_2"),
        Q1 / (r1 * mean_age(replacing(x))) * (1 - star(replacing)(r1)),
        aliases=("Mitra",),
    ),
    define("4.36", "An exponential change between two schedules.", change.rates(x, t)),
    Definition("4.37", "The growth rate of each.", phi2_star(r2), ONE),
    Result(
        "s4.2/R",
        "The net reproduction rate over time.",
        Function("R", "R", (t,), measure=over_ages(change.rates(x, t)))(t),
        R2 + exp(-lam * t) * (R1 - R2),
    ),
    Result(
        "4.38",
        "Its renewal equation.",
        B(t),
        Q1 * exp(r1 * t) * over_ages(exp(-r1 * x) * change.rates(x, t), t)
        + integral(B(t - x) * change.rates(x, t), x, 0, t),
    ),
    Result(
        "4.39",
        "The transformed equation.",
        (1 - phi2_star(p)) * B_star(p),
        Q1
        * (
            (phi2_star(r1) - phi2_star(p)) / (p - r1)
            + (1 - phi1_star(p + lam)) / (p + lam - r1)
            - (phi2_star(r1) - phi2_star(p + lam)) / (p + lam - r1)
        )
        + B_star(p + lam) * (phi1_star(p + lam) - phi2_star(p + lam)),
    ),
    Result(
        "4.40",
        "The mean age, by l'Hôpital's rule.",
        limit((1 - phi2_star(p)) / (p - r2), p, r2),
        over_ages(exp(-r2 * x) * x * phi2(x)),
    ),
    Result("4.41", "The stable equivalent births.", kappa2 * Q2, stable_equivalent(B_star)),
    Result(
        "s4.2/abrupt",
        "The same after an abrupt change.",
        renewal(phi2(x), stable1, settled=ZERO, growth=r2).limit("Q2", "Q_2"),
        Q1 / ((r1 - r2) * kappa2) * (1 - phi2_star(r1)),
    ),
    Result(
        "s4.2/below",
        "The births fall behind if the new schedule is lower at every age.",
        B(t),
        stable1,
        less=True,
    ),
    Definition(
        "4.42",
        "Parents and descendants change at different rates.",
        two.B(t),
        Q1 * over_ages(exp(-r1 * x) * Phi_k(nu, x + t, t))
        + integral(two.B(t - x) * Phi_k(lam, x, t), x, 0, t),
    ),
    define("4.43", "The change at each rate.", Phi_k(lam, x, t)),
    Result(
        "s4.2/two-rates",
        "Its stable equivalent births: (4.41) with the parents' rate in their terms.",
        kappa2 * two.limit("Q2", "Q_2"),
        stable_equivalent(two.B_star, nu),
    ),
)

# A complex root's term dies away, so it must be read off before rounding hides it.
fast = positive("lam", r"\lambda", "the rate of the transition", 0.3, 0.4)
quick = renewal(fading(fast), stable1, settled=lost_after(fast), growth=r2)
p_j = complex_root(phi2)
Q_j = quick.amplitude("Q", "Q_j")(p_j)
kappa_j = mean_age(exp(-p_j * x) * phi2(x), "kappa_j", r"\kappa_j", sign="")
F_star = Function(
    "F_star",
    "F^*",
    (p,),
    measure=Q1 * ((phi2_star(r1) - phi2_star(p)) / (p - r1) + parents(p, fast)),
)
gap = Function("phi_tilde_star", r"\tilde{\phi}^*", (p,), definition=phi1_star(p) - phi2_star(p))
slow = positive("lam", r"\lambda", "the rate of the transition", 0.06, 0.09)
lingering = renewal(fading(slow), stable1, settled=lost_after(slow), growth=r2)
z = p_j + n * slow


def driven(at: Term, B_star: Function = quick.B_star) -> tuple[Term, Term]:
    """The two rows of f(s) + C(s + λ) b(s + λ)."""
    factor, later = gap(at + fast), B_star(at + fast)
    return (
        Re(F_star(at)) + Re(factor) * Re(later) - Im(factor) * Im(later),
        Im(F_star(at)) + Im(factor) * Re(later) + Re(factor) * Im(later),
    )


diagonal, across = 1 - Re(phi2_star(z)), Im(phi2_star(z))
size = Symbol("det_A", r"\Delta", definition=diagonal**2 + across**2)
top, bottom = driven(z, lingering.B_star)
TRANSPOSED = (
    "the matrix given as the inverse of A is A itself over |A|: the signs off the diagonal change"
)
ROWS = "the matrices are multiplied out, with Delta for |A|"
older = flat_between(
    "phi1", r"\phi_1", 27, 33, positive("R1", "R_1", "the initial net reproduction rate", 1.1, 1.4)
)
younger = flat_between(
    "phi2", r"\phi_2", 17, 23, positive("R2", "R_2", "the eventual one", 1.1, 1.3)
)
shifted = complex_root(younger) + n * positive(
    "lam", r"\lambda", "the rate of the transition", 0.008, 0.02
)
one_root = malthusian.scaled(path(slow, malthusian.R), lost_after(slow))
only_term, pace = one_root.limit("Q2", "Q_2"), malthusian.r / slow
echo = (
    (-pace) ** (n - 1)
    / apply("factorial", n - 1)
    * (malthusian.R - 1 - pace / n)
    * exp(-n * slow * t)
)

TRANSIENT = (
    Definition(
        "4.44", "The characteristic equation of the eventual schedule.", phi2_star(p_j), ONE
    ),
    Result(
        "4.45",
        "The coefficient of a complex root.",
        kappa_j * Q_j,
        F_star(p_j) + quick.B_star(p_j + fast) * (phi1_star(p_j + fast) - phi2_star(p_j + fast)),
    ),
    Result(
        "4.46",
        "Its real part.",
        Re(kappa_j) * Re(Q_j) - Im(kappa_j) * Im(Q_j),
        driven(p_j)[0],
        reading=ROWS,
    ),
    Result(
        "4.46/Im",
        "Its imaginary part.",
        Im(kappa_j) * Re(Q_j) + Re(kappa_j) * Im(Q_j),
        driven(p_j)[1],
        reading=ROWS,
    ),
    Result(
        "4.47",
        "The recurrence at a complex root: its real part.",
        Re(lingering.B_star(z)),
        (diagonal * top + across * bottom) / size,
        reading=ROWS,
        correction=Correction(TRANSPOSED, "misprint", (diagonal * top - across * bottom) / size),
    ),
    Result(
        "4.47/Im",
        "The recurrence at a complex root: its imaginary part.",
        Im(lingering.B_star(z)),
        (-across * top + diagonal * bottom) / size,
        reading=ROWS,
        correction=Correction(TRANSPOSED, "misprint", (across * top + diagonal * bottom) / size),
    ),
    Result(
        "s4.4/entries",
        "To the right of both growth rates, each entry of C is below 1 in size.",
        apply("abs", Re(star(older)(shifted) - star(younger)(shifted))),
        ONE,
        less=True,
        given=tuple(
            root(f"r{which}", f"r_{which}", "a growth rate", f(x)) < Re(shifted)
            for which, f in ((1, older), (2, younger))
        ),
        reading="tried on schedules that are flat from age 27 to 33, and from 17 to 23",
        correction=Correction(
            "each transform is below 1, so their difference is below 2", "misprint", lift(2)
        ),
    ),
    Result(
        "s4.4/roots",
        "The births are the sum of the terms from the roots of (4.44).",
        one_root.B(t),
        only_term,
        reading="tried on Malthusian schedules, whose only root is 0",
        correction=Correction(
            "B* also has poles at each root less multiples of lam, whose terms may last longest",
            "derivation",
            only_term * (1 + summation(echo, n, 1, oo)),
        ),
    ),
)
