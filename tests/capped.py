"""Runs commands and expressions under caps on memory, CPU time and the size of a file written.

One interpreter does the imports, and each case runs in a fork of it, so that no case can spoil
another. The caps are inherited by any worker that a case starts.
"""

import importlib.util
import itertools
import json
import math
import os
import shlex
import subprocess
import sys
import tempfile
from typing import NamedTuple

MEMORY = 500_000_000


class Outcome(NamedTuple):
    """`status` is the command's exit status, or minus the signal that ended it."""

    status: int
    said: str
    seconds: float
    megabytes: int


def outcomes(cases, folder, *, seconds, file_size=None):
    """What comes of each case in `folder`. A case is a `lotka` command or a Python expression."""
    if not (hasattr(os, "fork") and importlib.util.find_spec("resource")):
        import pytest

        pytest.skip("caps need fork and the resource module")
    run = subprocess.run(
        [sys.executable, "-P", __file__],  # without -P, tests/verify would hide verify
        input=json.dumps([list(cases), seconds, file_size]),
        stdout=subprocess.PIPE,
        cwd=folder,
        env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
        text=True,
        check=True,
    )
    lines = run.stdout.splitlines()
    return {case: Outcome(*json.loads(line)) for case, line in zip(cases, lines, strict=True)}


def _names():
    import numpy as np

    from lotka.cli import COMMANDS
    from numeric.laplace import balls
    from verify.manuscripts import check_manuscript

    for module in ("matplotlib.figure", *(f"lotka.commands.{name}" for name in COMMANDS)):
        importlib.import_module(module)
    names = {"itertools": itertools, "math": math, "np": np, "balls": balls}
    names["check_manuscript"] = check_manuscript
    for package in map(importlib.import_module, ("verify.methods", "numeric.renewal")):
        names |= {name: getattr(package, name) for name in package.__all__}
    histogram = names["Schedule"].histogram
    return names | {
        "plain": histogram([15, 20, 50], [1, 1]),
        "uneven": histogram([5 * math.e, 7 * math.pi, 31.41, 49.999], [1, 1, 1]),
    }


def _status(case, names):
    from lotka import cli

    if case.startswith("lotka "):
        return cli.main(shlex.split(case)[1:])
    try:
        print(eval(case, names))
    except (cli.InputError, cli.DataError, cli.ToleranceError) as error:
        print(error)
        return cli.BAD_INPUT
    return 0


def _outcome(case, names, caps):
    with tempfile.TemporaryFile() as output:
        if not (pid := os.fork()):
            for stream in (1, 2):
                os.dup2(output.fileno(), stream)
            for kind, cap in caps.items():
                resource.setrlimit(kind, (cap, cap))
            status = 1
            try:
                status = _status(case, names)
            except BaseException:
                sys.excepthook(*sys.exc_info())
            finally:
                sys.stdout.flush()
                os._exit(status)
        _, ending, usage = os.wait4(pid, 0)
        output.seek(0)
        said = output.read(20_000).decode(errors="replace")
    seconds = round(usage.ru_utime + usage.ru_stime, 1)
    return Outcome(os.waitstatus_to_exitcode(ending), said, seconds, usage.ru_maxrss // 1000)


if __name__ == "__main__":
    import resource

    cases, seconds, file_size = json.load(sys.stdin)
    caps = {resource.RLIMIT_DATA: MEMORY, resource.RLIMIT_CPU: seconds, resource.RLIMIT_CORE: 0}
    caps[resource.RLIMIT_FSIZE] = file_size or resource.RLIM_INFINITY
    names = _names()
    for case in cases:
        print(json.dumps(_outcome(case, names, caps)), flush=True)
