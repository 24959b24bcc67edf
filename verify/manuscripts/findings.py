"""The judgement of one step of a manuscript."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from derive import printing
from derive.documents.steps import Fact, Sides, Step
from verify.engine.verdicts import Judgement, Verdict, Written

_SIGNS = {r"\approx": "≈", r"\sim": "~", r"\le": "<=", r"\ge": ">=", r"\ne": "!=", r"\propto": "∝",
          "<": "<", ">": ">"}  # fmt: skip


@dataclass(frozen=True)
class Slip:
    """A warning: the name of its rule, and what it points to. It does not accuse."""

    rule: str
    says: str


@dataclass(frozen=True, kw_only=True)
class Finding(Judgement):
    """A judgement with its place, and the `reading` that it is about.

    `using` lists the other equations that it rests on, `conditions` what the author states,
    and `requires` what the step needs besides. `why` is the kind of reason for an `unchecked`.
    """

    file: str
    line: int
    source: str
    reading: str = ""
    latex: str | None = None
    using: tuple[str, ...] = ()
    conditions: tuple[str, ...] = ()
    requires: tuple[str, ...] = ()
    why: str | None = None
    inline: bool = False
    number: str | None = None
    warnings: tuple[Slip, ...] = ()


def written(sides: Sides, relation: str = "=") -> Written:
    left, right = sides
    sign, tex = _SIGNS.get(relation, "="), relation if relation in _SIGNS else "="
    return Written(
        f"{printing.text(left)} {sign} {printing.text(right)}",
        f"{printing.latex(left)} {tex} {printing.latex(right)}",
    )


def cited(fact: Fact) -> str:
    relation = r"\approx" if fact.approximate else "="
    return f"{written((fact.left, fact.right), relation).text} (line {fact.line})"


def finding(
    step: Step, verdict: Verdict, reason: str | None = None, sides: Sides | None = None, **more: Any
) -> Finding:
    """`sides` is the reading that was judged, if not the likeliest."""
    if step.doubts and verdict != "unchecked":
        reason = "; ".join(filter(None, [reason, f"note: {step.doubts[0].why}"]))
    if step.readings:
        shown = written(sides or step.readings[0], step.relation)
        more |= {"reading": shown.text, "latex": shown.latex}
    elif step.alone:
        more |= {"reading": printing.text(step.alone), "latex": printing.latex(step.alone)}
    return Finding(verdict, reason, file=step.file, line=step.line, source=step.source, **more)


def unchecked(step: Step, why: str, reason: str) -> Finding:
    return finding(step, "unchecked", reason, why=why)
