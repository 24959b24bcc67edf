"""Formulas as MathML, which browsers typeset without a script.

Browsers do not break MathML across lines. So a formula becomes a run of pieces, one for each place
where a line may end, and wraps as text does at any width.
"""

from __future__ import annotations

import unicodedata
from html import escape
from itertools import groupby

from latex2mathml.symbols_parser import convert_symbol

from derive.printing.boxes import (
    ACCENTS,
    FONTS,
    LOOSE,
    RELATIONS,
    SIGNS,
    SPACES,
    STACKED,
    TIMES,
    Box,
    Row,
    side,
    source,
)
from derive.printing.breaking import pieces
from derive.printing.marking import ADDED, REMOVED
from derive.printing.tex import NAMED
from derive.printing.widths import width

_PHONE = 16.0  # the width in em past which brackets are opened, so that a line can end inside them
_HALF_PAGE = 36.0  # and that past which a fraction is written on the line
_CHARACTERS = {
    "-": "−", "*": "∗", "'": "′", r"\{": "{", r"\}": "}", r"\cdot": "⋅", r"\lim": "lim", r"\_": "_",
}  # fmt: skip
_CLASSES = {REMOVED: "removed", ADDED: "added"}
_THIN = '<mspace width=".17em"/>'


def inline(row: Row) -> str:
    """Return MathML for a formula in prose. A wide one may break across lines."""
    return _piece(row, False, False) if width(row) < _PHONE / 2 else formula(row, display=False)


def formula(row: Row, display: bool = True) -> str:
    """Each term is a block of its own, so that a line ends between factors only if it must."""
    cut = next((n for n, box in enumerate(row) if box.head == r"\qquad"), len(row))
    terms: list[list[str]] = []
    for piece in pieces(row[:cut], _PHONE, _HALF_PAGE):
        written = _piece(piece.row, display, follows=bool(terms))
        if piece.lead:
            terms[-1].append(written)
        else:
            terms.append([written])
    blocks = [f'<span class="term">{"<wbr>".join(t)}</span>' if t[1:] else t[0] for t in terms]
    given = f'<span class="given">{inline(row[cut + 1 :])}</span>' if row[cut:] else ""
    return "<wbr>".join(blocks) + given


def _piece(row: Row, display: bool, follows: bool) -> str:
    """Cases are laid out by the page, which can wrap their rows."""
    style = ' displaystyle="true"' * display
    return "".join(
        "".join(map(_cases, run))
        if is_cases
        else f"<math{style}>{_boxes(tuple(run), follows)}</math>"
        for is_cases, run in groupby(row, key=lambda box: box.kind == "cases")
    )


def _cases(box: Box) -> str:
    cells = "".join(
        f"<span>{formula(row, display=n % 2 == 0)}</span>" for n, row in enumerate(box.rows)
    )
    return f'<span class="cases {_CLASSES.get(box.colour, "")}">{cells}</span>'


def _row(row: Row) -> str:
    return f"<mrow>{_boxes(row)}</mrow>"


def _boxes(row: Row, follows: bool = False) -> str:
    """`follows` says that something stands before the row, so that a first sign is not unary."""
    written = []
    for colour, run in groupby(row, key=lambda box: box.colour):
        inside = ""
        for box in run:
            inside += _box(box, follows)
            follows = box.head not in RELATIONS | {","} and side(box.head) != "l"
        written.append(f'<mrow class="{_CLASSES[colour]}">{inside}</mrow>' if colour else inside)
    return "".join(written)


def _box(box: Box, follows: bool) -> str:
    match box.kind, box.head:
        case "token", token:
            return _token(token, follows)
        case "word", r"\text":
            return f"<mtext>{escape(box.tail)}</mtext>"
        case "word", style:
            word = escape(box.tail.replace(r"\_", "_"))
            slanted = ' class="name"' * (style == r"\mathit")
            return f'<mrow>{_THIN}<mi mathvariant="normal"{slanted}>{word}</mi>{_THIN}</mrow>'
        case "fence", opening:
            return f"<mrow>{_fence(opening)}{_row(box.rows[0])}{_fence(box.tail)}</mrow>"
        case "scripts", _:
            return _scripts(*box.rows)
        case "matrix", _:
            lines = ("".join(f"<mtd>{_boxes(entry)}</mtd>" for entry in line) for line in box.lines)
            table = "".join(f"<mtr>{line}</mtr>" for line in lines)
            return f"<mrow><mo>(</mo><mtable>{table}</mtable><mo>)</mo></mrow>"
        case "cases", _:
            cells = [f"<mtd>{_boxes(row)}</mtd>" for row in box.rows]
            rows = "".join(
                f"<mtr>{v}{c}</mtr>" for v, c in zip(cells[::2], cells[1::2], strict=True)
            )
            return f"<mrow><mo>{{</mo><mtable>{rows}</mtable></mrow>"
        case "command", font if font in FONTS:
            styled = convert_symbol(f"{font}{{{source(box.rows[0])}}}")
            return f"<mi>{chr(int(styled, 16))}</mi>" if styled else _row(box.rows[0])
    return _command(box.head, "".join(map(_row, box.rows)))


def _command(name: str, arguments: str) -> str:
    if name in (r"\overline", r"\underline"):
        return f'<mrow class="{name[1:]}">{arguments}</mrow>'
    if name in ACCENTS:
        return f'<mover accent="true">{arguments}<mo stretchy="false">{ACCENTS[name]}</mo></mover>'
    if name == r"\binom":
        return f'<mrow><mo>(</mo><mfrac linethickness="0">{arguments}</mfrac><mo>)</mo></mrow>'
    tag = {r"\frac": "mfrac", r"\sqrt": "msqrt"}.get(name, "mrow")
    return f"<{tag}>{arguments}</{tag}>"


def _scripts(base: Row, below: Row, above: Row) -> str:
    stacked = base[0].head in STACKED
    tags = ("munder", "mover", "munderover") if stacked else ("msub", "msup", "msubsup")
    tag = tags[2 if below and above else 1 if above else 0]
    return f"<{tag}>{_boxes(base)}{''.join(_row(row) for row in (below, above) if row)}</{tag}>"


def _fence(bracket: str) -> str:
    plain = bracket.removeprefix(r"\left").removeprefix(r"\right")
    stretchy = str(plain != bracket).lower()
    mark = _character(plain)
    return (
        "" if plain in ("", ".") else f'<mo stretchy="{stretchy}" lspace="0" rspace="0">{mark}</mo>'
    )


def _token(token: str, follows: bool) -> str:
    if token in SPACES:
        return f'<mspace width="{SPACES[token]}em"/>'
    if loose := LOOSE.fullmatch(token):
        size = "2.4em" if loose[1] else "1.2em"
        sized = f'stretchy="true" symmetric="true" minsize="{size}" maxsize="{size}"'
        return f'<mo {sized} lspace="0" rspace="0">{_character(loose[3]).strip(".")}</mo>'
    if token[0].isdigit():
        return f"<mn>{escape(token)}</mn>"
    if NAMED.fullmatch(token[1:]):
        return f"<mrow>{_THIN}<mi>{token[1:]}</mi>{_THIN}</mrow>"
    mark = _character(token)
    if token in SIGNS | TIMES | RELATIONS:
        kind = "relation" if token in RELATIONS else "sign" if follows else "unary"
        return f'<mo lspace="0" rspace="0" class="{kind}">{mark}</mo>'
    if token in (r"\int", ",", *STACKED):
        return f'<mo lspace="0" rspace=".17em">{mark}</mo>'
    upright = unicodedata.name(mark[0], "").startswith("GREEK CAPITAL")
    return f'<mi mathvariant="normal">{mark}</mi>' if upright else f"<mi>{mark}</mi>"


def _character(token: str) -> str:
    code = convert_symbol(token) if token.startswith("\\") else None
    return escape(_CHARACTERS.get(token) or (chr(int(code, 16)) if code else token))
