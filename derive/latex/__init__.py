"""Reads LaTeX into terms. The text is never run."""

from derive.latex.formula import read_formula

__all__ = ["read_formula"]
