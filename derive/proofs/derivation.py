"""Derives a claim's subject from the model, and decides whether the printed form equals it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

import sympy

from derive import model, terms
from derive.claims import Result
from derive.proofs.algebra import Undecided
from derive.proofs.normal_forms import collected, is_zero
from derive.proofs.renewals import ModelReducer
from derive.proofs.residues import residue, transformed
from derive.proofs.signs import Facts
from derive.renewal import Renewal
from derive.terms import Call, Cases, Integral, Term
from derive.to_sympy import Expr

_LONGEST_SHOWN = 300  # nodes


@dataclass(frozen=True)
class Derivation:
    """What the model gives for a claim, and whether the printed form equals it.

    `stages` lead from the subject to `derived`, each with its reason.
    """

    derived: Term
    equal: bool
    stages: tuple[tuple[str, Term], ...] = ()


def derivation(claim: Result) -> Derivation:
    """Raises Undecided where the rules do not reach."""
    start = claim.premise or claim.subject
    reducer = ModelReducer([claim.printed, start], claim.given, claim.using)

    def work(facts: Facts) -> tuple[Expr, bool]:
        subject, printed = (reducer.reduce(side, facts) for side in (start, claim.printed))
        return _compared(reducer, subject, printed, facts)

    found = list(reducer.by_cases(work))
    equal = all(same for _, (_, same) in found)
    if equal and any(_is_long(derived) for _, (derived, _) in found):
        # The printed form is then the one that a reader can take in.
        derived = claim.printed
    else:
        branches = tuple(
            (reducer.term(_tidied(derived)), tuple(reducer.term(form) >= 0 for form in extra))
            for extra, (derived, _) in found
        )
        derived = branches[0][0] if len(branches) == 1 else Cases(branches)
    return Derivation(derived, equal, () if reducer.sums else tuple(_stages(reducer, start)))


def _tidied(expr: Expr) -> Expr:
    """Multiplying out a long expression would take long, and leave it no easier to read."""
    return expr if _is_long(expr) else collected(expr)


def _is_long(expr: Expr) -> bool:
    return next(islice(sympy.preorder_traversal(expr), _LONGEST_SHOWN, None), None) is not None


def _compared(
    reducer: ModelReducer, subject: Expr, printed: Expr, facts: Facts
) -> tuple[Expr, bool]:
    """The subject in its most telling form, and whether it is shown to equal the printed one."""
    if is_zero(subject - printed):
        return subject, True
    derived = subject
    if reducer.outcomes(subject - printed, "births"):
        derived, printed = (reducer.differentiable(side, facts) for side in (subject, printed))
        if is_zero(derived - printed):
            return derived, True
    for atom, renewal in reducer.outcomes(subject - printed, "transform"):
        p = reducer.term(atom.args[0])
        rest, factors = transformed(reducer, renewal, p)
        own = factors.pop(terms.lift(0))
        for shift, factor in factors.items():
            rest = rest - factor * renewal.B_star(p + shift)
        solved = {atom: reducer.reduce(rest / own, facts)}
        left, right = (reducer.linear(side.xreplace(solved)) for side in (subject, printed))
        if is_zero(left - right):
            return left, True
        derived = left if derived is subject and subject.has(atom) else derived
    with suppress(Undecided):
        return derived, _same_growth(reducer, derived, printed, facts)
    return derived, False


def _same_growth(reducer: ModelReducer, first: Expr, second: Expr, facts: Facts) -> bool:
    """Whether two functions of time start equal, and have a constant difference or ratio."""
    t, calculus = sympy.Symbol(model.t.name), reducer.calculus
    bounded = any(fact != t and fact.has(t) for fact in facts)
    if bounded or not (first.has(t) and second.has(t)):
        return False
    start = [calculus.at(side, t, sympy.S.Zero) for side in (first, second)]
    if not is_zero(start[0] - start[1]):
        return False
    slopes = [reducer.differentiable(calculus.slope(side, t), facts) for side in (first, second)]
    return is_zero(slopes[0] - slopes[1]) or (
        not is_zero(start[0]) and is_zero(slopes[0] * second - first * slopes[1])
    )


def _stages(reducer: ModelReducer, start: Term) -> Iterator[tuple[str, Term]]:
    reasons: list[str] = []

    def unfolded(term: Term) -> Term:
        if not isinstance(term, Call):
            return terms.rebuild(term, unfolded)
        match term.function.outcome:
            case "limit" | "amplitude", _:
                reasons.append("the residue of the transformed renewal equation")
                return residue(reducer, term)
            case "births", Renewal() as renewal if term is start:
                reasons.append("the renewal equation")
                return renewal.by_time_of_birth(term.arguments[0])
        if term.function.measure and not term.function.support:
            reasons.append("the model")
            return unfolded(term.filled(term.function.measure))
        return term

    def integrated(term: Term) -> Term:
        if isinstance(term, Integral):
            return reducer.term(_tidied(reducer.reduce(term, reducer.facts)))
        return term if isinstance(term, terms.Binder | Cases) else terms.rebuild(term, integrated)

    with suppress(Undecided):
        stage = unfolded(start)
        if next(islice(terms.walk(stage), _LONGEST_SHOWN, None), None):
            return
        if reasons:
            yield f"by {max(reasons, key=len)}", stage
        if not isinstance(stage, Integral) and (done := integrated(stage)) != stage:
            yield "integrating", done
