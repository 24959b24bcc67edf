"""Concrete functions that stand in for an unspecified one."""

from __future__ import annotations

import random
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import reduce
from operator import add

from derive import terms
from derive.terms import Call, Number, Term, apply

KINDS = 3


def example(name: str, arguments: Sequence[Term], kind: int) -> Term:
    """Smooth, positive, lopsided and dying away on both sides, so that most integrals exist."""
    draw = random.Random(f"{name} {kind}")

    def between(low: int, high: int) -> Term:
        return Number(Fraction(draw.randint(low, high), 10))

    bell = terms.exp(-reduce(add, [(x - between(3, 15)) ** 2 / between(30, 80) for x in arguments]))
    mixed = reduce(add, [between(4, 14) * x for x in arguments])
    shapes = (between(11, 19) + mixed**2, 2 + apply("sin", mixed), apply("cosh", mixed / 3 + 1))
    return shapes[kind % KINDS] * bell


def made_concrete(
    term: Term, kind: int, properties: Mapping[str, set[str]], knobs: Mapping[str, Sequence[Term]]
) -> Term:
    """`term` with an example for each function. Each of its `knobs` weighs one more example."""

    def changed(part: Term) -> Term:
        part = terms.rebuild(part, changed)
        if not isinstance(part, Call):
            return part
        name = part.function.name + "("

        def at(arguments: Sequence[Term]) -> Term:
            more = (
                k * example(f"{name}{n}", arguments, kind + n + 1)
                for n, k in enumerate(knobs.get(name, ()))
            )
            return reduce(add, more, example(name, arguments, kind))

        parity = properties.get(name, set()) & {"even", "odd"}
        if len(parity) == len(part.arguments) == 1:
            mirrored = at([-part.arguments[0]])
            return apply("+" if "even" in parity else "-", at(part.arguments), mirrored)
        return at(part.arguments)

    return changed(term)
