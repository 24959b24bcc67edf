"""Sections 2 and 5: the identities, the estimator, and the shares by age.

The symbols are those of the fourth census. Each is measured from the counts of a sub-group, p1 to
p4, and of the total, T1 to T4.
"""

from dataclasses import replace

from derive.claims import Correction, Definition, Order, Result
from derive.tables import total
from derive.terms import (
    Function,
    Symbol,
    Term,
    apply,
    lift,
    limit,
    oo,
    rebuild,
    substitute,
    summation,
)

_ORDINALS = ("first", "second", "third", "fourth")
p = [
    Symbol(f"p{k}", f"p_{k}", f"the sub-group at the {nth} census", typical=(8 * k, 8 * k + 6))
    for k, nth in enumerate(_ORDINALS, 1)
]
T = [
    Symbol(f"T{k}", f"T_{k}", f"the total at the {nth} census", typical=(90 * k, 90 * k + 40))
    for k, nth in enumerate(_ORDINALS, 1)
]
rest = [whole - part for whole, part in zip(T, p, strict=True)]


def ratio(values: list[Term] | list[Symbol]) -> Term:
    """The cumulated values, over the same up to the census before."""
    return total(values) / total(values[:-1])


def unchanged(values: list[Term] | list[Symbol]) -> Term:
    """The ratio, had the last value been the same as the one before."""
    return ratio([*values[:-1], values[-2]])


def _lead(counts: list[Term] | list[Symbol]) -> Term:
    return ratio(counts) - unchanged(counts)


def _letter(name: str, latex: str, meaning: str, measure: Term) -> Symbol:
    return Symbol(name, latex, meaning, measure=measure)


X = _letter("X", "X", "the rest's share of the cumulated total", 1 - total(p[:3]) / total(T[:3]))
R1 = _letter("R1", "R_1", "the sub-group's cumulated ratio", ratio(p))
R2 = _letter("R2", "R_2", "the rest's cumulated ratio", ratio(rest))
Rs = _letter("Rs", "R_s", "the total's cumulated ratio", ratio(T))
ER1 = _letter("Est_R1", r"\mathrm{Est}\,R_1", "R1 with no change", unchanged(p))
ER2 = _letter("Est_R2", r"\mathrm{Est}\,R_2", "R2 with no change", unchanged(rest))
ERs = _letter("Est_Rs", r"\mathrm{Est}\,R_s", "Rs with no change", unchanged(T))
L1 = _letter("L1", "L_1", "R1 - Est R1", _lead(p))
L2 = _letter("L2", "L_2", "R2 - Est R2", _lead(rest))
Ls = _letter("Ls", "L_s", "Rs - Est Rs", _lead(T))
N = _letter("N", "N", "the total's growth since the third census", T[3] - T[2])

# Set (II) is set (I) again, on these three series in place of the counts.
own = [total(p[: k - 1]) / total(T[: k - 1]) * _lead(p[:k]) for k in (2, 3, 4)]
whole = [_lead(T[:k]) for k in (2, 3, 4)]
others = [of_all - part for of_all, part in zip(whole, own, strict=True)]

x = _letter("x", "x", "the rest's share of the cumulated Ls", total(others[:2]) / total(whole[:2]))
r1 = _letter("r1", "r_1", "the cumulated ratio of (1 - X) L1", ratio(own))
r2 = _letter("r2", "r_2", "the cumulated ratio of Ls - (1 - X) L1", ratio(others))
rs = _letter("rs", "r_s", "the cumulated ratio of Ls", ratio(whole))
er1 = _letter("est_r1", r"\mathrm{est}\,r_1", "r1 with no change", unchanged(own))
er2 = _letter("est_r2", r"\mathrm{est}\,r_2", "r2 with no change", unchanged(others))
ers = _letter("est_rs", r"\mathrm{est}\,r_s", "rs with no change", unchanged(whole))
l1 = _letter("l1", "l_1", "r1 - est r1", _lead(own))
l2 = _letter("l2", "l_2", "r2 - est r2", _lead(others))
ls = _letter("ls", "l_s", "rs - est rs", _lead(whole))
SPREAD = er1 + er2 - 2 * ers
S = _letter("S", "S", "est r1 + est r2 - 2 est rs", SPREAD)
cumulated = _letter(
    "cum", r"\mathrm{Cum}", "(1 - X) L1, cumulated to the third census", total(own[:2])
)

ESTIMATOR = (1 + x / (2 * x - 1) * (S / ers)) * rs
PACE = cumulated * (r1 - 1)
ADDITION = (1 - X) * L1 / Ls * N
VARIANCE = (N * ((1 - X) * L1 / Ls)) * (1 - (1 - X) * L1 / Ls)

# The paper does not say when (III) holds. It is tried on a sub-group whose share of each decade's
# growth starts at c, and moves by `drift` a decade.
c = Symbol("c", meaning="the sub-group's share of the first decade's growth", typical=(0.02, 0.2))
drift = Symbol(
    "drift", r"\delta", "the change each decade in a share of growth", typical=(0.001, 0.01)
)
_drifting = {
    p[k]: p[0] + total((c + j * drift) * (T[j + 1] - T[j]) for j in range(k)) for k in (1, 2, 3)
}


def _under_drift(term: Term) -> Term:
    """`term`, with its symbols measured on the drifting sub-group."""
    if isinstance(term, Symbol) and term.measure:
        return replace(term, measure=_under_drift(term.measure))
    return _drifting[term] if term in _drifting else rebuild(term, _under_drift)


i = Symbol("i", meaning="a sub-group", whole=True)
groups = Symbol("T", meaning="the number of sub-groups", typical=(2, 9), whole=True)
_before = Function("C", "C", (i,), example=20 + i**2)
_last = Function("P", "P", (i,), example=5 + 7 / i)
_now = Function("Q", "Q", (i,), example=6 + i / 3)


def _summed(term: Term) -> Term:
    return summation(term, i, 1, groups)


def _for_each_group(name: str, latex: str, added: Term) -> tuple[Term, Term, Term]:
    """(1 − X) times a sub-group's ratio, X times the rest's, and the total's.

    Each ratio is of what is `added` for a sub-group to its cumulated count up to the last census.
    """
    j = Symbol("j", whole=True)
    of_all, before = (summation(substitute(t, {i: j}), j, 1, groups) for t in (added, _before(i)))
    share = Function("X", "X", (i,), definition=1 - _before(i) / before)
    part = Function(f"{name}1", f"{latex}_1", (i,), definition=added / _before(i))
    other = Function(
        f"{name}2", f"{latex}_2", (i,), definition=(of_all - added) / (before - _before(i))
    )
    overall = Symbol(f"{name}s", f"{latex}_s", definition=of_all / before)
    return (1 - share(i)) * part(i), share(i) * other(i), overall


_SUMS = {
    "R": _for_each_group("R", "R", _before(i) + _now(i)),
    "Est": _for_each_group("Est_R", r"\mathrm{Est}\,R", _before(i) + _last(i)),
    "L": _for_each_group("L", "L", _now(i) - _last(i)),
}

n = Symbol("n", meaning="the censuses since growth stopped", typical=(1, 9))
k = Symbol("k", meaning="a number of people", whole=True)
people = Symbol("N", meaning="the total's growth, in people", typical=(3, 12), whole=True)
chance = Symbol("share", "q", "(1 - X) L1 / Ls", typical=(0.05, 0.6))
_ways = apply("factorial", people) / (apply("factorial", k) * apply("factorial", people - k))
_binomial = _ways * chance**k * (1 - chance) ** (people - k)

# Section 5, for those above some age. The population is closed, and grows.
above = Symbol("above", "U", "people above an age at the third census", typical=(40, 60))
decade = Symbol("decade", "V", "people in the ten years of age below U", typical=(20, 30))
alive = Symbol("s", meaning="the share of U and V that survives ten years", typical=(0.85, 0.99))
growth = Symbol("N", meaning="the total's growth", typical=(5, 30))
_by_age = {p[2]: above, p[3]: alive * (above + decade), T[3]: T[2] + growth}
_pace_above = Symbol("weighted_L1", "(1 - X) L_1", measure=substitute(own[2], _by_age))
_pace_of_all = replace(Ls, measure=substitute(_lead(T), _by_age))

CLAIMS = (
    Definition("s2/R1", "A sub-group's ratio of cumulated counts.", R1, ratio(p), paraphrase=True),
    Definition("s2/R2", "The same for all the other sub-groups.", R2, ratio(rest), paraphrase=True),
    Definition("s2/Rs", "The same for the total.", Rs, ratio(T), paraphrase=True),
    Definition(
        "s2/X", "The sub-group's weight.", 1 - X, total(p[:3]) / total(T[:3]), paraphrase=True
    ),
    Definition(
        "s2/L", "The ratio, less what it would be with no change.", L1, R1 - ER1, paraphrase=True
    ),
    Result(
        "I",
        "The total's ratio is the weighted mean of the sub-group's and the rest's.",
        Rs,
        (1 - X) * R1 + X * R2,
        reading="The subscript 8 is read as s. The set's number appears only in the text.",
    ),
    Result("I/Est", "So is its ratio with no change.", ERs, (1 - X) * ER1 + X * ER2),
    Result("I/L", "So is their difference.", Ls, (1 - X) * L1 + X * L2),
    Result(
        "s2/sign",
        "L has the sign of the growth since the last census.",
        _lead(p),
        (p[3] - p[2]) / total(p[:3]),
        reading="The text gives the sign in words; this is the formula behind it.",
        paraphrase=True,
    ),
    Result(
        "s2/limit",
        "R tends to one once growth has stopped, as the paper assumes that it will. Under steady "
        "growth it tends to the growth factor instead.",
        limit((total(T) + (n + 1) * T[3]) / (total(T) + n * T[3]), n, oo),
        lift(1),
        paraphrase=True,
    ),
    *(
        Result(
            f"s2/sum-{name}1",
            "The sub-groups' weighted ratios add up to the total's.",
            _summed(part),
            overall,
            reading="'- R_2' is read as '= R_s', like the two sums beside it." * (name == "R"),
        )
        for name, (part, _, overall) in _SUMS.items()
    ),
    *(
        Result(
            f"s2/sum-{name}2",
            "Their complements add up to T - 1 times the total's.",
            _summed(other),
            (groups - 1) * overall,
        )
        for name, (_, other, overall) in _SUMS.items()
    ),
    Result(
        "II",
        "The first identity, on the series of (1 - X) L1 and Ls.",
        rs,
        (1 - x) * r1 + x * r2,
        reading="The x with a bar, said to replace the totals, is read as Ls, as in Table 1.",
    ),
    Result("II/est", "The second identity, on the same series.", ers, (1 - x) * er1 + x * er2),
    Result("II/l", "The third identity, on the same series.", ls, (1 - x) * l1 + x * l2),
    Definition("s2/S", "The spread of the ratios with no change.", S, SPREAD),
    Result(
        "III",
        "The estimator. It is exact for a sub-group that keeps its share of each decade's growth.",
        _under_drift(r1),
        _under_drift(ESTIMATOR),
        order=Order(drift, 1),
        reading="The text gives no proof and no conditions, so the error is measured on a "
        "sub-group whose share of growth drifts steadily.",
    ),
    Result(
        "III/reduced",
        "By (II), 2x - 1 cancels: (III) gives the sub-group the same ratio of r to est r as the "
        "total has.",
        ESTIMATOR,
        er1 / ers * rs,
        reading="This form is not in the text.",
        paraphrase=True,
    ),
    Result("IV", "(1 - X) L1 at the fourth census, from r1.", (1 - X) * L1, PACE),
    Result(
        "s2/addition",
        "The sub-group's growth.",
        p[3] - p[2],
        ADDITION,
        reading="'will the r give' is read as 'will then give'.",
    ),
    Result(
        "s2/variance",
        "The variance, if each of N people falls in the sub-group by chance. It leaves out the "
        "error of (III), which is far larger.",
        summation((k - people * chance) ** 2 * _binomial, k, 0, people),
        (people * chance) * (1 - chance),
        paraphrase=True,
    ),
    Result(
        "s5/bound",
        "Without migration, those above an age are said to take a smaller share of the growth "
        "than those ten years younger had of the population. That does not follow: where growth "
        "is slow they can take more than all of it.",
        _pace_above,
        _pace_of_all * ((above + decade) / T[2]),
        less=True,
        reading="The text then subtracts such bounds to bound single age groups, which no "
        "inequality allows. The results serve only as first estimates for the pro-rata step.",
        given=(alive < 1,),
        correction=Correction(
            "the bound on the share of growth above an age fails where growth is slow; the "
            "true bound is Ls V/N",
            "derivation",
            _pace_of_all * (decade / growth),
        ),
        paraphrase=True,
    ),
)
