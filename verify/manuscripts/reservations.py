"""Common ways of writing under which a step that fails as read is no mistake."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

from derive import printing, terms
from derive.documents.context import stem
from derive.documents.steps import Fact, names
from derive.inexact import ANYWHERE
from derive.latex.conditions import Domain
from derive.terms import Call, Operation, Symbol, Term
from verify.manuscripts.findings import cited
from verify.manuscripts.settings import Setting, has_process, is_value
from verify.manuscripts.trials import Outcome, Trial, indefinite, solved

_CONVENTIONS: dict[str, tuple[str, Callable[[Term], Term]]] = {
    "q": ("p", lambda p: 1 - p),  # chances
    "v": ("i", lambda i: 1 / (1 + i)),  # discounting
    "beta": ("alpha", lambda alpha: 1 - alpha),  # constant returns to scale
}
_VARIABLES = (*"tuvwxyz", "theta")
_DIFFERENTIALS = tuple(map(Symbol, ("d", "D", "delta", "Delta")))


def reservation(trial: Trial, failure: Outcome) -> str | None:
    """Words that follow "it fails as read, but", if there is a reason not to refute the step."""
    setting = trial.setting
    if not all(_is_additive(side, x) for x in indefinite(setting.sides) for side in setting.sides):
        return "that depends on the constant of an indefinite integral"
    if trial.is_closed:
        return _units(setting, failure) or _recurrence(setting)
    if trial.mentioned != Domain():
        inside = {outcome.kind for outcome in trial.sampled("positive", 12, trial.mentioned)}
        if inside == {"holds"}:
            return "it holds for the values that the text mentions"
    habit = _calculus(setting) or _recurrence(setting) or _convention(trial)
    return habit or _renamed_constant(trial, failure)


def _units(setting: Setting, failure: Outcome) -> str | None:
    if any(map(is_value, setting.facts)) and not failure.right.contains(0):
        power = float(abs(failure.left / failure.right).log()) / math.log(10)
        if math.isfinite(power) and round(power) and abs(power - round(power)) < 0.005:
            return "only by a power of ten, which may be a change of units"
    if abs(failure.left * 180 / math.pi - failure.right) < abs(failure.right) / 50:
        return "the right side may be in degrees"
    return None


def _calculus(setting: Setting) -> str | None:
    """A letter that may be no constant: v in ∫ v dt, or d in a derivative not read as one."""
    if setting.step.marked == "identity":
        return None
    for part in terms.walk(setting.sides[0] - setting.sides[1]):
        match part:
            case terms.Integral(body, variable) if not has_process(body):
                if (letters := names(body)) and variable.name not in letters:
                    return f"{min(letters).rstrip('(')} may depend on {variable.name}"
            case Operation("/", (top, Operation("*") as bottom)):
                if (mark := _first_factor(bottom)) in _DIFFERENTIALS and mark == _first_factor(top):
                    return "a quotient in it may be a derivative"
    return None


def _first_factor(term: Term) -> Term:
    while isinstance(term, Operation) and term.operator in ("*", "^"):
        term = term.arguments[0]
    return term


def _recurrence(setting: Setting) -> str | None:
    """A step about a₁ and a₂ may rest on what the document says of aₙ."""
    stems = {name.rstrip("0123456789") for name in setting.names if name[-1].isdigit()}
    for fact in setting.step.facts:
        calls = [part for part in terms.walk(fact.left) if isinstance(part, Call)]
        sequences = {name[:-2] for name in names(fact.left, fact.right) if name.endswith("_(")}
        if any(call.function.name.endswith("_") for call in calls) and sequences <= stems:
            return f"it may rest on {cited(fact)}"
    return None


def _convention(trial: Trial) -> str | None:
    """Some relations between letters go without saying, and hold too with a subscript on both."""
    setting = trial.setting
    for name in trial.letters:
        letter, value = _CONVENTIONS.get(stem(name), ("", None))
        if value and (other := name.replace(stem(name), letter, 1)) in trial.letters:
            rule = Fact(Symbol(name), value(Symbol(other)), setting.step.line)
            usual = Trial(replace(setting, definitions=(*setting.definitions, rule)), trial.bench)
            if {outcome.kind for outcome in usual.sampled("positive", 3)} == {"holds"}:
                return f"it holds if {name} = {printing.text(rule.right)}"
    return None


def _renamed_constant(trial: Trial, failure: Outcome) -> str | None:
    """A constant of integration takes in whatever does not vary, as in exp(t + C) = C exp(t)."""
    left, right = (trial.concrete(side, failure.example) for side in trial.setting.sides)
    new = Symbol("#constant")
    for constant in sorted(_constants(trial.setting) & names(left) & names(right)):
        gap = left - terms.substitute(right, {Symbol(constant): new})
        start = {**failure.scope, new.name: failure.scope[constant]}
        if not (scope := solved([gap], [new.name], start, trial.bench)):
            continue
        others = [name for name in trial.letters if name != constant]
        for name in [name for name in others if name in _VARIABLES] or others:
            if abs(trial.bench.value(gap, {**scope, name: scope[name] * 15 / 16})) < 1e-20:
                return f"{constant} may stand for a new constant on the right"
    return None


def _constants(setting: Setting) -> set[str]:
    """The letters that are added, in or near a step, as a constant of integration is."""
    step = setting.step
    near = [*setting.reading, *(member for member, _ in step.earlier)]
    near += [side for fact in step.facts for side in (fact.left, fact.right)]
    parts = [part for term in near for part in terms.walk(term)]
    stems = ("C", "const", "c", "K") if ANYWHERE in parts else ("C", "const")
    added = (p.arguments[1] for p in parts if isinstance(p, Operation) and p.operator == "+")
    return {term.name for term in added if isinstance(term, Symbol) and stem(term.name) in stems}


def _is_additive(term: Term, variable: Symbol) -> bool:
    """Whether the constants of its indefinite integrals only add a constant to the term."""
    if ANYWHERE not in terms.walk(term):
        return True
    match term:
        case terms.Integral(body):
            return ANYWHERE not in terms.walk(body)
        case Operation("+" | "-" | "neg", arguments):
            return all(_is_additive(part, variable) for part in arguments)
        case Operation("*" | "/" as name, (first, second)):
            pairs = [(first, second), (second, first)][: 1 + (name == "*")]
            return any(
                variable.name not in names(b) and _is_additive(a, variable) for a, b in pairs
            )
    return False
