"""The findings as Markdown, with formulas as GitHub typesets them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence

from derive.printing.boxes import Row, parse
from derive.printing.breaking import broken
from verify.report import blocks, content, wording
from verify.report.blocks import Block, Inline, Maths
from verify.report.content import Part

_ROOM = 42.0  # in em


def errata(parts: Sequence[Part]) -> str:
    paragraphs = [
        "# Errata",
        f"Generated from the verdicts by `lotka report -o errata.md`. {content.MARKS}",
        *content.caveats(parts),
    ]
    for part in parts:
        paragraphs += _part(part)
    return "\n\n".join(filter(None, paragraphs)) + "\n"


def _part(part: Part) -> Iterator[str]:
    yield f"## {_text(part.title)}"
    yield content.summary([part])
    for heading, found in content.findings([part]):
        yield f"### {heading}"
        for _, item in found:
            yield f"#### {_text(item.name())}"
            yield _inline(item.says())
            yield from map(_block, item.finding())


def _text(text: str) -> str:
    """An at sign or a colon before slashes would make a link, even in plain text."""
    line = re.sub(r"[\n\t]", " ", wording.visible(text))
    return re.sub(r"[\\`*_\[\]<>|$&#~@!]|:(?=//)", r"\\\g<0>", line)


def _inline(parts: Iterable[Inline]) -> str:
    return "".join(f"$`{p.latex}`$" if isinstance(p, Maths) else _text(str(p)) for p in parts)


def _display(row: Row) -> str:
    return f"```math\n{broken(row, _ROOM)}\n```"


def _block(block: Block) -> str:
    match block:
        case blocks.Paragraph(label, parts):
            return f"**{label}:** {_inline(parts)}"
        case blocks.Display(latex):
            return _display(parse(latex))
        case blocks.Comparison():
            return "\n\n".join(f"**{label}:**\n\n{_display(row)}" for label, row in block.sides())
        case blocks.Quotation(text):
            return f"> {_text(text)}"
        case blocks.Listing(columns, rows, numeric):
            rule = ["--:" if n in numeric else "---" for n in range(len(columns))]
            table = [columns, rule, *(map(_text, row) for row in rows)]
            return "\n".join(f"| {' | '.join(row)} |" for row in table)
    raise TypeError(f"the errata hold no {type(block).__name__}")
