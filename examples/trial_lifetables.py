"""Grades the package lifetables: `pip install lifetables`, then run this file."""

import polars as pl
from lifetables import create_life_table

from lotka.testing import grade_life_table


def by_default(age, mx, **options):
    rates = pl.LazyFrame({"age": age, "mortality": mx})
    return create_life_table(rates, **options).collect()["e"][0]


def with_an_open_group(age, mx):
    return by_default(age, mx, final_separation_factor=1 / mx[-1])


if __name__ == "__main__":
    for function in (by_default, with_an_open_group):
        print(function.__name__)
        # The package takes single years of age only.
        for grade in grade_life_table(function, steps=[1]):
            print(" ", grade)
