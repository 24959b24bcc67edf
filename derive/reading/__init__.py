"""Reads LaTeX into terms. The text is never run."""

from derive.reading.formula import read_formula

__all__ = ["read_formula"]
