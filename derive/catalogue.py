"""The papers, and their claims by id."""

from __future__ import annotations

import difflib
from dataclasses import dataclass
from functools import cache

from derive.claims import Claim, Formula, Paper, Result
from derive.errors import InputError
from derive.papers import KEYS, load
from derive.tables import Missing


@dataclass(frozen=True, eq=False)
class Entry:
    paper: Paper
    claim: Claim

    @property
    def id(self) -> str:
        return f"{self.paper.key}:{self.claim.label}"

    def __repr__(self) -> str:
        return f"<{self.id}: {self.claim.says}>"

    def formula(self, *, corrected: bool = False) -> Formula:
        if not isinstance(self.claim, Formula):
            lost = isinstance(self.claim, Missing)
            state = "missing from the transcription" if lost else "a table, not a formula"
            raise InputError(f"{self.id} is {state}; try: lotka show {self.id}")
        return (
            self.claim.corrected() if corrected and isinstance(self.claim, Result) else self.claim
        )


@cache
def _entries(key: str) -> list[Entry]:
    paper = load(key)
    return [Entry(paper, claim) for claim in paper.claims]


@cache
def _names(key: str) -> dict[str, Entry]:
    return {f"{key}:{n}": e for e in _entries(key) for n in (e.claim.label, *e.claim.aliases)}


def find(name: str) -> Entry:
    """The claim with this id or alias."""
    key = name.partition(":")[0]
    if key in KEYS and name in _names(key):
        return _names(key)[name]
    if name in KEYS:
        raise InputError(f"{name} is a paper; name one of its claims, such as {select(name)[0].id}")
    lowered = {known.lower(): known for key in KEYS for known in (key, *_names(key))}
    wanted = name.lower()[:80]
    near = [known for known in lowered if wanted in (known, known.partition(":")[2])]
    near = near or difflib.get_close_matches(wanted, lowered, n=3, cutoff=0.6)
    hint = (
        f"nearest: {', '.join(lowered[n] for n in near)}" if near else f"papers: {', '.join(KEYS)}"
    )
    raise InputError(f"no paper or claim is called {name[:80]!r}; {hint}")


def select(*targets: str) -> list[Entry]:
    """The claims of the named papers and ids, each once; all claims if none is named."""
    chosen = (
        entry
        for target in targets or KEYS
        for entry in (_entries(target) if target in KEYS else [find(target)])
    )
    return list(dict.fromkeys(chosen))
