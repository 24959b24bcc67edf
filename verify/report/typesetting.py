"""Claims as LaTeX, for an author's file or for a notebook."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from derive import printing
from derive.catalogue import Entry, select
from derive.claims import Formula
from derive.errors import InputError
from derive.printing.breaking import broken
from derive.printing.prose import escaped
from derive.printing.steps import chain
from verify.records import Record, checked
from verify.report import wording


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
            lines = "".join(f"  {line}\n" for line in snippet.latex.splitlines())
            return f"% {comment}" + f"\n\\[\n{lines}\\]" * bool(lines)

        typeset = cls("\n\n".join(map(written, snippets)))
        typeset.snippets = snippets
        return typeset

    def _repr_latex_(self) -> str | None:
        shown = [snippet for snippet in self.snippets if snippet.latex]
        names = [rf"\text{{{escaped(s.id)}}} \qquad " * (len(shown) > 1) for s in shown]
        return "\n".join(f"$${n}{s.latex}$$" for n, s in zip(names, shown, strict=True)) or None


def latex(
    *targets: str,
    corrected: bool = False,
    steps: bool = False,
    document: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> Typeset:
    """The named papers and claims, or all. Only `steps` and `document` have to check them."""
    if document:
        from verify.report.article import article
        from verify.report.content import outline

        parts = outline(checked(*targets, progress=progress))
        return Typeset(article(parts, corrected=corrected, steps=steps))
    entries = select(*targets)
    if len(entries) > 1:
        entries = [entry for entry in entries if isinstance(entry.claim, Formula)]
    if not entries:
        raise InputError("these hold only tables, and no formula; try --document")
    stated = [_stated(entry, corrected) for entry in entries]
    if not steps:
        return Typeset.of(stated)
    records = checked(*(entry.id for entry in entries), progress=progress)
    return Typeset.of([derived(*pair, corrected) for pair in zip(stated, records, strict=True)])


def _stated(entry: Entry, corrected: bool) -> Snippet:
    formula = entry.formula(corrected=corrected)
    remark = "(corrected)" * (formula is not entry.claim)
    return Snippet(entry.id, broken(printing.display(formula)), remark)


def derived(stated: Snippet, record: Record, corrected: bool = False) -> Snippet:
    """The steps that lead to a formula, or else the formula, with the reason that it has none."""
    from verify.report.items import steps

    record = record.get("correction", record) if corrected else record
    remark = f"{stated.remark} {wording.verdict(record)}"
    if (found := steps(record)) is None:
        why = f" ({record['reason']})" if "reason" in record else ""
        return Snippet(stated.id, stated.latex, f"{remark}; no symbolic derivation{why}")
    if record["verdict"] == "refuted":
        remark += "; these steps end at what the model gives, which is not the printed form"
    if record.get("conditions"):
        remark += f"; given {', '.join(record['conditions'])}"
    return Snippet(stated.id, chain(found.start, found.links), remark)
