r"""Notation that is taken whole, as the name of a quantity: P(X > t), E[X | Y], E_t[X].

Such a name hides the letters in it, so a step that has one may be confirmed, but never refuted.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

from derive.latex.cursor import bracket_end, split
from derive.latex.names import ACCENTS, FONTS, Name, check_structure, without_spare_braces
from derive.latex.reader import Reader
from derive.latex.spelling import (
    BRACKETS,
    FUNCTIONS,
    OPERATORS,
    RELATIONS,
    TEXT,
    WORD,
    commands,
    is_letter,
)
from derive.latex.tokens import Token, Unreadable
from derive.terms import Symbol

_STATISTICS = ("E", "P", "V", "Pr", "Prob", "Var", "var", "VAR", "Cov", "cov", "Corr")
_TRANSFORMS = ("L_cal", "F_cal", "Z_cal")
_EVENTS = (*RELATIONS, *commands("in notin cap cup"))
_KNOWN = {*ACCENTS, *FONTS, *FUNCTIONS, *OPERATORS, *_EVENTS, *"0123456789+-*/=<>()[]{}^_|,.;:!'"}
_KNOWN |= commands(
    "frac sqrt partial infty cdot times dots dagger langle rangle lvert rvert { } "
    "neg lnot land lor wedge vee setminus to binom lfloor rfloor"
)
_SIGNS = {"(": "[", ")": "]", r"\{": "[", r"\}": "]", r"\mathbb": "", r"\langle": "<",
          r"\rangle": ">", r"\le": "<=", r"\ge": ">=", r"\ne": "!=", r"\lvert": "|",
          r"\rvert": "|"}  # fmt: skip
"""In plain text. A round bracket in a name would mark it as a function."""


def is_event(inside: Sequence[Token]) -> bool:
    """Whether a bracket holds a relation, or a condition after a bar."""
    return len(split(inside, *_EVENTS)) > 1 or len(split(inside, "|")) == 2


def takes_bracket(parser: Reader, name: Name) -> bool:
    """Whether the bracket after a name holds an event, or what is averaged or transformed."""
    if parser.peek() not in BRACKETS:
        return False
    inside = parser.tokens[parser.position + 1 : bracket_end(parser.tokens, parser.position) - 1]
    if len(split(inside, *_EVENTS)) > 1:
        return True
    if is_event(inside):
        return name.text.split("_")[0] in _STATISTICS or parser.peek() != "("
    if name.text in _TRANSFORMS:
        return parser.peek() != "("
    letter, *rest = name.text.split("_")
    is_number = name.text in parser.vocabulary.usage.last
    return letter in _STATISTICS and (
        "bb" in rest or len(letter) > 1 or (parser.peek() != "(" and not is_number)
    )


def quantity(parser: Reader, tokens: Sequence[Token]) -> Symbol:
    """The one name that these tokens spell, whichever brackets they use."""
    check_structure(tokens)
    pieces, latex = [], ""
    for token in without_spare_braces(tokens):
        if token.text in (TEXT, WORD):
            name = Name.of(token)
            pieces.append(name.text)
            latex += name.head
        elif is_letter(token.text) or token.text in _KNOWN:
            pieces.append(_SIGNS.get(token.text, token.text))
            latex += token.text + " " * token.text[1:].isalpha()
        elif token.text != "{}":
            raise Unreadable(f"{token.text} is not read")
    words = (f" {piece[1:]} " if piece.startswith("\\") else piece for piece in pieces)
    text = re.sub(r"(?<!\w) +| +(?!\w)", "", " ".join("".join(words).split()))
    text = re.sub(r"(^|[_^])\{(\w)\}", r"\1\2", text)
    parser.doubt(f"{text} is taken as a name, whatever its letters are")
    return Symbol(text, "{" + latex.strip() + "}")
