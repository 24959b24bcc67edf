"""A released import path for `verify.papers.checking`."""

from verify.papers.checking import check

__all__ = ["check"]
