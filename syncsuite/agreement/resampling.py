"""Intervals for which the people are the sample: the bootstrap and the jackknife.

A statistic is written as a function of column totals. Each person then comes down to one row of
sums, and resampling people is a matrix product, however many strides they walked.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import special

from syncsuite.agreement.estimate import UPPER, Interval
from syncsuite.agreement.pairs import ROUNDING
from syncsuite.model import Array

#: Enough resamples to place an interval's ends within a few per cent of its width.
RESAMPLES = 1999
#: Fixed, so that the same table always gives the same interval.
SEED = 0
#: With fewer people, too many resamples hold one person only, and so have no spread.
MIN_RESAMPLED = 5
#: More people are resampled in this many random groups, which bounds time and memory.
MAX_GROUPS = 200
#: The imaginary step that differentiates a statistic without rounding, as a share of each total.
STEP = 1e-20


def sums_by(person: NDArray[np.intp], *columns: Array) -> Array:
    """Each person's number of rows and sum of each column, shape (people, 1 + columns)."""
    return np.column_stack([np.bincount(person), *(np.bincount(person, c) for c in columns)])


def groups_of(people: int) -> NDArray[np.intp]:
    """The group in which each person is resampled: their own, unless there are very many."""
    if people <= MAX_GROUPS:
        return np.arange(people)
    return np.random.default_rng(SEED).permutation(people) % MAX_GROUPS


def bootstrap_margin(statistic: Callable[[Array], Array], sums: Array) -> float | None:
    """Half the width of the symmetric studentised bootstrap interval. None if people are alike.

    ``statistic`` takes totals of shape (columns, resamples). It must be smooth, accept complex
    numbers, and stay the same when all totals are doubled.
    """
    sums = sums[np.lexsort(sums.T)]  # so that the order of the table's rows does not matter
    sums = sums_by(groups_of(len(sums)), *sums.T)[:, 1:]
    counts, columns = _resamples(len(sums)), sums.shape[1]
    totals = sums.T @ counts
    products = (sums[:, :, None] * sums[:, None, :]).reshape(len(sums), -1).T @ counts
    steps = STEP * np.abs(sums).sum(axis=0).clip(min=ROUNDING**2)
    with np.errstate(all="ignore"):  # a resample of people who are all alike has no spread
        values = statistic(totals)
        slopes = np.array([statistic(totals + 1j * step[:, None]).imag for step in np.diag(steps)])
        slopes /= steps[:, None]
        variances = np.einsum(
            "ir,ijr,jr->r", slopes, products.reshape(columns, columns, -1), slopes
        )
        distances = np.abs(values - values[0]) / np.sqrt(variances)
    distances[~(variances > ROUNDING)] = np.inf
    reach = np.sort(distances[1:])[round((2 * UPPER - 1) * (RESAMPLES + 1)) - 1]
    if not (variances[0] > ROUNDING and np.isfinite(reach)):
        return None
    return float(reach * np.sqrt(variances[0]))


def with_each_left_out(sums: Array) -> Array:
    """The totals of everybody, then those without each person, shape (columns, 1 + people)."""
    totals = sums.sum(axis=0)
    return np.vstack([totals, totals - sums]).T


def rows_kept(person: NDArray[np.intp]) -> NDArray[np.bool_]:
    """All rows, then those left without each person or group, shape (1 + groups, rows)."""
    group = groups_of(int(person.max()) + 1)[person]
    return np.asarray(group != np.arange(-1, group.max() + 1)[:, None])


def jackknife_se(values: Array) -> float:
    """From a statistic of everybody, followed by its values without each person."""
    return float(np.sqrt((len(values) - 2) * values[1:].var()))


def around(value: float, se: float, dof: float) -> Interval:
    """The t interval."""
    margin = float(special.stdtrit(dof, UPPER)) * se
    return value - margin, value + margin


@lru_cache(maxsize=16)
def _resamples(people: int) -> Array:
    """How often each person is drawn, shape (people, 1 + resamples). The sample itself is first."""
    drawn = np.random.default_rng(SEED).integers(people, size=(RESAMPLES, people))
    cells = drawn + people * np.arange(RESAMPLES)[:, None]
    counts = np.bincount(cells.ravel(), minlength=cells.size).reshape(cells.shape)
    return np.vstack([np.ones(people), counts], dtype=np.float64).T
