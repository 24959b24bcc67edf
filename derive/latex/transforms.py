r"""The grammar of the Laplace transform, \mathcal{L}\{f\}, and its inverse."""

from __future__ import annotations

from collections.abc import Sequence

from derive import terms
from derive.latex import opaque
from derive.latex.cursor import bracket_end, split
from derive.latex.display import letters
from derive.latex.names import Name
from derive.latex.reader import Reader
from derive.latex.spelling import BRACKETS, is_letter
from derive.latex.tokens import Token, spelled
from derive.terms import Symbol, Term, apply

_TIMES = ("t", "tau", "x", "a")
_FREQUENCIES = ("s", "p", "r", "lambda", "z")
_FUNCTIONS = frozenset("fghuxy")


def laplace(parser: Reader, below: list[Token], power: list[Token]) -> Term | None:
    r"""The transform that a \mathcal{L} just read starts, if it does, given its scripts."""
    is_inverse = spelled(power).replace(" ", "") == "-1"
    if parser.peek() not in BRACKETS or (power and not is_inverse):
        return None
    inside = parser.tokens[parser.position + 1 : bracket_end(parser.tokens, parser.position) - 1]
    if opaque.is_event(inside) or len(split(inside, ",", ";")) > 1:
        return None
    if parser.peek() == "(" and not is_inverse and not _is_of_time(inside):
        return None  # a likelihood, or a Lagrangian
    body = parser.inner(parser.bracketed())
    inner, outer = (_FREQUENCIES, _TIMES) if is_inverse else (_TIMES, _FREQUENCIES)
    variable = parser.variable(below) if below else _variable(parser, body, inner)
    body = _with_arguments(parser, body, variable, is_inverse)
    if any(token.text == "*" for token in inside):
        parser.doubt("the * may be a convolution", grave=True)
    at = _point(parser, [name for name in outer if Symbol(name) not in terms.free_symbols(body)])
    if is_inverse:
        return apply("inverse_laplace", body, variable, at)
    return terms.integral(terms.exp(-(at * variable)) * body, variable, 0, terms.oo)


def _is_of_time(inside: Sequence[Token]) -> bool:
    return len(inside) > 1 and "t" in letters(inside)


def _symbol(name: str) -> Symbol:
    return Symbol(name, "\\" * (len(name) > 1) + name)


def _variable(parser: Reader, body: Term, usual: Sequence[str]) -> Symbol:
    """The variable that the transform takes away. The `a` of L{a} is a constant."""
    free = {symbol.name for symbol in terms.free_symbols(body)}
    if usual[0] in free or usual[0] in parser.display.standing:
        return _symbol(usual[0])
    calls = [part for part in terms.walk(body) if isinstance(part, terms.Call)]
    arguments = {symbol.name for call in calls for symbol in terms.free_symbols(call)}
    is_frequency = usual == _FREQUENCIES
    likely = [name for name in usual if name in arguments or (is_frequency and name in free)]
    if not likely and "x" in free and not isinstance(body, Symbol) and not is_frequency:
        parser.doubt("the transform does not say whether x is its variable")
    return _symbol(likely[0] if likely else usual[0])


def _point(parser: Reader, usual: Sequence[str]) -> Term:
    """Where the transform is taken: at a letter in brackets after it, or the one in use."""
    if parser.peek() == "(" and is_letter(parser.peek(1)) and parser.peek(2) == ")":
        return parser.inner(parser.bracketed())
    if not usual:
        parser.fail("the transform does not say what its variable is")
    used = [name for name in usual if name in parser.display.standing and name != "a"]
    if parser.peek() == "(" and parser.choices.choose("point of a transform"):
        return parser.inner(parser.bracketed())
    is_first = not used or (used[0] in ("r", "lambda", "x") and usual[0] in ("s", "t"))
    if is_first and used and usual[0] not in parser.vocabulary.usage.bare:
        is_first = False
    return _symbol(usual[0] if is_first else used[0])


def _with_arguments(parser: Reader, body: Term, variable: Symbol, is_inverse: bool) -> Term:
    """The body, with a bare f or y'' as a function of the variable."""
    usage, changes = parser.vocabulary.usage, {}
    calls = [part for part in terms.walk(body) if isinstance(part, terms.Call)]
    arguments = {argument for call in calls for argument in call.arguments}
    for symbol in (each for each in terms.free_symbols(body) if each not in arguments):
        stem = symbol.name.replace("_prime", "")
        order = symbol.name.count("_prime")
        is_usual = stem in ({name.upper() for name in _FUNCTIONS} if is_inverse else _FUNCTIONS)
        is_function = (variable.name,) in usage.signatures.get(stem, ()) or stem in usage.varying
        is_alone = variable not in terms.free_symbols(body) or stem not in "xX"
        if symbol != variable and (order or is_function or (is_usual and is_alone)):
            latex = symbol.latex.partition(r"^{\prime")[0]
            call = parser.vocabulary.function(Name(stem, latex), 1)(variable)
            changes[symbol] = terms.derivative(call, variable, order) if order else call
    return terms.substitute(body, changes) if changes else body
