import json
import shutil
import subprocess
from dataclasses import replace
from fractions import Fraction

import pytest
import sympy

from derive.errors import InputError
from derive.methods import ultimate
from derive.paths import parse_path
from numeric.paths import path_problem
from numeric.renewal import Schedule, solve
from verify.engine.verdicts import Inconsistent
from verify.methods import derive_path, deriving

TOTALS = [0.24472, 0.53652, 0.50058, 0.42332, 0.25539, 0.13035, 0.04753]
SURVEY = Schedule.histogram(range(15, 55, 5), TOTALS)
FIGURES = {
    "R0": "2.13841",
    "r": "0.0272638921664058285238972060064",
    "kappa": "28.6440977174629748270911565135",
}


@pytest.fixture
def survey(tmp_path):
    rows = zip(range(0, 55, 5), [0, 0, 0, *TOTALS, 0], strict=True)
    path = tmp_path / "survey.csv"
    path.write_text("age,nLx,maternity\n" + "".join(f"{a},4,{v / 4:.8f}\n" for a, v in rows))
    return path


def on_the_survey(text, **letters):
    values = {name: sympy.Float(str(value), 50) for name, value in (FIGURES | letters).items()}
    return sympy.sympify(text, locals=values).evalf(40)


def test_the_quadratic_limit_from_the_command_line(run):
    status, out, _ = run('derive --path "1 - (1 - 1/R0)*(t/A)^2" --until A --format json')
    found = json.loads(out)
    value = on_the_survey(found["result"]["text"], A=10)
    assert status == 0
    assert abs(value - sympy.Float("0.819233034124529403435071178053", 40)) < 1e-28
    assert r"\kappa" in found["result"]["latex"]
    assert found["given"]["text"] == "0 <= A <= alpha"
    assert found["symbols"] == ["A", "R0", "kappa", "r"]
    assert min(check["digits"] for check in found["checks"]) >= 12


def test_a_change_that_outlasts_alpha_is_exact_by_stepping(run, survey):
    found = json.loads(run(f"derive {survey} --path linear:50 --digits 30 --format json")[1])
    assert found["value"] == "1.42664163451444135768470152518"
    assert abs(on_the_survey(found["result"]["text"]) - sympy.Float(found["value"], 40)) < 1e-25


@pytest.mark.parametrize(
    ("path", "letters"),
    [
        ("abrupt", {}),
        ("geometric:A", {"A": 12}),
        ("cosine:A", {"A": 7}),
        ("exp(-r*t) until 9", {}),
        ("exp(-k*t)*(1 - t/30) until A", {"k": 0.02, "A": 15}),
        ("1 - a*sin(w*t + 1)^2 until A", {"a": 0.3, "w": 0.7, "A": 11}),
        ("1 until T; p until A", {"T": 3, "p": 0.2, "A": 8}),
        ("cosh(t/9)/2 until 9", {}),
    ],
)
def test_closed_forms_hold_on_a_schedule_that_they_were_not_checked_on(path, letters):
    numbers = parse_path(path).given({n: Fraction(str(v)) for n, v in letters.items()})
    expected = solve(path_problem(numbers, SURVEY), 0).limit
    found = derive_path(path, time_limit=None)
    assert found.recurrence is None
    assert float(on_the_survey(found.text, **letters)) == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize(
    "path",
    [
        "gradual:lam",
        "gradual:r",
        "1/C + (1 - 1/C)*exp(-lam*t)",
        "1/R0 + (1 - 1/R0)*(g*exp(-a*t) + (1 - g)*exp(-b*t))",
        "1/R0 + (1 - 1/R0)*sech(lam*t)",
        "1/R0 + exp(-k*t)*cos(w*t)/3",
        "1 until A; 1/R0 + (1 - 1/R0)*exp(-lam*(t - A))",
    ],
)
def test_a_path_without_end_gives_a_recurrence(path):
    found = derive_path(path, time_limit=None)
    assert found.recurrence in found.steps
    assert "B_star(" in found.text
    assert min(check.digits for check in found.checks) >= 11


def test_the_recurrence_gives_the_reference_limit():
    found = derive_path("gradual:0.05", schedule=SURVEY, digits=30, time_limit=None)
    assert str(sympy.Float(found.value, 30)) == "1.27569122699214935019954849134"


@pytest.mark.parametrize("last", ["0.6", "0.6000000000000001"])
@pytest.mark.parametrize("path", ["linear:10", "linear:20", "gradual:0.1"])
def test_at_and_near_replacement_the_value_is_the_limit(path, last):
    schedule = Schedule.histogram([15, 25, 45], ["0.4", last])
    assert derive_path(path, schedule=schedule, time_limit=None).value == pytest.approx(1, 1e-12)


@pytest.mark.parametrize("schedule", [Schedule.malthusian(0.04, 0.02), Schedule.points({27: 2})])
def test_lasting_growth_is_checked_on_any_kind_of_schedule(schedule):
    found = derive_path("0.7 + 0.3*exp(-t/9)", schedule=schedule, time_limit=None)
    assert found.checks[0].digits >= 11


def test_options_that_need_a_file_are_not_ignored(run):
    assert "need a file" in run("derive --path abrupt --year 2000")[2]
    assert "needs a schedule file" in run("derive --path abrupt --digits 20")[2]


def test_a_wrong_result_is_never_given(monkeypatch):
    def slipped(path, stepper):
        found = ultimate.derivation(path, stepper)
        wrong = replace(found.conclusion, right=found.conclusion.right * 1000001 / 1000000)
        return replace(found, conclusion=wrong)

    monkeypatch.setattr(deriving, "derivation", slipped)
    with pytest.raises(Inconsistent, match="disagree"):
        derive_path("linear:A", time_limit=None)


@pytest.mark.parametrize(
    ("path", "message"),
    [
        ("linear:50", "name a schedule file; `lotka solve`"),
        ("1/(1 + t) until 5", "not made of polynomials.*`lotka solve`"),
        ("1 - t/A", "--until.*`lotka solve`"),
        ("1/R0 + exp(k*t)", "never settles"),
        ("linear:ln(R0)/r", "<= alpha, which fails"),
        ("1 - t/5 until 10", "negative"),
        ("-1 until A", "negative"),
        ("1/(a - a) until 3", "no finite value"),
        ("1 - x*t until 3", "stands for age"),
        ("1/R0 + B_star*exp(-t/9)", "B_star already stands for"),
    ],
)
def test_what_has_no_closed_form_is_refused(path, message):
    with pytest.raises(InputError, match=message):
        derive_path(path, time_limit=None)


def test_extinction_is_no_disagreement():
    with pytest.raises(InputError, match="ultimate births are 0"):
        derive_path("0 until 60", schedule=SURVEY, time_limit=None)


def test_the_text_gives_each_step_a_reason(run):
    lines = run("derive --path gradual:lam")[1].splitlines()
    assert lines[0] == " 1. The multiplier on the initial fertility."
    assert "Ultimate over initial births, where 0 < lam:" in lines
    assert max(map(len, lines)) <= 100


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_latex_compiles(run, tmp_path):
    path = "1 - my_rate*t until tau; 1/R0 + exp(-lambda*t)/5"
    body = run(f'derive --path "{path}" --format latex')[1]
    page = rf"\documentclass{{article}}\usepackage{{amsmath}}\begin{{document}}{body}"
    (tmp_path / "page.tex").write_text(page + "\n\\end{document}\n")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "page.tex"]
    log = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    assert "Overfull" not in log
