"""A manuscript's files as one stream of tokens."""

from __future__ import annotations

import codecs
import heapq
import os
import re
from pathlib import Path

from derive.errors import InputError
from derive.latex.macros import expanded
from derive.latex.tokens import COMMENT, MAX_TEXT, PARAGRAPH, Token, tokenize

MAX_BYTES = 5_000_000
MAX_INCLUSIONS = 500
MISSING = "??"
"""The token that stands for a file that could not be taken in."""

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)  # fmt: skip
_TEX_ASIDES = re.compile(
    r"\\verb\*?(?P<mark>[^\w\s]).{0,200}?(?P=mark)|\\(?:url|href)\{[^{}\n]*\}"
    r"|\\begin\{(?P<kind>verbatim\*?|Verbatim|lstlisting|minted|comment|tikzpicture)\}"
    r"(?s:.*?)(?:\\end\{(?P=kind)\}|\Z)|(?P<end>\\end\{document\}|\\endinput\b)(?s:.*)"
    r"|(?P<kept>\\[^A-Za-z]|%.*)"
)
_MARKDOWN_ASIDES = re.compile(
    r"^[ >]*(?P<fence>```+|~~~+|:::+(?=\{math))(?P<language>.*)(?P<code>(?s:.*?))"
    r"(?:^[ >]*(?P=fence)|\Z)"
    r"|<!--(?P<comment>(?s:.*?))(?:-->|\Z)|\$`(?P<inline>[^`\n]+)`\$|``?[^`\n]{1,300}``?"
    r"|(?P<share>\d ?%(?! *lotka:)|%(?=[^\n]{0,500}\$))|^ {0,3}(?:> ?)+|(?P<kept>\\.|\$\$)",
    re.MULTILINE,
)
_PROSE_FENCE = re.compile(
    r"\{(admonition|note|tip|hint|important|warning|dropdown|margin|tab.*|exercise|solution|prf:)"
)
"""The directives of MyST that hold text, and not code."""
_OPTION = re.compile(r"^[ >]*(:[\w-]+:.*)?", re.MULTILINE)
_REMARK = re.compile(r"\d % *[A-Za-z]{2}[^$\n]{0,500}$", re.MULTILINE)


def tokens_of(path: Path) -> list[Token]:
    """Included files are named as `path` is, so that `file:line` leads the user to them."""
    return _read(path)[0]


def files_of(path: Path) -> list[str]:
    """`path` and all that it includes, even a file of macros that leaves no token behind."""
    return _read(path)[1]


def _read(path: Path) -> tuple[list[Token], list[str]]:
    text = _text(path)
    is_tex = path.suffix.lower() in (".tex", ".ltx", ".latex") or (
        path.suffix.lower() == ".txt" and r"\begin{document}" in text
    )
    parents = {str(path): ""}
    inclusions = iter(range(MAX_INCLUSIONS))

    def fetch(place: Token, name: str, room: int) -> list[Token]:
        try:
            if next(inclusions, None) is None:
                raise InputError(f"the manuscript is past the limit of {MAX_INCLUSIONS} inclusions")
            included = _beside(path, name)
            within = place.file
            while within:
                if within == str(included):
                    raise InputError(f"{name} includes itself")
                within = parents[within]
            parents[str(included)] = place.file
            return _tex(_text(included), str(included), room)
        except InputError as error:
            return [place.saying(MISSING, str(error))]

    return expanded((_tex if is_tex else _markdown)(text, str(path)), fetch), list(parents)


def _beside(main: Path, name: str) -> Path:
    folder = os.path.realpath(main.parent)
    for candidate in (f"{name}.tex", name) if name.isprintable() else ():
        real = Path(os.path.realpath(os.path.join(folder, candidate)))
        if not real.is_relative_to(folder):
            raise InputError(f"{name} is outside the manuscript's folder, and was not opened")
        if os.path.isfile(real):
            return main.parent / real.relative_to(folder)
    raise InputError(f"the included file {name} was not found")


def _text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise InputError(f"cannot read {path}: {cause}; give a .tex, .md or .txt file") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"{path} is past the limit of {MAX_BYTES} bytes; check it in parts")
    text = _decoded(data)
    if "\0" in text or text.startswith("%PDF"):
        raise InputError(f"{path} is not text; give the LaTeX or Markdown source")
    return re.sub("\r\n?", "\n", re.sub("[\ufeff\u200b\u00ad]", "", text))


def _decoded(data: bytes) -> str:
    """Outside Unicode, mathematics is in ASCII, so any code page serves for the prose."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "")
    if not encoding and data[:2].count(0) == 1 and data.count(0) > len(data) // 4:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        return data.decode(encoding or "cp1252", errors="replace")


def _blanked(text: str) -> str:
    return " " + "\n" * text.count("\n")


def _tex(text: str, file: str, room: int = MAX_TEXT) -> list[Token]:
    kept = _TEX_ASIDES.sub(lambda found: found["kept"] or _blanked(found[0]), text)
    return tokenize(kept, file, room=room)


def _opened(text: str) -> str:
    """Markdown without the fences that have text in them. A longer fence may hold shorter ones."""
    lines, fences = text.split("\n"), list[tuple[str, bool]]()
    for number, line in enumerate(lines):
        if not (found := re.match(r"[ >]*(```+)([^`]*)$", line)):
            continue
        is_prose = bool(_PROSE_FENCE.match(found[2]))
        if fences and found[1].startswith(fences[-1][0]) and not found[2].strip():
            is_prose = fences.pop()[1]
        elif not fences or fences[-1][1]:
            fences.append((found[1], is_prose))
        else:
            continue
        lines[number] = "" if is_prose else line
    return "\n".join(lines)


def _markdown(text: str, file: str) -> list[Token]:
    comments: list[Token] = []
    line = position = 0
    displayed = False

    def replacement(found: re.Match[str]) -> str:
        nonlocal line, position, displayed
        displayed ^= found[0] == "$$"
        if found["comment"] is not None:
            line, position = line + text.count("\n", position, found.start()), found.start()
            for offset, words in enumerate(found["comment"].split("\n")):
                comments.append(Token(COMMENT, line + offset + 1, file, words=words))
        if found["fence"] and found["language"].strip(" {}") == "math":
            return f"$${_OPTION.sub(' ', found['code'])}$$"
        if found["share"]:
            # In a display, `6.03 % hours` is a number and a comment.
            remark = displayed and _REMARK.match(text, found.start())
            return found[0] if remark else found[0].replace("%", r"\%")
        return found["kept"] or (f"${found['inline']}$" if found["inline"] else _blanked(found[0]))

    text = _opened(text)
    tokens = tokenize(_MARKDOWN_ASIDES.sub(replacement, text), file)
    # A comment stands before whatever else is on its line.
    merged = heapq.merge(comments, tokens, key=lambda t: t.line + (t.text == PARAGRAPH) / 2)
    return list(merged)
