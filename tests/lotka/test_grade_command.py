import json
import os
import shlex
import shutil
import sys
import time
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the programs here are shell scripts")
SOLVER = Path(__file__).parents[2] / "examples" / "solver.R"
needs_R = pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")


def grade(run, script, flags="--problem malthusian"):
    return run(f"grade {flags} -- sh -c {shlex.quote(script)}")


def soon(condition):
    return any(condition() or time.sleep(0.05) for _ in range(600))


def has_ended(pid_file):
    pid = int(pid_file.read_text())
    try:
        os.kill(pid, 0)
        # An orphan stays a zombie where nothing reaps it, as in some containers.
        return sys.platform == "linux" and ") Z" in Path(f"/proc/{pid}/stat").read_text()
    except (ProcessLookupError, FileNotFoundError):
        return True


@needs_R
def test_the_solver_in_R_has_order_2_even_at_jumps(run):
    some = "--problem stable --problem histogram-linear --problem mitra"
    status, text, _ = run(f"grade {some} --steps 2.5,1.25 --format json -- Rscript {SOLVER}")
    result = json.loads(text)
    assert (status, result["passed"], len(result["grades"])) == (0, True, 3)
    assert {round(grade["order"], 1) for grade in result["grades"]} == {2}


@needs_R
def test_the_solver_in_R_takes_point_masses(run):
    status, text, _ = run(f"grade --problem delta --steps 5,1 -- Rscript {SOLVER}")
    assert status == 0
    assert "exact" in text


@needs_R
def test_a_life_table_in_R_for_one_width(run):
    program = f"Rscript {SOLVER.with_name('life_table.R')}"
    status, text, _ = run(f"grade --quantity e0 --steps 5 --format json -- {program}")
    assert status == 0
    for grade in json.loads(text)["grades"]:
        assert grade["order"] is None
        assert grade["errors"][0]["error"] < grade["allowed"]


def test_stable_ages_in_awk_that_forget_growth(run):
    program = """NR > 1 { L[NR] = $4; e0 += $4 }
        END { for (i = 2; i <= NR; i++) printf "%.17g\\n", L[i] / e0 }"""
    status, text, _ = run(f"grade --quantity stable-ages -- awk -F, {shlex.quote(program)}")
    assert status == 1
    assert "these are the stationary ages" in text
    assert "1 of 4 passed" in text


def test_a_projection_in_awk(run):
    # The births still owed to the women alive, over the mean age, times the life expectancy.
    program = """NR > 1 {
        net = $5 * $7 / (1 + $9); owed += net * (seen + $8 / $5 * $2 / 2); seen += $8 / $5 * $2
        mean += net * ($3 + $2 / 2); e0 += $5
    } END { printf "%.17g\\n", owed / mean * e0 }"""
    status, text, _ = run(f"grade --life-table -- awk -F, {shlex.quote(program)}")
    assert status == 0
    assert "4 of 4 passed" in text


@pytest.mark.parametrize(
    ("script", "said"),
    [
        ("echo no such column >&2; exit 3", "crashed with exit status 3: no such column"),
        ("kill -KILL $$", "crashed on signal 9"),
        ("true", "printed nothing"),
        ("echo rubbish", "line 1 of its output is 'rubbish'"),
        ("echo 0,1; echo 5,1,1", "line 2 of its output"),
        ("echo 0,1_0", "line 1 of its output"),
        ("printf '\\377\\033[2J'", "\\x1b[2J"),
        ("printf '\\033[2J' >&2; exit 1", "\\x1b[2J"),
        ("echo 0,NaN", "NaN at t = 0"),
        ("echo 0 NA", "NaN at t = 0"),
        ("echo 0,1e999", "inf at t = 0"),
        ("echo 0,1", "no births near t = 10"),
        ("seq -f %g,1 0 100", "does not converge"),
    ],
)
def test_a_faulty_program_gets_a_clear_failing_grade(run, script, said):
    status, text, error = grade(run, script)
    assert (status, error) == (1, "")
    assert said in text
    assert "0 of 1 passed" in text


@pytest.mark.parametrize(
    "layout",
    [
        "printf '\\357\\273\\277t,births\\r\\n'; seq 0 100 | sed 's/$/,1\\r/'",
        "echo '\"t\" \"births\"'; seq -f '  %e\t1.0D+00' 0 100; echo",
    ],
)
def test_replies_as_other_languages_write_them(run, layout):
    assert grade(run, layout) == grade(run, "seq -f %g,1 0 100")


def test_a_hung_program_is_ended_with_its_children_and_not_run_again(run, tmp_path):
    status, text, _ = grade(run, f"sleep 100 & echo $! >> {tmp_path}/pid; wait", "--timeout 1")
    assert status == 1
    assert "timed out after 1 s" in text
    assert soon(lambda: has_ended(tmp_path / "pid"))


def test_a_child_left_behind_is_ended(run, tmp_path):
    assert grade(run, f"sleep 100 & echo $! > {tmp_path}/pid")[0] == 1
    assert soon(lambda: has_ended(tmp_path / "pid"))


def test_the_request_is_version_1(run, tmp_path):
    grade(run, f"cat > {tmp_path}/request")
    assert (tmp_path / "request").read_text().splitlines()[:4] == [
        "version,problem,item,value,power,rate,start,end",
        "1,malthusian,step,5.0,,,,",
        "1,malthusian,horizon,100,,,,",
        "1,malthusian,maternity,0.04,0,-0.02,0,Inf",
    ]


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("grade", "COMMAND"),
        ("grade -- no-such-program", "cannot run no-such-program"),
        (f"grade -- {shlex.quote(__file__)}", "put a script's interpreter first"),
        ("grade --timeout 0 -- true", "--timeout"),
        ("grade --steps fine -- true", "--steps"),
        ("grade --quantity r --life-table -- true", "not allowed with"),
        ("grade --problem nothing -- true", "choose from"),
    ],
)
def test_bad_input(run, line, said):
    status, _, error = run(line)
    assert status == 2
    assert said in error
