"""Claims as LaTeX, for an author's file or for a notebook."""

from __future__ import annotations

import textwrap
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from os import PathLike, fspath
from typing import TYPE_CHECKING, Any

from derive import printing
from derive.catalogue import (
    Entry,
    RefutedWarning,
    fault,
    find,
    including,
    keys,
    select,
    warn_if_refuted,
)
from derive.claims import Formula, Paper
from derive.errors import InputError
from derive.printing.boxes import parse
from derive.printing.breaking import COLUMN, aligned, broken, continued
from derive.printing.prose import escaped, portable
from derive.printing.steps import chain_lines
from verify.papers.own_papers import prepared
from verify.papers.records import definitions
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
        """Its id and remark, on one line."""
        return " ".join(wording.visible(f"{self.id} {self.remark}").split())


class Typeset(str):
    """LaTeX source, which a notebook shows as mathematics."""

    snippets: Sequence[Snippet] = ()

    @classmethod
    def of(cls, snippets: Sequence[Snippet]) -> Typeset:
        """Return the snippets as displays, each after a comment with its title."""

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
    *targets: str | PathLike[str] | Paper | Derived,
    corrected: bool = False,
    steps: bool = False,
    document: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> Typeset:
    """Return formulas as LaTeX: a string, which a notebook shows as mathematics.

    A target is a paper's key, a claim's id, a manuscript's path, a Paper of your own or a result of
    `derive_path`. With none, it is all five papers. `steps` gives derivations and `document` a
    whole article; both check their claims first, and call `progress` with the numbers done and in
    all. A formula that is wrong as printed comes with a RefutedWarning, unless it is `corrected`.
    Raises InputError for any other target.
    """
    papers = [prepared(target) for target in targets if isinstance(target, Paper)]
    names = [fspath(target) for target in targets if isinstance(target, str | PathLike)]
    derived = [target for target in targets if not isinstance(target, str | PathLike | Paper)]
    for target in derived:
        if not hasattr(target, "conclusion"):
            raise InputError(
                "a target is a paper, a claim's id, a manuscript or a result of derive_path; got "
                f"{target!r:.40} ({type(target).__name__})"
            )
    with including(*papers):
        names += [paper.key for paper in papers]
        typeset, wrong = _typeset(names, derived, corrected, steps, document, progress)
    if len(wrong) == 1:
        warn_if_refuted(wrong[0].claim, wrong[0].id, "corrected=True gives the correction")
    elif wrong:
        labels = textwrap.shorten(", ".join(entry.id for entry in wrong), 200, placeholder=" …")
        said = f"{len(wrong)} of these formulas are wrong as printed ({labels})"
        warnings.warn(f"{said}; corrected=True gives the corrections", RefutedWarning, stacklevel=2)
    return typeset


def _typeset(
    names: Sequence[str],
    derived: Sequence[Derived],
    corrected: bool,
    steps: bool,
    document: bool,
    progress: Callable[[int, int], None] | None,
) -> tuple[Typeset, list[Entry]]:
    """The LaTeX, and the formulas in it that are wrong and have no verdict beside them."""
    files = manuscripts(names)
    for name in names:
        if not (document or name in keys() or name in files):
            find(name).formula()  # which refuses a table
    if not (derived or steps or document or files):
        # A formula alone needs no verdict, and so nothing is checked.
        formulas = [entry for entry in select(*names) if isinstance(entry.claim, Formula)]
        wrong = [entry for entry in formulas if fault(entry.formula(corrected=corrected))]
        return Typeset.of([_stated(entry, corrected) for entry in formulas]), wrong
    from verify.report import article, content

    parts = list(map(content.of_derivation, derived))
    if names or not derived:
        parts = content.outline(gathered(names, progress)) + parts
    if document:
        return Typeset(article.article(parts, corrected=corrected, steps=steps)), []
    items = [item for part in parts for item in part.items if item.latex()]
    if not items:
        raise InputError("there is no formula here, only text that cannot be read; try --document")
    return Typeset.of([_judged(item, corrected, steps) for item in items]), []


def _stated(entry: Entry, corrected: bool) -> Snippet:
    formula = entry.formula(corrected=corrected)
    remark = "(corrected)" * (formula is not entry.claim)
    return Snippet(entry.id, broken(printing.display(formula)), remark)


def _judged(item: Item, corrected: bool, steps: bool) -> Snippet:
    record, name = item.form(corrected), item.record["id"]
    is_corrected = corrected and "correction" in item.record
    remark = "(corrected) " * is_corrected + wording.verdict(record)
    remark += "; our paraphrase" * ("paraphrase" in item.record)
    # A step's reading is the formula as printed, which would contradict its correction.
    if "reading" in item.record and not (is_corrected and "file" in item.record):
        remark += f"; reading: {item.record['reading']}"
    if found := steps and item.steps(corrected):
        if record["verdict"] == "refuted":
            remark += "; the steps end at what the model gives, and not at the printed form"
        elif item.stops_short(corrected):
            remark += "; the steps stop short of the stated form"
        if record.get("conditions"):
            remark += f"; given {', '.join(record['conditions'])}"
        lines = [line for step in chain_lines(found.start, found.links, COLUMN) for line in step]
        # In one block with the steps, a wide definition would push their reasons into the margin.
        chain, where = aligned(lines), list(_where(item, corrected))
        return Snippet(name, aligned([f"&{chain}", *where]) if where else chain, remark)
    if steps and record["verdict"] != "definition":
        remark += "; it has no symbolic steps" + f": {record.get('reason')}" * ("reason" in record)
    return Snippet(name, broken(item.latex(corrected)), remark)


def _where(item: Item, corrected: bool) -> Iterator[str]:
    """Lines that define the symbols and functions of a paper's steps."""
    if not (entry := getattr(item, "entry", None)):
        return
    for n, (name, meaning) in enumerate(definitions(entry.formula(corrected=corrected))):
        said = rf"\text{{{'and' if n else 'where'}}} \; {printing.latex(name)}"
        yield from continued(parse(f"{said} = {printing.latex(meaning)}"), COLUMN)
