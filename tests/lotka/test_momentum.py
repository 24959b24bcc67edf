"""`lotka momentum`."""

import csv
import io
import json
import math
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from numeric.renewal import Problem, solve
from verify.transitions import momentum, momentum_by, read_population

EXAMPLES = Path(__file__).parents[2] / "examples"
NORTHLAND, COUNTRIES = EXAMPLES / "northland.csv", EXAMPLES / "countries.csv"


def by_name(result):
    return {model.name: model for model in result.models}


def at_nrr(nrr):
    return {
        "age": [0, 20, 30, 40, "60+"],
        "nLx": [20, 10, 10, 20, 10],
        "maternity": [0, nrr / 20, nrr / 20, 0, 0],
    }


@pytest.mark.parametrize(
    ("path", "until", "limit"),
    [
        ("abrupt", None, 0.681686547004035165),
        ("gradual:0.05", None, 1.27569122699214935),
        ("linear:50", None, 1.42664163451444136),
        ("1 - (1 - 1/R0)*(t/10)^2", 10, 0.819233034124529403),
    ],
)
def test_the_survey_has_its_known_limits(path, until, limit):
    result = momentum(path=path, until=until)
    assert result.births_ratio == pytest.approx(limit, rel=1e-12)
    assert (result.R0, result.r, result.mean_age) == pytest.approx(
        (2.13841, 0.0272638921664058285, 28.6440977174629748), rel=1e-13
    )


def test_stable_figures_of_a_rectangle():
    result = momentum(at_nrr(2))
    r = result.r
    assert (math.exp(-20 * r) - math.exp(-40 * r)) / (10 * r) == pytest.approx(1)
    assert (result.mean_age, result.variance, result.e0) == pytest.approx((30, 400 / 12, 70))
    assert result.generation_length == pytest.approx(math.log(2) / r)
    size = (1 - math.exp(-60 * r) / 2 - math.exp(-80 * r) / 2) / r  # Half live from 60 to 80.
    assert result.birth_rate == pytest.approx(1 / size)


@pytest.mark.parametrize("shape", ["flat", "point", "smooth"])
@pytest.mark.parametrize(
    ("path", "name"),
    [
        ("abrupt", "Keyfitz"),
        ("linear:0", "Keyfitz"),
        ("linear:12", "Kulkarni"),
        ("(12 - t)/12 + t/(12*R0) until 12", "Kulkarni"),
        ("geometric:9", "Kulkarni"),
        ("delayed:7", "M3"),
        ("cosine:14", "Cerone, any path"),
        ("1 until 3; 0.9 - r*t until 8", "Cerone, any path"),
        ("gradual:0.03", "Cerone, recurrence"),
        ("1/R0 + (1 - 1/R0)*exp(-10*r*t)", "Cerone, recurrence"),
        ("0.8 until 7", "M3"),
        ("exp(-0.01*t)*(1 - t/10 + t/(10*R0)) until 10", "M2"),
    ],
)
def test_a_path_is_recognised_and_its_exact_formula_agrees(path, name, shape):
    model = by_name(momentum(NORTHLAND, path, shape=shape))[name]
    assert abs(model.error) < 1e-11
    assert not model.unmet


def test_the_abrupt_models_have_their_authors_meanings():
    result = momentum(NORTHLAND)
    models, root = by_name(result), math.sqrt(result.R0)
    assert models["Frauenthal"].births_ratio == pytest.approx(1 / root)
    assert models["Frauenthal, root"].momentum == pytest.approx(root)
    assert models["Frauenthal, cohorts"].error == pytest.approx(result.R0 - 1)
    net = read_population(NORTHLAND).net_maternity
    change = Problem(
        net,
        factor=lambda x, t: np.exp(-result.r * x),
        history=lambda t: np.exp(result.r * t),
        settled=0,
    )
    assert models["Mitra"].births_ratio == pytest.approx(solve(change, 0).limit, rel=1e-11)


def test_cerones_approximations_lie_either_side_of_the_answer():
    result = momentum(NORTHLAND, "gradual:0.1")
    models = by_name(result)
    assert (
        -0.05 < models["Cerone, first term"].error < 0 < models["Cerone, upper bound"].error < 0.05
    )
    expected = math.exp(result.r / 0.1) / result.R0
    assert models["Cerone, Malthusian"].births_ratio == pytest.approx(expected)
    assert by_name(momentum(NORTHLAND, "gradual:0.01"))["Cerone, upper bound"].unmet == "r < lam"


def test_a_formula_as_printed_shows_its_fault():
    path = "exp(-0.01*t)*(1 - t/10 + t/(10*R0)) until 10"
    printed = by_name(momentum(NORTHLAND, path, corrected=False))["M2"]
    assert printed.error == pytest.approx(-0.01 / momentum(NORTHLAND).r)  # r* in place of r
    assert not printed.corrected
    assert by_name(momentum(NORTHLAND, path))["M2"].corrected


def test_a_formula_outside_its_conditions_says_so():
    model = by_name(momentum(path="linear:50"))["Kulkarni"]
    assert model.unmet == "A <= alpha"
    assert abs(model.error) > 1e-3


def test_a_path_of_no_paper_has_only_the_baseline():
    models = momentum(path="1/R0 + (1 - 1/R0)*exp(-t^2/99)").models
    assert [m.remark for m in models] == ["ignores the transition"]


@pytest.mark.parametrize(
    "path", ["abrupt", "linear:10", "geometric:10", "gradual:0.1", "delayed:5"]
)
@pytest.mark.parametrize("nrr", [1, 1 + 1e-13, 1 - 1e-9, 1 + 1e-7])
def test_replacement_gives_the_limits_and_never_nan(path, nrr):
    result = momentum(at_nrr(nrr), path)
    assert result.r == pytest.approx(math.log(nrr) / 30, abs=1e-15)
    assert (result.generation_length, result.momentum) == pytest.approx((30, 1), rel=1e-6)
    for model in result.models:
        assert model.momentum == pytest.approx(1, abs=1e-6), model.name


def test_below_replacement_the_population_shrinks():
    result = momentum(at_nrr(0.7), "linear:10")
    assert result.r < 0
    assert result.momentum < 1
    assert abs(by_name(result)["Kulkarni"].error) < 1e-11
    for path in ("abrupt", "linear:10", "geometric:10", "gradual:0.1"):
        assert None not in [model.error for model in momentum(at_nrr(0.7), path).models]


def test_observed_momentum_is_the_sum_of_reproductive_values():
    """Preston and Guillot's formula, which uses no solver."""
    population, result = read_population(NORTHLAND), momentum(NORTHLAND)
    women = np.array(population.women.totals, float)[:11]
    years = np.array(population.years.totals, float)[:11]
    net = np.array(population.daughters.regrouped(population.years.edges[:12]).totals, float)
    widths = np.diff(np.array(population.years.edges[:12], float))
    to_come = (net[::-1].cumsum()[::-1] - net / 2) / net.sum()
    births = (women / years * widths * to_come).sum() / result.mean_age
    expected = births * result.e0 / float(population.women.total)
    assert result.observed_momentum == pytest.approx(expected, rel=1e-12)
    assert result.momentum * result.nonstable_momentum == pytest.approx(expected)


@pytest.mark.parametrize("path", ["linear", "gradual", "cosine:5"])
@pytest.mark.parametrize(("country", "size"), [("Northland", 1.8), ("Westland", 0.6)])
def test_the_converse_reaches_its_target(path, country, size):
    where = {"country": country}
    for target in momentum(COUNTRIES, path, target=size, where=where).targets:
        again = momentum(COUNTRIES, f"{target.path}:{target.value}", where=where)
        reached = again.momentum if target.start == "stable" else again.observed_momentum
        assert reached == pytest.approx(size, rel=1e-9)


def test_the_converse_finds_a_letter_of_an_expression():
    size = momentum(path="1 - (1 - 1/R0)*(t/23)^2", until=23).momentum
    (target,) = momentum(path="1 - (1 - 1/R0)*(t/A)^2", until="A", target=size).targets
    assert (target.parameter, target.value) == ("A", pytest.approx(23))


def test_a_target_out_of_reach_gets_the_range(run):
    (target,) = momentum(path="linear", target=1.2).targets
    assert target.value is None
    assert target.reachable[0] == pytest.approx(momentum().momentum)
    assert "out of reach; years from 0 to 500 can give 1.4805 to" in run("momentum --target 1.2")[1]


def test_a_batch_shows_a_target_that_no_population_reaches(run):
    header, row = run(
        f"momentum {COUNTRIES} --by country --path linear --target 0.1 --where country=Northland"
    )[1].splitlines()[:2]
    assert header.endswith("linear years (observed)")
    assert row.split()[-2:] == ["-", "-"]


def test_one_bad_population_does_not_stop_the_rest(run, tmp_path):
    path = tmp_path / "countries.csv"
    path.write_text(COUNTRIES.read_text().replace("Southland,5-9,", "Southland,5-9,x"))
    status, out, err = run(f"momentum {path} --by country --path linear:10 --format json")
    result = json.loads(out)
    assert status == 0
    assert [p["name"] for p in result["populations"]] == ["Northland", "Westland"]
    alone = momentum(NORTHLAND, "linear:10").momentum
    assert result["populations"][0]["momentum"] == pytest.approx(alone, rel=1e-14)
    assert result["failures"][0]["name"] == "Southland"
    assert "left out Southland" in err
    assert "row 24, column mx" in err
    best, *_, worst = result["summary"]
    assert (best["name"], best["populations"]) == ("Kulkarni", 2)
    errors = [
        m["error"] for p in result["populations"] for m in p["models"] if m["name"] == worst["name"]
    ]
    assert worst["worst_error"] == max(errors, key=abs)


def test_a_note_names_the_populations_that_it_is_about():
    batch = momentum_by(pd.read_csv(COUNTRIES, comment="#")[:-1], "country")
    assert [note.endswith("(for Westland)") for note in batch.notes] == [False, True]
    assert [result.e0 is None for result in batch.populations] == [False, False, True]


def test_a_data_frame_gives_the_same_batch():
    frame = pd.read_csv(COUNTRIES, comment="#")
    assert momentum_by(frame, "country").rows() == momentum_by(COUNTRIES, "country").rows()


def test_names_stay_text_in_csv(run, tmp_path):
    path = tmp_path / "countries.csv"
    path.write_text(COUNTRIES.read_text().replace("Westland", "=1+1"))
    rows = list(csv.DictReader(io.StringIO(run(f"momentum {path} --by country --format csv")[1])))
    assert [row["name"] for row in rows] == ["Northland", "Southland", "'=1+1"]
    assert float(rows[2]["r"]) < 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (
            f"{COUNTRIES}",
            "--where country=Northland, or take each with lotka momentum --by country",
        ),
        (f"{COUNTRIES} --by region", "no column is called region"),
        (f"{COUNTRIES} --where country=land", "choose from Northland, Southland, Westland"),
        (f"{NORTHLAND} --year 2000", "no column is called year"),
        (f"{NORTHLAND} --column births", "needs two sides"),
        (f"{NORTHLAND} --column kids=asfr", "no column plays the role 'kids'"),
        ("nowhere.csv", "cannot read nowhere.csv"),
        ("--by country", "a batch needs a file"),
        ("--year 2000", "need a file"),
        ("--path 0.9", "grows for ever"),
        ("--target nan", "a multiple of the present size"),
        ("--path '0.9 until 5' --target 2", "one thing left open"),
    ],
)
def test_bad_input(run, arguments, message):
    status, out, err = run(f"momentum {arguments}")
    assert (status, out) == (2, "")
    assert message in err


def test_the_output_never_replaces_an_input(run, tmp_path):
    path = tmp_path / "rates.csv"
    path.write_bytes(NORTHLAND.read_bytes())
    assert "one of the files that were read" in run(f"momentum {path} -o {path}")[2]
    assert path.read_bytes() == NORTHLAND.read_bytes()
    assert run(f"momentum {path} --format json -o {tmp_path}/out.json")[:2] == (0, "")
    assert json.loads((tmp_path / "out.json").read_text())["populations"][0]["name"] == "rates"


@pytest.mark.parametrize("path", ["abrupt", "gradual:0.05"])
def test_a_batch_loads_no_heavy_library(path):
    arguments = ["momentum", str(COUNTRIES), "--by", "country", "--path", path]
    code = (
        "import sys; from lotka.cli import main\n"
        f"assert main({arguments!r}) == 0\n"
        "assert not {'sympy', 'scipy', 'matplotlib', 'pandas', 'openpyxl'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0


def test_the_countries_of_the_world(data):
    frame = pd.read_csv(data / "wpp2019_2015_2020_published.csv", index_col="country_code")
    batch = momentum_by(data / "wpp2019_2015_2020.csv", "country_code")
    results = {int(result.name): result for result in batch.populations if result.name != "900"}
    assert (len(results), batch.failures) == (201, {})
    assert max(abs(result.R0 - frame.nrr[code]) for code, result in results.items()) < 0.002
    far = {frame.country[c] for c, r in results.items() if abs(r.e0 - frame.e0_female[c]) > 0.1}
    assert far <= {"Réunion", "Cabo Verde"}
    known = {356: (1.279, 1.002), 156: (0.936, 0.772), 392: (0.755, 0.653), 566: (1.456, 1.433)}
    for code, (observed, stable) in known.items():
        assert results[code].observed_momentum == pytest.approx(observed, abs=0.001)
        assert results[code].momentum == pytest.approx(stable, abs=0.002)
    assert sum(abs(r.momentum / r.observed_momentum - 1) > 0.1 for r in results.values()) == 119


@pytest.mark.parametrize(
    ("year", "nrr", "r"), [(1967, 1.2083, 0.007235), (1991, 0.9852, -0.000562)]
)
@pytest.mark.parametrize(("table", "slack"), [("1x1", 1), ("5x1", 3)])
def test_the_united_states_as_downloaded(run, data, table, slack, year, nrr, r):
    files = f"{data}/as_downloaded/USA.fltper_{table}.txt {data}/as_downloaded/USAasfrRR.txt"
    (result,) = json.loads(run(f"momentum {files} --year {year} --format json")[1])["populations"]
    assert result["R0"] == pytest.approx(nrr, abs=5e-5 * slack)
    assert result["r"] == pytest.approx(r, abs=1e-6 * slack)


def test_the_textbook_growth_rate(data):
    result = momentum(data / "textbook/phg_box7_2_usa1991.csv", shape="point")
    assert result.r == pytest.approx(-0.00016648, abs=5e-9)


def test_keyfitz_and_flieger(data):
    results = momentum_by(data / "goodman_keyfitz_flieger.csv", "country").populations
    assert [p.r for p in results] == pytest.approx([0.00738, 0.03757, 0.02273], abs=2e-4)
    assert [p.e0 for p in results] == pytest.approx([74.25, 67.70, 38.54], abs=0.1)
