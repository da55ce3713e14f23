"""The statistics of one device against its reference."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import get_args

import numpy as np
from numpy.typing import ArrayLike

from syncsuite.agreement.correlation import CCC, ICC, ICC_MODEL, estimate, pearson, spearman
from syncsuite.agreement.errors import Errors, errors_of
from syncsuite.agreement.estimate import Estimate, Interval
from syncsuite.agreement.icc import six_iccs
from syncsuite.agreement.limits import (
    SIMPLE,
    Fit,
    Limits,
    TrueValue,
    bland_altman,
    symmetric_ci95,
)
from syncsuite.agreement.logarithms import in_per_cent
from syncsuite.agreement.pairs import Pairs, rows_of
from syncsuite.agreement.regression import Line, deming, passing_bablok
from syncsuite.agreement.sample_size import SampleSize, check_positive, from_data
from syncsuite.agreement.scales import Quote, Scale, advise, log_scale
from syncsuite.agreement.trend import Trend, trend_of
from syncsuite.agreement.verdict import Criterion, Verdict, check_acceptance, judge, overall
from syncsuite.model import InputError
from syncsuite.model.acceptance import Acceptance
from syncsuite.model.errors import suggest


@dataclass(frozen=True, kw_only=True)
class Agreement:
    """Differences are device minus reference, in the unit of the values.

    ``n`` counts the complete pairs and ``n_missing`` the incomplete ones. ``loa_ci95`` is the
    interval of the lower limit, then that of the upper. What the data cannot support is None.
    ``problems`` says why for the fields above it, and is empty exactly when none of them is None.
    The parts below it each carry their own reason.
    """

    n: int
    n_subjects: int
    n_missing: int
    bias: float | None = None
    bias_ci95: Interval | None = None
    loa: Interval | None = None
    loa_ci95: tuple[Interval, Interval] | None = None
    icc: float | None = None
    icc_ci95: Interval | None = None
    ccc: float | None = None
    ccc_ci95: Interval | None = None
    mae: float | None = None
    rmse: float | None = None
    model: str = SIMPLE
    icc_model: str = ICC_MODEL
    problems: tuple[str, ...] = ()

    #: The SD of single differences, and the articles' intervals; None when ``loa_ci95`` is.
    sd: float | None = None
    loa_ci95_symmetric: tuple[Interval, Interval] | None = None
    #: With a constant true value: the SD of the device's replicates, then of the reference's.
    within_sd: tuple[float, float] | None = None

    #: What was asked for, the worst outcome, and each criterion's own.
    acceptance: Acceptance | None = None
    verdict: Verdict | None = None
    criteria: tuple[Criterion, ...] = ()

    #: When thorough, or when there is a verdict: the limits of log(device / reference), the same in
    #: per cent of the reference, the regression-based ones with the checks, and which to quote.
    log: Limits | None = None
    percent: Limits | None = None
    trend: Trend | None = None
    quote: Quote | None = None
    advice: str | None = None

    #: Only when thorough, and there are pairs.
    sample_size: SampleSize | None = None
    iccs: Mapping[str, Estimate] | None = None
    pearson: Estimate | None = None
    spearman: Estimate | None = None
    errors: Errors | None = None
    deming: Line | None = None
    error_ratio: float | None = None
    passing_bablok: Line | None = None

    @property
    def reasons(self) -> tuple[str, ...]:
        """The sentences behind the verdict."""
        return tuple(criterion.sentence for criterion in self.criteria)


def agree(
    device: ArrayLike,
    reference: ArrayLike,
    *,
    subject: Iterable[object] | None = None,
    true_value: TrueValue = "varying",
    acceptance: Acceptance | None = None,
    error_ratio: float = 1.0,
    precision: float | None = None,
    thorough: bool = True,
) -> Agreement:
    """How well paired values agree, each statistic with its 95 % interval.

    ``subject`` says whose each pair is. Without it, every pair counts as a different person's.
    With a constant ``true_value``, a person's rows are replicates, and need not be complete pairs.
    ``error_ratio`` is for Deming regression, and ``precision`` is the half-width wanted of a
    limit's interval. Without ``thorough``, there are only the headline figures and the verdict.

    >>> result = agree([1.2, 1.1, 1.5, 1.4], [1.1, 1.1, 1.3, 1.3], subject=["a", "a", "b", "c"])
    >>> round(result.bias, 3), result.n_subjects, result.model
    (0.1, 3, 'repeated measures, true value varies')
    """
    _check(true_value, acceptance, error_ratio, precision)
    rows = rows_of(device, reference, subject)
    pairs, fit = rows.pairs, bland_altman(rows, true_value)
    result, icc = _headline(pairs, fit)
    if thorough or acceptance:
        linear, log = Scale(fit, trend_of(pairs)), log_scale(rows, true_value, fit)
        result = _with_scales(result, linear, log)
        if acceptance:
            criteria = tuple(judge(acceptance, linear, log, icc))
            verdict = overall(criterion.outcome for criterion in criteria)
            result = replace(result, acceptance=acceptance, verdict=verdict, criteria=criteria)
    if thorough and fit.n_people:
        allowed = acceptance.loa if acceptance else None
        result = replace(
            result, sample_size=from_data(fit.spread, fit.n_people, precision, allowed)
        )
    return _with_coefficients(result, pairs, error_ratio) if thorough and len(pairs) else result


def _check(
    true_value: str, acceptance: Acceptance | None, error_ratio: float, precision: float | None
) -> None:
    if true_value not in (models := get_args(TrueValue)):
        raise InputError("true_value", f"'{true_value}' is unknown.", suggest(true_value, models))
    if acceptance:
        check_acceptance(acceptance)
    check_positive("error_ratio", error_ratio)
    if precision is not None:
        check_positive("precision", precision)


def _headline(pairs: Pairs, fit: Fit) -> tuple[Agreement, Estimate]:
    """The figures that every comparison has, and its ICC."""
    limits, differences = fit.limits, pairs.differences
    icc = ccc = Estimate(problem=f"There is no complete pair to compare, out of {pairs.n_missing}.")
    mae = rmse = None
    if len(pairs):
        icc, ccc = estimate(ICC, pairs), estimate(CCC, pairs)
        mae = float(np.abs(differences).sum()) / len(pairs)
        rmse = math.sqrt(differences @ differences / len(pairs))
    result = Agreement(
        n=len(pairs),
        n_subjects=fit.n_people,
        n_missing=pairs.n_missing,
        bias=limits.bias,
        bias_ci95=limits.bias_ci95,
        loa=limits.loa,
        loa_ci95=limits.loa_ci95,
        icc=icc.value,
        icc_ci95=icc.ci95,
        ccc=ccc.value,
        ccc_ci95=ccc.ci95,
        mae=mae,
        rmse=rmse,
        model=fit.model,
        problems=tuple(dict.fromkeys(filter(None, (limits.problem, icc.problem, ccc.problem)))),
        sd=fit.spread.sd if fit.spread else None,
        loa_ci95_symmetric=symmetric_ci95(fit),
        within_sd=fit.within_sd,
    )
    return result, icc


def _with_scales(result: Agreement, linear: Scale, log: Scale) -> Agreement:
    quote, advice = advise(linear, log)
    logs, percent = log.fit.limits, in_per_cent(log.fit.limits)
    return replace(
        result, log=logs, percent=percent, trend=linear.trend, quote=quote, advice=advice
    )


def _with_coefficients(result: Agreement, pairs: Pairs, error_ratio: float) -> Agreement:
    return replace(
        result,
        iccs=six_iccs(pairs),
        pearson=pearson(pairs),
        spearman=spearman(pairs),
        errors=errors_of(pairs),
        deming=deming(pairs, error_ratio),
        error_ratio=error_ratio,
        passing_bablok=passing_bablok(pairs),
    )
