"""A released import path for `derive.latex`."""

from derive.latex import read_formula

__all__ = ["read_formula"]
