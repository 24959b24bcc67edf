"""Judges a formula by two routes: derived from the model in sympy, and evaluated on populations."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from derive import model, printing, terms
from derive.algebra import Undecided
from derive.claims import Flat, Formula, Paper, Result
from derive.derivation import Derivation, derivation
from derive.errors import InputError
from derive.printing.polish import polished
from derive.terms import Condition, Term
from numeric.errors import ToleranceError
from numeric.formulas import compile_formula
from verify.certifying import apart, below
from verify.populations import OTHERS, Population, from_data
from verify.scenes import Scene, draw
from verify.verdicts import Accuracy, Counterexample, Inconsistent, Judgement, Step, Written

AGREE = 1e-10
"""Two values agree within this relative gap, and differ beyond DIFFER. Between, nothing follows."""
DIFFER = 1e-7
_SOLVER_DIGITS = 12
_CLOSE = terms.number("0.3")  # years
_UNPOPULATED = 8  # samples, where there are no populations to go through
_PAPERS_OWN = "the paper's illustration"


def judge_result(claim: Result, paper: Paper, *, symbolic: bool = True) -> Judgement:
    try:
        judgement = _Trial(claim, paper, symbolic).judge()
    except ToleranceError as error:
        return Judgement("unchecked", reason=f"the numeric route failed: {error}")
    if judgement.verdict != "refuted":
        return judgement
    if claim.correction is None:
        return replace(judgement, cause="derivation")
    corrected = judge_result(claim.corrected(), paper, symbolic=symbolic)
    return replace(judgement, cause=claim.correction.cause, correction=corrected)


def _gap(value: complex, truth: complex, scale: float = 0) -> float:
    if cmath.isinf(truth) or (cmath.isinf(value) and cmath.isfinite(truth)):
        return math.inf
    return abs(value - truth) / (max(abs(value), abs(truth), scale) or 1)


def _forks(term: Term) -> Iterator[tuple[Condition, ...]]:
    """The conditions of each case in a formula, unit steps included, outside integrals and sums."""
    if isinstance(term, terms.Cases):
        yield from (conditions for _, conditions in term.branches)
    elif isinstance(term, terms.Call) and isinstance(term.body, terms.Cases):
        yield from _forks(term.body) if not term.function.recurrence else ()
    elif isinstance(term, terms.Operation):
        yield from (fork for part in term.arguments for fork in _forks(part))


def _written(term: Term) -> Written:
    return Written(printing.text(term), printing.latex(term))


def _digits(gaps: Sequence[float]) -> int:
    return math.floor(1e-9 - math.log10(max(10.0**-_SOLVER_DIGITS, *gaps)))


class _Trial:
    def __init__(self, claim: Result, paper: Paper, symbolic: bool) -> None:
        self.claim, self.paper = claim, paper
        self.derivation: Derivation | None = None
        self.undecided = "the symbolic route ran out of time"
        if symbolic and not (claim.order or claim.less):
            try:
                self.derivation = derivation(claim)
            except Undecided as why:
                self.undecided = f"the symbolic route stopped: {why}"
        stated = [*(c.upper - c.lower for c in claim.given), claim.printed, claim.subject]
        stated += [claim.premise] if claim.premise else []
        stated += [self.derivation.derived] if self.derivation else []
        stated += [term for a in claim.using if not isinstance(a, Flat) for term in a.exact_with]
        self.populations: Sequence[Population | None] = [None]
        if model.needs_population(stated):
            self.populations = [from_data(paper.data), *OTHERS] if paper.data else OTHERS
            stated.append(model.r)
        self.own = self.populations[0]
        self.symbols = model.symbols_behind(stated)

    def judge(self) -> Judgement:
        judgement = self._by_order() if self.claim.order else self._by_equality()
        if judgement.verdict != "approximation":
            return judgement
        scene = max(self._own_scenes(), key=self._error)
        accuracy = Accuracy(scene.name, self._error(scene), scene.chosen)
        if (order := self.claim.order) and not self.claim.premise:
            measured = self._order(scene, self.claim.subject)
            accuracy = replace(accuracy, order=round(measured, 1) + 0.0, small=order.small.name)
        return replace(judgement, accuracy=accuracy)

    def _scenes(self, populations: Sequence[Population | None], count: int) -> Iterator[Scene]:
        """Scenes on each population, and in each case of the printed formula."""
        forks = list(dict.fromkeys(_forks(self.claim.printed)))
        # A case that ends in the wrong place shows only close to that end.
        edges = [(*fork, c.upper - c.lower < _CLOSE) for fork in forks for c in fork]
        for population in populations:
            for extra in [(), *forks, *(edges if population is populations[-1] else ())]:
                many = 1 if extra else count if population else max(count, _UNPOPULATED)
                conditions = (*self.claim.given, *extra)
                seed = population.name if population else ""
                yield from draw(population, self.symbols, conditions, many, seed)

    def _own_scenes(self) -> Iterator[Scene]:
        return self._scenes([self.own], 12)

    def _error(self, scene: Scene) -> float:
        return float(abs(scene.value(self.claim.printed) / scene.value(self.claim.subject) - 1))

    def _idealised(self, scene: Scene) -> Scene:
        """A scene like this one in which the claim's stated approximations are exact."""
        for assumption in self.claim.using:
            if isinstance(assumption, Flat) and scene.population:
                flat = scene.population.shaped(
                    scene.value(assumption.discount), scene.value(model.r)
                )
                scene = Scene(flat, self.symbols, scene.chosen)
        for assumption in self.claim.using:
            if not isinstance(assumption, Flat):
                symbol, value = assumption.exact_with
                scene = Scene(
                    scene.population,
                    self.symbols,
                    {**scene.chosen, symbol.name: scene.value(value)},
                )
        return scene

    def _by_equality(self) -> Judgement:
        claim, found = self.claim, self.derivation
        start = claim.premise if claim.using and claim.premise else claim.subject
        real = list(self._scenes(self.populations, 2))
        rows, derived_gaps, failure = [], [], None
        for scene in map(self._idealised, real):
            try:
                truth, printed = scene.value(start), scene.value(claim.printed)
            except ToleranceError as error:
                failure = error  # another sample may yet refute it
                continue
            # A sum that should be zero is small only beside its own terms.
            scale = scene.magnitude(start) if claim.printed == terms.lift(0) else 0
            if found:
                derived = printed if found.derived is claim.printed else scene.value(found.derived)
                derived_gaps.append(_gap(derived, truth, scale))
                if not derived_gaps[-1] <= AGREE:  # a difference of integrals may have cancelled
                    derived_gaps[-1] = _gap(
                        derived, truth, max(scale, scene.magnitude(found.derived))
                    )
                if not derived_gaps[-1] <= DIFFER:
                    raise Inconsistent(
                        f"({claim.label}): the derivation and the numeric route disagree on "
                        f"{scene.name}"
                    )
            gap = _gap(printed, truth, scale)
            rows.append((0 if claim.less and truth < printed else gap, scene, printed, truth))
            if rows[-1][0] > DIFFER and not found:
                break
        evidence = Judgement(
            "unchecked",
            derived=_written(self._polished(found.derived)) if found else None,
            steps=self._steps(),
            samples=len(rows),
        )
        if failed := [row for row in rows if row[0] > DIFFER]:
            if found and found.equal:
                raise Inconsistent(f"({claim.label}) is derived, yet fails on {failed[0][1].name}")
            witness = self._at_papers_figures() or self._counterexample(*failed[0][1:])
            digits = _digits(derived_gaps) if found else None
            return replace(evidence, verdict="refuted", counterexample=witness, digits=digits)
        if found and claim.using and not found.equal:
            # Making an approximation exact can hide a term, as k = 0 hides exp(kT).
            for scene in real:
                printed, derived = scene.value(claim.printed), scene.value(found.derived)
                if _gap(printed, derived) > DIFFER and not any(
                    isinstance(a, Flat) for a in claim.using
                ):
                    return replace(
                        evidence,
                        verdict="refuted",
                        counterexample=self._counterexample(scene, printed, derived),
                    )
        if failure:
            raise failure
        if len(rows) < (3 if self.symbols else 1):
            return replace(evidence, reason="too few samples lie inside its conditions")
        if not all(row[0] <= AGREE for row in rows):
            return replace(
                evidence, reason="at some samples it has no value, or is too close to call"
            )
        evidence = replace(
            evidence, digits=None if claim.less else _digits([row[0] for row in rows])
        )
        if claim.using:
            return replace(
                evidence, verdict="approximation", reason=None if found else self.undecided
            )
        if found and found.equal:
            return replace(evidence, verdict="proved")
        reason = "the two sides have different normal forms" if found else self.undecided
        return replace(evidence, verdict="confirmed", reason=None if claim.less else reason)

    def _polished(self, term: Term) -> Term:
        return polished(term, [*model.AGES, *self.claim.given])

    def _steps(self) -> tuple[Step, ...]:
        claim, found = self.claim, self.derivation
        if not found:
            return ()
        stages = [("from the earlier result", claim.premise)] if claim.premise else []
        for reason, stage in (*found.stages, ("collecting terms", found.derived)):
            stages.append((reason, self._polished(stage)))
        stages += [("rearranging", claim.printed)] if found.equal else []
        steps: list[Step] = []
        last, assumed = _written(claim.subject), [assumption.says for assumption in claim.using]
        for reason, term in stages:
            # The stated approximations enter where the integrals are done.
            loose = bool(assumed) and not reason.startswith(("by", "from"))
            if (written := _written(term)) != last:
                reason += f", using: {'; '.join(assumed)}" * loose
                near = loose or (term is claim.premise and claim.approximate)
                steps.append(Step(reason, written.text, written.latex, near))
                last, assumed = written, [] if loose else assumed
        return tuple(steps)

    def _by_order(self) -> Judgement:
        """The error must vanish at the stated order, and stay below a factor of two throughout."""
        claim = self.claim
        assert claim.order
        start = claim.premise or claim.subject
        own = list(self._own_scenes())
        if not own:
            return Judgement("unchecked", reason="no sample lies inside its conditions")
        edges = [
            Scene(self.own, self.symbols, {**own[0].chosen, name: value / 16})
            for name, value in own[0].chosen.items()
        ]
        for scene in [*own, *(edge for edge in edges if not edge.breaches(claim.given))]:
            printed, truth = scene.value(claim.printed), scene.value(start)
            if not _gap(printed, truth) < 0.5:
                witness = self._counterexample(scene, printed, truth)
                return Judgement(
                    "refuted", "it is out by more than a factor of two", counterexample=witness
                )
        scenes = [own[0], *self._scenes(self.populations[1:], 1)]
        for scene in scenes:
            if not (order := self._order(scene, start)) > claim.order.power - 0.25:
                witness = self._counterexample(
                    scene, scene.value(claim.printed), scene.value(start)
                )
                reason = (
                    f"its error is of order {order:.1f} in {claim.order.small.name}, not "
                    f"{claim.order.power}"
                )
                return Judgement("refuted", reason, counterexample=witness)
        return Judgement("approximation", samples=len(scenes))

    def _order(self, scene: Scene, truth: Term) -> float:
        """The power of the small parameter in the error, from two small values of it."""
        assert self.claim.order
        small, gaps = self.claim.order.small, []
        for shrink in (128, 256):
            value = scene.value(small) / shrink
            if small == model.r and scene.population:
                near = Scene(scene.population.growing_at(value), self.symbols, scene.chosen)
            else:
                near = Scene(scene.population, self.symbols, {**scene.chosen, small.name: value})
            gaps.append(_gap(near.value(self.claim.printed), near.value(truth)))
        return math.log2(gaps[0] / gaps[1]) if min(gaps) > 0 else math.inf

    def _counterexample(self, scene: Scene, printed: complex, expected: complex) -> Counterexample:
        """Of complex values it gives the parts, real or imaginary, that differ more."""
        shown = terms.free_symbols(terms.inline(self.claim.printed - self.claim.subject))
        at: dict[str, float] = {}
        for name in (*(s.name for s in shown), *scene.chosen):
            value = complex(scene.values[name])
            at |= (
                {f"Re_{name}": value.real, f"Im_{name}": value.imag}
                if value.imag
                else {name: value.real}
            )
        if abs((printed - expected).imag) > abs((printed - expected).real):
            printed, expected = printed.imag, expected.imag
        return Counterexample(scene.name, at, printed.real, expected.real, self._certain(scene))

    def _certain(self, scene: Scene) -> bool:
        claim = self.claim
        truths = [self.derivation.derived] if self.derivation else []
        truths += [] if claim.using else [claim.subject]
        differ = below if claim.less else apart
        return not claim.order and any(differ(claim.printed, truth, scene) for truth in truths)

    def _at_papers_figures(self) -> Counterexample | None:
        """A counterexample that a reader can redo by hand, where both sides are closed forms."""
        if self.derivation is None or not self.paper.figures:
            return None
        sides = (self.claim.printed, self.derivation.derived)
        values: list[float] = []
        at: dict[str, float] = {}
        try:
            for side in sides:
                function = compile_formula(Formula("", "", side, side, given=self.claim.given))
                point = {
                    name: v for name, v in self.paper.figures.items() if function.accepts(name)
                }
                values.append(float(function.precise(17, **point)))
                at |= {name: float(point[name]) for name in function.parameters}
        except (InputError, ToleranceError):
            return None
        printed, expected = values
        if _gap(printed, expected) <= DIFFER:
            return None
        return Counterexample(_PAPERS_OWN, at, printed, expected, apart(*sides, at))
