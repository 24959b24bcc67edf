"""The operators that a term can hold, with one row for each.

Every reader, printer and evaluator takes its operators from here. The libraries are named and not
imported, so the table costs nothing to load.

>>> OPERATORS["arctan"].sympy, OPERATORS["arctan"].flint, OPERATORS["det"].is_scalar
('atan', 'atan', False)
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from enum import Enum, auto

from derive.terms import Term, apply, exp, pi


class Kind(Enum):
    """What sort of thing an operator is, which decides how it can be evaluated."""

    ARITHMETIC = auto()
    MEROMORPHIC = auto()  # smooth in the whole complex plane, apart from poles
    BRANCHED = auto()  # smooth apart from a branch cut, as a logarithm or an inverse is
    PIECEWISE = auto()  # a function of real numbers, with corners or jumps
    COMPLEX = auto()  # the conjugate, and the real and imaginary parts
    MATRIX = auto()
    MOMENT = auto()  # of random variables
    TRANSFORM = auto()
    REMAINDER = auto()  # O(x²), which has no value


@dataclass(frozen=True)
class Operator:
    """An operator's `name` in a term, and its number of arguments, or None for any number.

    `numpy`, `flint` and `sympy` name the function in each library, or are empty if it has none.
    `formula` states it by other operators, and `derivative` is that of a function of one argument.
    `macro` says that LaTeX has a command of this name, and `fences` are the marks that stand around
    the arguments in place of a name.
    """

    name: str
    kind: Kind
    arity: int | None = 1
    _: KW_ONLY
    numpy: str = ""
    flint: str = ""
    sympy: str = ""
    formula: Callable[..., Term] | None = None
    derivative: Callable[[Term], Term] | None = None
    macro: bool = False
    fences: tuple[str, str] | None = None

    @property
    def is_scalar(self) -> bool:
        """Whether it takes numbers to a number."""
        return self.kind not in (Kind.MATRIX, Kind.MOMENT, Kind.TRANSFORM, Kind.REMAINDER)

    @property
    def is_smooth(self) -> bool:
        """Whether it is a scalar function with no corner or jump where it is real and finite."""
        return self.kind in (Kind.ARITHMETIC, Kind.MEROMORPHIC, Kind.BRANCHED)


def _sqrt(u: Term) -> Term:
    return apply("sqrt", u)


def _bell(u: Term) -> Term:
    return 2 * exp(-(u**2)) / _sqrt(pi)


_ARITHMETIC, _MEROMORPHIC, _BRANCHED = Kind.ARITHMETIC, Kind.MEROMORPHIC, Kind.BRANCHED
_ROWS = (
    Operator("+", _ARITHMETIC, 2, numpy="add"),
    Operator("-", _ARITHMETIC, 2, numpy="subtract"),
    Operator("*", _ARITHMETIC, 2, numpy="multiply"),
    Operator("/", _ARITHMETIC, 2, numpy="divide"),
    Operator("^", _ARITHMETIC, 2, numpy="power"),
    Operator("neg", _ARITHMETIC, numpy="negative"),

    Operator("exp", _MEROMORPHIC, numpy="exp", flint="exp", sympy="exp", macro=True,
             derivative=exp),
    Operator("ln", _BRANCHED, numpy="log", flint="log", sympy="log", macro=True,
             derivative=lambda u: 1 / u),
    Operator("sqrt", _BRANCHED, numpy="sqrt", flint="sqrt", sympy="sqrt",
             derivative=lambda u: 1 / (2 * _sqrt(u))),

    Operator("sin", _MEROMORPHIC, numpy="sin", flint="sin", sympy="sin", macro=True,
             derivative=lambda u: apply("cos", u)),
    Operator("cos", _MEROMORPHIC, numpy="cos", flint="cos", sympy="cos", macro=True,
             derivative=lambda u: -apply("sin", u)),
    Operator("tan", _MEROMORPHIC, numpy="tan", flint="tan", sympy="tan", macro=True,
             formula=lambda u: apply("sin", u) / apply("cos", u),
             derivative=lambda u: apply("sec", u) ** 2),
    Operator("cot", _MEROMORPHIC, flint="cot", sympy="cot", macro=True,
             formula=lambda u: apply("cos", u) / apply("sin", u),
             derivative=lambda u: -(apply("csc", u) ** 2)),
    Operator("sec", _MEROMORPHIC, flint="sec", sympy="sec", macro=True,
             formula=lambda u: 1 / apply("cos", u),
             derivative=lambda u: apply("sec", u) * apply("tan", u)),
    Operator("csc", _MEROMORPHIC, flint="csc", sympy="csc", macro=True,
             formula=lambda u: 1 / apply("sin", u),
             derivative=lambda u: -apply("csc", u) * apply("cot", u)),

    Operator("sinh", _MEROMORPHIC, numpy="sinh", flint="sinh", sympy="sinh", macro=True,
             derivative=lambda u: apply("cosh", u)),
    Operator("cosh", _MEROMORPHIC, numpy="cosh", flint="cosh", sympy="cosh", macro=True,
             derivative=lambda u: apply("sinh", u)),
    Operator("tanh", _MEROMORPHIC, numpy="tanh", flint="tanh", sympy="tanh", macro=True,
             derivative=lambda u: apply("sech", u) ** 2),
    Operator("coth", _MEROMORPHIC, flint="coth", sympy="coth", macro=True,
             formula=lambda u: 1 / apply("tanh", u),
             derivative=lambda u: -(apply("csch", u) ** 2)),
    Operator("sech", _MEROMORPHIC, flint="sech", sympy="sech",
             formula=lambda u: 1 / apply("cosh", u),
             derivative=lambda u: -apply("sech", u) * apply("tanh", u)),
    Operator("csch", _MEROMORPHIC, flint="csch", sympy="csch",
             formula=lambda u: 1 / apply("sinh", u),
             derivative=lambda u: -apply("csch", u) * apply("coth", u)),

    Operator("arcsin", _BRANCHED, numpy="arcsin", flint="asin", sympy="asin", macro=True,
             derivative=lambda u: 1 / _sqrt(1 - u**2)),
    Operator("arccos", _BRANCHED, numpy="arccos", flint="acos", sympy="acos", macro=True,
             derivative=lambda u: -1 / _sqrt(1 - u**2)),
    Operator("arctan", _BRANCHED, numpy="arctan", flint="atan", sympy="atan", macro=True,
             derivative=lambda u: 1 / (1 + u**2)),
    Operator("arsinh", _BRANCHED, numpy="arcsinh", flint="asinh", sympy="asinh",
             derivative=lambda u: 1 / _sqrt(u**2 + 1)),
    Operator("arcosh", _BRANCHED, numpy="arccosh", flint="acosh", sympy="acosh",
             derivative=lambda u: 1 / (_sqrt(u - 1) * _sqrt(u + 1))),
    Operator("artanh", _BRANCHED, numpy="arctanh", flint="atanh", sympy="atanh",
             derivative=lambda u: 1 / (1 - u**2)),

    Operator("erf", _MEROMORPHIC, flint="erf", sympy="erf", derivative=_bell),
    Operator("erfc", _MEROMORPHIC, flint="erfc", sympy="erfc", derivative=lambda u: -_bell(u)),
    Operator("Gamma", _MEROMORPHIC, flint="gamma", sympy="gamma", macro=True),
    Operator("factorial", _MEROMORPHIC, sympy="factorial",
             formula=lambda n: apply("Gamma", n + 1)),
    Operator("binomial", _MEROMORPHIC, 2, sympy="binomial"),

    Operator("abs", Kind.PIECEWISE, numpy="absolute", flint="real_abs", sympy="Abs",
             fences=("|", "|")),
    Operator("sgn", Kind.PIECEWISE, numpy="sign", flint="real_sgn", sympy="sign"),
    Operator("floor", Kind.PIECEWISE, numpy="floor", flint="real_floor", sympy="floor",
             fences=(r"\lfloor ", r"\rfloor")),
    Operator("ceil", Kind.PIECEWISE, numpy="ceil", flint="real_ceil", sympy="ceiling",
             fences=(r"\lceil ", r"\rceil")),
    Operator("min", Kind.PIECEWISE, 2, numpy="minimum", flint="real_min", sympy="Min", macro=True),
    Operator("max", Kind.PIECEWISE, 2, numpy="maximum", flint="real_max", sympy="Max", macro=True),

    Operator("conj", Kind.COMPLEX, numpy="conjugate", sympy="conjugate"),
    Operator("Re", Kind.COMPLEX, numpy="real", sympy="re"),
    Operator("Im", Kind.COMPLEX, numpy="imag", sympy="im"),

    Operator("matrix", Kind.MATRIX, None),  # of rows
    Operator("row", Kind.MATRIX, None),
    Operator("transpose", Kind.MATRIX),
    Operator("det", Kind.MATRIX, macro=True),
    Operator("trace", Kind.MATRIX),
    Operator("norm", Kind.MATRIX, fences=(r"\|", r"\|")),
    Operator("dot", Kind.MATRIX, 2, fences=(r"\langle ", r"\rangle")),

    Operator("E", Kind.MOMENT),
    Operator("Var", Kind.MOMENT),
    Operator("Cov", Kind.MOMENT, 2),

    Operator("inverse_laplace", Kind.TRANSFORM, 3),  # of F, from the variable s, at the time t
    Operator("O", Kind.REMAINDER),
)  # fmt: skip
OPERATORS = {row.name: row for row in _ROWS}


def of_kind(*kinds: Kind) -> list[Operator]:
    """The rows of these kinds, in the order of the table."""
    return [row for row in _ROWS if row.kind in kinds]
