"""The reducer for the demographic model: the fertile ages, and what a renewal equation yields."""

from __future__ import annotations

from collections.abc import Sequence

from derive import model
from derive.claims import Flat, Replace
from derive.dependencies import functions_behind
from derive.proofs.algebra import Undecided
from derive.proofs.integration import outermost
from derive.proofs.reduction import Reducer
from derive.proofs.residues import residue
from derive.proofs.signs import Facts, positive
from derive.renewal import Renewal
from derive.terms import Call, Condition, Symbol, Term
from derive.to_sympy import Expr

_MOST_GENERATIONS = 3


class ModelReducer(Reducer):
    """Adds the order of the ages to the conditions, and knows births, transforms and limits."""

    def __init__(
        self, stated: Sequence[Term], given: Sequence[Condition], using: Sequence[Replace | Flat]
    ) -> None:
        self._generation = 0
        ages = model.AGES if model.needs_population(stated) else ()
        if model.p in functions_behind(stated) and using:
            stated = [*stated, model.R0, model.r, model.e0]
        super().__init__(stated, (*ages, *given), using, flat_until=model.beta)

    def outcomes(self, expr: Expr, kind: str) -> list[tuple[Expr, Renewal]]:
        """The births, or their transforms, that stand in `expr` outside any integral."""
        calls = ((atom, self.functions.get(atom.name)) for atom in outermost(expr))
        found = [(a, f.outcome[1]) for a, f in calls if f and f.outcome and f.outcome[0] == kind]
        return sorted(found, key=lambda pair: str(pair[0])) if len(found) > 1 else found

    def differentiable(self, expr: Expr, facts: Facts) -> Expr:
        """`expr` with its births written as the right side of their equation."""
        found = self.outcomes(expr, "births")
        for atom, renewal in found:
            if (atom, facts) not in self._calls:
                equation = renewal.by_time_of_birth(self.term(atom.args[0]))
                self._calls[atom, facts] = self.reduce(equation, facts)
        return expr.xreplace({atom: self._calls[atom, facts] for atom, _ in found})

    def _may_have_pole(self, expr: Expr) -> bool:
        return bool(self.outcomes(expr, "transform"))

    def _without_body(self, call: Call, arguments: Sequence[Expr], facts: Facts) -> Expr:
        match call.function.outcome:
            case "limit" | "amplitude", _:
                return self.reduce(residue(self, call), facts)
            case "births", renewal if not positive(arguments[0], facts):
                return self.reduce(renewal.before(call.arguments[0]), facts)
            case "births", renewal if renewal.stepped:
                return self._generations(renewal, call.arguments[0], facts)
        return super()._without_body(call, arguments, facts)

    def _generations(self, renewal: Renewal, time: Term, facts: Facts) -> Expr:
        if self._generation >= _MOST_GENERATIONS:
            raise Undecided(f"it spans more than {_MOST_GENERATIONS} generations")
        self._generation += 1
        try:
            age = Symbol(f"_age{self._generation}")
            births = model.fertile(renewal.B(time - age) * renewal.at(age, time), age)
            return self.reduce(births, facts)
        finally:
            self._generation -= 1
