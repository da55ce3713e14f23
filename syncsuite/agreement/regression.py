"""Lines of the device (y) on the reference (x): Deming and Passing-Bablok."""

import math
from dataclasses import dataclass

import numpy as np

from syncsuite.agreement.correlation import why_unrelatable
from syncsuite.agreement.estimate import Estimate, Interval
from syncsuite.agreement.pairs import ROUNDING, Pairs
from syncsuite.agreement.resampling import around, jackknife_se, sums_by, with_each_left_out
from syncsuite.agreement.slopes import Slopes
from syncsuite.model import Array


@dataclass(frozen=True)
class Line:
    """Device = intercept + slope x reference. Perfect agreement is 0 and 1."""

    slope: Estimate
    intercept: Estimate


def deming(pairs: Pairs, error_ratio: float = 1.0) -> Line:
    """The line when both systems err, with a jackknife over people.

    ``error_ratio`` is the reference's error variance over the device's.
    """
    name = "Deming line"
    if problem := why_unrelatable(name, pairs):
        return _refused(problem)
    fits = _fits(pairs, error_ratio)
    if np.isnan(fits[0, 0]):
        cause = f"the {len(pairs)} pairs are too weakly correlated to have a direction"
        return _refused(f"The {name} is undefined: {cause}.")
    (slope, intercept), dof = fits[:, 0].tolist(), fits.shape[1] - 3
    slope_se, intercept_se = map(jackknife_se, fits)
    intervals = around(slope, slope_se, dof), around(intercept, intercept_se, dof)
    return _line(name, pairs, slope, intercept, None if np.isnan(slope_se) else intervals)


def deming_band(pairs: Pairs, error_ratio: float, at: Array) -> Array:
    """The jackknife interval of the Deming line's height at each reference value, shape (2, N)."""
    slopes, intercepts = _fits(pairs, error_ratio)
    heights = intercepts + np.outer(at, slopes)
    return np.array([around(own[0], jackknife_se(own), len(own) - 3) for own in heights]).T


def passing_bablok(pairs: Pairs) -> Line:
    """The shifted median of the slopes between all points, which outliers hardly move."""
    name = "Passing-Bablok line"
    if problem := why_unrelatable(name, pairs):
        return _refused(problem)
    slopes = Slopes.of(pairs)
    if slopes.kendall_tau <= 0:
        found = f"Kendall's tau of the {len(pairs)} pairs is {slopes.kendall_tau:.2f}"
        return _refused(f"The {name} needs a positive correlation, but {found}.")
    slope = slopes.median()
    if slope is None:
        return _refused(f"The {name} is vertical: too many of the {len(pairs)} pairs are tied.")
    intercept = float(np.median(pairs.device - slope * pairs.reference))
    slope_ci95 = slopes.ci95()
    intervals = slope_ci95 and (slope_ci95, _intercept_ci95(pairs, slope, slope_ci95))
    return _line(name, pairs, slope, intercept, intervals)


def _intercept_ci95(pairs: Pairs, slope: float, slope_ci95: Interval) -> Interval:
    """Of a Passing-Bablok line: their own, for the independent positive values it was made for.

    It allows only for the slope's error, which vanishes where the values lie around zero. Otherwise
    the error of the line's height, from the people's shares of points above it, is added.
    """
    x, y = pairs.reference, pairs.device
    low, high = sorted(float(np.median(y - end * x)) for end in slope_ci95)
    if not pairs.repeated and x.min() >= 0:
        return low, high
    residuals = y - slope * x
    intercept = float(np.median(residuals))
    count, signs = with_each_left_out(sums_by(pairs.person, np.sign(residuals - intercept)))
    shares = around(0.5, jackknife_se(signs / count) / 2, pairs.n_people - 1)
    below, above = np.quantile(residuals, np.clip(shares, 0, 1)) - intercept
    down, up = sorted(float(np.median(x)) * (slope - end) for end in slope_ci95)
    return intercept - math.hypot(down, below), intercept + math.hypot(up, above)


def _fits(pairs: Pairs, error_ratio: float) -> Array:
    """Deming's slope and intercept of everybody, then without each person; NaN if there is none."""
    x, y = pairs.reference - pairs.reference.mean(), pairs.device - pairs.device.mean()
    totals = with_each_left_out(sums_by(pairs.person, x, y, x * x, x * y, y * y))
    x, y, xx, xy, yy = totals[1:] / totals[0]
    xx, xy, yy = xx - x * x, xy - x * y, yy - y * y
    excess = xx - error_ratio * yy
    root = np.hypot(excess, 2 * math.sqrt(error_ratio) * xy)
    with np.errstate(all="ignore"):  # of two equal forms, take the one in which nothing cancels
        slope = np.where(
            excess > 0, 2 * xy / (root + excess), (root - excess) / (2 * error_ratio * xy)
        )
    unrelated = (excess <= ROUNDING * xx) & (np.abs(xy) <= ROUNDING * math.sqrt(xx[0] * yy[0]))
    slope[unrelated | (xx <= ROUNDING * xx[0])] = np.nan
    return np.array([slope, y + pairs.device.mean() - slope * (x + pairs.reference.mean())])


def _line(
    name: str, pairs: Pairs, slope: float, intercept: float, ci95: tuple[Interval, Interval] | None
) -> Line:
    if ci95 is None:
        cause = f"{len(pairs)} pairs of {pairs.n_people} participants do not bound its slope"
    elif ci95[0][1] - ci95[0][0] <= math.sqrt(ROUNDING) * abs(slope):
        cause = f"too many of the {len(pairs)} pairs lie exactly on a line"
    else:
        return Line(Estimate(slope, ci95[0]), Estimate(intercept, ci95[1]))
    problem = f"The {name} has no interval: {cause}."
    return Line(Estimate(slope, problem=problem), Estimate(intercept, problem=problem))


def _refused(problem: str) -> Line:
    return Line(Estimate(problem=problem), Estimate(problem=problem))
