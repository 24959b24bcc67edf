"""Judges claims by symbolic and numeric evidence. See `verify.papers.checking`."""
