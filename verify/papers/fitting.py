"""Explains a table of which many cells fail, by the fewest changed inputs that reproduce them.

Some cells may be wrong for reasons of their own, so this is a search for consensus and not one
least-squares fit. The logarithms of the cells are made linear in those of the inputs. For each
small set of inputs, every equally small set of cells then proposes new values, and the proposal
that most cells agree with is refined on the true formulas.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from derive.tables import Cell, decimal, half_unit
from derive.terms import Figure, Term
from numeric.arithmetic import Array
from verify.papers.worksheet import Worksheet

CLOSE = 0.0015
"""A cell is reproduced within this share of its value, which allows for working to four figures."""
MANY = 3
"""Each changed input must bring in this many more cells, so that a fit is no coincidence."""
_MOST_CHANGED = 3
_MOST_INPUTS = 8  # those that the most failing cells share
_MOST_PROPOSALS = 5000
_NUDGE = 1e-6
_REFINEMENTS = 4
_LARGEST_CHANGE = math.log(20)  # a misplaced decimal point, with room to spare


@dataclass(frozen=True)
class Change:
    """An input, with the value that the paper states and the value that its table needs."""

    name: str
    stated: float
    fitted: float


@dataclass(frozen=True)
class Fit:
    """With the changed `inputs`, the named `cells` of the `out_of` tried come within `within`.

    Each of the `alternatives` is another set of as many inputs that reproduces the same cells.
    """

    inputs: tuple[Change, ...]
    cells: tuple[str, ...]
    out_of: int
    within: float
    alternatives: tuple[tuple[str, ...], ...] = ()


def fit_inputs(cells: Sequence[Cell], failing: Sequence[Cell], sheet: Worksheet) -> Fit | None:
    """Return the best fit, or None if no few inputs explain many of the `failing` cells.

    `cells` are all the legible ones, since a change must not lose more of them than it gains.
    """
    shared = Counter(
        figure
        for cell in failing
        if isinstance(cell.formula, Term)
        for figure in sheet.figures(cell.formula)
        if figure.nominal
    )
    inputs = [figure for figure, count in shared.most_common(_MOST_INPUTS) if count >= MANY]
    if not inputs:
        return None
    search = _Search(cells, inputs, sheet)
    best: Fit | None = None
    score = max(len(search.cells) - len(failing), int(search.agreeing(search.gaps({})).sum()))
    for size in range(1, _MOST_CHANGED + 1):
        fits = [fit for fit in map(search.fit, combinations(range(len(inputs)), size)) if fit]
        fits.sort(key=lambda fit: (-len(fit.cells), round(fit.within, 6)))
        needed = score + MANY * (size - (len(best.inputs) if best else 0))
        if fits and len(fits[0].cells) >= needed:
            first, *others = fits
            equals = (tuple(c.name for c in f.inputs) for f in others if f.cells == first.cells)
            best = Fit(first.inputs, first.cells, first.out_of, first.within, tuple(equals))
            score = len(best.cells)
    return best


class _Search:
    def __init__(self, cells: Sequence[Cell], inputs: Sequence[Figure], sheet: Worksheet) -> None:
        self.inputs, self.sheet = inputs, sheet
        self.cells = [
            (cell, cell.formula)
            for cell in cells
            if isinstance(cell.formula, Term) and decimal(cell.printed)
        ]
        self.printed = np.array([float(decimal(cell.printed)) for cell, _ in self.cells])
        rounding = np.array([half_unit(cell.printed) for cell, _ in self.cells])
        self.allowed = np.maximum(CLOSE, rounding / abs(self.printed))
        self.start = self.gaps({})
        self.slopes = self._slopes({}, self.start, range(len(inputs)))

    def gaps(self, shifts: Mapping[int, float]) -> Array:
        """ln(printed / recomputed), once the logarithms of some inputs are shifted.

        It is NaN for a cell that has no value there, or has the wrong sign.
        """
        point = {self.inputs[n].name: self._shifted(n, shift) for n, shift in shifts.items()}
        values = np.array([self.sheet.value_with(formula, point) for _, formula in self.cells])
        with np.errstate(all="ignore"):
            gaps: Array = np.log(self.printed / values)
        return np.where(np.isfinite(gaps), gaps, np.nan)

    def agreeing(self, gaps: Array) -> Array:
        close: Array = abs(gaps) <= self.allowed
        return close

    def fit(self, chosen: tuple[int, ...]) -> Fit | None:
        """The best fit that changes these inputs."""
        slopes = self.slopes[:, chosen]
        if not len(proposals := self._proposals(slopes)):
            return None
        votes = self.agreeing(self.start - proposals @ slopes.T)
        winner = votes.sum(axis=1).argmax()
        shift, agreed = proposals[winner], votes[winner]
        for _ in range(_REFINEMENTS):
            shifts = dict(zip(chosen, shift, strict=True))
            gaps = self.gaps(shifts)
            slopes = self._slopes(shifts, gaps, chosen)
            usable = (agreed | self.agreeing(gaps)) & np.isfinite(slopes).all(axis=1)
            shift = shift + np.linalg.lstsq(slopes[usable], gaps[usable])[0]
            if not abs(shift).max() <= _LARGEST_CHANGE:
                return None
        gaps = self.gaps(dict(zip(chosen, shift, strict=True)))
        if not (agreed := self.agreeing(gaps)).any():
            return None
        changes = (
            Change(self.inputs[n].name, self.inputs[n].nominal, float(f"{self._shifted(n, s):.4g}"))
            for n, s in zip(chosen, shift, strict=True)
        )
        names = (cell.name for (cell, _), agrees in zip(self.cells, agreed, strict=True) if agrees)
        return Fit(tuple(changes), tuple(names), len(self.cells), float(abs(gaps[agreed]).max()))

    def _shifted(self, index: int, shift: float) -> float:
        return self.inputs[index].nominal * math.exp(shift)

    def _slopes(self, shifts: Mapping[int, float], gaps: Array, chosen: Sequence[int]) -> Array:
        nudged = (self.gaps({**shifts, n: shifts.get(n, 0) + _NUDGE}) for n in chosen)
        return np.column_stack([(gaps - moved) / _NUDGE for moved in nudged])

    def _proposals(self, slopes: Array) -> Array:
        """The shifts with which each of many small sets of cells would reproduce exactly."""
        count = slopes.shape[1]
        sets = np.array(list(_sets(np.flatnonzero(np.isfinite(slopes).all(axis=1)), count)))
        if not len(sets):
            return np.empty((0, count))
        sets = sets[abs(np.linalg.det(slopes[sets])) > 1e3 * _NUDGE**2]
        shifts: Array = np.linalg.solve(slopes[sets], self.start[sets][..., None])[..., 0]
        kept: Array = shifts[abs(shifts).max(axis=1) <= _LARGEST_CHANGE]
        return kept


def _sets(rows: Array, size: int) -> Iterator[Sequence[int]]:
    """Every set of so many rows, or a seeded sample where there are too many."""
    if math.comb(len(rows), size) <= _MOST_PROPOSALS:
        yield from combinations(rows, size)
    else:
        yield from np.random.default_rng(0).choice(rows, (_MOST_PROPOSALS, size))
