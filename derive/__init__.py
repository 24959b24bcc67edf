"""Formulas as data, and the algebra that derives them. See `derive.catalogue`."""
