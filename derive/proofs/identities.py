"""Proves that two terms are equal wherever both exist, by a normal form.

It serves manuscripts. `reduction` needs a claim's conditions and model; this has neither,
and has limits on size instead, since the terms are a user's.
"""

from __future__ import annotations

import sympy

from derive import terms
from derive.operators import OPERATORS
from derive.proofs.algebra import Undecided, antiderivative, shapes
from derive.proofs.normal_forms import is_zero
from derive.terms import Number, Operation, Term
from derive.to_sympy import FUNCTIONS, Expr, ToSympy

_MOST_NODES = 600
_MOST_POWER = 24
_MOST_TERMS = 40
_QUOTIENTS = ("tan", "cot", "sec", "csc")
_HYPERBOLIC = ("sinh", "cosh", "tanh", "coth", "sech", "csch")
_AS_THEY_ARE = ("+", "-", "*", "/", "neg", "exp", "ln", "sqrt", "sin", "cos", "arctan", "arcsin")


def proves(left: Term, right: Term) -> bool:
    """False means only that no proof was found. The base of a power is taken as positive."""
    if sum(1 for _ in terms.walk(left - right)) > _MOST_NODES:
        return False
    try:
        return is_zero(_rational(_Converter().expr(left - right)))
    except (Undecided, ArithmeticError, ValueError, TypeError, NotImplementedError):
        return False


def _rational(expr: Expr) -> Expr:
    """`expr` with sines and cosines by their half angles, and all else but exponentials named."""
    if expr.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo):
        raise Undecided("a part has no finite value")
    expr = expr.xreplace(
        {part: sympy.Dummy() for part in expr.atoms(sympy.Integral, sympy.Derivative, sympy.Subs)}
    )
    waves = expr.atoms(sympy.sin, sympy.cos)
    if any(abs(n) > 6 for wave in waves for n in wave.atoms(sympy.Rational)):
        raise Undecided("an angle has too large a multiple")
    expr = sympy.expand_trig(expr) if waves else expr
    for angle in {wave.args[0] for wave in expr.atoms(sympy.sin, sympy.cos)}:
        t = sympy.Dummy()
        halves = {sympy.sin(angle): 2 * t / (1 + t**2), sympy.cos(angle): (1 - t**2) / (1 + t**2)}
        expr = expr.xreplace(halves)
    exponents = [n for f in expr.atoms(sympy.exp) for n in f.atoms(sympy.Rational)]
    if any(max(abs(n.p), n.q) > _MOST_POWER for n in exponents):
        raise Undecided("an exponent is too large")
    others = [p for p in expr.atoms(sympy.Pow) if not p.exp.is_Integer] + [
        sympy.pi,
        sympy.E,
        sympy.I,
    ]
    others += [f for f in expr.atoms(sympy.log) if not f.args[0].is_Symbol]
    others += expr.atoms(sympy.atan, sympy.asin)
    return expr.xreplace({part: sympy.Dummy() for part in others})


class _Converter(ToSympy):
    """Does each integral, sum, derivative and limit on the way, and assumes nothing of a symbol."""

    def expr(self, term: Term) -> Expr:
        match term:
            case terms.Symbol(name):
                self.symbols.setdefault(name, sympy.Symbol(name))
            case Operation("^", (base, power)):
                return _power(self.expr(base), self.expr(power))
            case Operation(name, (u,)) if name in _QUOTIENTS and (by := OPERATORS[name].formula):
                return self.expr(by(u))
            case Operation(name, (argument,)) if name in _HYPERBOLIC:
                return FUNCTIONS[name](self.expr(argument), evaluate=False).rewrite(sympy.exp)
            case Operation("abs" | "sgn" | "floor" | "ceil"):
                raise Undecided("a function has a kink")
            case Operation(name) if name in _AS_THEY_ARE:
                pass
            case Operation(name, arguments) | terms.Call(terms.Function(name), arguments):
                return sympy.Function(f"{name} ")(*(sympy.expand(self.expr(a)) for a in arguments))
            case terms.Ranged():
                return self._ranged(term)
            case terms.Derivative(at=at, order=Number(order)) if order <= 6:
                body, x = self.body(term)
                return body.diff(x, int(order)).subs(x, self.expr(at))
            case terms.Limit(at=at):
                return _limit(*self.body(term), self.expr(at))
            case _ if not isinstance(term, Number | terms.Constant):
                raise Undecided("there is no rule for it")
        return super().expr(term)

    def variable(self, binder: terms.Binder) -> Expr:
        """Bound variables are named by their depth, so that equal integrals look alike."""
        return sympy.Symbol(f"bound {len(self._nest)}")

    def _ranged(self, term: terms.Ranged) -> Expr:
        (body, x), lower = self.body(term), self.expr(term.lower)
        if isinstance(term, terms.Integral):
            upper = None if term.upper == terms.oo else self.expr(term.upper)
            return _integral(body, x, lower, upper)
        upper = self.expr(term.upper)
        if isinstance(term, terms.Bracket):
            return body.subs(x, upper) - body.subs(x, lower)
        if (upper - lower).is_Integer and 0 <= upper - lower < _MOST_TERMS:
            values = (body.subs(x, lower + k) for k in range(upper - lower + 1))
            return sympy.Add(*values) if isinstance(term, terms.Sum) else sympy.Mul(*values)
        if isinstance(term, terms.Product):
            raise Undecided("a product has no set length")
        total = sympy.S.Zero
        for (n, c, f), coefficient in shapes(body, x).items():
            if f != 1 or n > 6:
                raise Undecided("a sum is outside the class of polynomials times exponentials")
            total += coefficient * _power_sum(n, c, lower, upper)
        return total


def _power(base: Expr, power: Expr) -> Expr:
    if not power.is_Rational:
        return sympy.exp(sympy.expand(power) * sympy.log(base))
    bits = max((n.p.bit_length() + n.q.bit_length() for n in base.atoms(sympy.Rational)), default=0)
    degree = max((abs(p.exp) for p in base.atoms(sympy.Pow) if p.exp.is_Rational), default=1)
    if abs(power) * (bits if base.is_Rational else 200 * degree) > 200 * _MOST_POWER:
        raise Undecided("a power is too large")
    return base**power


def _power_sum(n: int, c: Expr, lower: Expr, upper: Expr) -> Expr:
    """Σ kⁿ exp(ck), by Bernoulli's polynomials or from the geometric series."""
    if c == 0:
        return (sympy.bernoulli(n + 1, upper + 1) - sympy.bernoulli(n + 1, lower)) / (n + 1)
    s = sympy.Dummy()
    geometric = (sympy.exp(s * (upper + 1)) - sympy.exp(s * lower)) / (sympy.exp(s) - 1)
    return geometric.diff(s, n).subs(s, c)


def _integral(body: Expr, x: Expr, lower: Expr, upper: Expr | None) -> Expr:
    """With no `upper` limit, the integral exists only if its antiderivative dies away."""
    total = sympy.S.Zero
    for (n, c, f), coefficient in shapes(body, x).items():
        if f == 1 and (upper is not None or c != 0):
            primitive = antiderivative(n, c, x)
            top = 0 if upper is None else primitive.subs(x, upper)
            total += coefficient * (top - primitive.subs(x, lower))
        elif upper is None:
            raise Undecided("an integral has no last point")
        else:
            total += coefficient * sympy.Integral(x**n * sympy.exp(c * x) * f, (x, lower, upper))
    return total


def _limit(body: Expr, x: Expr, at: Expr) -> Expr:
    """By l'Hôpital's rule, for quotients of entire functions."""
    top, bottom = sympy.fraction(sympy.together(body))
    for part in (top, bottom):
        entire = {f: sympy.Dummy() for f in part.atoms(sympy.exp, sympy.sin, sympy.cos)}
        if not all(
            p.xreplace(entire).is_polynomial(x) for p in (part, *(f.args[0] for f in entire))
        ):
            raise Undecided("a limit is not of a quotient of entire functions")
    for _ in range(6):
        if not is_zero(_rational(bottom.subs(x, at))):
            return top.subs(x, at) / bottom.subs(x, at)
        if not is_zero(_rational(top.subs(x, at))):
            break
        top, bottom = top.diff(x), bottom.diff(x)
    raise Undecided("a limit is not settled by l'Hôpital's rule")
