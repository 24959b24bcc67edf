"""However a run ends, it leaves no process running and no good file spoilt."""

import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest

from lotka.destination import write_files
from tests.capped import outcomes

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it finds processes in /proc")
EXAMPLES = Path(__file__).parents[2] / "examples"
# A shell's background job inherits an ignored SIGINT, so the handler is put back first.
LOTKA = """
import signal, sys
from lotka.cli import main
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.exit(main(sys.argv[1:]))
"""
# A worker that is busy does not notice that its input has ended.
BUSY = """
import functools, os
from verify.workers.pool import run_all
run_all([[functools.partial(os.system, "sleep 100")]], 100)
"""
GRADE = ["grade", "--timeout", "100", "--", "sh", "-c", "sleep 100 & wait"]


def running():
    """The name and parent of each process. An orphan stays a zombie where nothing reaps it."""
    found = {}
    for file in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            name, _, rest = file.read_text().partition("(")[2].rpartition(")")
            if (fields := rest.split())[0] != "Z":
                found[int(file.parent.name)] = name, int(fields[1])
    return found


def descendants(pid):
    processes, found = running(), {pid: ""}
    while more := {
        p: n for p, (n, above) in processes.items() if above in found and p not in found
    }:
        found |= more
    del found[pid]
    return found


def soon(condition):
    return any(condition() or time.sleep(0.05) for _ in range(600))


@pytest.mark.parametrize(
    ("script", "arguments", "awaited", "number"),
    [
        (LOTKA, ["report", "cerone1979", "-o", "good.html"], "sh", signal.SIGINT),
        (BUSY, [], "sleep", signal.SIGTERM),
        (BUSY, [], "sleep", signal.SIGKILL),
        (LOTKA, GRADE, "sleep", signal.SIGINT),
        (LOTKA, GRADE, "sleep", signal.SIGKILL),
    ],
    ids=["report Ctrl-C", "workers TERM", "workers KILL", "grade Ctrl-C", "grade KILL"],
)
def test_a_signal_leaves_nothing_running(tmp_path, script, arguments, awaited, number):
    (tmp_path / "good.html").write_text("good")
    command = [sys.executable, "-c", script, *arguments]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE) as process:
        try:
            assert soon(lambda: awaited in descendants(process.pid).values())
            time.sleep(0.1)
            started = descendants(process.pid)
        finally:
            process.send_signal(number)
        assert soon(lambda: not started.keys() & running().keys())
        assert process.communicate()[1] == b""
    assert process.returncode == (130 if number == signal.SIGINT else -number)
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"good.html": "good"}


def test_a_run_that_fails_changes_no_file(tmp_path):
    shutil.copy(EXAMPLES / "northland.csv", tmp_path)
    for kind in ("html", "tex", "csv", "png", "svg"):
        (tmp_path / f"good.{kind}").write_text("good")
    before = {file.name: file.read_text() for file in tmp_path.iterdir()}
    too_large = [
        "lotka report yadava2014:27 -o good.html",
        "lotka report --plot limit -o good.svg",
        "lotka latex yadava2014 -o good.tex",
        "lotka vectors stable -o good.csv",
        "lotka momentum northland.csv -o good.csv",
        "lotka solve northland.csv -o good.csv --plot good.png",
        "lotka share --plot good.svg",
    ]
    for case, found in outcomes(too_large, tmp_path, seconds=30, file_size=800).items():
        assert (found.status, "File too large" in found.said) == (2, True), (case, found)
    second_fails = {
        "lotka solve --plot good.png -o nowhere/new.csv": "a folder that exists",
        "lotka solve --plot good.png -o good.png": "named for two results",
        "lotka project --plot good.png --pyramid nowhere/new.png": "No such file",
    }
    for case, found in outcomes(second_fails, tmp_path, seconds=30).items():
        assert (found.status, second_fails[case] in found.said) == (2, True), (case, found)
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == before


def test_output_that_is_cut_short_is_an_error():
    with open("/dev/full", "w") as full:
        command = [sys.executable, "-m", "lotka", "share"]
        run = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert run.returncode == 2
    assert run.stderr.endswith("lotka: the output is cut short: No space left on device\n")


def test_a_replaced_file_keeps_its_permissions(tmp_path):
    (private := tmp_path / "report.html").touch(0o600)
    write_files((private, "newer"))
    assert (private.read_text(), private.stat().st_mode & 0o777) == ("newer", 0o600)
