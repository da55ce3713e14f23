"""What `syncsuite agree` prints for people."""

from collections.abc import Iterator

import typer

from syncsuite.agreement import Agreement, Interval
from syncsuite.agreement.estimate import Estimate
from syncsuite.agreement.icc import MODELS
from syncsuite.agreement.limits import REPLICATES, Limits
from syncsuite.api.agreement import TableAgreement
from syncsuite.cli.output import number, print_table

Row = tuple[str, float | None, Interval | None]


def print_result(result: TableAgreement) -> None:
    left_out = "incomplete rows" if result.model == REPLICATES else "left out"
    typer.echo(f"{_counts(result)}; {result.n_missing} {left_out}.\n")
    _print_rows(_headline(result))
    typer.echo(f"\nLimits: {result.model}\nICC: {result.icc_model}")
    _print_lines(*_advice(result))
    if result.verdict:
        criteria = (f"  {each.outcome}: {each.sentence}" for each in result.criteria)
        _print_lines(f"Verdict: {result.verdict}", *criteria)
    if result.n:
        typer.echo()
        _print_rows(_other_limits(result))
        typer.echo()
        _print_rows(_coefficients(result))
        _print_lines(*(p for p in _reasons(result) if p not in result.problems))
    _print_retests(result)
    for name, group in result.by_group.items():
        verdict = f" Verdict: {group.verdict}." if group.verdict else ""
        _print_lines(f"Group {name}: {_counts(group)}.{verdict}")
        _print_rows(_headline(group))
        _print_lines(*group.problems, *filter(None, [group.advice]), *group.reasons)
        _print_retests(group)


def _counts(result: Agreement) -> str:
    pairs = "1 pair" if result.n == 1 else f"{result.n} pairs"
    return f"{pairs} from {result.n_subjects} {'person' if result.n_subjects == 1 else 'people'}"


def _headline(result: Agreement) -> Iterator[Row]:
    yield "Bias (device - reference)", result.bias, result.bias_ci95
    yield from _limits(result, "of agreement")
    yield "ICC", result.icc, result.icc_ci95
    yield "Concordance", result.ccc, result.ccc_ci95


def _limits(limits: Agreement | Limits, which: str) -> Iterator[Row]:
    values, intervals = limits.loa or (None, None), limits.loa_ci95 or (None, None)
    yield f"Lower limit {which}", values[0], intervals[0]
    yield f"Upper limit {which}", values[1], intervals[1]


def _advice(result: Agreement) -> Iterator[str]:
    if result.advice:
        yield result.advice
    if result.trend and not result.trend.problem:
        yield f"  {result.trend.proportional_bias.sentence}"
        yield f"  {result.trend.uneven_spread.sentence}"
    if result.sample_size:
        yield result.sample_size.sentence


def _other_limits(result: Agreement) -> Iterator[Row]:
    yield "SD of the differences", result.sd, None
    for system, sd in zip(("device", "reference"), result.within_sd or (), strict=False):
        yield f"SD of the {system}'s replicates", sd, None
    if result.loa and result.loa_ci95_symmetric:
        for side, name in enumerate(("Lower", "Upper")):
            yield (
                f"{name} limit, symmetric interval",
                result.loa[side],
                result.loa_ci95_symmetric[side],
            )
    if (percent := result.percent) and percent.bias is not None:
        yield "Bias in % (log scale)", percent.bias, percent.bias_ci95
        yield from _limits(percent, "in % (log scale)")
    if (trend := result.trend) and trend.limits:
        yield "Bias line: intercept", trend.bias_intercept.value, trend.bias_intercept.ci95
        yield "Bias line: slope", trend.bias_slope.value, trend.bias_slope.ci95
        yield "SD line: intercept", trend.sd_intercept.value, trend.sd_intercept.ci95
        yield "SD line: slope", trend.sd_slope.value, trend.sd_slope.ci95
        for end in (0, -1):
            yield from _limits(trend.limits[end], f"at a mean of {trend.means[end]:.4g}")


def _estimates(result: Agreement) -> dict[str, Estimate]:
    found = {**(result.iccs or {}), "Pearson": result.pearson, "Spearman": result.spearman}
    if errors := result.errors:
        found["Mean absolute error"], found["Root mean square error"] = errors.mae, errors.rmse
        found["Mean absolute error in %"] = errors.mape_percent
        found["Percentage error (Critchley)"] = errors.critchley_percent
    for name, line in (("Deming", result.deming), ("Passing-Bablok", result.passing_bablok)):
        if line:
            found[f"{name} intercept"], found[f"{name} slope"] = line.intercept, line.slope
    return {name: estimate for name, estimate in found.items() if estimate}


def _coefficients(result: Agreement) -> Iterator[Row]:
    for name, estimate in _estimates(result).items():
        named = MODELS[name].rpartition(",")[0] if name in MODELS else name
        yield named, estimate.value, estimate.ci95


def _reasons(result: Agreement) -> list[str]:
    """Why anything in the longer tables is missing, each reason once."""
    parts = (result.percent, result.trend, *_estimates(result).values())
    return list(dict.fromkeys(part.problem for part in parts if part and part.problem))


def _print_retests(result: TableAgreement) -> None:
    for system, own in result.retests.items():
        _print_lines(
            f"Test-retest of the {system}: {own.n_subjects} people on {own.n_occasions} occasions; "
            f"{own.n_unrepeated} measured once and {own.n_missing} incomplete rows left out."
        )
        estimates = {
            own.icc_model.partition(":")[0]: own.icc,
            "Standard error of measurement": own.sem,
            "CV in %": own.cv_percent,
            "Minimal detectable change": own.mdc,
            **{f"Change from {own.occasions[0]} to {to}": by for to, by in own.changes.items()},
        }
        _print_rows((name, each.value, each.ci95) for name, each in estimates.items())
        _print_lines(*own.problems)


def _print_rows(rows: Iterator[Row]) -> None:
    cells = ((name, number(v), ci and f"{ci[0]:.4g} to {ci[1]:.4g}") for name, v, ci in rows)
    print_table(("", "Value", "95 % interval"), cells)


def _print_lines(*lines: str) -> None:
    """A paragraph, if there is anything to say."""
    if lines:
        typer.echo("\n".join(("", *lines)))
