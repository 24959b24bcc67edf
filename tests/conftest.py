import json
import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from lotka.cli import main


@pytest.fixture
def run(capsys):
    """Runs the command line, and gives its exit status, output and errors."""

    def run(line):
        return (main(shlex.split(line)), *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def data():
    """The folder of published data, which the project does not ship."""
    if "LOTKA_DATA" not in os.environ:
        pytest.skip("LOTKA_DATA names no folder of data")
    return Path(os.environ["LOTKA_DATA"])


class _Claims(dict):
    def __missing__(self, name):
        paper = name.partition(":")[0]
        command = [sys.executable, "-m", "lotka", "check", paper, "--format", "json"]
        result = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
        assert result["schema"] == 1
        records = {claim["id"]: claim for claim in result["claims"]}
        self.update(records)
        return records[name]


@pytest.fixture(scope="session")
def claims():
    """The record of each claim by id. A paper is checked once, when first asked for."""
    return _Claims()
