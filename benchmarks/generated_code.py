"""Writes every formula with `lotka code`, and tests the Python against the exact values."""

from argparse import Namespace
from collections import Counter

import lotka
from derive.catalogue import select
from derive.claims import Formula
from lotka.commands import code
from lotka.testing import assert_formula


def outcomes(id, seen):
    try:
        source = code.run(Namespace(id=id, language="python", output=None))
    except lotka.InputError as error:
        yield "refused: it" + str(error).removeprefix(id).partition(",")[0]
        return
    yield "written"
    formula = lotka.formula(id)
    if formula.table_values or formula.expr in seen:
        return
    seen.add(formula.expr)
    exec(source, names := {})
    try:
        assert_formula(names["formula"], id, rtol=1e-12, limits=True)
    except lotka.InputError:
        yield "cannot be tested"
    except AssertionError as error:
        print(str(error).splitlines()[0], repr(error.__cause__), flush=True)
        yield "fails"
    else:
        yield "passes"


if __name__ == "__main__":
    seen = set()
    ids = [entry.id for entry in select() if isinstance(entry.claim, Formula)]
    for outcome, count in Counter(o for id in ids for o in outcomes(id, seen)).most_common():
        print(f"{count:4} {outcome}")
