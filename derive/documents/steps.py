"""What reading a manuscript yields: its steps, each with what the document says around it."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeAlias

from derive import terms
from derive.documents.wording import Cues
from derive.inexact import ANYWHERE, ELLIPSIS
from derive.latex.choices import Doubt
from derive.latex.conditions import Domain
from derive.terms import Call, Operation, Symbol, Term

Sides: TypeAlias = tuple[Term, Term]


def names(*wholes: Term) -> set[str]:
    """The free letters and the functions. A function's name ends in a bracket."""
    found: set[str] = set()
    pending = [(whole, frozenset((ANYWHERE.name, ELLIPSIS.name))) for whole in wholes]
    while pending:
        term, bound = pending.pop()
        if isinstance(term, Symbol):
            found |= {term.name} - bound
        elif isinstance(term, Operation | Call):
            pending += [(part, bound) for part in term.arguments]
            found |= {term.function.name + "("} if isinstance(term, Call) else set()
        elif isinstance(term, terms.Binder):
            pending += [(part, bound) for part in terms.parts(term)[1:]]
            pending.append((term.body, bound | {term.variable.name}))
        elif isinstance(term, terms.Cases):
            pending += [(part, bound) for part in terms.parts(term)]
    return found


def functions(*wholes: Term) -> set[str]:
    return {name for name in names(*wholes) if name.endswith("(")}


def named(term: Term) -> str | None:
    """The name that `term` is, where it is a letter or a function of letters alone."""
    if isinstance(term, Symbol):
        return term.name
    if isinstance(term, Call) and all(isinstance(part, Symbol) for part in term.arguments):
        return term.function.name + "(" if len(set(term.arguments)) == len(term.arguments) else None
    return None


@dataclass(frozen=True)
class Fact:
    """An equation from elsewhere in the document, which a step may rest on.

    Any fact can excuse a step. Only a `firm` one, surely in force, can help to refute it.
    `distance` counts the displays back to it, and is -1 for a `where` after the step, and -2 for
    anything else that follows it.
    """

    left: Term
    right: Term
    line: int
    distance: int = 0
    firm: bool = False
    pinned: bool = False  # by a `lotka: let`
    approximate: bool = False

    @cached_property
    def needs(self) -> set[str]:
        """The names on its right, other than the parameters of a function that it defines."""
        parameters = names(*self.left.arguments) if isinstance(self.left, Call) else set()
        return names(self.right) - parameters

    @cached_property
    def defines(self) -> str | None:
        name = named(self.left)
        return None if name in self.needs else name


@dataclass(frozen=True)
class Step:
    """One link of a chain. Without `readings`, it is a lone expression or has a `fault`."""

    file: str
    line: int
    source: str
    relation: str = ""
    inline: bool = False  # it stands in a line of prose
    number: str | None = None  # the label or number of its equation
    readings: tuple[Sides, ...] = ()
    alone: Term | None = None
    fault: str | None = None
    doubts: tuple[Doubt, ...] = ()
    earlier: tuple[tuple[Term, int], ...] = ()  # members of its chain before its own, with lines
    rewrites: bool = False  # it is a later link of a chain, so its left side is being rewritten
    stated: Domain = field(default_factory=Domain)  # beside it, or in a `lotka: assume`
    mentioned: Domain = field(default_factory=Domain)  # in the prose before it
    facts: tuple[Fact, ...] = ()
    cues: Cues = field(default_factory=Cues)
    marked: str = ""  # by a `lotka:` comment, as an identity, a condition or one to skip
    small: tuple[str, ...] = ()  # letters that the prose calls small or large
    varying: dict[str, set[str]] = field(default_factory=dict)
    declared: frozenset[str] = frozenset()
    properties: dict[str, set[str]] = field(default_factory=dict)
