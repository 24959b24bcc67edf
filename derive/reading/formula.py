"""One formula, read on its own."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress

from derive import terms
from derive.reading.calculus import Display
from derive.reading.choices import Choices, every_reading
from derive.reading.cursor import Printed, split
from derive.reading.grammar import Parser
from derive.reading.names import Vocabulary
from derive.reading.notation import RELATIONS, plain
from derive.reading.tokens import Unreadable, tokenize
from derive.terms import Function, Symbol, Term


def read_formula(
    latex: str, *, functions: Iterable[str | Function] = (), symbols: Iterable[Symbol] = ()
) -> list[Term]:
    r"""The likeliest reading of each side of a formula. Raises InputError where it cannot go on.

    `functions` are the names that are functions, in LaTeX or as Functions. A name that is spelled
    like one of those Functions, or like one of `symbols`, is read as that very object.

    >>> from derive.printing import text
    >>> [text(side) for side in read_formula(r"B(t - x) = b e^{r(t - x)}", functions=["B"])]
    ['B(t - x)', 'b*exp(r*(t - x))']
    """
    vocabulary = Vocabulary()
    for symbol in symbols:
        with suppress(Unreadable):
            vocabulary.symbols[key_of(symbol.latex or symbol.name)] = symbol
    for function in functions:
        key = key_of(function if isinstance(function, str) else function.latex)
        vocabulary.usage.declared.add(key)
        if isinstance(function, Function):
            vocabulary.functions[key, len(function.parameters)] = function
    tokens = plain(tokenize(latex))
    display = Display.of(tokens)

    def read(choices: Choices) -> list[Term]:
        parser = Parser(vocabulary, choices, display)
        return [_exact(parser.read(side)) for side in split(tokens, *RELATIONS)]

    survey = Choices()
    with suppress(Unreadable):
        read(survey)
    vocabulary.usage.add(survey.usage)
    return every_reading(read)[0][0]


def key_of(latex: str) -> str:
    """The plain spelling of a name."""
    tokens = plain(tokenize(latex))
    parser = Parser(Vocabulary(), Choices(), Display.of(()))
    return parser.within(tokens, parser.name).text


def _exact(term: Term) -> Term:
    return terms.Number(term.value) if isinstance(term, Printed) else terms.rebuild(term, _exact)
