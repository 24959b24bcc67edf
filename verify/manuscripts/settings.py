"""The settings that a step may be meant in: which of the document's equations are in force."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from derive import terms
from derive.documents.steps import Fact, Sides, Step, named, names
from derive.terms import Call, Derivative, Symbol, Term

_MOST_NODES = 4000
_MOST_ALTERNATIVES = 8


class TooLarge(Exception):
    """Writing out the definitions gives more than can be evaluated."""


@dataclass(frozen=True, eq=False)
class Setting:
    """A reading of a step, with `definitions` written out and `constraints` to be obeyed."""

    step: Step
    reading: Sides
    definitions: tuple[Fact, ...] = ()
    constraints: tuple[Fact, ...] = ()
    varies: bool = True  # whether y stands for y(x), where the document has dy/dx

    @cached_property
    def sides(self) -> Sides:
        left, right = map(self.expand, self.reading)
        return _with_arguments((left, right), self.step.varying if self.varies else {})

    def side(self, index: int) -> Term:
        """One of `sides`, found more quickly where no letter can vary."""
        return self.sides[index] if self.step.varying else self.expand(self.reading[index])

    @cached_property
    def names(self) -> set[str]:
        return names(*self.sides)

    @property
    def facts(self) -> tuple[Fact, ...]:
        return self.definitions + self.constraints

    def expand(self, term: Term) -> Term:
        if not self.definitions:
            return term
        return _Expansion({fact.defines: fact for fact in self.definitions}).of(term, frozenset())

    def without(self, fact: Fact) -> Setting:
        return replace(
            self,
            definitions=tuple(f for f in self.definitions if f is not fact),
            constraints=tuple(f for f in self.constraints if f is not fact),
        )

    def given(self, facts: Sequence[Fact]) -> Setting:
        """With the first definition of each name that it needs, leaving out circular ones."""
        chosen: dict[str, Fact] = {}
        for fact in facts:
            name = fact.defines
            if name and name not in chosen and name not in _behind(fact.needs, chosen):
                chosen[name] = fact
        needed = _behind(names(*self.reading), chosen)
        return replace(self, definitions=tuple(f for name, f in chosen.items() if name in needed))


def _behind(start: set[str] | frozenset[str], definitions: dict[str, Fact]) -> set[str]:
    found, frontier = set(start), list(start)
    while frontier:
        if fact := definitions.get(frontier.pop()):
            frontier += fact.needs - found
            found |= fact.needs
    return found


class _Expansion:
    def __init__(self, definitions: dict[str | None, Fact]) -> None:
        self._definitions, self._room = definitions, _MOST_NODES

    def of(self, term: Term, bound: frozenset[str]) -> Term:
        """A letter's definition may use a bound variable, as y = x² does under d/dx."""
        self._room -= 1
        if self._room < 0:
            raise TooLarge
        if isinstance(term, Symbol):
            fact = None if term.name in bound else self._definitions.get(term.name)
            return self.of(fact.right, bound) if fact else term
        if isinstance(term, terms.Binder):
            outer: Any = terms.rebuild(replace(term, body=terms.oo), lambda p: self.of(p, bound))
            whole: Term = replace(outer, body=self.of(term.body, bound | {term.variable.name}))
            return whole
        term = terms.rebuild(term, lambda part: self.of(part, bound))
        fact = self._definitions.get(term.function.name + "(") if isinstance(term, Call) else None
        if fact and isinstance(term, Call) and isinstance(fact.left, Call):
            parameters = fact.left.arguments
            if len(parameters) == len(term.arguments):
                body = self.of(fact.right, bound | names(*parameters))
                term = terms.substitute(body, dict(zip(parameters, term.arguments, strict=True)))
                return self._counted(term)
        return term

    def _counted(self, term: Term) -> Term:
        for _ in terms.walk(term):
            self._room -= 1
            if self._room < 0:
                raise TooLarge
        return term


def _with_arguments(sides: Sides, varying: dict[str, set[str]]) -> Sides:
    """The sides with y(x) for each y that varies with a variable of their calculus."""
    binders = [
        p for side in sides for p in terms.walk(side) if isinstance(p, Derivative | terms.Integral)
    ]
    arguments: dict[Symbol, dict[Symbol, None]] = {}
    for binder in binders:
        inside = terms.free_symbols(binder.body)
        unexplained = isinstance(binder, Derivative) and binder.variable not in inside
        known = [s for s in inside if binder.variable.name in varying.get(s.name, ())]
        for letter in known or (inside if unexplained else ()):
            arguments.setdefault(letter, {})[binder.variable] = None
    calls = {
        letter: terms.Function(letter.name, letter.latex, tuple(variables))(*variables)
        for letter, variables in arguments.items()
    }

    def changed(term: Term) -> Term:
        return calls.get(term, term) if isinstance(term, Symbol) else terms.rebuild(term, changed)

    return (changed(sides[0]), changed(sides[1])) if calls else sides


def is_value(fact: Fact) -> bool:
    """Whether it gives a letter a number."""
    return isinstance(fact.left, Symbol) and not fact.needs and not has_process(fact.right)


def has_process(term: Term) -> bool:
    return any(isinstance(part, terms.Binder) for part in terms.walk(term))


def usable(step: Step, reading: Sides) -> list[Fact]:
    """The step's facts, less its own repeats, and those that it plainly does not use."""
    shared = names(reading[0]) & names(reading[1])
    works_out = step.rewrites or has_process(reading[0] - reading[1])

    def is_idle(fact: Fact) -> bool:
        if fact.distance < 0 and fact.defines and fact.defines == named(reading[0]):
            return not is_value(fact)
        if fact.distance == -2 and works_out:
            return fact.defines is None or (
                fact.defines in shared and not fact.defines.endswith("(")
            )
        distant = is_value(fact) and fact.distance > 2 and fact.defines in shared
        return distant or {fact.left, fact.right} == set(reading)

    return [fact for fact in step.facts if fact.pinned or not is_idle(fact)]


def sure_settings(step: Step, reading: Sides) -> list[Setting]:
    """Those that a counterexample may be found in, from the fewest definitions to the most."""
    facts = usable(step, reading)
    firm, latest = [f for f in facts if f.firm], Setting(step, reading).given(facts).definitions
    firm = [f for f in firm if f.pinned or not f.defines or any(f is other for other in latest)]
    pinned = [fact for fact in firm if fact.pinned]
    rules = tuple(fact for fact in pinned if not fact.defines)
    found = []
    for chosen in (pinned, [f for f in firm if f.pinned or not is_value(f)], firm):
        setting = Setting(step, reading).given(chosen)
        found.append(replace(setting, constraints=tuple(r for r in rules if binds(r, setting))))
    return list({tuple(map(id, setting.facts)): setting for setting in found}.values())


def binds(fact: Fact, setting: Setting) -> bool:
    """Whether an equation is about nothing but what the step is about."""
    about = names(setting.expand(fact.left), setting.expand(fact.right))
    return bool(about) and about <= setting.names


def possible_settings(step: Step, reading: Sides) -> Iterator[Setting]:
    """All that the author may have had in mind, with the simplest first."""
    seen: set[tuple[object, ...]] = set()
    for setting in _possible(step, reading):
        try:
            key = (setting.sides, *map(id, setting.constraints))
        except TooLarge:
            continue
        if key not in seen:
            seen.add(key)
            yield setting


def _possible(step: Step, reading: Sides) -> Iterator[Setting]:
    bare, facts = Setting(step, reading), usable(step, reading)
    yield bare
    if step.varying and not any(
        isinstance(p, Derivative) and isinstance(p.body, Symbol)
        for side in reading
        for p in terms.walk(side)
    ):
        yield replace(bare, varies=False)
    if name := named(reading[0]):
        # A name is often given a new meaning, so only its last is worth a search.
        own = [fact for fact in facts if fact.defines == name][:2]
        facts = [f for f in facts if f in own or (f.defines != name and (f.firm or f.distance < 2))]
    formulas = [fact for fact in facts if not is_value(fact)]
    defined, valued = bare.given(formulas), bare.given(facts)
    yield from (defined, valued, bare.given([f for f in facts if is_value(f)] + formulas))
    alternatives = [fact for fact in facts if fact.defines][: 2 * _MOST_ALTERNATIVES]
    for fact in alternatives:
        yield bare.given([fact])
    for fact in alternatives[:_MOST_ALTERNATIVES]:
        yield bare.given([fact, *formulas])
        yield bare.given([fact, *facts])
    for fact in valued.definitions[:_MOST_ALTERNATIVES]:
        yield valued.without(fact)
    for start in (bare, defined) if not has_process(reading[1]) or not name else ():
        try:
            rules = [fact for fact in facts if not fact.defines and binds(fact, start)]
        except TooLarge:
            continue
        for rule in rules[:_MOST_ALTERNATIVES]:
            yield replace(start, constraints=(rule,))
        for count in range(2, min(len(rules), 3) + 1):
            yield replace(start, constraints=tuple(rules[:count]))
