"""Judges the claims and tables of encoded papers."""
