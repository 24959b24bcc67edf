"""Derives a term from the model in sympy, with the schedules left abstract.

An integral over a schedule becomes Cumulative(f, origin, u) = ∫ f from the origin to u. The measure
of each symbol (R₀ = ∫ pm, and so on) and each stated approximation then names one such integral.
Where the form of a term depends on a sign that the conditions leave open, the integral or the
claim around it is split in two there.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache, reduce
from typing import Any

import sympy

from derive import model, terms
from derive.algebra import Expr, Undecided, antiderivative, collected, feasible, is_zero, shapes
from derive.claims import Flat, Result
from derive.model import Regime
from derive.terms import Call, Cases, Condition, Integral, Symbol, Term

Facts = tuple[Expr, ...]
"""Linear forms known to be positive."""

_Cumulative = sympy.Function("Cumulative")
_AGE = sympy.Symbol("u")
_MOST_GENERATIONS = 3
_MOST_CASES = 12
_OPERATIONS: dict[str, Callable[..., Expr]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv,
    "^": operator.pow, "neg": operator.neg, "exp": sympy.exp, "ln": sympy.log,
}  # fmt: skip
_feasible = lru_cache(maxsize=50_000)(feasible)


@dataclass(frozen=True)
class Derivation:
    """What the model gives for a claim, and whether the printed form equals it."""

    derived: Term
    equal: bool


def derivation(claim: Result) -> Derivation:
    """Raises Undecided where the rules do not reach."""
    start = claim.premise or claim.subject
    reducer = _Reducer(claim)
    branches, equal = [], True
    for extra, (derived, printed) in reducer.by_cases(start, claim.printed):
        equal = equal and is_zero(derived - printed)
        branches.append(
            (reducer.term(collected(derived)), tuple(reducer.term(e) >= 0 for e in extra))
        )
    return Derivation(branches[0][0] if len(branches) == 1 else Cases(tuple(branches)), equal)


class _Split(Exception):
    """The sign of `form` is needed, and the facts leave it open."""

    def __init__(self, form: Expr) -> None:
        self.form = form


def _positive(form: Expr, facts: Facts) -> bool:
    """Whether form ≥ 0 throughout the facts, or ≤ 0 throughout."""
    if form.has(sympy.oo, -sympy.oo):
        return bool(form.has(sympy.oo))
    form = sympy.expand(form)
    if not _feasible((*facts, -form)):
        return True
    if not _feasible((*facts, form)):
        return False
    raise _Split(form)


class _Reducer:
    def __init__(self, claim: Result) -> None:
        stated = [claim.printed, claim.premise or claim.subject, model.R0, model.r, model.e0]
        behind = model.symbols_behind([*stated, model.alpha, model.beta, model.w])
        self.symbols = {symbol.name: symbol for symbol in behind}
        self.functions: dict[str, terms.Function] = {}
        self.known: dict[Expr, Expr] = {}
        self.flat_rates: list[Expr] = []
        self.generation = self.depth = 0
        signs = [symbol > 0 for symbol in behind if symbol.sign and not symbol.definition]
        self.facts: Facts = ()
        for condition in (*model.AGES, *signs, *claim.given):
            self.facts += (self._form(condition, self.facts),)
        # Twice, since a mean can name its integral only once the total has been named.
        for symbol in behind * 2:
            if isinstance(symbol.measure, terms.Root):
                root = symbol.measure
                self._learn(terms.substitute(root.body, {root.variable: symbol}), terms.lift(1))
            elif symbol.measure:
                self._learn(symbol.measure, symbol)
        for assumption in claim.using:
            if isinstance(assumption, Flat):
                self.flat_rates.append(-self.reduce(assumption.discount, ()))
            else:
                self._learn(assumption.integral, assumption.by)

    def by_cases(self, *targets: Term) -> Iterator[tuple[Facts, list[Expr]]]:
        pending: list[Facts] = [()]
        for _ in range(_MOST_CASES):
            extra = pending.pop()
            try:
                yield extra, [self.reduce(target, self.facts + extra) for target in targets]
            except _Split as split:
                pending += [(*extra, split.form), (*extra, -split.form)]
            if not pending:
                return
        raise Undecided("the conditions leave too many cases")

    def _learn(self, integral: Term, value: Term) -> None:
        gap = self.reduce(integral, self.facts) - self.reduce(value, self.facts)
        unknown = gap.atoms(_Cumulative)
        if len(unknown) == 1:
            atom, name = unknown.pop(), sympy.Dummy()
            top = sympy.numer(sympy.together(gap.xreplace({atom: name})))
            if not top.diff(name).has(name):
                self.known[atom] = -top.subs(name, 0) / top.diff(name)

    def _form(self, condition: Condition, facts: Facts) -> Expr:
        return sympy.expand(self.reduce(condition.upper - condition.lower, facts))

    def reduce(self, term: Term, facts: Facts) -> Expr:
        match term:
            case terms.Number(value):
                return sympy.Rational(value.numerator, value.denominator)
            case terms.Infinity():
                return sympy.oo
            case Symbol():
                return (
                    self.reduce(term.definition, facts)
                    if term.definition
                    else sympy.Symbol(term.name)
                )
            case terms.Operation("*", (left, right)):
                # Fertility comes last in a product, and where it is zero the rest need not exist.
                last = self.reduce(right, facts)
                return last if last == 0 else last * self.reduce(left, facts)
            case terms.Operation(name, arguments):
                return _OPERATIONS[name](*(self.reduce(part, facts) for part in arguments))
            case Cases(branches):
                for branch, conditions in branches:
                    if all(_positive(self._form(c, facts), facts) for c in conditions):
                        return self.reduce(branch, facts)
                raise Undecided("no case covers part of the range")
            case Call():
                return self._call(term, facts)
            case Integral():
                self.depth += 1
                try:
                    variable = Symbol(f"_{self.depth}")
                    body = terms.substitute(term.body, {term.variable: variable})
                    lower, upper = self.reduce(term.lower, facts), self.reduce(term.upper, facts)
                    return self._integral(body, sympy.Symbol(variable.name), lower, upper, facts)
                finally:
                    self.depth -= 1
        raise Undecided("an equation would have to be solved")

    def _call(self, call: Call, facts: Facts) -> Expr:
        function = call.function
        arguments = [sympy.expand(self.reduce(part, facts)) for part in call.arguments]
        if function.support:
            first, last = (self.reduce(end, facts) for end in function.support)
            if not (
                _positive(arguments[0] - first, facts) and _positive(last - arguments[0], facts)
            ):
                return sympy.S.Zero
        if body := function.definition or function.measure:
            return self.reduce(call.filled(body), facts)
        if function.outcome:
            kind, regime = function.outcome
            if kind == "limit":
                return self._limit(regime, facts)
            if not _positive(arguments[0], facts):
                return self.reduce(regime.history(call.arguments[0]), facts)
            if not regime.fertility.example:
                return self._births(regime, call.arguments[0], facts)
        name = f"{function.name}{len(arguments)}"
        self.functions[name] = function
        return sympy.Function(name)(*arguments)

    def _births(self, regime: Regime, time: Term, facts: Facts) -> Expr:
        """The renewal equation, one generation at a time."""
        if self.generation >= _MOST_GENERATIONS:
            raise Undecided(f"it spans more than {_MOST_GENERATIONS} generations")
        self.generation += 1
        try:
            age = Symbol(f"_age{self.generation}")
            return self.reduce(
                model.fertile(regime.B(time - age) * regime.kernel(age, time), age), facts
            )
        finally:
            self.generation -= 1

    def _limit(self, regime: Regime, facts: Facts) -> Expr:
        """The final value theorem, with all that the final kernel leaves out taken as forcing."""
        x, t = model.x, model.t
        final = regime.discount(x) * regime.final_kernel(x)
        if not is_zero(self.reduce(model.fertile(final) - 1, facts)):
            raise Undecided("the final regime is not known to be at replacement")
        excess = regime.B(t - x) * (regime.kernel(x, t) - regime.final_kernel(x))
        forcing = terms.integral(regime.discount(t) * regime.G(t), t, 0, model.beta)
        late = terms.integral(
            regime.discount(t) * terms.integral(excess, x, 0, t), t, 0, regime.until
        )
        return self.reduce((forcing + late) / model.fertile(x * final), facts)

    def _integral(self, body: Term, x: Expr, lower: Expr, upper: Expr, facts: Facts) -> Expr:
        if sympy.expand(upper - lower) == 0:
            return sympy.S.Zero
        if not _positive(upper - lower, facts):
            return -self._integral(body, x, upper, lower, facts)
        bounds = (sympy.expand(form) for form in (x - lower, upper - x) if not form.has(sympy.oo))
        try:
            integrand = self.reduce(body, (*facts, *bounds))
        except _Split as split:
            slope = split.form.diff(x)
            if slope == 0:
                raise
            if not slope.is_number:
                raise Undecided("a condition is not linear") from None
            cut = sympy.expand(x - split.form / slope)
            if not (_positive(cut - lower, facts) and _positive(upper - cut, facts)):
                raise Undecided("the limits cannot be put in order") from None
            return self._integral(body, x, lower, cut, facts) + self._integral(
                body, x, cut, upper, facts
            )
        if integrand != 0 and upper.has(sympy.oo):
            raise Undecided("an integral has no last point")
        return self._closed(integrand, x, lower, upper)

    def _closed(self, integrand: Expr, x: Expr, lower: Expr, upper: Expr) -> Expr:
        total = sympy.S.Zero
        for (n, c, f), coefficient in shapes(integrand, x).items():
            if coefficient == 0:
                continue
            if f != 1 and not f.has(_Cumulative):
                total += coefficient * self._abstract(x**n * sympy.exp(c * x) * f, x, lower, upper)
                continue
            primitive = antiderivative(n, c, x)
            total += coefficient * (
                self._at(primitive * f, x, upper) - self._at(primitive * f, x, lower)
            )
            if f != 1:  # by parts
                if f.func != _Cumulative or f.args[0].has(x):
                    raise Undecided("one integral over the schedule is convolved with another")
                slope = f.args[0].xreplace({_AGE: f.args[2]}) * f.args[2].diff(x)
                total -= coefficient * self._closed(primitive * slope, x, lower, upper)
        return total

    def _at(self, expr: Expr, x: Expr, value: Expr) -> Expr:
        return expr.xreplace({x: value}).replace(_Cumulative, self._cumulative)

    def _abstract(self, integrand: Expr, x: Expr, lower: Expr, upper: Expr) -> Expr:
        """Change variable to the age in the schedule, and name what is left."""
        calls = [
            call for call in integrand.atoms(sympy.core.function.AppliedUndef)
            if call.args[0].has(x) and self.functions[call.name].support
        ]  # fmt: skip
        if not calls:
            raise Undecided("an integrand is outside the class of polynomials times exponentials")
        call = min(calls, key=str)
        age, support = call.args[0], self.functions[call.name].support
        slope = age.diff(x)
        assert support
        origin = self.reduce(support[0], ())
        shifted = integrand.xreplace({x: sympy.expand(x + (_AGE - age) / slope)})
        total = sympy.S.Zero
        for (n, c, f), coefficient in shapes(shifted, _AGE).items():
            part = _AGE**n * sympy.exp(c * _AGE) * f
            top, bottom = (
                self._cumulative(part, origin, age.subs(x, end)) for end in (upper, lower)
            )
            total += coefficient * (top - bottom) / slope
        return total

    def _cumulative(self, part: Expr, origin: Expr, end: Expr) -> Expr:
        end = sympy.expand(end)
        if end == origin:
            return sympy.S.Zero
        atom = _Cumulative(part, origin, end)
        if atom in self.known:
            return self.known[atom]
        ((n, c, f),) = shapes(part, _AGE)
        last = sympy.Symbol(model.beta.name)
        if c in self.flat_rates and (n, end) != (0, last):
            whole = self._cumulative(sympy.exp(c * _AGE) * f, origin, last)
            return whole * (end ** (n + 1) - origin ** (n + 1)) / ((n + 1) * (last - origin))
        return atom

    def term(self, expr: Expr) -> Term:
        """A sympy expression as a term again."""
        if expr.is_Rational:
            return -self.term(-expr) if expr < 0 else terms.Number(Fraction(expr.p, expr.q))
        if expr.is_Symbol:
            return self.symbols.get(expr.name, Symbol(expr.name))
        if expr.is_Add:
            first, *rest = expr.as_ordered_terms()
            total = self.term(first)
            for part in rest:
                minus = part.could_extract_minus_sign()
                total = total - self.term(-part) if minus else total + self.term(part)
            return total
        if expr.is_Mul and expr.as_coeff_Mul()[0] < 0:
            return -self.term(-expr)
        if expr.is_Mul or (expr.is_Pow and expr.exp.is_negative):
            factors = expr.as_ordered_factors()
            below = [1 / f for f in factors if f.is_Pow and f.exp.is_negative]
            above = [f for f in factors if not (f.is_Pow and f.exp.is_negative)]
            top = self._product(above or [sympy.S.One])
            return top / self._product(below) if below else top
        parts = [self.term(part) for part in expr.args]
        if expr.func == _Cumulative:
            return Integral(parts[0], Symbol(_AGE.name), parts[1], parts[2])
        names = {sympy.Pow: "^", sympy.exp: "exp", sympy.log: "ln"}
        if expr.func in names:
            return terms.apply(names[expr.func], *parts)
        if expr.func.__name__ not in self.functions:
            raise Undecided("the derivation has no finite value")
        return self.functions[expr.func.__name__](*parts)

    def _product(self, factors: list[Any]) -> Term:
        return reduce(operator.mul, map(self.term, factors))
