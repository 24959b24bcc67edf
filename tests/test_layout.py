"""Rules on imports and on shared state that an import contract cannot express."""

import re
from graphlib import TopologicalSorter
from pathlib import Path

import grimp
import pytest

PACKAGES = ("derive", "numeric", "verify", "lotka")
ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="module")
def imports():
    """Those inside functions, and those that only types need, count too."""
    return grimp.build_graph(*PACKAGES, cache_dir=None)


def test_no_modules_import_each_other_in_a_circle(imports):
    needs = {name: imports.find_modules_directly_imported_by(name) for name in imports.modules}
    assert len(list(TopologicalSorter(needs).static_order())) == len(needs)


@pytest.mark.parametrize(
    "module",
    [
        "numeric.formulas.evaluation",
        "numeric.formulas.precise",
        "numeric.formulas.enclosing",
        "derive.proofs.reduction",
    ],
)
def test_the_evaluators_and_the_reducer_know_no_demographic_model(imports, module):
    assert imports.find_shortest_chain(module, "derive.model") is None


def test_only_one_module_sets_a_precision():
    outside_examples = r"(?m)^(?! *>>>).*"
    setting = re.compile(outside_examples + r"(\b(work|extra)(prec|dps)\(|\.(prec|dps) *[-+*]?= )")
    files = (file for package in PACKAGES for file in (ROOT / package).rglob("*.py"))
    found = [file for file in files if setting.search(file.read_text(encoding="utf-8"))]
    assert found == [ROOT / "numeric" / "arithmetic.py"]
