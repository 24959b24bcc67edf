"""Whether an equation that fails was put forward as an identity, and so may be refuted.

x² = x + 1 and (x + 1)² = x² + 1 fail alike. What tells a mistake from a condition is the step's
place in a chain, the letters on its sides, the words before it, and how near it is to an identity.
"""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum
from fractions import Fraction

from derive import terms
from derive.documents.steps import Fact, Sides, functions, named, names
from derive.inexact import Printed
from derive.terms import Call, Number, Operation, Symbol, Term
from verify.manuscripts.mending import Mend
from verify.manuscripts.outlines import outline
from verify.manuscripts.settings import Setting, has_process, is_value
from verify.manuscripts.trials import Outcome, Trial, indefinite

_INTRICATE = 12
"""The size from which an equation is not one edit from an identity by chance."""


class Standing(Enum):
    """The value says why an equation that is not `CLAIMED` is let stand."""

    CLAIMED = ""
    IF_MENDED = "it is no identity, but it may be a condition or rest on something not stated"
    UNCLEAR = "it is no identity as it stands, but may rest on something that was not read"
    NAMES = "it names a quantity"
    RELATES = "it relates different quantities, as a model or a condition does"
    POSED = "the text puts it as a condition, a model or an equation to solve"


def may_be_claimed(setting: Setting) -> bool:
    """A quick test, which needs no values."""
    left, right = map(functions, setting.sides)
    return setting.step.marked == "identity" or (left == right and not _is_naming(setting.sides))


def _is_naming(sides: Sides) -> bool:
    """A lone name on the left is being given a value, even in x = 2x - 1."""
    left, right = sides
    return bool(named(left)) or (named(right) or "") not in {"", *names(left)}


def standing(trial: Trial, failures: Sequence[Outcome]) -> Standing:
    setting = trial.setting
    step, (left, right) = setting.step, setting.reading
    if step.marked == "identity":
        return Standing.CLAIMED
    if step.relation == r"\equiv" and not step.cues.asserts:
        return Standing.NAMES
    restated = _restated(setting)
    if restated is not None:
        return restated
    if trial.is_closed:
        return _of_numbers(setting)
    unknown = functions(*setting.sides)
    calls = {part for side in setting.sides for part in terms.walk(side) if isinstance(part, Call)}
    if step.rewrites and len(calls) == len(unknown) and not has_process(left - right):
        unknown = set()  # each is taken at one point only, and so is as good as a letter
    if unknown and not _are_arbitrary(unknown, trial):
        return Standing.UNCLEAR if step.rewrites else Standing.RELATES
    posed = step.cues.poses
    if not calls and _is_steady(failures) and not indefinite(setting.sides):
        # No values of its letters satisfy it, so it is no condition on them.
        constant = any(_has_constant(side) for side in setting.reading)
        return Standing.POSED if posed else Standing.UNCLEAR if constant else Standing.CLAIMED
    evaluates = has_process(left) or has_process(right)
    first, second = _letters_that_matter(trial, failures[0])
    if first != second:
        return _of_unlike_sides(setting, not (first and second), evaluates)
    if posed and not (step.rewrites or evaluates):
        is_open = not step.cues.insists and _size(setting.sides) > _INTRICATE
        return Standing.IF_MENDED if is_open else Standing.POSED
    if unknown:
        sure = unknown <= step.declared and (step.rewrites or step.cues.asserts)
    elif step.cues.asserts:
        sure = True
    elif len(first) == 1 and all(map(_is_linear, setting.sides)):
        return Standing.IF_MENDED if step.rewrites else Standing.RELATES
    elif len(first) == 1 and _is_simple_equation(setting.sides):
        sure = False
    elif step.rewrites:
        sure = evaluates or not step.cues.draws_on
    elif evaluates:
        sure = has_process(left) != has_process(right) and all(f.pinned for f in setting.facts)
    else:
        sure = not step.cues.draws_on and _agree_on_axes(trial, failures[0])
    return Standing.CLAIMED if sure and not posed else Standing.IF_MENDED


def _restated(setting: Setting) -> Standing | None:
    """The standing of `X = …`, where X has been defined. Names are often given new meanings."""
    step, (left, right) = setting.step, setting.reading
    definitions = {fact.defines: fact for fact in setting.definitions}
    fact = definitions.get(named(left) or "") or definitions.get(named(right) or "")
    if fact is None:
        return None
    same = names(setting.sides[0]) == names(setting.sides[1])
    if not same or step.cues.poses:
        return Standing.NAMES
    if fact.pinned:
        return Standing.CLAIMED
    values = [f for f in setting.definitions if is_value(f)]
    if not (named(left) and step.cues.infers and 0 <= fact.distance <= 2) or step.stated.equal:
        return Standing.NAMES
    if any(f.distance and not f.pinned for f in values) or fact in values:
        return Standing.NAMES
    evaluated = has_process(fact.right) and not has_process(right)
    simple = not functions(*setting.sides)
    return Standing.CLAIMED if simple and (evaluated or values) else Standing.IF_MENDED


def _of_numbers(setting: Setting) -> Standing:
    step, right = setting.step, setting.reading[1]
    if all(isinstance(side, Number) for side in setting.reading):
        return Standing.UNCLEAR  # as in a contradiction, or a change of units
    if not setting.definitions:
        return Standing.CLAIMED
    if step.cues.poses:
        return Standing.POSED
    stale = [f for f in setting.definitions if is_value(f) and f.distance and not f.pinned]
    computed = any(isinstance(part, Printed) for part in terms.walk(right)) or (
        not isinstance(right, Number) and not names(right)
    )
    return Standing.RELATES if stale and not (step.rewrites and computed) else Standing.CLAIMED


def _of_unlike_sides(setting: Setting, constant: bool, evaluates: bool) -> Standing:
    step = setting.step
    parts = [part for side in setting.sides for part in terms.walk(side)]
    sets_slope = any(isinstance(part, terms.Derivative) for part in parts)
    if constant and (terms.lift(0) in setting.reading or sets_slope) and not step.cues.asserts:
        return Standing.RELATES
    if step.rewrites:
        return Standing.IF_MENDED
    if step.cues.poses and (constant or not evaluates):
        return Standing.POSED
    intricate = _size(setting.sides) >= _INTRICATE and not constant
    return Standing.IF_MENDED if evaluates or intricate or step.cues.asserts else Standing.RELATES


def is_telling(mend: Mend, trial: Trial) -> bool:
    """Whether a mend shows that an identity was meant. Making the sides copies does not."""
    setting, step = trial.setting, trial.setting.step
    left, right = (_pruned(setting.expand(side)) for side in mend.sides)
    if outline(left) in (outline(right), ()) or not outline(right):
        return False
    before = [names(setting.expand(side)) for side in setting.reading]
    edited, other = names((left, right)[mend.side]), before[1 - mend.side]
    lost, gained = before[mend.side] - edited - other, edited - before[mend.side]
    if mend.old is None:
        return not gained and before[0] == before[1] and not step.cues.approximates
    if mend.new is None:
        return bool(other) and not lost and names(setting.expand(mend.old)) <= other
    if isinstance(mend.old, Symbol) and isinstance(mend.new, Symbol):
        if not before[mend.side]:
            return False  # a side with no letters is a value that the other is set to
        # To put one letter for another throughout may be to use what the prose says of them.
        claimed = step.rewrites or step.cues.asserts or any(map(has_process, setting.reading))
        return not lost or (claimed and mend.side == 1 and not gained and bool(other))
    return not lost and not gained


def _pruned(term: Term) -> Term:
    """Without its zeros and what they multiply, since an edit that writes 0 deletes."""
    term = terms.rebuild(term, _pruned)
    match term:
        case Operation("*", (Number(0), _) | (_, Number(0))) | Operation("/", (Number(0), _)):
            return terms.lift(0)
        case Operation("+" | "-", (rest, Number(0))) | Operation("+", (Number(0), rest)):
            return rest
        case Operation("-", (Number(0), rest)):
            return -rest
    return term


def _letters_that_matter(trial: Trial, failure: Outcome) -> tuple[set[str], set[str]]:
    """The names on each side, without those on one side only that make no difference."""
    left, right = (names(side) for side in trial.setting.sides)
    idle = set()
    for name in (left ^ right) & set(failure.values):
        moved = trial.at({**failure.values, name: failure.values[name] + 1}, failure.example)
        if moved.kind == "differs" and _is_steady([failure, moved], 2):
            idle.add(name)
    return left - idle, right - idle


def _is_steady(failures: Sequence[Outcome], least: int = 3) -> bool:
    first, *others = (outcome.left - outcome.right for outcome in failures)
    return len(failures) >= least and all(abs(gap - first) < abs(first) * 1e-12 for gap in others)


def _has_constant(side: Term) -> bool:
    """Whether it ends in + C, which may take in any number."""
    match side:
        case Operation("+", (_, Symbol(name))):
            return name[0] in "CK" or name.startswith("const")
    return False


def _are_arbitrary(unknown: set[str], trial: Trial) -> bool:
    """Whether the examples obey all that the document says of these functions."""
    step = trial.setting.step
    if any(step.properties.get(name, set()) - {"even", "odd"} for name in unknown):
        return False

    def is_broken_law(fact: Fact) -> bool:
        sides, free = (fact.left, fact.right), names(fact.left, fact.right)
        calls = [part for part in terms.walk(fact.left - fact.right) if isinstance(part, Call)]
        general = any(names(*call.arguments) & free for call in calls)
        if not general or not functions(*sides) <= unknown or _is_manipulation(sides):
            return False
        tried = Trial(Setting(step, sides), trial.bench).sampled("positive", 2)
        return any(outcome.kind != "holds" for outcome in tried)

    return not any(fact.defines in unknown or is_broken_law(fact) for fact in step.facts)


def _is_manipulation(sides: Sides) -> bool:
    """Whether it works out the derivative or integral of a compound, rightly or not."""
    left, right = sides
    compound = isinstance(left, terms.Binder) and not isinstance(left.body, Call)
    return compound and has_process(right) and names(left) == names(right)


def _agree_on_axes(trial: Trial, failure: Outcome) -> bool:
    """Whether only cross terms are at fault, as in (a + b)² = a² + b²."""
    if len(trial.letters) < 2:
        return False
    outcomes = [trial.at({**failure.values, name: Fraction(0)}) for name in trial.letters]
    return all(found.kind == "holds" and not found.left.contains(0) for found in outcomes)


def _is_simple_equation(sides: Sides) -> bool:
    """Whether, in one letter, it looks like something to solve: y = x² = x + 2, or Σk = 3n."""
    if has_process(sides[0] - sides[1]):
        return any(map(_is_linear, sides))
    return _size(sides) < _INTRICATE


def _size(sides: Sides) -> int:
    return sum(1 for side in sides for _ in terms.walk(side))


def _is_linear(term: Term) -> bool:
    match term:
        case Operation("+" | "-" | "neg", arguments):
            return all(map(_is_linear, arguments))
        case Operation("*" | "/" as name, (first, second)):
            return (_is_linear(first) and not names(second)) or (
                name == "*" and _is_linear(second) and not names(first)
            )
    return isinstance(term, Symbol) or not names(term)
