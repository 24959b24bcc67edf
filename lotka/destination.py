"""Looks at the place for a result before the work, which may take minutes."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from derive.errors import InputError


def protect(output: str, targets: Sequence[str]) -> None:
    """Refuses a place that cannot be written, or that is one of the files being read."""
    path = Path(output)
    try:
        if path.is_dir() or not path.parent.is_dir():
            raise InputError(f"cannot write {output}: name a file in a folder that exists")
        read = path.is_file() and any(Path(t).is_file() and path.samefile(t) for t in targets)
    except OSError as error:
        raise InputError(f"cannot write {output}: {error.strerror}; choose another place") from None
    if read:
        raise InputError(f"{output} is your manuscript, and would be lost; choose another name")
