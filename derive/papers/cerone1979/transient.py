"""Section 4.4, equations (4.44)–(4.47): the waves, from the complex roots."""

from derive.claims import Correction, Definition, Result
from derive.model import x
from derive.papers.cerone1979 import malthusian
from derive.papers.cerone1979.common import Q1, phi2, phi2_star, r1, r2, stable1
from derive.papers.cerone1979.gradual import path
from derive.papers.cerone1979.nonseparable import fading, gap, parents
from derive.papers.cerone1979.notation import (
    ONE,
    Im,
    Q2_of,
    Re,
    complex_root,
    flat_between,
    lost_after,
    mean_age,
    n,
    p,
    positive,
    renewal,
    root,
    star,
    t,
    transition_rate,
)
from derive.renewal import Renewal
from derive.terms import Function, Symbol, Term, apply, exp, lift, oo, summation

# A complex root's term dies away, so it must be read off before rounding hides it.
fast = transition_rate(0.3, 0.4)
quick = renewal(fading(fast), stable1, settled=lost_after(fast), growth=r2)
p_j = complex_root(phi2)
Q_j = quick.amplitude("Q", "Q_j")(p_j)
kappa_j = mean_age(exp(-p_j * x) * phi2(x), "kappa_j", r"\kappa_j", sign="")
phi_tilde = Function("phi_tilde_star", r"\tilde{\phi}^*", (p,), definition=gap(p))
slow = transition_rate(0.06, 0.09)
lingering = renewal(fading(slow), stable1, settled=lost_after(slow), growth=r2)
z = p_j + n * slow


def F_star(lam: Term) -> Function:
    """The parents' terms of (4.39)."""
    value = Q1 * ((phi2_star(r1) - phi2_star(p)) / (p - r1) + parents(p, lam))
    return Function("F_star", "F^*", (p,), measure=value)


def driven(at: Term, lam: Term, change: Renewal) -> tuple[Term, Term]:
    """The two rows of f(s) + C(s + λ) b(s + λ)."""
    forcing, factor, later = F_star(lam)(at), phi_tilde(at + lam), change.B_star(at + lam)
    return (
        Re(forcing) + Re(factor) * Re(later) - Im(factor) * Im(later),
        Im(forcing) + Im(factor) * Re(later) + Re(factor) * Im(later),
    )


diagonal, across = 1 - Re(phi2_star(z)), Im(phi2_star(z))
size = Symbol("det_A", r"\Delta", definition=diagonal**2 + across**2)
real_part, imaginary_part = driven(p_j, fast, quick)
top, bottom = driven(z, slow, lingering)
TRANSPOSED = "the matrix given as the inverse of A has the wrong signs off its diagonal"
ROWS = "the matrices are multiplied out, with Delta for |A|"
older = flat_between(
    "phi1", r"\phi_1", 27, 33, positive("R1", "R_1", "the initial net reproduction rate", 1.1, 1.4)
)
younger = flat_between(
    "phi2", r"\phi_2", 17, 23, positive("R2", "R_2", "the eventual one", 1.1, 1.3)
)
shifted = complex_root(younger) + n * transition_rate(0.008, 0.02)
one_root = malthusian.scaled(path(slow, malthusian.R), lost_after(slow))
only_term, pace = Q2_of(one_root), malthusian.r / slow
echo = (
    (-pace) ** (n - 1)
    / apply("factorial", n - 1)
    * (malthusian.R - 1 - pace / n)
    * exp(-n * slow * t)
)

CLAIMS = (
    Definition(
        "4.44", "The characteristic equation of the eventual schedule.", phi2_star(p_j), ONE
    ),
    Result(
        "4.45",
        "The coefficient of a complex root.",
        kappa_j * Q_j,
        F_star(fast)(p_j) + quick.B_star(p_j + fast) * gap(p_j + fast),
    ),
    Result(
        "4.46",
        "Its real part.",
        Re(kappa_j) * Re(Q_j) - Im(kappa_j) * Im(Q_j),
        real_part,
        reading=ROWS,
        paraphrase=True,
    ),
    Result(
        "4.46/Im",
        "Its imaginary part.",
        Im(kappa_j) * Re(Q_j) + Re(kappa_j) * Im(Q_j),
        imaginary_part,
        reading=ROWS,
        paraphrase=True,
    ),
    inverted := Result(
        "4.47",
        "The recurrence at a complex root: its real part.",
        Re(lingering.B_star(z)),
        (diagonal * top + across * bottom) / size,
        reading=ROWS,
        correction=Correction(TRANSPOSED, "derivation", (diagonal * top - across * bottom) / size),
        paraphrase=True,
    ),
    Result(
        "4.47/Im",
        "The recurrence at a complex root: its imaginary part.",
        Im(lingering.B_star(z)),
        (-across * top + diagonal * bottom) / size,
        reading=ROWS,
        correction=Correction(TRANSPOSED, "derivation", (across * top + diagonal * bottom) / size),
        repeats=inverted,
        paraphrase=True,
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
            "an entry of C is a difference of two transforms, so its bound is 2, and not 1",
            "derivation",
            lift(2),
        ),
        paraphrase=True,
    ),
    Result(
        "s4.4/roots",
        "The births are the sum of the terms from the roots of (4.44).",
        one_root.B(t),
        only_term,
        reading="the thesis sums a few roots on the right, for large t, and names no other "
        "terms; tried on Malthusian schedules, whose only root is 0",
        correction=Correction(
            "the roots of (4.44) do not give every term: B* also has poles at each root less "
            "multiples of lam",
            "derivation",
            only_term * (1 + summation(echo, n, 1, oo)),
        ),
        paraphrase=True,
    ),
)
