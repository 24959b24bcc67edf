"""Derives and checks published formulas of mathematical demography.

formula           a paper's formula as a sympy expression, and as a numpy or mpmath routine
judge             the verdict on a sympy relation or a line of LaTeX, given its premises
ultimate_size, ultimate_births, births
                  what a fertility path leads to, for `judge` to test your closed form against
check             verdicts on the five papers, or on a Paper of your own
check_manuscript  verdicts on the steps of a LaTeX, Markdown or text file
latex             formulas and their derivations as LaTeX
momentum, trajectory, project, share
                  the papers' methods and the exact answers, on your own data
derive_path       a closed form for the ultimate births under your own fertility path
testing           exact problems and graders, for testing your own code

Each name is imported when it is first used, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from derive.catalogue import RefutedWarning
    from derive.errors import InputError
    from derive.quantities import births, ultimate_births, ultimate_size
    from lotka import testing
    from numeric.formulas.expressions import formula
    from numeric.projection import project, share
    from numeric.transitions import momentum, trajectory
    from verify.manuscripts import check_manuscript
    from verify.methods import derive_path
    from verify.papers.checking import check
    from verify.report import latex
    from verify.statements import judge

_HOMES = {
    "InputError": "derive.errors",
    "RefutedWarning": "derive.catalogue",
    "births": "derive.quantities",
    "check": "verify.papers.checking",
    "check_manuscript": "verify.manuscripts",
    "derive_path": "verify.methods",
    "formula": "numeric.formulas.expressions",
    "judge": "verify.statements",
    "latex": "verify.report",
    "momentum": "numeric.transitions",
    "project": "numeric.projection",
    "share": "numeric.projection",
    "trajectory": "numeric.transitions",
    "ultimate_births": "derive.quantities",
    "ultimate_size": "derive.quantities",
}
__all__ = [
    "InputError", "RefutedWarning", "births", "check", "check_manuscript", "derive_path", "formula",
    "judge", "latex", "momentum", "project", "share", "testing", "trajectory", "ultimate_births",
    "ultimate_size",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    if name == "testing":
        return import_module("lotka.testing")
    if name not in _HOMES:
        raise AttributeError(f"module 'lotka' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return list(__all__)
