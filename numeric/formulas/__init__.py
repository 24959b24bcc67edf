"""Formulas as numerical functions. This is the only part of `numeric` that sees a closed form."""

from numeric.formulas.compiling import compile_formula

__all__ = ["compile_formula"]
