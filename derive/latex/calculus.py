"""The grammar of integrals, sums, products, limits, derivatives and evaluation bars."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from derive import terms
from derive.inexact import ANYWHERE
from derive.latex import matrices
from derive.latex.cursor import bracket_end, split
from derive.latex.display import Display as Display
from derive.latex.display import letters
from derive.latex.names import ACCENTS, FONTS, Name
from derive.latex.reader import Differential, Reader
from derive.latex.series import series
from derive.latex.spelling import BRACKETS, RELATIONS, TEXT, WORD, is_letter
from derive.latex.superscripts import STARS
from derive.latex.tokens import Token, Unreadable, argument, spelled
from derive.terms import Derivative, Number, Symbol, Term

NOTHING = Number(Fraction(1))
"""What a differential leaves behind as a factor."""
_MARKS = ("d", r"\partial")
_DEPENDENT = {"x": list("uvwy"), "t": list("uvwxyz")}


def operator(parser: Reader) -> Term:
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
    if not (parser.integrals and parser.peek() == "d"):
        return False
    following = parser.peek(1)
    if following == "{":
        following = parser.peek(2)
    named = is_letter(following) or following in ACCENTS | FONTS or following == WORD
    return named and following != "d" and parser.integrals[-1].variable is None


def _differential(parser: Reader) -> None:
    parser.next()
    name = parser.name()
    is_called = (parser.peek(), parser.peek(2)) == ("(", ")")
    if is_called and name.text in parser.vocabulary.usage.called:
        parser.fail("integrals against a measure are not read")
    parser.integrals[-1].variable = parser.running(name)


def with_differential(parser: Reader, term: Term) -> Term:
    """`term`, having taken any differential after it, as in the numerator x dx."""
    if at_differential(parser):
        _differential(parser)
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
                _differential(parser)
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
    _check_variable(parser, body, variable)
    return terms.Integral(body, variable, lower, upper)


def _check_variable(parser: Reader, body: Term, variable: Symbol) -> None:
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


def derivative(parser: Reader) -> Term | None:
    """A derivative in any notation but primes, or a differential, if one starts here."""
    if at_differential(parser):
        _differential(parser)
        return NOTHING
    if parser.peek() == r"\partial" and parser.peek(1) == "_":
        parser.position += 2
        variable = parser.variable(parser.argument())
        order = parser.inner(parser.argument()) if parser.accept("^") else terms.lift(1)
        return _derived(parser, parser.factor(), [(variable, order)])
    start = parser.position
    if (halves := _quotient(parser)) and (found := _leibniz(parser, *map(_unbraced, halves))):
        return found
    parser.position = start
    return None


def _quotient(parser: Reader) -> Sequence[Sequence[Token]] | None:
    """The top and the bottom of what starts here, if it is written as a derivative may be."""
    start, text = parser.position, parser.peek()
    if parser.accept(r"\frac"):
        return parser.argument(), parser.argument()
    if text in ("{", "(") and parser.peek(1) in (*_MARKS, "{"):
        inside = parser.bracketed()
        if len(halves := split(inside, r"\over")) == 2:
            return halves
        halves = split(inside, "/")
        return halves if len(halves) == 2 and len(halves[0]) == 1 else None  # as in (d/dx)
    if text in _MARKS and (slash := _slash(parser)):
        parser.position = slash + 1
        with suppress(Unreadable):
            _denominator(parser, text)
            return parser.tokens[start:slash], parser.tokens[slash + 1 : parser.position]
    return None


def _slash(parser: Reader) -> int | None:
    """Where the slash of d ln b/dr is, if one name or bracket, or its logarithm, comes first."""
    tokens, mark = parser.tokens, parser.peek()
    position, names = parser.position + 1, 0
    while position + 2 < len(tokens) and names < 2:
        text = tokens[position].text
        if text == "/":
            return position if tokens[position + 1].text == mark else None
        if text in ("_", "^"):
            position = argument(tokens, position + 1)[1]
        elif text in (*BRACKETS, "{"):
            position = bracket_end(tokens, position)
        elif is_letter(text) or text in (WORD, TEXT, "'", r"\ln", r"\log", *ACCENTS, *FONTS):
            names += is_letter(text)
            position += 1
        else:
            break
    return None


def _unbraced(tokens: Sequence[Token]) -> Sequence[Token]:
    while tokens and tokens[0].text == "{" and bracket_end(tokens, 0) == len(tokens):
        tokens = tokens[1:-1]
    return tokens


def partial(parser: Reader, name: Sequence[Token], variables: Sequence[Token]) -> Term | None:
    """The derivative that a subscript marks, as in u_{xx}, at any point that comes next."""
    mark = Token(r"\partial")
    return _leibniz(parser, [mark, *name], [t for each in variables for t in (mark, each)])


def _leibniz(parser: Reader, top: Sequence[Token], bottom: Sequence[Token]) -> Term | None:
    """The derivative that a quotient is, if it is one."""
    mark = top[0].text if top else ""
    if mark not in _MARKS or not bottom[1:] or bottom[0].text != mark:
        return None
    try:
        variables = parser.within(bottom, lambda: _denominator(parser, mark))
    except Unreadable:
        return None
    rest = top[argument(top, 2)[1] :] if spelled(top[1:2]) == "^" else top[1:]
    if rest and (called := _called(parser, rest, variables)):
        return called
    body = parser.inner(rest) if rest else _operand(parser)
    inside = [symbol.name for symbol in terms.free_symbols(body)]
    running = variables[0][0].name
    usual = [name for name in inside if name in _DEPENDENT.get(running, ())]
    if mark == "d" and usual and running in inside:
        parser.doubt(f"{usual[0]} may depend on {running}")
    return _derived(parser, body, variables)


def _called(
    parser: Reader, top: Sequence[Token], variables: list[tuple[Symbol, Term]]
) -> Term | None:
    """The derivative at the point that follows it, as in dP/dt(0) and ∂u/∂x(0, t)."""
    if parser.peek() != "(" or top[-1].text == ")":
        return None
    start, points = parser.position, split(parser.bracketed(), ",")
    is_lone = len(points[0]) == 1 and (is_letter(points[0][0].text) or points[0][0].text in "01")
    head = split(top, "_", "^")[0]
    is_name = len(letters(head)) == 1 and not any(token.text in BRACKETS for token in head)
    if not (is_name and (points[1:] or is_lone)):
        parser.position = start
        return None
    stem = parser.within(head, parser.name).text
    given = [parser.inner(point) for point in points]
    signatures = parser.vocabulary.usage.signatures.get(stem, ())
    usual = min((each for each in signatures if len(each) == len(given)), default=())
    running = list(given)
    for variable, _ in variables:
        if variable not in running:
            fixed = [n for n, each in enumerate(running) if not isinstance(each, Symbol)]
            places = [n for n, name in enumerate(usual) if name == variable.name] or fixed
            if given[1:] and len(places) != 1:
                parser.fail(f"it is not said which argument is {variable.name}")
            running[places[0] if given[1:] else 0] = variable
    listed = [token for point in points for token in (Token(","), *point)][1:]
    call = parser.inner([*top, Token("("), *listed, Token(")")])
    if not isinstance(call, terms.Call):
        parser.position = start
        return None
    body: Term = call.function(*call.arguments[: -len(given)], *running)
    for number, (variable, order) in reversed(list(enumerate(variables))):
        is_last = all(variable != other for other, _ in variables[:number])
        at = given[running.index(variable)] if is_last and variable in running else variable
        body = Derivative(body, variable, at, order)
    return body


def _denominator(parser: Reader, mark: str) -> list[tuple[Symbol, Term]]:
    variables = []
    while parser.accept(mark):
        name = _differentiated(parser)
        order = parser.inner(parser.argument()) if parser.accept("^") else terms.lift(1)
        variables.append((parser.running(name), order))
    return variables


def _differentiated(parser: Reader) -> Name:
    """The name after the d of a denominator. A star belongs to it, and a power does not."""
    if parser.peek() == "(":
        return parser.within(parser.bracketed(), parser.name)
    name = parser.name(raised=True)
    start = parser.position
    if parser.accept("^") and spelled(script := parser.argument()) in STARS:
        return name.marked(script)
    parser.position = start
    return name


def _operand(parser: Reader) -> Term:
    """d/dx takes the product after it, or only a bracket that comes first."""
    start, bracket = parser.position, parser.peek() in ("(", "[", r"\{")
    first = parser.factor()
    end, parser.position = parser.position, start
    if not parser.tokens[end:] or parser.tokens[end].text in ("+", "-"):
        parser.position = end
        return first
    whole = parser.product()
    if parser.position != end and bracket != bool(parser.choices.choose("operand of d/dx")):
        parser.position = end
        return first
    return whole


def _derived(parser: Reader, body: Term, variables: list[tuple[Symbol, Term]]) -> Term:
    if isinstance(body, Symbol):
        varying = parser.choices.usage.varying.setdefault(body.name, set())
        varying.update(variable.name for variable, _ in variables if variable != body)
    for variable, order in reversed(variables):
        _check_variable(parser, body, variable)
        body = Derivative(body, variable, variable, order)
    return body


def primed(parser: Reader, body: Term) -> Term:
    order = 0
    while parser.accept("'"):
        order += 1
    if order == 1 and matrices.shape(body) and not parser.choices.choose("prime as transpose"):
        return terms.apply("transpose", body)
    if len(terms.free_symbols(body)) > 1:
        parser.doubt("a prime does not say which letter varies")
    variable = _running(parser, body, [])
    return Derivative(body, variable, variable, terms.lift(order))


def at_limits(parser: Reader, ahead: int = 0) -> bool:
    """Whether ^b_a comes next, with the upper limit first."""
    if parser.peek(ahead) != "^":
        return False
    return (
        parser.peek(argument(parser.tokens, parser.position + ahead + 1)[1] - parser.position)
        == "_"
    )


def at_bar(parser: Reader) -> bool:
    return at_limits(parser, 1)


def bar(parser: Reader, body: Term) -> Term:
    parser.next()
    return evaluated(parser, body)


def evaluated(parser: Reader, body: Term) -> Term:
    """The body between the limits that come next, or at the one point that they give."""
    below, above = _limits(parser)
    halves = split(below, "=")
    if not below or not (above or len(halves) == 2):
        parser.fail("a bar or a subscripted bracket needs limits, or a point such as x = 0")
    ends = [parser.inner(split(end, "=")[-1]) for end in (below, above) if end]
    variable = parser.variable(halves[0]) if halves[1:] else _running(parser, body, ends)
    if above:
        return terms.Bracket(body, variable, *ends)
    if isinstance(body, Derivative) and body.at == variable:
        return replace(body, at=ends[0])
    return terms.substitute(body, {variable: ends[0]})


def _running(parser: Reader, body: Term, ends: list[Term]) -> Symbol:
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
