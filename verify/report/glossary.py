"""What a paper's symbols mean."""

from __future__ import annotations

import re
from collections.abc import Sequence

from derive import printing, terms
from derive.catalogue import Entry
from derive.claims import Paper
from derive.printing.boxes import parse
from derive.printing.widths import width
from derive.terms import Call, Function, Symbol
from verify.report.blocks import Inline, Maths
from verify.report.symbols import nodes, sides, spellings, typeset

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


def glossary(paper: Paper) -> list[tuple[str, list[Inline]]]:
    """Each symbol and function in LaTeX, with what it means, in alphabetical order."""
    used = nodes(paper, corrected=True)
    senses: dict[str, list[Inline]] = {}
    for symbol in (node for node in used if isinstance(node, Symbol)):
        senses.setdefault(printing.latex(symbol), []).append(symbol.meaning)
    functions: dict[str, list[Function]] = {}
    for function in dict.fromkeys(node.function for node in used if isinstance(node, Call)):
        functions.setdefault(printing.latex(function(*function.parameters)), []).append(function)
    for latex, namesakes in functions.items():
        senses.setdefault(latex, []).append(_SHARED.get(latex) or _formula(namesakes, latex))
    rows = []
    for latex in sorted(senses, key=_alphabetical):
        meaning: list[Inline] = []
        for sense in dict.fromkeys(sense for sense in senses[latex] if sense):
            meaning += ["; or "] * bool(meaning)
            if isinstance(sense, str):
                meaning += typeset(sense, spellings(paper))
            else:
                meaning.append(sense)
        rows += [(latex, meaning)] * bool(meaning)
    return rows


def brought_in(entry: Entry) -> list[Symbol]:
    """The symbols of a correction that the paper itself never uses."""
    own = {(node.name, node.latex) for node in nodes(entry.paper) if isinstance(node, Symbol)}
    used = (s for side in sides(entry.formula(corrected=True)) for s in terms.free_symbols(side))
    return [s for s in dict.fromkeys(used) if s.meaning and (s.name, s.latex) not in own]


def _alphabetical(latex: str) -> tuple[list[str], str]:
    """By the letters as they are read aloud, without fonts, accents or arguments."""
    bare = re.sub(r"\\(operatorname|math[a-z]+|text|bar|hat|tilde|var)|(?<=.)\(.*", "", latex)
    return re.findall(r"[a-z]+|\d+", bare.replace(r"\ell", "l").lower()), latex


def _formula(namesakes: Sequence[Function], name: str) -> Inline:
    """What a function stands for, if that is only one thing, and brief."""
    bodies = set(map(_body, namesakes))
    latex = bodies.pop()
    if bodies or latex in ("", name) or width(parse(latex)) >= _BRIEF:
        return ""
    return Maths(latex)


def _body(function: Function) -> str:
    """A measure that is no integral is how a check gets the value, and not what it means."""
    body, measure = function.definition, function.measure
    if measure and function.parameters:
        body = measure if any(isinstance(n, terms.Integral) for n in terms.walk(measure)) else body
    return printing.latex(body) if body else ""
