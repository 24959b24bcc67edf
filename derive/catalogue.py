"""The papers, and their claims by id."""

from __future__ import annotations

import difflib
from dataclasses import dataclass

from derive.claims import Claim, Formula, Paper, Result
from derive.errors import InputError
from derive.papers import PAPERS


@dataclass(frozen=True, eq=False)
class Entry:
    paper: Paper
    claim: Claim

    @property
    def id(self) -> str:
        return f"{self.paper.key}:{self.claim.label}"

    def formula(self, *, corrected: bool = False) -> Formula:
        if not isinstance(self.claim, Formula):
            raise InputError(f"{self.id} is a table, not a formula; try: lotka show {self.id}")
        return (
            self.claim.corrected() if corrected and isinstance(self.claim, Result) else self.claim
        )


_ENTRIES = [Entry(paper, claim) for paper in PAPERS for claim in paper.claims]
_BY_NAME = {
    f"{e.paper.key}:{name}": e for e in _ENTRIES for name in (e.claim.label, *e.claim.aliases)
}


def find(name: str) -> Entry:
    """The claim with this id or alias."""
    if name in _BY_NAME:
        return _BY_NAME[name]
    keys = [paper.key for paper in PAPERS]
    if name in keys:
        raise InputError(f"{name} is a paper; name one of its claims, such as {select(name)[0].id}")
    lowered = {known.lower(): known for known in (*keys, *_BY_NAME)}
    wanted = name.lower()[:80]
    near = [known for known in lowered if wanted in (known, known.partition(":")[2])]
    near = near or difflib.get_close_matches(wanted, lowered, n=3, cutoff=0.6)
    hint = (
        f"nearest: {', '.join(lowered[n] for n in near)}" if near else f"papers: {', '.join(keys)}"
    )
    raise InputError(f"no paper or claim is called {name[:80]!r}; {hint}")


def select(*targets: str) -> list[Entry]:
    """The claims of the named papers and ids, each once; all claims if none is named."""
    chosen = (
        entry
        for target in targets
        for entry in [e for e in _ENTRIES if e.paper.key == target] or [find(target)]
    )
    return list(dict.fromkeys(chosen)) if targets else list(_ENTRIES)
