"""Regression-based limits (Bland & Altman 1999, section 3.2), and whether they are needed."""

import math
from dataclasses import dataclass, replace

import numpy as np

from syncsuite.agreement.clustered_line import ClusteredLine, fit_line
from syncsuite.agreement.estimate import Estimate, Interval
from syncsuite.agreement.limits import Limits, Variance, mover, sd_ci95, spread_of, t_interval
from syncsuite.agreement.pairs import Pairs, varies

#: A line takes two people's worth of information, and its error needs a few more.
MIN_PEOPLE = 5
#: The chance that a check finds a trend where there is none.
ALPHA = 0.05
#: Thousands of strides make any slope significant. Over the range of the means, a bias must also
#: change by this share of the SD, and the SD by this share of itself, to move a limit visibly.
BIAS_CHANGE_SD, SD_CHANGE = 0.5, 0.25
#: The SD of a normal distribution over its mean absolute value.
SD_PER_ABSOLUTE = math.sqrt(math.pi / 2)
#: A straight line can run below zero, so the SD is held at this share of its overall value.
LEAST_SD = 0.1
#: Enough points to draw the curved bands.
POINTS = 11

UNKNOWN = Estimate()


@dataclass(frozen=True)
class Check:
    """``found`` is None where the data cannot tell. ``p`` is that of a slope of zero."""

    found: bool | None
    p: float | None
    sentence: str


@dataclass(frozen=True, kw_only=True)
class Trend:
    """Bias and SD as lines of a pair's mean. Where they are None, ``problem`` says why.

    ``limits`` holds the limits at each of ``means``, which span the data evenly. They use the SD's
    line if the spread is uneven, and ``residual_sd`` if not.
    """

    proportional_bias: Check
    uneven_spread: Check
    bias_intercept: Estimate = UNKNOWN
    bias_slope: Estimate = UNKNOWN
    sd_intercept: Estimate = UNKNOWN
    sd_slope: Estimate = UNKNOWN
    residual_sd: float | None = None
    means: tuple[float, ...] = ()
    limits: tuple[Limits, ...] = ()
    problem: str | None = None

    @property
    def findings(self) -> str:
        """What speaks against constant limits, as a clause; empty if nothing does."""
        checks = {"the bias": self.proportional_bias, "the spread": self.uneven_spread}
        found = [name for name, check in checks.items() if check.found]
        verb = "change" if len(found) > 1 else "changes"
        return f"{' and '.join(found)} {verb} with the size of the value" if found else ""


def trend_of(pairs: Pairs) -> Trend:
    """Regress the differences on the means, and then the size of what is left."""
    if problem := _why_no_trend(pairs):
        return _refused(problem)
    bias = fit_line(pairs.means, pairs.differences, pairs.person)
    if bias is None:
        return _refused(f"The means differ in only 1 of {pairs.n_people} participants: no trend.")
    span = float(pairs.means.min()), float(pairs.means.max())
    if not varies(bias.residuals, size=float(np.abs(pairs.table).max())):
        return _on_a_line(bias, len(pairs))

    # Residuals are smaller than errors, by the two people's worth that the line took.
    kept = (pairs.n_people - 2) / (pairs.n_people - 1)
    between, *within = spread_of(bias.residuals, pairs).parts
    parts = (Variance(between.value / kept, between.dof * kept), *within)
    sd = math.sqrt(sum(part.value for part in parts))
    sizes = np.abs(bias.residuals) * SD_PER_ABSOLUTE * sd / math.sqrt(np.mean(bias.residuals**2))
    spread = bias.refit(sizes)
    uneven = _check("The SD", spread, span, SD_CHANGE * sd)

    def limits_at(mean: float) -> Limits:
        here, of_here = (
            _sd_at(spread, mean, LEAST_SD * sd) if uneven.found else (sd, sd_ci95(parts))
        )
        return mover(*bias.at(mean), here, of_here)

    means = np.linspace(*span, POINTS).tolist()
    return Trend(
        proportional_bias=_check("The bias", bias, span, BIAS_CHANGE_SD * sd),
        uneven_spread=uneven,
        bias_intercept=_estimate(*bias.at(0.0)),
        bias_slope=_estimate(*bias.slope),
        sd_intercept=_estimate(*spread.at(0.0)),
        sd_slope=_estimate(*spread.slope),
        residual_sd=sd,
        means=tuple(means),
        limits=tuple(map(limits_at, means)),
    )


def _why_no_trend(pairs: Pairs) -> str | None:
    if pairs.n_people < MIN_PEOPLE:
        return f"A trend needs pairs from at least {MIN_PEOPLE} participants, not {pairs.n_people}."
    if not pairs.differences_vary:
        return f"All {len(pairs)} differences are equal, so they have no trend."
    if not varies(pairs.means, size=float(np.abs(pairs.table).max())):
        return f"All {len(pairs)} pairs have the same mean, so they show no trend."
    return None


def _refused(problem: str) -> Trend:
    unknown = Check(None, None, problem)
    return Trend(proportional_bias=unknown, uneven_spread=unknown, problem=problem)


def _on_a_line(bias: ClusteredLine, count: int) -> Trend:
    """One system is constant, or an exact multiple of the other."""
    problem = f"All {count} differences lie exactly on a sloping line, with no spread about it."
    return replace(
        _refused(problem),
        proportional_bias=Check(True, None, problem),
        bias_intercept=Estimate(bias.at(0.0)[0], problem=problem),
        bias_slope=Estimate(bias.slope[0], problem=problem),
    )


def _check(what: str, line: ClusteredLine, span: Interval, least_change: float) -> Check:
    p, (first, last) = line.p_of_slope, (line.at(mean)[0] for mean in span)
    evidence = "p < 0.001" if p < 0.001 else f"p = {p:.2g}"
    if p >= ALPHA:
        return Check(False, p, f"{what} shows no trend with the size of the value ({evidence}).")
    change = f"by {abs(last - first):.3g} between means of {span[0]:.4g} and {span[1]:.4g}"
    sentence = f"{what} {'rises' if last > first else 'falls'} {change} ({evidence})"
    if abs(last - first) < least_change:
        return Check(False, p, f"{sentence}, too little to matter.")
    return Check(True, p, f"{sentence}.")


def _sd_at(spread: ClusteredLine, mean: float, least: float) -> tuple[float, Interval]:
    """The SD there, and an interval that is symmetric in its logarithm while it is narrow."""
    value, variance = spread.at(mean)
    sd, margin = max(value, least), t_interval(0.0, variance)[1]
    share = margin / sd
    return sd, (sd * math.exp(-share), sd + margin * (1 + min(share, 1.0) / 2))


def _estimate(value: float, variance: Variance) -> Estimate:
    return Estimate(value, t_interval(value, variance))
