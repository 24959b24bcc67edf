"""The one reader of users' tables: text files, workbooks, data frames and dictionaries of columns.

>>> table = read_table({"Age group": ["0-4", "5+"], "Women": ["1 200", 900]}, {"age": AGE})
>>> table, ages = by_age(table, table.require("age"))
>>> ages.starts.tolist(), ages.open, table.numbers(1).tolist()
([0.0, 5.0], True, [1200.0, 900.0])
"""

from numeric.tables.ages import AGE, Ages, by_age
from numeric.tables.sources import Layout, Source, read_table
from numeric.tables.tables import Table

__all__ = ["AGE", "Ages", "Layout", "Source", "Table", "by_age", "read_table"]
