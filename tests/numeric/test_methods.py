"""Cerone's methods, against the solver and against published and reference values."""

import math
from dataclasses import replace
from fractions import Fraction

import mpmath
import numpy as np
import pytest

from derive.catalogue import find
from derive.errors import InputError
from derive.methods.conversion import to_sympy
from derive.paths import rational
from numeric.arithmetic import FLOAT64
from numeric.errors import DataError
from numeric.formulas import compile_formula
from numeric.formulas.evaluation import Evaluator
from numeric.paths import path_problem
from numeric.renewal import Problem, Schedule, solve
from verify import methods
from verify.methods import Change, converse, exact_births, transient, ultimate_births

SURVEY = Schedule.histogram(
    range(15, 55, 5), [0.24472, 0.53652, 0.50058, 0.42332, 0.25539, 0.13035, 0.04753]
)
YOUNGER = Schedule.histogram(range(15, 55, 5), [0.31, 0.42, 0.27, 0.11, 0.04, 0.01, 0])
SHRINKING = Schedule.polygon([14, 24, 30, 46], [0, 0.05, 0.04, 0])
SMOOTH = Schedule.from_function(lambda x: (x - 16) * np.exp(-x / 7) / 3, [16, 48])
POINTS = Schedule.points({18: 0.71, 27: 0.83, 39: 0.29})
SPLINE = methods.spline(range(10, 55, 5), [0.001, 0.12, 0.43, 0.46, 0.23, 0.09, 0.02, 0.0004])
LIVES = Schedule.polygon([0, 5, 50, 90], [1, 0.9, 0.7, 0])
PAST = Schedule.histogram([0, 10, 20, 35, 80], [11, 7, 14, 20])


def close(value, reference, digits=30):
    with mpmath.workdps(digits + 20):
        return abs(value / mpmath.mpf(reference) - 1) < mpmath.mpf(10) ** (1 - digits)


def problem_of(change, discount=0.0):
    """The change as the solver sees it, with the births divided by exp(discount · t)."""
    r, past = change.initial.growth_rate(), change.history

    def discounted(schedule):
        return Schedule.from_function(lambda x: schedule(x) * np.exp(-discount * x), schedule.edges)

    def multiplier(path):
        return lambda t: (
            Evaluator(FLOAT64, None).value(path.multiplier, {**letters, "t": t}) + 0 * t
        )

    letters = {"R0": change.initial.total()}
    (schedule, path), *others = [(discounted(p.schedule), multiplier(p.path)) for p in change.parts]
    jumps = [rational(piece.start) for each in change.paths for piece in each.pieces]
    return Problem(
        schedule,
        path=path,
        also=others,
        history=lambda t: (past(-t) if past else np.exp(r * t)) * np.exp(-discount * t),
        jumps=[*jumps, *(-edge for edge in (past.edges if past else ()))],
    )


@pytest.mark.parametrize(
    ("path", "values"),
    [
        ("abrupt", ["0.718312709741873421922854013170", "0.682624990466368227326622673696",
                    "0.681686556648955380396529976211", "0.681686547004035165264022892018"]),
        ("gradual:0.05", ["1.10324028990129390495361727657", "1.25666397683642169937769679068",
                          "1.27569110061998160065650554306", "1.27569122699214935019954849134"]),
        ("linear:50", ["1.30099667991698566837754247489", "1.44059195538188070695887920368",
                       "1.42664159062418232556183018214", "1.42664163451444135768470152518"]),
    ],
)  # fmt: skip
def test_the_reference_problems_to_30_digits(path, values):
    change = Change.scaling(SURVEY, path)
    found = [*exact_births(change, [17, 60, 300], digits=30)]
    found.append(ultimate_births(change, digits=30).births)
    assert all(map(close, found, values))


def test_tables_4_3_and_4_4():
    def rows(schedule, count):
        change = Change.scaling(schedule, "gradual:10*r")
        found = (ultimate_births(change, terms=n + 1) for n in range(count))
        return [f"{row.births:.6f} {row.error:.3e}" for row in found]

    assert rows(Schedule.malthusian(2, 1), 4) == [
        "0.545455 1.010e-02", "0.552381 2.506e-04", "0.552581 5.562e-06", "0.552585 1.042e-07",
    ]  # fmt: skip
    assert rows(Schedule.points({27: 2}), 2) == ["0.801341 1.565e-04", "0.801456 7.079e-11"]
    tripling = ultimate_births(Change.scaling(Schedule.points({27: 3}), "gradual:10*r"))
    assert round(tripling.births, 6) == 0.674250


@pytest.mark.parametrize("schedule", [SPLINE, SHRINKING, SMOOTH, POINTS])
@pytest.mark.parametrize(
    "path",
    [
        "gradual:0.07",
        "gradual:abs(r)*4",
        "1/R0 + (1 - 1/R0)*(2*exp(-0.05*t) - exp(-0.1*t))",
        "1/R0 + (1 - 1/R0)*(exp(-t/7) + exp(-t/pi))/2",
        "1/R0 + exp(-t/10)*cos(t/3)/4",
        "1/R0 + (1 - 1/R0)*sech(0.05*t)",
        "1/R0 + (1 - 1/R0)/(0.25*exp(0.05*t) + 0.75*exp(-0.05*t))",
        "cosine:9",
        "1/sqrt(1 + abs(t - 3)) until 8",
        "1 + t/60 until 10; 1/R0 + (7/6 - 1/R0)*exp(-0.1*(t - 10))",
    ],
)
def test_scaling_against_the_solver(schedule, path):
    expected = solve(path_problem(path, schedule), 0).limit
    found = ultimate_births(Change.scaling(schedule, path))
    assert found.births == pytest.approx(expected, rel=1e-11)
    assert found.growth == 0


FERTILITY = (Schedule.histogram([15, 30, 45], [1.6, 0.9]), Schedule.histogram([20, 40], [1.1]))
CHANGES = {
    "general scaling": Change.scaling(SURVEY, "0.6 + 0.4*exp(-0.11*t)"),
    "rising": Change.scaling(SHRINKING, "1.5 - 0.5*exp(-0.08*t)"),
    "non-separable": Change.between(SURVEY, YOUNGER, "exp(-0.1*t)"),
    "Mitra": Change.between(SURVEY, YOUNGER, "0"),
    "non-separable, in pieces": Change.between(SURVEY, YOUNGER, "1 - t^2/200 until 10; exp(-t/9)"),
    "non-separable, past alpha": Change.between(SURVEY, YOUNGER, "1 - t/35 until 35; 0"),
    "non-separable sech": Change.between(SURVEY, YOUNGER, "sech(t/8)"),
    "by age": Change.by_age(SURVEY, YOUNGER, [f"exp(-{k}*t/20)" for k in (2, 2, 3, 3, 4, 5, 7)]),
    "survival and fertility": Change.vital(
        FERTILITY,
        (LIVES, Schedule.polygon([0, 60, 100], [1, 0.9, 0])),
        fertility_weight="exp(-0.1*t)",
        survival_weight="exp(-0.15*t)",
    ),
    "initial ages": Change.scaling(SURVEY, "gradual:0.1", history=PAST),
    "initial ages, in pieces": Change.scaling(SHRINKING, "linear:22", history=PAST),
}


@pytest.mark.parametrize("name", CHANGES)
def test_each_model_against_the_solver(name):
    found = ultimate_births(CHANGES[name])
    expected = solve(problem_of(CHANGES[name], found.growth), 0).limit
    assert found.births == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize("parents", ["1", "gradual:0.03", "linear:25"])
def test_parents_on_their_own_path(parents):
    own, theirs = (path_problem(path, SURVEY) for path in ("gradual:0.1", parents))
    r, edges = SURVEY.growth_rate(), np.array(SURVEY.edges, dtype=float)

    def forcing(t):
        ends = np.exp(-r * np.maximum(edges - t[..., None], 0))
        return theirs.path(t) * (-np.diff(ends) / r @ SURVEY(edges[:-1]))

    solution = solve(Problem(SURVEY, path=own.path, forcing=forcing, jumps=range(5, 55, 5)), 70)
    change = Change.scaling(SURVEY, "gradual:0.1", parents=parents)
    assert ultimate_births(change).births == pytest.approx(solution.limit, rel=1e-11)
    assert exact_births(change, [3, 33, 70]) == pytest.approx(solution.births([3, 33, 70]), 1e-11)


@pytest.mark.parametrize("name", ["general scaling", "rising", "by age", "initial ages"])
def test_the_bound_holds_and_falls(name):
    exact = ultimate_births(CHANGES[name]).births
    cuts = [ultimate_births(CHANGES[name], terms=n) for n in (2, 3, 5)]
    assert all(abs(cut.births - exact) <= cut.error < 0.2 for cut in cuts)
    assert cuts[0].error > cuts[1].error > cuts[2].error


def test_the_malthusian_limit_when_the_series_alternates():
    found = ultimate_births(Change.scaling(Schedule.malthusian(0.01, 0.02), "gradual:0.002"))
    assert found.births == pytest.approx(2 * math.exp(-5), rel=1e-12)


def test_sech_to_many_digits():
    path = "1/R0 + (1 - 1/R0)*sech(0.2*t)"
    found = ultimate_births(Change.scaling(SURVEY, path), digits=25)
    assert not found.is_bound
    assert close(found.births, solve(path_problem(path, SURVEY), 0, digits=25).limit, 25)


@pytest.mark.parametrize("path", ["gradual:0.1", "linear:40", "geometric:20"])
def test_a_population_at_replacement_stays_there(path):
    change = Change.scaling(Schedule.histogram([15, 25, 45], [0.4, 0.6]), path)
    assert ultimate_births(change).births == pytest.approx(1, rel=1e-13)
    assert exact_births(change, 77) == pytest.approx(1, rel=1e-13)


@pytest.mark.parametrize(
    ("schedule", "path"),
    [
        (Schedule.histogram([15, 40], [1.7]), "gradual:r"),
        (Schedule.histogram([0, 13.3, 21, 44.9], [0, 0.8, 0.9]), "1 + sin(t/4)/3"),
        (Schedule.points({27: 2}), "geometric:27"),
        (POINTS, "quadratic:44"),
        (SPLINE, "cosine:30"),
    ],
)
def test_stepping_against_the_solver(schedule, path):
    times = [0, 14.5, 28.1, 56.3]
    expected = solve(path_problem(path, schedule), 60).births(times)
    assert exact_births(Change.scaling(schedule, path), times) == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize("name", ["by age", "non-separable, past alpha", "initial ages, in pieces"])
def test_stepping_each_model(name):
    expected = solve(problem_of(CHANGES[name]), 60).births([7, 31, 58])
    assert exact_births(CHANGES[name], [7, 31, 58]) == pytest.approx(expected, rel=1e-11)


def test_stepping_does_not_magnify_the_rounding_of_r():
    change = Change.scaling(Schedule.histogram([20, 40], [30]), "abrupt")
    assert exact_births(change, 1200) == pytest.approx(ultimate_births(change).births, rel=1e-9)
    assert exact_births(Change.scaling(SURVEY, "0 until 60"), [10, 70]).tolist() == [0, 0]


def test_stepping_gives_formulas():
    formula = to_sympy(methods.births_formula(Change.scaling(SURVEY, "gradual:lam"), 32))
    at = {"t": 33, "lam": 0.05, "r": SURVEY.growth_rate(), "R0": SURVEY.total()}
    value = float(formula.subs({s: at[s.name] for s in formula.free_symbols}))
    assert value == pytest.approx(solve(path_problem("gradual:0.05", SURVEY), 33).births(33), 1e-9)
    fixed = to_sympy(methods.births_formula(Change.scaling(SURVEY, "1", history=PAST), 32))
    assert fixed.is_polynomial()


@pytest.mark.parametrize("path", ["gradual:0.03", "linear:30", "1/R0 + exp(-t/30)*cos(t/9)/4"])
def test_the_transient_nears_the_births(path):
    times = [200, 230]
    births = solve(path_problem(path, SURVEY), 230).births(times)
    modes = transient(Change.scaling(SURVEY, path), 8)
    assert modes.births(times) == pytest.approx(births, abs=1e-8)
    assert abs(modes.residues[0] - births[0]) > 1e-6


def test_the_converse():
    assert close(converse(SURVEY, "1.27569122699214935019954849134", digits=22), "0.05", 22)
    assert converse(SURVEY, 1.4266416345144414, "linear:A") == pytest.approx(50, rel=1e-11)
    rate = converse(SHRINKING, 0.9)
    assert solve(path_problem(f"gradual:{rate}", SHRINKING), 0).limit == pytest.approx(0.9, 1e-11)

    def blend(rate):
        return Change.between(SURVEY, YOUNGER, f"exp(-{rate}*t)")

    target = ultimate_births(blend(Fraction(1, 10))).births
    assert converse(blend, target) == pytest.approx(0.1, rel=1e-10)


def test_the_converse_starts_where_the_path_is_feasible():
    target = ultimate_births(Change.scaling(SURVEY, "1 - 0.02*t until 10")).births
    assert converse(SURVEY, target, "1 - a*t until 10") == pytest.approx(0.02, rel=1e-10)


def test_the_converse_says_when_no_rate_will_do():
    with pytest.raises(InputError, match=r"no lam .* the nearest is 0\.681686547"):
        converse(SURVEY, 0.6)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ultimate_births(Change.scaling(SURVEY, "1/R0 + 1/(1 + t)")), "lotka solve"),
        (lambda: ultimate_births(Change.scaling(SURVEY, "1 + sin(t)/2")), "never settles"),
        (lambda: ultimate_births(Change.scaling(SURVEY, "exp(-t)")), "to zero"),
        (lambda: ultimate_births(Change.scaling(SMOOTH, "linear:30")), "needs a histogram"),
        (lambda: ultimate_births(Change.scaling(SURVEY, "gradual:k")), "no value for k"),
        (lambda: exact_births(Change.scaling(SURVEY, "abrupt"), 1e6), "200 generations"),
        (lambda: exact_births(Change.scaling(SURVEY, "abrupt"), -1), "0 or later"),
        (lambda: Change.by_age(SURVEY, YOUNGER, ["0"]), "7 age groups"),
    ],
)
def test_what_cannot_be_done_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_roots_and_transform():
    delta = methods.roots(Schedule.points({27: 2}), 30)
    assert delta == pytest.approx((math.log(2) + 2j * np.pi * np.arange(30)) / 27)
    for schedule in (SURVEY, SMOOTH, SPLINE):
        found = methods.roots(schedule, 5)
        assert found[0] == pytest.approx(schedule.growth_rate(), rel=1e-12)
        assert [methods.transform(schedule, root) for root in found] == pytest.approx([1] * 5)
    root = methods.roots(SURVEY, 2, digits=40)
    assert close(root[0].real, "0.0272638921664058285238972060064")
    assert close(methods.transform(SURVEY, root[1], digits=40), 1, 40)
    with pytest.raises(DataError, match="last age"):
        methods.roots(Schedule.malthusian(2, 1), 2)


def test_residues_and_the_stable_equivalent():
    women = Schedule.histogram([0, 10, 20, 35, 80], [11, 7, 14, 20])
    past = methods.past_births(women, LIVES)
    jumps = [-edge for edge in past.edges]
    solution = solve(Problem(SURVEY, history=lambda t: past(-t), jumps=jumps), 600)
    assert methods.residues(SURVEY, past, 8).births(200) == pytest.approx(
        solution.births(200), rel=1e-9
    )
    found = methods.stable_equivalent(SURVEY, LIVES, women)
    growth = math.exp(600 * found.growth)
    assert found.births * growth == pytest.approx(solution.births(600), rel=1e-11)
    assert found.size * growth == pytest.approx(solution.population(600, LIVES), rel=1e-11)


def test_reproductive_value():
    r = SURVEY.growth_rate()
    last = 0.04753 / 5 * -math.expm1(-3 * r) / r
    expected = [1, math.exp(5 * r) / 0.9, last / float(LIVES(47.0)), 0, 0]
    assert methods.reproductive_value(SURVEY, LIVES, [0, 5, 47, 50, 95]) == pytest.approx(expected)


def test_splines():
    from scipy.interpolate import CubicSpline

    ages, alive, between = [0, 1, 5, 30, 60], [1, 0.95, 0.93, 0.9, 0.7], np.linspace(0, 59, 40)
    natural = CubicSpline(ages, alive, bc_type="natural")
    assert methods.spline_through(ages, alive)(between) == pytest.approx(natural(between))
    steep = methods.spline(range(10, 45, 5), [0, 0.0001, 0.9, 0.5, 0.001, 0.00001])
    assert steep(np.linspace(10, 40, 3001)).min() >= -1e-17
    assert steep([22.5, 27.5]) == pytest.approx([0.18, 0.1])


@pytest.mark.parametrize("path", ["gradual:0.2", "linear:12", "0.7 until 5; 1/sqrt(R0 + t/9)"])
def test_the_malthusian_and_delta_closed_forms(path):
    times = [0, 4, 27, 70]
    expected = solve(path_problem(path, Schedule.malthusian(0.04, 0.02)), 70).births(times)
    assert methods.malthusian_births((0.04, 0.02), path, times) == pytest.approx(expected, 1e-11)
    expected = solve(path_problem(path, Schedule.points({27: 3})), 70).births(times)
    assert methods.delta_births(3, 27, path, times) == pytest.approx(expected, rel=1e-11)


def test_the_closed_forms_to_many_digits():
    with mpmath.workdps(50):
        left = mpmath.exp(-2)
        expected = (1 + left) / 2 * mpmath.exp((1 - left) / 10)
    assert close(methods.malthusian_births((0.04, 0.02), "gradual:0.2", 10, digits=30), expected)
    stepped = exact_births(Change.scaling(Schedule.points({27: 3}), "cosine:60"), 70, digits=30)
    assert close(methods.delta_births(3, 27, "cosine:60", 70, digits=30), stepped)


@pytest.mark.parametrize("weight", ["exp(-t/50)", "1/(1 + t^2/99)", "0.8 until 10; 0"])
def test_a_blend_of_malthusian_schedules(weight):
    old, new, times = (0.05, 0.02), (0.06, 0.065), [0, 10, 45]
    initial = Schedule.malthusian(*old)
    problem = path_problem(weight, initial)
    rest = [(Schedule.malthusian(*new), lambda t: 1 - problem.path(t))]
    expected = solve(replace(problem, also=rest), 45).births(times)
    assert methods.blended_births(old, new, weight, times) == pytest.approx(expected, rel=1e-10)


def test_the_corrected_average_of_the_delta_schedule_is_the_recurrences():
    average = compile_formula(find("cerone1979:3.42").formula(corrected=True))
    found = ultimate_births(Change.scaling(Schedule.points({27: 3}), "gradual:0.05"), digits=30)
    assert close(average.precise(30, Q=1, R=3, kappa=27, lam="0.05"), found.births)
