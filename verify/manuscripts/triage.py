"""The verdicts that need no mathematics."""

from __future__ import annotations

from derive.documents.steps import Step, named, names
from verify.manuscripts.findings import Finding, finding, unchecked

INEQUALITIES = ("<", ">", r"\le", r"\ge", r"\ne")


def evident(step: Step) -> Finding | None:
    if step.marked == "skip":
        return unchecked(step, "skipped", "a `lotka: skip` comment stands before it")
    if step.fault:
        return unchecked(step, "not read", step.fault)
    if step.alone:
        return finding(step, "definition", "it is an expression alone, and asserts nothing")
    if step.marked == "condition" or not step.readings:
        return finding(step, "definition", "it states a condition")
    if step.relation in (r"\coloneqq", r"\eqqcolon"):
        return finding(step, "definition", "it names a quantity")
    if step.relation in (r"\sim", r"\propto"):
        return unchecked(
            step, "not an equation", "proportions, asymptotics and laws are not judged"
        )
    if step.relation in INEQUALITIES and names(*step.readings[0]):
        return unchecked(
            step, "not an equation", "an inequality may be a condition, and is not judged"
        )
    name = named(step.readings[0][0])
    known = {
        name for fact in step.facts for name in (fact.defines, *fact.needs) if fact.distance >= 0
    }
    if name and name not in known | names(step.readings[0][1]) and step.marked != "identity":
        return finding(step, "definition", "it names a quantity")
    return None
