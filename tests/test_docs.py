"""Runs the commands that the manual shows. Its Python examples run as doctests."""

import re
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# These check all five papers, which other tests do once.
WHOLE = re.compile(r"lotka (check|report -o \S+)$")


def examples():
    for page in PAGES:
        for block in re.findall(r"^```\w*\n(.*?)^```", page.read_text(), re.M | re.S):
            for prompt, line in re.findall(r"^(\$ )?(lotka [a-z]+(?: .*)?)$", block, re.M):
                command = line.partition("  #")[0].strip()
                if not (re.search(r"[\[…]", command) or WHOLE.match(command)):
                    shown = block.partition(line + "\n")[2].partition("\n$ ")[0] if prompt else None
                    yield pytest.param(command, shown, id=f"{page.name}: {command}")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    shutil.copytree(ROOT / "examples/projections", tmp_path, dirs_exist_ok=True)
    (tmp_path / "docs").mkdir()
    page = (ROOT / "docs/manuscripts.md").read_text()
    (tmp_path / "paper.tex").write_text(re.search(r"```latex\n(.*?)```", page, re.S)[1])
    monkeypatch.chdir(tmp_path)


@pytest.mark.usefixtures("folder")
@pytest.mark.parametrize(("command", "shown"), list(examples()))
def test_a_command_of_the_manual_runs_as_shown(run, request, command, shown):
    if "USA" in command:
        for file in request.getfixturevalue("data").glob("as_downloaded/*"):
            shutil.copyfile(file, file.name)
    if "Rscript" in command and not shutil.which("Rscript"):
        pytest.skip("R is not installed")
    status, output, errors = run(command.removeprefix("lotka "))
    assert status == (command == "lotka check paper.tex"), errors
    assert shown is None or re.search(".*".join(map(re.escape, shown.split("…"))), output, re.S)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\(([\w./-]+\.\w+|[\w./-]+/\w+)(?:#[\w-]+)?\)", page.read_text())
    assert [link for link in links if not (page.parent / link).exists()] == []
