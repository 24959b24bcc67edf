import re
from pathlib import Path

import pytest

from derive.documents.manuscript import read_manuscript
from verify.manuscripts.judging import judge
from verify.manuscripts.triage import evident

CASES = (Path(__file__).parent / "manuscripts" / "cases.tex").read_text("utf-8").split("%---\n")
KINDS = {
    "holds": {"proved", "confirmed"},
    "open": {"proved", "confirmed", "approximation", "definition", "unchecked"},
}


@pytest.mark.parametrize("text", CASES, ids=range(len(CASES)))
def test_each_step_gets_the_verdict_on_its_line(text, tmp_path):
    (tmp_path / "case.tex").write_text(text, "utf-8")
    found = [evident(step) or judge(step) for step in read_manuscript(tmp_path / "case.tex")]
    wrong = []
    for number, line in enumerate(text.splitlines(), 1):
        if expected := re.search(r"\S.* % (\w+)(?:, (.*))?$", line):
            last = [finding for finding in found if finding.line == number][-1]
            needs = ", ".join(last.requires)
            if last.verdict not in KINDS.get(expected[1], {expected[1]}) or (
                expected[2] and expected[2] != needs
            ):
                wrong.append(f"{line} is {last.verdict}: {last.reading}; {last.reason}; {needs}")
    assert not wrong, "\n".join(wrong)
    assert sum(finding.verdict == "refuted" for finding in found) == text.count("% refuted")
