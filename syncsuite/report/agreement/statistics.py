"""Everything that an `Agreement` holds, as the blocks of a report."""

from collections.abc import Iterator, Mapping

from syncsuite.agreement import Agreement, listing
from syncsuite.agreement.trend import Check
from syncsuite.report import wording
from syncsuite.report.document import Block, Cell, Column, Paragraph, Phrase, Row, Table, Tone

VERDICT_TONES: Mapping[str, Tone] = {"met": "good", "inconclusive": "doubtful", "not met": "bad"}
#: A table may be in any unit, so a real spread gets up to this many.
FINEST_DECIMALS = 12


def statistics_blocks(agreement: Agreement, unit: str = "") -> list[Block]:
    """The verdict, checks and advice, every statistic with its interval, and what is missing."""
    listed, decimals = listing.sections(agreement, wording.unit(unit)), decimals_of(agreement)
    rows = []
    for heading, own in listing.with_values(listed).items():
        rows += [Row([heading], "group"), *(_row(each, decimals) for each in own)]
    problems = *agreement.problems, *listing.problems(listed)
    columns = [
        Column("Statistic"),
        Column("Value", numeric=True),
        Column("95 % interval", numeric=True),
        Column("Model or meaning", weight=1.8),
    ]
    return [
        Paragraph(f"{counts(agreement)}. Differences are device minus reference."),
        Table([Column(weight=1), Column(weight=4.5)], list(_judgements(agreement))),
        Table(columns, rows, title="Statistics of the errors, and of how the systems correlate"),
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


def p_value(p: float | None) -> str:
    """In brackets after a space, or nothing.

    >>> p_value(0.0004), p_value(0.2), p_value(None)
    (' (p < 0.001)', ' (p = 0.200)', '')
    """
    return "" if p is None else " (p < 0.001)" if p < 0.001 else f" (p = {p:.3f})"


def _row(statistic: listing.Statistic, of_unit: int) -> Row:
    estimate, decimals = statistic.estimate, statistic.decimals or of_unit
    value = wording.number(estimate.value, decimals)
    ends = wording.interval(estimate.ci95, decimals)
    name = wording.typeset(statistic.name)
    return Row([name, value, ends, Phrase(statistic.meaning, "small")])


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
