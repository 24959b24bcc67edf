"""A derivation as aligned steps, each with its reason."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from typing import NamedTuple

from derive.printing.boxes import parse
from derive.printing.breaking import COLUMN, aligned, continued
from derive.printing.prose import escaped
from derive.printing.widths import width

_LETTER = 0.5  # the most that a letter of prose takes, on average, in em


class Link(NamedTuple):
    """A step in LaTeX, from its relation sign on."""

    latex: str
    reason: str


def chain(start: str, links: Sequence[Link], room: float = COLUMN) -> str:
    r"""An `aligned` block that goes from `start` through each link, within `room` em.

    >>> print(chain("y", [Link("= x + x", "by definition"), Link("= 2 x", "collected")]))
    \begin{aligned}
      y &= x + x && \text{by definition} \\
      &= 2 x && \text{collected}
    \end{aligned}
    """
    return aligned([line for step in chain_lines(start, links, room) for line in step])


def chain_lines(start: str, links: Sequence[Link], room: float) -> list[list[str]]:
    """The lines of each step. Reasons stand beside their steps if all fit there, or under them."""
    lines, lead = [], start and start + " "
    if width(parse(start)) > room / 4:
        lines, lead = continued(parse(start), room), ""
    room -= width(parse(lead))
    rows = [parse(link.latex) for link in links]
    reasons = _LETTER * max(len(link.reason) for link in links)
    beside = not lines and max(map(width, rows)) + 1 + reasons <= room
    steps = []
    for row, link in zip(rows, links, strict=True):
        first, *rest = continued(row, room)
        lines += [lead + first, *rest]
        if beside:
            lines[-1] += rf" && \text{{{escaped(link.reason)}}}"
        elif link.reason:
            wrapped = textwrap.wrap(f"({link.reason})", int((room - 2) / _LETTER))
            lines += [rf"&\qquad \text{{{escaped(part)}}}" for part in wrapped]
        steps.append(lines)
        lines, lead = [], ""
    return steps
