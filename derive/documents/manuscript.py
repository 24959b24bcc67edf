"""Reads a manuscript into steps."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from derive.documents import wording
from derive.documents.context import Context
from derive.documents.passages import Passage, passages, too_many
from derive.documents.source import tokens_of
from derive.documents.steps import Sides, Step, named
from derive.errors import InputError
from derive.latex.calculus import Display
from derive.latex.chains import Chain, chains
from derive.latex.choices import Choices, Doubt, every_reading
from derive.latex.conditions import KINDS, Domain, domain
from derive.latex.cursor import split
from derive.latex.grammar import Parser
from derive.latex.names import Vocabulary
from derive.latex.spelling import GREEK, is_letter, plain
from derive.latex.tokens import Token, Unreadable, spelled, tokenize
from derive.terms import Term

_EQUALS = ("=", r"\equiv", r"\coloneqq", r"\eqqcolon", r"\approx")
_MARKS = ("identity", "condition", "skip")

MAX_MATHEMATICS = 500_000
MAX_STEPS = 5000


@dataclass
class _Laid:
    """A passage, with its chains or the reason why it has none."""

    passage: Passage
    tokens: list[Token] = field(default_factory=list)
    chains: list[Chain] = field(default_factory=list)
    display: Display = field(default_factory=lambda: Display.of(()))
    fault: str | None = None
    carried: int = 0  # the links of its first chain that belong to the display before


def read_manuscript(path: Path) -> list[Step]:
    """The steps of every display, in order. What cannot be read is a step with a fault."""
    laid = _laid_out(passages(tokens_of(path)))
    reader = _Reader()
    # How a name is read depends on all its uses, so a first pass only takes note of them.
    for entry in laid:
        reader.survey(entry)
    if not any(map(_is_complex, laid)):
        reader.vocabulary.usage.letters.add("i")
    for entry in laid:
        reader.read(entry)
    return reader.context.finished()


def _laid_out(found: Sequence[Passage]) -> list[_Laid]:
    result: list[_Laid] = []
    previous: _Laid | None = None
    if sum(len(passage.tokens) for passage in found) > MAX_MATHEMATICS:
        raise too_many(MAX_MATHEMATICS, "tokens")
    for passage in found:
        entry = _Laid(passage)
        if passage.kind in ("display", "inline"):
            try:
                entry.tokens = plain(passage.tokens)
                entry.display = Display.of(entry.tokens)
                entry.chains = chains(entry.tokens, one_line=passage.environment == "multline")
            except Unreadable as fault:
                entry.fault = str(fault)
        if passage.kind == "display":
            if previous and previous.chains and entry.chains:
                _carry(previous, entry)
            previous = entry
        result.append(entry)
    displays = (entry for entry in result if entry.passage.kind == "display")
    if sum(sum(len(c.relations) for c in entry.chains) or 1 for entry in displays) > MAX_STEPS:
        raise too_many(MAX_STEPS, "steps")
    return result


def _carry(previous: _Laid, entry: _Laid) -> None:
    """Joins a chain that runs on from one display into the next."""
    candidates = [chain for chain in previous.chains if not chain.given]
    old, new = candidates[-1], entry.chains[0]
    start = new.members[0][0].text if new.members[0] else ""
    adjacent = not re.search("[A-Za-z]{2}", entry.passage.before)
    runs_on = start in ("+", r"\times", r"\cdot") or (start == "-" and not new.relations)
    if start and not (runs_on or (old.is_open and adjacent)):
        return
    if start and not adjacent:
        old.doubt("the next display may continue it")
        new.doubts[0] = Doubt("it may continue the display before")
        return
    if not start and old.is_open:
        return
    if not start and wording.cues(entry.passage.before, "").approximates:
        new.relations[0] = new.relations[0].saying(r"\approx")
    if not adjacent or len(candidates) > 1:
        new.doubts[0] = Doubt("it is not certain which formula it continues")
    shift = len(old.members) - 1
    new.members[0:1] = [*old.members[:-1], old.members[-1] + new.members[0]][-3:]
    kept = min(shift, 2)
    new.relations[0:0] = old.relations[shift - kept :]
    new.doubts = {n + kept: doubt for n, doubt in new.doubts.items()} | {
        n - shift + kept: doubt for n, doubt in old.doubts.items()
    }
    new.conditions += old.conditions[-4:]
    entry.carried = kept
    entry.display = Display.of([t for member in new.members for t in member] + entry.tokens)
    if start and kept:
        # Its last link is complete only here.
        old.members.pop(), old.relations.pop()
        entry.carried -= 1
    if not old.relations:
        previous.chains.remove(old)


class _Reader:
    def __init__(self) -> None:
        self.vocabulary = Vocabulary()
        self.context = Context(self.vocabulary.usage)
        self._mark = ""

    def survey(self, entry: _Laid) -> None:
        usage = self.vocabulary.usage
        if entry.passage.kind == "comment":
            verb, _, rest = entry.passage.place.words.partition(" ")
            if verb in ("function", "functions"):
                with _about(entry.passage):
                    usage.declared.update(self._declared(_said(rest)))
        lone = spelled(entry.tokens).lstrip("\\") if entry.passage.kind == "inline" else ""
        if lone in ("e", "pi") and wording.introduces(entry.passage.before, entry.passage.after):
            usage.letters.add(lone)
        for chain in entry.chains:
            for member in chain.members:
                choices = Choices()
                with suppress(Unreadable):
                    Parser(self.vocabulary, choices, entry.display).read(member)
                    usage.add(choices.usage)
            head = spelled(chain.members[0]).lstrip("\\")
            if head in ("e", "pi", "i") and chain.relations and not _is_value_of(head, chain):
                usage.letters.add(head)

    def _declared(self, tokens: list[Token]) -> Iterator[str]:
        parser = Parser(self.vocabulary, Choices(), Display.of(()))
        for run in split(tokens, ","):
            bracket = next((n for n, t in enumerate(run) if t.text == "(" and n), len(run))
            yield parser.within(run[:bracket], parser.name).text

    def read(self, entry: _Laid) -> None:
        passage, place = entry.passage, entry.passage.place
        if passage.kind == "comment":
            with _about(passage):
                self._obey(passage)
        elif passage.kind == "inline":
            self._inline(entry)
        else:
            self.context.begin(passage)
            if passage.kind == "missing" or entry.fault:
                source = spelled(passage.tokens[:400])
                self.context.add(
                    Step(place.file, place.line, source, fault=entry.fault or place.words)
                )
            for number, chain in enumerate(entry.chains):
                self._chain(entry, chain, 0 if number else entry.carried)
            self._mark = ""

    def _obey(self, passage: Passage) -> None:
        verb, _, rest = passage.place.words.replace("\t", " ").partition(" ")
        tokens = _said(rest) if verb in ("assume", "let") else []
        display = Display.of(tokens)
        if verb == "assume":
            self.context.assume(self._domain(tokens, display), passage.place.line)
        elif verb == "let":
            for run in split(tokens, ",", ";"):
                if len(sides := split(run, "=", r"\coloneqq")) != 2:
                    raise Unreadable("`let` takes NAME = FORMULA")
                self.context.pin(self._sides(sides[0], sides[1], display)[0], passage.place.line)
        elif verb in _MARKS:
            self._mark = verb
        elif verb not in ("function", "functions"):
            raise Unreadable(f"`{verb}` is none of assume, let, function, {', '.join(_MARKS)}")

    def _domain(self, tokens: Sequence[Token], display: Display) -> Domain:
        return domain(Parser(self.vocabulary, Choices(), display), tokens)

    def _term(self, tokens: Sequence[Token], display: Display) -> Term:
        return every_reading(lambda c: Parser(self.vocabulary, c, display).read(tokens))[0][0]

    def _sides(
        self, left: Sequence[Token], right: Sequence[Token], display: Display
    ) -> tuple[list[Sides], list[Doubt]]:
        def read(choices: Choices) -> Sides:
            parser = Parser(self.vocabulary, choices, display)
            return parser.read(left), parser.read(right)

        return every_reading(read)

    def _inline(self, entry: _Laid) -> None:
        """A formula in the prose is never judged, but steps may rest on it."""
        passage = entry.passage
        self.context.remark(passage, entry.tokens)
        with suppress(Unreadable):
            self.context.mention(self._domain(entry.tokens, entry.display))
        for chain in entry.chains:
            is_number = not any(is_letter(token.text) for token in chain.members[-1])
            loose = bool(chain.doubts or chain.conditions) or wording.is_qualified(
                passage.before, passage.after, is_number
            )
            for index, relation in enumerate(chain.relations[:8]):
                for head in {0, index} if relation.text in _EQUALS else ():
                    with suppress(Unreadable):
                        ends = chain.members[head], chain.members[index + 1]
                        readings, doubts = self._sides(*ends, entry.display)
                        self.context.learn(readings, relation, loose or bool(doubts), inline=True)

    def _chain(self, entry: _Laid, chain: Chain, skipped: int) -> None:
        passage, display = entry.passage, entry.display
        stated, shared = Domain(), []
        for condition in chain.conditions:
            try:
                stated += self._domain(condition, display)
            except Unreadable:
                shared.append(Doubt(f"its condition `{spelled(condition[:20])}` was not read"))
        if word := wording.caution(passage.before, passage.after):
            shared.append(Doubt(f"the text near it has the word `{word}`"))
        cues = wording.cues(passage.before, passage.after)
        if any(relation.text == r"\approx" for relation in chain.relations):
            cues = replace(cues, approximates=False)  # its author marks which links are rough
        if not chain.relations:
            self._alone(chain, entry)
        members: list[Term | None] = []
        for member in chain.members if chain.relations else ():
            try:
                members.append(self._term(member, display))
            except Unreadable:
                members.append(None)
        head = members[0] if members and members[0] and named(members[0]) else None
        run = 0  # where the present run of exact links starts
        for index, relation in enumerate(chain.relations):
            left, right = chain.members[index : index + 2]
            step = Step(
                relation.file, relation.line, spelled([*left[:400], relation, *right[:400]])
            )
            loose = bool(chain.conditions or chain.doubts) or relation.text == r"\approx"
            try:
                readings, doubts = self._sides(left, right, display)
            except Unreadable as fault:
                step = replace(step, fault=str(fault))
            else:
                doubts += [chain.doubts[n] for n in (index, index + 1) if n in chain.doubts]
                before = range(max(run, index - 3), index)
                equates = bool(head and members[-1] and named(members[-1]))
                step = replace(
                    step,
                    relation=relation.text,
                    readings=tuple(readings),
                    doubts=(*doubts, *shared),
                    earlier=tuple(
                        (m, chain.relations[n].line) for n in before if (m := members[n])
                    ),
                    rewrites=index > 0 and not equates,
                    stated=stated,
                    cues=replace(cues, draws_on=cues.draws_on or bool(relation.words)),
                    marked=self._mark,
                )
            run = run if relation.text in ("=", r"\equiv", r"\coloneqq") else index + 1
            if index < skipped:
                continue
            if not chain.given:
                self.context.add(step)
            if relation.text in _EQUALS and step.readings:
                self.context.learn(step.readings, relation, loose or bool(step.doubts), index > 0)
            if index and head and (value := members[index + 1]) and relation.text in _EQUALS:
                self.context.learn([(head, value)], relation, loose, restated=True)
        if chain.relations and not set(_EQUALS) & {relation.text for relation in chain.relations}:
            with suppress(Unreadable):
                signs = [[], *([relation] for relation in chain.relations)]
                whole = [
                    t
                    for sign, member in zip(signs, chain.members, strict=True)
                    for t in sign + member
                ]
                stated += self._domain(whole, display)
        self.context.mention(stated)

    def _alone(self, chain: Chain, entry: _Laid) -> None:
        tokens, doubts = chain.members[0], tuple(chain.doubts.values())
        step = Step(tokens[0].file, tokens[0].line, spelled(tokens[:400]), doubts=doubts)
        try:
            self.context.add(replace(step, alone=self._term(tokens, entry.display)))
        except Unreadable as fault:
            try:
                self.context.mention(self._domain(tokens, entry.display))
                self.context.add(replace(step, relation=r"\in"))
            except Unreadable:
                self.context.add(replace(step, fault=str(fault)))


def _said(comment: str) -> list[Token]:
    """The mathematics of a comment, which may spell mu, R0 and != as the command line does."""
    text = re.sub(rf"(?<!\\)\b(and|{KINDS.pattern})\b", r"\\text{\1}", comment.replace("$", ""))
    text = re.sub(
        r"(?<![\\A-Za-z])[A-Za-z]{2,}", lambda m: "\\" * ("\\" + m[0] in GREEK) + m[0], text
    )
    text = re.sub(r"(?<![\\\w])([A-Za-z])(\d+)\b", r"\1_{\2}", text)
    return plain(tokenize(text.replace(" != ", r" \ne ")))


def _is_complex(entry: _Laid) -> bool:
    """Whether there is a sign here that i is the imaginary unit."""
    written = "".join(token.text for token in entry.tokens)
    waves = re.search(r"(e\^|\\exp)[^=]{0,12}(?<![a-z_])i", written) and re.search(
        r"\\(pi|sin|cos|theta|omega)", written
    )
    named = re.search(r"i\^\{?2\}?=-1|\\sqrt\{-1\}|\\pii|i\\pi", written)
    return bool(waves or named) or wording.speaks_of_complex(entry.passage.before)


def _is_value_of(constant: str, chain: Chain) -> bool:
    """Whether a chain that starts with e, π or i is about the constant of that name."""
    value = spelled(chain.members[1])
    if constant == "i":
        return "sqrt{-1}" in value or (
            value[:1].isdigit() and "." not in value and "%" not in value
        )
    starts = {"e": "2.7", "pi": "3.1"}[constant]
    return bool(re.match(rf"{starts}|\d* ?\\(lim|sum_\{{.=.\}}\^\{{?\\infty|int|arc)", value))


@contextmanager
def _about(passage: Passage) -> Iterator[None]:
    """Turns a comment that cannot be read into an error, since verdicts would depend on it."""
    try:
        yield
    except Unreadable as fault:
        place = passage.place
        comment = f"{place.file}:{place.line}: cannot read `lotka: {place.words[:80]}`"
        raise InputError(f"{comment}: {fault}; mend the comment or remove it") from None
