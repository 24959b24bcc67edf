"""Any text as LaTeX that prints it and does nothing else, with only the fonts of plain TeX."""

from __future__ import annotations

import re
import unicodedata

from derive.printing.boxes import GREEK

_WRITTEN = {
    **{c: "\\" + c for c in "#%&_"},
    "$": r"{\char36}", "^": r"\^{}", "~": r"\~{}", '"': "''", "`": "{`}",
    "–": "--", "—": "---", "‘": "{`}", "’": "'", "“": "{``}", "”": "''", "…": "...",
    "ß": r"{\ss}", "æ": r"{\ae}", "Æ": r"{\AE}", "ø": r"{\o}", "Ø": r"{\O}", "œ": r"{\oe}",
    "ł": r"{\l}", "Ł": r"{\L}", "ı": r"{\i}",
}  # fmt: skip
_IN_MATHS = {
    "\\": r"\backslash", "{": r"\{", "}": r"\}", "<": "<", ">": ">", "|": "|", "−": "-",
    "≤": r"\le", "≥": r"\ge", "≠": r"\ne", "≈": r"\approx", "×": r"\times", "·": r"\cdot",
    "±": r"\pm", "→": r"\to", "∞": r"\infty", "∫": r"\int", "∑": r"\sum", "√": r"\surd",
    "′": "'", "°": r"^\circ",
}  # fmt: skip
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc",
        strict=True)
)  # fmt: skip
_LONG_WORD = 24


def escaped(text: str, *, breakable: bool = False) -> str:
    r"""A character that those fonts lack is given by its number.

    With `breakable`, a line may end inside a long word. That is for paragraphs: in a formula, a
    notebook would show the command.

    >>> print(escaped(r"\input{é} 5% of α₀ 人"))
    ${\backslash}$input${\{}$\'{e}${\}}$ 5\% of ${\alpha}$${_0}$ [U+4EBA]
    """
    written = []
    for word in unicodedata.normalize("NFC", text).split(" "):
        between = r"\allowbreak{}" if breakable and len(word) > _LONG_WORD else ""
        written.append(between.join(map(_character, word)))
    return " ".join(written)


def portable(latex: str) -> str:
    """LaTeX in ASCII alone. A name in a user's formula may hold any letter."""
    return re.sub(r"[^\0-~]+", lambda found: rf"\text{{{escaped(found[0])}}}", latex)


def _character(c: str) -> str:
    if c in _WRITTEN:
        return _WRITTEN[c]
    if maths := _IN_MATHS.get(c) or _greek_or_script(c):
        return f"${{{maths}}}$"
    if c.isspace():
        return " "
    if c.isascii() and c.isprintable():
        return c
    apart = unicodedata.normalize("NFD", c)
    if re.fullmatch("[A-Za-z].", apart) and apart[1] in _ACCENTS:
        return f"\\{_ACCENTS[apart[1]]}{{{apart[0]}}}"
    return f"[U+{ord(c):04X}]"


def _greek_or_script(c: str) -> str:
    if named := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(c, "")):
        name = named[2].lower().replace("lamda", "lambda")
        name = name.title() if named[1] == "CAPITAL" else name
        return "\\" + name if GREEK.fullmatch(name) else ""
    if small := re.fullmatch(r"<(sub|super)> 003(\d)", unicodedata.decomposition(c)):
        return ("_" if small[1] == "sub" else "^") + small[2]
    return ""
