"""Section 3.6, equations (39)–(45): reproductive value, a gain in survival, and M6 and M7."""

from derive.claims import Correction, Order, Replace, Result
from derive.model import (
    R0,
    Regime,
    a,
    b,
    beta,
    e0,
    fertile,
    fertility,
    growth_rate,
    m,
    mean_age,
    mu,
    p,
    r,
    t,
    w,
    x,
)
from derive.papers.yadava2014.earlier import T, abrupt, keyfitz
from derive.papers.yadava2014.renewal import l
from derive.papers.yadava2014.scaled_paths import R0_star
from derive.terms import Function, Symbol, Term, exp, inline, integral, lift, substitute

k = Symbol("k", meaning="the fall in the force of mortality", typical=(0.0005, 0.002), sign=">=")
new_fertility = fertility(m(x) * (R0_star / R0))


def stable_figures(survival: Term) -> tuple[Symbol, Symbol, Symbol]:
    """r*, K and b* of the stable population under the new fertility and this survival."""
    net = survival * m(x) * (R0_star / R0)
    rate = Symbol("r_star", "r^*", "the new growth rate", measure=growth_rate(net))
    age = Symbol(
        "K", meaning="the new mean age of mothers", measure=mean_age(exp(-rate * x) * net), sign=">"
    )
    births = Symbol(
        "b_star",
        "b^*",
        "the new birth rate",
        measure=1 / integral(exp(-rate * x) * survival, x, 0, w),
        sign=">",
    )
    return rate, age, births


r_star, K, b_star = stable_figures(p(x))
lower_fertility = Regime(new_fertility, lift(0), growth=r_star)
v_star = Function(
    "v_star",
    "v^*",
    (x,),
    definition=1
    / (exp(-r_star * x) * p(x))
    * integral(exp(-r_star * a) * p(a) * (m(a) * (R0_star / R0)), a, x, beta),
)
Y = b * exp(r_star * t) * R0_star / (K * b_star * R0)
psi = integral(exp(-(r_star - k) * a) * m(a) * p(a), a, x, beta)
forty = Y * integral(exp(-(r - r_star) * x) * psi, x, 0, beta)
FALLING = (R0_star > 1, R0_star < R0)

gained = stable_figures(p(x) * exp(k * x))
longer_life = Regime(new_fertility, lift(0), survival_gain=k, growth=gained[0])
with_gain = dict(zip((r_star, K, b_star), gained, strict=True))
at_generation = (
    Replace(
        "exp(ka) is exp(kT) at the fertile ages",
        fertile(exp(-(r - k) * x) * p(x) * m(x)),
        exp(k * T),
        (k, lift(0)),
    ),
    Replace(
        "the same, in the new stable population",
        fertile(exp(-(r_star - k) * x) * p(x) * m(x)),
        exp(k * T) * (R0 / R0_star),
        (k, lift(0)),
    ),
)
middle = Y * exp(k * T) / (r - r_star) * (R0 / R0_star - 1)
lead = b * exp(r_star * t + k * T) / (K * b_star * (r - r_star))

# The text sets r* = 0, so fertility falls far enough to make up for the gain in survival too.
gained_maternity = exp(k * x) * p(x) * m(x)
R0_k = Symbol(
    "R0_k",
    "R_{0,k}",
    "the initial fertility's net reproduction rate under the new survival",
    measure=fertile(gained_maternity),
    sign=">",
)
at_replacement = Regime(fertility(m(x) / R0_k), lift(0), survival_gain=k)

survival_step = Result(
    "40",
    "The stable equivalent when survival also rises to p(a) exp(ka).",
    longer_life.ultimate_size * exp(gained[0] * t),
    substitute(forty, with_gain),
    given=FALLING,
    reading="The text cites (35) for (39).",
    correction=Correction(
        "the new survival belongs in the denominator of v* too, which adds -kx to the exponent",
        "derivation",
        substitute(Y * integral(exp(-(r - r_star + k) * x) * psi, x, 0, beta), with_gain),
    ),
)
Z = Result(
    "41",
    "Z: the same, with Y written out.",
    forty,
    lead * (1 - R0 / R0_star),
    given=FALLING,
    using=at_generation,
    rests_on=(survival_step,),
    correction=Correction(
        "the ratio is R0*/R0, as (42) shows", "misprint", lead * (1 - R0_star / R0)
    ),
)
STATIONARY = {r_star: lift(0), b_star: 1 / e0, K: mu, R0_star: lift(1)}
M6 = Result(
    "42",
    "Ultimate size when fertility falls to replacement and survival rises.",
    at_replacement.ultimate_size,
    b * e0 * exp(k * T) / (mu * r) * (1 - 1 / R0),
    order=Order(k, 1),
    aliases=("M6",),
    reading="The text imposes r* = 0, so fertility is at replacement under the new survival.",
    rests_on=(survival_step,),
)
root_R0 = R0 ** (lift(1) / 2)
M7 = Result(
    "45",
    "M6, simplified by (43) and (44).",
    at_replacement.ultimate_size,
    exp(k * T) * root_R0,
    premise=substitute(inline(M6.printed), {b * e0: R0, mu: T}),
    order=Order(r, 2),
    aliases=("M7",),
    rests_on=(survival_step,),
)

CLAIMS = (
    Result(
        "39",
        "Keyfitz: the population that is approached when fertility falls part of the way.",
        lower_fertility.ultimate_size * exp(r_star * t),
        1 / (K * b_star) * integral(exp(r_star * t) * l(x) * v_star(x), x, 0, beta),
        given=FALLING,
        reading="The population at time t is read as its value for large t.",
    ),
    survival_step,
    Result(
        "41/first",
        "The first step of (41).",
        Y / (r - r_star) * (exp(k * t) * (R0 / R0_star) - exp(k * T)),
        middle,
        given=FALLING,
        correction=Correction(
            "exp(kt) stands for exp(kT)",
            "scan",
            subject=Y / (r - r_star) * (exp(k * T) * (R0 / R0_star) - exp(k * T)),
        ),
    ),
    Result(
        "41/middle",
        "The integral (40), evaluated.",
        forty,
        middle,
        given=FALLING,
        using=at_generation,
        rests_on=(survival_step,),
        reading="The text cites (36) for (40).",
    ),
    Z,
    M6,
    Result(
        "42/from-41",
        "(41) reduces to (42) at r* = 0, b* = 1/e0, K = μ and R0* = 1.",
        substitute(Z.printed, STATIONARY),
        M6.printed,
        repeats=Z,
        correction=Correction(
            "it holds once (41) is corrected",
            "misprint",
            subject=substitute(Z.corrected().printed, STATIONARY),
        ),
        paraphrase=True,
    ),
    Result(
        "42/reduction",
        "(42) extends Keyfitz's form, which it is at k = 0.",
        substitute(M6.printed, {k: 0}),
        keyfitz.printed,
        paraphrase=True,
    ),
    Result("43", "Frauenthal, quoted: R0 is about b e0.", R0, b * e0, order=Order(r, 1)),
    Result("44", "Coale, quoted: R0 is about exp(rμ).", R0, exp(r * mu), order=Order(r, 2)),
    Result(
        "45/series",
        "The series step of (45).",
        (exp(r * mu) - 1) / (mu * r),
        exp(r * mu / 2),
        order=Order(r, 2),
    ),
    M7,
    Result(
        "45/reduction",
        "(45) reduces to the square root of R0 at k = 0.",
        substitute(M7.printed, {k: 0}),
        root_R0,
        paraphrase=True,
    ),
    Result(
        "45/Singh",
        "M7 at k = 0: the square root of R0.",
        abrupt.ultimate_size,
        root_R0,
        order=Order(r, 1),
        aliases=("Singh",),
        paraphrase=True,
    ),
)
