"""Checks each step of a manuscript, as an identity or as a consequence of what precedes it."""

from __future__ import annotations

import pickle
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from os import PathLike
from pathlib import Path

from derive.documents.manuscript import read_document
from derive.documents.scopes import Document
from derive.documents.steps import Step
from derive.errors import InputError
from verify.engine.decisions import undecided
from verify.engine.verdicts import Inconsistent
from verify.manuscripts import slips
from verify.manuscripts.findings import Finding, finding
from verify.manuscripts.triage import evident, is_worth_judging
from verify.workers.pool import run_all

__all__ = ["Finding", "check_manuscript"]

_Answer = tuple[Finding, tuple[int, ...]]
"""A finding, and the indices of the steps that it rests on."""

_TIME_LIMIT = 15
_MOST_JOBS = 8
_LEAST_RUN = 25


def check_manuscript(
    path: str | PathLike[str],
    *,
    time_limit: float = _TIME_LIMIT,
    progress: Callable[[int, int], None] | None = None,
    lines: tuple[int, int] | None = None,
) -> list[Finding]:
    """A finding for each displayed step, and for each claim in the prose, in the order of the text.

    `lines` are the first and last line to judge; the whole file is still the context. A step that
    takes more than `time_limit` seconds is tried again without a proof, and then left unchecked.
    `progress` is called with the amounts of work done and in all. Raises InputError for a file or
    a `lotka:` comment that cannot be read.
    """
    if not isinstance(path, str | PathLike):
        raise InputError(f"a manuscript is given by its path; got {path!r:.40}")
    is_range = isinstance(lines, tuple) and len(lines) == 2 and all(type(n) is int for n in lines)
    if lines is not None and not (is_range and lines[0] <= lines[1]):
        raise InputError(f"lines is a first and a last line, such as (3, 5); got {lines!r:.40}")
    if not (isinstance(time_limit, int | float) and time_limit > 0):
        raise InputError(f"time_limit is a number of seconds above 0; got {time_limit!r:.40}")
    document = read_document(Path(path), slips.RULES)
    steps = [step for step in document.steps if is_worth_judging(step)]
    displayed = [step for step in steps if not step.inline]
    warnings = dict(zip(displayed, slips.slips(displayed), strict=True))
    if lines:
        steps = [s for s in steps if s.file == str(Path(path)) and lines[0] <= s.line <= lines[1]]
    found = _judged(document, steps, time_limit, progress)
    result = []
    for step in steps:
        each = _inherited(step, found, document)
        holds = each.verdict in ("proved", "confirmed")
        own = [s for s in warnings.get(step, ()) if not holds or slips.RULES[s.rule].despite_truth]
        kept = tuple(slip for slip in (*each.warnings, *own) if slip.rule not in step.ignored)
        is_claim = each.verdict != "definition" and (
            each.verdict != "unchecked" or step.cues.derives
        )
        if is_claim or not step.inline:
            result.append(replace(each, warnings=kept))
    return result


def _inherited(step: Step, found: dict[int, _Answer], document: Document) -> Finding:
    """What follows from a refuted step is not accused again, but nor does it pass."""
    own, sources = found[step.index]
    if own.verdict in ("proved", "confirmed"):
        for source in (document.steps[index] for index in sources):
            links = [source.index] if source.shown else range(source.chain, source.index)
            judged = (found[n][0] for n in links if n in found)
            if other := next((each for each in judged if each.verdict == "refuted"), None):
                reason = f"it follows from line {other.line}, which is refuted"
                why = "rests on a refuted step"
                return replace(own, verdict="unchecked", reason=reason, why=why, digits=None)
    return own


def _judged(
    document: Document,
    steps: Sequence[Step],
    time_limit: float,
    progress: Callable[[int, int], None] | None,
) -> dict[int, _Answer]:
    """Runs of steps go to the workers whole, since neighbours share premises and witnesses."""
    plain = ((step, evident(step, document)) for step in steps)
    found: dict[int, _Answer] = {s.index: (finding(s, known), ()) for s, known in plain if known}
    hard = [step.index for step in steps if step.index not in found]
    if not hard:
        return found
    packed = pickle.dumps(document)
    length = -(-len(hard) // min(_MOST_JOBS, -(-len(hard) // _LEAST_RUN)))
    runs = [hard[start : start + length] for start in range(0, len(hard), length)]
    jobs = [[partial(_judge, packed, run, True)] for run in runs]
    for answer in run_all(jobs, time_limit * length, progress):
        found |= answer or {}
    late = [index for index in hard if index not in found]
    jobs = [[partial(_judge, packed, [n], symbolic) for symbolic in (True, False)] for n in late]
    out_of_time = undecided("out of time", f"out of time after {time_limit:g} s")
    for index, answer in zip(late, run_all(jobs, time_limit) if late else (), strict=True):
        found |= answer or {index: (finding(document.steps[index], out_of_time), ())}
    return found


_unpacked = lru_cache(maxsize=1)(pickle.loads)


def _judge(packed: bytes, indices: Sequence[int], symbolic: bool) -> dict[int, _Answer]:
    # Imported here, so that only the workers pay for python-flint.
    from verify.manuscripts.judging import Judge

    document: Document = _unpacked(packed)
    judge, found = Judge(document, symbolic), {}
    for step in (document.steps[index] for index in indices):
        try:
            found[step.index] = judge.finding(step)
        except Exception as error:
            place = f"{step.file}:{step.line}"
            raise Inconsistent(f"{place}: {type(error).__name__}: {error}") from error
    return found
