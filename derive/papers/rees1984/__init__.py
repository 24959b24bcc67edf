"""Rees (1984): projections by growth rates, components, cohort survival and migration."""

from derive.claims import Paper
from derive.papers.rees1984 import cohorts, crude_rates, figures, growth, schedules, totals

PAPER = Paper(
    "rees1984",
    "Rees (1984), Forecasting the Population of India and Subnational Areas with Minimal "
    "Information",
    (
        *totals.CLAIMS,
        *cohorts.CLAIMS,
        *growth.CLAIMS,
        *crude_rates.CLAIMS,
        *schedules.CLAIMS,
        *figures.CLAIMS,
    ),
)
