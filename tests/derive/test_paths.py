import mpmath
import numpy as np
import pytest

from derive import printing
from derive.errors import InputError
from derive.paths import parse_path
from numeric.paths import path_problem
from numeric.renewal import Schedule, solve

SURVEY = Schedule.histogram(
    range(15, 55, 5), [0.24472, 0.53652, 0.50058, 0.42332, 0.25539, 0.13035, 0.04753]
)


@pytest.mark.parametrize(
    ("text", "until", "limit"),
    [
        ("abrupt", None, "0.681686547004035165264022892018"),
        ("linear:0", None, "0.681686547004035165264022892018"),
        ("gradual:0.05", None, "1.27569122699214935019954849134"),
        ("linear:10", 10, "0.783667367520489494762800010590"),
        ("1 - (1 - 1/R0)*(t/10)^2", "10", "0.819233034124529403435071178053"),
        ("1 − [1 − 1/R_0]·(t/10)**2 until 30/3", None, "0.819233034124529403435071178053"),
    ],
)
def test_the_reference_limits(text, until, limit):
    problem = path_problem(parse_path(text, until), SURVEY)
    assert solve(problem, 20).limit == pytest.approx(float(limit), rel=1e-12)
    if until:
        with mpmath.workdps(40):
            assert abs(solve(problem, 20, digits=30).limit - mpmath.mpf(limit)) < 1e-29


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("2^-1^2", 0.5),
        ("1 + -t^2/8", 0.5),
        ("8/2/2 - 1 - .5", 0.5),
        ("e^(0*t)*5e-1", 0.5),
        ("2*arctan(t/2)/pi", 0.5),
    ],
)
def test_precedence(text, value):
    assert path_problem(text, SURVEY).path(np.array([2.0])) == pytest.approx([value])


def test_pieces_and_symbols():
    path = parse_path("1 until T1; exp(-lambda*t)", "A")
    assert [symbol.name for symbol in path.symbols] == ["lam", "T1", "A"]
    assert printing.text(path.settled) == "A"
    with pytest.raises(InputError, match="no value for lam, T1, A"):
        path_problem(path, SURVEY)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("2t", r"character 2 \('t'\): write \*"),
        ("(1 + t", "its end: expected"),
        ("0,5", "point"),
        ("exp^t", r"expected \("),
        ("1 - sec*t", "no value for sec"),
        ("linear", "linear:20"),
        ("linaer:10", "no path is called"),
        ("abrubt", "no path is called"),
        ("linear:-3", "back to -3"),
        ("linear:t", "cannot depend on t"),
        ("gradual:0", "above 0"),
        ("1/(2 - 2)", "divides by zero"),
        ("open('x')", "character 1"),
        ("t.real", "character 2"),
        ("1 - t/5 until 10", "negative near t = 5"),
        ("ln(-t)", "no finite value"),
    ],
)
def test_bad_paths_say_where_and_why(text, message):
    with pytest.raises(InputError, match=message):
        path_problem(text, SURVEY)
