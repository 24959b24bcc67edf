"""Puts what the trials showed into findings."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from derive import printing, terms
from derive.documents.steps import Sides, names
from derive.inexact import Printed
from derive.terms import Call, Operation, Symbol
from numeric.formulas.operations import MAX_TERMS, Ball
from numeric.formulas.precise import MAX_ORDER
from verify.engine.verdicts import Counterexample, Judgement, Verdict
from verify.manuscripts.findings import Finding, cited, finding, unchecked, written
from verify.manuscripts.mending import Mend
from verify.manuscripts.outlines import outline
from verify.manuscripts.settings import Setting, has_process
from verify.manuscripts.trials import Bench, Outcome, Trial, indefinite


def shown(sides: Sides) -> str:
    return written(sides).text


def point(trial: Trial, outcome: Outcome) -> str:
    return " ".join(f"{name}={float(outcome.values[name]):g}" for name in trial.letters)


def _is_proved(setting: Setting) -> bool:
    # Imported here, so that a step that is never put to a proof does not pay for sympy.
    from derive.proofs.identities import proves

    left, right = setting.sides
    for variable in indefinite(setting.sides):
        left, right = terms.derivative(left, variable), terms.derivative(right, variable)
    return proves(left, right)


def _basis(trial: Trial) -> dict[str, Any]:
    setting, step = trial.setting, trial.setting.step
    about = setting.names | names(*setting.reading)
    bounds = [b for b in step.stated.bounds if names(b.lower, b.upper) & about]
    return {
        # A series is shown with its remainder, which the trial has left out.
        "sides": setting.reading
        if step.relation in ("=", r"\equiv") and not _is_cut(setting)
        else None,
        "using": tuple(dict.fromkeys(map(cited, setting.facts))),
        "conditions": tuple(dict.fromkeys(printing.conditions([bound]) for bound in bounds)),
    }


def _is_cut(setting: Setting) -> bool:
    return all(setting.reading[1] != right for _, right in setting.step.readings)


def support(trial: Trial, good: Sequence[Outcome], needs: Sequence[str], symbolic: bool) -> Finding:
    setting = trial.setting
    rounded = any(outcome.rounded for outcome in good)
    verdict: Verdict = "proved" if symbolic and not rounded and _is_proved(setting) else "confirmed"
    reason = "it holds to the digits printed" if rounded else None
    if any(fact.approximate for fact in setting.facts):
        verdict, reason = "approximation", "it follows from an approximation that the text makes"
    return finding(
        setting.step,
        verdict,
        reason,
        digits=min(outcome.digits for outcome in good),
        samples=len(good),
        requires=tuple(needs),
        **_basis(trial),
    )


def must_be_whole(trial: Trial, outcome: Outcome) -> list[str]:
    def fails(name: str) -> bool:
        moved = {**outcome.values, name: outcome.values[name] + Fraction(37, 100)}
        return trial.at(moved, outcome.example).kind != "holds"

    return [name for name in trial.letters if name not in trial.sampler.whole and fails(name)]


def valueless(trial: Trial, outcomes: Sequence[Outcome]) -> Finding:
    reason = (
        "a side has no value that can be trusted: it may diverge, converge slowly or be too large"
        if outcomes or trial.is_closed
        else "no values were found that meet its conditions and give both sides a value"
    )
    limits = (
        _limit_passed(trial, part) for side in trial.setting.sides for part in terms.walk(side)
    )
    return unchecked(trial.setting.step, "no value", next(filter(None, limits), reason))


def _limit_passed(trial: Trial, part: terms.Term) -> str | None:
    match part:
        case terms.Derivative(order=terms.Number(order)) if order > MAX_ORDER:
            return f"the order of a derivative is past the limit of {MAX_ORDER}"
        case terms.Sum() | terms.Product():
            count = trial.bench.evaluator.value(part.upper - part.lower + 1, {})
            if count.real > MAX_TERMS:
                return f"a sum or a product is past the limit of {MAX_TERMS} terms"
    return None


def division_by_zero(trial: Trial) -> Finding | None:
    """The refutation of a result that divides by x - x, where what it came from has a value."""
    step, (left, right) = trial.setting.step, trial.setting.sides
    divisors = (
        p.arguments[1] for p in terms.walk(right) if isinstance(p, Operation) and p.operator == "/"
    )
    nothing = next((d for d in divisors if names(d) and not outline(d)), None)
    if (
        not nothing
        or trial.setting.facts
        or step.doubts
        or not (step.rewrites or has_process(left))
    ):
        return None
    alone = Trial(Setting(step, (left, left)), trial.bench)
    for found in (o for o in alone.sampled("positive", 1) if o.kind == "holds"):
        at = {name: float(found.values[name]) for name in alone.letters}
        witness = Counterexample(_examples(alone, found), at, "undefined", _number(found.left, 0))
        reason = f"it divides by {printing.text(nothing)}, which is 0"
        return finding(step, "refuted", reason, cause="misprint", counterexample=witness)
    return None


def _number(value: Ball, other: Ball) -> float | str:
    """A float, unless that would lose the value or hide its difference from the other."""
    real = value.real
    if not value.imag.contains(0):
        return f"{real.str(15, radius=False)} + {value.imag.str(15, radius=False)}i".replace(
            "+ -", "- "
        )
    if real.contains(0):
        return 0.0
    if 1e-300 < abs(real) < 1e300 and abs(value - other) > abs(value) * 1e-15:
        return float(real)
    return str(real.str(min(60, max(1, int(real.rel_accuracy_bits() * 0.3))), radius=False))


def _examples(trial: Trial, outcome: Outcome) -> str:
    calls = {
        p.function.name: p
        for side in trial.setting.sides
        for p in terms.walk(side)
        if isinstance(p, Call)
    }
    described = []
    for call in calls.values():
        plain = Call(
            call.function, tuple(Symbol("uvwyz"[n % 5]) for n in range(len(call.arguments)))
        )
        described.append(shown((plain, trial.concrete(plain, outcome.example))))
    return ", ".join(described)


def refutation(trial: Trial, failure: Outcome, mend: Mend | None, symbolic: bool) -> Finding:
    setting = trial.setting
    if symbolic and _is_proved(setting):
        reason = "it holds formally, but not for the principal values of its roots and logarithms"
        return unchecked(setting.step, "in doubt", reason)
    at = {name: float(failure.scope[name].real) for name in trial.letters}
    printed, expected = _number(failure.right, failure.left), _number(failure.left, failure.right)
    rigorous = not (setting.constraints or any(map(has_process, setting.sides)))
    witness = Counterexample(_examples(trial, failure), at, printed, expected, certified=rigorous)
    correction = _right_digits(trial, failure) or (
        _correction(trial, mend, symbolic) if mend else None
    )
    rises = (
        f"each value is the rise from 15{x.name}/16 to {x.name}" for x in indefinite(setting.sides)
    )
    return finding(
        setting.step,
        "refuted",
        next(rises, None),
        cause="misprint" if correction else "derivation",
        counterexample=witness,
        correction=correction,
        **_basis(trial),
    )


def _right_digits(trial: Trial, failure: Outcome) -> Judgement | None:
    left, right = trial.setting.reading
    if not (trial.is_closed and isinstance(right, Printed) and 0 < failure.left.real < 1e15):
        return None
    value = Printed(round(Fraction(float(failure.left.real)) / right.unit) * right.unit, right.unit)
    return _correction(trial, Mend((left, value), right, value, 1), False)


def _correction(trial: Trial, mend: Mend, symbolic: bool) -> Judgement | None:
    """The mended step is judged afresh."""
    mended = Trial(replace(trial.setting, reading=mend.sides), Bench(2_000_000))
    outcomes = [o for o in mended.sampled("positive", 4) if o.kind != "void"]
    if not outcomes or any(outcome.kind != "holds" for outcome in outcomes):
        return None
    found = support(mended, outcomes, (), symbolic)
    return Judgement(
        found.verdict,
        mend.says,
        derived=written(mend.sides),
        digits=found.digits,
        samples=found.samples,
    )
