import json

import pytest

INDIA = "b=0.0238 e0=65.3 mu=28 r=0.016 R0=1.546"


@pytest.mark.parametrize(
    ("line", "value"),
    [
        (f"yadava2014:27 {INDIA} A=10 k=0.01", "0.489691030328336"),
        (f"yadava2014:M2 --corrected {INDIA} A=10 k=0.01", "1.30584274754223"),
        (f"yadava2014:M1 {INDIA} sigma2=50.06 A1=5 A2=10 --corrected", "1.29141978642722"),
        ("yadava2014:M7 k=0.01 r=0 R0=1 mu=100", "2.71828182845905"),
        ("yadava1998:K r=0.026 sigma2=52.2938 R0=2.12 --digits 4", "0.4887"),
        ("yadava1998:19 r=0.026 sigma2=52.2938 R0=2.12 t=10 Abar_t=0.3014 --digits 5", "1.0971"),
    ],
)
def test_eval(run, line, value):
    assert run(f"eval {line}")[:2] == (0, value + "\n")


def test_numbers_beyond_double_precision_are_strings_in_json(run):
    line = f"eval yadava2014:7 {INDIA} A=10 --format json"
    short, long = (json.loads(run(line + more)[1])["value"] for more in ("", " --digits 40"))
    assert (len(long), float(long)) == (41, short)
    assert json.loads(run(f"{line} --digits 3")[1])["value"] == 1.33


def test_eval_says_when_its_value_is_a_bound(run):
    assert "is an inequality" in run("eval cerone1979:4.21 Q=1 R=2 r=.02 kappa=27 lam=.1")[2]


@pytest.mark.parametrize(
    ("line", "named"),
    [
        ("check yadava2014:277", "yadava2014:27"),
        ("check yadava2041", "yadava2014"),
        ("show m2", "yadava2014:M2"),
        ("show yadava1998", "is a paper"),
        ("latex yadava1998:table1", "is a table"),
        ("latex cerone1979:3.23", "is missing from the transcription"),
        ("", "name a command: check, show"),
        ("eval yadava2014:M7 k=0.01 r=0 R0=1", "give mu"),
        ("frobnicate", "invalid choice"),
        ("check --formt json", "--formt"),
        (f"eval yadava2014:7 {INDIA}", "missing A"),
        (f"eval yadava2014:7 {INDIA} A=20 alpha=15", "A <= alpha"),
        (f"eval yadava2014:7 {INDIA} A=-1", "0 <= A"),
        (f"eval yadava2014:7 {INDIA} A=nan", "A: 'nan'"),
        (f"eval yadava2014:7 {INDIA} A=__import__('os')", "not a finite number"),
        (f"eval yadava2014:7 {INDIA} A=1 A=2", "twice"),
        (f"eval yadava2014:7 {INDIA} A", "name=value"),
        (f"eval yadava2014:7 {INDIA} A=1 zeta=2", "zeta"),
        (f"eval yadava2014:5 {INDIA} A=1 T=27", "T is computed"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(run, line, named):
    status, out, err = run(line)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert named in err


def test_show(run):
    status, out, _ = run("show yadava2014:M2")
    assert status == 0
    for part in (
        "refuted: derivation",
        "0.489691030328",
        "1.30584274754",
        "correction (proved)",
        "where r_star = r - k",
        "where m(x, t) = {m(x)*exp(-k*t)",
    ):
        assert part in out


def test_show_gives_a_correction_that_changes_only_the_conditions(run):
    assert "corrected conditions: 0 < r, r < lam" in run("show cerone1979:4.21")[1]


@pytest.mark.parametrize(
    ("name", "shown", "hidden"),
    [
        ("yadava2014:M11", "exp(-r*x) if t < A; m(x)*exp(-r*x) if A <= t}", "A <= t < A"),
        ("yadava2014:M13", "{m(x)*exp(-ln(R0)/A*t) if t < A;", "t < 0"),
        ("cerone1979:6.23", "- phi22_star((n + k)*lam)", "+ (-"),
        ("cerone1979:A.13", "integral(b1(u)", "B("),
        ("cerone1979:A.6", "where sign = 1 - 2*below", "xi_prime_prime"),
    ],
)
def test_show_writes_a_formula_as_a_reader_would(run, name, shown, hidden):
    out = " ".join(run(f"show {name}")[1].split())
    assert shown in out
    assert hidden not in out


def test_the_version(run):
    status, out, _ = run("--version")
    assert (status, out[:5]) == (0, "lotka")


@pytest.mark.parametrize("command", ["momentum", "solve --at 10", "vectors stable"])
@pytest.mark.parametrize("form", ["csv", "json"])
def test_the_name_of_the_output_chooses_the_format(run, tmp_path, command, form):
    file, other = tmp_path / f"out.{form.upper()}", "json" if form == "csv" else "csv"
    run(f"{command} -o {file}")
    assert file.read_text() == run(f"{command} --format {form}")[1]
    run(f"{command} -o {file} --format {other}")
    assert file.read_text() == run(f"{command} --format {other}")[1]


def test_latex_keeps_the_authors_order(run):
    assert r"\frac{b e_0^0}{\mu r} \left(1 - \frac{1}{R_0}\right)" in run("latex yadava2014:1")[1]
    assert r"\qquad (\alpha \le t \le 2 \alpha" in run("latex yadava1998:B*")[1]
    assert r"{\mu r^*}" in run("latex yadava2014:27 --corrected")[1]


@pytest.mark.parametrize("paper", ["yadava1998", "yadava2014"])
def test_a_whole_paper_prints_as_balanced_latex(run, paper):
    status, out, _ = run(f"latex {paper} --corrected")
    assert (status, out.count("{"), out.count(r"\left")) == (
        0,
        out.count("}"),
        out.count(r"\right"),
    )


def test_momentum_explains_alpha_only_where_a_change_outlasts_it(run):
    said = "alpha is the first fertile age"
    assert said in run("momentum --path linear:20")[1]
    assert said not in run("momentum --path linear:10")[1]
