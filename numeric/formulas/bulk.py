"""A closed form at very many points, with one bound on the rounding error for them all.

Each block of the inputs is read once. While it is in the processor's cache its extremes are noted
and the formula is worked in a few reused arrays. The extremes then give the bound.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from derive import terms
from derive.operators import OPERATORS
from derive.terms import Number, Operation, Symbol, Term
from numeric.arithmetic import FLOAT64, Array
from numeric.formulas.ranges import Spans, range_of

_BLOCK = 64000  # points at a time, so that the arrays stay in cache
_TRIAL = 500  # points, which show whether the whole is worth trying


def evaluate(term: Term, points: Mapping[str, Array], out: Array, allowed: float) -> Spans | None:
    """Fills `out` and gives the span of each input, if no error can be past `allowed` roundings.

    Otherwise it gives None. An input is one number, or an array as long as `out`.
    """
    if not (isinstance(term, Operation) and points):
        return None
    where = np.linspace(0, len(out) - 1, _TRIAL).astype(int)
    trial = {name: values[where] if values.ndim else values for name, values in points.items()}
    spans = {name: (float(values.min()), float(values.max())) for name, values in trial.items()}
    watched = _cancelling_factors(term, spans, allowed / 8)
    if watched is None or not _run(term, trial, np.empty(_TRIAL), watched, allowed):
        return None
    return _run(term, points, out, watched, allowed)


def _cancelling_factors(term: Term, spans: Spans, harmless: float) -> list[Term] | None:
    """The factors that the inputs' spans cannot keep away from zero, or None if there is no bound.

    Their own extremes have to be measured.
    """
    found = range_of(term, spans, {})
    if found and found.relative < harmless:
        return []
    if not (isinstance(term, Operation) and term.operator in ("*", "/", "neg")):
        return [term] if found else None
    factors = [_cancelling_factors(part, spans, harmless) for part in term.arguments]
    return None if None in factors else [factor for some in factors for factor in some or ()]


def _run(
    term: Term, points: Mapping[str, Array], out: Array, watched: list[Term], allowed: float
) -> Spans | None:
    try:
        with np.errstate(under="raise"):
            program = _Program(term, points, watched, min(len(out), _BLOCK))
            blocks = [program(out, slice(n, n + _BLOCK)) for n in range(0, len(out), _BLOCK)]
    except FloatingPointError:
        return None
    extremes = np.array(blocks)
    if not np.isfinite(extremes).all():
        return None
    found = list(zip(extremes.min(axis=(0, 2)), extremes.max(axis=(0, 2)), strict=True))
    spans = dict(zip(points, found, strict=False))
    whole = range_of(term, spans, dict(zip(watched, found[len(points) :], strict=True)))
    return spans if whole and whole.relative < allowed else None


class _Program:
    """The term as numpy calls on numbered arrays: the inputs, then numbers and spare arrays."""

    def __init__(
        self, term: Term, points: Mapping[str, Array], watched: list[Term], size: int
    ) -> None:
        self._inputs = list(points.values())
        self._arrays: list[Any] = self._inputs.copy()
        self._steps: list[tuple[np.ufunc, list[int]]] = []
        slots: dict[Term, int] = {Symbol(name): n for n, name in enumerate(points)}
        nodes = [node for node in dict.fromkeys(terms.walk(term)) if node not in slots]
        last_use = {part: node for node in nodes for part in terms.parts(node)}
        spare: list[int] = []
        for node in nodes:
            if isinstance(node, Number):
                slots[node] = self._new(FLOAT64.number(node.value))
                continue
            assert isinstance(node, Operation)
            function, arguments = getattr(np, OPERATORS[node.operator].numpy), node.arguments
            if function is np.power and arguments[1] == terms.lift(2):
                function, arguments = np.square, arguments[:1]
            given = [self._arrays[slots[part]] for part in arguments]
            if node is not term and not any(value.ndim for value in given):
                slots[node] = self._new(function(*given))
                continue
            for part, value in dict(zip(arguments, given, strict=True)).items():
                is_spent = last_use[part] is node and part not in watched
                if is_spent and isinstance(part, Operation) and value.ndim:
                    spare.append(slots[part])
            slots[node] = spare.pop() if spare else self._new(np.empty(size))
            self._steps.append((function, [slots[part] for part in (*arguments, node)]))
        self._result, self._watched = slots[term], [slots[factor] for factor in watched]

    def _new(self, value: Any) -> int:
        self._arrays.append(value)
        return len(self._arrays) - 1

    def __call__(self, out: Array, block: slice) -> list[tuple[float, float]]:
        """Fills a block of `out`, and gives the extremes of each input and watched factor."""
        out = out[block]
        arrays = [values[block] if values.ndim else values for values in self._inputs]
        extremes = list(map(_extremes, arrays))
        arrays += [a[: len(out)] if a.ndim else a for a in self._arrays[len(arrays) :]]
        arrays[self._result] = out
        for function, slots in self._steps:
            function(*[arrays[slot] for slot in slots])
        return extremes + [_extremes(arrays[slot]) for slot in self._watched]


def _extremes(values: Array) -> tuple[float, float]:
    return np.minimum.reduce(values, None), np.maximum.reduce(values, None)
