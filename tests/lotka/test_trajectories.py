"""`lotka solve`."""

import json
import math
from fractions import Fraction
from pathlib import Path

import mpmath
import numpy as np
import pytest

from verify.transitions import momentum, read_population, trajectory

EXAMPLES = Path(__file__).parents[2] / "examples"
NORTHLAND, COUNTRIES = EXAMPLES / "northland.csv", EXAMPLES / "countries.csv"
NORTH, WEST = {"country": "Northland"}, {"country": "Westland"}
LATE = [Fraction(90_001 + 2 * n, 100) for n in range(125)]  # One cycle of the point masses.


def test_a_file_gives_the_known_births_to_thirty_digits(run, tmp_path):
    rates = ["0.048944", "0.107304", "0.100116", "0.084664", "0.051078", "0.02607", "0.009506"]
    rows = (f"{15 + 5 * n},500000,{rate}" for n, rate in enumerate(rates))
    (tmp_path / "survey.csv").write_text("\n".join(["age,nLx,maternity", *rows]))
    for file in (tmp_path / "survey.csv", ""):
        out = run(f"solve {file} --path linear:50 --at 17,60 --digits 30 --format json")[1]
        result = json.loads(out)
        assert result["t"] == [17, 60]
        assert result["births"] == [
            "1.30099667991698566837754247489",
            "1.44059195538188070695887920368",
        ]
        assert result["limit"] == "1.42664163451444135768470152518"
        assert result["error"] < 1e-30
        assert (result["population"] is None) == bool(file)


@pytest.mark.parametrize("shape", ["flat", "point", "smooth"])
def test_with_no_change_every_age_grows_at_r(shape):
    result = trajectory(NORTHLAND, "1", at=[0, 13.7, 120], shape=shape)
    r = momentum(NORTHLAND, shape=shape).r
    assert result.by_age == pytest.approx(
        np.outer(np.exp(r * result.t), result.by_age[0]), rel=1e-11
    )
    assert (result.limit, result.growth_rate) == (math.inf, pytest.approx(r))
    assert result.stable_births == pytest.approx(1)


@pytest.mark.parametrize("shape", ["flat", "point", "smooth"])
def test_the_observed_start_begins_at_the_ages_and_ends_at_the_momentum(shape):
    result = trajectory(NORTHLAND, "linear:25", at=[0, *LATE], start="observed", shape=shape)
    women = np.array(read_population(NORTHLAND).women.totals, float)
    assert result.by_age[0] == pytest.approx(women / women.sum(), rel=1e-12)
    assert result.births[0] == pytest.approx(1, rel=1e-12)
    expected = momentum(NORTHLAND, "linear:25", shape=shape).observed_momentum
    assert result.population_limit == pytest.approx(expected, rel=1e-12)
    assert result.population[1:].mean() == pytest.approx(expected, rel=1e-6)


def test_a_destination_that_is_not_replacement():
    """Tognetti's abrupt scaling has a closed form."""
    old = momentum(NORTHLAND)
    result = trajectory(NORTHLAND, at=[1200], to_nrr=0.8)
    rate, net = result.growth_rate, read_population(NORTHLAND).net_maternity
    ages = np.arange(15.0005, 50, 0.001)
    final = net(ages) * 0.8 / old.R0 * np.exp(-rate * ages) * 0.001
    assert final.sum() == pytest.approx(1, rel=1e-9)
    expected = (1 - 0.8 / old.R0) / ((old.r - rate) * (ages * final).sum())
    assert (result.limit, result.stable_births) == (0, pytest.approx(expected, rel=1e-8))
    assert result.births[0] == pytest.approx(expected * math.exp(1200 * rate), rel=1e-8)


@pytest.mark.parametrize("path", ["geometric:20", "gradual:0.2"])
def test_a_second_schedule_of_the_same_shape_is_a_rescaling(path):
    blended = trajectory(NORTHLAND, path, at=[7, 90], to=NORTHLAND, to_nrr=1, digits=18)
    scaled = trajectory(NORTHLAND, path, at=[7, 90], digits=18)
    for ours, theirs in zip(
        (*blended.population, blended.limit), (*scaled.population, scaled.limit), strict=True
    ):
        assert mpmath.nstr(ours, 18) == mpmath.nstr(theirs, 18)


def projected(old, new, weight, years, step):
    """Births and size by moving cohorts on in small steps, with rates blended at each."""
    ages = np.arange(step / 2, 120, step)
    alive = [p.survival(ages) for p in (old, new)]
    younger = [np.append(1, l[:-1]) for l in alive]
    own = [l / np.maximum(before, 1e-300) for l, before in zip(alive, younger, strict=True)]
    passing = [np.where(younger[n] > 0, own[n], own[1 - n]) for n in (0, 1)]
    rates = [
        np.divide(p.net_maternity(ages), l, where=l > 0, out=0 * l)
        for p, l in zip((old, new), alive, strict=True)
    ]
    women = np.exp(-old.net_maternity.growth_rate() * ages) * alive[0]
    first = women.sum()

    def blend(pair, t):
        return weight(t) * pair[0] + (1 - weight(t)) * pair[1]

    for t in np.arange(step / 2, years, step):
        before, women = women, np.append(0, women[:-1]) * blend(passing, t)
        women[0] = (blend(rates, t) * (before + women) / 2).sum() * step * blend(passing, t)[0]
    return (blend(rates, years) * women).sum() * step, women.sum() / first


@pytest.mark.parametrize(
    ("path", "weight"),
    [
        ("abrupt", lambda t: 0),
        ("linear:30", lambda t: max(1 - t / 30, 0)),
        ("gradual:0.1", lambda t: math.exp(-0.1 * t)),
    ],
)
def test_a_second_life_table_agrees_with_a_cohort_projection(path, weight):
    old, new = (read_population(COUNTRIES, where=where) for where in (NORTH, WEST))
    result = trajectory(COUNTRIES, path, at=[70], where=NORTH, to_where=WEST)
    expected = projected(old, new, weight, 70, 0.05)
    assert (result.births[0], result.population[0]) == pytest.approx(expected, rel=2e-5)
    assert result.growth_rate == pytest.approx(momentum(new).r)


@pytest.mark.parametrize("shape", ["flat", "point", "smooth"])
def test_a_life_table_alone_keeps_the_fertility(shape):
    mortality = {"age": [0, 1, 5, 40, "70+"], "mx": [0.004, 0.0002, 0.0003, 0.005, 0.07]}
    result = trajectory(NORTHLAND, "linear:10", at=[0, *LATE], to=mortality, to_nrr=1, shape=shape)
    assert result.births[0] == pytest.approx(1)
    assert result.population[1:].mean() == pytest.approx(result.population_limit, rel=1e-6)


def test_a_second_schedule_with_the_same_nrr():
    early, late = ({"age": [20, 30], "nLx": [10, 10], "maternity": m} for m in ([0.2, 0], [0, 0.2]))
    r = momentum(early).r
    expected = math.exp(5 * r) * (
        2 / 3 + math.exp(-10 * r) / 3
    )  # A third are born ten years later.
    assert trajectory(early, "linear:15", at=5, to=late).births[0] == pytest.approx(
        expected, rel=1e-12
    )


def test_json_has_no_infinity_and_csv_has_ages(run):
    result = json.loads(run("solve --to-nrr 1.2 --at 0:20:10,25 --format json")[1])
    assert (result["t"], result["limit"]) == ([0, 10, 20, 25], None)
    assert result["growth_rate"] > 0
    header, row = run("solve --at 5 --ages --format csv")[1].splitlines()
    assert header.startswith("t,births,population,age 0,age 1,age 5,")
    _, _, size, *groups = map(float, row.split(","))
    assert sum(groups) == pytest.approx(size)


def test_a_path_that_never_settles_still_has_births(run):
    status, out, err = run("solve --path '1 + 0.1*sin(t)' --at 5 --format json")
    result = json.loads(out)
    assert (status, result["limit"]) == (0, None)
    assert result["births"][0] == pytest.approx(
        math.exp(5 * momentum().r) * (1 + 0.1 * math.sin(5))
    )
    assert "no limit" in err


def test_a_plot(run, tmp_path):
    assert (
        run(f"solve {NORTHLAND} --start observed --to-nrr 0.9 --plot {tmp_path}/course.svg")[0] == 0
    )
    assert "abrupt to NRR 0.9" in (tmp_path / "course.svg").read_text()
    assert "after 150 years" in (tmp_path / "course.svg").read_text()


def test_a_plot_of_a_population_that_has_died_out(run, tmp_path):
    assert run(f"solve --path 0 --plot {tmp_path}/course.svg")[0] == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--at 5,soon", "lotka: cannot read 'soon' in --at"),
        ("--at 0:10:0", "cannot read"),
        ("--at=-1", "times must lie from 0"),
        ("--start observed", "no observed ages"),
        ("--to-nrr 0", "final NRR"),
        ("--to-year 1990", "need a table"),
        (f"{NORTHLAND} --to {COUNTRIES}", "in the destination"),
        (f"{NORTHLAND} --to {NORTHLAND} --path 0.5", "end at 1/R0"),
        ("--plot course.doc", "end the name in"),
    ],
)
def test_bad_input(run, arguments, message):
    status, out, err = run(f"solve {arguments}")
    assert (status, out) == (2, "")
    assert message in err
