"""`lotka project` and `lotka share` on users' files."""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from numeric.errors import DataError
from numeric.projection import cohorts, project, share

EXAMPLES = Path(__file__).parents[2] / "examples/projections"
AGES = list(range(0, 80, 5))
close = np.testing.assert_allclose


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def edit(name, old, new):
    text = Path(name).read_text()
    assert old in text
    Path(name).write_text(text.replace(old, new, 1))


def table_of(result, row):
    people = result.ages.population[row, 0]
    return {"year": int(result.years[row]), "age": AGES, "females": people[0], "males": people[1]}


def test_json_csv_and_table_agree(run):
    status, out, _ = run("project scenario.toml --format json")
    result = json.loads(out)
    city, country, total = result["regions"]
    assert (status, result["schema"], result["years"][-1], total["name"]) == (0, 1, 2051, "Total")
    close(np.add(city["population"], country["population"]), total["population"])
    close(np.sum([city["females"], city["males"]], axis=(0, 2)), city["population"])
    assert city["birth_rate"][0] is None
    assert city["migration_rate"][1] > 0 == pytest.approx(total["migration_rate"][1], abs=1e-12)
    rows = list(csv.DictReader(run("project scenario.toml --format csv --region city")[1].split()))
    assert [float(row["population"]) for row in rows] == city["population"]
    assert f"{city['population'][-1]:,.0f}" in run("project scenario.toml")[1]


def test_flags_override_the_scenario_and_its_regions():
    result = project("scenario.toml", tfr=0, tfr_decline=0)
    close(result.measures["birth_rate"][1:], 0)


def test_limits_stop_the_trends():
    stopped = project("scenario.toml", e0=70, tfr=1.9)
    close(
        stopped.population,
        project("scenario.toml", e0=70, tfr=1.9, e0_gain=0, tfr_decline=0).population,
    )


def test_a_sex_column_and_finer_ages_give_the_same_projection():
    rates = {"e0": 60, "tfr": 3, "start": 2000}
    wide = project({"age": AGES, "women": [50] * 16, "men": [60] * 16}, **rates)
    ages, counts = [0, 1, *AGES[1:], 80], [10, 40, *[50] * 14, 30, 20]
    long = {
        "age": ages * 2,
        "sex": ["F"] * 18 + ["M"] * 18,
        "population": [*counts, *np.multiply(counts, 1.2)],
    }
    close(project(long, **rates).population, wide.population)


def test_single_years_with_a_life_table_and_model_fertility():
    table = {"age": range(91), "females": [100] * 91, "mx": [0.01] * 91}
    result = project(table, tfr=2, start=2000, until=2003, srb=1)
    assert result.years.tolist() == [2000, 2001, 2002, 2003]
    close(result.ages.population[1, 0, 0, 10:80], 100 * np.exp(-0.01), rtol=1e-4)
    close(result.ages.population[1, 0, 0, 0], 100, rtol=0.02)


OWN = {"age": AGES, "females": [50] * 16, "mx": np.geomspace(0.002, 0.12, 16)}


def test_a_life_table_gains_years_up_to_its_limit():
    """A death rate m at every age gives e0 = 1/m, and a survival rate of exp(−5m)."""
    result = project(OWN | {"mx": 1 / 50}, tfr=2, e0_gain=1, e0_limit=62, start=0, until=25)
    women = result.ages.population[:, 0, 0]
    close(women[1:, 6] / women[:-1, 5], np.exp(-5 / np.array([50, 55, 60, 62, 62])), rtol=2e-4)
    uneven = np.linspace(0.99, 0.4, 17)
    scaled = cohorts.with_expectancy(uneven, 5, np.array([20, 45, 100]))
    close(cohorts.life_expectancy(scaled, 5), [20, 45, 100], rtol=1e-12)
    with pytest.raises(DataError, match="no scaling of the death rates"):
        project({"age": AGES, "women": 9, "qx": [0.01] * 12 + [1] * 4}, tfr=2, e0_gain=1)


def test_a_chosen_column_of_mortality_is_the_one_used():
    chosen = project(OWN | {"qx": 0.5}, tfr=2, columns={"mx": "mx"})
    close(chosen.population, project(OWN, tfr=2).population)


def test_one_life_table_serves_both_sexes_whole():
    result = project(OWN | {"males": OWN["females"], "ax": 1.5}, tfr=2, srb=1)
    close(result.ages.population[:, :, 0], result.ages.population[:, :, 1])


def test_males_may_have_both_lx_and_its_capital():
    lx = np.linspace(1, 0.25, 16)
    table = OWN | {"males": OWN["females"], "male_lx": lx}
    both, plain = (project(table | {name: 4.8 * lx}, tfr=2) for name in ("male_Lx", "male_nLx"))
    close(both.population, plain.population)


@pytest.mark.parametrize(
    ("name", "labels"),
    [("Time", [1958, 1959]), ("Year", ["1959-", "1959+"]), ("year", ["1949-07-01", "1959-07-01"])],
)
def test_the_start_chooses_among_years_as_they_are_downloaded(name, labels):
    table = {name: np.repeat(labels, 16), "age": AGES * 2, "PopFemale": [1] * 16 + [2] * 16}
    assert project(table, e0=60, tfr=2, start=1959).population[0, 0] == 32


def test_a_unit_in_a_columns_name_is_obeyed():
    def crude(**rates):
        return project({"population": [100], **rates}, model="components").population

    close(crude(**{"CBR (%)": 2.1, "CDR (%)": 0.9}), crude(cbr=21, cdr=9))

    def moving(name, rate):
        return project(OWN, tfr=2, migration={"age": AGES, name: rate}).population

    close(moving("net rate (%)", 0.5), moving("net rate", 0.005))


def test_net_migration_is_found_again_from_two_censuses_and_can_be_read_back(run):
    rates = {"e0": 65, "tfr": 2.5, "srb": 1.05}
    base = {"age": AGES, "females": np.linspace(900, 300, 16), "males": np.linspace(950, 250, 16)}
    truth = project(base, start=2000, migration={"age": AGES, "net_rate": [0.02] * 16}, **rates)
    for name, row in (("then.csv", 0), ("now.csv", 2)):
        columns = table_of(truth, row)
        lines = zip(AGES, columns["females"], columns["males"], strict=True)
        body = "".join(f"{columns['year']},{a},{f},{m}\n" for a, f, m in lines)
        Path(name).write_text(f"year,age,females,males\n{body}")
    estimated = project("now.csv", earlier="then.csv", **rates)
    close(estimated.net_migration[..., 1:12], 0.02, atol=0.002)
    close(estimated.population[2], truth.population[4], rtol=0.005)
    line = "project now.csv --earlier then.csv --e0 65 --tfr 2.5 --show migration --format csv"
    Path("net.csv").write_text(run(line)[1])
    close(project("now.csv", migration="net.csv", **rates).population, estimated.population)
    closed = project(base, start=2000, **rates)
    again = project(table_of(closed, 2), earlier=table_of(closed, 0), **rates)
    close(again.net_migration[..., 2:], 0, atol=1e-12)


def test_flows_and_external_migration_together():
    outside = {"region": "City", "age": AGES, "net_migrants": [-100] * 16}
    both = project("scenario.toml", migration=["moves.csv", outside])
    assert both.measures["migration_rate"][1, -1] < 0 < both.measures["migration_rate"][1, 0]


@pytest.mark.parametrize(
    ("first", "last", "years"),
    [
        ("1971-04-01", "1981-03-01", 119 / 12),
        ("1 April 1971", "Mar 1981", 119 / 12),
        ("01.04.1971", "29646", 119 / 12),
        ("pop_1971", "Population 1981", 10),
        ("1971.25", "1981.0", 10.25),
        ("15/04/1971", "04/15/1981", 10),
    ],
)
def test_census_dates(first, last, years):
    result = project({"region": ["A"], first: [100], last: [200]}, model="exponential")
    close(result.measures["growth_rate"], 1000 * np.log(2) / years)


def test_long_and_wide_censuses_agree():
    with open("censuses.csv") as file:
        (_, *dates), *rows = csv.reader(file)
    long = [
        (name, date, n) for name, *counts in rows for date, n in zip(dates, counts, strict=True)
    ]
    table = dict(
        zip(("district", "date", "population"), zip(*long[::-1], strict=True), strict=True)
    )
    close(share(table).population[:, 2::-1], share("censuses.csv").population[:, :3])


def test_a_dated_column_of_something_else_is_not_taken_silently():
    counts = {"Census 1991": [4, 5], "1 March 2001": [6, 7], "Pop. 2011 (final)": [8, 10]}
    result = share({"region": ["a", "b"], **counts, "Households 2016": [2, 3]}, totals=22)
    assert result.years.tolist() == [1991, 2001, 2011, 2021]
    assert "left out Households 2016" in result.notes[0]
    homes = {f"Households {name}": own for name, own in counts.items()}
    assert "took Households" in share({"region": ["a", "b"], **homes}, totals=22).notes[0]
    with pytest.raises(DataError, match="if Zensus 2011 is a census, head it with its date"):
        share({"region": ["a", "b"], 1991: [4, 5], 2001: [6, 7], "Zensus 2011": 8}, totals=22)


def test_a_tab_in_a_name_is_not_the_delimiter():
    expected = share("censuses.csv").population
    edit("censuses.csv", "region", "region\tname")
    close(share("censuses.csv").population, expected)


def test_share_tests_itself_on_the_last_census_and_reports_the_gap(run):
    result = json.loads(run("share censuses.csv --format json")[1])
    coast = result["groups"][0]
    assert coast["error"][-1] == pytest.approx(100 * (coast["population"][-1] / 671_900 - 1))
    assert abs(result["share_gap"][0]) < 1e-14
    Path("part.csv").write_text(
        "state,1951,1961,1971,1981\nAndhra,31115259,35983447,43502708,\nIndia,361088091,439234771,548159652,685184692\n"
    )
    out = run("share part.csv --whole India")[1]
    assert "53,100,518" in out
    assert "miss one by -0.93" in out


def test_share_runs_on_from_its_own_estimates():
    ahead = share("censuses.csv", zero_growth=2061)
    assert "censuses.csv: the total does not grow to 2061, so growth has no shares" in ahead.notes
    close(ahead.population[:, :3].sum(axis=1), ahead.population[:, 3])
    close(
        ahead.population[3:, 3],
        share("censuses.csv", by="total", zero_growth=2061).population[4:, 0],
    )


def test_shares_by_age_from_three_censuses():
    latest = np.array([130, 120, 100, 80, 70])
    table = {"age": [0, 5, 10, 15, 20], "1991": latest * 0.6, "2001": latest * 0.8, "2011": latest}
    first = np.array([130, 120, 130, 120, 250]) / 500
    close(share(table, totals=600).population[-1, :-1], latest + 100 * first / first.sum())


def test_the_next_total_may_stand_in_a_table_by_age():
    counts = {str(year): [n, n, n, n, 4 * n] for year, n in ((1991, 6), (2001, 8), (2011, 10))}
    table = {"age": [0, 5, 10, 15, "Total"], **counts}
    with_column = share(table | {"2021": ["", "", "", "", 50]})
    close(with_column.population, share(table, totals=[50]).population)


def test_share_says_where_it_breaks_down(run):
    Path("f.csv").write_text("region,1991,2001,2011\nA,100,60,15\nB,1000,1200,1400\n")
    status, out, errors = run("share f.csv --total 1600 --format json")
    assert (status, json.loads(out)["groups"][0]["deviation"][-1]) == (0, None)
    assert "for A, the estimate is below 0" in errors
    assert "no standard deviation" in errors


def test_plots_take_any_name(run):
    edit("censuses.csv", "Coast", r"_$\frac{$")
    for line in (
        "share censuses.csv --plot a.svg",
        "project --plot b.png --pyramid c.png --region Kerala",
        "share --by age --pyramid d.pdf",
    ):
        assert run(line)[0] == 0
    assert all(Path(name).stat().st_size > 5000 for name in ("a.svg", "b.png", "c.png", "d.pdf"))


COHORT, SHARE = "project scenario.toml", "share censuses.csv"
COMPONENTS = "project rates.csv --model components"


@pytest.mark.parametrize(
    ("line", "name", "old", "new", "message"),
    [
        (
            COHORT,
            "population.csv",
            "City,5-9,",
            "City,5-9,-",
            "population.csv, row 3, column females: -",
        ),
        (
            COHORT,
            "population.csv",
            "Country,5-9",
            "Country,5-8",
            "row 20: the age group 5-8 is followed",
        ),
        (
            COHORT,
            "population.csv",
            "Country,75+",
            "country,75+",
            "row 33, column region: 'country' is also",
        ),
        (COHORT, "population.csv", "females,males", "population,other", "needs the females apart"),
        (
            COHORT,
            "moves.csv",
            "Country,City,0-4",
            "Country,Cty,0-4",
            "moves.csv, row 2, column to: there is no region 'Cty'; try City",
        ),
        (
            COHORT,
            "moves.csv",
            "Country,City,75+,190\n",
            "",
            "moves.csv, row 16: the age groups differ",
        ),
        (COHORT, "moves.csv", "20-24,4180", "20-24,418000", "have left Country than survive"),
        (COHORT, "moves.csv", "migrants", "rate", "row 2, column rate: a rate of 1140"),
        (COHORT, "scenario.toml", "version = 1", "", "has no version"),
        (COHORT, "scenario.toml", "version = 1", "version = 2", "reads version 1"),
        (COHORT, "scenario.toml", "tfr_limit", "tfr_limt", "no setting 'tfr_limt'; try tfr_limit"),
        (COHORT, "scenario.toml", "tfr = 2.2", "tfr = nan", "regions.City: tfr"),
        (COHORT, "scenario.toml", "tfr = 2.2", "until = 2041", "is for all regions"),
        (
            COHORT,
            "scenario.toml",
            "regions.City",
            "regions.Town",
            "regions.Town: there is no region",
        ),
        (COHORT, "scenario.toml", "start = 2021", "start 2021", "line 6"),
        (COHORT, "scenario.toml", "tfr = 3.1", "", "Country has no fertility"),
        (COHORT, "scenario.toml", '"population.csv"', "3", "a file's name in quotes"),
        (
            SHARE,
            "censuses.csv",
            "207900",
            "-207900",
            "censuses.csv, row 3, column 2001-03-01: -207900 is negative",
        ),
        (
            SHARE,
            "censuses.csv",
            "207900",
            "",
            "row 3, column 2001-03-01: the count of Hills in 2001 is missing",
        ),
        (SHARE, "censuses.csv", "Hills", "Coast", "row 3: Coast comes twice"),
        (
            SHARE,
            "censuses.csv",
            "1991-03-01",
            "code",
            "needs 4 censuses, and found 2001, 2011, 2021; give the next one's total",
        ),
        (SHARE, "censuses.csv", "1991-03-01,2001-03-01", "a,b", "needs 3 censuses"),
        (
            "project censuses.csv --model shares",
            "censuses.csv",
            "1991-03-01",
            "01/03/1991",
            "day first or month first",
        ),
        (SHARE, "censuses.csv", "Hills", "Total", "the regions exceed their total in 1991"),
        (
            COMPONENTS,
            "rates.csv",
            "17.2",
            "1720",
            "row 2, column birth_rate: give the rate per 1000",
        ),
    ],
)
def test_a_faulty_file_is_named(run, line, name, old, new, message):
    edit(name, old, new)
    status, out, errors = run(line)
    assert (status, out) == (2, "")
    assert message in errors


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("project --until 2100", "--tfr-limit"),
        ("project --until 1982", "1985 or later"),
        ("project --model shares --until 2900", "share of Kerala falls below 0"),
        ("project --model compound --tfr 2", "no use for tfr"),
        ("project --model components --pyramid p.png", "no ages"),
        ("project --model logistic", "no model 'logistic'"),
        ("project --region Kerela", "try Kerala"),
        ("project --e0 50,60", "females/males"),
        ("project --show migration", "--earlier"),
        ("project --column colour=red", "no column plays the role 'colour'"),
        ("project scenario.toml --column mx=Tod", "no column is called Tod"),
        ("share censuses.csv --column region=Kreis", "no column is called Kreis"),
        ("project rates.csv --model components --start 2000", "is that of 2021"),
        ("project censuses.csv", "--model"),
        ("project absent.toml", "cannot read absent.toml"),
        ("share --zero-growth 2055", "such as 2051"),
        ("share --zero-growth 0", "got 0"),
        ("share --total nan", "plain number"),
        ("share --total 0", "above 0"),
        ("share censuses.csv --by total", "--zero-growth"),
        ("share censuses.csv --by age", "no column is age"),
    ],
)
def test_a_faulty_request_gets_its_fix(run, line, message):
    status, out, errors = run(line)
    assert (status, out) == (2, "")
    assert message in errors


def test_the_library_refuses_what_the_flags_would():
    with pytest.raises(DataError, match="no setting 'tfr_floor'"):
        project(tfr_floor=2)
    with pytest.raises(DataError, match=r"as in \[74, 70\]"):
        project(e0="74/70")
    with pytest.raises(DataError, match="by must be one of"):
        share(by="sex")
    with pytest.raises(DataError, match="must be a year"):
        share(zero_growth="soon")
    with pytest.raises(DataError, match="each a number above 0"):
        share(totals=["many"])
