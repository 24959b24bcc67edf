"""The ultimate births on a gradual path, from Cerone's (4.22) and (4.26) as the claims state them.

`numeric.methods.recurrence` derives a recurrence for any change, and needs sympy to do so. This
evaluates the printed one, as for every other model, on all the populations at once.
"""

from __future__ import annotations

from collections.abc import Sequence

import flint
import numpy as np

from derive import printing
from derive.catalogue import find
from derive.terms import Call, Symbol, Term, inline, rebuild
from numeric.arithmetic import Arithmetic, Array
from numeric.formulas.evaluation import Evaluator
from numeric.laplace.balls import FLOAT_ACCURACY, ball
from numeric.laplace.characteristic import real_root
from numeric.laplace.transforms import laplace
from numeric.schedules import Schedule

_TERMS = [8 << doublings for doublings in range(8)]
_BITS = 128


def gradual_limits(schedules: Sequence[Schedule], rates: Array) -> Array:
    """Q₂/Q for each schedule at its rate λ, or NaN where the recurrence does not converge."""
    limits = np.full(len(schedules), np.nan)
    for terms in _TERMS:
        # The error is about exp(−terms² λκ / 2), so at human ages fewer are not worth a try.
        worthwhile = (terms**2 * rates >= 2) | (terms == _TERMS[-1])
        if not (left := np.flatnonzero(np.isnan(limits) & worthwhile).tolist()):
            continue
        # Below replacement the terms alternate, and about a bit is lost for each that is needed.
        with (arithmetic := Arithmetic(_BITS + 2 * terms)).active():
            found = _enclosures([schedules[i] for i in left], rates[left], terms, arithmetic)
        limits[left] = [v if v.rel_accuracy_bits() >= FLOAT_ACCURACY else np.nan for v in found]
    return limits


def _enclosures(
    schedules: Sequence[Schedule], rates: Array, terms: int, arithmetic: Arithmetic
) -> Array:
    """Balls round the limits, by working back from a ball that holds B*(terms · λ)."""
    lam, one = arithmetic.array(rates), arithmetic.number(1)

    def transform(points: Array, power: int = 0) -> Array:
        pairs = zip(schedules, points, strict=True)
        return arithmetic.array(laplace(s, ball(p), power=power).real for s, p in pairs)

    r = arithmetic.array(real_root([(ball(1), s)], near=s.growth_rate()).real for s in schedules)
    R, at = transform(0 * lam), transform(terms * lam)
    known = {"Q": one, "R": R, "r": r, "lam": lam, "kappa": transform(0 * lam, power=1) / R}
    births = arithmetic.array(map(_far_births, R, r, terms * lam, at))
    evaluator, step = Evaluator(arithmetic), _formula("4.22")
    for n in range(terms - 1, 0, -1):
        later = {"phi_star((n + 1)*lam)": at, "B_star((n + 1)*lam)": births}
        at = transform(n * lam)
        births = evaluator.value(step, {**known, **later, "n": n * one, "phi_star(n*lam)": at})
    first = {"phi_star(lam)": at, "B_star(lam)": births}
    return np.asarray(evaluator.value(_formula("4.26"), known | first))


def _far_births(R: flint.arb, r: flint.arb, p: flint.arb, at_p: flint.arb) -> flint.arb:
    """B*(p) lies between 0 and its value had the multiplier stayed at its highest, 1 or 1/R."""
    room = R.min(flint.arb(1)) - at_p
    return ((1 - at_p) / (p - r) / room).union(flint.arb(0)) if room > 0 else flint.arb.nan()


def _formula(label: str) -> Term:
    """The claim's right side, with each transform as a variable that is named as it is printed."""

    def named(term: Term) -> Term:
        return Symbol(printing.text(term)) if isinstance(term, Call) else rebuild(term, named)

    return named(inline(find(f"cerone1979:{label}").formula().printed))
