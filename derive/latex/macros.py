r"""Expands the author's macros, and takes in the files that \input names."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from derive.errors import InputError
from derive.latex import boxes, packages
from derive.latex.tokens import (
    COMMENT,
    FAULT,
    MAX_TEXT,
    PARAGRAPH,
    TIGHT,
    Token,
    spelled,
    tokenize,
)

MAX_EXPANSION = 20_000
"""The tokens that one use of a macro may turn into."""

_LONGEST_NAME = 40
_DEEPEST_PACKAGE = 20
_KEPT = "kept "
_COMMANDS = (r"\newcommand", r"\renewcommand", r"\providecommand", r"\DeclareRobustCommand")
_DOCUMENT_COMMAND = re.compile(r"\\(New|Renew|Provide|Declare)(Expandable)?DocumentCommand")
_TEST = re.compile(r"\\If(NoValue|Value|Boolean)(TF|T|F)")
_ABSENT = "-NoValue-"
_DEFS = (r"\def", r"\gdef", r"\edef", r"\xdef")
_INPUTS = (r"\input", r"\include", r"\subfile")
_USES = (r"\usepackage", r"\RequirePackage", r"\documentclass", r"\LoadClass")
_NOTHING = (r"\relax", r"\undefined")
_FIXED = re.compile(
    r"\\(begin|end|\[|\]|\(|\)|\\|par|item|label|tag|(eq)?ref|chapter|(sub)*section|paragraph"
    r"|appendix|left|right|text|[mh]box|rm|bf|it|cal|csname|input|include)"
)
"""The commands that give a text its structure. A new definition only changes how they look."""


class Files(Protocol):
    """Gives the tokens of a file, from the place that names it, its name and the room left."""

    def included(self, place: Token, name: str, room: int) -> list[Token]:
        """Return a file that is part of the text, or a token that says why it cannot be had."""

    def consulted(self, place: Token, name: str, room: int) -> list[Token]:
        """Return a file that is read for its definitions alone, or nothing if there is none."""


@dataclass(frozen=True)
class _Parameter:
    """Of a kind as xparse names them: m is needed, o is in square brackets, and s is a star."""

    kind: str = "m"
    default: Sequence[Token] = (Token(_ABSENT),)


@dataclass(frozen=True)
class _Macro:
    body: Sequence[Token]
    parameters: Sequence[_Parameter] = ()


def expanded(tokens: Sequence[Token], files: Files, preamble: Sequence[Token] = ()) -> list[Token]:
    """Return `tokens` with each macro and each inclusion replaced by what it yields.

    Only the definitions of `preamble` are taken. A runaway macro yields one fault token. A macro
    whose definition is not understood stays as it is written, so that the grammar stops at it.
    Raises InputError if the text grows past its limit.
    """
    expander = _Expander(files)
    expander.learn(preamble)
    return expander.run(tokens)


class _Expander:
    def __init__(self, files: Files) -> None:
        self._source: list[Token] = []
        self._pushed: list[Token] = []
        self._files = files
        self._macros: dict[str, _Macro] = {}
        self._usual: dict[str, _Macro] = {}
        self._refused: dict[str, str] = {}
        self._size = 0
        self._depth = 0  # of the files that are being read for their definitions
        self._learn_usual(packages.ALWAYS)

    def learn(self, tokens: Sequence[Token]) -> None:
        """Carry out the definitions among `tokens`, and drop the rest."""
        if self._depth > _DEEPEST_PACKAGE:
            return
        waiting = self._source, self._pushed
        self._source, self._pushed = list(tokens[::-1]), []
        self._grow(len(tokens))
        self._depth += 1
        while self._pushed or self._source:
            if (token := self._next()).text not in (r"\begin", r"\end"):
                self._obey(token)
        self._depth -= 1
        self._source, self._pushed = waiting

    def _learn_usual(self, definitions: str) -> None:
        before = dict(self._macros)
        self.learn(tokenize(definitions))
        self._usual |= {n: macro for n, macro in self._macros.items() if before.get(n) is not macro}

    def run(self, tokens: Sequence[Token]) -> list[Token]:
        self._source = list(tokens[::-1])
        self._grow(len(tokens))
        result: list[Token] = []
        origin, mark, spent = Token(""), 0, 0
        while self._pushed or self._source:
            if not self._pushed:
                origin, mark, spent = self._source[-1], len(result), 0
            token = self._next()
            if token.text in self._refused:
                result.append(token.saying(FAULT, self._refused[token.text]))
            elif token.text in self._macros:
                spent += self._expand(token, self._macros[token.text])
                if spent > MAX_EXPANSION:
                    why = (
                        f"the macro {origin.text} expands past the limit of {MAX_EXPANSION} tokens"
                    )
                    self._refused[origin.text] = why
                    self._pushed.clear()
                    result[mark:] = [origin.saying(FAULT, why)]
            elif token.text.startswith(_KEPT):
                result.append(token._replace(text=token.text.removeprefix(_KEPT)))
            elif len(token.text) < 4 or not self._obey(token):
                result.append(token)
        return result

    def _peek(self) -> str:
        stack = self._pushed or self._source
        return stack[-1].text if stack else ""

    def _next(self) -> Token:
        stack = self._pushed or self._source
        return stack.pop() if stack else Token("")

    def _accept(self, text: str) -> bool:
        return self._peek() == text and bool(self._next())

    def _until(self, closing: str) -> list[Token]:
        """An argument that is never closed ends with its paragraph."""
        taken: list[Token] = []
        depth = 0
        while self._peek() not in ("", PARAGRAPH) or (self._peek() and self._closes_soon(depth)):
            token = self._next()
            if depth <= 0 and token.text == closing:
                break
            depth += (token.text == "{") - (token.text == "}")
            taken.append(token)
        return taken

    def _closes_soon(self, depth: int) -> bool:
        for token in reversed((self._pushed or self._source)[-2000:]):
            depth += (token.text == "{") - (token.text == "}")
            if depth < 0:
                return True
        return False

    def _argument(self) -> list[Token]:
        while self._peek() == COMMENT:
            self._next()
        return self._until("}") if self._accept("{") else [self._next()]

    def _optional(self) -> list[Token] | None:
        return self._until("]") if self._accept("[") else None

    def _grow(self, size: int) -> None:
        self._size += size
        if self._size > MAX_TEXT:
            raise InputError(
                f"with its macros and included files, the text is past the limit of {MAX_TEXT} "
                "tokens; check it in parts"
            )

    def _given(self, parameter: _Parameter) -> Sequence[Token]:
        if parameter.kind == "m":
            return self._argument()
        if parameter.kind == "s":
            return [self._next()] if self._peek() == "*" else parameter.default
        given = self._optional()
        return parameter.default if given is None else given

    def _expand(self, use: Token, macro: _Macro) -> int:
        arguments = [self._given(parameter) for parameter in macro.parameters]
        result: list[Token] = []
        body = iter(macro.body)
        for token in body:
            if token.text == "#" and (token := next(body, token)).text in list("123456789"):
                index = int(token.text) - 1
                result += arguments[index] if index < len(arguments) else []
            else:
                result.append(Token(token.text, use.line, use.file, token.gap, token.words))
            if len(result) > MAX_EXPANSION:
                break
        if result and use.gap != TIGHT:
            result[0] = result[0]._replace(gap=use.gap)
        self._pushed += reversed(result)
        self._grow(len(result) + 1)
        return len(result) + 1

    def _define(self, name: str, macro: _Macro | None, refusal: str = "") -> None:
        """A name whose definition is None, or is not understood, has its usual meaning if any."""
        if not name.startswith("\\") or _FIXED.fullmatch(name):
            return
        if macro and not name.startswith((r"\begin{", r"\end{")):
            body = boxes.meaning(macro.body, len(macro.parameters), self._macros)
            macro = None if body is None else _Macro(body, macro.parameters)
        self._refused.pop(name, None)
        self._macros.pop(name, None)
        if refusal:
            self._refused[name] = f"the macro {name} has {refusal}"
        elif macro := macro or self._usual.get(name):
            self._macros[name] = macro

    def _signature(self) -> list[_Parameter]:
        count, default = spelled(self._optional() or []), self._optional()
        needed = [_Parameter()] * (int(count) if count in list("123456789") else 0)
        return needed if default is None else [_Parameter("o", default), *needed[1:]]

    def _document_command(self) -> None:
        name, parameters = spelled(self._argument()), []
        self._accept("{")
        while (kind := self._next().text) in ("m", "o", "O", "s", "+", "!"):
            if kind.isalpha():
                default = self._argument() if kind == "O" else [Token(_ABSENT)]
                parameters.append(_Parameter(kind.lower(), default))
        if kind != "}":
            self._until("}")
        refusal = "" if kind == "}" else f"an argument of the kind {kind}"
        self._define(name, _Macro(self._argument(), parameters), refusal)

    def _branch(self, test: str, outcomes: str) -> None:
        r"""Carries out \IfValueTF or the like."""
        holds = (spelled(self._argument()) == _ABSENT) == (test == "NoValue")
        branches = {outcome: self._argument() for outcome in outcomes}
        self._pushed += reversed(branches.get("T" if holds else "F", []))

    def _obey(self, token: Token) -> bool:
        """Carries out a definition or an inclusion. False for any other token."""
        text = token.text
        if text in _COMMANDS:
            self._accept("*")
            name, parameters = spelled(self._argument()), self._signature()
            macro = _Macro(self._argument(), parameters)
            if text != r"\providecommand" or self._macros.get(name) is self._usual.get(name):
                self._define(name, macro)
        elif _DOCUMENT_COMMAND.fullmatch(text):
            self._document_command()
        elif test := _TEST.fullmatch(text):
            self._branch(*test.groups())
        elif text in _DEFS:
            name, pattern = self._next().text, spelled(self._until("{")).replace(" ", "")
            macro = _Macro(self._until("}"), [_Parameter()] * pattern.count("#"))
            is_plain = "#1#2#3#4#5#6#7#8#9".startswith(pattern)
            self._define(name, macro, "" if is_plain else "delimited arguments")
        elif text == r"\let":
            name, _, old = self._next().text, self._accept("="), self._next()
            # The mark keeps a later definition of the old name from reaching the new one.
            macro = self._macros.get(old.text, _Macro([old.saying(_KEPT + old.text)]))
            self._grow(len(macro.body))
            self._define(name, None if old.text in _NOTHING or "@" in old.text else macro)
        elif text == r"\DeclareMathOperator":
            self._accept("*")
            name = spelled(self._argument())
            self._define(
                name, _Macro([*tokenize(r"\operatorname{"), *self._argument(), Token("}")])
            )
        elif text == r"\DeclarePairedDelimiter":
            name, left, right = spelled(self._argument()), self._argument(), self._argument()
            body = [Token(r"\left"), *left, *tokenize(r"#3\right"), *right]
            self._define(name, _Macro(body, [_Parameter(kind) for kind in "som"]))
        elif text in (r"\newenvironment", r"\renewenvironment"):
            name, parameters = spelled(self._argument()), self._signature()
            opening, closing = _Macro(self._argument(), parameters), _Macro(self._argument())
            if text == r"\newenvironment":  # one that is renewed keeps its usual meaning
                self._define(rf"\begin{{{name}}}", opening)
                self._define(rf"\end{{{name}}}", closing)
        elif text in (r"\begin", r"\end"):
            return self._environment(token)
        elif text == r"\iffalse":
            self._skip_false()
        elif text in _USES:
            self._use(token)
        elif text in _INPUTS and self._depth:
            self._consult(token, spelled(self._file_name()))
        elif text in _INPUTS:
            name = spelled(self._file_name())
            included = self._files.included(token, name, MAX_TEXT - self._size)
            self._grow(len(included) + 1)
            self._source += self._pushed + included[::-1]
            self._pushed.clear()
        else:
            return False
        return True

    def _use(self, token: Token) -> None:
        self._optional()
        suffix = ".cls" if token.text.lower().endswith("class") else ".sty"
        for name in spelled(self._argument()).replace(" ", "").split(","):
            if name in packages.ON_REQUEST:
                self._learn_usual(packages.ON_REQUEST[name])
            else:
                self._consult(token, name + suffix)

    def _consult(self, place: Token, name: str) -> None:
        self.learn(self._files.consulted(place, name, MAX_TEXT - self._size))

    def _environment(self, token: Token) -> bool:
        r"""Makes one macro token of \begin{name} or \end{name}, if the name has been defined."""
        stack = self._pushed or self._source
        name = "".join(part.text for part in stack[:-_LONGEST_NAME:-1]).partition("}")[0] + "}"
        if token.text + name not in self._macros:
            return False
        self._argument()
        stack.append(token.saying(token.text + name))
        return True

    def _file_name(self) -> list[Token]:
        if self._accept("{"):
            return self._until("}")
        name = [self._next()]
        while (stack := self._pushed or self._source) and len(stack[-1].text) == 1:
            if stack[-1].gap != TIGHT:
                break
            name.append(self._next())
        return name

    def _skip_false(self) -> None:
        depth = 1
        while depth and (text := self._next().text):
            depth += text.startswith(r"\if") and text not in (r"\iff", r"\ifthenelse")
            depth -= text == r"\fi" or (text == r"\else" and depth == 1)
