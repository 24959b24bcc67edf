"""Judges one statement that a user makes in Python, as a sympy relation or in LaTeX."""

from verify.statements.judging import judge

__all__ = ["judge"]
