"""Checks the papers' claims."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from derive.catalogue import find, select
from derive.claims import Definition
from verify.engine.verdicts import Inconsistent, Judgement
from verify.workers.pool import run_all

__all__ = ["check"]


def check(
    *targets: str, time_limit: float = 60, progress: Callable[[int, int], None] | None = None
) -> dict[str, Judgement]:
    """Judgements by claim id, for the named papers and claims, or for all of them.

    A claim that takes more than `time_limit` seconds is tried again without its symbolic route,
    and then left unchecked. `progress` is called with the numbers done and in all.
    """
    entries = select(*targets)
    judgements = {entry.id: Judgement("definition") for entry in entries}
    names = [entry.id for entry in entries if not isinstance(entry.claim, Definition)]
    jobs = [[partial(_judge, name, symbolic) for symbolic in (True, False)] for name in names]
    late = Judgement("unchecked", f"out of time after {time_limit:g} s")
    for name, answer in zip(names, run_all(jobs, time_limit, progress), strict=True):
        judgements[name] = answer or late
    return judgements


def _judge(name: str, symbolic: bool) -> Judgement:
    # Imported here, so that only the workers pay for sympy.
    from verify.papers.judging import judge

    entry = find(name)
    try:
        return judge(entry.claim, entry.paper, symbolic)
    except Exception as error:
        raise Inconsistent(f"{name}: {type(error).__name__}: {error}") from error
