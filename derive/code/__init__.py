"""Formulas as Python, R, Julia or C that keeps its digits. See docs/code.md."""
