"""Terms as LaTeX and as plain text, in the order and grouping that they were written in."""

from __future__ import annotations

from collections.abc import Sequence

from derive import terms
from derive.claims import Formula, Result
from derive.terms import Condition, Number, Operation, Term

_SUM, _PRODUCT, _POWER, _ATOM = range(4)


def text(term: Term) -> str:
    """
    >>> from derive.model import R0, r
    >>> text((1 - 1 / R0) / r), latex((1 - 1 / R0) * r)
    ('(1 - 1/R0)/r', '\\\\left(1 - \\\\frac{1}{R_0}\\\\right) r')
    """
    return _write(term, False)[0]


def latex(term: Term) -> str:
    return _write(term, True)[0]


def conditions(relations: Sequence[Condition], *, tex: bool = False) -> str:
    """A list of conditions, with a < b and b < c run together as a < b < c."""
    chains: list[str] = []
    last = None
    for relation in relations:
        if relation.lower != last:
            chains.append(_write(relation.lower, tex)[0])
        sign = "<" if relation.strict else r"\le" if tex else "<="
        chains[-1] += f" {sign} {_write(relation.upper, tex)[0]}"
        last = relation.upper
    return (r",\ " if tex else ", ").join(chains)


def display(claim: Formula) -> str:
    """The claim in LaTeX, with the conditions that it holds under."""
    given = rf" \qquad ({conditions(claim.given, tex=True)})" if claim.given else ""
    return equation(claim, tex=True) + given


def equation(claim: Formula, *, tex: bool = False) -> str:
    sign = "="
    if isinstance(claim, Result) and claim.less:
        sign = "<"
    elif isinstance(claim, Result) and claim.approximate:
        sign = r"\approx" if tex else "≈"
    return f"{_write(claim.subject, tex)[0]} {sign} {_write(claim.printed, tex)[0]}"


def _write(term: Term, tex: bool) -> tuple[str, int]:
    """The term, and how tightly it binds."""

    def inner(part: Term, at_least: int = _SUM) -> str:
        written, binding = _write(part, tex)
        if binding >= at_least:
            return written
        return rf"\left({written}\right)" if tex else f"({written})"

    match term:
        case Number(value) if value.denominator == 1:
            return str(value), _ATOM if value >= 0 else _SUM
        case Number(value) if 10**9 % value.denominator == 0:
            return f"{float(value):.15g}", _ATOM if value >= 0 else _SUM
        case Number(value):
            return _write(terms.lift(value.numerator) / value.denominator, tex)
        case terms.Infinity():
            return r"\infty" if tex else "oo", _ATOM
        case terms.Symbol(name, spelling):
            return (
                (spelling or name, _POWER if "^" in spelling else _ATOM) if tex else (name, _ATOM)
            )
        case terms.Call(function, arguments):
            listed = f"({', '.join(map(inner, arguments))})" if arguments else ""
            return (function.latex if tex else function.name) + listed, _ATOM
        case Operation("+" | "-" as sign, (left, right)):
            return f"{inner(left)} {sign} {inner(right, _PRODUCT)}", _SUM
        case Operation("neg", (value,)):
            return f"-{inner(value, _PRODUCT)}", _SUM
        case Operation("*", (Operation("neg", (left,)), right)):
            return _write(-(left * right), tex)
        case Operation("*", (left, right)):
            second = inner(right, _PRODUCT)
            gap = "*" if not tex else r" \cdot " if second[0].isdigit() else " "
            return inner(left, _PRODUCT) + gap + second, _PRODUCT
        case Operation("/", (top, bottom)):
            if tex:
                return rf"\frac{{{inner(top)}}}{{{inner(bottom)}}}", _POWER
            return f"{inner(top, _PRODUCT)}/{inner(bottom, _POWER)}", _PRODUCT
        case Operation("^", (base, power)):
            raised = f"{{{inner(power)}}}" if tex else inner(power, _ATOM)
            return f"{inner(base, _ATOM)}^{raised}", _POWER
        case Operation("exp", (power,)) if tex:
            return f"e^{{{inner(power)}}}", _POWER
        case Operation(name, (value,)):
            return (
                rf"\{name}\left({inner(value)}\right)" if tex else f"{name}({inner(value)})"
            ), _ATOM
        case terms.Integral(body, variable, lower, upper):
            if tex:
                limits = rf"\int_{{{inner(lower)}}}^{{{inner(upper)}}}"
                return rf"{limits} {inner(body, _PRODUCT)} \, d{inner(variable)}", _PRODUCT
            return (
                f"integral({inner(body)}, {inner(variable)}={inner(lower)}..{inner(upper)})",
                _ATOM,
            )
        case terms.Cases(branches):
            rows = [(inner(v), conditions(cs, tex=tex)) for v, cs in branches]
            if tex:
                lines = r" \\ ".join(f"{value} & {when}" for value, when in rows)
                return rf"\begin{{cases}} {lines} \end{{cases}}", _PRODUCT
            return "{" + "; ".join(f"{value} if {when}" for value, when in rows) + "}", _ATOM
    raise TypeError(f"a {type(term).__name__} has no written form")
