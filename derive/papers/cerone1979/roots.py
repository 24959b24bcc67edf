"""Section 2.1.2, equations (2.10)–(2.25): transforms, roots, residues and the stable equivalent."""

from dataclasses import replace

from derive.claims import Correction, Definition, Result
from derive.model import x
from derive.papers.cerone1979 import foundations
from derive.papers.cerone1979.common import (
    BY_GENERATIONS,
    Q,
    R,
    R_by_generations,
    ell,
    phi,
    phi_star,
    r,
)
from derive.papers.cerone1979.notation import (
    ONE,
    ZERO,
    Re,
    an_age,
    complex_root,
    flat_between,
    j,
    mean_age,
    named,
    over_ages,
    p,
    positive,
    renewal,
    root,
    s,
    star,
    t,
    u,
)
from derive.papers.cerone1979.stating import define
from derive.terms import (
    Function,
    Symbol,
    Term,
    apply,
    cases,
    derivative,
    exp,
    imaginary,
    integral,
    lift,
    limit,
    oo,
    pi,
    substitute,
    summation,
)

F = Function("F", "F", (t,), example=cases((Q * (1 - t / 36) ** 2, t < 36), (ZERO, t >= 36)))
forced = renewal(phi(x), ZERO, forcing=F(t), settled=lift(36), growth=r)
B_star, F_star = forced.B_star, star(F)
p_j = complex_root(phi)
# What (2.13) makes it, and not `forced.amplitude`, which applies the rule that (2.18) states.
Q_j = named("Q_j", "Q_j", limit((p - p_j) * B_star(p), p, p_j))
kappa_j = mean_age(exp(-p_j * x) * phi(x), "kappa_j", r"\kappa_j", sign="")
slope = derivative(phi_star(p), p, at=p_j)
v = Function(
    "v", "v", (p, x), measure=exp(p * x) / ell(x) * integral(exp(-p * u) * phi(u), u, x, oo)
)

# Sums over all roots are tried on a gamma curve, which has only three.
THREE_ROOTS = (
    "tried on the schedule c^3 x^2 exp(-mu x)/2, whose characteristic equation has three roots"
)
mu = positive("mu", r"\mu", "the decay of the gamma curve", 0.1, 0.14)
c = positive("c", "c", "its scale", 0.12, 0.16)
early = positive("t", "t", "years since time 0", 1, 25)
r_c = Symbol("r", definition=c - mu)
gamma_curve = c**3 * x**2 * exp(-mu * x) / 2
curve = renewal(
    gamma_curve,
    ZERO,
    forcing=Q * exp(-mu * t) * (1 + t / 9),
    settled=lift(520),
    growth=r_c,
)
B = curve.B
phi_c = Function("phi_star", r"\phi^*", (p,), definition=(c / (p + mu)) ** 3)
F_c = Function("F_star", "F^*", (p,), definition=Q * (1 / (p + mu) + 1 / (9 * (p + mu) ** 2)))
roots = Function("p", "p_{#1}", (j,), definition=c * exp(2 * pi * imaginary * j / 3) - mu)
J = Symbol("J", meaning="the index of the last root", definition=lift(2))
quotient = F_c(p) / (1 - phi_c(p))
weights = Function(
    "Q", "Q_{#1}", (j,), measure=F_c(roots(j)) / -derivative(phi_c(p), p, at=roots(j))
)
residue = Function(
    "Res", r"\operatorname{Res}_{#1}", (j,), measure=limit((p - roots(j)) * quotient, p, roots(j))
)
own_phi = Function("phi", r"\phi", (x,), example=gamma_curve)
own_F_star = Function("F_star", "F^*", (p,), measure=F_c(p))
real_root = replace(r, measure=r_c)
gamma = positive("gamma", r"\gamma", "where the contour crosses the real axis", 0.1, 0.14)
tau = positive("tau_n", r"\tau_n", "half its height", 0.55, 0.7)
age = an_age(1, 30)
survival = Function("l", r"\ell", (x,), example=exp(-((x / 45) ** 2)))
N = Function("N", "N", (t,), measure=integral(B(t - x) * survival(x), x, 0, t))
Q_c = Symbol("Q_0", "Q_0", definition=Re(weights(0)))
lifetime = over_ages(exp(-r_c * x) * survival(x))

many = positive("R", "R", "the net reproduction rate", 2, 4)
narrow = flat_between("phi", r"\phi", 20, 30, many)


def along(point: Term, lower: Term, upper: Term) -> Term:
    """The inversion integral along the path p = point(s)."""
    integrand = exp(point * early) * substitute(quotient, {p: point}) * derivative(point, s)
    return 1 / (2 * pi * imaginary) * integral(integrand, s, lower, upper)


CLAIMS = (
    Result(
        "2.10/first",
        "The transform of the renewal equation.",
        B_star(p),
        F_star(p) + phi_star(p) * B_star(p),
        axiom=True,
    ),
    Result(
        "2.10", "The transform of the births.", B_star(p), F_star(p) / (1 - phi_star(p)), axiom=True
    ),
    Result(
        "2.11",
        "The births as a sum over the roots.",
        B(early),
        summation(weights(j) * exp(roots(j) * early), j, 0, J),
        reading=THREE_ROOTS,
    ),
    Definition("2.12", "The characteristic equation.", phi_star(p_j), ONE),
    Result(
        "2.13",
        "The transform in partial fractions.",
        curve.B_star(p),
        summation(weights(j) / (p - roots(j)), j, 0, J),
        reading=THREE_ROOTS,
    ),
    Result("2.14", "The coefficient of a root.", Q_j, F_star(p_j) / -slope, axiom=True),
    Definition("2.15", "The net reproduction rate.", R, over_ages(phi(x))),
    Result(
        "2.15/transform",
        "It is the transform at 0.",
        R_by_generations,
        phi_star(0),
        reading=BY_GENERATIONS,
    ),
    Result(
        "s2.1.2/sign", "r has the sign of R - 1.", r * (1 - R), ZERO, less=True, paraphrase=True
    ),
    Result("s2.1.2/dominant", "The real root lies to the right.", Re(p_j), r, less=True),
    Result(
        "s2.1.2/pairs",
        "Complex roots come in pairs.",
        phi_star(apply("conj", p_j)),
        ONE,
        paraphrase=True,
    ),
    Result(
        "2.16",
        "The inversion integral round a closed contour is the sum of the residues.",
        along(gamma + imaginary * s, -tau, tau)
        + along(gamma + tau * exp(imaginary * s), pi / 2, 3 * pi / 2),
        summation(exp(roots(j) * early) * residue(j), j, 0, J),
        reading=f"{THREE_ROOTS}, with a half circle for the contour",
        paraphrase=True,
    ),
    Result(
        "2.17",
        "The coefficient as a residue.",
        Q_j,
        limit((p - p_j) * (F_star(p) / (1 - phi_star(p))), p, p_j),
        axiom=True,
    ),
    Result("2.18", "The coefficient, by the mean age.", Q_j, F_star(p_j) / kappa_j, axiom=True),
    Result(
        "2.19",
        "The mean age that belongs to a root.",
        -slope,
        over_ages(exp(-p_j * x) * x * phi(x)),
        reading="the sign < that opens the line is read as kappa",
    ),
    Result(
        "2.20",
        "The parents' transform, by reproductive value.",
        star(foundations.F)(p_j),
        foundations.N0 * over_ages(foundations.a0(x, 0) * v(p_j, x)),
    ),
    define("2.21", "Reproductive value.", v(p_j, x)),
    Result(
        "2.22",
        "The real root's term outlasts the rest.",
        limit(B(t) / (Q_c * exp(r_c * t)), t, oo),
        ONE,
        reading=f"O stands for terms that vanish beside exp(rt); {THREE_ROOTS}",
        paraphrase=True,
    ),
    Result(
        "2.22/remainder",
        "The other terms approach zero: their roots lie to the left of 0.",
        Re(complex_root(narrow)),
        ZERO,
        less=True,
        reading="tried on a schedule that is flat from age 20 to 30",
        correction=Correction(
            "they may grow, and vanish only beside exp(rt), as (2.23) has it",
            "misprint",
            root("r", "r", "the growth rate", narrow(x)),
        ),
        paraphrase=True,
    ),
    Result(
        "2.23",
        "The stable equivalent births are (2.18) at the real root.",
        limit(exp(-real_root * t) * B(t), t, oo),
        own_F_star(real_root) / over_ages(exp(-real_root * x) * x * own_phi(x)),
        reading=THREE_ROOTS,
        axiom=True,
        paraphrase=True,
    ),
    Result(
        "2.24",
        "The stable equivalent number.",
        limit(exp(-r_c * t) * N(t), t, oo),
        Q_c * lifetime,
        reading=THREE_ROOTS,
        paraphrase=True,
    ),
    Result(
        "2.25",
        "The ages tend to the stable ones.",
        limit(B(t - age) * survival(age) / N(t), t, oo),
        Symbol("b", measure=1 / lifetime) * exp(-r_c * age) * survival(age),
        reading=THREE_ROOTS,
        paraphrase=True,
    ),
)
