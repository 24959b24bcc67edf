"""Habits of notation that only a whole chain, or a whole document, can show."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from derive import terms
from derive.documents.steps import Step
from derive.inexact import ANYWHERE
from derive.naming import functions, named, variables
from derive.terms import Call, Operation, Symbol, Term

_TIME = Symbol("t", "t")


def over_whole_range(members: Sequence[Term]) -> Callable[[Term], Term]:
    """Gives the limits 0 and ∞ to a chain's integrals that have none and are no antiderivative.

    Such an integral leaves its variable nowhere else in the chain, or normalises a density.
    """

    def blanked(term: Term) -> Term:
        if isinstance(term, terms.Integral) and term.lower == ANYWHERE:
            return replace(term, lower=terms.oo, upper=terms.oo)
        return terms.rebuild(term, blanked)

    if not any(ANYWHERE in member._free for member in members):
        return lambda term: term
    outside = variables(*map(blanked, members))
    is_quantity = isinstance(members[0], Call) and named(members[0])
    has_constant = any(name[0] == "C" for name in outside)

    def changed(term: Term, divides: bool = False) -> Term:
        if isinstance(term, Operation) and term.operator == "/":
            return changed(term.arguments[0]) / changed(term.arguments[1], True)
        term = terms.rebuild(term, changed)
        if isinstance(term, terms.Integral) and term.lower == ANYWHERE and not has_constant:
            general, gone = functions(term.body), term.variable.name not in outside
            if (general and (gone or divides)) or (gone and is_quantity):
                return replace(term, lower=terms.lift(0), upper=terms.oo)
        return term

    return changed


def _calls(step: Step) -> list[Call]:
    sides = step.readings[0] if step.readings else ()
    return [part for side in sides for part in terms.walk(side) if isinstance(part, Call)]


def parted(steps: Sequence[Step], varying: Mapping[str, set[str]]) -> list[Step]:
    """The steps, with a name of its own for a total that shares its letter with a function of age.

    Where H and H(x) stand in one equation, H is another quantity, and H(t) is that one at time t.
    """
    shared: dict[str, Symbol] = {}
    at_time: set[str] = {name for name, found in varying.items() if "t" in found}
    for step in steps:
        bare = {s.name: s for side in step.readings[:1] for part in side for s in part._free}
        for call in _calls(step):
            name, given = call.function.name, variables(call)
            at_time |= {name} if call.arguments == (_TIME,) else set()
            if name in bare and name[1:] and given and not given & {"t", *varying.get(name, ())}:
                shared[name] = Symbol(f"{name}[t]", bare[name].latex)
    shared = {name: symbol for name, symbol in shared.items() if name in at_time}

    def changed(term: Term) -> Term:
        if isinstance(term, Symbol):
            return shared.get(term.name, term)
        if isinstance(term, Call) and term.arguments == (_TIME,) and term.function.name in shared:
            return shared[term.function.name]
        return terms.rebuild(term, changed)

    return [
        replace(
            step,
            readings=tuple((changed(left), changed(right)) for left, right in step.readings),
            earlier=tuple((changed(member), line) for member, line in step.earlier),
        )
        if shared
        else step
        for step in steps
    ]


def timed(steps: Sequence[Step]) -> dict[str, set[str]]:
    """The functions that depend on time, as a last argument t or a dot shows somewhere."""
    found = set()
    for step in steps:
        for call in _calls(step):
            found |= {call.function.name} if call.arguments[1:] == (_TIME,) else set()
        for part in (p for side in step.readings[:1] for t in side for p in terms.walk(t)):
            if isinstance(part, terms.Derivative) and isinstance(part.body, Call):
                found |= {part.body.function.name} if part.variable == _TIME else set()
    return {name + "(": {"t"} for name in found}
