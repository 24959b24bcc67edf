"""The value of an integral, for arrays of values of its symbols."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from derive import terms
from derive.dependencies import symbols_behind
from derive.separation import Parts, separated
from derive.terms import Integral, Term
from numeric.arithmetic import Array, floats
from numeric.errors import ToleranceError
from numeric.formulas import limits
from numeric.formulas.breaks import breaks, masses
from numeric.formulas.interface import Evaluates, Values
from numeric.legendre import integrate

_BLOCK = 256  # integrals at a time, which keeps nested ones in the processor's cache
_MANY = 64  # integrals, from which it pays to share their work
_WIDEST = 1e100  # of a factor outside an integral, past which the one inside may underflow


def integral(evaluator: Evaluates, term: Integral, values: Values) -> Any:
    """The integral's value, in the shape that its variables' values broadcast to.

    Raises ToleranceError if the quadrature does not converge.
    """
    varying = [s for s in terms.free_symbols(term) if getattr(values.get(s.name), "ndim", 0)]
    shape = np.broadcast_shapes(*(values[s.name].shape for s in varying)) if varying else ()
    size, smooth = math.prod(shape), None
    if size >= _MANY:
        with suppress(ToleranceError):  # a part may diverge where the whole does not
            smooth = _factored(evaluator, term, values)
    if smooth is None and size > _BLOCK:
        flat = {s.name: np.broadcast_to(values[s.name], shape).ravel() for s in varying}
        same = {k: v for k, v in values.items() if not np.ndim(v)}
        blocks = (
            same | {k: v[n:][:_BLOCK] for k, v in flat.items()} for n in range(0, size, _BLOCK)
        )
        found = [_each(evaluator, term, b, b[varying[0].name].shape) for b in blocks]
        smooth = np.concatenate(found).reshape(shape)
    elif smooth is None:
        smooth = _each(evaluator, term, values, shape)
    return smooth + _impulses(evaluator, term, values)


def _each(evaluator: Evaluates, term: Integral, values: Values, shape: tuple[int, ...]) -> Any:
    """One quadrature for each set of values, without the point masses."""
    arithmetic, name = evaluator.arithmetic, term.variable.name
    inner = {k: v[..., None] if getattr(v, "ndim", 0) else v for k, v in values.items()}

    def body(points: Array) -> Any:
        return evaluator.value(term.body, {**inner, name: points})

    def end(limit: Term) -> Array:
        return arithmetic.centres(arithmetic.full(shape, evaluator.value(limit, values)))

    rough, lower = (
        arithmetic.centres(breaks(evaluator, term.body, name, values, shape)),
        end(term.lower),
    )
    if term.upper == terms.oo:
        last = np.concatenate([rough, lower[None]]).max(axis=0)
        tail = np.stack(limits.tail(body, np.asarray(last), arithmetic))
        rough = np.concatenate([rough, arithmetic.centres(tail)])
        upper = np.asarray(rough[-1])
    else:
        upper = end(term.upper)
    if not (shape or arithmetic.bits):  # Python's own numbers are quicker for a single range.
        a, b = sorted([float(lower), float(upper)])
        inside = sorted({point for point in rough.tolist() if a < point < b})
        total = integrate(body, np.array([a, *inside, b]), arithmetic)[()]
        return -total if upper < lower else total
    total = integrate(body, _cuts(lower, upper, rough), arithmetic)
    return np.where(upper < lower, -total, total)[()]


def _cuts(lower: Array, upper: Array, rough: Array) -> Array:
    """Each range's ends with the `rough` points between them, in order along a last axis.

    Where all the ranges are the same it gives just one, so that their integrands share the points.
    """
    low, high = np.minimum(lower, upper), np.maximum(lower, upper)
    inside = ((rough > low) & (rough < high)).any(axis=tuple(range(1, rough.ndim)))
    cuts = np.concatenate([np.array([low, high]), rough[inside]])
    if len(cuts) > 2:
        cuts = np.sort(np.minimum(np.maximum(cuts, low), high), axis=0)
        distinct: Any = floats(cuts[1:] - cuts[:-1]).reshape(len(cuts) - 1, -1).any(axis=1)
        distinct[0] = True
        cuts = np.concatenate([cuts[:1], cuts[1:][distinct]])
    ranges = cuts.reshape(len(cuts), -1)
    if ranges.size and not np.count_nonzero(ranges != ranges[:, :1]):
        return ranges[:, 0]
    return cuts.transpose(*range(1, cuts.ndim), 0)


def _impulses(evaluator: Evaluates, term: Integral, values: Values) -> Any:
    """What the point masses add."""
    total: Any = 0
    name, centres = term.variable.name, evaluator.arithmetic.centres
    for call, age, mass in masses(evaluator, term.body, name, values):
        lower = centres(evaluator.value(term.lower, values))
        upper = np.inf if term.upper == terms.oo else centres(evaluator.value(term.upper, values))
        here = {**values, name: age}
        on, off = (evaluator.fixing(call, v).value(term.body, here) for v in (mass, 0 * mass))
        forwards, backwards = (lower < age) & (age < upper), (upper < age) & (age < lower)
        total += np.where(forwards, on - off, np.where(backwards, off - on, 0))[()]
    return total


def _factored(evaluator: Evaluates, term: Integral, values: Values) -> Array | None:
    """Many integrals for the price of a few, where the symbols that vary come out as factors.

    None if they do not, if both limits vary, or if a factor is too large to be safe.
    """
    arrays = frozenset(name for name, value in values.items() if np.ndim(value))
    key = ("parts", arrays, evaluator.counts(term, values))
    parts = terms.kept(term, key, lambda: _parts(evaluator, term, values, arrays))
    if parts is None:
        return None
    lower = np.asarray(evaluator.value(term.lower, values))
    upper = np.asarray(np.inf if term.upper == terms.oo else evaluator.value(term.upper, values))
    if lower.ndim and upper.ndim:
        return None
    same, total = {k: v for k, v in values.items() if k not in arrays}, np.zeros((), int)
    for inside, outside in parts:
        factor = evaluator.value(outside, values)
        if not np.all((weights := floats(abs(factor))) < _WIDEST):
            return None
        part = replace(term, body=inside)
        if upper.ndim:
            total = total - factor * _running(evaluator, part, same, upper, lower, weights)
        elif lower.ndim:
            total = total + factor * _running(evaluator, part, same, lower, upper, weights)
        else:
            total = total + factor * _each(evaluator, part, same, ())
    return total if np.isfinite(floats(abs(total))).all() else None


def _parts(
    evaluator: Evaluates, term: Integral, values: Values, arrays: frozenset[str]
) -> Parts | None:
    others = {terms.Symbol(name) for name in arrays} - {term.variable}

    def opened(part: Term) -> Term | None:
        """The parts are kept for other values, which match only in the whole-number symbols."""
        counts = [part.lower, part.upper] if isinstance(part, terms.Sum | terms.Product) else []
        counts += [part.order] if isinstance(part, terms.Derivative) else []
        whole = all(symbol.whole for symbol in symbols_behind(counts))
        return evaluator.opened(part, values) if whole else None

    parts = separated(term.body, term.variable, others, opened)
    # A symbol can also lie hidden in the definition of another, or of a function.
    if parts and others.isdisjoint(symbols_behind(inside for inside, _ in parts)):
        return parts
    return None


def _running(
    evaluator: Evaluates, term: Integral, values: Values, starts: Array, end: Array, weights: Any
) -> Array:
    """The integral of the body from each of `starts` to `end`, as running sums of its pieces.

    Each piece is weighted by the largest of the `weights` that will multiply it, so that the
    quadrature's tolerance holds for the products.
    """
    arithmetic, name, beyond = evaluator.arithmetic, term.variable.name, 0
    starts = arithmetic.centres(starts)
    if np.isinf(floats(end)):
        end = np.asarray(starts.max())
        rest = replace(term, lower=terms.Symbol("_from"))
        beyond = _each(evaluator, rest, {**values, "_from": end[()]}, ())
    starts, weights = np.broadcast_arrays(starts, weights)
    knots = np.append(starts, end := arithmetic.centres(end))
    rough = arithmetic.centres(breaks(evaluator, term.body, name, values))
    knots = np.union1d(knots, rough[(rough > knots.min()) & (rough < knots.max())])
    if len(knots) == 1:
        return np.full(starts.shape, beyond)
    places, last = knots.searchsorted(starts), int(knots.searchsorted(end))
    heaviest = np.full(len(knots), 1 / _WIDEST)
    np.maximum.at(heaviest, places, weights)
    before, after = heaviest[:last], heaviest[:last:-1]
    heaviest = np.append(np.maximum.accumulate(before), np.maximum.accumulate(after)[::-1])
    heaviest = arithmetic.centres(heaviest)
    pieces = integrate(
        lambda points: heaviest[:, None] * evaluator.value(term.body, {**values, name: points}),
        np.stack([knots[:-1], knots[1:]], axis=-1),
        arithmetic,
    ) / heaviest  # fmt: skip
    sums = np.concatenate([pieces[:last][::-1].cumsum()[::-1], [0], -pieces[last:].cumsum()])
    return np.asarray(sums[places] + beyond)
