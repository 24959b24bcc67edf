"""Compares the two sides of a step, in one setting, at sample values."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import islice
from typing import Literal

from flint import acb_mat, arb, ctx

from derive import terms
from derive.documents.steps import Sides, functions, names
from derive.inexact import ANYWHERE
from derive.latex.conditions import Domain
from derive.terms import Symbol, Term
from numeric.formulas.operations import Ball, ball
from numeric.formulas.precise import Compiled, Evaluator, Scope
from numeric.formulas.processes import tolerance, widened
from verify.manuscripts.examples import KINDS, made_concrete
from verify.manuscripts.roundings import Rounding, moved, roundings
from verify.manuscripts.sampling import Pool, Sampler, Values, whole_letters
from verify.manuscripts.settings import Setting, has_process

BITS = 192
_LEAST_DIGITS = 12
_MOST_DIGITS = 50
_LARGEST = 1e250
_MARGIN = 1000
"""How many times its error bound a difference must be."""


@dataclass(frozen=True)
class Outcome:
    """`void` means that a side has no value there, or none that can be trusted."""

    kind: Literal["holds", "differs", "void"]
    values: Values
    example: int = 0
    left: Ball = None
    right: Ball = None
    digits: int = 0
    rounded: bool = False
    scope: Scope = field(default_factory=dict)


class Bench:
    """One allowance of work, and the values found with it."""

    def __init__(self, work: int) -> None:
        self.evaluator = Evaluator(work)
        self._compiled: dict[Term, Compiled] = {}
        self._values: dict[tuple[object, ...], Ball] = {}

    def value(self, term: Term, scope: Scope) -> Ball:
        if (compiled := self._compiled.get(term)) is None:
            compiled = self._compiled[term] = self.evaluator.compiled(term)
        key = (
            id(compiled),
            ctx.prec,
            *((name, v.real.mid().man_exp()) for name, v in scope.items()),
        )
        if key not in self._values:
            self._values[key] = compiled(scope)
        return self._values[key]


def indefinite(sides: Sides) -> list[Symbol]:
    """The variables of the indefinite integrals."""
    parts = (part for side in sides for part in terms.walk(side))
    found = (p.variable for p in parts if isinstance(p, terms.Integral) and p.lower == ANYWHERE)
    return list(dict.fromkeys(found))


class Trial:
    def __init__(self, setting: Setting, bench: Bench) -> None:
        self.setting, self.bench = setting, bench
        self.rules = [setting.expand(f.left - f.right) for f in setting.constraints]
        self._running = [x for x in indefinite(setting.sides)[:1] if x.name in setting.names]
        self.letters = sorted(n for n in names(*setting.sides, *self.rules) if "(" not in n)
        self.is_closed = not setting.names
        costly = self.rules or any(map(has_process, setting.sides))
        self._bits = BITS if costly else 5 * BITS
        self._has_functions = bool(functions(*setting.sides))
        # 0 = 0 is no evidence where a limit, or a constraint, may send anything there.
        unrelated = functions(setting.sides[0]) != functions(setting.sides[1])
        self._may_collapse = bool(unrelated or self.rules) and terms.lift(0) not in setting.sides
        self._knobs: dict[str, list[Term]] = {}
        self._unknowns: list[list[str]] = []
        for number, rule in enumerate(self.rules):
            if unknown := sorted(functions(rule)):
                self._knobs.setdefault(unknown[-1], []).append(Symbol(f"#{number}"))
            self._unknowns.append([f"#{number}"] if unknown else sorted(names(rule))[::-1])
        self._concrete: dict[tuple[Term, int], Term] = {}

    def _domain(self, domain: Domain) -> Domain:
        expand = self.setting.expand
        bounds = (
            terms.Condition(expand(b.lower), expand(b.upper), b.strict) for b in domain.bounds
        )
        unequal = tuple((expand(a), expand(b)) for a, b in domain.unequal)
        return Domain(tuple(bounds), unequal=unequal, whole=domain.whole)

    def _sampler(self, domain: Domain) -> Sampler:
        whole = whole_letters(self.setting.sides[0] - self.setting.sides[1])
        return Sampler(self.letters, whole, self._domain(domain), self.bench.evaluator)

    @cached_property
    def sampler(self) -> Sampler:
        return self._sampler(self.setting.step.stated)

    @cached_property
    def mentioned(self) -> Domain:
        """What the prose says of these letters, latest first, as far as it can all be so."""
        step, kept = self.setting.step, Domain(whole=self.setting.step.mentioned.whole)
        for bound in step.mentioned.bounds[:8]:
            if names(bound.lower, bound.upper) <= {*self.letters, *names(*self.setting.reading)}:
                wider = kept + Domain((bound,))
                kept = (
                    wider
                    if any(islice(self._sampler(step.stated + wider).values("positive"), 1))
                    else kept
                )
        return kept

    def outcomes(self, pool: Pool, extra: Domain | None = None) -> Iterator[Outcome]:
        sampler = self._sampler(self.setting.step.stated + extra) if extra else self.sampler
        for number, values in enumerate(sampler.values(pool)):
            yield self.at(values, number % KINDS)
            if self.is_closed:
                return

    def sampled(self, pool: Pool, count: int, extra: Domain | None = None) -> list[Outcome]:
        """Outcomes until `count` of them are not void, with four times as many tries."""
        found: list[Outcome] = []
        for outcome in islice(self.outcomes(pool, extra), 4 * count):
            found.append(outcome)
            if sum(each.kind != "void" for each in found) == count:
                break
        return found

    def concrete(self, term: Term, example: int) -> Term:
        if not self._has_functions:
            return term
        key = (term, example)
        if key not in self._concrete:
            self._concrete[key] = made_concrete(
                term, example, self.setting.step.properties, self._knobs
            )
        return self._concrete[key]

    def side(self, term: Term, scope: Scope, example: int) -> Ball:
        """Sides with an indefinite integral are compared by how much they change."""
        term = self.concrete(term, example)
        for variable in self._running:
            term = terms.Bracket(term, variable, ANYWHERE, variable)
            scope = {**scope, ANYWHERE.name: scope[variable.name] * 15 / 16}
        return self.bench.value(term, scope)

    def at(self, values: Values, example: int = 0) -> Outcome:
        with ctx.workprec(self._bits):
            scope = self._obeying({name: ball(v) for name, v in values.items()}, example)
            if scope is None:
                return Outcome("void", values, example)
            left, right = (self.side(side, scope, example) for side in self.setting.sides)
            gap, size = abs(left - right), max(abs(left).upper(), abs(right).upper())
            if not gap.is_finite() or (self.is_closed and size > _LARGEST):
                return Outcome("void", values, example)
            found = values, example, left, right
            is_zero = left.contains(0) and right.contains(0)
            digits = _digits(gap.upper() / (1 if is_zero else size))
            if not gap.lower() > _MARGIN * gap.rad():
                enough = digits >= _LEAST_DIGITS and not (is_zero and self._may_collapse)
                return Outcome("holds" if enough else "void", *found, digits, scope=scope)
            if self._within_rounding(left - right, scope, example):
                return Outcome("holds", *found, max(digits, 1), True, scope)
            return Outcome("differs", *found, scope=scope)

    @cached_property
    def _roundings(self) -> list[Rounding]:
        return roundings(self.setting)

    def _within_rounding(self, gap: Ball, scope: Scope, example: int) -> bool:
        """A printed decimal may have been rounded, or cut short."""
        low = high = gap.real
        for index, number, unit in self._roundings:
            side = self.setting.sides[index]
            shifts = [arb(0)]
            for step in (-unit * Fraction(500_001, 10**6), unit * Fraction(999, 1000)):
                changed = moved(side, number, step)
                shift = self.side(changed, scope, example) - self.side(side, scope, example)
                shifts += [(shift.real * (-1) ** index).mid()] * shift.is_finite()
            low, high = low + min(shifts), high + max(shifts)
        imaginary_fits = gap.imag.contains(0) or any(
            abs(gap.imag) < ball(u).real for *_, u in self._roundings
        )
        return bool(self._roundings) and low <= 0 <= high and imaginary_fits

    def _obeying(self, scope: Scope, example: int) -> Scope | None:
        """`scope`, with one letter or one weight of a function moved to meet each constraint."""
        if not self.rules:
            return scope
        rules = [self.concrete(rule, example) for rule in self.rules]
        for turn in range(min(3, max(map(len, self._unknowns)))):
            unknowns: list[str] = []
            for options in self._unknowns:
                free = [name for name in options if name not in unknowns]
                unknowns += free[turn % len(free) :][:1] if free else []
            start = {name: ball(Fraction(0)) for name in unknowns} | scope
            found = len(unknowns) == len(rules) and solved(rules, unknowns, start, self.bench)
            if found and self.sampler.allows(found) and not _is_degenerate(found, unknowns):
                return found
        return None


def _digits(error: Ball) -> int:
    if not error > 0:
        return _MOST_DIGITS if error == 0 else 0
    return math.floor(max(0, min(_MOST_DIGITS, -float(error.log()) / math.log(10))))


def solved(rules: Sequence[Term], unknowns: list[str], scope: Scope, bench: Bench) -> Scope | None:
    """`scope`, with the unknowns moved by Newton's method to where each rule is 0."""
    h, size = arb(2) ** -(BITS // 4), len(rules)
    for _ in range(30):
        here = [bench.value(rule, scope).mid() for rule in rules]
        slopes = [
            (bench.value(rule, {**scope, name: scope[name] + h}) - value).mid() / h
            for rule, value in zip(rules, here, strict=True)
            for name in unknowns
        ]
        if not all(slope.is_finite() for slope in slopes) or not any(
            abs(s) > 1e-10 for s in slopes
        ):
            return None
        try:
            steps = acb_mat(size, size, slopes).solve(acb_mat(size, 1, here)).entries()
        except ZeroDivisionError:
            return None
        scope = scope | {
            name: (scope[name] - step).mid() for name, step in zip(unknowns, steps, strict=True)
        }
        if not all(abs(scope[name]) < 1e6 for name in unknowns):
            return None
        if all(abs(step) < tolerance() ** 0.8 for step in steps):
            return scope | {name: widened(scope[name], tolerance() ** 0.8) for name in unknowns}
    return None


def _is_degenerate(scope: Scope, unknowns: list[str]) -> bool:
    """Where a letter is 0, or two coincide, far too much is true."""
    letters = [name for name in scope if not name.startswith("#")]
    return any(
        abs(scope[name] - other) < 1e-9
        for name in unknowns
        if name in letters
        for other in (0, *(scope[o] for o in letters if o != name))
    )
