"""The expression grammar: sums, products, powers, names and functions."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from operator import mul

from derive import terms
from derive.reading import calculus, conditions
from derive.reading.choices import Choices
from derive.reading.cursor import Cursor, Printed, bracket_end, split
from derive.reading.names import ACCENTS, FONTS, Name, Vocabulary
from derive.reading.notation import (
    FUNCTIONS,
    TEXT,
    UPRIGHT,
    WORD,
    commands,
    is_digit,
    is_letter,
)
from derive.reading.tokens import TIGHT, TYPESET, Token, Unreadable, spelled
from derive.terms import Number, Symbol, Term, apply

MAX_TOKENS = 5000
MAX_HEIGHT = 120
ELLIPSIS = Symbol("...", r"\dots")
ORDER = "O"
"""The operator of a remainder, O(x²)."""

_BRACKETS = ("(", "[", r"\{")
_FENCES = {r"\lvert": "abs", r"\lfloor": "floor", r"\lceil": "ceil"}
_TIMES = (r"\cdot", r"\times", "*", ".")
_STARTS = {*_BRACKETS, *_FENCES, "{", "{}", r"\left.", TEXT, WORD} | ACCENTS | FONTS | FUNCTIONS
_STARTS |= calculus.OPERATORS | commands("frac sqrt binom infty dot ddot begin partial dots")
_STARS = {"*", "'", r"\prime", r"\circ", r"\dagger", r"\top"}
_INVERSES = {"sin": "arcsin", "cos": "arccos", "tan": "arctan",
             "sinh": "arsinh", "cosh": "arcosh", "tanh": "artanh"}  # fmt: skip
_OPERATOR_LETTERS = ("d", "D", "delta", "Delta", "E", "P", "L", "E_bb", "P_bb", "L_cal", "F_cal")
_CONSTANTS = {
    "e": terms.exp(terms.lift(1)), "pi": terms.pi, "i": terms.imaginary, "j": terms.imaginary,
}  # fmt: skip
_SPELLED_OUT = ("abs", "conj", "floor", "ceil", "sqrt", "Gamma", "binomial", "factorial")


class Parser(Cursor):
    """Reads one expression. `display` is what the whole display says about its letters."""

    def __init__(self, vocabulary: Vocabulary, choices: Choices, display: calculus.Display) -> None:
        super().__init__((), choices)
        self.vocabulary, self.display = vocabulary, display
        self.integrals: list[calculus.Differential] = []
        self.bound: list[str] = []
        self._in_bars = False

    def read(self, tokens: Sequence[Token]) -> Term:
        if len(tokens) > MAX_TOKENS:
            raise Unreadable(f"it is past the limit of {MAX_TOKENS} tokens")
        term = self.inner(tokens)
        level = [term]
        for _ in range(MAX_HEIGHT):
            level = [part for whole in level for part in terms.parts(whole)]
            if len(level) > 4 * MAX_TOKENS:
                break
        if level:
            raise Unreadable(f"it is past the limit of {MAX_HEIGHT} operations in a row")
        return term

    def inner(self, tokens: Sequence[Token], *, same_integral: bool = False) -> Term:
        saved = self.integrals, self._in_bars
        self.integrals, self._in_bars = self.integrals if same_integral else [], False
        try:
            return self.within(tokens, lambda: calculus.with_differential(self, self.sum()))
        finally:
            self.integrals, self._in_bars = saved

    def sum(self) -> Term:
        total: Term | None = None
        while total is None or self.peek() in ("+", "-", r"\pm", r"\mp"):
            sign = self._sign()
            term = self.product()
            if total is None:
                total = -term if sign == "-" else term
            elif self.peek() == "|" and not self._in_bars and self.choices.choose("scope of bar"):
                total = apply(sign, total, calculus.bar(self, term))
            else:
                total = calculus.joined(self, sign, total, term)
            while self.peek() == "|" and not self._in_bars:
                total = calculus.bar(self, total)
                if self._at_factor():
                    total = total * self.product()
        return total

    def _sign(self) -> str:
        minus = False
        while self.peek() in ("+", "-", r"\pm", r"\mp"):
            text = self.next().text
            minus ^= text in ("-", r"\mp")
            if len(text) > 1:
                self.doubt("± stands for two statements", grave=True)
        return "-" if minus else "+"

    def product(self, *, of: Symbol | None = None) -> Term:
        """`of` is the variable of the sum, product or limit whose body this is."""
        result = self.factor()
        while True:
            start = self.position
            written = self.peek() in _TIMES and not (self.at_number() and self.token().gap)
            self.position += written
            dividing = not written and self.accept("/")
            if not (written or dividing or self._at_factor()):
                return result
            if self.peek() in calculus.OPERATORS and of and calculus.ends_body(self, of, dividing):
                self.position = start
                return result
            if written and calculus.at_differential(self):
                return result
            if dividing:
                result = self._divided(result)
            elif written and self.peek() in ("-", "+"):
                result = result * (-self.factor() if self._sign() == "-" else self.factor())
            else:
                result = self._multiplied(result, written)

    def _multiplied(self, left: Term, written: bool) -> Term:
        after_digit = not written and is_digit(self.peek(-1)) and isinstance(left, Number)
        if after_digit and self.at_number():
            self.doubt("two numbers stand side by side")
        right = self.factor()
        match right:
            case terms.Operation("/", (Number(top), Number(bottom))) if after_digit:
                if top < bottom and self.choices.choose("mixed number"):
                    return left + right
        return right if left is calculus.NOTHING else left * right

    def _divided(self, top: Term) -> Term:
        """a/bc is a/(bc) to most authors, and (a/b)c to some."""
        start = self.position
        below = [-self.factor() if self._sign() == "-" else self.factor()]
        ends = [self.position]
        while self._at_factor() and self.peek() not in calculus.OPERATORS:
            below.append(self.factor())
            ends.append(self.position)
        taken = len(below)
        if taken > 1:
            options = list(range(taken, 0, -1))
            spaced = [n for n, end in enumerate(ends[:-1], 1) if self.tokens[end].gap != TIGHT]
            options.sort(key=lambda n: n not in spaced[:1])
            taken = options[self.choices.choose(f"/{self.since(start)}", len(options))]
        return reduce(mul, below[taken:], top / reduce(mul, below[:taken]))

    def _at_factor(self) -> bool:
        text = self.peek()
        if text == "|":
            return not self._in_bars and self.peek(1) != "_" and not calculus.at_bar(self)
        if calculus.at_differential(self):
            return False
        return is_letter(text) or self.at_number() or text in _STARTS

    def factor(self) -> Term:
        return self.deeper(lambda: self._postfixed(self._atom()))

    def _postfixed(self, term: Term) -> Term:
        raised = False
        while True:
            if self.accept("!"):
                if self.peek() == "!":
                    self.fail("double factorials are not read")
                term = apply("factorial", term)
            elif self.accept(r"\%"):
                term = term if self.choices.choose("%") else term / 100
            elif self.peek() == "'":
                term = calculus.primed(self, term)
            elif not raised and self.accept("^"):
                term, raised = self._raised(term, self.script()), True
            else:
                return term

    def _raised(self, base: Term, script: Sequence[Token]) -> Term:
        written = spelled(script)
        if written == r"\circ":
            return base if self.choices.choose("degrees") else base * terms.pi / 180
        if written == "*":
            self.doubt("a star on a bracket may be a conjugate or a transform")
            return apply("conj", base)
        if written == "T" and self.display.transposes:
            self.doubt("the raised T may be a transpose")
        return base ** self.inner(script)

    def script(self) -> list[Token]:
        """TeX raises one digit of x^10, but whoever types that means both."""
        start = self.position
        script = self.argument()
        if self.position == start + 1:
            text = script[0].text
            if text in ACCENTS | FONTS or text in (r"\frac", r"\sqrt"):
                for _ in range(1 + (text == r"\frac")):
                    self.argument()
                return list(self.tokens[start : self.position])
            while is_digit(text) and is_digit(self.peek()) and self.token().gap == TIGHT:
                if self.choices.choose("unbraced digits"):
                    break
                script.append(self.next())
        return script

    def _atom(self) -> Term:
        text = self.peek()
        if self.at_number():
            return self._number()
        if text == WORD and self.token().words in self.vocabulary.wholes:
            return self.vocabulary.wholes[self.next().words]
        if (derivative := calculus.derivative(self)) is not None:
            return derivative
        if text in calculus.OPERATORS:
            return calculus.operator(self)
        if text in FUNCTIONS or (text == WORD and self.token().words in _SPELLED_OUT):
            return self._applied()
        if self.at_name() and self.token(text == "{").words not in self.vocabulary.wholes:
            return self._named()
        if text in (*_BRACKETS, "{", r"\left."):
            return self._group()
        if text in _FENCES:
            return apply(_FENCES[text], self.inner(self.bracketed()))
        if text == r"\begin":
            return conditions.cases(self)
        if text == "|":
            return self._bars()
        if self.accept(r"\frac"):
            top = self.inner(self.argument(), same_integral=True)
            return top / self.inner(self.argument())
        if self.accept(r"\sqrt"):
            degree = self.inner(self.bracketed()) if self.peek() == "[" else None
            body = self.inner(self.argument())
            if degree is None:
                return apply("sqrt", body)
            real = apply("sgn", body) * apply("abs", body) ** (1 / degree)
            return real if self.choices.choose("real root") else body ** (1 / degree)
        if self.accept(r"\binom"):
            return apply("binomial", self.inner(self.argument()), self.inner(self.argument()))
        if self.accept(r"\overline", r"\bar"):
            self.doubt("a bar over a formula may be a conjugate or a mean")
            return apply("conj", self.inner(self.argument()))
        if not self.accept(r"\infty", r"\dots"):
            unknown = text[1:].isalpha()
            self.fail(f"{text} is not read" if unknown else "a number, name or bracket is needed")
        return terms.oo if text == r"\infty" else ELLIPSIS

    def _number(self) -> Term:
        number = self.number()
        if isinstance(number, Printed) and self.peek() in (r"\overline", r"\bar", r"\dot"):
            self.fail("recurring decimals are not read")
        sign = self.peek(1) in ("+", "-")
        if self.peek() in ("e", "E") and is_digit(self.peek(1 + sign)):
            tight = not any(self.token(n).gap for n in range(2 + sign))
            if tight and not self.choices.choose("exponent notation"):
                self.next()
                minus = self._sign() == "-"
                return number * terms.lift(10) ** (-self.number() if minus else self.number())
        return number

    def _group(self) -> Term:
        opening = self.peek()
        inside = self.bracketed()
        for mark, operator in ((r"\over", "/"), (r"\choose", "binomial")):
            if len(halves := split(inside, mark)) == 2:
                top = self.inner(halves[0], same_integral=True)
                return apply(operator, top, self.inner(halves[1]))
        body = self.inner(inside, same_integral=opening == "{")
        if opening == r"\left." or self.peek() == "_" or calculus.at_limits(self):
            return calculus.evaluated(self, body)
        return body

    def _bars(self) -> Term:
        self.next()
        saved, self._in_bars = self._in_bars, True
        body = self.deeper(self.sum)
        self._in_bars = saved
        if not self.accept("|"):
            self.fail("a | is never closed")
        return apply("abs", body)

    def _applied(self) -> Term:
        """A known function, with its base, its power and its argument."""
        token = self.next()
        name = token.words if token.text == WORD else token.text[1:]
        base: Term | None = None
        power: list[Token] = []
        for _ in range(2):
            if name == "log" and self.accept("_"):
                base = self.inner(self.argument())
            elif self.accept("^"):
                power = self.argument()
        if spelled(power) == "-1" and name in _INVERSES and not self.choices.choose("inverse"):
            name, power = _INVERSES[name], []
        if name in ("min", "max", "binomial"):
            if self.peek() not in _BRACKETS or len(listed := self._listed(self.bracketed())) < 2:
                self.fail(f"{name} is read only of a list of values")
            value = reduce(lambda first, second: apply(name, first, second), listed)
        elif name in ("log", "lg"):
            if base is None:
                bases = (None, 10, 2) if name == "log" else (10, 2)
                usual = bases[self.choices.choose(f"base of {name}", len(bases))]
                base = terms.lift(usual) if usual else None
            value = terms.ln(self._operand())
            value = value if base is None else value / terms.ln(base)
        else:
            value = apply(name, self._operand())
        return value ** self.inner(power) if power else value

    def _operand(self) -> Term:
        """The argument of a function, which needs no brackets in sin 2x or ln x²."""
        start = self.position
        if self.peek() in (*_BRACKETS, "{"):
            body = self.inner(self.bracketed())
            is_sum = isinstance(body, terms.Operation) and body.operator in "+-"
            takes_more = self.peek() in ("^", "!") or (is_sum and is_letter(self.peek()))
            if not takes_more or calculus.at_differential(self):
                return body
            if not self.choices.choose(f"argument {self.since(start)}") ^ (self.peek() == "!"):
                return body
            self.position = start
        negative = self._sign() == "-"
        factors, ends = [self.factor()], [self.position]
        usual = 0
        while self._at_factor() and self.peek() not in FUNCTIONS | calculus.OPERATORS:
            plain = is_letter(self.peek()) and self.peek() != "e" and self.token().gap != TYPESET
            usual = usual or (0 if plain else len(factors))
            factors.append(self.factor())
            ends.append(self.position)
        options = list(dict.fromkeys([usual or len(factors), len(factors), 1]))
        if self.peek() == "/" and self.peek(1) not in FUNCTIONS:
            options.append(0)
        question = f"argument {self.since(start)}"
        taken = options[self.choices.choose(question, len(options)) if options[1:] else 0]
        operand = reduce(mul, factors[: taken or None])
        if taken:
            self.position = ends[taken - 1]
        elif self.accept("/"):
            operand = operand / self.factor()
        return -operand if negative else operand

    def _listed(self, tokens: Sequence[Token]) -> list[Term]:
        return [self.inner(run) for run in split(tokens, ",", ";")]

    def at_name(self) -> bool:
        text = self.peek()
        if text in ACCENTS | FONTS or text == "{":
            start = self.position
            try:
                self.head()
            except Unreadable:
                return False
            finally:
                self.position = start
            return True
        return is_letter(text) or text in (TEXT, WORD, "{}", "_")

    def head(self) -> Name:
        """A name, up to its scripts."""
        token = self.next()
        if token.text in ACCENTS | FONTS:
            return self.within(self.argument(), self.name).accented(token.text)
        if token.text == "{":
            self.position -= 1
            return self.within(self.argument(), self.name)
        if token.text == "_" or (token.text == "{}" and self.accept("_")):
            prefix = Name("", "{}").subscripted(self.argument())
            return self.deeper(self.head).prefixed(prefix, "")
        if token.text == r"\Delta" and is_letter(self.peek()) and self.token().gap != TYPESET:
            return self.deeper(self.head).prefixed(Name.of(token))
        if not (is_letter(token.text) or token.text in (TEXT, WORD)):
            self.position -= 1
            self.fail("a name is needed")
        return Name.of(token)

    def name(self) -> Name:
        name, indices, primes, power = self._decorated(indexed=False)
        if indices or power:
            self.fail("a name is needed")
        return name.marked([Token("'")] * primes) if primes else name

    def _decorated(self, *, indexed: bool) -> tuple[Name, list[Term], int, list[Token]]:
        """A name with its indices, its number of primes, and any raised tokens that are no mark."""
        name = self.head()
        indexed = (
            indexed and self.peek(-2 if self.peek(-1) == "}" else -1) in self.display.sequences
        )
        below: list[Token] = []
        marks: list[Token] = []
        power: list[Token] = []
        primes = 0
        while True:
            if self.accept("'"):
                primes += 1
            elif not below and self.accept("_"):
                below = self.script()
            elif not power and self.accept("^"):
                power = self.script()
                while power and power[0].text in _STARS:
                    mark = power.pop(0)
                    if mark.text in ("'", r"\prime"):
                        primes += 1
                    else:
                        marks.append(mark)
            else:
                break
        written = "".join(token.text for token in power)
        is_word = written in (TEXT, WORD) and power[0].words not in self.vocabulary.wholes
        if is_word or written in ("+", "-") or (below and written in ("0", "o")):
            marks, power = marks + power, []
        elif written[:1] == "(" and bracket_end(power, 0) == len(power) and self.peek() != "(":
            is_mark = len(power) == 3 or self.choices.choose("bracketed superscript")
            marks, power = (marks + power, []) if is_mark else (marks, power)
        indices: list[Term] = []
        if below and indexed and not {TEXT, WORD} & {token.text for token in below}:
            each = len(below) > 1 and all(is_letter(token.text) for token in below)
            indices = [self.inner([t]) for t in below] if each else self._listed(below)
            name = Name(name.text + "_", name.head, name.below, name.above)
        elif below:
            name = name.subscripted(below)
        return name.marked(marks) if marks else name, indices, primes, power

    def _named(self) -> Term:
        first, start = self.token(), self.position
        name, indices, primes, power = self._decorated(indexed=True)
        usage = self.vocabulary.usage
        if any(mark in name.head for mark in (r"\mathbf", r"\vec", r"\underline")):
            self.doubt(f"{name.latex} may be a vector or a matrix", grave=True)
        if r"\top" in name.above or r"\dagger" in name.above:
            self.doubt("it has a transpose", grave=True)
        if name.text == "e" and power and not primes and self._is_constant(name, first):
            return terms.exp(self.inner(power))
        if name.text in ("O", "o", "O_cal") and self.peek() == "(":
            return apply(ORDER, self.inner(self.bracketed()))
        counted = "".join(token.text for token in power)[:1] == "("
        if self.peek() in _BRACKETS and self._is_call(
            name, primes or counted, bool(power) and not counted
        ):
            return self._call(name, indices, primes, power)
        if primes:
            name = name.marked([Token("'")] * primes)
        term = self._constant(name, first) or self.vocabulary.symbol(name)
        if indices:
            term = self.vocabulary.function(name, len(indices))(*indices)
        elif self.position - start < len(self.tokens) or self._depth > 2:
            if self.peek() not in _BRACKETS:
                self.choices.usage.bare[name.text] += 1
            if power or not self._at_factor():
                self.choices.usage.last.add(name.text)
            elif name.text in _OPERATOR_LETTERS and name.text not in usage.last:
                self.doubt(f"{name.latex} may be an operator", grave=True)
        return self._raised(term, power) if power else term

    def _is_constant(self, name: Name, token: Token) -> bool:
        if name.text in self.bound:
            return False
        letter = name.text in self.vocabulary.usage.letters and token.words != UPRIGHT
        return not letter or not self.choices.choose(f"constant {name.text}")

    def _constant(self, name: Name, token: Token) -> Term | None:
        usage = self.vocabulary.usage
        if name.text in self.bound or name.text in self.vocabulary.symbols:
            return None
        if name.text not in _CONSTANTS:
            return None
        likely = token.words == UPRIGHT or name.text not in usage.letters | {"j"}
        certain = likely and name.text in ("e", "pi")
        is_constant = certain or likely != bool(self.choices.choose(f"lone {name.text}"))
        return _CONSTANTS[name.text] if is_constant else None

    def _is_call(self, name: Name, certain: int, raised: bool) -> bool:
        """Decides between f(x + y) and a(x + y) by how the document uses the name."""
        usage, key = self.vocabulary.usage, name.text
        inside = self.tokens[self.position + 1 : bracket_end(self.tokens, self.position) - 1]
        round_bracket = self.peek() == "("
        if not inside or key in self.bound or key in self.vocabulary.symbols:
            return False
        if len(split(inside, ",", ";")) > 1 or (key in usage.declared and round_bracket):
            self.choices.usage.called[key] += 1
            return True
        if key in _CONSTANTS and key not in usage.called and len(inside) > 1:
            return False
        simple = len(split(inside, "+", "-", "/", r"\frac", "^")) == 1 and (
            len(inside) == 1 or inside[1:2] == [t for t in inside[1:2] if t.text == "_"]
        )
        if round_bracket and (simple or certain) and not raised:
            self.choices.usage.called[key] += 1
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
        return bool(likely) != bool(self.choices.choose(f"call {key}"))

    def _call(self, name: Name, indices: list[Term], primes: int, power: list[Token]) -> Term:
        arguments = self._listed(self.bracketed())
        order: Term | None = terms.lift(primes) if primes else None
        written = "".join(token.text for token in power)
        if written[:1] == "(" and self.choices.choose("order of derivative") == 0:
            order, power = self.inner(power), []
        elif written[:1] == "(" or written == "-1":
            name, power = name.marked(power), []
        value: Term
        if name.text == "Gamma" and len(arguments) == 1 and not order:
            value = apply("Gamma", *arguments)
        else:
            function = self.vocabulary.function(name, len(indices) + len(arguments))
            value = function(*indices, *arguments)
            if order:
                if len(arguments) > 1:
                    self.doubt("a prime does not say which argument varies")
                at = arguments[0]
                plain = isinstance(at, Symbol) and at not in (*indices, *arguments[1:])
                variable = at if plain and isinstance(at, Symbol) else Symbol("u_", "u")
                body = function(*indices, variable, *arguments[1:])
                value = terms.Derivative(body, variable, at, order)
        return value ** self.inner(power) if power else value
