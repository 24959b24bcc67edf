"""Section 2.1.1, equations (2.1)–(2.9): the renewal equation, ages and numbers."""

from derive import model
from derive.claims import Definition, Result
from derive.model import beta, w, x
from derive.papers.cerone1979.common import Q, ell, phi
from derive.papers.cerone1979.notation import ONE, H, named, over_ages, prime, renewal, sin, t, u
from derive.papers.cerone1979.stating import define
from derive.terms import Function, cases, exp, integral

death_rate = Function("mu", r"\mu", (x,), example=(1 + (x / 30) ** 4) / 500)
survivors = Function("l", r"\ell", (x,), measure=exp(-integral(death_rate(u), u, 0, x)))

past = Function("B_past", r"B_{-}", (t,), example=Q * exp(t / 70) * (1 + sin(t / 6) / 4))
constant = renewal(phi(x), past(t))
B = constant.B
N0 = named("N_0", "N(0)", over_ages(past(-x) * ell(x)))
a0 = Function("a", "a", (x, t), measure=past(-x) * ell(x) / N0)
F = Function("F", "F", (t,), measure=over_ages(B(t - x) * phi(x), t))
G = Function("G", "G", (t,), measure=over_ages(B(t - x) * ell(x), t))
N = Function("N", "N", (t,), measure=over_ages(B(t - x) * ell(x)))
a = Function("a", "a", (x, t), measure=B(t - x) * ell(x) / N(t))
# The same ages, followed forward from time 0 in place of back to birth.
survived = N0 * (a0(x - t, 0) / ell(x - t)) * ell(x)
followed = cases((survived, x > t), (B(t - x) * ell(x), x <= t))
N_followed = Function("N", "N", (t,), measure=over_ages(followed))
a_followed = Function("a", "a", (x, t), measure=followed / N_followed(t))
ALIVE = (x > 0, x < w)

CLAIMS = (
    define("s2.1.1/survivor", "Survivorship from the death rate.", survivors(x)),
    Definition("s2.1.1/maternity", "The net maternity function.", phi(x), model.m(x) * ell(x)),
    Result("2.1", "Everyone dies.", over_ages(death_rate(x) * survivors(x)), ONE),
    Result("2.1/slope", "The same, by survivorship.", -over_ages(prime(survivors)(x)), ONE),
    Definition("2.2", "The renewal equation.", B(t), over_ages(B(t - x) * phi(x))),
    Result(
        "2.3",
        "The renewal equation in Volterra's form.",
        B(t),
        F(t) + integral(B(t - x) * phi(x), x, 0, t),
    ),
    Result("2.3/F", "Births to the parent population.", F(t), over_ages(B(-x) * phi(x + t))),
    Result(
        "2.4",
        "Those aged x are the survivors of earlier births.",
        N_followed(t) * a_followed(x, t),
        B(t - x) * ell(x),
        given=(*ALIVE, x <= t),
        reading="dx is divided out",
    ),
    Result("2.5", "The total number.", N_followed(t), over_ages(B(t - x) * ell(x))),
    Result(
        "2.6",
        "The age distribution.",
        N_followed(t) * a_followed(x, t),
        B(t - x) * ell(x),
        given=ALIVE,
    ),
    Result(
        "s2.1.1/past",
        "Past births from the initial ages.",
        B(-x),
        N0 * a0(x, 0) / ell(x),
        given=ALIVE,
    ),
    Result(
        "2.7",
        "Births to the parent population, from its ages.",
        F(t),
        N0 * over_ages(a0(x, 0) / ell(x) * phi(x + t)),
        given=(t < beta,),
    ),
    Result(
        "s2.1.1/parents",
        "The survivors of the parent population.",
        N(t) * a(x, t),
        survived,
        given=(t <= x, x < w),
    ),
    Result(
        "2.8",
        "The age distribution, parents and descendants apart.",
        N(t) * a(x, t),
        survived * H(x - t) + B(t - x) * ell(x) * H(t - x),
        given=ALIVE,
    ),
    Result(
        "2.9",
        "The total number, parents and descendants apart.",
        N(t),
        G(t) + integral(B(t - x) * ell(x), x, 0, t),
    ),
    Result(
        "2.9/G",
        "What is left of the parent population.",
        G(t),
        N0 * over_ages(a0(x, 0) / ell(x) * ell(x + t)),
        given=(t < beta,),
    ),
)
