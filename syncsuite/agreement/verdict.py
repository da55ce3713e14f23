"""Whether the agreement is as good as the study asked for."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Literal

from scipy import special

from syncsuite.agreement.correlation import MIN_PEOPLE
from syncsuite.agreement.estimate import Estimate, Interval, in_words
from syncsuite.agreement.limits import Limits, Spread
from syncsuite.agreement.logarithms import in_per_cent
from syncsuite.agreement.scales import Scale
from syncsuite.model import InputError
from syncsuite.model.acceptance import Acceptance

Verdict = Literal["met", "not met", "inconclusive"]


@dataclass(frozen=True)
class Criterion:
    """One of `Acceptance`'s fields, judged. ``p`` is the larger of the bias's one-sided tests."""

    name: str
    outcome: Verdict
    sentence: str
    p: float | None = None


def check_acceptance(acceptance: Acceptance) -> None:
    for name in ("loa", "loa_pct", "bias"):
        span = getattr(acceptance, name)
        if span is not None and not -math.inf < span[0] < span[1] < math.inf:
            cause = f"{span[0]:g} to {span[1]:g} is not a range."
            raise InputError(
                f"The acceptable {name}", cause, "Give a low and then a higher number."
            )
    if acceptance.icc is not None and not 0 <= acceptance.icc < 1:
        cause = f"{acceptance.icc:g} is not from 0 to below 1."
        raise InputError("The acceptable icc", cause, "Give the least ICC, such as 0.75.")


def judge(acceptance: Acceptance, linear: Scale, log: Scale, icc: Estimate) -> Iterator[Criterion]:
    """Each criterion is met if its 95 % interval is inside, and not met if that is outside."""
    if acceptance.loa:
        yield _judge_limits("loa", acceptance.loa, linear)
    if acceptance.loa_pct:
        yield _judge_limits("loa_pct", acceptance.loa_pct, log)
    if acceptance.bias:
        yield _judge_bias(acceptance.bias, linear)
    if acceptance.icc is not None:
        yield _judge_icc(acceptance.icc, icc)


def overall(outcomes: Iterable[Verdict]) -> Verdict | None:
    """The worst of them."""
    worst_first: tuple[Verdict, ...] = ("not met", "inconclusive", "met")
    return min(outcomes, key=worst_first.index, default=None)


def _judge_limits(name: str, allowed: Interval, scale: Scale) -> Criterion:
    unit = " %" if name == "loa_pct" else ""

    def shown(limits: Limits) -> Limits:
        return in_per_cent(limits) if unit else limits

    limits = shown(scale.fit.limits)
    if limits.loa is None or limits.loa_ci95 is None or scale.fit.n_people < MIN_PEOPLE:
        return _unsupported(name, "The limits in per cent" if unit else "The limits", scale)
    (lowest, low_at_best), (high_at_best, highest) = limits.loa_ci95
    outcome = overall(_outcome(interval, allowed) for interval in limits.loa_ci95)
    subject, goal = f"The limits, {_span(limits.loa, allowed)}{unit},", f"{_goal(allowed)}{unit}"
    if outcome == "not met":
        side, end = ("lower", low_at_best) if low_at_best < allowed[0] else ("upper", high_at_best)
        at_best = f"at best the {side} is {_beside(end, allowed)}{unit}"
        return Criterion(name, outcome, f"{subject} exceed {goal}: {at_best}.")
    reach = f"their intervals reach from {_span((lowest, highest), allowed)}{unit}"
    if outcome == "inconclusive":
        return Criterion(name, outcome, f"{subject} may or may not lie within {goal}: {reach}.")
    met = Criterion(name, "met", f"{subject} lie within {goal}: {reach}.")
    along = [shown(point).loa_ci95 for point in scale.trend.limits] if scale.trend else []
    intervals = [interval for both in along for interval in both or ()]
    return _allow_for_trend(met, scale, intervals, allowed, unit)


def _judge_bias(allowed: Interval, scale: Scale) -> Criterion:
    spread, ci95 = scale.fit.spread, scale.fit.limits.bias_ci95
    if spread is None or ci95 is None or scale.fit.n_people < MIN_PEOPLE:
        return _unsupported("bias", "The bias", scale)
    outcome = _outcome(ci95, allowed)
    verb = {"met": "lies within", "not met": "lies outside"}.get(
        outcome, "may or may not lie within"
    )
    sentence = (
        f"The bias, {_beside(spread.bias, allowed)}, {verb} {_goal(allowed)}: "
        f"its interval is {_span(ci95, allowed)}."
    )
    criterion = Criterion("bias", outcome, sentence, _two_one_sided_tests(spread, allowed))
    trend = scale.trend
    if outcome != "met" or not trend or trend.proportional_bias.found is False:
        return criterion
    along = [point.bias_ci95 for point in trend.limits if point.bias_ci95]
    return _allow_for_trend(criterion, scale, along, allowed, "")


def _judge_icc(least: float, icc: Estimate) -> Criterion:
    if icc.value is None or icc.ci95 is None:
        return Criterion("icc", "inconclusive", icc.problem or "There is no ICC to judge.")
    outcome = _outcome(icc.ci95, (least, math.inf))
    verb = {"met": "reaches", "not met": "falls short of"}.get(outcome, "may or may not reach")
    value, ends = _beside(icc.value, (least, 1.0)), _span(icc.ci95, (least, 1.0))
    sentence = f"The ICC, {value}, {verb} {least:g}: its interval is {ends}."
    return Criterion("icc", outcome, sentence)


def _allow_for_trend(
    met: Criterion, scale: Scale, along: list[Interval], allowed: Interval, unit: str
) -> Criterion:
    """Where constant limits do not describe the data, the criterion must hold at every size."""
    trend = scale.trend
    if trend is None or not (trend.findings or trend.problem):
        return met
    if not trend.findings:
        return replace(met, sentence=f"{met.sentence} No trend was checked for. {trend.problem}")
    but = f"{met.sentence} But {trend.findings}"
    if not along:
        return replace(met, outcome="inconclusive", sentence=f"{but}. {trend.problem}")
    reach = min(low for low, _ in along), max(high for _, high in along)
    if _outcome(reach, allowed) == "met":
        sentence = f"{met.sentence} This holds at every size measured, though {trend.findings}."
        return replace(met, sentence=sentence)
    ends = _span(reach, allowed)
    sentence = f"{but}, and over the sizes measured the intervals reach from {ends}{unit}."
    return replace(met, outcome="inconclusive", sentence=sentence)


def _unsupported(name: str, what: str, scale: Scale) -> Criterion:
    too_few = f"A verdict needs at least {MIN_PEOPLE} participants, not {scale.fit.n_people}."
    reason = scale.fit.limits.problem or too_few
    return Criterion(name, "inconclusive", f"{what} cannot be judged. {reason}")


def _outcome(interval: Interval, allowed: Interval) -> Verdict:
    if allowed[0] <= interval[0] and interval[1] <= allowed[1]:
        return "met"
    return "not met" if interval[1] < allowed[0] or interval[0] > allowed[1] else "inconclusive"


def _two_one_sided_tests(spread: Spread, allowed: Interval) -> float:
    """The p value of the nearer end. It is below 0.025 when the 95 % interval is inside."""
    room = min(spread.bias - allowed[0], allowed[1] - spread.bias)
    return float(special.stdtr(spread.of_bias.dof, -room / math.sqrt(spread.of_bias.value)))


def _goal(allowed: Interval) -> str:
    return f"{allowed[0]:.10g} to {allowed[1]:.10g}"


def _span(interval: Interval, allowed: Interval) -> str:
    return " to ".join(_beside(end, allowed) for end in interval)


def _beside(value: float, allowed: Interval) -> str:
    """With the digits that it takes to see on which side of each acceptable limit it lies."""

    def sides(number: float) -> list[tuple[bool, bool]]:
        return [(number < end, number > end) for end in allowed]

    texts = [in_words(value, digits) for digits in range(3, 9)]
    return next((text for text in texts if sides(float(text)) == sides(value)), texts[0])
