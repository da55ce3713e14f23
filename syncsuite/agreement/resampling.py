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
RESAMPLES = 999
#: Fixed, so that the same table always gives the same interval.
SEED = 0
#: With fewer people, too many resamples hold one person only, and so have no spread.
MIN_RESAMPLED = 5
#: More people are resampled in this many random groups, which bounds time and memory.
MAX_GROUPS = 200
#: The step that differentiates a statistic, as a share of each total: the root of the rounding.
STEP = 1e-8


def sums_by(person: NDArray[np.intp], *columns: Array) -> Array:
    """Each person's number of rows and sum of each column, shape (people, 1 + columns)."""
    return np.column_stack([np.bincount(person), *(np.bincount(person, c) for c in columns)])


def groups_of(people: int) -> NDArray[np.intp]:
    """The group in which each person is resampled: their own, unless there are very many."""
    if people <= MAX_GROUPS:
        return np.arange(people)
    return np.random.default_rng(SEED).permutation(people) % MAX_GROUPS


def bootstrap_margins(statistic: Callable[[Array], Array], sums: Array) -> Interval | None:
    """How far the studentised bootstrap interval reaches down and up. None if people are alike.

    ``statistic`` takes totals of shape (columns, resamples). It must be smooth, have no unit, and
    stay the same when all totals are doubled. Neither margin is less than the jackknife's.
    """
    sums = sums[np.lexsort(sums.T)]  # so that the order of the table's rows does not matter
    if len(sums) > MAX_GROUPS:
        sums = sums_by(groups_of(len(sums)), *sums.T)[:, 1:]
    with np.errstate(all="ignore"):  # people who are all alike have no spread
        values, variances = _resampled(statistic, sums)
        errors = np.sqrt(np.where(variances > ROUNDING, variances, 0.0))
        ranked = np.sort((values[1:] - values[0]) / errors[1:])
        tail = round((1 - UPPER) * (RESAMPLES + 1))
        down, up = float(ranked[-tail] * errors[0]), float(-ranked[tail - 1] * errors[0])
        _, least = around(0.0, jackknife_se(statistic(with_each_left_out(sums))), len(sums) - 1)
    if not (errors[0] and np.isfinite(down + up + least)):
        return None
    return max(down, least), max(up, least)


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


def _resampled(statistic: Callable[[Array], Array], sums: Array) -> tuple[Array, Array]:
    """The statistic of the sample and of each resample, and its variance by the delta method."""
    counts, (people, columns) = _resamples(len(sums)), sums.shape
    totals = sums.T @ counts
    products = (sums[:, :, None] * sums[:, None, :]).reshape(people, -1).T @ counts
    values, steps = statistic(totals), STEP * np.abs(sums).sum(axis=0).clip(min=ROUNDING**2)
    moved = np.array([statistic(totals + step[:, None]) for step in np.diag(steps)])
    slopes = (moved - values) / steps[:, None]
    return values, np.einsum("ir,ijr,jr->r", slopes, products.reshape(columns, columns, -1), slopes)


@lru_cache(maxsize=16)
def _resamples(people: int) -> Array:
    """How often each person is drawn, shape (people, 1 + resamples). The sample itself is first."""
    drawn = np.random.default_rng(SEED).integers(people, size=(RESAMPLES, people))
    cells = drawn + people * np.arange(RESAMPLES)[:, None]
    counts = np.bincount(cells.ravel(), minlength=cells.size).reshape(cells.shape)
    return np.column_stack([np.ones(people), counts.T]).astype(np.float64, order="C")
