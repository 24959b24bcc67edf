"""Runs the commands that the manual shows. Its Python examples run as doctests."""

import doctest
import pkgutil
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from derive.catalogue import find
from derive.papers import KEYS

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
    checks_a_manuscript = bool(re.match(r"lotka check \S+\.tex", command))
    assert status == (checks_a_manuscript and "refuted" in (shown or "refuted")), errors
    assert shown is None or re.search(".*".join(map(re.escape, shown.split("…"))), output, re.S)


def test_the_python_of_the_readme_runs_as_shown():
    failed, attempted = doctest.testfile(str(ROOT / "README.md"), module_relative=False)
    assert (failed, attempted > 0) == (0, True)


def test_the_tutorials_paper_passes_once_it_is_revised(run, tmp_path):
    text = (ROOT / "examples/submission.tex").read_text()
    changes = {r"(r - \mu)": r"(r + \mu)", "A = e_0": r"A \approx e_0", "R - t": "R - x"}
    for old, new in changes.items():
        text = text.replace(old, new)
    (revised := tmp_path / "revised.tex").write_text(text)
    status, output, _ = run(f"check '{revised}' --strict")
    assert (status, "Checked 4 of 5 results" in output) == (0, True), output


def test_the_readme_lists_every_page():
    listed = re.findall(r"\| \[[^]]+\]\((docs/[\w-]+\.md)\) \|", prose(ROOT / "README.md"))
    assert sorted(ROOT / page for page in listed) == PAGES[1:]


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(), flags=re.M | re.S)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for link, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", prose(page)):
        target = page.parent / link if link else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), f"{link}#{anchor}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_files_names_and_claims_that_a_page_cites_exist(page):
    for cited in re.findall(r"`([^`\s]+)`", prose(page)):
        if re.fullmatch(r"(derive|numeric|verify)(\.\w+)+", cited):
            pkgutil.resolve_name(cited)
        elif re.match(r"(derive|numeric|verify|lotka|benchmarks|tests|examples|docs)/", cited):
            assert re.search("KEY|doe2001", cited) or (ROOT / cited).exists(), cited
        elif re.fullmatch(rf"({'|'.join(KEYS)}):.+", cited):
            find(cited)


@pytest.mark.parametrize(
    ("key", "said"), [("doe2001", "2 refuted"), ("roe2001", "has the key doe2001; make it roe2001")]
)
def test_the_sample_paper_needs_only_a_folder_of_its_name(tmp_path, key, said):
    for package in ("derive", "numeric", "verify", "lotka"):
        shutil.copytree(ROOT / package, tmp_path / package)
    (folder := tmp_path / "derive/papers" / key).mkdir()
    page = (ROOT / "docs/adding-a-paper.md").read_text()
    (folder / "__init__.py").write_text(re.search(r"```python\n(.*?)```", page, re.S)[1])
    command = [sys.executable, "-m", "lotka", "check", key]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert said in done.stdout + done.stderr
    assert ("correction (proved)" in done.stdout) == (key == "doe2001")
