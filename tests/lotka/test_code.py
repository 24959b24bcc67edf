"""`lotka code`: what it writes is run, and held against ball arithmetic."""

import ctypes
import itertools
import math
import shutil
import subprocess
from argparse import Namespace
from fractions import Fraction
from functools import cache

import pytest

import lotka
from derive.catalogue import find
from lotka.commands import code
from numeric.formulas import compile_formula
from verify.testing import assert_formula

POPULATION = {"b": 0.03, "e0": 60.0, "mu": 27.0, "kappa": 27.0, "sigma2": 40.0, "Q": 1.5}
AGES = {"alpha": 15.0, "beta": 45.0}
TINY = (0.0, 1e-13, 1e-7, 1e-3)


def growing(**choices):
    """Every mix of the choices, on populations that grow, shrink, or barely do either."""
    for r in (0.03, -0.02, *TINY):
        stable = {**POPULATION, **AGES, "r": r, "R0": math.exp(r * 26.5)}
        for values in itertools.product(*choices.values()):
            chosen = (v(stable) if callable(v) else v for v in values)
            yield stable | dict(zip(choices, chosen, strict=True))


YEARS = (*TINY, 14.0)
NEAR_R = [lambda p, gap=gap: abs(p["r"]) + gap for gap in (*TINY, 0.5, 300.0)]
# A short generation brings a change that ends by alpha to the singularity at A = ln(R0)/r.
SHORT = [lambda p, gap=gap: math.exp(p["r"] * 14 * (1 + gap)) for gap in TINY]
POINTS = {
    "yadava2014:7": list(growing(A=YEARS)),
    "yadava2014:M2": list(growing(A=YEARS, k=NEAR_R)),
    "yadava2014:5": [*growing(A=YEARS), *growing(A=[14.0], R0=SHORT)],
    "yadava2014:M1": [
        *(p for p in growing(A1=YEARS, A2=YEARS) if p["A1"] <= p["A2"]),
        *growing(A1=[6.0], A2=[14.0], R0=SHORT),
    ],
    "yadava2014:36": list(growing(A=YEARS, beta=[45.0, 15 + 1e-9])),
    "yadava2014:33": list(growing(A=[10.0], t=[0.0, 10.0, 12.0, 30.0])),
    "yadava1998:19": list(growing(t=[10.0], Abar_t=[0.25])),
    "cerone1979:4.16": list(
        growing(gamma=[0.04, 27.0], mu=[0.02], lam=[1e-12, 0.2], t=[0.0, 0.05])
    ),
    "cerone1979:3.38": list(growing(R=[0.7, 1.0, 2.0], lam=[0.1], tau=[3.0], N=[1, 4], r=[0]))[:6],
    "cerone1979:3.42": list(growing(R=[0.7, 1.0, 2.0], lam=[0.1, math.log(2) / 27]))[:6],
    "cerone1979:s4.4/roots": [{"Q2": 2.0, "gamma": 0.04, "mu": 0.02, "lam": 0.1, "t": 3.0}],
    "cerone1979:A.17/first": [
        {"Q1": 1.0, "C": 0.25, "gamma1": 0.1, "gamma2": 0.15, "mu1": 0.04, "mu2": mu2, "t": 3.0}
        for mu2 in (0.04 + 1e-12, 0.06, 5.0)
    ],
    "rees1984:s2.2/rate": [{"P": 1000.0, "P10": P10} for P10 in (1000.0, 1400.0, 1e-3)],
}


@cache
def source(id, language):
    return code.run(Namespace(id=id, language=language, output=None))


def parameters(id):
    return code._closed_form(lotka.formula(id))[1]


@cache
def exact_values(id):
    """The arguments at each point, in order, and the value that those very floats give."""
    compiled, names = compile_formula(find(id).formula(corrected=True)), [*map(str, parameters(id))]
    rows = [[point[name] for name in names] for point in POINTS[id]]
    return rows, [
        float(compiled.precise(17, **dict(zip(names, map(Fraction, row), strict=True))))
        for row in rows
    ]


def in_python(id):
    exec(source(id, "python"), names := {})
    return names["formula"]


def run_python(id, rows, _):
    return list(itertools.starmap(in_python(id), rows))


def run_c(id, rows, folder):
    (folder / "formula.c").write_text(source(id, "c") + "\n")
    flags = "-std=c99 -pedantic -Wall -Werror -shared -fPIC formula.c -o formula.so -lm"
    subprocess.run(["cc", *flags.split()], cwd=folder, check=True)
    function = ctypes.CDLL(str(folder / "formula.so")).formula
    function.restype = ctypes.c_double
    return [function(*map(ctypes.c_double, row)) for row in rows]


def run_r(id, rows, folder):
    columns = (", ".join(float(v).hex() for v in column) for column in zip(*rows, strict=True))
    call = f"formula({', '.join(f'c({column})' for column in columns)})"
    script = f'options(warn = 2)\n{source(id, "r")}\ncat(sprintf("%.17g", {call}))\n'
    (folder / "formula.R").write_text(script.replace("), c(", "),\nc("), encoding="utf-8")
    command = ["Rscript", "--default-packages=base", "formula.R"]
    return [*map(float, subprocess.check_output(command, cwd=folder).split())]


def needing(program, runner):
    missing = pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not installed")
    return pytest.param(runner, marks=missing)


@pytest.mark.parametrize("runner", [run_python, needing("cc", run_c), needing("Rscript", run_r)])
@pytest.mark.parametrize("id", POINTS)
def test_the_code_keeps_its_digits_on_and_near_singularities(id, runner, tmp_path):
    rows, exact = exact_values(id)
    assert runner(id, rows, tmp_path) == pytest.approx(exact, rel=1e-13, abs=0)


@pytest.mark.parametrize("id", ["yadava2014:M2", "cerone1979:4.17"])
def test_the_kit_finds_no_fault_in_it(id):
    assert_formula(in_python(id), id, rtol=1e-13, limits=True)


def test_keyfitzs_births_in_cerones_letters_have_their_limit():
    assert in_python("cerone1979:4.5")(Q=3, R=1, r=0, kappa=27) == 3


def test_a_limit_needs_the_mean_age_only_if_it_depends_on_it():
    assert in_python("yadava2014:3")(b=0.03, e0=60, r=0, A=10, R0=1) == 0.03 * 60
    assert "do not settle its value" in source("yadava2014:s1/T", "python")


def test_a_true_pole_is_left_and_declared():
    assert "It divides by r - r2." in source("cerone1979:4.31", "python")
    with pytest.raises(ZeroDivisionError):
        in_python("yadava2014:7")(b=0.03, e0=60, mu=27, r=0, A=10, R0=2)


def test_outside_every_case_there_is_no_number():
    assert math.isnan(in_python("yadava2014:33")(b=1, r=0, t=50, A=10, R0=2, **AGES))


@pytest.mark.parametrize("language", ["python", "r", "julia", "c"])
def test_the_comment_and_the_order_of_the_parameters(run, language):
    status, text, error = run(f"code yadava2014:M2 --language {language}")
    assert (status, error) == (0, "")
    for said in ("yadava2014:27", "Yadava, Shruti and Pandey", "corrected form", "A <= alpha"):
        assert said in text
    assert f"({', '.join(lotka.formula('yadava2014:M2').symbols)})" in text.replace("double ", "")


def test_julia_as_it_is_written():
    assert source("yadava2014:7", "julia").endswith(
        """
exprel(x) = x == 0 ? 1.0 : expm1(x) / x

function formula(b, e0, mu, r, A, R0)
    generation = ((R0 == 1 && r == 0) ? (mu) : (log(R0) / r))
    return b * e0 * generation * exprel(A * r) * exprel(-generation * r) / mu
end"""
    )


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("yadava2014:700", "nearest"),
        ("yadava2014:table1", "a table"),
        ("yadava1998:2", "no real closed form"),
        ("yadava2014:34", "holds an integral"),
        ("cerone1979:4.46", "complex numbers"),
        ("yadava2014:7 --language cobol", "invalid choice"),
        ("yadava2014:7 -o no/such/folder.py", "cannot write"),
    ],
)
def test_bad_input(run, line, said):
    status, text, error = run(f"code {line}")
    assert (status, text) == (2, "")
    assert said in error
