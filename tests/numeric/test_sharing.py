"""Results may be shared with other threads and other processes."""

import multiprocessing
import pickle
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import mpmath
import numpy as np
import pytest

from derive.catalogue import find, select
from derive.claims import Formula
from numeric.arithmetic import current_bits, mpmath_digits, working_precision
from numeric.formulas import compile_formula
from numeric.paths import path_problem
from numeric.renewal import Schedule, abrupt, gradual, linear, solve, transition
from numeric.splines import spline

INDIA = {"b": 0.0238, "e0": 65.3, "mu": 28, "r": 0.016, "R0": 1.546, "A": 10, "k": 0.016}
SCHEDULES = {
    "histogram": lambda: Schedule.histogram([15, 25, 45], [1, 1]),
    "polygon": lambda: Schedule.polygon([15, 25, 45], [0, 0.1, 0]),
    "spline": lambda: spline([15, 25, 35, 45], [0.5, 1, 0.4]),
    "points": lambda: Schedule.points({20: 1, 30: 1}),
    "malthusian": lambda: Schedule.malthusian(0.04, 0.02),
    "function": lambda: Schedule.from_function(np.sqrt, [1, 2]),
    "batch": lambda: Schedule.histograms([15, 25, 45], [[1, 1], [1, 3]]),
}


def copied(value):
    return pickle.loads(pickle.dumps(value))


def halved(t, R0):
    return 0.5 + 0 * t


def test_threads_at_different_precisions_get_the_digits_that_each_gets_alone():
    m2 = compile_formula(find("yadava2014:M2").formula(corrected=True))

    def figures(digits):
        schedule = SCHEDULES["histogram"]()
        births = solve(abrupt(schedule), 20, digits=digits // 4).births(20)
        return schedule.growth_rate(digits=digits), births, m2.precise(digits, **INDIA)

    alone, before = {digits: figures(digits) for digits in (16, 100)}, current_bits()
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(2) as pool:
            together = list(pool.map(figures, [16, 100] * 4))
    finally:
        sys.setswitchinterval(interval)
    assert together == [alone[16], alone[100]] * 4
    assert current_bits() == before


def test_each_precision_is_put_back_after_an_error():
    before = current_bits(), mpmath.mp.prec
    with pytest.raises(ZeroDivisionError), working_precision(300), mpmath_digits(40):
        _ = current_bits() / (mpmath.mp.dps - 40)
    assert (current_bits(), mpmath.mp.prec) == before


def _exit_with_bits():
    bits = current_bits()
    with working_precision(100):
        sys.exit(bits)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
def test_a_fork_does_not_wait_for_a_thread_that_it_left_behind():
    inside, leave, before = threading.Event(), threading.Event(), current_bits()

    def hold():
        with working_precision(200):
            inside.set()
            leave.wait()

    threading.Thread(target=hold).start()
    child = multiprocessing.get_context("fork").Process(target=_exit_with_bits)
    try:
        inside.wait()
        child.start()
        child.join(30)
        assert child.exitcode == before
    finally:
        leave.set()
        child.kill()


@pytest.mark.parametrize("name", SCHEDULES)
def test_a_schedule_pickles_after_use(name):
    schedule, digits = SCHEDULES[name](), None if name == "batch" else 25
    rate = schedule.growth_rate(digits=digits)
    assert np.all(copied(schedule).growth_rate(digits=digits) == rate)
    assert np.all(copied(schedule)([1.5, 20]) == schedule([1.5, 20]))


@pytest.mark.parametrize("digits", [None, 20])
@pytest.mark.parametrize(
    "pose",
    [
        abrupt,
        partial(linear, years=10),
        partial(gradual, rate=0.5),
        partial(transition, path=halved, until=5),
        partial(path_problem, "1 until 5; exp(-r*t) until 10"),
    ],
)
def test_a_problem_and_its_solution_pickle(pose, digits):
    problem = pose(SCHEDULES["histogram"]())
    solution = solve(problem, 30, digits=digits)
    for other in copied(solution), solve(copied(problem), 30, digits=digits):
        assert np.all(other.births([0, 7, 30]) == solution.births([0, 7, 30]))
        assert abs(other.limit - solution.limit) < 1e-22


def test_every_compiled_formula_pickles():
    entries = [entry for entry in select() if isinstance(entry.claim, Formula)]
    formulas = [compile_formula(entry.formula(corrected=True)) for entry in entries]
    assert [f.parameters for f in copied(formulas)] == [f.parameters for f in formulas]


@pytest.mark.parametrize(
    ("name", "point"),
    [
        ("yadava2014:M2", INDIA),
        ("cerone1979:A.45", dict(x=0.01, lam=0.1, mu1=0.01, mu2=0.01, gamma1=0.05, gamma2=0.02)),  # noqa: C408
    ],
)
def test_a_compiled_formula_keeps_its_values(name, point):
    function = compile_formula(find(name).formula(corrected=True))
    value = function(**point)
    assert copied(function)(**point) == value


def test_a_process_pool_takes_a_problem_and_gives_a_solution():
    problem = gradual(SCHEDULES["batch"](), 0.05)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        solution = pool.submit(solve, problem, 50).result()
    assert solution.births(50) == pytest.approx(solve(problem, 50).births(50), rel=1e-14)
