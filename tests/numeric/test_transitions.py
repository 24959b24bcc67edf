"""Users' paths on users' populations: batches, and paths that are easy to get wrong."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from derive.errors import InputError
from numeric.errors import ToleranceError
from numeric.renewal import Schedule
from numeric.transitions import limits
from numeric.transitions.gradual import gradual_limits
from verify.methods import Change, ultimate_births
from verify.transitions import momentum, momentum_by, trajectory

COUNTRIES = Path(__file__).parents[2] / "examples" / "countries.csv"
BOOM = "1/R0 + 0.3*exp(-(t - 150)^2/50)"
DIP = "1/R0 - 0.6*exp(-(t - 30)^2/50)"


@pytest.mark.parametrize(
    ("path", "solves"),
    [("gradual:0.05", 2), ("1 - r*t/kappa until 12.5", 2), (BOOM, 2), ("linear:kappa", 6)],
)
def test_a_batch_gives_what_each_population_gives_alone(path, solves, monkeypatch):
    solve, problems = limits.solve, []
    monkeypatch.setattr(limits, "solve", lambda p, t: problems.append(p) or solve(p, t))
    results = momentum_by(COUNTRIES, "country", path).populations
    assert len(problems) == solves
    for result in results:
        alone = momentum(COUNTRIES, path, where={"country": result.name})
        for key in ("births_ratio", "momentum", "observed_births_ratio", "observed_momentum"):
            assert getattr(result, key) == pytest.approx(getattr(alone, key), rel=1e-13)


@pytest.mark.parametrize(
    ("path", "message"), [("1 - 3*r*t until 40", "negative"), ("(1 + abs(r) + r)/R0", "for ever")]
)
def test_a_path_that_fails_for_some_of_a_batch_is_done_for_the_rest(path, message):
    frame = pd.read_csv(COUNTRIES, comment="#")
    batch = momentum_by(frame, "country", path)
    assert "Westland" in [result.name for result in batch.populations]
    assert message in batch.failures["Northland"]


@pytest.mark.parametrize("rate", [0.0005, 0.02, 3])
def test_the_printed_recurrence_agrees_with_the_derived_one(rate):
    schedules = [Schedule.histogram([15, 25, 45], [total, 0.4]) for total in (0.1, 0.60001, 2)]
    schedules.append(Schedule.points({25: 1.6487212707001282}))  # r is 0.02 to the last digit
    expected = [ultimate_births(Change.scaling(s, f"gradual:{rate}")).births for s in schedules]
    assert gradual_limits(schedules, np.full(4, rate)) == pytest.approx(expected, rel=1e-13, abs=0)


@pytest.mark.parametrize("path", [BOOM, "1/R0 + (1 - 1/R0)/(1 + exp(t - 400))"])
def test_a_change_after_a_still_spell_counts(path):
    expected = momentum(path=path, until=500).births_ratio
    result = momentum(path=path)
    assert result.births_ratio == pytest.approx(expected, rel=1e-12)
    assert trajectory(path=path, at=10).limit == pytest.approx(expected, rel=1e-12)
    assert [model.name for model in result.models] == ["Keyfitz"]


def test_no_limit_is_given_by_way_of_negative_fertility():
    with pytest.raises(InputError, match="negative near t = 26"):
        momentum(path=DIP)
    course = trajectory(path=DIP, at=10)
    assert course.limit is None
    assert "negative near t = 26" in course.notes[-1]


def test_a_letter_may_be_called_rate():
    size = momentum(path="gradual:0.1").momentum
    (target,) = momentum(path="1/R0 + (1 - 1/R0)*exp(-rate*t)", target=size).targets
    assert target.value == pytest.approx(0.1)


@pytest.mark.parametrize("function", [momentum, trajectory])
def test_a_corner_gets_advice_that_works(function):
    shape = "1/R0 + abs(t - kappa)/100"
    with pytest.raises(ToleranceError, match=r"28\.644.*each corner with `until`"):
        function(path=f"{shape} until 40")
    assert function(path=f"{shape} until kappa; {shape} until 40").name
