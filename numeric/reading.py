"""A released import path for `numeric.tables`."""

from numeric.tables import AGE, Ages, Layout, Source, Table, by_age, read_table

__all__ = ["AGE", "Ages", "Layout", "Source", "Table", "by_age", "read_table"]
