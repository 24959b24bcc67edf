"""The formulas of sections 4 and 5: cohort survival, and migration.

Each is for one sex. In the symbols' names, a is an age group and a1 the next; A is the last group,
and A1 and A2 are the two before it.
"""

from __future__ import annotations

from dataclasses import replace

from derive.claims import Correction, Definition, Order, Result
from derive.papers.rees1984.totals import HALF
from derive.tables import Cell, Table
from derive.terms import Function, Symbol, Term, exp, integral, lift, substitute, summation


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

# Section 5. People are counted by what becomes of them, and the rates are measured on those counts.
# So no equation of the text is used to judge another.


def _count(name: str, meaning: str, low: float, high: float) -> Symbol:
    return Symbol(name, meaning=meaning, typical=(low, high))


stay = _count("K", "those who stay, and are alive at the end", 20, 50)
leave = _count("O", "those who leave, and are alive at the end", 0.5, 3)
arrive = _count("I", "those who arrive, and are alive at the end", 0.5, 5)
die = _count("D", "those who die in the first five years", 1, 6)
die_later = _count("E", "those who die in the second five years", 1, 6)
N = Symbol("N", meaning="the net migrants who are alive at the end", measure=arrive - leave)


def _measured(letter: Symbol, measure: Term) -> Symbol:
    return replace(letter, measure=measure, typical=None)


def _at_end(name: str, group: str, years: int, people: Term = stay + arrive) -> Symbol:
    meaning = f"people in age group {group}, {years} years on"
    return _people(name, f"P_{{{group}}}(t+{years})", meaning, people)


def _five_years(people: Symbol, rate: Symbol) -> tuple[Symbol, Symbol]:
    """A cohort and its survival rate, measured over one period."""
    start = stay + leave + die
    return _measured(people, start), _measured(rate, 1 - die / start)


def _ten_years(people: Symbol, rate: Symbol, later_rate: Symbol) -> Term:
    """The survivors of a cohort over two periods, in the order of the text."""
    middle = stay + leave + die_later
    first, second = _measured(rate, middle / (middle + die)), 1 - die_later / middle
    return _measured(later_rate, second) * first * _measured(people, middle + die)


early = _people("B1", "B(t,t+5)", "births in the first five years")
late, s_late = _five_years(_people("B2", "B(t+5,t+10)", "births in the second five years"), s01)
cohort, s_cohort = _five_years(Pa, sa)
# The last group gathers three cohorts, which section 4.1 follows through two periods.
_oldest = substitute(OLDEST, {PA1: sA2 * PA2, PA: OLDEST})
later_oldest = _at_end("P_A_t10", "A", 10, _oldest + N)

# Four five-year flows: two cohorts, in two periods. Spread evenly, each cohort's are equal.
older = _migrants("N_older", "N_+", "each period's net migrants from age group a")
younger = _migrants("N_younger", "N_-", "each period's net migrants from age group a - 1")
of_older = Symbol(
    "N_a", "N_{a,a+2}", "ten years' net migrants from age group a", measure=older + older
)
of_younger = Symbol(
    "N_a0", "N_{a-1,a+1}", "ten years' net migrants from age group a - 1", measure=younger + younger
)
in_five = replace(N, latex="N_{a,a+1}")
each_period = Symbol("N", "N_{a,a+1}", "five years' net migrants", measure=(older + younger) / 2)
next_later = _people("P_a1_t10", "P_{a+1}(t+10)", "people in age group a + 1, ten years on")
n = Symbol("n", "n_{a,a+1}", "the net migration rate", measure=N / cohort)


class _Region:
    """One of two regions. `moved` are those of its people who are alive in the other at the end."""

    def __init__(self, own: str, other: str) -> None:
        self.stayed = _count(f"K_{own}", f"those who stay alive in region {own}", 20, 50)
        self.moved = _migrants(f"M_{own}{other}", f"M^{{{own}{other}}}", "five years' migrants")
        died = _count(f"D_{own}", f"those of region {own} who die", 1, 6)
        start = self.stayed + self.moved + died
        self.name = own
        self.P = _people(f"P_{own}", f"P_a^{own}(t)", f"people of age group a in {own}", start)
        self.s = Symbol(
            f"s_{own}", f"s^{own}", f"the survival rate in region {own}", measure=1 - died / start
        )
        self.m = Symbol(
            f"m_{own}{other}",
            f"m^{{{own}{other}}}",
            f"the rate of migration from {own} to {other}",
            measure=self.moved / start,
        )

    def at_end(self, other: _Region) -> Symbol:
        """Its people after five years: those who stayed, and those who came."""
        latex, meaning = f"P_{{a+1}}^{self.name}(t+5)", f"people in {self.name}, five years on"
        return _people(f"P_{self.name}_t5", latex, meaning, self.stayed + other.moved)

    def model(self, other: _Region) -> Term:
        """The bi-regional model, as the text has it."""
        return (self.s - self.m) * self.P + other.m * other.P


region_i, region_j = _Region("i", "j"), _Region("j", "i")

# The text calls its two rates approximate. The first is exact if as many come as go, and the
# second if migration does not change with age.
gain = Symbol("gain", r"\varepsilon", "net migrants, as a share of the cohort", typical=(0.01, 0.2))
_balanced = region_i.stayed + region_i.moved + gain * region_i.P
after_gain = _at_end("P_a1_t5", "a+1", 5, _balanced)
fall = Symbol("fall", "c", "the yearly fall in migration with age", typical=(0.005, 0.08))
peak = _migrants("M_0", "M_0", "a year's migrants from the cohort, at the start")
_yearly = peak * exp(-fall * u)
k = Symbol("k", meaning="five years' migrants over one year's", measure=lift(5))
yearly_before, yearly = (
    Symbol(
        name, latex, f"the last year's migrants, {of}", measure=integral(_yearly, u, end - 1, end)
    )
    for name, latex, of, end in (
        ("M_a0", "M_{a-1,a}", "from the cohort five years younger", 0),
        ("M_a", "M_{a,a+1}", "from the cohort", 5),
    )
)
counted = _people("P_a1_t5", "P_{a+1}(t+5)", "people in age group a + 1, five years on")
from_five_years = replace(region_i.m, measure=integral(_yearly, u, 0, 5) / (counted / sa))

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
        Function("B_a", "B_a", (), measure=f * integral((1 - u) * Pa + u * moved_in, u, 0, 1))(),
        f * HALF * (Pa + moved_on),
        correction=Correction(
            "the second term is P_a(t+5), the same age group and not the next, as in the program "
            "and Figures 6 and 7",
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
        paraphrase=True,
    ),
    Result(
        "s5.2/net",
        "Net migration, from two censuses.",
        N,
        _at_end("P_a2_t10", "a+2", 10) - _ten_years(Pa, sa, sa1),
    ),
    Table(
        "s5.2/cohorts",
        "The initial cohorts for which net migration is given.",
        (Cell("first initial cohort", "3", 2 + 1 - lift(10) / 5),),
        reading="The two cohorts born in the decade end in groups 1 and 2, so group 3 is the "
        "first that is left, and it was group 1 ten years before.",
        fault="net migration is given from the third initial cohort, so the first two have none",
    ),
    Result(
        "s5.2/second",
        "That of the second age group.",
        N,
        _at_end("P_2_t10", "2", 10) - _ten_years(early, s01, s12),
    ),
    Result(
        "s5.2/first",
        "That of the first age group.",
        N,
        _at_end("P_1_t10", "1", 10) - s_late * late,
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
        each_period,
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
    Result(
        "s5.2/model",
        "Cohort survival with net migration.",
        _at_end("P_a1_t5", "a+1", 5),
        (s_cohort + n) * cohort,
    ),
    Result(
        "s5.3/rate",
        "A migration rate, from five years' flow and the later census survived backwards.",
        region_i.m,
        region_i.moved / (after_gain / _measured(sa, region_i.s)),
        order=Order(gain, 1),
    ),
    Result(
        "s5.3/one-year",
        "The same rate, from one year's flow.",
        from_five_years,
        k * HALF * (yearly_before + yearly) / (counted / sa),
        order=Order(fall, 1),
        reading="The subscript 1/2 of k is read as a factor. It is tried on migration that is "
        "steady in time, and falls exponentially with age.",
    ),
    Result(
        "s5.3/i",
        "The bi-regional model, for region i.",
        region_i.at_end(region_j),
        region_i.model(region_j),
    ),
    Result(
        "s5.3/j",
        "The bi-regional model, for region j.",
        region_j.at_end(region_i),
        region_j.model(region_i),
        reading="The = inside the bracket is read as a minus sign.",
    ),
)
