"""The grammar of names: their scripts, and whether a bracket after one makes a call."""

from __future__ import annotations

from typing import TYPE_CHECKING

from derive import terms
from derive.inexact import ORDER
from derive.latex import opaque
from derive.latex.cursor import bracket_end, split
from derive.latex.names import ACCENTS, FONTS, Name
from derive.latex.spelling import BRACKETS, TEXT, UPRIGHT, WORD, is_letter
from derive.latex.tokens import TYPESET, Token, Unreadable, spelled
from derive.terms import Symbol, Term, apply

if TYPE_CHECKING:
    from derive.latex.grammar import Parser

_STARS = {"*", "'", r"\prime", r"\circ", r"\dagger", r"\top"}
_OPERATOR_LETTERS = ("d", "D", "delta", "Delta", "E", "P", "L", "E_bb", "P_bb", "L_cal", "F_cal")
_CONSTANTS = {
    "e": terms.exp(terms.lift(1)), "pi": terms.pi, "i": terms.imaginary, "j": terms.imaginary,
}  # fmt: skip


def at_name(parser: Parser) -> bool:
    text = parser.peek()
    if text in ACCENTS | FONTS or text == "{":
        start = parser.position
        try:
            head(parser)
        except Unreadable:
            return False
        finally:
            parser.position = start
        return True
    return is_letter(text) or text in (TEXT, WORD, "{}", "_")


def head(parser: Parser) -> Name:
    """A name, up to its scripts."""
    token = parser.next()
    if token.text in ACCENTS | FONTS:
        inside = parser.argument()
        if token.text in FONTS and len(word := spelled(inside)) > 1 and word.isalpha():
            inside = [token.saying(WORD, word)]
        return parser.within(inside, lambda: read_name(parser)).accented(token.text)
    if token.text == "{":
        parser.position -= 1
        return parser.within(parser.argument(), lambda: read_name(parser))
    if token.text == "_" or (token.text == "{}" and parser.accept("_")):
        prefix = Name("", "{}").subscripted(parser.argument())
        return parser.deeper(lambda: head(parser)).prefixed(prefix, "")
    if token.text == r"\Delta" and is_letter(parser.peek()) and parser.token().gap != TYPESET:
        return parser.deeper(lambda: head(parser)).prefixed(Name.of(token))
    if not (is_letter(token.text) or token.text in (TEXT, WORD)):
        parser.position -= 1
        parser.fail("a name is needed")
    return Name.of(token)


def read_name(parser: Parser) -> Name:
    name, indices, primes, power = _decorated(parser, indexed=False)
    if indices or power:
        parser.fail("a name is needed")
    return name.marked([Token("'")] * primes) if primes else name


def _decorated(parser: Parser, *, indexed: bool) -> tuple[Name, list[Term], int, list[Token]]:
    """A name with its indices, its number of primes, and any raised tokens that are no mark."""
    name = head(parser)
    indexed = (
        indexed and parser.peek(-2 if parser.peek(-1) == "}" else -1) in parser.display.sequences
    )
    below: list[Token] = []
    marks: list[Token] = []
    power: list[Token] = []
    primes = 0
    while True:
        if parser.accept("'"):
            primes += 1
        elif not below and parser.accept("_"):
            below = parser.script()
        elif not power and parser.accept("^"):
            power = parser.script()
            while power and power[0].text in _STARS:
                mark = power.pop(0)
                if mark.text in ("'", r"\prime"):
                    primes += 1
                else:
                    marks.append(mark)
        else:
            break
    written = "".join(token.text for token in power)
    is_word = written in (TEXT, WORD) and power[0].words not in parser.vocabulary.wholes
    if is_word or written in ("+", "-") or (below and written in ("0", "o")):
        marks, power = marks + power, []
    elif written[:1] == "(" and bracket_end(power, 0) == len(power) and parser.peek() != "(":
        is_mark = len(power) == 3 or parser.choices.choose("bracketed superscript")
        marks, power = (marks + power, []) if is_mark else (marks, power)
    indices: list[Term] = []
    if (
        below
        and indexed
        and not {TEXT, WORD, "("} & {token.text for token in (below[0], below[-1])}
    ):
        each = len(below) > 1 and all(is_letter(token.text) for token in below)
        try:
            indices = [parser.inner([t]) for t in below] if each else parser.listed(below)
            name = Name(name.text + "_", name.head, name.below, name.above)
        except Unreadable:
            parser.doubt(f"the subscript {spelled(below)} is taken as a label")
    if below and not indices:
        name = name.subscripted(below)
    return name.marked(marks) if marks else name, indices, primes, power


def named(parser: Parser) -> Term:
    first, start = parser.token(), parser.position
    name, indices, primes, power = _decorated(parser, indexed=True)
    usage = parser.vocabulary.usage
    if opaque.takes_bracket(parser, name):
        parser.bracketed()
        return opaque.quantity(parser, parser.tokens[start : parser.position])
    if any(mark in name.head for mark in (r"\mathbf", r"\vec", r"\underline")):
        parser.doubt(f"{name.latex} may be a vector or a matrix", grave=True)
    if r"\top" in name.above or r"\dagger" in name.above:
        parser.doubt("it has a transpose", grave=True)
    if name.text == "e" and power and not primes and _is_constant(parser, name, first):
        return terms.exp(parser.inner(power))
    if name.text in ("O", "o", "O_cal") and parser.peek() == "(":
        return apply(ORDER, parser.inner(parser.bracketed()))
    if name.text in ("Theta", "Omega") and parser.peek() == "(":
        parser.doubt(f"{name.latex} may be an order of growth")
    counted = "".join(token.text for token in power)[:1] == "("
    if parser.peek() in BRACKETS and _is_call(
        parser, name, primes or counted, bool(power) and not counted
    ):
        return _call(parser, name, indices, primes, power)
    if primes:
        name = name.marked([Token("'")] * primes)
    term = _constant(parser, name, first) or parser.vocabulary.symbol(name)
    if indices:
        term = parser.vocabulary.function(name, len(indices))(*indices)
    elif parser.position - start < len(parser.tokens) or parser.depth > 2:
        if parser.peek() not in BRACKETS:
            parser.choices.usage.bare[name.text] += 1
        if power or not parser.at_factor():
            parser.choices.usage.last.add(name.text)
        elif (name.text in _OPERATOR_LETTERS or first.text == WORD) and name.text not in usage.last:
            parser.doubt(f"{name.latex} may be an operator", grave=True)
    return parser.raised(term, power) if power else term


def _is_constant(parser: Parser, name: Name, token: Token) -> bool:
    if name.text in parser.bound:
        return False
    letter = name.text in parser.vocabulary.usage.letters and token.words != UPRIGHT
    return not letter or not parser.choices.choose(f"constant {name.text}")


def _constant(parser: Parser, name: Name, token: Token) -> Term | None:
    usage = parser.vocabulary.usage
    if name.text in parser.bound or name.text in parser.vocabulary.symbols:
        return None
    if name.text not in _CONSTANTS:
        return None
    likely = token.words == UPRIGHT or name.text not in usage.letters | {"j"}
    certain = likely and name.text in ("e", "pi")
    is_constant = certain or likely != bool(parser.choices.choose(f"lone {name.text}"))
    return _CONSTANTS[name.text] if is_constant else None


def _is_call(parser: Parser, name: Name, certain: int, raised: bool) -> bool:
    """Decides between f(x + y) and a(x + y) by how the document uses the name."""
    usage, key = parser.vocabulary.usage, name.text
    inside = parser.tokens[parser.position + 1 : bracket_end(parser.tokens, parser.position) - 1]
    round_bracket = parser.peek() == "("
    if not inside or key in parser.bound or key in parser.vocabulary.symbols:
        return False
    if len(split(inside, ",", ";")) > 1 or (key in usage.declared and round_bracket):
        parser.choices.usage.called[key] += 1
        return True
    if key in _CONSTANTS and key not in usage.called and len(inside) > 1:
        return False
    simple = len(split(inside, "+", "-", "/", r"\frac", "^")) == 1 and (
        len(inside) == 1 or inside[1:2] == [t for t in inside[1:2] if t.text == "_"]
    )
    if round_bracket and (simple or certain) and not raised:
        parser.choices.usage.called[key] += 1
    known = key in usage.called or key in usage.declared or key == "Gamma"
    if key in usage.bare and not known and not simple:
        return False
    if round_bracket and key not in usage.bare and (known or simple or certain):
        return not (raised and not known)
    if not round_bracket and not known:
        return False
    if round_bracket and simple and not raised and inside[0].text not in list("23456789"):
        return True
    likely = round_bracket and (certain or usage.called[key] > usage.bare[key])
    return bool(likely) != bool(parser.choices.choose(f"call {key}"))


def _call(parser: Parser, name: Name, indices: list[Term], primes: int, power: list[Token]) -> Term:
    arguments = parser.listed(parser.bracketed())
    order: Term | None = terms.lift(primes) if primes else None
    written = "".join(token.text for token in power)
    if written[:1] == "(" and parser.choices.choose("order of derivative") == 0:
        order, power = parser.inner(power), []
    elif written[:1] == "(" or written == "-1":
        name, power = name.marked(power), []
    value: Term
    if name.text == "Gamma" and len(arguments) == 1 and not order:
        value = apply("Gamma", *arguments)
    else:
        function = parser.vocabulary.function(name, len(indices) + len(arguments))
        value = function(*indices, *arguments)
        if order:
            if len(arguments) > 1:
                parser.doubt("a prime does not say which argument varies")
            at = arguments[0]
            plain = isinstance(at, Symbol) and at not in (*indices, *arguments[1:])
            variable = at if plain and isinstance(at, Symbol) else Symbol("u_", "u")
            body = function(*indices, variable, *arguments[1:])
            value = terms.Derivative(body, variable, at, order)
    return value ** parser.inner(power) if power else value
