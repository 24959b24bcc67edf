"""The formulas of sections 2 and 3, which project totals alone."""

from derive.claims import Correction, Definition, Result
from derive.terms import Symbol, exp, lift, ln, product

HALF = lift(1) / 2
P = Symbol("P", "P(t)", "the population at the start", typical=(100, 900), sign=">")
g = Symbol("g", meaning="the growth rate", typical=(0.005, 0.04))
n = Symbol("n", meaning="the number of years", typical=(1, 40))
decades = Symbol("n", meaning="the number of decades", typical=(2, 6), whole=True)
k = Symbol("k", whole=True)
percent = Symbol("growth", r"\%\,\mathrm{growth}", "intercensal growth, in percent")
P10 = Symbol("P10", "P(t+10)", "the population ten years on", measure=P * (1 + g) ** 10)
Pn = Symbol("Pn", "P(t+n)", "the population n years on", measure=P * exp(g * n))

PERCENT = 100 * ((P10 - P) / P)
BY_DECADES = P * (1 + g) ** decades
ANNUAL_RATE = (P10 / P) ** (lift(1) / 10) - 1
EXPONENTIAL_RATE = ln(Pn / P) / n

# Two regions, which grow at their own rates. The whole grows at the rate that they gave it.
Q = Symbol("Q", "Q(t)", "another region's population at the start", typical=(100, 900))
h = Symbol("h", meaning="another region's growth rate", typical=(-0.02, 0.004))

B = Symbol("B", meaning="births", typical=(20, 40))
D = Symbol("D", meaning="deaths", typical=(5, 15))
inward = Symbol("I", meaning="in-migrants", typical=(1, 9))
outward = Symbol("O", meaning="out-migrants", typical=(1, 9))
CHANGE = (B - D) + (inward - outward)
open_end = Symbol("Pn", "P(t+n)", "the population at the end", measure=P + CHANGE)
end = Symbol("Pn", "P(t+n)", "the population at the end", measure=P + B - D)
AT_RISK = HALF * (P + end)
b = Symbol("b", meaning="the crude birth rate", measure=B / AT_RISK)
d = Symbol("d", meaning="the crude death rate", measure=D / AT_RISK)
STEP = (1 + HALF * b - HALF * d) / (1 - HALF * b + HALF * d) * P

CLAIMS = (
    Definition("s2.1/growth", "Intercensal growth, in percent.", percent, PERCENT),
    Definition(
        "s2.1/decade",
        "Each decade repeats that growth.",
        P10,
        P * (1 + percent / 100),
        reading="The I in the last of the three lines is read as 1.",
    ),
    Result(
        "s2.1/compound",
        "Compound growth, by decades.",
        P * product(1 + g, k, 1, decades),
        BY_DECADES,
    ),
    Definition("s2.2/annual", "Compound growth, by years.", P10, P * (1 + g) ** 10),
    Result("s2.2/power", "The same, rearranged.", (1 + g) ** 10, P10 / P),
    Result("s2.2/rate", "The annual rate of compound growth.", g, ANNUAL_RATE),
    Definition("s2.3/exponential", "Exponential growth.", Pn, P * exp(g * n)),
    Result("s2.3/rate", "The rate of exponential growth.", g, EXPONENTIAL_RATE),
    Result(
        "s2.3/parts",
        "Beyond the second census, the projected whole is less than the sum of its parts.",
        (P + Q) * ((P * (1 + g) ** 10 + Q * (1 + h) ** 10) / (P + Q)) ** (1 + n / 10),
        P * (1 + g) ** (10 + n) + Q * (1 + h) ** (10 + n),
        less=True,
        given=(h < g, n > 0),
        reading="The text says this in words. It needs the parts' rates to differ.",
        paraphrase=True,
    ),
    Definition("s3.1/change", "The components of change.", open_end - P, CHANGE),
    Result(
        "s3.1/components",
        "The same, rearranged.",
        open_end,
        P + B - D + inward - outward,
        reading="The bar on one t is ignored.",
    ),
    Result(
        "s3.1/net",
        "Net migration, as a residual.",
        inward - outward,
        open_end - P - B + D,
        reading="P(t,+n) is read as P(t+n).",
    ),
    Definition("s3.1/natural", "Change without migration.", end, P + B - D),
    Definition("s3.2/b", "The crude birth rate.", b, B / AT_RISK),
    Definition("s3.2/d", "The crude death rate.", d, D / AT_RISK),
    Result(
        "s3.2/model",
        "Change without migration, in rates.",
        end,
        P + b * HALF * (P + end) - d * HALF * (P + end),
    ),
    Result(
        "s3.2/expanded",
        "The same, multiplied out.",
        end,
        P + HALF * b * P + HALF * end - HALF * d * P - HALF * d * end,
        reading="The second and third = are read as minus signs.",
        correction=Correction(
            "the third term has lost its b",
            "scan",
            P + HALF * b * P + HALF * b * end - HALF * d * P - HALF * d * end,
        ),
    ),
    Result(
        "s3.2/collected",
        "The terms at each date, collected.",
        end - HALF * b * end + HALF * d * end,
        P + HALF * b * P - HALF * d * P,
    ),
    Result(
        "s3.2/factored",
        "The same, factored.",
        end * (1 - HALF * b + HALF * d),
        P * (1 + HALF * b + HALF * d),
        correction=Correction(
            "on the right d/2 is subtracted, as in the lines before and after",
            "misprint",
            P * (1 + HALF * b - HALF * d),
        ),
    ),
    Result("s3.2/step", "The components model.", end, STEP),
    Definition(
        "s3.2/rolled",
        "The model rolls forward, each year with its own rates.",
        Symbol("P1", "P(t+1)"),
        STEP,
        reading="The lines for the first, second and nth year are one claim, without the labels "
        "of the period. The second's p(t+1) is read as P(t+1).",
    ),
)
