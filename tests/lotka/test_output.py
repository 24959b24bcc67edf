import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

NORTHLAND = Path(__file__).parents[2] / "examples" / "northland.csv"


@pytest.fixture
def on_cp1252(tmp_path):
    header, *rows = (line for line in NORTHLAND.read_text().splitlines() if line[0] != "#")
    lines = [f"city,{header}", *(f"{city},{row}" for city in ("Łódź", "Köln") for row in rows)]
    (tmp_path / "cities.csv").write_text("\n".join(lines), encoding="utf-8")

    def output(form):
        command = ["-m", "lotka", "momentum", "cities.csv", "--by", "city", "--format", form]
        environment = {**os.environ, "PYTHONIOENCODING": "cp1252"}
        return subprocess.check_output([sys.executable, *command], cwd=tmp_path, env=environment)

    return output


def test_csv_and_json_are_utf8_whatever_the_console(on_cp1252):
    assert "\nŁódź," in on_cp1252("csv").decode("utf-8")
    assert "Łódź" in str(json.loads(on_cp1252("json").decode("utf-8")))


def test_text_keeps_the_encoding_of_the_console(on_cp1252):
    text = on_cp1252("text").decode("cp1252")
    assert "Köln" in text
    assert r"\u0141ód\u017a" in text
