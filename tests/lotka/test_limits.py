"""Each limit in docs/limits.md is met with a clear message, under caps on memory and CPU time."""

import shutil
import sys
import zipfile
from pathlib import Path

import openpyxl
import pytest

if sys.platform != "linux":
    pytest.skip("only Linux enforces the cap on memory", allow_module_level=True)

from tests.capped import outcomes

EXAMPLES = Path(__file__).parents[2] / "examples"
EVAL = "lotka eval yadava2014:7 b=0.0238 e0=65.3 mu=28 r=0.016 R0=1.546"
GRADE = "lotka grade --problem stable"
GRADUAL = "Change.scaling(plain, 'gradual:0.05')"


def table(header, row, count):
    return "\n".join([header, *(row.replace("@", str(n)) for n in range(count))])


def texts():
    by_age = "\n".join(f"R@,{age},100,100" for age in range(0, 80, 5))
    years = ",".join(map(str, range(1821, 2022)))
    steps = ["(" * 41 + "x" + ")" * 41, "x" + "+x" * 121, "9" * 101, "x" * 5001, r"\loop"]
    steps += [r"\sum_{k=1}^{20001} \sin k", r"\prod_{k=1}^{10^9} \sin k", "9^{9^{9^9}}"]
    steps += [r"\frac{d^{13}}{dx^{13}} \sin 2x \Big|_{x=0}"]
    steps += [r"\sum_{j=1}^{5000} \sum_{k=1}^{5000} \sin(j k)"]
    steps += ["+".join(f"x/{c} y" for c in "abcghpqu"), r"\frac{d}{dx}(x " * 12 + ") x" * 12]
    return {
        "tokens.tex": r"\def\a{" + "x" * 19_000 + "}" + r"\a" * 78 + r"\input{prose}",
        "prose.tex": "x" * 5_000_000,
        "formulas.tex": "$x$ " * 20_001,
        "mathematics.tex": (r"\[" + "x" * 100_001 + r"\]") * 5,
        "steps.tex": r"\[ a = b = c \] " * 2501,
        "inclusions.tex": r"\input{empty}" * 501,
        "empty.tex": "",
        **{f"step{n}.tex": rf"\def\loop{{\loop\loop}} \[ {s} = 1 \]" for n, s in enumerate(steps)},
        "rows.csv": "age,mx\n" + "0,1\n" * 2_000_000,
        "columns.csv": "age,mx" + ",x" * 1999 + "\n0,1",
        "line.csv": "," * 50_000_000,
        "header.csv": "title\n" * 100 + "age,mx,asfr\n0,1,1",
        "cells.csv": "age,mx" + ",x" * 1998 + "\n" + ("0,1" + ",1" * 1998 + "\n") * 22_000,
        "old.csv": "age,mx,asfr\n0,0.1,0\n151,1,0",
        "populations.csv": table("country,age,mx,asfr", "C@,0,1,1", 5001),
        "batch.csv": "country,age,mx,asfr\n" + "C,0,1,1\n" * 150_001,
        "single.csv": "age,mx,asfr\n"
        + "".join(f"{x},{0.001 * 1.06**x},{0.08 * (15 <= x < 50)}\n" for x in range(111)),
        "regions.csv": table("region,2011,2021", "R@,1,2", 20_001),
        "aged.csv": table("region,age,females", "R@,0,1", 10_001),
        "totals.csv": table("region,2011,2021", "R@,1,2", 2500),
        "counts.csv": table(f"region,{years}", "R@" + ",1" * 201, 1493),
        "ages.csv": table("region,age,females,males", by_age, 782),
    }


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("limits")
    shutil.copy(EXAMPLES / "northland.csv", folder)
    for name, text in texts().items():
        (folder / name).write_text(text)
    sizes = {"over.tex": 5_000_001, "over.csv": 2000 * 2**20 + 1, "over.toml": 2 * 2**20 + 1}
    for name, size in (sizes | {"far.tex": 10**10, "far.csv": 10**10}).items():
        with (folder / name).open("wb") as file:
            file.truncate(size)
    with zipfile.ZipFile(
        folder / "packed.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as file:
        file.writestr("xl/sharedStrings.xml", bytes(50 * 2**20 + 1))
    book = openpyxl.Workbook()
    book.active.append(["age", "mx", *"x" * 1999])
    book.save(folder / "columns.xlsx")
    yield folder
    shutil.rmtree(folder)


SOLVER = {
    "solve(abrupt(plain), 100_001)": "limit of 100000",
    "solve(abrupt(plain), 10, digits=10**9)": "limit of 200",
    "plain.growth_rate(digits=10**9)": "limit of 1000",
    "solve(abrupt(plain), 10, digits=20, tolerance=1e-300)": "more digits",
    "solve(abrupt(plain), '1e999999999')": "limit of 1000",
    "solve(abrupt(plain), __import__('decimal').Decimal('1e999999999'))": "limit of 1000",
    "solve(abrupt(plain), '1e999')": "limit of 100000",
    "solve(linear(plain, '1e999'), 10).limit": "limit of 100000",
    "solve(linear(plain, 1e9), 10).limit": "limit of 100000",
    "solve(gradual(plain, 1e-9), 10).limit": "limit of t = 100000",
    "Schedule.histogram(itertools.count(), itertools.repeat(1))": "limit of 10000 ages",
    "Schedule.histogram([15, 50], itertools.repeat(1))": "one for each",
    "Schedule.histogram([15, '1e999'], [1]).total()": "limit of 1000000 years",
    "Schedule.histogram([15, 50], ['1e999']).total()": "too large",
    "Schedule.from_function(lambda x: 1 / (1 + x), [0], endless=True).total()": "not died away",
    "solve(Problem(plain, also=[(plain, None)] * 10**6), 10)": "limit of 1000 parts",
    "solve(Problem(plain, jumps=np.linspace(0, 9, 10**6)), 10)": "limit of 10000 jumps",
    "solve(abrupt(Schedule.points({0.001: 1})), 1000, tolerance=1e-6)": "200000 panels",
    "solve(abrupt(Schedule.histogram([0, 1e-9], [1])), 1, tolerance=1e-3)": "200000 panels",
    "solve(abrupt(uneven), 20_000, digits=200)": "limit",
    "solve(abrupt(Schedule.histogram(np.linspace(12, 50.1, 999) ** 1.01, [0.002] * 998)), 300)": (
        "200000 panels"
    ),
    "solve(transition(plain, lambda t, R0: np.sin(1e6 * t)), 300)": "limit",
    "solve(abrupt(plain), 100_000, digits=200)": "limit",
    "solve(gradual(Schedule.malthusian(0.04, 0.02), 0.2), 300, digits=200)": "limit on work",
    "solve(gradual(Schedule.malthusian(0.04, 0.02), 500), 90_000, tolerance=1e-9)": "limit",
    "solve(Problem(plain, factor=lambda x, t: 1), 9000, digits=30)": "limit on work",
    "solve(abrupt(Schedule.histograms([15, 50], np.ones((10**6, 1)))), 300)": "split the batch",
    "solve(abrupt(Schedule.histograms([15, 50], np.ones((10**4, 1)))), 9000)": "split the batch",
    "solve(abrupt(Schedule.histograms([15, 50], np.ones((1000, 1)))), 9).births([1] * 10**6)": (
        "fewer times"
    ),
}

REFUSED = SOLVER | {
    "lotka check over.tex": "limit of 5000000 bytes",
    "lotka check far.tex": "limit of 5000000 bytes",
    "lotka check tokens.tex": "limit of 1500000 tokens",
    "lotka check formulas.tex": "limit of 20000",
    "lotka check mathematics.tex": "limit of 500000 tokens",
    "lotka check steps.tex": "limit of 5000 steps",
    "lotka momentum over.csv": "limit of 2000 MB",
    "lotka momentum far.csv": "limit of 2000 MB",
    "lotka momentum /dev/zero": "limit of 100 MB",
    "lotka momentum packed.xlsx": "limit of 50 MB",
    "lotka momentum rows.csv": "limit of 2,000,000 rows",
    "lotka momentum columns.csv": "limit of 2,000 columns",
    "lotka momentum columns.xlsx": "limit of 2,000 columns",
    "lotka momentum line.csv": "limit of 1,000,000 characters",
    "lotka momentum header.csv": "within the first 100 rows",
    "lotka momentum cells.csv": "limit of 200 MB",
    "lotka momentum old.csv": "an age up to 150",
    "lotka momentum populations.csv --by country": "limit of 5,000",
    "lotka momentum batch.csv --by country": "150,000 rows",
    "lotka momentum --path linear:100001": "limit of 100000 years",
    "lotka solve --at 0:10001": "limit of 10001",
    "lotka solve --at 0:1e999": "limit of 10001",
    "lotka solve --at 100001": "limit of 100000 years",
    "lotka solve --at 100000": "give `lotka solve` --digits",
    "lotka solve --digits 201": "limit of 200",
    "lotka solve --to-nrr 0.0099": "from 0.01 to 100",
    "lotka solve --to-nrr 101": "from 0.01 to 100",
    "lotka solve northland.csv --at 0:10:0.001 --digits 20": "ask for fewer times",
    "lotka project over.toml": "limit of 2 MB",
    "lotka project --model compound --until 2982": "limit of 1000 years",
    f"lotka project --until {10**30}": "from 0 to 9999",
    "lotka project regions.csv --model compound": "limit of 20,000",
    "lotka project totals.csv --model compound --until 3021": "limit of 2,500,000",
    "lotka project totals.csv --model compound --every 1": "limit of 100,000 rows",
    "lotka project ages.csv --e0 60 --tfr 2 --until 1000": "limit of 5,000,000",
    "lotka project aged.csv": "limit of 10,000",
    "lotka share counts.csv": "limit of 300,000",
    "lotka share --zero-growth 2991": "next 100 censuses",
    "lotka share" + " --total 7e8" * 101: "limit of 100 totals",
    f"lotka solve --path '1{' ' * 2000}'": "limit of 2000 characters",
    f"lotka solve --path {'t+' * 200}t": "limit of 400",
    f"lotka solve --path {'(' * 31}t{')' * 31}": "limit of 30",
    "lotka solve --path t^101": "limit of 100",
    f"lotka solve --path 0.{'1' * 250}": "250 digits",
    "balls.accurately(lambda: [balls.ball(1) / 0], 30)": "limit of 20000 bits",
    "lotka solve --path 1e101": "250 digits and 1e100",
    "lotka solve --path linear:-1e100*1e100*1e100*1e100": "limit of 1e100",
    "lotka derive --path 9^99^99 --until 3": "limit of 100",
    "derive_path('((9^100)^100)^100', 3, time_limit=None)": "limit of 10000 bits",
    "derive_path('exp(exp(exp(exp(9))))', 3, time_limit=None)": "limit of 10000 bits",
    "derive_path('(a + b + c + t)^100', 3, time_limit=None)": "limit of 5000 terms",
    "derive_path('linear:A', time_limit=0.01)": "limit of 0.01 seconds; `lotka solve`",
    "lotka derive northland.csv --path linear:151": "limit of 10 times",
    "lotka derive --path abrupt --digits 1001": "limit of 1000",
    f"exact_births({GRADUAL}, 3001)": "limit of 200 generations",
    "exact_births(Change.scaling(uneven, 'gradual:0.05'), 2000)": "limit of 100000 terms",
    f"ultimate_births({GRADUAL}, terms=5001)": "limit of 5000",
    "ultimate_births(Change.scaling(plain, 'gradual:1e-6'))": "limit of 5000 terms",
    "transient(Change.scaling(plain, 'gradual:1e-5'), 2)": "limit of 5000 poles",
    "delta_births(2, 28, 'gradual:0.05', 1e9)": "limit of 5000",
    "roots(plain, 101)": "limit of 100 roots",
    f"{EVAL} A=1 --digits 1001": "limit of 1000",
    f"{EVAL} A=1e1001": "limit of 1000",
    f"{EVAL} A=1e999999999": "limit of 1000",
    f"{EVAL} A={'1' * 4001}": "limit of 4000 characters",
    "lotka eval cerone1979:3.38 Q=1 R=2 kappa=28 tau=3 lam=0.1 N=5001": "limit of 5000",
    "lotka eval cerone1979:3.39 Q=1 R=2 kappa=28 tau=3 lam=1e-9": "limit of 5000",
    f"{EVAL} A=1e900": "limit of 100000",
    f"{GRADE} --steps 1,0.0005 -- true": "limit of 0.001",
}
FAILED = {
    f"{GRADE} -- yes 0,1": "limit of 32 MB",
    f"{GRADE} -- sh -c 'yes >&2'": "limit of 32 MB",
    f"{GRADE} -- sh -c 'yes 0,1 | head -n 1000001'": "limit of 1,000,000 lines",
    f"{GRADE} -- sh -c 'yes 0, | head -c 33000000 | tr -cd 0,'": "line 1 of its output",
}
DONE = {
    "lotka check inclusions.tex --format json": "limit of 500 inclusions",
    **{
        f"lotka check step{n}.tex --format json": said
        for n, said in enumerate(
            ["40 levels", "120 operations", "100 digits", "5000 tokens", "20000 tokens"]
            + ["20000 terms"] * 2
            + ['"unchecked"', "limit of 12", "more work than one claim is allowed"]
            + ["24 readings", "10000 parts"]
        )
    },
    "check_manuscript('step9.tex', time_limit=0.01)[0].reason": "out of time after 0.01 s",
    "lotka solve northland.csv --at 0:10000": "births",
    "lotka solve single.csv --to northland.csv --path linear:20 --at 1000": "births",
    "lotka solve --to-nrr 0.01": "births",
    "lotka solve --to-nrr 100": "births",
    f"lotka solve --path {'(' * 29}1{')' * 29}": "births",
    "derive_path('(1 - t/10)^100', 10, time_limit=None).symbols": "kappa",
    f"{EVAL} A=1e-1000 --digits 1000": "1.22516696313065976714",
    "lotka project --model compound --until 2981 --format csv": "population",
    "len(roots(plain, 100))": "100",
}
CASES = {
    case: (status, said)
    for status, group in enumerate((DONE, FAILED, REFUSED))
    for case, said in group.items()
}


@pytest.fixture(scope="module")
def found(folder):
    return outcomes(CASES, folder, seconds=30)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.removeprefix(EVAL)[:70])
def test_a_limit_is_named_and_what_is_inside_it_works(found, case):
    status, said = CASES[case]
    assert (found[case].status, said in found[case].said) == (status, True), found[case]
