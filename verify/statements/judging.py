"""`lotka.judge`."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import sympy

from derive import printing, quantities
from derive.errors import InputError
from verify.engine.deciding import decide
from verify.engine.relations import Relation
from verify.engine.verdicts import Judgement
from verify.papers.checking import require_time
from verify.statements import closed_forms
from verify.statements.display import Shown
from verify.statements.reading import Statements

_WORST_FIRST = ("refuted", "unchecked", "approximation", "confirmed", "proved", "definition")


def judge(
    claim: object,
    given: object = (),
    *,
    approximate: bool = False,
    functions: Iterable[str] = (),
    time_limit: float = 60,
) -> Judgement:
    r"""Return the verdict on a claim, wherever its premises hold. A notebook shows it in full.

    The claim and each premise in `given` is a sympy equation or inequality, or a string of LaTeX,
    which is read and never run. The assumptions on sympy's symbols count as premises. In a chain
    such as a = b = c, the verdict is that of the worst link. With `approximate`, an equation is
    measured as an approximation. `functions` are the names in the LaTeX that are functions.

    An equation that holds `ultimate_size(path)`, `ultimate_births(path)` or `births(path)` is
    judged against the renewal solver, for at most twice `time_limit` seconds. Its symbols are
    matched to the model's by name.

    Raises InputError for anything else, or for LaTeX that cannot be read.

    >>> q, n, m = sympy.symbols("q n m", positive=True)
    >>> judge(sympy.Eq(m, q / (n - q)), given=[sympy.Eq(q, n * m / (1 + m))]).verdict
    'proved'
    >>> judge(r"\int_0^t e^{-rx} dx = \frac{1 + e^{-rt}}{r}").correction.derived.text
    'integral(exp(-r*x), x=0..t) = (1 - exp(-r*t))/r'
    """
    require_time(time_limit)
    # A premise that its symbols' assumptions imply has become True, and adds nothing.
    premises = [premise for premise in _listed(given) if premise is not sympy.true]
    names = _listed(functions)
    if not all(isinstance(name, str) for name in names):
        raise InputError('functions are names as LaTeX writes them, such as ["B", r"\\mu"]')
    if closed_forms.is_about_a_path(claim):
        return _against_the_solver(claim, premises, approximate, time_limit)
    if any(map(closed_forms.is_about_a_path, premises)):
        raise InputError(
            "a quantity such as ultimate_size(path) belongs in the claim, not in given"
        )
    statements = Statements([claim, *premises], map(str, names))
    links = statements.relations(claim)
    if approximate:
        links = [replace(link, sign=r"\approx") if link.sign == "=" else link for link in links]
    known = [relation for premise in premises for relation in statements.relations(premise)]
    verdicts = [(decide(link, known, domain=statements.domain), link) for link in links]
    worst, link = min(verdicts, key=lambda pair: _WORST_FIRST.index(pair[0].verdict))
    shown = [link] if worst.verdict in ("refuted", "unchecked") else links
    return Shown.of(worst, r", \quad ".join(map(_latex, shown)), tuple(map(_latex, known)))


def _against_the_solver(
    equation: sympy.Basic, given: list[object], approximate: bool, time_limit: float
) -> Judgement:
    if text := next((premise for premise in given if isinstance(premise, str)), None):
        raise InputError(f"the premises of a closed form are sympy relations; got {text[:40]!r}")
    claim = closed_forms.as_claim(equation, given, approximate)
    quantity = next(filter(quantities.is_quantity, equation.args), None)
    found = closed_forms.judged(claim, quantity, time_limit)
    conditions = tuple(printing.conditions([condition], tex=True) for condition in claim.given)
    return Shown.of(found, printing.equation(claim, tex=True), conditions)


def _listed(values: object) -> list[object]:
    is_many = isinstance(values, Iterable) and not isinstance(values, str | bytes | sympy.Basic)
    return list(values) if is_many else [] if values is None else [values]  # type: ignore[call-overload]


def _latex(relation: Relation) -> str:
    return f"{printing.latex(relation.left)} {relation.sign} {printing.latex(relation.right)}"
