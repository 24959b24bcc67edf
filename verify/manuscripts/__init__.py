"""Checks each step of a manuscript in LaTeX, Markdown or text."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from os import PathLike
from pathlib import Path

from derive.documents.manuscript import read_manuscript
from derive.documents.steps import Step
from verify.engine.verdicts import Inconsistent
from verify.manuscripts.findings import Finding, unchecked
from verify.manuscripts.triage import evident
from verify.workers.pool import run_all

__all__ = ["Finding", "check_manuscript"]

_TIME_LIMIT = 15


def check_manuscript(
    path: str | PathLike[str],
    *,
    time_limit: float = _TIME_LIMIT,
    progress: Callable[[int, int], None] | None = None,
) -> list[Finding]:
    """A finding for each step, in the order of the text. Raises InputError if there is no text.

    A step that takes more than `time_limit` seconds is tried again without a proof, and then left
    unchecked. `progress` is called with the numbers done and in all.
    """
    return judged(read_manuscript(Path(path)), time_limit, progress)


def judged(
    steps: Sequence[Step],
    time_limit: float = _TIME_LIMIT,
    progress: Callable[[int, int], None] | None = None,
) -> list[Finding]:
    plain = [evident(step) for step in steps]
    hard = [step for step, found in zip(steps, plain, strict=True) if not found]
    jobs = [[partial(_judge, step, symbolic) for symbolic in (True, False)] for step in hard]
    answers = iter(run_all(jobs, time_limit, progress))
    late = f"out of time after {time_limit:g} s"
    return [
        found or next(answers) or unchecked(step, "out of time", late)
        for step, found in zip(steps, plain, strict=True)
    ]


def _judge(step: Step, symbolic: bool) -> Finding:
    # Imported here, so that only the workers pay for python-flint.
    from verify.manuscripts.judging import judge

    try:
        return judge(step, symbolic)
    except Exception as error:
        raise Inconsistent(f"{step.file}:{step.line}: {type(error).__name__}: {error}") from error
