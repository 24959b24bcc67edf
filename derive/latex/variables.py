"""The grammar of names: their accents and scripts, and whether a bracket after one makes a call."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace

from derive import terms
from derive.inexact import ORDER
from derive.latex import calculus, matrices, moments, opaque, subscripts, superscripts, transforms
from derive.latex.cursor import bracket_end, split
from derive.latex.display import letters
from derive.latex.names import ACCENTS, FONTS, Name
from derive.latex.reader import Reader
from derive.latex.spelling import BRACKETS, TEXT, UPRIGHT, WORD, is_digit, is_letter
from derive.latex.subscripts import Scripted
from derive.latex.tokens import TIGHT, TYPESET, Token, Unreadable, argument, spelled
from derive.terms import Call, Derivative, Symbol, Term, apply

TIME = Symbol("t", "t")
_RATES = (r"\dot", r"\ddot", r"\acute")
_RINGED = (("e", "o"), ("e", r"\circ"), ("e_ring", ""))
"""The other ways to type the complete expectation of life, e^0."""
_ARGUMENTS = ("t", "x", "a", "s")
_COEFFICIENTS = (*"abckmnrAC", "alpha", "beta", "lambda")
_LEFT_SUBSCRIPTED = frozenset("pqdLmMaAEe")
_OPERATOR_LETTERS = ("d", "D", "delta", "Delta", "E", "P", "L", "E_bb", "P_bb", "L_cal", "F_cal")
_CONSTANTS = {
    "e": terms.exp(terms.lift(1)), "pi": terms.pi, "i": terms.imaginary, "j": terms.imaginary,
}  # fmt: skip


@dataclass
class Written:
    """A name as it is written. `rates` are its dots and acutes, and `power` may yet be a label."""

    stem: Name
    left: list[Token] = field(default_factory=list)
    below: list[Token] = field(default_factory=list)
    marks: list[Token] = field(default_factory=list)
    power: list[Token] = field(default_factory=list)
    primes: int = 0
    rates: list[str] = field(default_factory=list)

    @property
    def name(self) -> Name:
        """With every script and accent taken as part of the name."""
        stem = self.stem
        for rate in self.rates:
            stem = stem.accented(rate)
        name = subscripts.labelled(stem, self.left, self.below, self.marks)
        return name.marked([Token("'")] * self.primes) if self.primes else name


def at_name(parser: Reader) -> bool:
    """Whether a name starts here."""
    text = parser.peek()
    if text in ACCENTS | FONTS or text == "{":
        start = parser.position
        try:
            _head(parser)
        except Unreadable:
            return False
        finally:
            parser.position = start
        return True
    is_scripted = text == "(" and "_" in map(parser.peek, range(4, 9))
    return (
        is_letter(text) or text in (TEXT, WORD, "{}", "_") or (is_scripted and _at_benefit(parser))
    )


def _at_benefit(parser: Reader, ahead: int = 0) -> bool:
    """Whether an actuary's increasing or decreasing benefit starts here, as in (IA)_x."""
    written = "".join(parser.peek(ahead + n) for n in range(9))
    return bool(re.match(r"\([ID](\\(bar|ddot|overline))?\{?[Aas]\}?\)(_|\{\}_|$)", written))


def read_name(parser: Reader, *, raised: bool = False) -> Name:
    """The name that starts here, scripts and all. With `raised`, it ends before a power."""
    return _whole(parser, raised=raised).name


def _whole(parser: Reader, *, raised: bool = False) -> Written:
    written = _scripted(parser, _head(parser), raised=raised)
    if written.power:
        parser.fail("a name is needed")
    return written


def _head(parser: Reader) -> Written:
    """A name up to the scripts that follow it."""
    token = parser.next()
    if token.text in ACCENTS | FONTS:
        inside = parser.limit()
        if token.text in FONTS and len(word := spelled(inside)) > 1 and word.isalpha():
            inside = [token.saying(WORD, word)]
        written = parser.within(inside, lambda: _whole(parser))
        # Two dots on a subscripted a or s are the actuaries' mark of payment in advance.
        has_script = written.below or parser.peek() in ("_", "^")
        in_advance = token.text == r"\ddot" and written.stem.text in ("a", "s") and has_script
        if token.text in _RATES and not in_advance:
            return replace(written, rates=[*written.rates, token.text])
        return replace(written, stem=written.stem.accented(token.text))
    if token.text == "{":
        parser.position -= 1
        return parser.within(parser.argument(), lambda: _whole(parser))
    if token.text == "{}" and parser.accept("^"):
        moment = Name("", "{}").marked(parser.argument())
        written = parser.deeper(lambda: _head(parser))
        return replace(written, stem=written.stem.prefixed(moment, ""))
    if token.text == "(" and _at_benefit(parser, -1):
        parser.position -= 1
        trend, *benefit = parser.bracketed()
        stem = parser.within(benefit, lambda: _whole(parser)).name
        return Written(Name(trend.text + stem.text, f"({trend.text}{stem.latex})"))
    if token.text == "_" or (token.text == "{}" and parser.accept("_")):
        left = parser.argument()
        if parser.peek() == "|":
            left.append(parser.next())
            left += parser.argument() if parser.accept("_") else []
        return replace(parser.deeper(lambda: _head(parser)), left=left)
    if token.text == r"\Delta" and (prefix := _increment(parser, Name.of(token))):
        written = parser.deeper(lambda: _head(parser))
        return replace(written, stem=written.stem.prefixed(prefix))
    if not (is_letter(token.text) or token.text in (TEXT, WORD)):
        parser.position -= 1
        parser.fail("a name is needed")
    if not Name.of(token).text:
        raise Unreadable(f"`{spelled([token])}` is no name")
    return Written(Name.of(token))


def _increment(parser: Reader, delta: Name) -> Name | None:
    """The Δ or Δ_S just read, if it is part of the name after it."""
    start = parser.position
    if parser.accept("_") and letters(label := parser.argument()):
        delta = delta.subscripted(label)
    elif parser.position > start:
        parser.position = start
    named = is_letter(parser.peek()) or parser.peek() in (*ACCENTS, *FONTS, WORD)
    joins = named and parser.token().gap != TYPESET
    if joins and not (delta.below and parser.choices.choose(f"increment {delta.text}")):
        return delta
    parser.position = start
    return None


def _scripted(parser: Reader, written: Written, *, raised: bool = False) -> Written:
    """The name with the primes and scripts that come next."""
    seen = ""
    while True:
        if (parser.peek(), parser.peek(1)) == ("{}", "_") and not written.below:
            parser.position += not _at_left_subscript(parser)
        if parser.accept("'"):
            written.primes += 1
        elif parser.peek() == "_" and "_" not in seen and not _at_left_subscript(parser):
            seen += parser.next().text
            if written.below:
                written = Written(written.name)
            written.below = parser.script()
        elif "^" not in seen and not raised and parser.accept("^"):
            written.power = parser.script()
            while written.power and written.power[0].text in superscripts.STARS:
                mark = written.power.pop(0)
                if mark.text in ("'", r"\prime"):
                    written.primes += 1
                else:
                    written.marks.append(mark)
            seen += "^" * bool(written.power)
        else:
            break
    power = written.power
    if power and superscripts.is_label(parser, written.stem, power, written.below):
        written.marks, written.power = written.marks + power, []
    if written.below and (written.stem.text, spelled(written.marks)) in _RINGED:
        written.stem, written.marks = Name("e", "e"), [Token("0")]
    return written


def _at_left_subscript(parser: Reader) -> bool:
    """Whether the script that comes next belongs to the name after it, as in v^t {}_tp_x."""
    empty = parser.peek() == "{}"
    if parser.peek(empty) != "_" or not parser.peek(empty + 1):
        return False
    ahead = argument(parser.tokens, parser.position + empty + 1)[1] - parser.position
    after = parser.token(ahead)
    if empty:
        return is_letter(after.text) or after.text in (*ACCENTS, *FONTS, "{", "|", TEXT, WORD)
    apart = parser.token().gap != TIGHT and after.gap == TIGHT
    return apart and after.text in _LEFT_SUBSCRIPTED and parser.peek(ahead + 1) == "_"


def named(parser: Reader) -> Term:
    """The symbol, constant or call that starts here, with its derivatives and its power."""
    first, start = parser.token(), parser.position
    written = _scripted(parser, _head(parser))
    if (operated := _operated(parser, written, first)) is not None:
        return operated
    found = subscripts.scripted(parser, written.stem, written.left, written.below, written.marks)
    name, power, primes = found.name, written.power, written.primes
    if opaque.takes_bracket(parser, name):
        parser.bracketed()
        return opaque.quantity(parser, parser.tokens[start : parser.position])
    if written.marks:
        parser.choices.usage.decorated.add(written.stem.marked(written.marks).text)
        if not found.indices and set(letters(written.marks)) & set(parser.bound):
            parser.doubt(f"the superscript of {written.stem.latex} is taken as a label", grave=True)
    is_plain = not (primes or written.rates)
    if name.text == "e" and power and is_plain and _is_constant(parser, name, first):
        return terms.exp(parser.inner(power))
    if name.text in ("O", "o", "O_cal") and parser.peek() == "(":
        return apply(ORDER, parser.inner(parser.bracketed()))
    if name.text in ("Theta", "Omega") and parser.peek() == "(":
        parser.doubt(f"{name.latex} may be an order of growth")
    if parser.peek() in BRACKETS and _is_call(parser, found, written, start):
        term, power = _call(parser, found, primes, power)
    else:
        term = _uncalled(parser, found, written, first, start)
    for rate in written.rates:
        term = _rate(parser, term, rate)
    return parser.raised(term, power) if power else term


def _operated(parser: Reader, written: Written, first: Token) -> Term | None:
    """The moment, transform, projection or partial derivative that the name just read starts."""
    if written.left or written.marks or written.primes or written.rates:
        return None
    if written.stem.text == "L_cal":
        return transforms.laplace(parser, written.below, written.power)
    if written.stem.text == "proj" and written.below and parser.peek() == "(":
        return matrices.projection(parser, written.below)
    is_letter_alone = is_letter(first.text) and written.stem == Name.of(first) and not written.power
    if is_letter_alone and subscripts.is_partial(parser, written.stem, written.below):
        return calculus.partial(parser, [first], written.below)
    if written.below or letters(written.power):
        return None
    moment = moments.moment(parser, written.stem, first)
    return parser.raised(moment, written.power) if moment and written.power else moment


def _uncalled(parser: Reader, found: Scripted, written: Written, first: Token, start: int) -> Term:
    name, noted = found.name, parser.choices.usage
    may_transpose = written.primes == 1 and matrices.shape(name.symbol) and parser.at_factor()
    if may_transpose and not parser.choices.choose("prime as transpose"):
        unprimed = _uncalled(parser, found, replace(written, primes=0), first, start)
        return apply("transpose", unprimed)
    if written.primes:
        stem = replace(name, text=name.text.removesuffix("_") if found.indices else name.text)
        name = stem.marked([Token("'")] * written.primes)
        name = replace(name, text=name.text + "_" * bool(found.indices))
    keys = [name.text, found.family] if found.family and not written.primes else [name.text]
    if parser.position - start == len(parser.tokens) and parser.depth <= 2:
        noted.alone.add(name.text)
    elif not (parser.in_script or name.text in parser.bound):
        if parser.peek() not in BRACKETS:
            noted.bare.update(keys)
        if written.power or not parser.at_factor():
            noted.last.add(name.text)
        elif _may_operate(parser, name, first) and not written.rates:
            parser.doubt(f"{written.stem.latex} may be an operator", grave=True)
    if found.indices:
        return parser.vocabulary.function(name, len(found.indices))(*found.indices)
    constant = None if written.rates else _constant(parser, name, first)
    return constant or parser.vocabulary.symbol(name)


def _may_operate(parser: Reader, name: Name, first: Token) -> bool:
    """Whether a name that is only ever seen before a factor may act on that factor."""
    usage = parser.vocabulary.usage
    is_short = len(parser.tokens) < 4 and parser.tokens[0].text in ("-", r"\delta")
    if name.text == "delta" and is_short and parser.peek() in ("t", "n", "x"):
        return False  # a force of interest, as in exp(δt)
    if name.text == "E" and parser.peek() not in ("X", "Y", "Z", *BRACKETS):
        return False
    is_word = first.text == WORD and not first.words.isupper()
    return (name.text in _OPERATOR_LETTERS or is_word) and name.text not in usage.last


def _rate(parser: Reader, term: Term, accent: str) -> Term:
    """The derivative by time that a dot marks, or the relative one that an acute marks."""
    body, at = term, TIME
    if isinstance(term, Symbol):
        parser.choices.usage.varying.setdefault(term.name, set()).add(TIME.name)
    elif isinstance(term, Call) and (place := _place_of_time(parser, term)) is not None:
        arguments = list(term.arguments)
        at, arguments[place] = arguments[place], TIME  # type: ignore[assignment]
        body = term.function(*arguments)
    slope = Derivative(body, TIME, at, terms.lift(1 + (accent == r"\ddot")))
    return slope / term if accent == r"\acute" else slope


def _place_of_time(parser: Reader, call: Call) -> int | None:
    """Which argument gives the time, in a dotted call with no t, such as x(0) beside x(t)."""
    usage, name = parser.vocabulary.usage, call.function.name
    if TIME in terms.free_symbols(call):
        return None
    signatures = [s for s in usage.signatures.get(name, ()) if len(s) == len(call.arguments)]
    if places := {s.index(TIME.name) for s in signatures if TIME.name in s}:
        return min(places)
    is_point = len(call.arguments) == 1 and isinstance(call.arguments[0], terms.Number)
    return 0 if is_point and not signatures and not name.endswith("_") else None


def _is_constant(parser: Reader, name: Name, token: Token) -> bool:
    if name.text in parser.bound:
        return False
    letter = name.text in parser.vocabulary.usage.letters and token.words != UPRIGHT
    return not letter or not parser.choices.choose(f"constant {name.text}")


def _constant(parser: Reader, name: Name, token: Token) -> Term | None:
    usage = parser.vocabulary.usage
    if name.text in parser.bound or name.text in parser.vocabulary.symbols:
        return None
    if name.text not in _CONSTANTS:
        return None
    likely = token.words == UPRIGHT or name.text not in usage.letters | {"j"}
    if name.text in ("i", "j"):
        is_used = name.text in usage.decorated or name.text in usage.called
        is_index = name.text in parser.display.indices or (
            name.text == "j" and "j" in usage.indices
        )
        if parser.in_script == "_" or (not likely and (is_used or is_index)):
            return None
    is_name = name.text in usage.lettered or name.text in usage.indexed
    is_name |= name.text == "e" and name.text in usage.called
    is_open = is_name and token.words != UPRIGHT and name.text not in parser.display.raised
    certain = likely and name.text in ("e", "pi") and not is_open
    is_constant = certain or likely != bool(parser.choices.choose(f"lone {name.text}"))
    return _CONSTANTS[name.text] if is_constant else None


def _arguments(inside: list[Token]) -> list[list[Token]]:
    """The arguments in a bracket. One bar parts them as a comma does, as in S(x | z)."""
    return split(inside, ",", ";", *["|"] * (len(split(inside, "|")) == 2))


def _is_call(parser: Reader, found: Scripted, written: Written, start: int) -> bool:
    """Decides between f(x + y) and a(x + y) by how the document uses the name."""
    usage, key = parser.vocabulary.usage, found.name.text
    end = bracket_end(parser.tokens, parser.position)
    inside = list(parser.tokens[parser.position + 1 : end - 1])
    round_bracket = parser.peek() == "("
    is_order = spelled(written.power[:1]) == "("
    certain = is_order or bool(written.primes and not written.marks)
    raised = bool(written.power) and not is_order
    if not inside or key in parser.bound or key in parser.vocabulary.symbols:
        return False
    is_transposed = spelled(written.power) in ("T", r"\top")
    if inside[0].text == r"\begin" or (is_transposed and not _is_lone(inside)):
        return False
    keys = [key, found.family] if found.family else [key]
    if len(_arguments(inside)) > 1 or (key in usage.declared and round_bracket):
        parser.choices.usage.called.update(keys)
        return True
    if key in _CONSTANTS and key not in usage.called and len(inside) > 1:
        return False
    if _has_itself(parser, inside, start) and not certain:
        return False
    is_lone = _is_lone(inside)
    is_year = bool(re.fullmatch(r"(1[6-9]|2[01])\d\d", spelled(inside)))
    lone_letter = is_lone and is_letter(inside[0].text)
    is_side = not start and end == len(parser.tokens) and parser.depth <= 2
    is_increment = inside[0].text == r"\Delta" and len(inside) == 2 and key not in usage.bare
    simple = is_lone or is_increment or (is_side and all(is_digit(t.text) for t in inside))
    if round_bracket and (certain or lone_letter or (simple and not raised)):
        parser.choices.usage.called.update(keys)
    known = key in usage.called or key in usage.declared or key == "Gamma"
    if round_bracket and (
        lone_letter or (simple and is_side and not raised) or (is_year and known)
    ):
        return True
    if key in usage.bare and not known and not simple:
        return False
    if round_bracket and key not in usage.bare and (known or simple or certain):
        return not (raised and not known)
    if not round_bracket and (not known or found.indices):
        return False
    if round_bracket and simple and not raised and inside[0].text not in list("23456789"):
        return True
    if round_bracket and usage.varying.get(key, set()) & set(letters(inside)[:1]) and known:
        return True  # S(t + τ), in a document that has both S(t) and dS/dt
    is_shift = inside[0].text in _ARGUMENTS and len(split(inside, "+", "-")) == 2
    is_usual = is_shift and key not in usage.bare and key not in _COEFFICIENTS
    counts = {len(each) - len(found.indices) for each in usage.signatures.get(key, ())}
    is_commoner = usage.called[key] > usage.bare[key] and (1 in counts or not counts)
    likely = round_bracket and (certain or is_usual or is_commoner)
    return bool(likely) != bool(parser.choices.choose(f"call {key}"))


def _is_lone(inside: list[Token]) -> bool:
    """Whether a bracket holds one digit or name, which no author would bracket as a factor."""
    end = argument(inside, 1)[1] if inside[0].text in ACCENTS and inside[1:] else 1
    while end + 1 < len(inside) and (mark := inside[end].text) in ("_", "^"):
        script, end = argument(inside, end + 1)
        text = spelled(script)
        if mark == "^" and text not in superscripts.STARS and not re.fullmatch("[A-MO-SU-Z]", text):
            return False
    return end == len(inside)


def _has_itself(parser: Reader, inside: list[Token], start: int) -> bool:
    """Whether the bracket holds the name before it as a number, as p_t(1 - p_t) does."""
    name = [(token.text, token.words) for token in parser.tokens[start : parser.position]]
    texts = [("", ""), *((token.text, token.words) for token in inside), ("", "")]
    return any(
        texts[n : n + len(name)] == name
        and texts[n + len(name)][0] not in ("(", "_", "^", "'", "}")
        and texts[n - 1][0] not in ("_", "^", *ACCENTS, *FONTS)
        for n in range(1, len(texts) - len(name))
    )


def _call(
    parser: Reader, found: Scripted, primes: int, power: list[Token]
) -> tuple[Term, list[Token]]:
    """The call, with any derivative taken, and the power that is left to raise it to."""
    name, indices = found.name, found.indices
    runs = _arguments(inside := parser.bracketed())
    arguments = [parser.inner(run) for run in runs]
    order: Term | None = terms.lift(primes) if primes else None
    written = "".join(token.text for token in power)
    if written[:1] == "(" and parser.choices.choose("order of derivative") == 0:
        order, power = parser.inner(power), []
    elif written[:1] == "(" or (written == "-1" and not matrices.shape(name.symbol)):
        marked = replace(name, text=name.text.removesuffix("_")).marked(power)
        name, power = replace(marked, text=marked.text + "_" * bool(indices)), []
    if name.text == "Gamma" and len(arguments) == 1 and not order:
        return apply("Gamma", *arguments), power
    if all(isinstance(each, Symbol) for each in arguments):
        signature = tuple(s.name if isinstance(s, Symbol) else "" for s in (*indices, *arguments))
        parser.choices.usage.signatures.setdefault(name.text, set()).add(signature)
    function = parser.vocabulary.function(
        _with_places(name, len(indices), runs, inside), len(indices) + len(arguments)
    )
    if not order:
        return function(*indices, *arguments), power
    if len(arguments) > 1:
        parser.doubt("a prime does not say which argument varies")
    at = arguments[0]
    plain = isinstance(at, Symbol) and at not in (*indices, *arguments[1:])
    variable = at if plain and isinstance(at, Symbol) else Symbol("u_", "u")
    return Derivative(function(*indices, variable, *arguments[1:]), variable, at, order), power


def _with_places(name: Name, taken: int, runs: list[list[Token]], inside: list[Token]) -> Name:
    """The name with LaTeX that places the arguments, if they are more than a list after it."""
    places, position = f"#{taken + 1}", len(runs[0])
    for number, run in enumerate(runs[1:], taken + 2):
        places += {"|": r" \mid", ";": ";"}.get(inside[position].text, ",") + f" #{number}"
        position += len(run) + 1
    is_list = not taken and places.count(",") == len(runs) - 1
    return name if is_list else Name(name.text, f"{name.latex}({places})")
