"""One plain record for each step of a manuscript, from which JSON, text and pages are written."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable
from dataclasses import asdict

from derive.documents.source import SUFFIXES
from verify.manuscripts import check_manuscript
from verify.papers.records import Record, plain


def is_manuscript(target: str) -> bool:
    """Whether a target names a file, and not a paper or a claim."""
    is_path = os.sep in target.partition(":")[0] or ("." in target and os.path.lexists(target))
    return target.lower().endswith(SUFFIXES) or is_path


def checked(
    path: str | os.PathLike[str], progress: Callable[[int, int], None] | None = None
) -> list[Record]:
    records = []
    seen: Counter[str] = Counter()
    for found in check_manuscript(path, progress=progress):
        place = f"{found.file}:{found.line}"
        seen[place] += 1
        record = {"id": place + f"/{seen[place]}" * (seen[place] > 1), **plain(asdict(found))}
        if fix := record.get("correction"):
            record["correction"] = {"says": fix.pop("reason"), **fix.pop("derived"), **fix}
        records.append(record)
    return records
