"""How large a device's errors are, in its unit and in per cent."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from syncsuite.agreement.estimate import Z95, Estimate
from syncsuite.agreement.limits import spread_of
from syncsuite.agreement.pairs import Pairs
from syncsuite.agreement.resampling import MIN_RESAMPLED, bootstrap_margins, sums_by
from syncsuite.model import Array

#: An interval that reaches a million times its value comes of resamples with next to no spread.
MAX_LOG_MARGIN = math.log(1e6)


@dataclass(frozen=True)
class Errors:
    """``mae`` and ``rmse`` are in the unit of the values. Two things go by "percentage error":

    ``mape_percent`` is the mean of each absolute error over its reference value.
    ``critchley_percent`` is 1.96 SD of the differences over the mean of both systems' values.
    """

    mae: Estimate
    rmse: Estimate
    mape_percent: Estimate
    critchley_percent: Estimate


def errors_of(pairs: Pairs) -> Errors:
    """The errors over all pairs, with intervals from a bootstrap over people."""
    if not len(pairs):
        return Errors(*[Estimate(problem="The errors need a complete pair; there is none.")] * 4)
    return Errors(mae(pairs), _rmse(pairs), _mape(pairs), _critchley(pairs))


def mae(pairs: Pairs) -> Estimate:
    """The mean absolute error of one or more pairs."""
    sizes = np.abs(pairs.differences)
    return _bootstrapped("MAE", float(sizes.mean()), pairs, _log_mean, sizes)


def _rmse(pairs: Pairs) -> Estimate:
    squares = pairs.differences**2
    value = math.sqrt(squares.mean())
    return _bootstrapped("RMSE", value, pairs, lambda totals: _log_mean(totals) / 2, squares)


def _mape(pairs: Pairs) -> Estimate:
    name = "mean absolute percentage error"
    if problem := _crosses_zero(name, "reference values", pairs.reference):
        return Estimate(problem=problem)
    percent = 100 * np.abs(pairs.differences / pairs.reference)
    return _bootstrapped(name, float(percent.mean()), pairs, _log_mean, percent)


def _critchley(pairs: Pairs) -> Estimate:
    name, means = "Critchley percentage error", pairs.means
    if pairs.n_people < 2:
        return Estimate(problem=f"The {name} needs at least 2 participants; there is 1.")
    if problem := _crosses_zero(name, "pairs' means", means):
        return Estimate(problem=problem)
    centred = pairs.differences - pairs.differences.mean()
    sd = spread_of(pairs.differences, pairs).sd if pairs.differences_vary else 0.0

    def log_ratio(totals: Array) -> Array:
        mean, square, size = totals[1:] / totals[0]
        return np.asarray(np.log(square - mean**2) / 2 - np.log(size))

    value = 100 * Z95 * sd / abs(float(means.mean()))
    return _bootstrapped(name, value, pairs, log_ratio, centred, centred**2, np.abs(means))


def _crosses_zero(name: str, what: str, values: Array) -> str | None:
    """A percentage means something only on a scale whose values keep to one side of zero."""
    above, below = int(np.sum(values > 0)), int(np.sum(values < 0))
    if len(values) in (above, below):
        return None
    return (
        f"The {name} is undefined: of {len(values)} {what}, {above} are above zero, "
        f"{below} below and {len(values) - above - below} at zero."
    )


def _log_mean(totals: Array) -> Array:
    return np.asarray(np.log(totals[1] / totals[0]))


def _bootstrapped(
    name: str, value: float, pairs: Pairs, logarithm: Callable[[Array], Array], *columns: Array
) -> Estimate:
    """A size with its interval, which is found on the log scale."""
    if pairs.n_people < MIN_RESAMPLED:
        needs = f"at least {MIN_RESAMPLED} participants, not {pairs.n_people}"
        return Estimate(value, problem=f"The {name}'s interval needs {needs}.")
    if not pairs.differences_vary:
        return Estimate(value, problem=f"The {name} has no interval: all differences are equal.")
    margins = bootstrap_margins(logarithm, sums_by(pairs.person, *columns))
    if margins is None or max(margins) > MAX_LOG_MARGIN:
        cause = f"too few of the {pairs.n_people} participants differ in their errors"
        return Estimate(value, problem=f"The {name} has no interval: {cause}.")
    return Estimate(value, (value * math.exp(-margins[0]), value * math.exp(margins[1])))
