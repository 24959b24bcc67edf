"""Yadava, Shruti and Pandey (2014): ultimate population size."""

from derive.claims import Paper
from derive.papers.yadava2014 import (
    earlier,
    illustration,
    mitra_paths,
    renewal,
    scaled_paths,
    survival,
)

PAPER = Paper(
    "yadava2014",
    "Yadava, Shruti and Pandey (2014), Ultimate Population Size: Some Investigations Under "
    "Stable Population Theory",
    (
        *earlier.CLAIMS,
        *renewal.CLAIMS,
        *mitra_paths.CLAIMS,
        *scaled_paths.CLAIMS,
        *survival.CLAIMS,
        *illustration.CLAIMS,
    ),
    illustration.INDIA,
    illustration.FIGURES,
    assumed=("k", "alpha", "beta"),
)
