import math
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from numeric.renewal import (
    DataError,
    Problem,
    Schedule,
    ToleranceError,
    abrupt,
    gradual,
    linear,
    solve,
    transition,
)

TOTALS = ["0.24472", "0.53652", "0.50058", "0.42332", "0.25539", "0.13035", "0.04753"]
SURVEY = Schedule.histogram(range(15, 55, 5), TOTALS)
# Births at t = 17, 60 and 300, and their limit, from Taylor steps at 70 digits.
REFERENCE = {
    "P2": (
        abrupt(SURVEY),
        """0.718312709741873421922854013170 0.682624990466368227326622673696
        0.681686556648955380396529976211 0.681686547004035165264022892018""",
    ),
    "P3": (
        gradual(SURVEY, 0.05),
        """1.10324028990129390495361727657 1.25666397683642169937769679068
        1.27569110061998160065650554306 1.27569122699214935019954849134""",
    ),
    "P4": (
        linear(SURVEY, 50),
        """1.30099667991698566837754247489 1.44059195538188070695887920368
        1.42664159062418232556183018214 1.42664163451444135768470152518""",
    ),
}


@pytest.mark.parametrize("name", REFERENCE)
def test_reference_problems_in_float64(name):
    problem, text = REFERENCE[name]
    solution = solve(problem, 300)
    errors = abs(
        np.array([*solution.births([17, 60, 300]), solution.limit]) / np.array(text.split(), float)
        - 1
    )
    assert errors[:3].max() <= solution.error <= 1e-12
    assert errors[3] <= 1e-12


@pytest.mark.parametrize("name", REFERENCE)
def test_reference_problems_to_all_30_digits(name):
    problem, text = REFERENCE[name]
    solution = solve(problem, 300, digits=30)
    values = [*solution.births([17, 60, 300]), solution.limit]
    assert [mpmath.nstr(v, 30, strip_zeros=False) for v in values] == text.split()


@pytest.mark.parametrize(("digits", "tolerance"), [(None, 1e-12), (30, 1e-31)])
def test_p1_malthusian(digits, tolerance):
    solution = solve(gradual(Schedule.malthusian(0.04, 0.02), 0.2), 300, digits=digits)
    values = [*solution.births([0, 17, 60, 300]), solution.limit]
    with mpmath.workdps(50):
        for t, value in zip([0, 17, 60, 300, mpmath.inf], values, strict=True):
            decay = mpmath.exp(-mpmath.mpf(t) / 5)
            assert abs(value / ((1 + decay) / 2 * mpmath.exp((1 - decay) / 10)) - 1) < tolerance


@pytest.mark.parametrize("horizon", [0, 100])
def test_an_endless_schedule_with_forcing_and_no_history(horizon):
    problem = Problem(Schedule.malthusian(0.04, 0.02), forcing=lambda t: np.exp(-0.02 * t))
    assert solve(problem, horizon).births(horizon) == pytest.approx(
        math.exp(0.02 * horizon), rel=1e-12
    )


def test_limits_of_short_transitions():
    quadratic = transition(SURVEY, lambda t, R0: 1 - (1 - 1 / R0) * (t / 10) ** 2, until=10)
    limits = [solve(p, 0, digits=30).limit for p in (linear(SURVEY, 10), quadratic)]
    assert [mpmath.nstr(v, 30, strip_zeros=False) for v in limits] == [
        "0.783667367520489494762800010590",
        "0.819233034124529403435071178053",
    ]


def test_jumps_that_share_no_step_match_a_manufactured_solution():
    a, b, c, jump = 10 * math.sqrt(2), 9 * math.pi, 16 * math.e, math.sqrt(50)

    def factor(x, t):
        return np.where(t < jump, 1, 0.5 + x / (100 + t))

    def forcing(t):  # makes B = 1 for t ≥ 0, with no history
        def part(lower, upper):
            top = np.clip(t, lower, upper)
            late = (top - lower) / 2 + (top**2 - lower**2) / (200 + 2 * t)
            return np.where(t < jump, top - lower, late) / (upper - lower)

        return 1 - 0.8 * part(a, b) - 0.4 * part(b, c)

    schedule = Schedule.histogram([a, b, c], [0.8, 0.4])
    solution = solve(Problem(schedule, factor=factor, forcing=forcing, jumps=[jump]), 150)
    assert abs(solution.births(np.arange(151)) - 1).max() <= solution.error <= 1e-12


@settings(max_examples=10, derandomize=True, deadline=None)
@given(
    st.lists(st.floats(0.1, 1), min_size=3, max_size=3),
    st.floats(1, 14),
    st.sampled_from([20, 25, 30]),
)
def test_a_linear_decline_has_kulkarnis_limit_and_the_births_approach_it(totals, years, edge):
    schedule = Schedule.histogram([15, edge, 35, 50], [*totals[:2], totals[2] + 1])
    r, R0 = schedule.growth_rate(), schedule.total()
    solution = solve(linear(schedule, years), 3000)
    expected = (1 - 1 / R0) * math.expm1(r * years) / (schedule.mean_age() * r * r * years)
    assert solution.limit == pytest.approx(expected, rel=1e-11)
    assert solution.births(3000) == pytest.approx(expected, rel=1e-9)


def test_a_point_mass_repeats_each_generation():
    solution = solve(abrupt(Schedule.points({27: 2})), 100)
    assert solution.births([9, 63]) == pytest.approx(2 ** (1 / 3) / 2, rel=1e-12)
    assert solution.limit == pytest.approx(0.5 / math.log(2), rel=1e-12)


@pytest.mark.parametrize("digits", [None, 20])
def test_population_of_a_stable_start(digits):
    r = SURVEY.growth_rate()
    solution = solve(transition(SURVEY, lambda t, R0: 1), 90, digits=digits)
    sizes = solution.population([0, 90], Schedule.histogram([0, 80], [80]))
    expected = [-math.expm1(-80 * r) / r * math.exp(r * t) for t in (0, 90)]
    assert list(map(float, sizes)) == pytest.approx(expected, rel=1e-12)
    assert solution.limit == math.inf


def test_a_layer_thinner_than_any_panel_is_not_missed():
    gain = solve(gradual(SURVEY, 1e4), 0).limit - solve(abrupt(SURVEY), 0).limit
    assert gain == pytest.approx((1 - 1 / 2.13841) / SURVEY.mean_age() / 1e4, rel=1e-5)


@pytest.mark.parametrize("digits", [None, 16])
def test_a_path_that_stands_still_and_then_moves_has_not_settled(digits):
    def path(t):
        return 1 + np.exp(-((t - 400) ** 2) / 200) / 4

    problem = Problem(Schedule.histogram([15, 45], [1]), path=path, history=lambda t: 1)
    limit = solve(problem, 0, digits=digits).limit
    assert float(limit) == pytest.approx(solve(replace(problem, settled=600), 0).limit, rel=1e-11)
    assert limit > 1.2


def test_a_path_whose_formula_overflows_long_after_it_has_settled():
    schedule = Schedule.histogram([15, 45], [1])
    paths = (lambda t: np.exp(t / 9) / (1 + np.exp(t / 9)), lambda t: 1 / (1 + np.exp(-t / 9)))
    wild, tame = (solve(Problem(schedule, path=p, history=lambda t: 1), 0).limit for p in paths)
    assert wild == pytest.approx(tame, rel=1e-11)


def test_what_cannot_be_reached_raises():
    with pytest.raises(ToleranceError, match=r"near time 3\.14159"):
        solve(transition(SURVEY, lambda t, R0: np.where(t < math.pi, 1, 0.5)), 50)
    with pytest.raises(ToleranceError, match="more digits"):
        solve(abrupt(SURVEY), 50, tolerance=1e-17)
    with pytest.raises(ToleranceError, match="not settled"):
        _ = solve(transition(SURVEY, lambda t, R0: 0.5 + 0.1 * np.sin(t)), 10).limit
    with pytest.raises(ValueError, match="horizon"):
        solve(abrupt(SURVEY), 50).births(51)


def test_functions_may_return_plain_numbers_at_high_precision():
    schedule = Schedule.from_function(lambda x: 1, [1, 3])
    problem = Problem(
        schedule,
        path=lambda t: 0.25,
        factor=lambda x, t: 1,
        forcing=lambda t: 1,
        history=lambda t: 2,
    )
    assert abs(solve(problem, 4, digits=20).births(4) - 2) < 1e-20


BATCH = np.array(TOTALS, float) * np.random.default_rng(0).uniform(0.2, 1.3, (5, 7))


@pytest.mark.parametrize(
    "pose",
    [
        abrupt,
        lambda s: linear(s, 12.3),
        lambda s: gradual(s, 0.4),
        lambda s: transition(s, lambda t, R0: 1 + 0 * R0 * t, until=7),
    ],
)
def test_a_batch_agrees_with_its_members(pose):
    edges, times, survival = range(15, 55, 5), [0, 12.3, 80], Schedule.polygon([0, 90], [1, 0])
    batch = Schedule.histograms(edges, BATCH)
    together = solve(pose(batch), 80)
    for n, totals in enumerate(BATCH):
        schedule = Schedule.histogram(edges, totals)
        alone = solve(pose(schedule), 80)
        assert batch.growth_rate()[n] == pytest.approx(schedule.growth_rate(), abs=1e-16)
        assert together.limit[n] == pytest.approx(alone.limit, rel=1e-12)
        assert together.births(times)[n] == pytest.approx(alone.births(times), rel=1e-12)
        assert together.population(50, survival)[n] == pytest.approx(
            alone.population(50, survival), rel=1e-12
        )


def test_a_batch_from_a_history_that_jumps_has_a_limit_for_each_row():
    batch = Schedule.histograms([10, 30], [[1], [2], [0.5]])
    problem = Problem(batch, history=lambda t: np.where(t < -7, 0, 1), jumps=[-7], settled=0)
    assert solve(problem, 0).limit == pytest.approx([7 / 20, math.inf, 0], rel=1e-12)


@pytest.mark.parametrize("digits", [None, 18])
@pytest.mark.parametrize("factor", [None, lambda x, t: 1])
def test_a_second_schedule_takes_over_from_the_first(digits, factor):
    problem = Problem(
        Schedule.histogram([10, 30], [2]),
        path=lambda t: np.where(t < 5, 1, 0),
        also=[(Schedule.points({20: 1}), lambda t: np.where(t < 5, 0, 1))],
        factor=factor,
        history=lambda t: 1,
        settled=5,
    )
    solution = solve(problem, 50, digits=digits)
    values = [*solution.births([4, 5, 44, 46]), solution.limit]
    assert list(map(float, values)) == pytest.approx([2, 1, 2, 1, 1.25], rel=1e-12)


@pytest.mark.parametrize("last", [30, 10 * math.pi])
def test_a_factor_may_jump_between_cohorts(last):
    schedule, cohort = Schedule.histogram([10, last], [1]), -7.3

    def history(t):
        return np.where(t < cohort, 2, 1)

    def factor(x, t):
        return 1 / history(t - x)

    solution = solve(Problem(schedule, factor=factor, history=history, jumps=[cohort]), 70)
    assert abs(solution.births(np.arange(71)) - 1).max() <= solution.error


@pytest.mark.parametrize(
    "schedule",
    [
        Schedule.histogram([10, 30], [1]),
        Schedule.histogram([0, 30], [1]),
        Schedule.histogram([10, 10 * math.pi], [1]),
        Schedule.histograms([0, 30], [[1], [1]]),
    ],
)
def test_a_cohort_weights_mothers_by_when_they_were_born(schedule):
    def births(t):
        return 1 + np.exp(-(t + 30) / 9) + np.where(t < -7, 1, 0)

    problem = Problem(
        schedule, path=births, cohort=lambda t: 1 / births(t), history=births, jumps=[-7]
    )
    solution, times = solve(problem, 60), np.arange(61)
    assert abs(solution.births(times) / births(times) - 1).max() <= solution.error
    if schedule.edges[-1] == 30:
        assert solution.limit == pytest.approx(1, rel=1e-12)


@pytest.mark.parametrize("start", [math.nextafter(10, 0), math.nextafter(10, 11), 10 + 1e-13])
def test_a_jump_within_rounding_of_another(start):
    def boom(jump):
        problem = transition(SURVEY, lambda t, R0: np.where(t < jump, 1, 3), until=22)
        return solve(replace(problem, jumps=[jump]), 300).births([9, 11, 40.5, 300])

    assert boom(start) == pytest.approx(boom(10), rel=1e-12)


@pytest.mark.parametrize("R0", [0.2, 0.999, 1, 2, 1000])
def test_growth_rates_with_known_values(R0):
    assert Schedule.malthusian(R0 / 20, 0.05).growth_rate() == pytest.approx(
        (R0 - 1) / 20, abs=1e-16, rel=1e-13
    )
    assert Schedule.points({25: R0}).growth_rate() == pytest.approx(math.log(R0) / 25, abs=1e-16)
    r = Schedule.histogram([0, 50], [R0]).growth_rate()
    assert R0 * (-math.expm1(-50 * r) / (50 * r) if r else 1) == pytest.approx(1, rel=1e-14)


def test_an_endless_survival_reaches_back_past_years_without_births():
    problem = Problem(
        Schedule.points({30: 0}),
        forcing=lambda t: 1,
        history=lambda t: np.where(t < -20, 1, 0),
        jumps=[-20],
    )
    size = solve(problem, 2).population(2, Schedule.malthusian(1, 0.1))
    assert size == pytest.approx(10 * (1 - math.exp(-0.2) + math.exp(-2.2)), rel=1e-12)


@pytest.mark.parametrize("digits", [None, 20])
def test_births_take_the_shape_of_the_times(digits):
    solution = solve(abrupt(SURVEY), 10, digits=digits)
    assert [np.shape(solution.births(t)) for t in (1, [], [[1, 2]])] == [(), (0,), (1, 2)]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Schedule.histogram([20, 15], [1]), "increase"),
        (lambda: Schedule.histogram([15, 20], ["much"]), "not a finite number"),
        (lambda: Schedule.histogram([15, 20], [0]).growth_rate(), "zero at every age"),
        (lambda: Schedule.histogram([15, 20], [0]).mean_age(), "zero at every age"),
        (lambda: Schedule.histograms([15, 20], [[1], [0]]).growth_rate(), "row 1 .* zero"),
        (lambda: Schedule.histograms([15, 20], [[1], [math.nan]]), "row 1"),
        (lambda: Schedule.histograms([15, 20], [[1], [1, 2]]), "one length"),
        (lambda: Schedule.histograms([15, 20], [1]), "one row of 1"),
        (lambda: solve(abrupt(Schedule.histograms([15, 20], [[1]])), 9, digits=20), "float64"),
        (lambda: solve(Problem(SURVEY, path=lambda t: np.log(t - 3)), 9), "no finite value"),
        (lambda: solve(Problem(SURVEY, path=lambda t: np.ones(3)), 9), "one value for each"),
        (lambda: solve(Problem(SURVEY, path=lambda t: np.outer([1, 2], t)), 9), "one value for"),
        (lambda: solve(abrupt(SURVEY), math.nan), "not a finite number"),
        (lambda: solve(abrupt(SURVEY), 9).births(math.nan), "times must"),
        (lambda: solve(abrupt(SURVEY), 9).births("soon"), "times must"),
        (lambda: linear(SURVEY, -1), "0 or more"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(DataError, match=message):
        call()


def test_the_true_error_is_within_the_estimate_on_random_problems():
    seeds = [*range(8), 10, 35, 56, 171, 199, 343]
    command = [sys.executable, "-m", "benchmarks.estimates", *map(str, seeds)]
    run = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert run.stdout.startswith(f"{len(seeds)} problems judged, 0 failed"), run.stdout + run.stderr
