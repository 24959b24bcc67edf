"""Sections 4 and 5: the parameters, both tables, the figures in the prose, and Appendix A."""

from derive.claims import Correction, Data, Result
from derive.model import R0, b, e0, mu, r, sigma2
from derive.papers.yadava2014 import scaled_paths, survival
from derive.papers.yadava2014.earlier import (
    SHORT,
    T,
    coale_short,
    keyfitz,
    kulkarni_exponential,
    kulkarni_linear,
    ryder,
)
from derive.papers.yadava2014.mitra_paths import (
    M1,
    M11,
    M12,
    M13,
    only_exponential,
    only_linear,
)
from derive.tables import Cell, Table, rounded, total
from derive.terms import (
    Figure,
    Function,
    Operand,
    Symbol,
    Term,
    exp,
    inline,
    lift,
    number,
    substitute,
)

FIGURES = {
    "b": "0.0238",
    "e0": "65.3",
    "mu": "28",
    "r": "0.016",
    "R0": "1.546",
    "sigma2": "50.06",
    # The paper varies the rest, or does not give them.
    "A": "10",
    "A1": "5",
    "A2": "10",
    "k": "0.01",
    "alpha": "15",
    "beta": "50",
}
APPENDIX = {  # age: ASFR, the proportion eligible, and the column headed m(x)
    15: ("0.116", "0.723", "0.856"),
    20: ("0.231", "0.959", "0.846"),
    25: ("0.170", "0.944", "0.834"),
    30: ("0.097", "0.984", "0.822"),
    35: ("0.044", "0.866", "0.809"),
    40: ("0.015", "0.849", "0.796"),
    45: ("0.005", "0.823", "0.779"),
}
AS_SURVIVAL = (
    "Appendix A's column headed m(x) is read as p(x): it falls slowly "
    "with age, and so read it gives the paper's R0."
)
Q = Figure("Q", 0.489, 0.48, 0.5)  # the share of girls among births, which is not printed

# Survivorship outside the fertile ages is a stand-in, chosen to give e0 near 65.3.
INDIA = Data(
    "India (Appendix A)",
    15,
    tuple(
        5 * Q.nominal * float(rate) / float(share) * float(alive)
        for rate, share, alive in APPENDIX.values()
    ),
    {
        0: 1,
        1: 0.9,
        **{age: float(row[2]) for age, row in APPENDIX.items()},
        70: 0.69,
        85: 0.3,
        95: 0,
    },
)


def at(formula: Term, **values: Operand) -> Term:
    """A formula at the paper's parameters, each as uncertain as its rounding."""
    inputs = {s: rounded(s.name, FIGURES[s.name]) for s in (b, e0, mu, r, R0, sigma2)}
    return substitute(
        inline(formula), {**inputs, **{Symbol(name): v for name, v in values.items()}}
    )


def _marital(age: int) -> Term:
    rate, share, _ = APPENDIX[age]
    return rounded(f"ASFR({age})", rate) / rounded(f"eligible({age})", share)


def _moment(power: int, rate: Operand = 0) -> Term:
    """About age 28, and without the factor 5Q, so that rounding in the inputs is not magnified.

    Births are placed at the upper limit of each age group, which gives the paper's μ.
    """
    return total(
        lift(age + 5 - 28) ** power
        * exp(-lift(age + 5) * rate)
        * _marital(age)
        * rounded(f"p({age})", row[2])
        for age, row in APPENDIX.items()
    )


GAIN = number("0.001")
_rate = rounded("r", FIGURES["r"])
_columns: dict[str, tuple[Term | str, tuple[str, ...]]] = {
    "Coale": (substitute(coale_short, {T: rounded("T", "28")}), ("1.229", "1.179", "1.226")),
    "Ryder": (ryder.printed, ("1.083", "1.130", "1.179")),
    "Kulkarni linear": (kulkarni_linear.printed, ("1.084", "1.132", "1.183")),
    "Kulkarni exponential": (kulkarni_exponential.printed, ("1.065", "1.074", "1.173")),
    "Kumar linear": (M12.corrected().printed, ("1.071", "1.117", "1.154")),
    "Kumar exponential": (M13.printed, ("1.042", "1.078", "1.180")),
    "Keyfitz": (keyfitz.printed, ("1.046",)),
    "M11": (M11.printed, ("1.062", "1.173", "1.133")),
    "M2": (scaled_paths.M2.printed, ("1.081", "1.130", "1.165")),
    "M3": ("its R0* is not printed", ("1.080", "1.175", "1.135")),
    "M5": (scaled_paths.M5.printed, ("1.173",)),
    "M6": (survival.M6.printed, ("1.069",)),
    "M9": (survival.M7.printed, ("1.2794",)),
}
_table_2 = {
    (0, 5): "1.043",
    (0, 10): "1.110",
    (5, 10): "1.040",
    (0, 15): "1.134",
    (5, 15): "1.062",
    (10, 15): "1.094",
}
_after_linear, _after_exponential = (
    Function(f"K_{name}", rf"K_{{\mathrm{{{name}}}}}(\infty)", (), measure=path.ultimate_size)()
    for name, path in (("linear", only_linear), ("exponential", only_exponential))
)
PER_THOUSAND = "The birth rate of 23.8 is read as per thousand."
_ASSUMING = {
    "M2": "its k is not printed, and 0.001 is the only value in the text",
    "M9": "the paper has no model M9, and M7 comes nearest",
}
# Ryder's size is Keyfitz's times exp(rA/2), so two of its cells give Keyfitz's.
_ryder_5, _ryder_10 = (rounded(f"Ryder {n}", v) for n, v in enumerate(_columns["Ryder"][1][:2]))
_keyfitz = _ryder_5**2 / _ryder_10
_IN_THE_TEXT = {"M5": "1.414", "M6": "1.069", "M7": "1.083"}

CLAIMS = (
    Table(
        "s4/R0",
        "R0 from Appendix A.",
        (Cell("R0", "1.546", 5 * Q * _moment(0)),),
        reading=AS_SURVIVAL,
    ),
    Table(
        "s4/moments",
        "The mean age, the variance and the stable mean age K, from Appendix A.",
        (
            Cell("mu", "28", 28 + _moment(1) / _moment(0)),
            Cell("sigma2", "50.06", _moment(2) / _moment(0) - (_moment(1) / _moment(0)) ** 2),
            Cell("K", "28.19", 28 + _moment(1, _rate) / _moment(0, _rate)),
        ),
        "derivation",
        reading=AS_SURVIVAL
        + " Births are placed at the upper limit of each age group, which gives the mean "
        "of 28, where midpoints give 25.5. The variance is the same either way.",
        fault="the variance and K do not follow from Appendix A, and K cannot exceed the mean age",
    ),
    sizes := Table(
        "table1",
        "Ultimate size under each model.",
        tuple(
            Cell(
                f"{name}, A={years}",
                value,
                formula if isinstance(formula, str) else at(formula, A=years, k=GAIN),
                assuming=_ASSUMING.get(name, ""),
            )
            for name, (formula, values) in _columns.items()
            for years, value in zip((5, 10, 15), values, strict=False)
        ),
        "derivation",
        reading=PER_THOUSAND
        + (
            " The headings are out of line, and are matched to the columns in order. "
            "Kumar's linear form has its divisor rA, and Coale's T is the 28 years of section 1."
        ),
        fault="the sizes do not follow from the parameters that section 4 states",
    ),
    Table(
        "table2",
        "Ultimate size under M1, as printed.",
        tuple(
            Cell(f"A1={first}, A2={last}", value, at(M1.printed, A1=first, A2=last))
            for (first, last), value in _table_2.items()
        ),
        "derivation",
        reading=PER_THOUSAND,
        repeats=M1,
        fault="the cells of Table 2 follow neither from M1 as printed nor from its correction",
    ),
    Table(
        "s5/M1",
        "The text's value for A1 = 5 and A2 = 10, against Table 2's own cell.",
        (Cell("M1", "1.134", rounded("cell", _table_2[5, 10])),),
    ),
    Result(
        "s5/linear-is-less",
        "A linear decline gives a smaller size than an exponential one.",
        _after_linear,
        _after_exponential,
        given=SHORT,
        less=True,
        correction=Correction(
            "a linear decline gives the larger size, and not the smaller",
            "derivation",
            _after_linear,
            subject=_after_exponential,
        ),
        paraphrase=True,
    ),
    Table(
        "s5/sizes",
        "The text's values for M5, M6 and M7.",
        tuple(
            Cell(name, _IN_THE_TEXT[name], at(model.printed, k=GAIN))
            for name, model in (("M5", scaled_paths.M5), ("M6", survival.M6), ("M7", survival.M7))
        ),
        "derivation",
        reading=PER_THOUSAND,
        repeats=sizes,
        fault="the sizes do not follow from the parameters that section 4 states",
    ),
    Table(
        "s5/bias",
        "The upward bias of M5 and M7, per cent.",
        tuple(
            Cell(name, bias, 100 * (1 - _keyfitz / rounded(name, _IN_THE_TEXT[name])))
            for name, bias in (("M5", "27"), ("M7", "4"))
        ),
        reading="The text does not say from what. It is read as the excess over Keyfitz's size, "
        "as a share of the model's own. Keyfitz's is the 1.038 behind Ryder's column of Table 1, "
        "and not the 1.046 in his own.",
    ),
    Table(
        "appendixA",
        "m(x) = ASFR / eligible × Q × 5.",
        tuple(Cell(f"m({age})", row[2], _marital(age) * Q * 5) for age, row in APPENDIX.items()),
        fault="the column headed m(x) holds survivorship, p(x)",
    ),
)
