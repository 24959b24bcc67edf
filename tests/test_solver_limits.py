"""Each stated limit of the solver is refused at once, under a cap on memory and on CPU time."""

import json
import subprocess
import sys

import pytest

CAPPED = """
import itertools, json, math, resource, sys
import numpy as np
from numeric.errors import DataError, ToleranceError
from numeric.renewal import *

resource.setrlimit(resource.RLIMIT_DATA, (500_000_000, 500_000_000))
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
plain = Schedule.histogram([15, 20, 50], [1, 1])
uneven = Schedule.histogram([5 * math.e, 7 * math.pi, 31.41, 49.999], [1, 1, 1])
for case in sys.argv[1:]:
    try:
        message = repr(eval(case))
    except (DataError, ToleranceError) as error:
        message = str(error)
    print(json.dumps(message), flush=True)
"""
CASES = {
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


@pytest.fixture(scope="module")
def messages():
    run = subprocess.run([sys.executable, "-c", CAPPED, *CASES], capture_output=True, text=True)
    assert run.returncode == 0, (list(CASES)[run.stdout.count("\n")], run.stderr[-500:])
    return dict(zip(CASES, map(json.loads, run.stdout.splitlines()), strict=True))


@pytest.mark.parametrize("case", CASES)
def test_the_refusal_names_the_limit(messages, case):
    assert CASES[case] in messages[case]
