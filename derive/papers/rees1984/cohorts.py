"""The formulas of sections 4 and 5: cohort survival, and migration.

Each is for one sex. In the letters' names, a is an age group and a1 the next; A is the last group,
and A1 and A2 are the two before it.
"""

from derive.claims import Correction, Definition, Result
from derive.papers.rees1984.totals import HALF
from derive.tables import Cell, Table
from derive.terms import Function, Symbol, Term, integral, lift, substitute, summation


def _people(name: str, latex: str, meaning: str, measure: Term | None = None) -> Symbol:
    return Symbol(name, latex, meaning, measure=measure, typical=None if measure else (20, 50))


def _survival(name: str, latex: str) -> Symbol:
    return Symbol(f"s_{name}", f"s_{{{latex}}}", "a survival rate", typical=(0.6, 0.95))


def _migrants(name: str, latex: str, meaning: str) -> Symbol:
    return Symbol(name, latex, meaning, typical=(0.5, 3))


P0 = _people("P_a0", "P_{a-1}(t)", "people in age group a - 1")
Pa = _people("P_a", "P_a(t)", "people in age group a")
PA2 = _people("P_A2", "P_{A-2}(t)", "people in the last age group but two")
PA1 = _people("P_A1", "P_{A-1}(t)", "people in the last age group but one")
PA = _people("P_A", "P_A(t)", "people in the last age group")
s0, sa, sa1 = _survival("a0", "a-1,a"), _survival("a", "a,a+1"), _survival("a1", "a+1,a+2")
s01, s12 = _survival("01", "01"), _survival("12", "12")
sA2, sA1, sA = _survival("A2", "A-2,A-1"), _survival("A1", "A-1,A"), _survival("A", "AA")

SURVIVORS = sa * Pa
OLDEST = sA1 * PA1 + sA * PA
moved_on = _people("P_a1_t5", "P_{a+1}(t+5)", "people in age group a + 1, five years on", SURVIVORS)
moved_in = _people("P_a_t5", "P_a(t+5)", "people in age group a, five years on", s0 * P0)

f = Symbol("f", "f_a", "births per woman of the age group, over five years", typical=(0.1, 1.2))
z = Symbol("z", meaning="the sex's share of births", typical=(0.48, 0.52))
a = Symbol("a", whole=True)
u = Symbol("u", meaning="how much of the period has passed")
born = Function("B", "B", (a,))
BIRTHS = f * HALF * (Pa + moved_in)
all_births = summation(born(a), a, 4, 10)
INFANTS = s01 * z * all_births

level, low, high = (
    Symbol("e", meaning="the forecast life expectancy or total fertility"),
    Symbol("e1", "e_1", "the first schedule's summary measure"),
    Symbol("e2", "e_2", "the second schedule's summary measure"),
)
first = Symbol("rate1", "s_1", "a rate of the first schedule")
second = Symbol("rate2", "s_2", "a rate of the second schedule")
INTERPOLATED = first + (level - low) / (high - low) * (second - first)

# Section 5.2. Each later census is the survivors of the earlier one, period by period, plus N.
N = _migrants("N", "N", "the net migrants who are alive at the later census")
early = _people("B1", "B(t,t+5)", "births in the first five years")
late = _people("B2", "B(t+5,t+10)", "births in the second five years")


def _counted(name: str, latex: str, survivors: Term) -> Symbol:
    return _people(
        name, f"P_{{{latex}}}(t+10)", f"people in age group {latex}, ten years on", survivors + N
    )


def _survivors(people: Term, rate: Term) -> Term:
    return substitute(SURVIVORS, {Pa: people, sa: rate})


later = _counted("P_a2_t10", "a+2", _survivors(SURVIVORS, sa1))
later_second = _counted("P_2_t10", "2", _survivors(_survivors(early, s01), s12))
later_first = _counted("P_1_t10", "1", _survivors(late, s01))
later_oldest = _counted("P_A_t10", "A", substitute(OLDEST, {PA1: _survivors(PA2, sA2), PA: OLDEST}))

# Four five-year flows: two cohorts, in two periods. Spread evenly, each cohort's are equal.
older = _migrants("N_older", "N_+", "each period's net migrants from age group a")
younger = _migrants("N_younger", "N_-", "each period's net migrants from age group a - 1")
of_older = Symbol(
    "N_a", "N_{a,a+2}", "ten years' net migrants from age group a", measure=older + older
)
of_younger = Symbol(
    "N_a0", "N_{a-1,a+1}", "ten years' net migrants from age group a - 1", measure=younger + younger
)
in_five = _migrants("N", "N_{a,a+1}", "five years' net migrants")
next_later = _people("P_a1_t10", "P_{a+1}(t+10)", "people in age group a + 1, ten years on")
n = Symbol("n", "n_{a,a+1}", "the net migration rate", measure=in_five / Pa)

# Section 5.3.
Pi = _people("P_i", "P_a^i(t)", "people in age group a in region i")
Pj = _people("P_j", "P_a^j(t)", "people in age group a in region j")
si, sj = (
    Symbol(f"s_{r}", f"s^{r}", f"the survival rate in region {r}", typical=(0.8, 0.99))
    for r in "ij"
)
Mij, Mji = (
    _migrants(f"M_{r}", f"M^{{{r}}}", "five years' surviving migrants") for r in ("ij", "ji")
)
mij = Symbol("m_ij", "m^{ij}", "the rate of migration from i to j", measure=Mij / Pi)
mji = Symbol("m_ji", "m^{ji}", "the rate of migration from j to i", measure=Mji / Pj)
k = Symbol("k", meaning="five years' migrants over one year's")
yearly_before = Symbol("M_a0", "M_{a-1,a}", "one year's migrants from age group a - 1")
yearly = Symbol("M_a", "M_{a,a+1}", "one year's migrants from age group a")
REGION_I = (si - mij) * Pi + mji * Pj
REGION_J = (sj - mji) * Pj + mij * Pi

CLAIMS = (
    Definition(
        "s4.1/survivors",
        "Each age group survives into the next.",
        moved_on,
        SURVIVORS,
        reading="It is printed for a up to A - 1, where it gives only part of the last group.",
    ),
    Definition("s4.1/oldest", "The last age group.", Symbol("P_A_t5", "P_A(t+5)"), OLDEST),
    Result(
        "s4.1/births",
        "Births: an age group's fertility rate times its women at risk, whose number changes "
        "steadily over the period.",
        f * integral((1 - u) * Pa + u * moved_in, u, 0, 1),
        f * HALF * (Pa + moved_on),
        correction=Correction(
            "the second term is P_a(t+5), the same age group and not the next, as in the words "
            "above it, the program, and the fertile populations of Figures 6 and 7",
            "misprint",
            BIRTHS,
        ),
    ),
    Definition("s4.1/infants", "The first age group.", Symbol("P_1_t5", "P_1(t+5)"), INFANTS),
    Definition(
        "s4.2/interpolation",
        "Survival and fertility rates lie on the line through two schedules.",
        Symbol("rate", "s"),
        INTERPOLATED,
        reading="Both displays are missing from the transcription; this is the form of the two "
        "worked examples.",
    ),
    Result("s5.2/net", "Net migration, from two censuses.", N, later - sa1 * sa * Pa),
    Table(
        "s5.2/cohorts",
        "The equation for net migration is given from the third initial cohort. The first two "
        "then have none, and no migrants reach the third and fourth age groups.",
        (Cell("first initial cohort", "3", 2 + 1 - lift(10) / 5),),
        reading="The two cohorts born in the decade end in groups 1 and 2, so group 3 is the "
        "first that is left, and it was group 1 ten years before.",
    ),
    Result("s5.2/second", "That of the second age group.", N, later_second - s12 * s01 * early),
    Result(
        "s5.2/first",
        "That of the first age group.",
        N,
        later_first - s01 * late,
        reading="N is labelled (t,t+5), but these children are born in (t+5,t+10).",
    ),
    Result(
        "s5.2/oldest",
        "That of the last age group.",
        N,
        later_oldest - sA1 * sA2 * PA2 + sA * sA1 * PA1 + sA * sA * PA,
        correction=Correction(
            "the survivors of all three cohorts are subtracted",
            "misprint",
            later_oldest - (sA1 * sA2 * PA2 + sA * sA1 * PA1 + sA * sA * PA),
        ),
    ),
    Result(
        "s5.2/five-years",
        "Five years' net migration, as the mean over the two periods, if each cohort's is spread "
        "evenly.",
        (older + younger) / 2,
        HALF * (HALF * of_older + HALF * of_younger),
    ),
    Definition(
        "s5.2/n1", "Its rate, on the earlier census.", Symbol("n1", "n^{(1)}"), in_five / Pa
    ),
    Definition(
        "s5.2/n2",
        "Its rate, on the later census survived backwards.",
        Symbol("n2", "n^{(2)}"),
        in_five / (next_later / sa),
    ),
    Result("s5.2/model", "Cohort survival with net migration.", SURVIVORS + in_five, (sa + n) * Pa),
    Definition("s5.3/rate", "A migration rate, from five years' flow.", mij, Mij / (moved_on / sa)),
    Definition(
        "s5.3/one-year",
        "A migration rate, from one year's flow.",
        mij,
        k * HALF * (yearly_before + yearly) / (moved_on / sa),
        reading="The subscript 1/2 of k is read as a factor.",
    ),
    Result("s5.3/i", "The bi-regional model, for region i.", si * Pi - Mij + Mji, REGION_I),
    Result(
        "s5.3/j",
        "The bi-regional model, for region j.",
        sj * Pj - Mji + Mij,
        REGION_J,
        reading="The = inside the bracket is read as a minus sign.",
    ),
)
