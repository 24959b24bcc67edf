"""Verdicts for people to read: LaTeX, a web page, and errata."""

from verify.report.typesetting import latex

__all__ = ["latex"]
