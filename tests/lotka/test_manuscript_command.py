import json

import pytest

from verify.manuscripts import check_manuscript

PAPER = r"""\begin{align}
  S &= \int_0^T e^{-rt}\,dt \\
    &= \frac{1 + e^{-rT}}{r}
\end{align}
\[ a \oplus b = c \]
"""


def test_a_refuted_step_has_its_place_a_counterexample_and_a_mend(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "paper.tex").write_text(PAPER)
    status, out, _ = run("check paper.tex --format json")
    named, wrong, unread = json.loads(out)["claims"]
    assert status == 1
    assert (named["verdict"], unread["verdict"], unread["why"]) == (
        "definition",
        "unchecked",
        "not read",
    )
    assert (wrong["id"], wrong["line"], wrong["verdict"]) == ("paper.tex:3", 3, "refuted")
    witness = wrong["counterexample"]
    r, horizon = witness["at"]["r"], witness["at"]["T"]
    assert witness["printed"] - witness["expected"] == pytest.approx(
        2 / r / 2.718281828 ** (r * horizon)
    )
    assert wrong["correction"]["verdict"] == "proved"
    assert wrong["correction"]["text"].endswith("= (1 - exp(-r*T))/r")


def test_a_sound_manuscript_exits_0_and_counts_what_was_not_checked(run, tmp_path):
    (tmp_path / "paper.md").write_text(PAPER.replace("1 +", "1 -") + "$$ \x1b[2J = 1 $$")
    status, out, _ = run(f"check {tmp_path}/paper.md")
    assert status == 0
    assert "needs, but does not state: r != 0" in out
    counts = "Checked 1 of 3 results.\nUnchecked: 2 not read.\n"
    assert out.endswith("4 steps: 1 proved, 1 definition, 2 unchecked.\n" + counts)
    assert "\x1b" not in out


@pytest.mark.parametrize(
    ("name", "content", "says"),
    [
        ("gone.tex", None, "cannot read"),
        ("paper.pdf", b"%PDF-1.5", "is not text"),
    ],
    ids=range(2),
)
def test_bad_files(run, tmp_path, name, content, says):
    if content:
        (tmp_path / name).write_bytes(content)
    status, out, err = run(f"check {tmp_path / name}")
    assert (status, out) == (2, "")
    assert says in err


def test_a_step_that_runs_out_of_time_is_unchecked(tmp_path):
    (tmp_path / "paper.tex").write_text(r"\[ 1 + 1 = 3 \] \[ x = 1 \]")
    late, named = check_manuscript(tmp_path / "paper.tex", time_limit=1e-3)
    assert (late.verdict, late.why, named.verdict) == ("unchecked", "out of time", "definition")


def test_the_sample_gets_the_verdicts_written_in_it(data):
    sample = data.parent / "manuscripts" / "sample.tex"
    if not sample.exists():
        pytest.skip("the sample manuscript is not beside the data")
    verdicts = {finding.line: finding.verdict for finding in check_manuscript(sample)}
    kinds = {"proved": "holds", "confirmed": "holds", "definition": "open"}
    lines = enumerate(sample.read_text().splitlines(), 1)
    expected = {n: line.partition("% expect: ")[2] for n, line in lines if "% expect: " in line}
    assert {n: kinds.get(verdicts[n], verdicts[n]) for n in expected} == expected
