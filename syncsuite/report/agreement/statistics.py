"""Everything that an `Agreement` holds, as the blocks of a report."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from syncsuite.agreement import Agreement
from syncsuite.agreement.estimate import Estimate
from syncsuite.agreement.icc import MODELS
from syncsuite.agreement.limits import Limits
from syncsuite.agreement.trend import Check
from syncsuite.report import wording
from syncsuite.report.document import Block, Cell, Column, Paragraph, Phrase, Row, Table, Tone

VERDICT_TONES: Mapping[str, Tone] = {"met": "good", "inconclusive": "doubtful", "not met": "bad"}
#: The decimals of a correlation, or of a slope near one.
COEFFICIENT_DECIMALS = 3
#: A table may be in any unit, so a real spread gets up to this many.
FINEST_DECIMALS = 12


@dataclass(frozen=True)
class _Statistic:
    name: str
    estimate: Estimate
    decimals: int = COEFFICIENT_DECIMALS
    model: str = ""


def statistics_blocks(agreement: Agreement, unit: str = "") -> list[Block]:
    """The verdict, checks and advice, every statistic with its interval, and what is missing."""
    unit = wording.unit(unit)
    rows, problems = [], list(agreement.problems)
    for heading, statistics in _statistics(agreement, unit):
        problems += filter(None, (each.estimate.problem for each in statistics))
        if any(each.estimate.value is not None for each in statistics):
            rows += [Row([heading], "group"), *map(_row, statistics)]
    columns = [
        Column("Statistic"),
        Column("Value", numeric=True),
        Column("95 % interval", numeric=True),
        Column("Model or meaning", weight=1.8),
    ]
    return [
        Paragraph(f"{counts(agreement)}. Differences are device minus reference."),
        Table([Column(weight=1), Column(weight=4.5)], list(_judgements(agreement))),
        Table(columns, rows),
        *(Paragraph(wording.typeset(problem), small=True) for problem in dict.fromkeys(problems)),
    ]


def verdict_badge(verdict: str | None) -> Phrase:
    """A verdict in its colour and with its sign, or a dash if there is none."""
    return Phrase(verdict, tone=VERDICT_TONES[verdict]) if verdict else Phrase(wording.UNKNOWN)


def counts(agreement: Agreement) -> str:
    """What the statistics rest on, and what was left out."""
    people = wording.counted(agreement.n_subjects, "participant")
    missing = f"; {wording.counted(agreement.n_missing, 'incomplete pair')} besides"
    return (
        f"{wording.counted(agreement.n, 'pair')} from {people}{missing * bool(agreement.n_missing)}"
    )


def decimals_of(agreement: Agreement) -> int:
    """For values in the unit: three digits of the differences' spread, or else of their size."""
    if agreement.sd:
        return wording.decimals_for(agreement.sd, 3, FINEST_DECIMALS)
    return wording.decimals_for(agreement.rmse, 3)


def limit_estimates(limits: Limits | Agreement) -> tuple[Estimate, Estimate, Estimate]:
    """The bias, the lower limit and the upper limit."""
    problem = limits.problem if isinstance(limits, Limits) else None
    ends, intervals = limits.loa or (None, None), limits.loa_ci95 or (None, None)
    low, high = (Estimate(*both) for both in zip(ends, intervals, strict=True))
    return Estimate(limits.bias, limits.bias_ci95, problem), low, high


def p_value(p: float | None) -> str:
    """In brackets after a space, or nothing.

    >>> p_value(0.0004), p_value(0.2), p_value(None)
    (' (p < 0.001)', ' (p = 0.200)', '')
    """
    return "" if p is None else " (p < 0.001)" if p < 0.001 else f" (p = {p:.3f})"


def _row(statistic: _Statistic) -> Row:
    estimate, decimals = statistic.estimate, statistic.decimals
    value, ends = (
        wording.number(estimate.value, decimals),
        wording.interval(estimate.ci95, decimals),
    )
    return Row([statistic.name, value, ends, Phrase(statistic.model, "small")])


def _judgements(agreement: Agreement) -> Iterator[Row]:
    for criterion in agreement.criteria:
        tests = "" if criterion.p is None else f" Two one-sided tests{p_value(criterion.p)}."
        yield Row([verdict_badge(criterion.outcome), wording.typeset(criterion.sentence) + tests])
    if trend := agreement.trend:
        yield Row(["Proportional bias", _checked(trend.proportional_bias)])
        yield Row(["Uneven spread", _checked(trend.uneven_spread)])
    if agreement.advice:
        yield Row(["Advice", agreement.advice])
    if agreement.sample_size:
        yield Row(["Sample size", wording.typeset(agreement.sample_size.sentence)])


def _checked(check: Check) -> Cell:
    sentence = wording.typeset(check.sentence)
    return Cell([Phrase("found", tone="doubtful"), " ", sentence] if check.found else sentence)


def _statistics(agreement: Agreement, unit: str) -> Iterator[tuple[str, list[_Statistic]]]:
    """Each heading with its statistics."""
    decimals, in_unit = decimals_of(agreement), f" ({unit})" if unit else ""
    yield f"Constant limits{in_unit}", list(_constant(agreement, decimals))
    if percent := agreement.percent:
        model = "From the logarithm of device / reference"
        yield "Log-scale limits (% of the reference)", _limits(percent, 2, model)
    yield f"Regression-based limits{in_unit}", list(_regression_based(agreement, decimals))
    yield "Correlation", list(_coefficients(agreement))
    yield "Errors", list(_errors(agreement, decimals, in_unit))
    yield "Lines of the device on the reference", list(_lines(agreement, decimals, in_unit))


def _limits(limits: Limits | Agreement, decimals: int, model: str) -> list[_Statistic]:
    bias, low, high = limit_estimates(limits)
    return [
        _Statistic("Bias", bias, decimals, model),
        _Statistic(
            "Lower limit of agreement", low, decimals, "Bias \N{MINUS SIGN} 1.96 SD; MOVER interval"
        ),
        _Statistic("Upper limit of agreement", high, decimals, "Bias + 1.96 SD; MOVER interval"),
    ]


def _constant(agreement: Agreement, decimals: int) -> Iterator[_Statistic]:
    yield from _limits(agreement, decimals, agreement.model.capitalize())
    if agreement.loa and agreement.loa_ci95_symmetric:
        model = "For comparison with Bland & Altman's articles"
        both = zip(("Lower", "Upper"), agreement.loa, agreement.loa_ci95_symmetric, strict=True)
        for side, limit, ends in both:
            yield _Statistic(
                f"{side} limit, symmetric interval", Estimate(limit, ends), decimals, model
            )
    if agreement.sd is not None:
        yield _Statistic("SD", Estimate(agreement.sd), decimals, "Of single differences")
    for system, sd in zip(("device", "reference"), agreement.within_sd or (), strict=False):
        yield _Statistic(
            f"SD of the {system}", Estimate(sd), decimals, "Of one person's replicates"
        )


def _regression_based(agreement: Agreement, decimals: int) -> Iterator[_Statistic]:
    if not (trend := agreement.trend):
        return
    for name, intercept, slope in (
        ("Bias", trend.bias_intercept, trend.bias_slope),
        ("SD", trend.sd_intercept, trend.sd_slope),
    ):
        model = f"{name} = intercept + slope \N{MULTIPLICATION SIGN} mean of both"
        yield _Statistic(f"{name}: intercept", intercept, decimals, model)
        yield _Statistic(f"{name}: slope", slope, 4)
    model = "For comparison; the limits use the SD's line"
    residual = Estimate(trend.residual_sd, problem=trend.problem)
    yield _Statistic("SD about the bias's line", residual, decimals, model)


def _coefficients(agreement: Agreement) -> Iterator[_Statistic]:
    iccs = agreement.iccs or {"ICC(2,1)": Estimate(agreement.icc, agreement.icc_ci95)}
    for name, icc in iccs.items():
        yield _Statistic(name, icc, model=MODELS[name].partition(": ")[2].capitalize())
    ccc = Estimate(agreement.ccc, agreement.ccc_ci95)
    yield _Statistic("Lin's concordance", ccc, model="Closeness to the line of identity")
    if agreement.pearson:
        yield _Statistic("Pearson's r", agreement.pearson, model="Association, not agreement")
    if agreement.spearman:
        yield _Statistic("Spearman's rho", agreement.spearman, model="Association of the ranks")


def _errors(agreement: Agreement, decimals: int, in_unit: str) -> Iterator[_Statistic]:
    errors = agreement.errors
    mae = errors.mae if errors else Estimate(agreement.mae)
    rmse = errors.rmse if errors else Estimate(agreement.rmse)
    yield _Statistic(f"MAE{in_unit}", mae, decimals, "Mean absolute error")
    yield _Statistic(f"RMSE{in_unit}", rmse, decimals, "Root mean square error")
    if errors:
        model = "Mean of each absolute error over its reference value"
        yield _Statistic("MAPE (%)", errors.mape_percent, 2, model)
        model = "1.96 SD over the mean of both systems (Critchley)"
        yield _Statistic("Percentage error (%)", errors.critchley_percent, 2, model)


def _lines(agreement: Agreement, decimals: int, in_unit: str) -> Iterator[_Statistic]:
    for name, line, model in (
        ("Deming", agreement.deming, "Both systems err; jackknife over participants"),
        ("Passing-Bablok", agreement.passing_bablok, "Median of the slopes between points"),
    ):
        if line:
            yield _Statistic(f"{name} slope", line.slope, model=model)
            yield _Statistic(f"{name} intercept{in_unit}", line.intercept, decimals)
