"""Claims as LaTeX, for an author's file or for a notebook."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from os import PathLike, fspath
from typing import TYPE_CHECKING

from derive import printing
from derive.catalogue import Entry, select
from derive.claims import Formula
from derive.errors import InputError
from derive.printing.breaking import broken
from derive.printing.prose import escaped, portable
from derive.printing.steps import chain
from verify.report import wording
from verify.report.targets import gathered, manuscripts

if TYPE_CHECKING:
    from verify.methods.deriving import Derived
    from verify.report.items import Item

_NO_FORMULA = "there is no formula here, only tables or text that cannot be read; try --document"


@dataclass(frozen=True)
class Snippet:
    """A display, without the signs around it. `remark` says what a reader should know of it."""

    id: str
    latex: str
    remark: str = ""


class Typeset(str):
    """LaTeX source, which a notebook shows as mathematics."""

    snippets: Sequence[Snippet] = ()

    @classmethod
    def of(cls, snippets: Sequence[Snippet]) -> Typeset:
        def written(snippet: Snippet) -> str:
            comment = " ".join(wording.visible(f"{snippet.id} {snippet.remark}").split())
            lines = "".join(f"  {line}\n" for line in portable(snippet.latex).splitlines())
            return f"% {comment}" + f"\n\\[\n{lines}\\]" * bool(lines)

        typeset = cls("\n\n".join(map(written, snippets)))
        typeset.snippets = snippets
        return typeset

    def _repr_latex_(self) -> str | None:
        shown = [snippet for snippet in self.snippets if snippet.latex]
        names = [rf"\text{{{escaped(s.id)}}} \qquad " * (len(shown) > 1) for s in shown]
        return "\n".join(f"$${n}{s.latex}$$" for n, s in zip(names, shown, strict=True)) or None


def latex(
    *targets: str | PathLike[str] | Derived,
    corrected: bool = False,
    steps: bool = False,
    document: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> Typeset:
    """Papers, claims, manuscripts and derived results as LaTeX. With no target, all the papers."""
    names = [fspath(target) for target in targets if isinstance(target, str | PathLike)]
    if len(names) == len(targets) and not (steps or document or manuscripts(names)):
        # A formula alone needs no verdict, and so nothing is checked.
        return Typeset.of([_stated(entry, corrected) for entry in _formulas(names)])
    from verify.report import article, content

    parts = [content.of_derivation(t) for t in targets if not isinstance(t, str | PathLike)]
    if names or not targets:
        parts = content.outline(gathered(names, progress)) + parts
    if document:
        return Typeset(article.article(parts, corrected=corrected, steps=steps))
    items = [item for part in parts for item in part.items if item.latex()]
    if not items:
        raise InputError(_NO_FORMULA)
    return Typeset.of([_judged(item, corrected, steps) for item in items])


def _formulas(names: Sequence[str]) -> list[Entry]:
    entries = select(*names)
    formulas = [entry for entry in entries if isinstance(entry.claim, Formula)]
    if not formulas and len(entries) > 1:
        raise InputError(_NO_FORMULA)
    return formulas or entries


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
        if record.get("conditions"):
            remark += f"; given {', '.join(record['conditions'])}"
        return Snippet(name, chain(found.start, found.links), remark)
    if steps and record["verdict"] != "definition":
        remark += "; it has no symbolic steps" + f": {record.get('reason')}" * ("reason" in record)
    return Snippet(name, broken(item.latex(corrected)), remark)
