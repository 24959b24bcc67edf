"""The exact problems, as `lotka vectors` publishes them, against the independent solver."""

import csv
import io
import json
from fractions import Fraction

import mpmath
import numpy as np
import pytest

from derive.catalogue import find
from numeric.arithmetic import Arithmetic
from numeric.renewal import Problem, Schedule, constant, solve
from verify.testing import exact_problems
from verify.testing.protocol import record

PROBLEMS = {problem.name: problem for problem in exact_problems()}
each = pytest.mark.parametrize("name", PROBLEMS)


def function(pieces):
    def at(u):
        total, where = 0 * u, Arithmetic.of(u).centres(u)
        for p in pieces:
            inside = (p["start"] <= where) & (where < (p["end"] or 10**9))
            here = u[inside]
            shape = np.exp(constant(p["rate"], u) * here) * np.prod([here] * p["power"], axis=0)
            total[inside] += constant(p["value"], u) * shape
        return total

    return at


def posed(published):
    """The equation from the published numbers alone."""
    pieces = published["maternity"]
    if published["masses"]:
        schedule = Schedule.points({m["age"]: m["value"] for m in published["masses"]})
    else:
        edges = {p["start"] for p in pieces} | {p["end"] for p in pieces if p["end"]}
        schedule = Schedule.from_function(
            function(pieces), sorted(edges), endless=pieces[-1]["end"] is None
        )
    path, forcing = (function(published[part]) for part in ("path", "forcing"))
    return Problem(schedule, path=path, forcing=forcing, jumps=published["breakpoints"])


@each
def test_the_solver_finds_each_answer_from_the_published_inputs(name):
    published = record(PROBLEMS[name])
    solution = solve(posed(published), published["horizon"])
    answers = published["births"] or [{"t": published["horizon"], "value": published["limit"]}]
    births = solution.births([row["t"] for row in answers])
    assert births == pytest.approx([float(row["value"]) for row in answers], rel=1e-12)
    if published["limit"]:
        assert solution.limit == pytest.approx(float(published["limit"]), rel=1e-11)


@each
def test_all_30_digits_are_right(name):
    published = record(PROBLEMS[name])
    solution = solve(posed(published), 60, digits=31)
    if published["births"]:
        found, (text,) = (
            solution.births(60),
            (r["value"] for r in published["births"] if r["t"] == 60),
        )
    else:
        found, text = solution.limit, published["limit"]
    assert mpmath.nstr(found, 30, strip_zeros=False) == text


@each
def test_each_rests_on_a_claim(name):
    assert find(PROBLEMS[name].claim).id == PROBLEMS[name].claim


def test_json_and_csv_hold_the_same(run, tmp_path):
    status, text, _ = run("vectors")
    stored = json.loads(text)
    assert (status, stored["schema"], stored["version"]) == (0, 1, 1)
    assert run(f"vectors -o {tmp_path}/all.csv") == (0, "", "")
    rows = list(csv.DictReader(io.StringIO((tmp_path / "all.csv").read_text())))
    assert {row["version"] for row in rows} == {"1"}
    for problem in stored["problems"]:
        for item in ("maternity", "path", "forcing", "births"):
            listed = [
                r["value"] for r in rows if (r["problem"], r["item"]) == (problem["name"], item)
            ]
            assert [*map(Fraction, listed)] == [Fraction(p["value"]) for p in problem[item]]


def test_an_unknown_problem(run):
    status, _, error = run("vectors keyfits")
    assert status == 2
    assert "keyfitz" in error
