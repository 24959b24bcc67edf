"""What the routines for integrals need of the evaluator that calls them."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias

from derive.terms import Call, Function, Term
from numeric.arithmetic import Arithmetic

Values: TypeAlias = Mapping[str, Any]
"""A number or an array for each variable, by name."""


@dataclass(frozen=True)
class Curve:
    """A concrete function, with the points where it is not smooth, and its point masses."""

    at: Callable[..., Any]
    breaks: Sequence[Any] = ()
    masses: Sequence[tuple[Any, Any]] = ()


class Evaluates(Protocol):
    """See `numeric.formulas.evaluation.Evaluator`, which documents each method."""

    @property
    def arithmetic(self) -> Arithmetic: ...

    def value(self, term: Term, values: Values) -> Any: ...

    def opened(self, term: Term, values: Values) -> Term | None: ...

    def curve_of(self, function: Function) -> Curve: ...

    def counts(self, term: Term, values: Values) -> tuple[Any, ...]: ...

    def fixing(self, call: Call, value: Any) -> Evaluates: ...
