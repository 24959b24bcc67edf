"""The command line, each run in a new process, in units of `python -c "import sympy"`."""

from __future__ import annotations

import csv
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

from benchmarks.measuring import Figure, Unavailable, duration

_COUNTRIES = "wpp2019_2015_2020.csv"
_MEGABYTES = 500
# A child inherits its parent's peak memory, so a small process stands between them and reports.
_METER = """
import os, subprocess, sys, time
start = time.perf_counter()
child = subprocess.Popen([sys.executable, *sys.argv[2:]], stdout=open(sys.argv[1], "w"))
_, status, usage = os.wait4(child.pid, 0)
print(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss)
sys.exit(os.waitstatus_to_exitcode(status))
"""


class _Cost(NamedTuple):
    """Seconds on the clock, CPU seconds with the workers', and the largest process's peak."""

    elapsed: float
    cpu: float
    megabytes: float


def _cost(*arguments: str, runs: int, status: int = 0, output: str = os.devnull) -> _Cost:
    costs = []
    for _ in range(runs):
        run = subprocess.run(
            [sys.executable, "-c", _METER, output, *arguments], capture_output=True, text=True
        )
        if run.returncode not in (0, status):
            raise Unavailable(f"python {' '.join(arguments)} failed: {run.stderr.strip()[-300:]}")
        costs.append([float(figure) for figure in run.stdout.split()])
    elapsed, cpu, peak = zip(*costs, strict=True)
    return _Cost(
        min(elapsed), min(cpu), max(peak) / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    )


@cache
def _unit() -> _Cost:
    return _cost("-c", "import sympy", runs=9)


def _lotka(name: str, arguments: list[str], units: float, runs: int = 5) -> Iterator[Figure]:
    cost, unit = _cost("-m", "lotka", *arguments, runs=runs), _unit()
    detail = (
        f"{duration(cost.elapsed)} / {duration(unit.elapsed)}; "
        f"CPU {duration(cost.cpu)} / {duration(unit.cpu)}"
    )
    yield Figure(f"{name} / import sympy", cost.elapsed / unit.elapsed, detail, at_most=units)
    yield Figure(f"{name}, peak MB", cost.megabytes, "largest process", at_most=_MEGABYTES)


def start() -> Iterator[Figure]:
    """lotka --help"""
    return _lotka("--help", ["--help"], 0.5, runs=9)


def claim() -> Iterator[Figure]:
    """checking one claim"""
    return _lotka("check yadava2014:27", ["check", "yadava2014:27"], 4)


def papers() -> Iterator[Figure]:
    """checking all five papers"""
    return _lotka("check", ["check"], 50, runs=1)


def _countries() -> Path:
    path = Path(os.environ.get("LOTKA_DATA", ""), _COUNTRIES)
    if not path.is_file():
        raise Unavailable(f"set LOTKA_DATA to a folder that holds {_COUNTRIES}")
    return path


def countries() -> Iterator[Figure]:
    """lotka momentum on 201 countries"""
    arguments = ["momentum", str(_countries()), "--by", "country"]
    yield from _lotka("momentum --by country", arguments, 6)
    for path in ("linear:30", "gradual:0.05"):
        yield from _lotka(f"the same, {path}", [*arguments, "--path", path], 6, runs=3)


def populations() -> Iterator[Figure]:
    """lotka momentum on ten times as many populations"""
    with _countries().open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    with tempfile.TemporaryDirectory() as folder:
        larger = Path(folder, "tenfold.csv")
        with larger.open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, list(rows[0]))
            writer.writeheader()
            writer.writerows(
                {**r, "country": f"{r['country']} {n}"} for n in range(10) for r in rows
            )
        many, few = (
            _cost("-m", "lotka", "momentum", str(path), "--by", "country", runs=2)
            for path in (larger, _countries())
        )
    name = "ten times the populations"
    times = f"{duration(many.elapsed)} / {duration(few.elapsed)}"
    sizes = f"{many.megabytes:.0f} MB / {few.megabytes:.0f} MB"
    yield Figure(f"{name}, time", many.elapsed / few.elapsed, times, at_most=12)
    yield Figure(f"{name}, memory", many.megabytes / few.megabytes, sizes, at_most=12)
    yield Figure(f"{name}, peak MB", many.megabytes, "largest process", at_most=_MEGABYTES)


def manuscripts() -> Iterator[Figure]:
    """checking the manuscripts in the folder LOTKA_MANUSCRIPTS, and one made ten times as long"""
    place = os.environ.get("LOTKA_MANUSCRIPTS")
    if not (paths := sorted(Path(place).iterdir()) if place else []):
        raise Unavailable("set LOTKA_MANUSCRIPTS to a folder that holds only manuscripts")
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "steps.json")

        def checked(path: Path) -> tuple[_Cost, list[dict[str, object]]]:
            arguments = ("check", str(path), "--format", "json")
            cost = _cost("-m", "lotka", *arguments, runs=1, status=1, output=str(output))
            return cost, json.loads(output.read_text("utf-8"))["claims"]

        costs, found = zip(*map(checked, paths), strict=True)
        middle = sorted(range(len(paths)), key=lambda n: costs[n].elapsed)[len(paths) // 2]
        text = paths[middle].read_text("utf-8", "replace").replace(r"\end{document}", "")
        (longer := Path(folder, paths[middle].name)).write_text(text * 10, "utf-8")
        tenfold, _ = checked(longer)
    steps = [step for each in found for step in each]
    seconds, unit = sum(cost.elapsed for cost in costs), _unit().elapsed
    detail = f"{len(steps)} steps in {duration(seconds)} / {duration(unit)}"
    yield Figure("100 steps / import sympy", 100 * seconds / len(steps) / unit, detail, at_most=20)
    late = sum(step.get("why") == "out of time" for step in steps)
    yield Figure("steps out of time, %", 100 * late / len(steps), f"{late} steps", at_most=1)
    peak = max(cost.megabytes for cost in (*costs, tenfold))
    yield Figure("manuscripts, peak MB", peak, "largest process", at_most=_MEGABYTES)
    detail = f"{duration(tenfold.elapsed)} / {duration(costs[middle].elapsed)}"
    yield Figure(
        "ten times the length", tenfold.elapsed / costs[middle].elapsed, detail, at_most=12
    )
