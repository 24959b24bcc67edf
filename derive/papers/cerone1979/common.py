"""The schedules, paths and quantities that the chapters share.

A schedule or a path with an `example` stands for any such function. It is left abstract in a proof.
"""

from dataclasses import replace

from derive import model
from derive.model import x
from derive.papers.cerone1979.notation import (
    ZERO,
    eventual_rate,
    initial_rate,
    mean_age,
    over_ages,
    positive,
    schedule,
    sin,
    star,
    t,
    transition_rate,
    u,
    years,
)
from derive.terms import Function, Symbol, exp, integral, oo

net = model.p(x) * model.m(x)
ell = Function("l", r"\ell", (x,), example=model.p(x), support=(ZERO, model.w))
lam = transition_rate(0.15, 0.3)
nu = positive("nu", r"\nu", "the rate of the transition for those alive at time 0", 0.15, 0.3)
soon = years(1, 20)

# The separable model.
phi = schedule("phi", r"\phi", net)
phi_star = star(phi)
Q = positive("Q", "Q", "the births at time 0", 0.5, 3)
r = initial_rate(phi(x))
R = Symbol("R", "R", "the initial net reproduction rate", measure=over_ages(phi(x)), sign=">")
# The same R by its meaning: the daughters of ten years' births, for each of those births.
_daughters = integral(integral(exp(r * u) * phi(t - u), t, u, oo), u, 0, 10)
R_by_generations = replace(R, measure=_daughters / integral(exp(r * u), u, 0, 10))
BY_GENERATIONS = "R is the size of a generation over that of the one before"
kappa = mean_age(phi(x) / R)
e0 = Symbol("e0", "e_0^0", "life expectancy at birth", measure=over_ages(ell(x)), sign=">")
b = Symbol(
    "b", "b", "the initial birth rate", measure=1 / over_ages(exp(-r * x) * ell(x)), sign=">"
)
stable = Q * exp(r * t)
psi = Function(
    "psi",
    r"\psi",
    (t,),
    example=1 - t * (3 + sin(t / 7)) / (9 * t + 90),
    known=lambda f: ((f(0), 1),),
)

# The non-separable model.
phi1 = schedule("phi1", r"\phi_1", net)
phi2 = schedule("phi2", r"\phi_2", net * exp((9 - x) / 40))
phi1_star, phi2_star = star(phi1), star(phi2)
Q1 = positive("Q1", "Q_1", "the births at time 0", 0.5, 3)
r1 = initial_rate(phi1(x), "1")
r2 = eventual_rate(phi2(x))
kappa2 = mean_age(exp(-r2 * x) * phi2(x))
stable1 = Q1 * exp(r1 * t)
xi = Function(
    "xi", r"\xi", (t,), example=exp(-t / 12) * (3 + exp(-t / 9)) / 4, known=lambda f: ((f(0), 1),)
)
zeta = Function("zeta", r"\zeta", (t,), example=1 - exp(-t / 11), known=lambda f: ((f(0), 0),))
