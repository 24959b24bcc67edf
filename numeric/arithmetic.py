"""The two arithmetics that every algorithm here runs in: float64, and any number of digits.

Both hold their numbers in numpy arrays, so that one piece of code serves both. High-precision
arrays hold python-flint balls, on which `np.exp`, `np.log`, `np.sqrt` and `np.sin` work as usual.

python-flint and mpmath each keep one precision for the whole process. Only this module sets them,
through `working_precision` and `mpmath_digits`, and it lets one thread at a time do so.
"""

from __future__ import annotations

import math
import numbers
import os
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeAlias

import flint
import mpmath
import numpy as np
from numpy.typing import NDArray

from numeric.errors import DataError

Array: TypeAlias = NDArray[Any]
Real: TypeAlias = int | float | str | Fraction | Decimal

MAX_DIGITS = MAX_EXPONENT = 1000
_MOST_CHARACTERS = 4000
_GUARD_BITS = 40


class _Owner:
    """The right to set a precision, and the settings to put back when that right is given up."""

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.saved: list[tuple[Any, int]] = []

    @contextmanager
    def setting(self, context: Any, bits: int) -> Iterator[None]:
        with self.lock:
            self.saved.append((context, context.prec))
            try:
                context.prec = bits
                yield
            finally:
                context.prec = self.saved.pop()[1]

    def after_fork(self) -> None:
        """Another thread that held the lock does not exist in the child, and cannot release it."""
        if self.lock.acquire(blocking=False):
            self.lock.release()
            return
        for context, bits in reversed(self.saved):
            context.prec = bits
        self.lock, self.saved = threading.RLock(), []


_OWNER = _Owner()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_OWNER.after_fork)


def working_precision(bits: int) -> AbstractContextManager[None]:
    """A block in which python-flint works to `bits` bits. Blocks may be nested.

    Other threads wait at their own blocks until it ends, so it must not wait for one of them.

    >>> with working_precision(100):
    ...     (flint.arb(1) / 3).str(25, radius=False), current_bits()
    ('0.3333333333333333333333333', 100)
    """
    return _OWNER.setting(flint.ctx, bits)


def mpmath_digits(digits: int) -> AbstractContextManager[None]:
    """The same as `working_precision`, for mpmath and in decimal digits."""
    return _OWNER.setting(mpmath.mp, mpmath.libmp.dps_to_prec(digits))


def current_bits() -> int:
    """The precision of the `working_precision` block that the caller is in."""
    return int(flint.ctx.prec)


def exact(value: Real) -> Fraction:
    """A number as a fraction. A float stands for the decimal that it prints as.

    Raises DataError for what is not a finite number, or is past the limits on size.

    >>> exact(0.1), exact("1/3")
    (Fraction(1, 10), Fraction(1, 3))
    """
    if type(value) is int:
        return Fraction(value)
    if isinstance(value, Fraction):
        return value
    if isinstance(value, float) and math.isfinite(value):
        return Fraction(*Decimal(str(value)).as_integer_ratio())
    if isinstance(value, int | numbers.Integral):
        return Fraction(int(value))
    if isinstance(value, mpmath.mpf) and mpmath.isfinite(value):
        return Fraction(*map(int, mpmath.libmp.to_rational(value._mpf_)))
    if len(text := str(value)) > _MOST_CHARACTERS:
        raise DataError(f"{text[:20]}… is past the limit of {_MOST_CHARACTERS} characters")
    exponent = text.lower().partition("e")[2].strip().lstrip("+-").replace("_", "")
    if exponent.isdecimal() and int(exponent[:20]) > MAX_EXPONENT:
        raise DataError(f"the exponent of {text} is past the limit of {MAX_EXPONENT}")
    try:
        return Fraction(text)
    except (ValueError, ZeroDivisionError):
        raise DataError(f"{text!r} is not a finite number, such as 0.016, 1e-9 or 1/3") from None


@dataclass(frozen=True)
class Arithmetic:
    """float64 where `bits` is None, and otherwise numbers of that many bits."""

    bits: int | None = None

    @staticmethod
    def for_digits(digits: int | None) -> Arithmetic:
        """An arithmetic with room to spare for `digits` digits; float64 for None."""
        if digits is None:
            return FLOAT64
        return Arithmetic(math.ceil(digits * math.log2(10)) + _GUARD_BITS)

    @staticmethod
    def of(array: Array) -> Arithmetic:
        """The arithmetic that `array` is being computed in."""
        return Arithmetic(flint.ctx.prec) if np.asarray(array).dtype.hasobject else FLOAT64

    def __reduce__(self) -> tuple[Any, ...]:
        return Arithmetic, (self.bits,)

    @property
    def digits(self) -> int:
        """How many decimal digits its numbers hold."""
        return int((self.bits or 53) * math.log10(2))

    @cached_property
    def epsilon(self) -> Any:
        """The distance from 1 to the next number."""
        return self.number(Fraction(2, 2 ** (self.bits or 53)))

    def active(self) -> AbstractContextManager[Any]:
        """All computing happens inside this block. python-flint's precision is restored after."""
        return _precision(self.bits) if self.bits else np.errstate(all="ignore")

    def number(self, value: Any) -> Any:
        """The value as a number of this arithmetic. A float stands for the decimal that it prints
        as.
        """
        if self.bits is None:
            if type(value) is not Fraction and not isinstance(value, str):
                return np.float64(value)
            numerator, denominator = exact(value).as_integer_ratio()
            try:
                return np.float64(numerator / denominator)
            except OverflowError:
                return np.float64(math.inf if numerator > 0 else -math.inf)
        if isinstance(value, flint.arb):
            return value
        ratio = exact(value)
        return flint.arb(flint.fmpq(ratio.numerator, ratio.denominator))

    def array(self, values: Iterable[Any]) -> Array:
        """The values as an array of this arithmetic's numbers."""
        return np.array([self.number(v) for v in values], dtype=object if self.bits else float)

    def ratios(self, numerators: Iterable[int], denominator: int) -> Array:
        """The nearest number to each fraction, without a radius."""
        if self.bits is None:
            if type(run := numerators) is range and max(-run.start, run.stop, denominator) < 2**53:
                return np.arange(run.start, run.stop, run.step, dtype=float) / denominator
            return np.array([n / denominator for n in numerators])
        return np.array([flint.arb(flint.fmpq(n, denominator)).mid() for n in numerators], object)

    def full(self, shape: int | tuple[int, ...], value: Any) -> Array:
        """`value`, a number or an array, spread over `shape`."""
        if self.bits is None:
            values = np.empty(shape)
            values[...] = value
            return values
        return np.broadcast_to(_each(self.number, np.asarray(value, dtype=object)), shape).copy()

    def centres(self, values: Any) -> Array:
        """The values without their radii, which make comparisons fail and grow in a recurrence."""
        return _each(_centre, values) if self.bits else np.asarray(values)

    def linear_map(self, matrix: Array) -> Callable[[Array], Array]:
        """The function M ↦ matrix @ M, for a matrix that will be applied many times."""
        if self.bits is None:
            return matrix.dot
        packed = _packed(matrix)
        return lambda columns: _unpacked(packed * _packed(columns))

    def product(self, left: Array, right: Array) -> Array:
        """left @ right, where `left` may be a stack of matrices."""
        if self.bits is None or not left.size:
            return np.asarray(left.dot(right) if left.ndim == right.ndim == 2 else left @ right)
        return _unpacked(_packed(left.reshape(-1, len(right))) * _packed(right)).reshape(
            *left.shape[:-1], -1
        )

    def solve(self, matrix: Array, vector: Array) -> Array:
        """The x for which matrix @ x is `vector`. In float64, both may be stacks."""
        if self.bits is None:
            return np.linalg.solve(matrix, vector[..., None])[..., 0]
        return _unpacked(_packed(matrix).solve(_packed(vector[:, None]), algorithm="approx"))[:, 0]

    def export(self, values: Any) -> Any:
        """What callers get: floats or mpmath numbers, in an array unless there is just one."""
        return (_each(_to_mpf, values) if self.bits else np.asarray(values, dtype=float))[()]


FLOAT64 = Arithmetic()


def constant(value: Real, like: Array) -> Any:
    """`value` in the arithmetic of `like`, for functions that must be exact at any precision."""
    return Arithmetic.of(like).number(value)


def floats(values: Any) -> NDArray[np.float64]:
    """Numbers of either arithmetic as an array of float64."""
    return np.asarray(values, dtype=float)


@contextmanager
def _precision(bits: int) -> Iterator[None]:
    with working_precision(bits), np.errstate(all="ignore"):
        yield


def _each(function: Callable[[Any], Any], values: Any) -> Array:
    return np.asarray(np.frompyfunc(function, 1, 1)(values), dtype=object)


def _centre(value: Any) -> Any:
    # A user's function may return a plain number, on which the unbound flint.arb.mid segfaults.
    return (value if isinstance(value, flint.arb) else flint.arb(value)).mid()


def _packed(matrix: Array) -> Any:
    return flint.arb_mat(matrix.shape[0], matrix.shape[1], matrix.ravel().tolist())


def _unpacked(matrix: Any) -> Array:
    return np.array(matrix.mid().entries(), dtype=object).reshape(matrix.nrows(), matrix.ncols())


def _to_mpf(value: Any) -> Any:
    centre = _centre(value)
    if not centre.is_finite():
        return mpmath.mpf(float(centre))
    # mpmath.mpf(...) would round to mpmath's global precision.
    return mpmath.mp.make_mpf(mpmath.libmp.from_man_exp(*map(int, centre.man_exp())))
