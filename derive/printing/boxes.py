"""The LaTeX that lotka prints, as a tree of boxes that can be measured, broken and marked.

Layout starts from LaTeX rather than from terms, since that is what a record keeps of a formula.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Literal, TypeAlias

Row: TypeAlias = "tuple[Box, ...]"

RELATIONS = frozenset((*"=<>:", r"\le", r"\ge", r"\ne", r"\approx", r"\sim", r"\propto", r"\to"))
SIGNS = frozenset(("+", "-", r"\pm", r"\mp"))
TIMES = frozenset((r"\cdot", r"\times"))
STACKED = frozenset((r"\sum", r"\prod", r"\lim"))
"""The signs whose limits stand above and below them."""
SPACES = {r"\,": 0.17, r"\;": 0.28, "\\ ": 0.33, r"\quad": 1.0, r"\qquad": 2.0}
"""Widths in em."""
WORDS = frozenset((r"\text", r"\operatorname", r"\mathit", r"\mathrm"))
ACCENTS = {
    r"\bar": "¯", r"\overline": "‾", r"\hat": "^", r"\tilde": "~", r"\dot": "˙", r"\ddot": "¨",
    r"\vec": "→", r"\check": "ˇ", r"\breve": "˘", r"\mathring": "˚",
}  # fmt: skip
GREEK = re.compile(
    "alpha|beta|gamma|delta|epsilon|zeta|eta|theta|iota|kappa|lambda|mu|nu|xi|pi|rho|sigma|tau|"
    "upsilon|phi|chi|psi|omega|var(epsilon|theta|pi|rho|sigma|phi)|"
    "Gamma|Delta|Theta|Lambda|Xi|Pi|Sigma|Upsilon|Phi|Psi|Omega"
)
LOOSE = re.compile(r"\\big(g?)([lr])(.*)")
"""A bracket that stands alone: whether it is tall, its side, and the bracket."""
FONTS = frozenset((r"\mathbf", r"\mathcal", r"\mathbb", r"\mathfrak"))
_ARGUMENTS = {r"\frac": 2, r"\binom": 2} | dict.fromkeys(
    (r"\sqrt", r"\underline", *FONTS, *ACCENTS), 1
)
_SPACED_AS = {
    **dict.fromkeys(SIGNS | TIMES, r"\mathbin"),
    **dict.fromkeys(RELATIONS, r"\mathrel"),
    ",": r"\mathpunct",
}
_CLOSING = {"(": ")", "[": "]", r"\{": r"\}"}
_ENDS = frozenset(("", "}", "&", r"\\", r"\right", r"\end{cases}", r"\end{pmatrix}"))
_TOKEN = re.compile(r"(\s*)(\\(?:begin|end)\{(?:cases|pmatrix)\}|\\[A-Za-z]+|\\.|.|$)", re.DOTALL)


@dataclass(frozen=True)
class Box:
    """`space` is the white space before it in the source, and `colour` marks it.

    The rows of scripts are base, subscript and superscript; those of cases are value and condition
    by turns; those of a matrix are its entries, `columns` to a line. A word keeps its letters in
    `tail`, and a fence its closing bracket.
    """

    kind: Literal["token", "word", "command", "fence", "scripts", "cases", "matrix"]
    head: str = ""
    rows: tuple[Row, ...] = ()
    tail: str = ""
    space: str = ""
    colour: str = ""
    columns: int = 0

    @property
    def base(self) -> Box:
        """The box without its scripts."""
        return self.rows[0][0] if self.kind == "scripts" else self

    @property
    def lines(self) -> list[tuple[Row, ...]]:
        """The entries of a matrix, line by line."""
        return [self.rows[n : n + self.columns] for n in range(0, len(self.rows), self.columns)]

    @cached_property
    def latex(self) -> str:
        """Its source, with its colour if it has one."""
        if not self.colour or self.head in SPACES:
            return _source(self)
        kind = _SPACED_AS.get(self.head, "")
        return rf"{kind}{{\color{{{self.colour}}} {_source(self)}}}"

    @cached_property
    def widths(self) -> dict[int, float]:
        """Its width in each of TeX's styles, once that has been worked out."""
        return {}

    @cached_property
    def size(self) -> int:
        """How many boxes it is made of, itself included."""
        return 1 + sum(box.size for row in self.rows for box in row)

    @cached_property
    def marks(self) -> int:
        """How many of those show as marked."""
        return self.size if self.colour else sum(box.marks for row in self.rows for box in row)


_PRIME = (Box("token", "'"),)


@lru_cache(maxsize=512)
def parse(latex: str) -> Row:
    r"""Raises ValueError where TeX too would stop.

    >>> [box.kind for box in parse(r"\frac{1}{R_0} (e^{rA} - 1)")]
    ['command', 'fence']
    """
    return _Parser(latex).until("")


def source(row: Row) -> str:
    """The inverse of `parse`."""
    return "".join(box.space + box.latex for box in row).lstrip()


def unfenced(fence: Box) -> Row:
    r"""The contents of a fence between two brackets of fixed size, which need not share a line.

    >>> source(unfenced(*parse(r"\left[x\right]")))
    '\\biggl[ x \\biggr]'
    """
    size = r"\bigg" if fence.head.startswith(r"\left") else r"\big"
    opening = size + "l" + fence.head.removeprefix(r"\left")
    closing = size + "r" + (fence.tail.removeprefix(r"\right") or ".")
    first, *rest = (*fence.rows[0], Box("token", closing, space=" "))
    row = (Box("token", opening, space=fence.space), replace(first, space=" "), *rest)
    return tuple(replace(box, colour=box.colour or fence.colour) for box in row)


def side(token: str) -> str:
    """The l or r of a bracket that stands alone."""
    return loose[2] if (loose := LOOSE.fullmatch(token)) else ""


def script(mark: str, latex: str) -> str:
    """A subscript or superscript, in braces only where it needs them."""
    single = re.fullmatch(rf"[A-Za-z0-9*+-]|\\(infty|top|{GREEK.pattern})", latex)
    return latex and mark + (latex if single else f"{{{latex}}}")


def matrix(lines: Sequence[Sequence[str]]) -> str:
    """A matrix in round brackets, from the LaTeX of its entries."""
    return r"\begin{pmatrix} " + r" \\ ".join(map(" & ".join, lines)) + r" \end{pmatrix}"


def _source(box: Box) -> str:
    rows = [source(row) for row in box.rows]
    match box.kind:
        case "word":
            return f"{box.head}{{{box.tail}}}"
        case "command":
            return box.head + "".join(f"{{{row}}}" for row in rows)
        case "fence":
            return box.head + " " * box.head[-1].isalpha() + rows[0] + box.tail
        case "scripts":
            base, below, above = rows
            primes = above[: len(above) - len(above.lstrip("'"))]
            return base + script("_", below) + primes + script("^", above.removeprefix(primes))
        case "cases":
            lines = map(" & ".join, zip(rows[::2], rows[1::2], strict=True))
            return r"\begin{cases} " + r" \\ ".join(lines) + r" \end{cases}"
        case "matrix":
            return matrix([[source(entry) for entry in line] for line in box.lines])
    return box.head


class _Parser:
    def __init__(self, latex: str) -> None:
        self._latex, self._at = latex, 0

    def _peek(self) -> re.Match[str]:
        found = _TOKEN.match(self._latex, self._at)
        assert found
        return found

    def _take(self) -> str:
        found = self._peek()
        self._at = found.end()
        return found[2]

    def until(self, end: str) -> Row:
        row = self._row()
        if (found := self._take()) != end:
            raise ValueError(f"expected {end or 'the end'}, not {found or 'the end'}")
        return row

    def _row(self, closing: str = "") -> Row:
        boxes: list[Box] = []
        while (ahead := self._peek())[2] not in _ENDS and ahead[2] != closing:
            box = self._box()
            while box.head[:1].isdigit() and (more := self._peek())[0] in set("0123456789."):
                self._take()
                box = replace(box, head=box.head + more[0])
            boxes.append(replace(self._scripted(box), space=" " * bool(ahead[1])))
        return tuple(boxes)

    def _scripted(self, base: Box) -> Box:
        scripts: dict[str, Row] = {"_": (), "^": ()}
        while (mark := self._peek()[2]) in ("_", "^", "'"):
            self._take()
            scripts[mark.replace("'", "^")] += _PRIME if mark == "'" else self._argument()
        return Box("scripts", rows=((base,), *scripts.values())) if any(scripts.values()) else base

    def _argument(self) -> Row:
        box = self._box()
        return box.rows[0] if (box.kind, box.head) == ("command", "") else (box,)

    def _box(self) -> Box:
        token = self._take()
        if token in _ENDS:
            raise ValueError(f"{token or 'the end'} comes too soon")
        if token == "{":
            return Box("command", rows=(self.until("}"),))
        if token in _CLOSING:
            # TeX does not ask that plain brackets match, and in a user's subscript they may not.
            inside = self._row(_CLOSING[token])
            return Box("fence", token, (inside,), "" if self._peek()[2] in _ENDS else self._take())
        if token == r"\left":
            opening = token + self._take()
            return Box("fence", opening, (self.until(r"\right"),), r"\right" + self._take())
        if token in _ARGUMENTS:
            return Box("command", token, tuple(self._argument() for _ in range(_ARGUMENTS[token])))
        if token in WORDS:
            return Box("word", token, tail=source(self._argument()))
        if token == r"\begin{pmatrix}":
            return self._matrix()
        return self._cases() if token == r"\begin{cases}" else Box("token", token)

    def _matrix(self) -> Box:
        """A short line is filled out with empty entries, as TeX leaves it."""
        lines = [[self._row()]]
        while (mark := self._take()) != r"\end{pmatrix}":
            if mark not in ("&", r"\\"):
                raise ValueError(f"expected the end of the matrix, not {mark or 'the end'}")
            if mark != "&":
                lines.append([])
            lines[-1].append(self._row())
        columns = max(map(len, lines))
        entries = (entry for line in lines for entry in (*line, *[()] * (columns - len(line))))
        return Box("matrix", rows=tuple(entries), columns=columns)

    def _cases(self) -> Box:
        rows: list[Row] = []
        while True:
            rows += [self.until("&"), self._row()]
            if self._take() != r"\\":
                return Box("cases", rows=tuple(rows))
