"""Numerical routines: `numeric.renewal` solves, and `numeric.formulas` compiles formulas."""
