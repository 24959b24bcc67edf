"""A judgement that a notebook shows with its statement, evidence and correction."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field, fields

from verify.engine.verdicts import Judgement
from verify.papers.records import plain
from verify.report import wording


@dataclass(frozen=True)
class Shown(Judgement):
    """A Judgement that knows the LaTeX of its `statement` and of what was `given`."""

    statement: str = field(default="", repr=False)
    given: tuple[str, ...] = field(default=(), repr=False)

    @classmethod
    def of(cls, judgement: Judgement, statement: str, given: tuple[str, ...]) -> Shown:
        """Return a judgement with its statement and premises, both in LaTeX."""
        evidence = {part.name: getattr(judgement, part.name) for part in fields(Judgement)}
        return cls(**evidence, statement=statement, given=given)

    def _repr_markdown_(self) -> str:
        return "\n\n".join(self._paragraphs())

    def _paragraphs(self) -> Iterator[str]:
        yield f"**{self.verdict.capitalize()}**"
        yield _maths(self.statement, "$$")
        if self.given:
            yield f"Given {', '.join(_maths(premise, '$') for premise in self.given)}."
        if found := self.counterexample:
            place = [f"on {found.population}" * bool(found.population)]
            place.append(f"at {wording.point(found.at)}" * bool(found.at))
            left, right = _number(found.expected), _number(found.printed)
            values = f"the left side is {left}, and the right {right}"
            yield _sentence(", ".join([*filter(None, place), values]))
        if self.verdict != "unchecked" and (self.accuracy or self.verdict != "refuted"):
            record = plain(asdict(self))
            evidence = wording.brief(record)
            if not hasattr(self.accuracy, "trusted"):  # Only the solver's route measures a range.
                evidence = evidence.partition(";")[0]
            yield _sentence(("as an approximation: " if self.accuracy else "it holds ") + evidence)
        if self.reason:
            yield _sentence(self.reason)
        if fix := self.correction:
            yield f"**Correction** ({fix.verdict}): {_escaped(fix.reason or '')}."
            if fix.derived:
                yield _maths(fix.derived.latex, "$$")


def _number(value: float | str) -> str:
    return value if isinstance(value, str) else f"{value:.10g}"


def _sentence(text: str) -> str:
    return _escaped(text[:1].upper() + text[1:]) + "."


def _escaped(text: str) -> str:
    """Markdown would take a product's * for emphasis, and a user's <name> for HTML."""
    return re.sub(r"[\\`*_$<>&\[\]#|~]", lambda found: f"&#{ord(found[0])};", text)


def _maths(latex: str, fence: str) -> str:
    safe = latex.replace("<", r"\lt ").replace(">", r"\gt ").replace("$", "")
    return fence + " ".join(safe.split()) + fence
