import pytest

from lotka.cli import main


@pytest.fixture
def run(capsys):
    """Runs the command line, and gives its exit status, output and errors."""

    def run(line):
        return (main(line.split()), *capsys.readouterr())

    return run
