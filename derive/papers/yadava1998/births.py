"""Equations (1)–(15): the births."""

from dataclasses import replace

from derive import model
from derive.claims import Correction, Definition, Flat, Order, Result
from derive.model import Regime, a, alpha, beta, fertile, fertility, m, p, r, t, w, x
from derive.papers.mitra import mitra, normal_value
from derive.terms import Function, Symbol, between, exp, grouped, integral, lift, oo, substitute

b0 = replace(model.b, name="b0", latex="b_0")
K = Symbol("K", meaning="Mitra's factor", definition=normal_value)
regime = Regime(fertility(exp(-r * x) * m(x)), until=lift(0), birth_rate=b0)
B, G, m_t = regime.B, regime.G, regime.fertility
c = Function("c", "c", (a,), definition=b0 * exp(-r * a) * p(a), support=(lift(0), w))
flat = Flat("exp(-2ra) p(a) m(a) is flat, so that its integral is a linear ramp", 2 * r)
both = (mitra, flat)

FIRST = between(0, t, alpha)
SECOND = (*between(alpha, t, 2 * alpha), t <= beta)
THIRD = (*between(2 * alpha, t, 3 * alpha), t <= beta)

stable = b0 * exp(r * t)
span = beta - alpha
discounted = exp(-2 * r * a) * p(a) * m(a)
daughters = B(t - a) * exp(-r * a) * p(a) * m(a)
second_generation = integral(daughters, a, alpha, t)
initial_mothers = integral(c(a - t) * (p(a) / p(a - t)) * m_t(a, t), a, t, oo)
ramp_down = stable * K * grouped((beta - t) / span)
past_2alpha = (t - 2 * alpha) / span
moment = integral(a * discounted, a, alpha, t - alpha)
part = integral(discounted, a, alpha, t - alpha)

b_star = ramp_down + stable * K**2 * ((t - alpha) / span)
b_star_star = (
    stable
    * K
    * grouped(
        (beta - t) / span
        + K * ((beta - t) * (t - 2 * alpha) / span**2)
        + K**2 * ((t - alpha) * (t - 2 * alpha) / span**2)
        + K * (alpha / span)
        + K * (t * (t - 2 * alpha) / (2 * span**2))
        - K**2 * (t * (t - 2 * alpha) / (2 * span**2)),
        "[",
    )
)
B2 = Function("Bstarstar", "B^{**}", (t,), definition=b_star_star)
stray_B = Symbol(
    "B", meaning="a letter that the paper does not define as a number", typical=(30, 60)
)

CLAIMS = (
    Definition(
        "1",
        "Lotka's renewal equation.",
        B(t),
        initial_mothers + integral(B(t - a) * p(a) * m_t(a, t), a, 0, t),
    ),
    Definition("1/G", "Births to the women alive at time 0.", G(t), initial_mothers),
    Definition("s2/path", "Mitra's change in fertility.", m_t(a, t), exp(-r * a) * m(a)),
    Definition("s2/ages", "The stable age distribution.", c(a), b0 * exp(-r * a) * p(a)),
    Result(
        "s1/replacement",
        "The new net reproduction rate is 1.",
        fertile(p(a) * m_t(a, t), a),
        lift(1),
        paraphrase=True,
    ),
    Result(
        "s2/too-young",
        "No one born after time 0 gives birth before α.",
        integral(B(t - a) * m(a) * p(a), a, 0, t),
        lift(0),
        given=FIRST,
    ),
    Result(
        "2",
        "Births to the initial women, up to α.",
        G(t),
        stable * fertile(discounted, a),
        given=FIRST,
    ),
    Result(
        "3",
        "Mitra's approximation, K.",
        fertile(discounted, a),
        normal_value,
        order=Order(r, 3),
        aliases=("K",),
    ),
    Result("4", "Births up to α.", B(t), stable * K, given=FIRST, using=(mitra,)),
    Result(
        "5/exact",
        "Births to the initial women, from α on.",
        G(t),
        fertile(stable * discounted, a) - integral(stable * discounted, a, alpha, t),
        given=SECOND,
        reading="P(a-t) in the line above is read as p(a-t).",
    ),
    Result(
        "5",
        "The same, with K.",
        G(t),
        stable * K - stable * integral(discounted, a, alpha, t),
        given=SECOND,
        using=(mitra,),
    ),
    Result(
        "6",
        "The linear ramp.",
        integral(discounted, a, alpha, t),
        (t - alpha) / span * K,
        given=between(alpha, t, beta),
        using=both,
        aliases=("ramp",),
    ),
    Result(
        "7",
        "Births to the initial women, with the ramp.",
        G(t),
        ramp_down,
        given=SECOND,
        using=both,
    ),
    Result(
        "s2/stable-births",
        "Past births in the initial stable population.",
        B(t - a),
        exp(-r * (t - a)),
        given=(t < a, a <= beta),
        correction=Correction(
            "the exponent is +r(t-a) and the factor b0 is missing, as the next line shows",
            "misprint",
            b0 * exp(r * (t - a)),
        ),
    ),
    Result(
        "8",
        "Births to women born after time 0.",
        second_generation,
        stable * K**2 * ((t - alpha) / span),
        given=SECOND,
        using=both,
    ),
    Result(
        "9", "B*: births from α to 2α.", B(t), b_star, given=SECOND, using=both, aliases=("B*",)
    ),
    Result(
        "10",
        "Births to the initial women, from 2α to 3α.",
        G(t),
        substitute(ramp_down, {beta - t: stray_B - t}),
        given=THIRD,
        using=both,
        correction=Correction("B stands for beta, as in (7)", "scan", ramp_down),
    ),
    Result(
        "11",
        "The integral split at t − α.",
        second_generation,
        integral(daughters, a, alpha, t - alpha) + integral(daughters, a, t - alpha, t),
        given=THIRD,
    ),
    Result(
        "12",
        "The same, with (9) and (4) put in.",
        second_generation,
        integral(
            b0 * exp(r * (t - a)) * K * grouped((beta - t + a) / span) * exp(-r * a) * p(a) * m(a),
            a,
            alpha,
            t - alpha,
        )
        + integral(
            b0
            * exp(r * (t - a))
            * K**2
            * grouped((t - a - alpha) / span)
            * exp(-r * a)
            * p(a)
            * m(a),
            a,
            alpha,
            t - alpha,
        )
        + integral(b0 * exp(r * (t - a)) * K * exp(-r * a) * p(a) * m(a), a, t - alpha, t),
        given=THIRD,
        using=both,
    ),
    Result(
        "13",
        "The same, with the ramp.",
        second_generation,
        stable * K**2 * ((beta - t) / span) * past_2alpha
        + stable * K**3 * ((t - alpha) / span) * past_2alpha
        + stable * K**2 * (alpha / span)
        + integral(stable * K * (a * exp(-2 * r * a) / span) * p(a) * m(a), a, alpha, t - alpha)
        - integral(stable * K**2 / span * a * discounted, a, alpha, t - alpha),
        given=THIRD,
        using=both,
    ),
    Result(
        "14/ratio",
        "The first moment, as a mean age times a total.",
        moment,
        moment / integral(discounted, a, alpha, t) * part,
        given=(*THIRD, part > 0),
        correction=Correction(
            "the integral in the denominator ends at t - alpha, like the other two",
            "misprint",
            moment / part * part,
        ),
    ),
    Result(
        "14",
        "The first moment, with mean age t/2.",
        moment,
        t / 2 * K * past_2alpha,
        given=THIRD,
        using=both,
    ),
    Result(
        "15/expanded",
        "Births from 2α to 3α, term by term.",
        B(t),
        stable * K * ((beta - t) / span)
        + stable * K**2 * ((beta - t) / span) * past_2alpha
        + stable * K**3 * ((t - alpha) / span) * past_2alpha
        + stable * K**2 * (alpha / span)
        + stable * K**2 * (t / (2 * span)) * past_2alpha
        - stable * K**3 * (t / (2 * span)) * past_2alpha,
        given=THIRD,
        using=both,
    ),
    Result(
        "15",
        "B**: births from 2α to 3α.",
        B(t),
        b_star_star,
        given=THIRD,
        using=both,
        aliases=("B**",),
    ),
)
