import math

import numpy as np
import pytest

from numeric.chebyshev import Piecewise
from numeric.odes import Flow, Iteration
from numeric.quadrature import crossings, in_pieces, integrate


@pytest.fixture(autouse=True)
def quiet():
    """The evaluator calls these routines with numpy's warnings off, and reads NaN as no value."""
    with np.errstate(all="ignore"):
        yield


def test_integrals_over_endless_ranges_come_many_at_once():
    starts = np.array([0.0, 1.0, 30.0])
    values, _ = integrate(lambda x: np.exp(-x), starts, None)
    assert values == pytest.approx(np.exp(-starts), rel=1e-12, abs=0)


def test_a_logarithmic_singularity_at_an_end_does_no_harm():
    (value,), _ = integrate(np.log, np.array([0.0]), np.array([1.0]))
    assert value == pytest.approx(-1, rel=1e-12)


def test_an_integral_that_diverges_has_no_value():
    (value,), _ = integrate(lambda x: 1 / (1 + x), np.array([0.0]), None)
    assert math.isnan(value)


def test_an_integral_is_split_at_each_of_its_corners():
    corners = crossings([np.sin], 0.5, 20)
    assert corners == pytest.approx(np.pi * np.arange(1, 7), abs=1e-12)
    value, _ = in_pieces(lambda x: abs(np.sin(x)), 0.5, 20, corners)
    assert value == pytest.approx(12 + math.cos(0.5) - math.cos(20), rel=1e-12)


def test_a_fitted_function_keeps_its_digits_until_it_is_negligible():
    def gompertz(x):
        return np.exp(-0.01 * np.expm1(0.1 * x))

    ages = np.linspace(0, 100, 57)
    assert Piecewise(gompertz)(ages) == pytest.approx(gompertz(ages), rel=1e-10, abs=1e-30)


def test_a_flow_follows_the_logistic_both_ways_in_time():
    times = np.array([-3.0, 0.0, 0.5, 12.0])
    (sizes,) = Flow(lambda t, y: y * (1 - y), np.array([0.1]))(times)
    assert sizes == pytest.approx(1 / (1 + 9 * np.exp(-times)), rel=1e-9)


def test_a_flow_has_no_value_after_it_blows_up():
    ((before, after),) = Flow(lambda t, y: y**2, np.array([1.0]))(np.array([0.5, 1.5]))
    assert before == pytest.approx(2, rel=1e-9)
    assert math.isnan(after)


def test_a_recurrence_has_values_at_whole_times_only():
    (sizes,) = Iteration(lambda t, y: 2 * y + t, np.array([1.0]))(np.array([0, 3, 1.5, -1]))
    assert sizes == pytest.approx([1, 12, math.nan, math.nan], nan_ok=True)
