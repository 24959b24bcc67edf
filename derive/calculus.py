"""Derivatives of terms by the rules of calculus, with no rearranging."""

from __future__ import annotations

from dataclasses import replace

from derive import terms
from derive.operators import OPERATORS
from derive.terms import Call, Function, Operation, Symbol, Term, lift

ZERO, ONE = lift(0), lift(1)


class _Delta(Function):
    def __reduce__(self) -> str:
        """It is known by its identity, so it is pickled by name."""
        return "delta"


delta: Function = _Delta("delta", r"\delta", (Symbol("x", meaning="an age or a time"),))
"""Dirac's delta: a mass of 1 at zero."""


def differentiate(term: Term, variable: Symbol) -> Term:
    """Raises ValueError where a function has no formula to differentiate.

    >>> from derive.model import r, t
    >>> from derive.printing import text
    >>> text(differentiate(t * terms.exp(r * t), t))
    'exp(r*t) + t*exp(r*t)*r'
    """

    def slope(part: Term) -> Term:
        return differentiate(part, variable)

    match term:
        case Symbol() if term == variable:
            return ONE
        case Symbol(definition=Term() as definition):
            return slope(definition)
        case Operation(name, arguments):
            return _chain(name, arguments, [slope(part) for part in arguments])
        case Call(function, arguments):
            if all(slope(part) == ZERO for part in arguments):
                return ZERO
            if term.body:
                return slope(term.body)
            if function.outcome and function.outcome[0] == "births":
                return slope(function.outcome[1].by_time_of_birth(arguments[0]))
            raise ValueError(f"{function.name} has no formula to differentiate")
        case terms.Cases(branches):
            return terms.Cases(tuple((slope(value), when) for value, when in branches))
        case terms.Integral(body, inner, lower, upper):
            within = ZERO if inner == variable else slope(body)
            top, bottom = (
                ZERO if slope(end) == ZERO else times(term.at(end), slope(end))
                for end in (upper, lower)
            )
            return _plus(
                _minus(top, bottom), ZERO if within == ZERO else replace(term, body=within)
            )
        case terms.Sum(body):
            return ZERO if (within := slope(body)) == ZERO else replace(term, body=within)
        case terms.Derivative(order=terms.Number(order)):
            return slope(carried_out(term, int(order)))
    if variable in terms.free_symbols(term):
        raise ValueError(f"there is no rule for the derivative of a {type(term).__name__}")
    return ZERO


def carried_out(term: terms.Derivative, order: int) -> Term:
    """The same value with no derivative sign."""
    body = term.body
    for _ in range(order):
        body = differentiate(body, term.variable)
    return body if term.at == term.variable else terms.substitute(body, {term.variable: term.at})


def _chain(name: str, arguments: tuple[Term, ...], slopes: list[Term]) -> Term:
    if all(slope == ZERO for slope in slopes):
        return ZERO
    (u, v), (du, dv) = (arguments[0], arguments[-1]), (slopes[0], slopes[-1])
    match name:
        case "+":
            return _plus(du, dv)
        case "-":
            return _minus(du, dv)
        case "neg":
            return -du
        case "*":
            return _plus(times(du, v), times(u, dv))
        case "/":
            return _minus(du, times(u / v, dv)) / v
        case "^" if isinstance(v, terms.Number):
            lower = u ** terms.Number(v.value - 1) if v != ONE else ONE
            return ZERO if v == ZERO else times(times(v, lower), du)
        case "^" if dv == ZERO:
            return times(v * u ** (v - 1), du)
        case "^":
            return u**v * _plus(times(v / u, du), times(terms.ln(u), dv))
    if not (derivative := name in OPERATORS and OPERATORS[name].derivative):
        raise ValueError(f"there is no rule for the derivative of {name}")
    return times(derivative(u), du)


def _plus(u: Term, v: Term) -> Term:
    return v if u == ZERO else u if v == ZERO else u + v


def _minus(u: Term, v: Term) -> Term:
    return u if v == ZERO else -v if u == ZERO else u - v


def times(u: Term, v: Term) -> Term:
    return ZERO if ZERO in (u, v) else v if u == ONE else u if v == ONE else u * v
