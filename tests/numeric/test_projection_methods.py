"""The array code against the papers' formulas, their figures, outside data and its own laws."""

import csv
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from derive import terms
from derive.catalogue import find
from derive.papers.mukerji import illustration, method, totals
from derive.papers.rees1984 import printouts, programs
from derive.tables import Cell, Table
from numeric.formulas import compile_formula
from numeric.projection import cohorts, growth, india, migration, project, share, shares
from verify.papers.tables import judge_table

seeded = settings(max_examples=25, derandomize=True, deadline=None, database=None)
generators = st.integers(0, 2**32).map(np.random.default_rng)
close = np.testing.assert_allclose


def formula(name, **values):
    return compile_formula(find(name).formula(corrected=True))(**values)


def worked_out(*formulas):
    cells = tuple(Cell("", "0", term) for term in formulas)
    return [cell.value for cell in judge_table(Table("", "", cells)).cells]


def random_rates(rng, regions=3, ages=7, **migration):
    fertility = rng.uniform(0.2, 1, (regions, ages))
    fertility[:, [0, -1]] = 0
    survival = rng.uniform(0.7, 0.99, (regions, 2, ages + 1))
    survival[..., -1] /= 2
    return cohorts.Rates(survival, fertility, np.array([0.485, 0.515]), **migration)


def random_flows(rng, regions=3, ages=7):
    origins, destinations = np.nonzero(1 - np.eye(regions))
    return cohorts.Flows(origins, destinations, rng.uniform(0, 0.1, (len(origins), 2, ages)))


@seeded
@given(generators)
def test_growth_and_components_follow_the_formulas(rng):
    first, last = rng.uniform(100, 900, (2, 4))
    rate = growth.compound_rate(first, last, 10)
    close(rate, formula("rees1984:s2.2/rate", P=first, P10=last))
    close(growth.compound(first, rate, 3), formula("rees1984:s2.1/compound", P=first, g=rate, n=3))
    rate = growth.exponential_rate(first, last, 7)
    close(rate, formula("rees1984:s2.3/rate", P=first, Pn=last, n=7))
    close(growth.exponential(first, rate, 7), last)
    b, d = rng.uniform(0, 0.05, (2, 1, 4))
    close(growth.components(first, b - d)[1:], formula("rees1984:s3.2/step", P=first, b=b, d=d))


@seeded
@given(generators)
def test_the_migration_models_follow_the_formulas(rng):
    people, flows = rng.uniform(10, 50, (2, 2, 7)), random_flows(rng, 2)
    rates = random_rates(rng, 2, flows=flows)
    (s_i, s_j), (m_ij, m_ji) = rates.survival[..., 1:-2], flows.rates[..., 1:-1]
    both = {"m_ij": m_ij, "m_ji": m_ji, "P_i": people[0, :, :-2], "P_j": people[1, :, :-2]}
    expected = (
        formula("rees1984:s5.3/i", s_i=s_i, **both),
        formula("rees1984:s5.3/j", s_j=s_j, **both),
    )
    close(cohorts.advance(people, rates).population[..., 1:-1], expected)

    net = rng.uniform(-0.1, 0.1, people.shape)
    rates = random_rates(rng, 2, net_migration=net)
    letters = {"s_a": rates.survival[..., 1:-2], "n": net[..., 1:-1], "P_a": people[..., :-2]}
    close(
        cohorts.advance(people, rates).population[..., 1:-1],
        formula("rees1984:s5.2/model", **letters),
    )


@seeded
@given(generators)
def test_the_estimates_of_migration_follow_the_formulas(rng):
    (earlier, later), births = rng.uniform(10, 50, (2, 7)), rng.uniform(10, 50, 2)
    s = rng.uniform(0.7, 0.99, 8)
    oldest = {"s_A2": s[-3], "s_A1": s[-2], "s_A": s[-1], "P_A_t10": later[-1]}
    oldest |= dict(zip(("P_A2", "P_A1", "P_A"), earlier[-3:], strict=True))
    net = [
        formula("rees1984:s5.2/first", P_1_t10=later[0], s_01=s[0], B2=births[1]),
        formula("rees1984:s5.2/second", P_2_t10=later[1], s_01=s[0], s_12=s[1], B1=births[0]),
        *formula(
            "rees1984:s5.2/net", P_a2_t10=later[2:-1], s_a1=s[2:-2], s_a=s[1:-3], P_a=earlier[:-3]
        ),
        formula("rees1984:s5.2/oldest", **oldest),
    ]
    close(migration.net_migrants(earlier, later, births, s), net, atol=1e-12)
    each = formula("rees1984:s5.2/five-years", N_a=net[2:-1], N_a0=net[1:-2])
    first = formula("rees1984:s5.2/n1", N=each, P_a=earlier[:-3])
    second = formula("rees1984:s5.2/n2", N=each, P_a1_t10=later[1:-2], s_a=s[1:-3])
    close(migration.net_rates(earlier, later, births, s)[1:-2], (first + second) / 2, atol=1e-12)

    moved, letters = rng.uniform(0, 1, 7), {"P_a1_t5": later[1:-1], "s_a": s[1:-2]}
    five_years = migration.from_one_year(moved, 5)
    assert five_years.sum() == pytest.approx(5 * moved.sum())
    close(
        migration.rates_from_counts(five_years, later, s)[1:-1],
        formula("rees1984:s5.3/one-year", k=5, M_a0=moved[:-2], M_a=moved[1:-1], **letters),
    )


@pytest.mark.parametrize("as_printed", [False, True])
def test_india_in_arrays_is_india_in_the_papers_formulas(as_printed):
    """Kerala's last period is left out: there the model's negative fertility is set to zero."""
    result = project(as_printed=as_printed)
    for group, region in enumerate(result.groups):
        periods = [*programs.cohort_survival(region, program=as_printed).values()]
        periods = periods[:-1] if region == "Kerala" and not as_printed else periods
        ours = result.population, result.measures["birth_rate"], result.measures["death_rate"]
        for name, values in zip(("population", "CBR", "CDR"), ours, strict=True):
            theirs = worked_out(*(period.summary[name] for period in periods))
            close(values[1 : len(periods) + 1, group], theirs, rtol=1e-12)


def test_rees_known_figures():
    assert project(as_printed=True).population[[1, -1], 0].round(3).tolist() == [748.216, 1145.493]
    assert project().population[[1, -1], 0].round(2).tolist() == [751.54, 1207.58]
    components = project(model="components", as_printed=True)
    assert components.years[-1] == 2020
    last = [grid.exact("2020", "population") for grid in printouts.FIGURE_3.values()]
    assert components.population[-1, :4].round(3).tolist() == worked_out(*last[:4])
    assert components.population[-1, 0].round(3) == 1372.982
    assert project(model="components").population[-1, 1].round(3) == 108.278
    assert project(model="compound", as_printed=True).population[0, 0].round() == 688_872
    close(project(model="exponential").population, project(model="compound").population)
    shifted = project(model="shares")
    close(shifted.population[:, 1:].sum(axis=1), shifted.population[:, 0])
    close(100 * shifted.measures["share"][-1, 1:], [7.30, 3.04, 16.57, 73.10], atol=0.06)


def test_the_births_equation_as_printed_gives_neither_figure(monkeypatch):
    def by_cohort(first, last, rates):
        women = (first[:, 0] + np.roll(last[:, 0], -1, axis=-1)) / 2
        return (rates.fertility * women).sum(axis=-1, keepdims=True) * rates.sexes_at_birth

    monkeypatch.setattr(cohorts, "births_between", by_cohort)
    assert project().population[[1, -1], 0].round(1).tolist() == [743.0, 1148.9]


@pytest.mark.parametrize(
    "label", ["figure3", "figure6/program", "figure7/program", "figure8/program"]
)
def test_what_is_called_scanning_damage_looks_like_it(label):
    """A wrong model would spoil the last digits of most cells. Scanning spoils a few at random."""
    cells = judge_table(find(f"rees1984:{label}").claim).cells
    slips = [cell for cell in cells if cell.verdict == "refuted"]
    assert len(slips) < 0.6 * sum(cell.verdict == "confirmed" for cell in cells)
    changed = [sum(map(str.__ne__, s.printed[::-1], s.corrected[::-1])) for s in slips]
    assert max(changed) <= 3
    assert changed.count(1) > 0.65 * len(slips)


def test_the_slips_in_the_small_tables():
    expected = {
        "mukerji:table1": ["Pop., 1981", "Cum, 1961"],
        "mukerji:table8": ["2001, population"],
        "rees1984:table3": ["Kerala, 1981"],
        "rees1984:table5": ["1970, CDR", "intercept, CBR"],
        "rees1984:table6": ["Andhra Pradesh, NIR 77"],
        "rees1984:table9": ["1955-60, males"],
    }
    for name, cells in expected.items():
        assert [
            c.name for c in judge_table(find(name).claim).cells if c.verdict == "refuted"
        ] == cells


def test_only_two_signs_make_keralas_errors_add_up():
    grid = illustration.DISTRICTS
    estimates = {row: grid[row, "population"].nominal for row in grid.rows[:-1]}
    errors = {row: float(grid.cell(row, "% error", "").printed) / 100 for row in estimates}
    (state,) = worked_out(illustration.kerala_1981)

    def enumerated(turned):
        return sum(n / (1 + errors[row] * (-1) ** (row in turned)) for row, n in estimates.items())

    choices = [rows for count in range(3) for rows in combinations(estimates, count)]
    assert [rows for rows in choices if abs(enumerated(rows) - state) < 2500] == [
        ("Trichur", "Ernakulum")
    ]


@seeded
@given(generators)
def test_migration_conserves_people(rng):
    people = rng.uniform(10, 50, (3, 2, 7))
    rates = random_rates(rng, flows=random_flows(rng))
    moving = cohorts.advance(people, rates)
    staying = cohorts.advance(
        people, cohorts.Rates(rates.survival, rates.fertility, rates.sexes_at_birth)
    )
    close(moving.population[..., 1:].sum(axis=0), staying.population[..., 1:].sum(axis=0))
    assert moving.net_migrants.sum() == pytest.approx(0, abs=1e-10)
    immortal = cohorts.Rates(
        np.ones_like(rates.survival), rates.fertility, rates.sexes_at_birth, flows=rates.flows
    )
    close(cohorts.advance(people, immortal).deaths, 0, atol=1e-10)


@seeded
@given(generators)
def test_constant_rates_converge_on_the_stable_population(rng):
    people, rates = rng.uniform(1, 50, (1, 2, 7)), random_rates(rng, 1)
    for _ in range(150):
        people = cohorts.advance(people / people.sum(), rates).population
    # The growth factor is the root of the discrete Euler-Lotka equation.
    factor, survival = people.sum(), rates.survival[0]
    stable = np.cumprod(survival[:, :-1] / factor, axis=-1) * rates.sexes_at_birth[:, None]
    stable[:, -1] /= 1 - survival[:, -1] / factor
    assert (rates.fertility[0] * stable[0]).sum() * (1 + factor) / 2 == pytest.approx(1)
    close(people[0] / factor, stable / stable.sum())


def printed_estimate(counts, sums):
    """A group's addition by (III) and (IV), with each letter measured as the paper defines it."""
    point = dict(
        zip([*method.p, *method.T], map(terms.number, map(str, [*counts, 0, *sums])), strict=True)
    )

    def measured(term):
        if isinstance(term, terms.Symbol):
            return measured(term.measure) if term.measure else point[term]
        return terms.rebuild(term, measured)

    pace = terms.substitute(method.PACE, {method.r1: method.ESTIMATOR})
    return worked_out(measured(pace / method.Ls * method.N))[0]


@settings(seeded, max_examples=4)
@given(generators)
def test_shares_follow_the_formulas_and_sum_to_one(rng):
    counts = rng.integers(100, 999, (4, 4)).cumsum(axis=1)
    sums = counts.sum(axis=0)
    added = shares.additions(counts[:, :3], sums)
    close(added, [printed_estimate(own[:3], sums) for own in counts], rtol=1e-9)
    assert added.sum() == pytest.approx(sums[3] - sums[2], rel=1e-13)


def test_the_estimator_has_a_limit_where_the_printed_form_divides_by_zero():
    sums = [2000, 2400, 2900, 3500]
    counts = {
        "region": ["half", "rest"],
        "1951": [900, 1100],
        "1961": [1100, 1300],
        "1971": [1350, 1550],
    }
    result = share(counts, totals=sums[3:])
    assert "divides 0 by 0" in result.notes[0]
    near = [printed_estimate([900, 1100, 1350 + step], sums) for step in (-1, 1)]
    assert result.measures["addition"][-1, 0] == pytest.approx(np.mean(near)) == 300


def test_mukerji_known_figures():
    states = share()
    assert states.population[-1, 0].round() == 53_100_518
    assert states.measures["deviation"][-1, 0].round() == 2988
    ages = illustration.AGES
    printed = [ages[age, "population"].nominal for age in ages.rows]
    close(share(by="age").population[-1], printed, atol=1400)  # Two roundings of (1 - X) L1.
    ahead = share(by="total")
    curve = [0.048296, 0.043526, 0.037020, 0.029106, 0.020106, 0.010318, 0]
    assert ahead.measures["Ls"][9:, 1].round(6).tolist() == curve
    assert (ahead.population[-1, 1] / 1000).round(2) == 1671.29
    linear = [totals.LINEAR[year, "population"].nominal for year in totals.LINEAR.rows]
    close(1000 * ahead.population[9:, 0], linear, rtol=4e-5)


def test_the_curve_is_the_polynomial_of_formula_v():
    coefficients = np.array([0.3, -1, 2, 0.5, -3, 1, 2, -0.7])
    letters = dict(zip("ABCDEFGH", coefficients, strict=True))
    letters["A"] -= formula("mukerji:V", S=14, **letters)
    values = formula("mukerji:V", S=np.arange(1, 15), **letters)
    close(shares.curved_paces(values[:7], 7), values[7:], atol=1e-12)


def columns(path):
    with path.open() as file:
        rows = list(csv.DictReader(file))
    return {name: [row[name] for row in rows] for name in rows[0]}


def test_sweden_1993_to_the_person(data):
    result = project(data / "textbook/phg_box6_1_sweden1993.csv", until=2003)
    expected = columns(data / "textbook/phg_box6_1_sweden1993_expected.csv")
    for row, year in enumerate(result.years):
        close(result.ages.population[row, 0, 0], np.array(expected[f"pop_{year}"], float), atol=0.5)
    assert result.population[1:, 0].round().tolist() == [4_449_570, 4_478_712]


def test_rogers_two_regions_closely(data):
    table = columns(data / "textbook/rogers_yugoslavia1961_input.csv")
    expected = columns(data / "textbook/rogers_yugoslavia1961_expected.csv")
    theirs = np.array([expected[str(y)] for y in range(1961, 2002, 5)], float).reshape(-1, 2, 18)

    def ours(**more):
        result = project(table | more, start=1961, migration=table, migration_years=1)
        return result.ages.population[:, :2, 0]

    close(ours().sum(axis=-1), theirs.sum(axis=-1), rtol=0.006)
    # Rogers puts all deaths in the middle of their age groups, and has his own rule for the last.
    alike, theirs = ours(ax=2.5)[..., :-1], theirs[..., :-1]
    close(alike, theirs, rtol=0.006)
    close(alike.sum(axis=-1), theirs.sum(axis=-1), rtol=0.0005)


def test_table_7_is_coale_and_demenys_and_the_program_is_not(data):
    table = columns(data / "coale_demeny_selected.csv")
    keys = list(zip(table["family"], table["sex"], table["level"], strict=True))
    theirs = np.empty((2, 2, 16))
    for (schedule, sex), level in np.ndenumerate([["13", "14"], ["21", "23"]]):
        rows = [key == ("North", "FM"[sex], level) for key in keys]
        lived = np.add.reduceat(np.array(table["nLx"], float)[rows], [0, *range(2, 18)])
        theirs[schedule, sex] = cohorts.survival_rates(lived, 5)[:-2]
    # The regenerated tables share out deaths within a group differently, which tells at each end.
    close(india.SURVIVAL[..., :-1], theirs, atol=0.006)
    close(india.SURVIVAL[..., 3:12], theirs[..., 3:12], atol=0.0004)
    assert abs(india.survival_as_typed()[0, 1, 7] - theirs[0, 1, 7]) > 0.005
