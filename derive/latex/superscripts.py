"""Superscripts on names: which are powers, and which are labels, as in e† and D^s(a)."""

from __future__ import annotations

from derive.latex.cursor import bracket_end, split
from derive.latex.display import is_shifted, letters
from derive.latex.names import Name, without_spare_braces
from derive.latex.reader import Reader
from derive.latex.spelling import TEXT, WORD, is_digit, is_letter
from derive.latex.tokens import Token

STARS = ("*", "'", r"\prime", r"\circ", r"\dagger", r"\ddagger")
_EXPONENTS = frozenset("knptxNT")
_BASES = frozenset("xyz")


def doubt_factorial(parser: Reader, script: list[Token]) -> None:
    """A line under or over an exponent marks a falling or a rising factorial, or else a name."""
    if script and without_spare_braces(script)[0].text in (r"\underline", r"\overline"):
        parser.doubt("an exponent with a line under or over it may mark a factorial power")


def is_label(parser: Reader, stem: Name, script: list[Token], below: list[Token]) -> bool:
    """Whether the superscript just read is part of the name. Where it may be, both are offered."""
    script, subscripted = without_spare_braces(script), bool(below)
    written = "".join(token.text for token in script)
    called = parser.vocabulary.usage.called
    if written == "T":
        return False
    if written in (TEXT, WORD):
        return script[0].words not in parser.vocabulary.wholes
    if written in ("+", "-", r"\max", r"\min") or (subscripted and written in ("0", "o")):
        return True
    if written == "1" and any(token.text == ":" for token in below):
        return True  # a term insurance
    if len(split(script, ",")) > 1:
        return True
    if written[:1] == "(" and bracket_end(script, 0) == len(script):
        is_actuarial = "x" in letters(below) or (stem.text in "id" and stem.text not in called)
        is_order = parser.peek() == "(" and not is_actuarial  # of a derivative, as in f^{(n)}(x)
        return not is_order and _is_bracketed_label(parser, stem, script[1:-1], subscripted)
    if stem.text in parser.bound or stem.text in parser.vocabulary.symbols:
        return False
    if stem.text == "e" and not subscripted:
        return written == "o" or (len(script) == 1 and _is_called_label(parser, script, only=True))
    if written in ("0", "1"):
        likely = stem.text not in parser.display.raised and stem.text not in _BASES
        return likely and not parser.choices.choose("superscripts 0 and 1")
    if not script or not all(is_letter(token.text) for token in script):
        return False
    return _is_called_label(parser, script) or _is_lettered_label(parser, stem, script, subscripted)


def _is_bracketed_label(parser: Reader, stem: Name, inside: list[Token], subscripted: bool) -> bool:
    """Nobody brackets a lone exponent, so i^{(12)} is a name. x^{(n+1)} may be either."""
    if stem.text == "e" and not subscripted and len(inside) > 1:
        return False
    if len(inside) == 1 or all(is_digit(token.text) for token in inside):
        return True
    others = f"{stem.text}_sup(" in " ".join(parser.vocabulary.usage.decorated)
    return (others and is_shifted(inside)) != bool(parser.choices.choose("bracketed superscript"))


def _is_number(parser: Reader, letter: str) -> bool:
    """Whether the document ever uses a letter as a number."""
    usage = parser.vocabulary.usage
    if letter in parser.bound or letter in parser.vocabulary.symbols or letter in usage.bare:
        return True
    return letter in usage.indices or (letter in usage.alone and letter not in usage.called)


def _is_called_label(parser: Reader, script: list[Token], *, only: bool = False) -> bool:
    """Whether this is the s of D^s(a). `only` is for e, whose letter must be no number at all."""
    is_called = parser.peek() == "(" and is_letter(parser.peek(1)) and parser.peek(2) in (")", ",")
    inside = set(letters(script))
    if not is_called or (only and (not inside or any(_is_number(parser, x) for x in inside))):
        return False
    if inside & set(parser.bound):
        return False
    is_standing = len(script) == 1 and inside <= parser.display.standing
    return only or not is_standing or bool(parser.choices.choose(f"label {script[0].text}"))


def _is_lettered_label(parser: Reader, stem: Name, script: list[Token], subscripted: bool) -> bool:
    inside = letters(script)
    strangers = [letter for letter in inside if not _is_number(parser, letter)]
    if len(inside) > 2:
        return len(set(strangers)) > 1
    letter, question = inside[0], f"label {''.join(inside)}"
    if len(inside) == 2 and (
        inside[0] == inside[1] or (subscripted and not set(inside) & set("nt"))
    ):
        return inside[0] == inside[1] or not parser.choices.choose(question)
    if stem.marked([Token("("), *script, Token(")")]).text in parser.vocabulary.usage.decorated:
        return bool(parser.choices.choose(question))  # i^m for i^{(m)}
    if any(len(token.text) > 1 for token in script) or set(inside) & _EXPONENTS:
        return False
    if strangers == inside and letter.isupper():
        return True
    if stem.text in _BASES or set(inside) & set(parser.bound):
        return False
    if strangers == inside:
        return not parser.choices.choose(question)
    doubtful = letter not in parser.display.standing and (subscripted or letter.isupper())
    labels = parser.vocabulary.usage.lettered.values()
    likely = subscripted and letter not in "ijm" and any(letter in each for each in labels)
    return doubtful and likely != bool(parser.choices.choose(question))
