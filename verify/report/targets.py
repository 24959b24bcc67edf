"""The records of what a user names: papers, claims and manuscripts."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from verify.records import Record, checked


def is_manuscript(target: str) -> bool:
    return False


def gathered(targets: Sequence[str], progress: Callable[[int, int], None] | None) -> list[Record]:
    return checked(*targets, progress=progress)
