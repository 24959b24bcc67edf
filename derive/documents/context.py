"""What a document has said so far, indexed by name so that each step gets only what bears on it."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from derive import terms
from derive.documents import wording
from derive.documents.passages import Passage
from derive.documents.steps import Fact, Sides, Step, named, names
from derive.latex.choices import Doubt
from derive.latex.conditions import Domain
from derive.latex.names import Usage
from derive.latex.spelling import RELATIONS, is_letter
from derive.latex.tokens import Token, spelled
from derive.terms import Condition, Number, Symbol, Term

_MOST_FACTS = 40
_MOST_ASSUMED = 20
_MOST_MENTIONED = 3  # enough for both ends of a range, and that it is of whole numbers
_RECENT = 6
"""The displays for which a definition stays in force, where the name has others too."""
_EXPLAINS = re.compile(r"\W*(where|with|and|here|since|because|in which|as|using)\b", re.I)


@dataclass(frozen=True)
class _Entry:
    fact: Fact
    names: frozenset[str]
    display: int  # the display that it is in, or that comes before it
    section: int
    order: int  # the number of steps before it
    inline: bool
    loose: bool
    explains: bool


def stem(name: str) -> str:
    """The letter that a decorated name is built on."""
    return re.split(r"[\d_(]", name)[0]


class Context:
    def __init__(self, usage: Usage) -> None:
        self._usage = usage
        self._steps: list[tuple[Step, int, int]] = []
        self._display = self._section = 0
        self._explains = False
        self._entries: list[_Entry] = []
        self._definitions: dict[str, list[_Entry]] = defaultdict(list)
        self._relations: dict[str, list[_Entry]] = defaultdict(list)
        self._pinned: dict[str, list[_Entry]] = {}
        self._times_defined: Counter[str] = Counter()
        self._assumed: dict[str, list[Domain]] = defaultdict(list)
        self._mentioned: dict[str, list[Domain]] = defaultdict(list)
        self._properties: dict[str, set[str]] = defaultdict(set)
        self._kinds: dict[str, tuple[str, int]] = {}
        self._small: tuple[str, ...] = ()
        self._gathered: list[list[_Entry]] = []

    def begin(self, passage: Passage) -> None:
        self._display, self._section = self._display + 1, passage.section
        self._explains = len(passage.before) < 80 and bool(_EXPLAINS.match(passage.before or "and"))
        ending = spelled(passage.tokens[-60:])
        self._small = wording.sized(f"{passage.before} {ending} {passage.after[:100]}")

    def assume(self, domain: Domain, line: int) -> None:
        """An assumption replaces any earlier one that it contradicts outright."""
        for new in domain.bounds:
            for name in names(new.lower, new.upper):
                kept = (d for d in self._assumed[name] if not any(_clash(new, b) for b in d.bounds))
                self._assumed[name] = list(kept)[-_MOST_ASSUMED:]
        _file(domain, self._assumed)
        for sides in domain.equal:
            self.pin([sides], line)

    def mention(self, domain: Domain) -> None:
        _file(domain, self._mentioned)

    def remark(self, passage: Passage, tokens: Sequence[Token]) -> None:
        """Notes what the words around a name in the prose call it."""
        self._explains = len(passage.before) < 200 and bool(_EXPLAINS.match(passage.before))
        self._section = passage.section
        texts = [token.text for token in tokens]
        if RELATIONS & set(texts):
            return
        heads = [t for before, t in zip([",", *texts], texts, strict=False) if before == ","]
        for letter in (text.lstrip("\\") for text in heads[:6] if is_letter(text)):
            self._properties[letter] |= wording.properties(passage.before, passage.after)
            if kind := wording.not_a_number(passage.before, passage.after, letter[0].isupper()):
                self._kinds[letter] = kind, passage.section

    def pin(self, readings: Sequence[Sides], line: int) -> None:
        entries = [self._entry(Fact(*sides, line, pinned=True), True, False) for sides in readings]
        if name := entries[0].fact.defines:
            self._pinned[name] = entries
        else:
            self._index(entries[0])

    def learn(
        self,
        readings: Sequence[Sides],
        relation: Token,
        loose: bool,
        rewrites: bool = False,
        *,
        inline: bool = False,
        restated: bool = False,
    ) -> None:
        """A link that `rewrites` its left side is a fact only if it ends on a name or a number."""
        for number, (left, right) in reversed(list(enumerate(readings[:3]))):
            if named(right) and not named(left):
                left, right = right, left
            elif (rewrites and not isinstance(right, terms.Number)) or _is_evaluation(left, right):
                return
            fact = Fact(left, right, relation.line, approximate=relation.text == r"\approx")
            # P(A) = 1/2 may give one value, and not a constant function.
            pointwise = isinstance(left, terms.Call) and not names(*left.arguments) <= names(right)
            entry = self._entry(fact, inline, loose or fact.approximate or number > 0 or pointwise)
            self._index(entry)
            self._entries.append(entry)
            if fact.defines and not (number or restated):
                self._times_defined[fact.defines] += 1

    def _entry(self, fact: Fact, inline: bool, loose: bool) -> _Entry:
        found = frozenset(names(fact.left, fact.right))
        place = self._display, self._section, len(self._steps)
        return _Entry(fact, found, *place, inline, loose, self._explains)

    def _index(self, entry: _Entry) -> None:
        if name := entry.fact.defines:
            self._definitions[name].append(entry)
        for name in entry.names:
            self._relations[name].append(entry)

    def add(self, step: Step) -> None:
        used = {name for sides in step.readings for name in names(*sides)}
        gathered = self._bearing(used | _other_names(step))
        reach = used.union(*(entry.names for entry in gathered))
        step = replace(
            step,
            stated=step.stated + _about(reach, self._assumed, _MOST_ASSUMED),
            mentioned=_about(used, self._mentioned, _MOST_MENTIONED),
            small=self._small,
        )
        self._steps.append((step, self._display, self._section))
        self._gathered.append(gathered)

    def _bearing(self, used: set[str]) -> list[_Entry]:
        """The definitions behind these names, and the relations among them."""
        found: dict[int, _Entry] = {}
        reach, frontier = set(used), sorted(used)
        while frontier and len(found) < _MOST_FACTS:
            name = frontier.pop(0)
            own = self._definitions.get(name, [])
            for entry in (*self._pinned.get(name, ()), *own[: -5 if name in used else -3 : -1]):
                found[id(entry)] = entry
                frontier += sorted(entry.names - reach)
                reach |= entry.names
        for name in sorted(used):
            for entry in self._relations.get(name, [])[:-25:-1]:
                if entry.names <= reach or self._display - entry.display < 2:
                    found[id(entry)] = entry
        return list(found.values())

    def finished(self) -> list[Step]:
        """The steps, with what the document goes on to say about their letters."""
        later: dict[int, list[_Entry]] = defaultdict(list)
        for entry in self._entries:
            later[entry.display].append(entry)
        result = []
        for order, (step, display, section) in enumerate(self._steps):
            used = {name for sides in step.readings for name in names(*sides)}
            following = [
                e for e in later[display] if e.order > order + 1 or (e.inline and e.order > order)
            ]
            either = used | _other_names(step)
            following = [e for e in (*following[:30], *later[display + 1][:12]) if e.names & either]
            facts = [self._fact(e, display, section, False) for e in self._gathered[order]]
            facts += [
                Fact(*sides, step.line, firm=True, pinned=True) for sides in step.stated.equal
            ]
            facts += [self._fact(e, display, section, True) for e in following]
            facts = _respelled(facts, step)
            facts.sort(key=lambda f: (not f.pinned, abs(f.distance + 0.4), -f.line))
            reach = used.union(*(names(f.right) for f in facts if f.defines))
            kinds = [
                Doubt(f"the text has `{kind[0]}` beside {name}", grave=kind[1] == section)
                for name in sorted(used)
                if (kind := self._kinds.get(stem(name)))
            ]
            result.append(
                replace(
                    step,
                    facts=tuple(facts[:_MOST_FACTS]),
                    doubts=(*step.doubts, *kinds),
                    varying={n: self._usage.varying[n] for n in reach if n in self._usage.varying},
                    declared=frozenset(n for n in reach if n[:-1] in self._usage.declared),
                    properties={n: self._properties[stem(n)] for n in reach if n.endswith("(")},
                )
            )
        return result

    def _fact(self, entry: _Entry, display: int, section: int, follows: bool) -> Fact:
        fact, name = entry.fact, entry.fact.defines
        unique = name is not None and self._times_defined[name] == 1
        distance = max(0, display - entry.display - entry.inline)
        if follows:
            beside = entry.display == display and not entry.inline
            distance = -1 if entry.explains or beside else -2
            firm = entry.explains and entry.display == display and unique
        elif entry.section != section:
            firm = False
        elif fact.needs or not isinstance(fact.left, terms.Symbol):
            firm = unique or distance <= _RECENT
        else:
            firm = distance <= (_RECENT if unique else 1)
        firm = fact.pinned or (firm and not entry.loose and name not in self._pinned)
        return replace(fact, distance=distance, firm=firm)


def _members(*wholes: Term) -> dict[Term, str]:
    """The members of sequences in these terms, with the names that they have as mere letters."""
    found: dict[Term, str] = {}
    for part in (part for whole in wholes for part in terms.walk(whole)):
        match part:
            case terms.Call(function, (Symbol(index),)) if function.name.endswith("_"):
                found[part] = function.name + index
    return found


def _other_names(step: Step) -> set[str]:
    """p_t is a letter in one display, and a member of a sequence in one that has p_{t+1} too."""
    sides = [side for reading in step.readings for side in reading]
    sequences = {name[:-1] + "(" for name in names(*sides) if re.search("_[a-z]$", name)}
    return {*_members(*sides).values(), *sequences}


def _respelled(facts: list[Fact], step: Step) -> list[Fact]:
    """The facts, with each p_t spelled as the step has it. They may then only excuse it."""
    sides = step.readings[0] if step.readings else ()
    own = {Symbol(name): member for member, name in _members(*sides).items()}
    letters = {letter.name: letter for side in sides for letter in terms.free_symbols(side)}
    result = []
    for fact in facts:
        members = _members(fact.left, fact.right).items()
        changes = own | {member: letters[name] for member, name in members if name in letters}
        left, right = (terms.substitute(side, changes) for side in (fact.left, fact.right))
        is_same = (left, right) == (fact.left, fact.right)
        result.append(fact if is_same else replace(fact, left=left, right=right, firm=fact.pinned))
    return result


def _is_evaluation(left: Term, right: Term) -> bool:
    """Whether it works out an integral or the like, and so says nothing of its letters."""
    about = names(left)
    works_out = any(isinstance(part, terms.Binder) for part in terms.walk(left - right))
    return works_out and about == names(right) and not any("(" in name for name in about)


def _clash(first: Condition, second: Condition) -> bool:
    for below, above in ((first, second), (second, first)):
        if below.upper == above.lower:
            low, high = below.lower, above.upper
            if low == high or (
                isinstance(low, Number) and isinstance(high, Number) and low.value > high.value
            ):
                return True
    return False


def _file(domain: Domain, shelves: dict[str, list[Domain]]) -> None:
    """Files each part of a domain under the letters that it is about."""
    parts = [(Domain((bound,)), names(bound.lower, bound.upper)) for bound in domain.bounds]
    parts += [(Domain(unequal=(sides,)), names(*sides)) for sides in domain.unequal]
    parts += [(Domain(whole=(symbol,)), {symbol.name}) for symbol in domain.whole]
    parts += [(Domain(real=(symbol,)), {symbol.name}) for symbol in domain.real]
    for part, about in parts:
        for name in about:
            if part not in shelves[name][-2:]:
                shelves[name].append(part)


def _about(used: set[str], shelves: dict[str, list[Domain]], most: int) -> Domain:
    parts = (part for name in sorted(used) for part in shelves.get(name, [])[: -most - 1 : -1])
    return sum(dict.fromkeys(parts), Domain())
