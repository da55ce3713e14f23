"""What `syncsuite agree` prints for people."""

from collections.abc import Iterable, Iterator

import typer

from syncsuite.agreement import Agreement, listing
from syncsuite.agreement.estimate import Estimate
from syncsuite.agreement.limits import REPLICATES
from syncsuite.agreement.table import TableAgreement
from syncsuite.cli.output import number, print_table

#: The keys of the statistics that come first, and that each group has.
HEADLINE = ("bias", "loa_low", "loa_high", "icc", "ccc")
HEADER = ("", "Value", "95 % interval")


def print_result(result: TableAgreement) -> None:
    left_out = "incomplete rows" if result.model == REPLICATES else "left out"
    typer.echo(f"{_counts(result)}; {result.n_missing} {left_out}.")
    typer.echo("Differences are device minus reference.\n")
    _print_headline(result)
    typer.echo(f"\nLimits: {result.model}\nICC: {result.icc_model}")
    _print_lines(*_advice(result))
    if result.verdict:
        criteria = (f"  {each.outcome}: {each.sentence}" for each in result.criteria)
        _print_lines(f"Verdict: {result.verdict}", *criteria)
    if result.n:
        _print_the_rest(result)
    _print_retests(result)
    for name, group in result.by_group.items():
        verdict = f" Verdict: {group.verdict}." if group.verdict else ""
        _print_lines(f"Group {name}: {_counts(group)}.{verdict}")
        _print_headline(group)
        _print_lines(*group.problems, *filter(None, [group.advice]), *group.reasons)
        _print_retests(group)


def _counts(result: Agreement) -> str:
    pairs = "1 pair" if result.n == 1 else f"{result.n} pairs"
    return f"{pairs} from {result.n_subjects} {'person' if result.n_subjects == 1 else 'people'}"


def _print_headline(result: Agreement) -> None:
    listed = (each for own in listing.sections(result).values() for each in own)
    _print_rows((each.name, each.estimate) for each in listed if each.key in HEADLINE)


def _print_the_rest(result: Agreement) -> None:
    rest = {
        heading: [each for each in own if each.key not in HEADLINE]
        for heading, own in listing.sections(result).items()
    }
    rows: list[tuple[str | None, ...]] = []
    for heading, own in listing.with_values(rest).items():
        rows.append((heading, "", "", ""))
        rows += [(f"  {each.name}", *_cells(each.estimate), each.meaning) for each in own]
    typer.echo()
    print_table((*HEADER, "Model or meaning"), rows)
    _print_lines(*(why for why in listing.problems(rest) if why not in result.problems))


def _advice(result: Agreement) -> Iterator[str]:
    if result.advice:
        yield result.advice
    if result.trend and not result.trend.problem:
        yield f"  {result.trend.proportional_bias.sentence}"
        yield f"  {result.trend.uneven_spread.sentence}"
    if result.sample_size:
        yield result.sample_size.sentence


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
        _print_rows(estimates.items())
        _print_lines(*own.problems)


def _print_rows(rows: Iterable[tuple[str, Estimate]]) -> None:
    print_table(HEADER, ((name, *_cells(estimate)) for name, estimate in rows))


def _cells(estimate: Estimate) -> tuple[str | None, str | None]:
    ci95 = estimate.ci95
    return number(estimate.value), ci95 and f"{ci95[0]:.4g} to {ci95[1]:.4g}"


def _print_lines(*lines: str) -> None:
    """A paragraph, if there is anything to say."""
    if lines:
        typer.echo("\n".join(("", *lines)))
