"""How wide a formula comes out in Computer Modern, in em. The estimate errs on the wide side."""

from __future__ import annotations

from collections.abc import Sequence

from derive.printing.boxes import RELATIONS, SIGNS, SPACES, STACKED, TIMES, Box, Row
from derive.printing.tex import NAMED

_GLYPHS = {
    glyph: size
    for size, glyphs in {
        0.3: "| ! ' . l",
        0.38: "i t",
        0.47: r"b c j s , \ell",
        0.53: r"a d e g o p q r v z * / \theta \rho",
        0.62: r"f h k n u x y I \beta \gamma \kappa \lambda \mu \nu \pi \sigma \tau \phi \xi",
        0.74: r"w J L S T \alpha \omega \psi \chi",
        1.1: r"M W \int \infty",
        1.62: r"\sum \prod \lim",
    }.items()
    for glyph in glyphs.split()
}
CASES = 2.3
"""The brace of cases, and the gap before the conditions."""
_BRACKETS = (1.8, 1.55, 1.4)  # a pair of tall ones, in each style
_DISPLAY, _TEXT, _SCRIPT = range(3)  # TeX's styles
_SMALLER = 0.82  # a script's size, given that the smaller fonts are broader


def width(row: Row, style: int = _DISPLAY) -> float:
    """The width of a row of boxes in em, in one of TeX's styles."""
    for box in row:
        if style not in box.widths:
            box.widths[style] = _width(box, style)
    return sum(box.widths[style] for box in row)


def _width(box: Box, style: int) -> float:
    def widest(rows: Sequence[Row], inner: int = style) -> float:
        return max(width(row, inner) for row in rows) * (
            _SMALLER if inner >= _SCRIPT > style else 1
        )

    match box.kind, box.head:
        case "scripts", _:
            own, beside = widest(box.rows[:1]), widest(box.rows[1:], _SCRIPT)
            stacked = box.base.head in STACKED and style == _DISPLAY
            return max(own, beside + 0.17) if stacked else own + beside + 0.05
        case "cases", _:
            return CASES + widest(box.rows[::2], _TEXT) + widest(box.rows[1::2], _TEXT)
        case "matrix", _:
            columns = zip(*box.lines, strict=True)
            return _BRACKETS[_DISPLAY] + box.columns - 1 + sum(widest(c, _TEXT) for c in columns)
        case "fence", opening:
            return widest(box.rows) + (_BRACKETS[style] if opening.startswith(r"\left") else 0.8)
        case "word", _:
            return 0.55 * len(box.tail) + 0.17
        case "command", r"\frac":
            return widest(box.rows, min(style + 1, _SCRIPT)) + 0.3
        case "command", name:
            return widest(box.rows) + {r"\binom": 1.5, r"\sqrt": 1.0}.get(name, 0)
    return _token(box.head, style == _SCRIPT)


def _token(token: str, small: bool) -> float:
    if token in RELATIONS | SIGNS | TIMES:
        around = 0 if small else 0.56 if token in RELATIONS else 0.45
        return around + {r"\cdot": 0.28, r"\to": 1.0}.get(token, 0.78)
    if token[0].isdigit():
        return 0.5 * len(token)
    if NAMED.fullmatch(token[1:]):
        return 0.5 * len(token[1:]) + 0.2
    return SPACES.get(token) or _GLYPHS.get(token, 0.86)
