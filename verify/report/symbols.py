"""A paper's symbols, and how prose about the paper spells them."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import cache

from derive import model, printing, terms
from derive.claims import Formula, Paper, Result
from derive.printing.boxes import GREEK, script
from derive.printing.tex import spelled
from derive.terms import Symbol, Term
from verify.report.blocks import Inline, Maths

# A name, unless it starts an id (s4.1/births) or is a word (delta function); then any power.
_NAME = re.compile(r"\b([A-Za-z]\w*)\b(?!\.\d| function|(?<=\d)/[a-z]{3})(\^\w\b|\*\*?(?![\w*]))?")
_INDEXED = re.compile(rf"([A-Za-z]|{GREEK.pattern})_[0-9A-Za-z]|[A-Z]bar")
_SIGNS = {r"(?<![^\s(‘])-(?=[\w (])": "−", "<=": "≤", ">=": "≥"}


def sides(claim: Formula) -> list[Term]:
    """Everything that its display shows."""
    return [claim.subject, claim.printed, *(c.upper - c.lower for c in claim.given)]


@cache
def nodes(paper: Paper, corrected: bool = False) -> list[Term]:
    """Every part of every formula, with repeats, since one symbol may mean two things."""
    claims = [claim for claim in paper.claims if isinstance(claim, Formula)]
    if corrected:
        claims += [c.corrected() for c in claims if isinstance(c, Result) and c.correction]
    return [node for claim in claims for side in sides(claim) for node in terms.walk(side)]


@cache
def spellings(paper: Paper) -> dict[str, str]:
    """The LaTeX of each symbol, by its ASCII name."""
    used = [n for n in nodes(paper, corrected=True) if isinstance(n, Symbol | terms.Call)]
    shown = [node for node in nodes(paper) if isinstance(node, Symbol)]
    return {s.name: printing.latex(s) for s in (*model.symbols_behind(used), *shown)}


def typeset(text: str, known: Mapping[str, str]) -> list[Inline]:
    r"""Prose in which a symbol's ASCII name has become the symbol, and a minus is no hyphen.

    >>> typeset("R0 - 1 is a rate's 'gamma_2'", {"R0": "R_0"})
    [Maths(latex='R_0'), " − 1 is a rate's ‘", Maths(latex='\\gamma_2'), '’']
    """
    text = re.sub(r"(?<![^\s(])'([^']+)'", r"‘\1’", text)
    for typed, sign in _SIGNS.items():
        text = re.sub(typed, sign, text)
    parts: list[Inline] = []
    done = 0
    for found in _NAME.finditer(text):
        called = text.startswith("(", found.end())
        if latex := _symbol(found[1], found[2] or "", known, called):
            parts += [text[done : found.start()], Maths(latex)]
            done = found.end()
    return [part for part in (*parts, text[done:]) if part]


def _symbol(name: str, power: str, known: Mapping[str, str], called: bool) -> str:
    """Nothing for a word. A symbol that is known with its argument, as P_a(t), gets no second."""
    latex = known.get(name, "")
    plainly = name == "lam" or GREEK.fullmatch(name) or _INDEXED.fullmatch(name)
    if not latex or (called and latex.endswith(")")):
        latex = spelled(name.replace("bar", "_bar")) if plainly or len(name) == 1 else ""
    if not (latex and (power or plainly or re.search(r"[\d_]", name))):
        return ""
    raised = script("^", power.removeprefix("^"))
    return f"{{{latex}}}{raised}" if raised and "^" in latex else latex + raised
