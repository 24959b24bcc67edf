"""Checks claims on all cores, each under a time limit in a process that can be ended."""

from __future__ import annotations

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress

from derive.catalogue import select
from derive.claims import Definition
from verify.verdicts import Inconsistent, Judgement

__all__ = ["check"]

_MOST_WORKERS = 8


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
    workers = [_Worker() for _ in range(min(os.cpu_count() or 1, _MOST_WORKERS))]
    idle: queue.SimpleQueue[_Worker] = queue.SimpleQueue()
    for worker in workers:
        idle.put(worker)

    def judge(name: str) -> Judgement:
        worker = idle.get()
        try:
            answer = worker.ask(name, True, time_limit) or worker.ask(name, False, time_limit)
            return answer or Judgement("unchecked", f"out of time after {time_limit:g} s")
        finally:
            idle.put(worker)

    pool = ThreadPoolExecutor(len(workers))
    try:
        jobs = {pool.submit(judge, name): name for name in names}
        for done, job in enumerate(as_completed(jobs), 1):
            judgements[jobs[job]] = job.result()
            if progress:
                progress(done, len(names))
    finally:
        for worker in workers:
            worker.retire()
        pool.shutdown(cancel_futures=True)
        for worker in workers:
            worker.close()
    return judgements


class _Worker:
    """A plain subprocess, since multiprocessing would run the caller's script again."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()
        self._retired = False

    def ask(self, name: str, symbolic: bool, time_limit: float) -> Judgement | None:
        """The judgement, or None if time ran out."""
        with self._lock:
            if self._retired:
                return None
            process = self._process = self._process or _start()
        assert process.stdin
        assert process.stdout
        late = threading.Event()

        def end() -> None:
            late.set()
            process.kill()

        timer = threading.Timer(time_limit, end)
        timer.start()
        try:
            pickle.dump((name, symbolic), process.stdin)
            process.stdin.flush()
            answer: Judgement | Inconsistent | None = pickle.load(process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            answer = None if late.is_set() else Inconsistent(f"{name}: the worker process died")
        finally:
            timer.cancel()
        if late.is_set():
            self.close()
        if isinstance(answer, Inconsistent):
            raise answer
        return answer

    def retire(self) -> None:
        with self._lock:
            self._retired = True
            if self._process:
                self._process.kill()

    def close(self) -> None:
        with self._lock:
            process, self._process = self._process, None
        if process:
            with suppress(OSError), process:
                process.kill()


def _start() -> subprocess.Popen[bytes]:
    root = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
    paths = os.pathsep.join(filter(None, [root, os.environ.get("PYTHONPATH")]))
    return subprocess.Popen(
        # -P keeps a user's own verify.py or numeric.py, in the working folder, from being run.
        [sys.executable, "-P", "-c", "from verify.worker import serve; serve()"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        start_new_session=True,
        env={**os.environ, "PYTHONPATH": paths, "PYTHONHASHSEED": "0", "OPENBLAS_NUM_THREADS": "1"},
    )
