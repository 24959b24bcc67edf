import os
import shutil
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import pytest

from verify.engine.verdicts import Inconsistent
from verify.workers.pool import run_all

ROOT = Path(__file__).parents[2]


def evaluated(*expressions):
    return run_all([[partial(eval, expression)] for expression in expressions], 60)


def test_prints_at_start_up_and_in_a_task_do_not_spoil_the_answers(tmp_path, monkeypatch, capfd):
    noise = "import os; os.write(1, b'welcome\\n' * 20000); print('to the cluster', end='')"
    (tmp_path / "sitecustomize.py").write_text(noise)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    assert evaluated("print('working') or 7") == [7]
    assert capfd.readouterr() == ("", "working\n")


def test_a_worker_imports_this_checkout_whatever_else_is_on_the_path(tmp_path, monkeypatch):
    for name in ("verify", "numeric"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    [found] = evaluated("__import__('numeric').__file__")
    assert Path(found).resolve() == ROOT.resolve() / "numeric" / "__init__.py"


def test_a_package_installed_beside_lotka_does_not_hide_the_standard_library(tmp_path):
    for name in ("derive", "numeric", "verify"):
        shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("papers"))
    (tmp_path / "queue.py").write_text("raise ImportError('an old backport')")
    (tmp_path / "beside.py").write_text("")
    script = f"""
import functools, site, sys
sys.path.insert(sys.path.index(site.getsitepackages()[-1]), {str(tmp_path)!r})
from verify.workers.pool import run_all
files = "[__import__(name).__file__ for name in ('verify', 'beside', 'queue')]"
print(*run_all([[functools.partial(eval, files)]], 60)[0], sep="\\n")
"""
    run = subprocess.run([sys.executable, "-I", "-c", script], capture_output=True, text=True)
    inside = [Path(line).is_relative_to(tmp_path.resolve()) for line in run.stdout.splitlines()]
    assert inside == [True, True, False], run.stderr


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="there is no CPU affinity here")
def test_one_permitted_core_gets_one_worker(monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 8)
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        assert len(set(run_all([[os.getpid]] * 8, 60))) == 1
    finally:
        os.sched_setaffinity(0, cores)


def test_a_task_out_of_time_gives_way_to_the_next_and_a_dead_worker_is_a_fault():
    assert run_all([[partial(time.sleep, 60)]], 0.2) == [None]
    assert run_all([[partial(print, end=""), partial(int, "3")]], 60) == [3]
    with pytest.raises(Inconsistent, match="died"):
        run_all([[partial(os._exit, 1)]], 60)
