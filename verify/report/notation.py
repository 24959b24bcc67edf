"""A paper's letters: what each means, and how prose about the paper spells them."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import cache

from derive import printing, terms
from derive.claims import Formula, Paper
from derive.printing.boxes import parse
from derive.printing.tex import GREEK
from derive.printing.widths import width
from derive.terms import Call, Function, Symbol, Term
from verify.report.blocks import Inline, Maths

_BRIEF = 20  # in em
_SHARED = {
    "p": "the chance of living to an age",
    "m": "daughters per woman per year",
    "B": "births at a time",
    "G": "births to the women alive at time 0",
    "P": "the size of the population",
    "B_infinity": "the ultimate births",
    "K_infinity": "the ultimate size of the population",
}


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
    named: list[tuple[str, str, Inline]] = [
        *((s.name, printing.latex(s), s.meaning) for s in _symbols(paper)),
        *(
            (f.name, printing.latex(f(*f.parameters)), _meaning(f))
            for f in dict.fromkeys(call.function for call in calls)
        ),
    ]
    meanings: dict[str, list[Inline]] = {}
    for _, latex, meaning in sorted(named, key=lambda row: (row[0].lower(), row[1])):
        if meaning and meaning not in (senses := meanings.setdefault(latex, [])):
            senses += ["; or ", meaning] if senses else [meaning]
    return list(meanings.items())


def _meaning(function: Function) -> Inline:
    """Words for the model's own functions, and the formula for one that is briefly defined."""
    if function.definition:
        latex = printing.latex(function.definition)
        return Maths(latex) if width(parse(latex)) < _BRIEF else "defined where it is used"
    return _SHARED.get(function.name, "")


@cache
def letters(paper: Paper) -> dict[str, str]:
    """The LaTeX of each letter, by its ASCII name."""
    return {symbol.name: printing.latex(symbol) for symbol in _symbols(paper)}


def typeset(text: str, known: Mapping[str, str]) -> list[Inline]:
    """Prose in which a letter's ASCII name, such as R0 or alpha, has become the letter."""
    parts: list[Inline] = []
    for word in re.split(r"(\b[A-Za-z]\w*\b(?!\.\d|/[a-z]{3})(?:\^\d\b|\*(?![\w*]))?)", text):
        name, power = re.split(r"(?=[*^]|$)", word, maxsplit=1)
        latex = known.get(name, "")
        if latex and (power or GREEK.fullmatch(name) or re.search(r"[\d_]", name)):
            raised = power.replace("*", "^*")
            parts.append(Maths(f"{{{latex}}}{raised}" if "^" in latex else latex + raised))
        elif parts and isinstance(parts[-1], str):
            parts[-1] += word
        else:
            parts.append(word)
    return parts
