"""Judges one step: first looks for any way in which it holds, and only then for a fault."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from flint import ctx

from derive import printing, terms
from derive.documents.steps import Fact, Sides, Step, functions, named, names
from derive.latex.conditions import Domain
from derive.terms import Condition
from numeric.formulas.precise import OutOfWork
from verify.engine.verdicts import Accuracy
from verify.manuscripts import approximations, evidence, requirements
from verify.manuscripts.findings import Finding, cited, finding, unchecked
from verify.manuscripts.mending import mends
from verify.manuscripts.reservations import reservation
from verify.manuscripts.settings import (
    Setting,
    TooLarge,
    has_process,
    is_value,
    possible_settings,
    sure_settings,
)
from verify.manuscripts.standing import Standing, is_telling, may_be_claimed, standing
from verify.manuscripts.triage import INEQUALITIES
from verify.manuscripts.trials import BITS, Bench, Outcome, Trial, indefinite

_WORK = 3_000_000
_LEAST_SAMPLES = 3
_NEAR = 2
_COUNTERS = frozenset("jklmnN")
_KINKS = ("abs", "sqrt", "min", "max", "floor", "ceil", "sgn", "arcsin", "arccos", "arctan")


def judge(step: Step, symbolic: bool = True) -> Finding:
    with ctx.workprec(BITS):
        try:
            return _Judge(step, symbolic).verdict()
        except (OutOfWork, TooLarge, RecursionError, OverflowError, MemoryError):
            left, right = step.readings[0]
            if not step.rewrites and (named(left) or functions(left) != functions(right)):
                kind = Standing.NAMES if named(left) else Standing.RELATES
                return finding(step, "definition", kind.value)
            return unchecked(step, "out of time", "it takes more work than a step is allowed")


class _Judge:
    def __init__(self, step: Step, symbolic: bool) -> None:
        self.step, self.symbolic = step, symbolic
        self.bench = Bench(_WORK)

    def verdict(self) -> Finding:
        step = self.step
        left, right = step.readings[0]
        if step.relation in INEQUALITIES:
            return self._inequality()
        if any(map(approximations.is_remainder, terms.walk(left - right))):
            return self._expansion()
        if terms.oo in (left, right) or -terms.oo in (left, right):
            return unchecked(step, "no value", "infinite values are not judged")
        if grave := next((doubt for doubt in step.doubts if doubt.grave), None):
            if names(left) != names(right) and not step.rewrites:
                return finding(step, "definition", Standing.RELATES.value)
            return unchecked(step, "in doubt", grave.why)
        if len(indefinite((left, right))) > 1:
            return unchecked(step, "no value", "its indefinite integrals have different variables")
        if step.relation == r"\approx":
            return self._approximate(step.readings[0])
        return self._holding() or self._failing()

    def _trials(self) -> Iterator[Trial]:
        """Every reading as it stands, then each with what the document says elsewhere."""
        streams = [possible_settings(self.step, reading) for reading in self.step.readings]
        for part in (*(islice(stream, 1) for stream in streams), *streams):
            for setting in part:
                if _could_hold(setting):
                    yield Trial(setting, self.bench)

    def _holds(self, trial: Trial) -> bool:
        usable = (o for o in islice(trial.outcomes("positive"), 7) if o.kind != "void")
        first = list(islice(_while_holding(usable), _LEAST_SAMPLES))
        return len(first) == (1 if trial.is_closed else _LEAST_SAMPLES)

    def _holding(self) -> Finding | None:
        partial = None
        for trial in self._trials():
            if self._holds(trial):
                for fact in trial.setting.facts[::-1]:
                    with suppress(TooLarge):
                        fewer = Trial(trial.setting.without(fact), self.bench)
                        trial = fewer if self._holds(fewer) else trial
                outcomes = self._survey(trial)
                if all(outcome.kind != "differs" for outcome in outcomes):
                    return self._supported(trial, outcomes)
                if not (partial or _is_failing(trial, outcomes)):
                    partial = trial, outcomes
        return self._supported(*partial) if partial else None

    def _survey(self, trial: Trial) -> list[Outcome]:
        """Outcomes across the domain, with those inside what the prose mentions first."""
        if trial.is_closed:
            return trial.sampled("positive", 1)
        whole = trial.setting.sides[0] - trial.setting.sides[1]
        kinked = any(
            isinstance(part, terms.Cases) or getattr(part, "operator", "") in _KINKS
            for part in terms.walk(whole)
        )
        count = 5 if has_process(whole) else 24 if kinked else 8
        found = trial.sampled("positive", _LEAST_SAMPLES)
        with suppress(OutOfWork):
            found = trial.sampled("positive", count)
            if trial.mentioned != Domain():
                found = trial.sampled("positive", _LEAST_SAMPLES, trial.mentioned) + found
            found += islice(trial.outcomes("signed"), count + 3)
        return found

    def _supported(self, trial: Trial, outcomes: Sequence[Outcome]) -> Finding:
        """The verdict on a step that holds for some values at least."""
        step, setting = self.step, trial.setting
        good = [outcome for outcome in outcomes if outcome.kind == "holds"]
        bad = [outcome for outcome in outcomes if outcome.kind == "differs"]
        solutions = [f for f in setting.facts if f.distance < 0 and not f.firm]
        if solutions and not step.rewrites and not any(map(has_process, setting.reading)):
            return finding(step, "definition", f"it is an equation, met by {cited(solutions[0])}")
        if lapsed := [f for f in setting.facts if not f.firm and f.distance > _NEAR]:
            if named(setting.reading[0]):
                return finding(step, "definition", Standing.NAMES.value)
            return unchecked(
                step, "may be a condition", f"it holds if {cited(lapsed[0])} still does"
            )
        bounds: tuple[Condition, ...] | None = None
        with suppress(OutOfWork):
            bounds = requirements.separating(trial, outcomes) if len(good) < len(outcomes) else ()
        if bad and (refuted := self._outside_stated(trial, bad, bounds)):
            return refuted
        if bad and named(setting.reading[0]):
            return finding(step, "definition", Standing.NAMES.value)
        if bad and not bounds:
            where = (
                f"at {evidence.point(trial, good[0])}, but not at {evidence.point(trial, bad[0])}"
            )
            return unchecked(step, "holds in part", f"it holds {where}")
        known = step.stated + trial.mentioned
        needs = [printing.conditions([b]) for b in bounds or () if not _is_implied(b, trial, known)]
        converges = requirements.convergence(setting.sides)
        if converges and (bounds is None or needs or any("(" in name for name in setting.names)):
            needs = [f"{converges} ({', '.join(needs)})" if needs else converges]
        needs += requirements.nonzero(
            setting.reading, known + Domain(bounds or ()), trial.sampler.whole
        )
        return evidence.support(trial, good, needs, self.symbolic and not bad)

    def _outside_stated(
        self, trial: Trial, bad: Sequence[Outcome], bounds: Sequence[Condition] | None
    ) -> Finding | None:
        """A step that holds in part is refuted if its author gives the range where it fails."""
        step, setting = self.step, trial.setting
        ranged = names(*step.stated.real, *(b.upper - b.lower for b in step.stated.bounds))
        at_fault = names(*(b.upper - b.lower for b in bounds or ())) or setting.names
        by_cases = any(isinstance(side, terms.Cases) for side in setting.reading)
        if not (
            at_fault <= ranged or by_cases or step.cues.everywhere or step.marked == "identity"
        ):
            return None
        sure = all(fact.firm for fact in setting.facts) and setting.reading == step.readings[0]
        if not sure or step.doubts or step.cues.poses or not may_be_claimed(setting):
            return None
        inside = [o for o in trial.sampled("signed", 24, trial.mentioned) if o.kind == "differs"]
        if not inside or standing(trial, bad) not in (Standing.CLAIMED, Standing.IF_MENDED):
            return None
        return evidence.refutation(
            trial, inside[0], next(mends(trial, inside[:3]), None), self.symbolic
        )

    def _failing(self) -> Finding:
        step = self.step
        verdict = Standing.NAMES if any(map(named, step.readings[0])) else Standing.RELATES
        reading = step.readings[0]
        for setting in filter(may_be_claimed, sure_settings(step, reading)):
            trial = Trial(setting, self.bench)
            outcomes = self._survey(trial)
            if any(o.kind == "holds" for o in outcomes) and not _is_failing(trial, outcomes):
                return self._supported(trial, outcomes)
            failures = [outcome for outcome in outcomes if outcome.kind == "differs"]
            if len(failures) < (1 if trial.is_closed else _LEAST_SAMPLES):
                if refuted := evidence.division_by_zero(trial):
                    return refuted
                if names(reading[0]) == names(reading[1]):
                    return evidence.valueless(trial, outcomes)
                continue
            if _COUNTERS & set(trial.letters) and (counted := self._for_whole_numbers(trial)):
                return counted
            found = standing(trial, failures)
            if found in (Standing.CLAIMED, Standing.IF_MENDED):
                if refuted := self._accused(trial, failures, found):
                    return refuted
                alike = names(setting.sides[0]) == names(setting.sides[1])
                is_rule = not step.rewrites and (
                    step.cues.poses or named(reading[0]) or functions(*setting.sides)
                )
                found = Standing.IF_MENDED if alike and not is_rule else verdict
            verdict = found if verdict is not Standing.IF_MENDED else verdict
        if step.cues.approximates and not named(step.readings[0][0]):
            return self._approximate(step.readings[0])
        if passed := self._passed_over():
            return passed
        left, right = step.readings[0]
        if (step.rewrites or (has_process(left) and not step.cues.poses)) and (
            special := self._special_case()
        ):
            return special
        if verdict is Standing.RELATES and step.rewrites and names(left) and names(right):
            verdict = Standing.UNCLEAR
        if verdict in (Standing.IF_MENDED, Standing.UNCLEAR):
            return unchecked(step, "may be a condition", verdict.value)
        return finding(step, "definition", verdict.value)

    def _special_case(self) -> Finding | None:
        """A lost term looks just like a letter set to 0, unless the conditions rule that out."""
        step = self.step
        for setting in filter(may_be_claimed, sure_settings(step, step.readings[0])):
            left, right = map(names, setting.sides)
            for name in sorted(left - right)[:4] if right and right <= left else ():
                zero = Fact(terms.Symbol(name), terms.lift(0), step.line)
                trial = Trial(setting, self.bench)
                special = Setting(
                    replace(step, stated=Domain()), setting.reading, (*setting.definitions, zero)
                )
                if self._holds(Trial(special, self.bench)):
                    failures = [o for o in trial.sampled("positive", 3) if o.kind == "differs"]
                    if (terms.Symbol(name) > 0) in step.stated.bounds and failures:
                        return self._accused(trial, failures, Standing.CLAIMED)
                    reason = f"it holds if {name} = 0, which is not stated: a term may be lost"
                    return unchecked(step, "may be a condition", reason)
        return None

    def _accused(
        self, trial: Trial, failures: Sequence[Outcome], found: Standing
    ) -> Finding | None:
        """A refutation, or what stands in its way. None if no identity seems to be meant."""
        step = self.step
        candidates = islice(mends(trial, failures[:_LEAST_SAMPLES]), 12)
        if found is Standing.CLAIMED:
            mend = next(candidates, None)
        elif not (mend := next((each for each in candidates if is_telling(each, trial)), None)):
            return None
        if excuse := self._passed_over() or self._excused(trial):
            return excuse
        rough = step.cues.approximates and not (mend and is_telling(mend, trial))
        if rough and (near := self._approximate(trial.setting.reading)).accuracy:
            return near
        if step.doubts:
            return unchecked(step, "in doubt", f"it fails as read, but {step.doubts[0].why}")
        if why := reservation(trial, failures[0]):
            return unchecked(step, "in doubt", f"it fails as read, but {why}")
        return evidence.refutation(trial, failures[0], mend, self.symbolic)

    def _excused(self, accused: Trial) -> Finding | None:
        """Whether any reading, in any setting, holds on a part of the domain or cannot be tried."""
        step = self.step
        for trial in self._trials():
            outcomes = self._survey(trial)
            kinds = {outcome.kind for outcome in outcomes}
            if "holds" in kinds and not _is_failing(trial, outcomes):
                return self._supported(trial, outcomes)
            if "differs" not in kinds and not trial.setting.facts:
                other = evidence.shown(trial.setting.reading)
                return unchecked(
                    step, "in doubt", f"it may also be read as {other}, which has no value"
                )
        return self._for_whole_numbers(accused)

    def _for_whole_numbers(self, accused: Trial) -> Finding | None:
        real = set(accused.letters) - accused.sampler.whole
        whole = [o for o in accused.sampled("whole", 6) if o.kind != "void"] if real else []
        if len(whole) >= _LEAST_SAMPLES and all(outcome.kind == "holds" for outcome in whole):
            needs = [
                f"{name} is a whole number" for name in evidence.must_be_whole(accused, whole[0])
            ]
            return evidence.support(accused, whole, needs, False)
        return None

    def _passed_over(self) -> Finding | None:
        """A slip in one member of a chain is not held against the next, if that is right."""
        for member, line in self.step.earlier[::-1]:
            readings = tuple(dict.fromkeys((member, right) for _, right in self.step.readings))
            if any(map(named, readings[0])) or any(
                map(approximations.is_remainder, terms.walk(member))
            ):
                continue
            judge = _Judge(replace(self.step, readings=readings, earlier=()), self.symbolic)
            judge.bench = self.bench
            if (found := judge._holding()) and found.verdict in ("proved", "confirmed"):
                reason = (
                    f"it follows from the left side of line {line}, not from the one just before"
                )
                return replace(found, reason=reason)
        return None

    def _inequality(self) -> Finding:
        """Between numbers only."""
        step = self.step
        trials = [Trial(Setting(step, reading), self.bench) for reading in step.readings]
        outcomes = [trial.at({}) for trial in trials]
        for trial, outcome in zip(trials, outcomes, strict=True):
            if outcome.kind == "void" or not outcome.left.imag.is_zero():
                return evidence.valueless(trial, outcomes)
            gap = (outcome.left - outcome.right).real
            below, above, equal = gap < 0, gap > 0, outcome.kind == "holds"
            holds = {"<": below, ">": above, r"\le": below or equal, r"\ge": above or equal}
            if holds.get(step.relation, not equal):
                return finding(step, "confirmed", sides=trial.setting.reading, samples=1)
        return unchecked(
            step, "not an equation", "the inequality is false, but may be meant as a contradiction"
        )

    def _expansion(self) -> Finding:
        (left, first), (right, second) = map(approximations.truncated, self.step.readings[0])
        if any(map(approximations.is_remainder, terms.walk(left - right))):
            if named(left):
                return finding(self.step, "definition", Standing.NAMES.value)
            return unchecked(self.step, "no value", "terms are left out in the middle of it")
        return self._approximate((left, right), None if first else second)

    def _approximate(self, reading: Sides, remainder: terms.Term | None = None) -> Finding:
        step = self.step
        for setting in sure_settings(step, reading):
            left, right = map(names, setting.sides)
            if _names_something_new(setting.sides) or not right <= left:
                continue
            trial = Trial(setting, self.bench)
            outcomes = [
                o for o in trial.sampled("positive", 3, trial.mentioned) if o.kind != "void"
            ]
            using = tuple(map(cited, setting.facts))
            if not outcomes:
                return evidence.valueless(trial, outcomes)
            sample, error = outcomes[0], approximations.relative_error(outcomes[0])
            if all(outcome.kind == "holds" and not outcome.rounded for outcome in outcomes):
                return evidence.support(trial, outcomes, [], self.symbolic)
            sure = not (step.doubts or step.readings[1:] or step.cues.poses)
            if trial.is_closed:
                stale = any(is_value(fact) and not fact.pinned for fact in setting.facts)
                if sure and not stale and approximations.is_misquoted(step.readings[0], sample):
                    return evidence.refutation(trial, sample, None, False)
                return finding(step, "approximation", accuracy=Accuracy("", error, {}), using=using)
            if sure and remainder and (breach := approximations.breach(trial, sample, remainder)):
                reason = f"the error is of a lower order than {printing.text(remainder)}"
                return replace(evidence.refutation(trial, breach, None, False), reason=reason)
            if accuracy := approximations.accuracy(trial, sample):
                return finding(step, "approximation", accuracy=accuracy, using=using)
            if left == right:
                at = {name: float(sample.values[name]) for name in trial.letters}
                reason = "its error does not vanish as any one letter becomes small or large"
                found = unchecked(step, "no small parameter", reason)
                return found if using else replace(found, accuracy=Accuracy("", error, at))
        if step.rewrites:
            return unchecked(step, "may be a condition", Standing.UNCLEAR.value)
        return finding(step, "definition", "it states an approximate value or an assumption")


def _could_hold(setting: Setting) -> bool:
    """Not if it gives a name a first meaning, or integrates a function on one side only."""
    left, right = setting.sides
    if _names_something_new(setting.sides):
        return bool(setting.constraints)
    return (
        bool(setting.constraints)
        or functions(left) == functions(right)
        or not has_process(left - right)
    )


def _names_something_new(sides: Sides) -> bool:
    return any(named(side) not in {None, *names(other)} for side, other in (sides, sides[::-1]))


def _while_holding(outcomes: Iterator[Outcome]) -> Iterator[Outcome]:
    for outcome in outcomes:
        if outcome.kind != "holds":
            return
        yield outcome


def _is_failing(trial: Trial, outcomes: Sequence[Outcome]) -> bool:
    """Whether it holds only by coincidence: at a few whole numbers, or within a coarse rounding."""
    good = [outcome for outcome in outcomes if outcome.kind == "holds"]
    bad = sum(outcome.kind == "differs" for outcome in outcomes)
    if bad and trial.sampler.whole & set(trial.letters):
        return 3 * sum(not outcome.left.is_zero() for outcome in good) <= bad
    return bad > 0 and all(outcome.rounded for outcome in good)


def _is_implied(bound: Condition, trial: Trial, known: Domain) -> bool:
    """Whether no sample can be found that meets what is known, and breaks `bound`."""
    broken = Domain((Condition(bound.upper, bound.lower, True),))
    return not any(True for _ in islice(trial.outcomes("signed", known + broken), 1))
