"""What the notations share: when a part needs brackets, and how numbers and conditions read."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from decimal import Decimal
from enum import IntEnum
from fractions import Fraction

from derive.terms import Condition, Figure, Number, Operation, Term, lift


class Binding(IntEnum):
    """How tightly a written term holds together."""

    SUM = 0
    OPEN = 1  # as a sum over k is: it would take in a factor that followed it
    PRODUCT = 2
    POWER = 3
    ATOM = 4


Form = tuple[str, Binding]


class Notation(ABC):
    AT_MOST: str
    COMMA: str

    @abstractmethod
    def form(self, term: Term) -> Form: ...

    @abstractmethod
    def bracketed(self, written: str) -> str: ...

    def write(self, term: Term, at_least: Binding = Binding.SUM) -> str:
        written, binding = self.form(tidy(term))
        return written if binding >= at_least else self.bracketed(written)

    def conditions(self, relations: Sequence[Condition]) -> str:
        chains: list[str] = []
        last = None
        for relation in relations:
            if relation.lower != last:
                chains.append(self.write(relation.lower))
            sign = "<" if relation.strict else self.AT_MOST
            chains[-1] += f" {sign} {self.write(relation.upper)}"
            last = relation.upper
        return self.COMMA.join(chains)


def tidy(term: Term) -> Term:
    """The term as it is written: a sign stands before a product, and a number is a decimal."""
    match term:
        case Figure(_, nominal):
            return tidy(Number(Fraction(f"{nominal:.12g}")))
        case Number(value) if value < 0:
            return -Number(-value)
        case Number(value) if 10**12 % value.denominator:
            return lift(value.numerator) / value.denominator
        case Operation("*", (left, right)):
            match tidy(left):
                case Operation("neg", (size,)):
                    return -(size * right)
    return term


def decimal(value: Fraction) -> str:
    """Every digit of a number that `tidy` has left as one."""
    digits = Decimal(value.numerator * 10**12 // value.denominator).as_tuple().digits
    return f"{Decimal((0, digits, -12)):f}".rstrip("0").rstrip(".")
