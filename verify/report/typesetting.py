"""Claims as LaTeX, for an author's file or for a notebook."""

from __future__ import annotations

import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from os import PathLike, fspath
from typing import TYPE_CHECKING, Any

from derive import printing
from derive.catalogue import Entry, find, select
from derive.claims import Formula
from derive.errors import InputError
from derive.papers import KEYS
from derive.printing.breaking import broken
from derive.printing.prose import escaped, portable
from derive.printing.steps import chain
from verify.report import wording
from verify.report.targets import gathered, manuscripts

if TYPE_CHECKING:
    from verify.methods.deriving import Derived
    from verify.report.items import Item


@dataclass(frozen=True)
class Snippet:
    """A display, without the signs around it. `remark` says what a reader should know of it."""

    id: str
    latex: str
    remark: str = ""

    @property
    def title(self) -> str:
        return " ".join(wording.visible(f"{self.id} {self.remark}").split())


class Typeset(str):
    """LaTeX source, which a notebook shows as mathematics."""

    snippets: Sequence[Snippet] = ()

    @classmethod
    def of(cls, snippets: Sequence[Snippet]) -> Typeset:
        def written(snippet: Snippet) -> str:
            lines = "".join(f"  {line}\n" for line in portable(snippet.latex).splitlines())
            return f"% {snippet.title}\n\\[\n{lines}\\]"

        typeset = cls("\n\n".join(map(written, snippets)))
        typeset.snippets = snippets
        return typeset

    def _repr_latex_(self) -> str | None:
        """A notebook shows no comments, so a name that is needed and a remark become a line."""
        lines = []
        for snippet in self.snippets:
            if snippet.remark or len(self.snippets) > 1:
                lines += [rf"\text{{{escaped(line)}}}" for line in textwrap.wrap(snippet.title, 90)]
            lines.append(snippet.latex)
        return "\n".join(f"$${line}$$" for line in lines) or None

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))


def latex(
    *targets: str | PathLike[str] | Derived,
    corrected: bool = False,
    steps: bool = False,
    document: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> Typeset:
    """Papers, claims, manuscripts and derived results as LaTeX. With no target, all the papers."""
    names = [fspath(target) for target in targets if isinstance(target, str | PathLike)]
    files = manuscripts(names)
    for name in names:
        if not (document or name in KEYS or name in files):
            find(name).formula()  # which refuses a table
    if len(names) == len(targets) and not (steps or document or files):
        # A formula alone needs no verdict, and so nothing is checked.
        formulas = (entry for entry in select(*names) if isinstance(entry.claim, Formula))
        return Typeset.of([_stated(entry, corrected) for entry in formulas])
    from verify.report import article, content

    parts = [content.of_derivation(t) for t in targets if not isinstance(t, str | PathLike)]
    if names or not targets:
        parts = content.outline(gathered(names, progress)) + parts
    if document:
        return Typeset(article.article(parts, corrected=corrected, steps=steps))
    items = [item for part in parts for item in part.items if item.latex()]
    if not items:
        raise InputError("there is no formula here, only text that cannot be read; try --document")
    return Typeset.of([_judged(item, corrected, steps) for item in items])


def _stated(entry: Entry, corrected: bool) -> Snippet:
    formula = entry.formula(corrected=corrected)
    remark = "(corrected)" * (formula is not entry.claim)
    return Snippet(entry.id, broken(printing.display(formula)), remark)


def _judged(item: Item, corrected: bool, steps: bool) -> Snippet:
    record, name = item.form(corrected), item.record["id"]
    remark = "(corrected) " * (corrected and "correction" in item.record) + wording.verdict(record)
    if found := steps and item.steps(corrected):
        if record["verdict"] == "refuted":
            remark += "; the steps end at what the model gives, and not at the printed form"
        elif item.stops_short(corrected):
            remark += "; the steps stop short of the stated form"
        if record.get("conditions"):
            remark += f"; given {', '.join(record['conditions'])}"
        return Snippet(name, chain(found.start, found.links), remark)
    if steps and record["verdict"] != "definition":
        remark += "; it has no symbolic steps" + f": {record.get('reason')}" * ("reason" in record)
    return Snippet(name, broken(item.latex(corrected)), remark)
