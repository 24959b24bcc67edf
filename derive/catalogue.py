"""The papers, and their claims by id, alias or description."""

from __future__ import annotations

import difflib
import re
import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from functools import lru_cache

from derive.claims import Claim, Formula, Paper, Result
from derive.errors import InputError
from derive.papers import KEYS, load
from derive.tables import Missing

_OWN_PAPERS: ContextVar[tuple[Paper, ...]] = ContextVar("own_papers", default=())
_ALSO_CALLED = {"ultimate": "momentum"}
"""For a word of the papers, the one that a reader may look for."""


class RefutedWarning(UserWarning):
    """A formula was handed out as its paper prints it, and that form is wrong."""


@dataclass(frozen=True, eq=False)
class Entry:
    """A claim, with the paper that makes it."""

    paper: Paper
    claim: Claim

    @property
    def id(self) -> str:
        """Its paper's key and its label, as in yadava2014:27."""
        return f"{self.paper.key}:{self.claim.label}"

    @property
    def aliases(self) -> list[str]:
        """Its other ids, as in yadava2014:M2."""
        return [f"{self.paper.key}:{alias}" for alias in self.claim.aliases]

    def __repr__(self) -> str:
        return f"<{self.id}: {self.claim.says}>"

    def formula(self, *, corrected: bool = False) -> Formula:
        """Return the claim as printed, or with its correction. Raises InputError for a table."""
        if not isinstance(self.claim, Formula):
            lost = isinstance(self.claim, Missing)
            state = "missing from the transcription" if lost else "a table, not a formula"
            raise InputError(f"{self.id} is {state}; try: lotka show {self.id}")
        return (
            self.claim.corrected() if corrected and isinstance(self.claim, Result) else self.claim
        )


def fault(claim: Claim, name: str = "") -> str | None:
    """Return a sentence on what is wrong with a formula as printed, if it has a correction.

    No check runs. In the five papers, the tests hold that just these formulas are refuted.
    """
    if not (isinstance(claim, Result) and claim.correction):
        return None
    form = "as the paper's words have it" if claim.paraphrase else "as printed"
    return f"{name or f'({claim.label})'} is wrong {form}: {claim.correction.says}"


def warn_if_refuted(claim: Claim, name: str, advice: str) -> None:
    """Issue a RefutedWarning for a formula with a `fault`, at the line that called the caller."""
    if said := fault(claim, name):
        warnings.warn(f"{said}; {advice}", RefutedWarning, stacklevel=3)


def without_correction(claim: Formula) -> Formula:
    """Return a formula as printed, for a caller that tells the user of any `fault` itself."""
    return replace(claim, correction=None) if isinstance(claim, Result) else claim


@contextmanager
def including(*papers: Paper) -> Iterator[None]:
    """Within this block, `find`, `select` and `search` know these papers too."""
    token = _OWN_PAPERS.set((*_OWN_PAPERS.get(), *papers))
    try:
        yield
    finally:
        _OWN_PAPERS.reset(token)


def keys() -> tuple[str, ...]:
    """Return the key of every paper that is known here."""
    return tuple(dict.fromkeys([*KEYS, *(paper.key for paper in _OWN_PAPERS.get())]))


def find(name: str) -> Entry:
    """Return the claim with this id or alias. Raises InputError, with the nearest names."""
    _require_text(name)
    key = name.partition(":")[0]
    if key in keys() and name in _names(_paper(key)):
        return _names(_paper(key))[name]
    if name in keys():
        raise InputError(f"{name} is a paper; name one of its claims, such as {select(name)[0].id}")
    lowered = {known.lower(): known for key in keys() for known in (key, *_names(_paper(key)))}
    wanted = name.lower()[:80]
    near = [known for known in lowered if wanted in (known, known.partition(":")[2])]
    near = near or difflib.get_close_matches(wanted, lowered, n=3, cutoff=0.6)
    hint = f"nearest: {', '.join(map(lowered.__getitem__, near))}" * bool(near)
    hint = hint or f"papers: {', '.join(keys())}"
    raise InputError(f"no paper or claim is called {name[:80]!r}; {hint}")


def select(*targets: str) -> list[Entry]:
    """Return the claims of the named papers and ids, each once; all claims if none is named."""
    for target in targets:
        _require_text(target)
    chosen = (
        entry
        for target in targets or keys()
        for entry in (_entries(_paper(target)) if target in keys() else [find(target)])
    )
    return list(dict.fromkeys(chosen))


def search(*words: str) -> list[Entry]:
    """Return the claims that have every word in their id, aliases, description or authors.

    Case and accents do not matter, and a part of a word is enough.

    >>> [entry.id for entry in search("Kulkarni-linear")]
    ['yadava2014:7']
    """
    wanted = [_folded(part) for word in words for part in word.split()]

    def matches(entry: Entry) -> bool:
        authors = re.split(r"\(|,(?!.*\()", entry.paper.citation)[0]
        text = _folded(" ".join([entry.id, *entry.aliases, entry.claim.says, authors]))
        text += "".join(f" {other}" for word, other in _ALSO_CALLED.items() if word in text)
        return all(word in text for word in wanted)

    return list(filter(matches, select()))


def _folded(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.casefold().replace("’", "'"))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _require_text(name: object) -> None:
    if not isinstance(name, str):
        raise InputError(
            f'a paper or a claim is named by a string, such as "yadava2014:M2"; got {name!r:.40} '
            f"({type(name).__name__})"
        )


def _paper(key: str) -> Paper:
    return next((paper for paper in reversed(_OWN_PAPERS.get()) if paper.key == key), None) or load(
        key
    )


@lru_cache(maxsize=64)
def _entries(paper: Paper) -> list[Entry]:
    return [Entry(paper, claim) for claim in paper.claims]


@lru_cache(maxsize=64)
def _names(paper: Paper) -> dict[str, Entry]:
    return {name: entry for entry in _entries(paper) for name in (entry.id, *entry.aliases)}
