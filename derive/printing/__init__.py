"""Terms as LaTeX and as plain text, in the order and grouping that they were written in."""

from __future__ import annotations

from collections.abc import Sequence

from derive.claims import Formula, Result
from derive.printing.plain import Plain
from derive.printing.tex import TeX, fenced
from derive.terms import Condition, Term


def text(term: Term) -> str:
    """
    >>> from derive.model import R0, r
    >>> text((1 - 1 / R0) / r), latex((1 - 1 / R0) * r)
    ('(1 - 1/R0)/r', '\\\\left(1 - \\\\frac{1}{R_0}\\\\right) r')
    """
    return Plain().write(term)


def latex(term: Term) -> str:
    return TeX().write(term)


def conditions(relations: Sequence[Condition], *, tex: bool = False) -> str:
    """A list of conditions, with a < b and b < c run together as a < b < c."""
    return (TeX() if tex else Plain()).conditions(relations)


def display(claim: Formula) -> str:
    """The claim in LaTeX, with the conditions that it holds under."""
    return equation(claim, tex=True) + provided(claim.given)


def provided(relations: Sequence[Condition]) -> str:
    """Conditions in LaTeX, as they follow a formula."""
    return rf" \qquad {fenced(conditions(relations, tex=True))}" if relations else ""


def equation(claim: Formula, *, tex: bool = False) -> str:
    sign = "="
    if isinstance(claim, Result) and claim.less:
        sign = "<"
    elif isinstance(claim, Result) and claim.approximate:
        sign = r"\approx" if tex else "≈"
    write = latex if tex else text
    return f"{write(claim.subject)} {sign} {write(claim.printed)}"
