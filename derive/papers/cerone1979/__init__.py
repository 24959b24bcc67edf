"""Cerone (1979): the renewal equation when net maternity changes with time.

`PAPER` lists the modules in the order of the thesis. `notation`, `common` and `stating` serve all.
"""

from derive.claims import Paper
from derive.papers.cerone1979 import (
    abrupt,
    age_groups,
    any_level,
    australia,
    both_rates,
    changing_rates,
    countries,
    delta,
    differential,
    exponentials,
    foundations,
    gradual,
    initial_ages,
    malthusian,
    nonseparable,
    piecewise,
    rectangle,
    roots,
    sech,
    series,
    short_transitions,
    special_paths,
    special_rates,
    splines,
    stepping,
    survival,
    transient,
    trials,
    two_rates,
)

PAPER = Paper(
    "cerone1979",
    "Cerone (1979), The Time Dependent Net Maternity Function",
    (
        *foundations.CLAIMS,  # 2.1.1
        *roots.CLAIMS,  # 2.1.2
        *changing_rates.CLAIMS,  # 2.2
        *splines.CLAIMS,  # 2.3
        *malthusian.CLAIMS,  # 3.1.1
        *differential.CLAIMS,  # 3.1.2
        *delta.CLAIMS,  # 3.2.1
        countries.ONE_AGE,
        *rectangle.CLAIMS,  # 3.2.2
        *stepping.SEPARABLE,  # 3.2.3
        *stepping.NON_SEPARABLE,  # 3.2.4 and 3.3
        *initial_ages.CLAIMS,  # 3.4
        *abrupt.CLAIMS,  # 4.1.1
        *countries.TABLES,
        *gradual.CLAIMS,  # 4.1.2
        trials.RATES,
        trials.EXCESS,
        *trials.TABLES,
        *australia.ONE_RATE,
        *two_rates.CLAIMS,  # 4.1.3
        *australia.TWO_RATES,
        *any_level.CLAIMS,  # 4.1.4
        *australia.ANY_LEVEL,
        *nonseparable.CLAIMS,  # 4.2
        australia.RESHAPED,
        gradual.CONVERSE,  # 4.3
        australia.CONVERSE,
        *transient.CLAIMS,  # 4.4
        *exponentials.CLAIMS,  # 5.1
        *age_groups.CLAIMS,  # 5.2
        *sech.CLAIMS,  # 5.3
        *short_transitions.SEPARABLE,  # 5.4
        australia.DELAYED,
        *short_transitions.NON_SEPARABLE,
        *piecewise.CLAIMS,  # 5.5
        *survival.CLAIMS,  # 6.1
        *both_rates.CLAIMS,  # 6.2
        *special_rates.EQUAL_RATES,  # Appendix A, cases (A) and (B)
        *special_rates.PERTURBED,  # (C)
        *special_paths.LOGISTIC,  # (D)
        *special_paths.REDUCIBLE,  # (E)
        *series.CLAIMS,  # (F)
    ),
    figures={"Q": "1", "R": "2", "kappa": "27", "lam": "0.2567211779851649"},  # Table 4.4
)
