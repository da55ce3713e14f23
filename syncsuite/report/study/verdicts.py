"""The reasons for each verdict, and whether constant limits describe the data."""

from collections import Counter

from syncsuite.report.comparisons import Finding
from syncsuite.report.document import (
    Block,
    Cell,
    Column,
    Details,
    Paragraph,
    Phrase,
    Row,
    Section,
    Table,
)
from syncsuite.report.study.contents import Contents
from syncsuite.report.study.parts import DAGGER, badge, feature_cell
from syncsuite.report.wording import counted, decimals_for, interval, significant, typeset

_RULE = (
    "A criterion is met if its whole 95 % interval lies within the acceptance limits, not met if "
    "it lies outside them, and inconclusive otherwise. A verdict is the worst of its criteria."
)
_WORST_FIRST = ("not met", "inconclusive", "met")
#: The short PDF advises on this many comparisons, in a third of a page.
MAX_BRIEF_ADVICE = 3
_COLUMNS = (Column("Device and test", weight=0.4), Column("Feature", weight=0.3))


def verdicts_section(contents: Contents) -> Section:
    """For the primary features, test by test."""
    if not contents.primary:
        return Section("Verdicts", [])
    blocks = [*_verdicts(contents), Section("Which limits to quote", _advice(contents))]
    return Section("Verdicts", blocks, "verdicts")


def failed_checks(contents: Contents) -> list[Finding]:
    """The primary comparisons whose bias or spread changes with the size of the value."""
    return [f for f in contents.primary if (t := f.comparison.agreement.trend) and t.findings]


def _verdicts(contents: Contents) -> list[Block]:
    rows = [
        Row([*_names(contents, finding), badge(verdict), typeset(*agreement.reasons)])
        for verdict in _WORST_FIRST
        for finding in contents.primary
        if (agreement := finding.comparison.agreement).verdict == verdict
    ]
    if rows:
        columns = [*_COLUMNS, Column("Verdict", weight=0), Column("Why")]
        caveat = f" {DAGGER} Not plainly the device's error."
        marked = any(f.caveat and f.comparison.agreement.verdict for f in contents.primary)
        table = Table(columns, rows, title="Errors against the acceptance limits, the worst first")
        return [Paragraph(_RULE + (caveat if marked else "")), *contents.fitted(table)]
    example = f"[acceptance]\n{contents.primary[0].feature.name} = LIMIT"
    return [
        Paragraph(
            "There are none. How much error is acceptable depends on the use, so syncsuite has no "
            "limits of its own. Decide on them before you look at the results, and add them to "
            "the study file or the protocol:"
        ),
        Paragraph(Phrase(example, "code")),
        Paragraph("LIMIT is the largest acceptable difference either way, in the feature's unit."),
    ]


def _advice(contents: Contents) -> list[Block]:
    failed = failed_checks(contents)
    others = [f for f in contents.primary if not any(f is each for each in failed)]
    advice = Counter(filter(None, (finding.comparison.agreement.advice for finding in others)))
    shown = [f for f in failed if contents.shows(contents.topic(f))]
    columns = [*_COLUMNS, Column("Advice")]
    rows = [Row([*_names(contents, finding), _failure(finding)]) for finding in shown]
    sizes = [
        Row([*_names(contents, finding), typeset(size.sentence)])
        for finding in contents.primary
        if (size := finding.comparison.agreement.sample_size) and size.participants
    ]
    return [
        *(Paragraph(f"{counted(n, 'comparison')}: {words}") for words, n in advice.most_common()),
        *contents.fitted(
            Table(columns, rows, title="Errors that change with the size of the value"),
            MAX_BRIEF_ADVICE,
        ),
        *(contents.omissions if len(shown) < len(failed) else ()),
        Details(
            "How many participants the limits need",
            [Table([*_COLUMNS, Column("Sample size")], sizes, title="Participants needed")],
            printed=False,
        ),
    ]


def _names(contents: Contents, finding: Finding) -> list[Cell]:
    comparison = finding.comparison
    device = Cell(comparison.device, contents.label(comparison.test))
    return [device, feature_cell(finding.feature, bool(finding.caveat))]


def _failure(finding: Finding) -> Cell:
    """The advice with the limits that it speaks of, over the checks that led to it."""
    agreement = finding.comparison.agreement
    trend, words = agreement.trend, agreement.advice or ""
    assert trend is not None
    if agreement.quote == "log" and agreement.percent:
        words += f" They are {interval(agreement.percent.loa, 1)} % of the reference."
    elif agreement.quote == "regression":
        first, last = (
            f"{interval(trend.limits[end].loa, decimals_for(agreement.rmse))} at a mean of "
            f"{significant(trend.means[end], 3)}"
            for end in (0, -1)
        )
        words += f" They run from {first}, to {last}."
    checks = dict.fromkeys((trend.proportional_bias.sentence, trend.uneven_spread.sentence))
    return Cell(words, typeset(*checks))
