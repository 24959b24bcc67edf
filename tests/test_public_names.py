"""The import paths and flags that users' programs rely on. These lists may only grow."""

import argparse
import importlib
import inspect
import pkgutil

import pytest

import lotka
from numeric.renewal import Schedule

NAMES = {
    "derive.catalogue": "find",
    "derive.claims": "Correction Data Definition Flat Order Paper Replace Result",
    "derive.errors": "InputError",
    "derive.model": "R0 Regime alpha b beta e0 fertility m mu p r sigma2 t w x",
    "derive.printing": "latex text",
    "derive.reading": "read_formula",
    "derive.renewal": "Renewal",
    "derive.tables": "Bound Grid Routine Step Table missing",
    "derive.terms": """Function Symbol apply between cases derivative exp grouped imaginary integral
        limit ln number oo pi product summation""",
    "numeric.errors": "DataError ToleranceError",
    "numeric.formulas": "compile_formula",
    "numeric.projection": "Projection project share",
    "numeric.reading": "AGE Ages Layout Source Table by_age read_table",
    "numeric.renewal": """DataError Problem Schedule Solution ToleranceError abrupt constant gradual
        linear solve transition""",
    "verify.checking": "check",
    "verify.manuscripts": "Finding check_manuscript",
    "verify.methods": """Change births_formula blended_births converse delta_births derive_path
        exact_births malthusian_births past_births reproductive_value residues roots spline
        spline_through stable_equivalent transform transient ultimate_births""",
    "verify.report": "latex",
    "verify.testing": """ExactProblem Grade LifeTable assert_formula exact_problems grade_projection
        grade_solver""",
    "verify.testing.strategies": "life_tables parameters schedules",
    "verify.transitions": "momentum momentum_by read_population trajectory",
}

FILES = "--column --decimal --encoding --sheet"
POPULATION = f"""{FILES} --path --until --format --year --where --shape --srb --fertility-per
    --mortality-per"""
FLAGS = {
    "check": "--format",
    "show": "--format",
    "eval": "--digits --corrected --format",
    "latex": "--corrected --steps --document --path --until -o --output --format",
    "report": "-o --output --plot",
    "derive": f"{POPULATION} --digits",
    "solve": f"""{POPULATION} -o --output --at --digits --start --ages --plot --to --to-year
        --to-where --to-nrr""",
    "momentum": f"{POPULATION} -o --output --by --target --as-printed",
    "project": f"""{FILES} --model --start --until --every --whole --as-printed --e0 --e0-gain
        --e0-limit --tfr --tfr-decline --tfr-limit --srb --fertility-per --mortality-per --migration
        --migration-years --migration-decline --earlier --rates-year --undercount --birth-decline
        --death-decline --birth-floor --death-floor --format --plot --pyramid --region --show""",
    "share": f"{FILES} --by --total --zero-growth --decline --whole --format --plot --pyramid",
    "vectors": "--format -o --output",
    "grade": "--life-table --problem --steps --timeout --format",
}


@pytest.mark.parametrize("module", NAMES)
def test_a_released_module_keeps_its_names(module):
    assert set(NAMES[module].split()) - set(dir(importlib.import_module(module))) == set()


@pytest.mark.parametrize("command", FLAGS)
def test_a_released_command_keeps_its_flags(command):
    parser = argparse.ArgumentParser()
    importlib.import_module(f"lotka.commands.{command}").arguments(parser)
    flags = {flag for action in parser._actions for flag in action.option_strings}
    assert set(FLAGS[command].split()) - flags == set()


@pytest.mark.parametrize(
    "path",
    [
        "numeric.projection.project",
        "numeric.projection.share",
        "verify.checking.check",
        "verify.manuscripts.check_manuscript",
        "verify.methods.derive_path",
        "verify.report.latex",
        "verify.transitions.momentum",
        "verify.transitions.trajectory",
    ],
)
def test_a_short_name_is_the_released_function(path):
    assert getattr(lotka, path.rpartition(".")[2]) is pkgutil.resolve_name(path)


@pytest.mark.parametrize("name", lotka.__all__)
def test_a_name_of_lotka_has_a_docstring(name):
    assert inspect.getdoc(getattr(lotka, name))


@pytest.mark.parametrize(
    ("function", "arguments", "said"),
    [
        ("momentum", {"path": 3}, "a path is text"),
        ("momentum", {"path": 3, "target": 2}, "a path is text"),
        ("momentum", {"target": "2"}, "the target is a multiple"),
        ("momentum", {"srb": "1.05"}, "srb must be a number"),
        ("momentum", {"where": "country=India"}, "where is a dictionary"),
        ("momentum", {"columns": ["age"]}, "columns is a dictionary"),
        ("trajectory", {"path": None}, "a path is text"),
        ("trajectory", {"digits": "30"}, "digits must be from 1"),
        ("derive_path", {"path": 3}, "a path is text"),
        ("derive_path", {"path": "abrupt", "digits": "30"}, "digits must be from 1"),
        ("derive_path", {"path": "abrupt", "schedule": "a.csv"}, "the schedule is a Schedule"),
    ],
)
def test_an_argument_of_the_wrong_type_gets_a_clear_error(function, arguments, said):
    with pytest.raises(ValueError, match=said):
        getattr(lotka, function)(**arguments)


@pytest.mark.parametrize(
    ("function", "arguments"),
    [
        ("numeric.renewal.solve", [10]),
        ("verify.methods.ultimate_births", []),
        ("verify.methods.exact_births", [10]),
        ("verify.methods.births_formula", [10]),
        ("verify.methods.transient", [2]),
    ],
)
def test_a_bare_schedule_is_not_taken_for_a_problem_or_a_change(function, arguments):
    with pytest.raises(ValueError, match="got this Schedule"):
        pkgutil.resolve_name(function)(Schedule.points({28: 2}), *arguments)
