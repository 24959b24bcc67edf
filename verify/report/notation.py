"""A paper's letters: what each means, and how prose about the paper spells them."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from functools import cache

from derive import model, printing, terms
from derive.claims import Formula, Paper
from derive.printing.boxes import GREEK, parse
from derive.printing.tex import spelled
from derive.printing.widths import width
from derive.terms import Call, Function, Symbol, Term
from verify.report.blocks import Inline, Maths

_BRIEF = 20  # in em
_SHARED = {
    "p(x)": "the chance of living to an age",
    r"\ell(x)": "the chance of living to an age",
    "m(x)": "daughters per woman per year",
    "m(x, t)": "daughters per woman per year, at an age and a time",
    r"\phi(x)": "net maternity",
    r"\Phi(x, t)": "net maternity, at an age and a time",
    r"\psi(t)": "the multiplier on net maternity",
    "B(t)": "births at a time",
    "F(t)": "births to the women alive at time 0",
    r"\phi^*(p)": "the Laplace transform of net maternity",
    "B^*(p)": "the Laplace transform of the births",
    "F^*(p)": "the Laplace transform of the births to the women alive at time 0",
    r"B(\infty)": "the ultimate births",
    r"K(\infty)": "the ultimate size of the population",
}
"""The functions that mean the same in every paper that has them."""


def _sides(paper: Paper) -> list[Term]:
    return [
        side
        for claim in paper.claims
        if isinstance(claim, Formula)
        for side in (claim.subject, claim.printed, *(c.upper - c.lower for c in claim.given))
    ]


@cache
def _symbols(paper: Paper) -> list[Symbol]:
    """Every use of a letter, since one letter may mean two things."""
    return [n for side in _sides(paper) for n in terms.walk(side) if isinstance(n, Symbol)]


def glossary(paper: Paper) -> list[tuple[str, list[Inline]]]:
    """Each letter and function in LaTeX, with what it means, in alphabetical order."""
    calls = (n for side in _sides(paper) for n in terms.walk(side) if isinstance(n, Call))
    functions: dict[str, list[Function]] = {}
    for function in dict.fromkeys(call.function for call in calls):
        functions.setdefault(printing.latex(function(*function.parameters)), []).append(function)
    named: list[tuple[str, str, Inline]] = [
        *((s.name, printing.latex(s), s.meaning) for s in _symbols(paper)),
        *((f[0].name, latex, _SHARED.get(latex) or _formula(f)) for latex, f in functions.items()),
    ]
    meanings: dict[str, list[Inline]] = {}
    for _, latex, meaning in sorted(named, key=lambda row: (row[0].lower(), row[1])):
        if meaning and meaning not in (senses := meanings.setdefault(latex, [])):
            senses += ["; or ", meaning] if senses else [meaning]
    return list(meanings.items())


def _formula(namesakes: Sequence[Function]) -> Inline:
    """The definition of a function, if it has only one, and that is brief."""
    if len(namesakes) > 1 or not namesakes[0].definition:
        return ""
    latex = printing.latex(namesakes[0].definition)
    return Maths(latex) if width(parse(latex)) < _BRIEF else ""


@cache
def letters(paper: Paper) -> dict[str, str]:
    """The LaTeX of each letter, by its ASCII name."""
    known = [*model.symbols_behind(_sides(paper)), *_symbols(paper)]
    return {symbol.name: printing.latex(symbol) for symbol in known}


def typeset(text: str, known: Mapping[str, str]) -> list[Inline]:
    """Prose in which a letter's ASCII name, such as R0 or alpha, has become the letter."""
    parts: list[Inline] = []
    for word in re.split(r"(\b[A-Za-z]\w*\b(?!\.\d|/[a-z]{3})(?:\^\w\b|\*(?![\w*]))?)", text):
        name, power = re.split(r"(?=[*^]|$)", word, maxsplit=1)
        latex = known.get(name) or spelled(name) * bool(re.fullmatch("[A-Za-z]_[0-9a-zA-Z]", name))
        greek = GREEK.fullmatch(name) or name == "lam"
        if latex and (power or greek or re.search(r"[\d_]", name)):
            raised = power.replace("*", "^*")
            parts.append(Maths(f"{{{latex}}}{raised}" if "^" in latex else latex + raised))
        elif parts and isinstance(parts[-1], str):
            parts[-1] += word
        else:
            parts.append(word)
    return parts
