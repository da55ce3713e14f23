"""The limits on each scale, and which of them to quote."""

from dataclasses import dataclass
from typing import Literal

from syncsuite.agreement.limits import Fit, Limits, TrueValue, bland_altman
from syncsuite.agreement.logarithms import logarithms, why_no_logarithms
from syncsuite.agreement.pairs import Rows
from syncsuite.agreement.trend import Trend, trend_of

Quote = Literal["constant", "log", "regression"]


@dataclass(frozen=True)
class Scale:
    """Constant limits of the values or of their logarithms, and the checks on them."""

    fit: Fit
    trend: Trend | None


def log_scale(rows: Rows, true_value: TrueValue, linear: Fit) -> Scale:
    if problem := why_no_logarithms(rows, unpaired=true_value == "constant"):
        return Scale(Fit(linear.model, linear.n_people, Limits(problem=problem)), None)
    logs = logarithms(rows)
    return Scale(bland_altman(logs, true_value), trend_of(logs.pairs))


def advise(linear: Scale, log: Scale) -> tuple[Quote | None, str]:
    """The simplest limits that the checks leave standing, and why."""
    trend = linear.trend
    if trend is None or linear.fit.limits.loa is None:
        return None, "There are no limits to quote."
    if not trend.findings:
        if trend.problem:
            return "constant", f"Quote the constant limits, as unchecked. {trend.problem}"
        reason = "neither the bias nor the spread clearly changes with the size of the value"
        return "constant", f"Quote the constant limits: {reason}."
    if log.trend and not log.trend.findings and log.fit.limits.loa:
        return "log", f"Quote the limits in per cent: {trend.findings}, but not on the log scale."
    if not trend.limits:
        return None, f"No limits describe these data. {trend.problem}"
    no_log = "the log scale does not cure it" if log.trend else "not all values have a logarithm"
    return "regression", f"Quote the regression-based limits: {trend.findings}, and {no_log}."
