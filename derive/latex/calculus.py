"""The grammar of integrals, sums, products, limits and evaluation bars."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

from derive import terms
from derive.inexact import ANYWHERE
from derive.latex.cursor import split
from derive.latex.display import Display as Display
from derive.latex.display import letters
from derive.latex.names import ACCENTS, FONTS
from derive.latex.reader import Differential, Reader
from derive.latex.series import series
from derive.latex.spelling import RELATIONS, WORD, is_letter
from derive.latex.tokens import Token, Unreadable, argument, spelled
from derive.terms import Derivative, Number, Symbol, Term

NOTHING = Number(Fraction(1))
"""What a differential leaves behind as a factor."""


def operator(parser: Reader) -> Term:
    """The integral, sum, product or limit that starts here."""
    sign = parser.next().text
    below, above = _limits(parser)
    if sign == r"\int":
        return _integral(parser, below, above)
    return _limit(parser, below) if sign == r"\lim" else series(parser, sign, below, above)


def _limits(parser: Reader) -> tuple[list[Token], list[Token]]:
    found: dict[str, list[Token]] = {}
    while parser.peek() in ("_", "^") and parser.peek() not in found:
        mark = parser.next().text
        found[mark] = parser.limit()
    return found.get("_", []), found.get("^", [])


def at_differential(parser: Reader) -> bool:
    """Whether the dx of an open integral comes next."""
    if not (parser.integrals and parser.peek() == "d"):
        return False
    following = parser.peek(1)
    if following == "{":
        following = parser.peek(2)
    named = is_letter(following) or following in ACCENTS | FONTS or following == WORD
    return named and following != "d" and parser.integrals[-1].variable is None


def differential(parser: Reader) -> Term:
    """Takes the differential that comes next, and gives what it leaves behind as a factor."""
    parser.next()
    name = parser.name()
    is_called = (parser.peek(), parser.peek(2)) == ("(", ")")
    if is_called and name.text in parser.vocabulary.usage.called:
        parser.fail("integrals against a measure are not read")
    parser.integrals[-1].variable = parser.running(name)
    return NOTHING


def with_differential(parser: Reader, term: Term) -> Term:
    """`term`, having taken any differential after it, as in the numerator x dx."""
    if at_differential(parser):
        differential(parser)
    return term


def _integral(parser: Reader, below: list[Token], above: list[Token]) -> Term:
    parser.integrals.append(frame := Differential())
    parser.integrating += 1
    try:
        body = parser.product() if at_differential(parser) or parser.peek() != "-" else None
        # A differential inside the first term, as in dx/x, ends the integrand with that term.
        trailing = frame.variable is None
        if trailing:
            start = parser.position
            if body is None:
                body = parser.sum()
            while parser.peek() in ("+", "-") and frame.variable is None:
                body = terms.apply(parser.next().text, body, parser.product())
            if frame.variable is None and not at_differential(parser):
                parser.position = start
                parser.fail("the integral has no differential")
            if frame.variable is None:
                differential(parser)
    finally:
        parser.integrals.pop()
        parser.integrating -= 1
    assert body
    assert frame.variable
    variable = frame.variable
    if parser.peek() == "(" and not parser.token().gap and variable not in terms.free_symbols(body):
        parser.fail("integrals against a measure are not read")
    if not below and not above:
        return terms.Integral(body, variable, ANYWHERE, variable)
    if "".join(token.text for token in below) in (r"\mathbb{R}", r"\mathbbR") and not above:
        return terms.Integral(body, variable, -terms.oo, terms.oo)
    if not (below and above):
        raise Unreadable("an integral over a region, or with one limit, is not read")
    lower, upper = (parser.inner(split(end, "=")[-1]) for end in (below, above))
    named = parser.variable(halves[0]) if len(halves := split(below, "=")) == 2 else None
    if trailing and isinstance(body, terms.Integral) and body.lower != ANYWHERE:
        # Some authors list the differentials in the order of the integral signs.
        ends = terms.free_symbols(body.lower + body.upper)
        matters = variable not in ends and (lower, upper) != (body.lower, body.upper)
        if named == body.variable or (
            matters and not named and parser.choices.choose("order of differentials")
        ):
            body, variable = replace(body, variable=variable), body.variable
    if named and named != variable and not parser.integrating:
        parser.doubt(f"its limits are those of {named.name}, but it has d{variable.name}")
    check_variable(parser, body, variable)
    return terms.Integral(body, variable, lower, upper)


def check_variable(parser: Reader, body: Term, variable: Symbol) -> None:
    """Doubts a body that has x_i as an entry of a sequence, while x_i or x_1 is the variable."""
    for function in body.called:
        stem = function.name.removesuffix("_")
        rest = variable.name.removeprefix(stem)
        if stem != function.name and rest != variable.name and rest[:1] in list("_0123456789"):
            parser.doubt(f"{variable.latex} is both a variable and an entry", grave=True)


def ends_body(parser: Reader, variable: Symbol, dividing: bool) -> bool:
    """Whether the operator that comes next stands beside the one over `variable`, not inside."""
    ahead = split(parser.tokens[parser.position :], "+", "-")[0]
    below = argument(ahead, 2)[0] if spelled(ahead[1:2]) == "_" and ahead[2:] else []
    if ahead[0].text == r"\int":
        rebinds = False
    elif named := letters(split(below, *RELATIONS, r"\to")[0]):
        is_range = len(split(below, *RELATIONS)) > 2 or spelled(below[:1]).isdigit()
        rebinds = named == [variable.name] and not is_range and r"\ne" not in spelled(below)
    else:  # it names no index, and so has this one unless its subscripts show another
        scripts = [argument(ahead, n + 1)[0] for n, t in enumerate(ahead[:-1]) if t.text == "_"]
        rebinds = {letter for script in scripts for letter in letters(script)} <= {*parser.bound}
    is_used = variable.name in letters(ahead)
    return rebinds or not is_used or (dividing and not parser.choices.choose("ratio"))


def _limit(parser: Reader, below: list[Token]) -> Term:
    arrows = {r"\to": "", r"\downarrow": "+", r"\searrow": "+", r"\uparrow": "-", r"\nearrow": "-"}
    if len(halves := split(below, *arrows)) != 2 or not halves[1]:
        raise Unreadable(r"a limit needs a subscript such as x \to 0")
    side, goal = arrows[below[len(halves[0])].text], halves[1]
    for ending in ("^{+}", "^{-}", "^+", "^-", "+", "-"):
        if "".join(token.text for token in goal).endswith(ending):
            side, goal = ending.strip("^{}"), goal[: -len(ending)]
            break
    variable = parser.variable(halves[0])
    return terms.Limit(parser.body(variable), variable, parser.inner(goal), side)


def joined(parser: Reader, sign: str, total: Term, term: Term) -> Term:
    """A term that uses the index of the sum or limit before it belongs to that one's body."""
    return _taken_in(parser, sign, total, term) or terms.apply(sign, total, term)


def _taken_in(parser: Reader, sign: str, total: Term, term: Term) -> Term | None:
    match total:
        case terms.Operation("+" | "-" | "*" as operator, (first, last)):
            whole = _taken_in(parser, sign, last, term)
            return whole and terms.apply(operator, first, whole)
        case terms.Operation("neg", (size,)):
            return (whole := _taken_in(parser, sign, size, term)) and -whole
        case terms.Sum(body, variable) | terms.Limit(body, variable):
            is_used = variable in terms.free_symbols(term) and variable.name not in parser.bound
            if is_used and not parser.choices.choose(f"scope of {variable.name}"):
                return replace(total, body=terms.apply(sign, body, term))
    return None


def at_limits(parser: Reader, ahead: int = 0) -> bool:
    """Whether ^b_a comes next, with the upper limit first."""
    if parser.peek(ahead) != "^":
        return False
    return (
        parser.peek(argument(parser.tokens, parser.position + ahead + 1)[1] - parser.position)
        == "_"
    )


def at_bar(parser: Reader) -> bool:
    """Whether the bar that comes next has limits, with the upper one first."""
    return at_limits(parser, 1)


def bar(parser: Reader, body: Term) -> Term:
    """The body, evaluated as the bar that comes next says."""
    parser.next()
    return evaluated(parser, body)


def evaluated(parser: Reader, body: Term) -> Term:
    """The body between the limits that come next, or at the one point that they give."""
    below, above = _limits(parser)
    halves = split(below, "=")
    if not below or not (above or len(halves) == 2):
        parser.fail("a bar or a subscripted bracket needs limits, or a point such as x = 0")
    ends = [parser.inner(split(end, "=")[-1]) for end in (below, above) if end]
    variable = parser.variable(halves[0]) if halves[1:] else varying(parser, body, ends)
    if above:
        return terms.Bracket(body, variable, *ends)
    if isinstance(body, Derivative) and body.at == variable:
        return replace(body, at=ends[0])
    return terms.substitute(body, {variable: ends[0]})


def varying(parser: Reader, body: Term, ends: list[Term]) -> Symbol:
    """The variable that the notation leaves out."""
    letters = terms.free_symbols(body)
    fixed = [symbol for end in ends for symbol in terms.free_symbols(end)]
    candidates = [s for s in letters if s.name in parser.display.integrated]
    candidates = candidates or [s for s in letters if s not in fixed] or letters
    if not candidates:
        parser.fail("nothing varies here")
    candidates.sort(key=lambda symbol: "xtusyz".find(symbol.name) % 7)
    question = "variable among " + " ".join(symbol.name for symbol in candidates)
    return candidates[parser.choices.choose(question, len(candidates)) if candidates[1:] else 0]
