"""The report as a LaTeX article, for pdflatex with only the base and recommended packages."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import PurePath

from derive.printing.boxes import Row, parse
from derive.printing.breaking import broken, pieces, split
from derive.printing.marking import compared
from derive.printing.prose import escaped, portable
from derive.printing.steps import chain_lines
from derive.printing.widths import width
from verify.report import content, notation, wording
from verify.report.blocks import (
    Block,
    Comparison,
    Display,
    Inline,
    Listing,
    Maths,
    Paragraph,
    Quotation,
)
from verify.report.content import Part
from verify.report.items import Item

_ROOM = 43.0  # in em, of the 45.5 between the margins
_KEPT_WHOLE = 10  # a formula of more lines may run over a page
_PREAMBLE = r"""\documentclass[a4paper]{article}
\usepackage[textwidth=160mm,vmargin=25mm]{geometry}
\usepackage[fleqn]{amsmath}
\usepackage{amssymb,array,booktabs,graphicx,longtable,xcolor}
\usepackage[hidelinks]{hyperref}
\definecolor{red}{HTML}{B3200D}
\definecolor{blue}{HTML}{0A4FB5}
\setlength{\mathindent}{1em}
\setlength{\parindent}{0pt}
\setlength{\parskip}{3pt plus 1pt}
\setlength{\LTleft}{1em}
\setlength{\LTpre}{4pt}
\setlength{\LTpost}{4pt}
\setcounter{tocdepth}{2}
\setlength{\lineskip}{3pt}
\allowdisplaybreaks
\raggedright
\raggedbottom
\newcolumntype{P}[1]{>{\raggedright\arraybackslash}p{#1}}
% A heading that starts a new page rather than end one.
\newcommand{\claim}[2]{\par\vskip 0pt plus 6\baselineskip\penalty-100
  \vskip 0pt plus -6\baselineskip\medskip\textbf{#1}\quad\textsc{#2}\par\nopagebreak}
% The part of a formula that its correction changes.
\setlength{\fboxsep}{.5pt}
\newcommand{\shaded}[3]{\colorbox{#1!14}{\color{#1}$#2#3$}}
\newcommand{\changed}[2]{{\mathchoice{\shaded{#1}\displaystyle{#2}}{\shaded{#1}\textstyle{#2}}
  {\shaded{#1}\scriptstyle{#2}}{\shaded{#1}\scriptscriptstyle{#2}}}}
% What cannot be broken is made smaller, if it does not fit.
\newcommand{\fit}[1]{\sbox0{$\displaystyle#1$}%
  \ifdim\wd0>.97\linewidth\resizebox{.97\linewidth}{!}{\usebox0}\else\usebox0\fi}"""


def article(parts: Sequence[Part], *, corrected: bool = False, steps: bool = False) -> str:
    """With `corrected`, a correction stands in each refuted formula's place, outside the errata."""
    lines = [
        _PREAMBLE,
        rf"\title{{{escaped(content.title(parts))}}}",
        r"\author{}\date{}",
        r"\begin{document}",
        r"\maketitle",
        f"{content.summary(parts)}\n",
    ]
    if any(part.paper for part in parts):
        lines.append(content.AS_TRANSCRIBED + "\n")
    if len(parts) > 1:
        lines.append(r"\tableofcontents")
    for part in parts:
        lines += [r"\clearpage"] * (len(parts) > 1) + [*_part(part, corrected, steps)]
    return portable("\n".join([*lines, r"\end{document}"]))


def _part(part: Part, corrected: bool, steps: bool) -> Iterator[str]:
    bookmark = "".join(c if c.isascii() and c.isalnum() else " " for c in PurePath(part.key).name)
    yield rf"\section[{bookmark}]{{{escaped(part.title)}}}"
    if part.paper and (glossary := notation.glossary(part.paper)):
        yield r"\subsection{Notation}"
        yield r"\begin{longtable}{@{}lP{.7\linewidth}@{}}"
        yield from (rf"${latex}$ & {_inline(meaning)} \\" for latex, meaning in glossary)
        yield r"\end{longtable}"
    yield r"\subsection{Formulas and verdicts}"
    for item in part.items:
        mended = corrected and "correction" in item.record
        yield _heading(item, "; shown as corrected" * mended)
        blocks = [*item.statement(corrected), *item.basis(), *item.evidence()]
        yield from map(_block, blocks + (item.derivation() if steps else []))
    yield r"\subsection{Errata}"
    groups = list(content.findings([part]))
    if not groups:
        yield "Nothing was refuted.\n"
    for heading, found in groups:
        yield rf"\subsubsection*{{{heading}}}"
        for _, item in found:
            yield _heading(item)
            yield from map(_block, item.finding())


def _heading(item: Item, remark: str = "") -> str:
    name, verdict = escaped(item.name()), wording.verdict(item.record)
    return f"\n\\claim{{{name}}}{{{verdict}{remark}}}\n{_inline(item.says())}"


def _inline(parts: Iterable[Inline]) -> str:
    def written(part: Inline) -> str:
        if isinstance(part, Maths):
            row = parse(part.latex)
            style = r"\displaystyle " * (r"\frac" in part.latex)
            return f"${style}{part.latex}$" if width(row) < _ROOM * 2 / 3 else _display(row)
        return escaped(part if isinstance(part, str) else part.id)

    return "".join(map(written, parts))


def _display(row: Row) -> str:
    body = broken(row, _ROOM)
    long = body.count("\n") > _KEPT_WHOLE and r"\begin{cases}" not in body
    if long and all(width(part.row) < _ROOM / 2 for part in pieces(row, _ROOM / 2, _ROOM / 2)):
        written = _align(split(row, _ROOM))
    else:
        written = f"\\[\\fit{{{body}}}\\]"
    return re.sub(r"\{\\color(\{\w+\}) ", r"\\changed\1{", written)


def _align(rows: Iterable[str]) -> str:
    """Unlike `aligned`, this may run over a page."""
    return "\\begin{align*}\n  " + " \\\\\n  ".join(rows) + "\n\\end{align*}"


def _block(block: Block) -> str:
    match block:
        case Paragraph(label, parts):
            return f"\\par\\emph{{{escaped(label)}:}} {_inline(parts)}"
        case Display(latex):
            return _display(parse(latex))
        case Comparison(printed, corrected):
            old, new = map(_display, compared(printed, corrected))
            return f"\\par\\nopagebreak\\emph{{As printed:}}\n{old}\n\\emph{{Corrected:}}\n{new}"
        case Quotation(text):
            return f"\\par{{\\small\\ttfamily {escaped(text)}\\par}}"
        case Listing():
            return _listing(block)
    return _align(chain_lines(block.start, block.links, _ROOM))


def _listing(listing: Listing) -> str:
    """Columns of words are as wide as their longest entry, up to a limit."""
    table = [listing.columns, *listing.rows]
    layout = "".join(
        "r" if n in listing.numeric else f"P{{{min(0.5 * max(map(len, column)) + 1, 16)}em}}"
        for n, column in enumerate(zip(*table, strict=True))
    )
    head, *body = (" & ".join("{}" + escaped(cell) for cell in row) for row in table)
    rows = "\n".join([rf"\toprule {head} \\ \midrule", *(rf"{row} \\" for row in body)])
    tabular = f"\\begin{{tabular}}{{@{{}}{layout}@{{}}}}\n{rows}\n\\bottomrule\\end{{tabular}}"
    return f"\\[\\fit{{\\mbox{{\\small{tabular}}}}}\\]"
