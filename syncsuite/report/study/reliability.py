"""Test-retest reliability, and each participant across visits."""

from collections.abc import Sequence

from syncsuite.features import CATALOGUE
from syncsuite.report.chart import Chart
from syncsuite.report.comparisons import Finding
from syncsuite.report.document import Block, Cell, Column, Details, Paragraph, Row, Section, Table
from syncsuite.report.figures import FULL_PX
from syncsuite.report.figures.agreement import visits_charts
from syncsuite.report.results import Retest
from syncsuite.report.study.contents import Contents
from syncsuite.report.study.parts import (
    estimate_cell,
    feature_cell,
    figures,
    grouped,
    notes,
    numeric,
)
from syncsuite.report.wording import counted, decimals_for, number

_RETESTS = (
    "How well each system repeats its own value. SEM is the standard error of measurement, CV the "
    "coefficient of variation, and MDC the least change in one person that exceeds the error with "
    "95 % confidence. Change is the last occasion minus the first."
)
_OVER = {"trials": "Over the trials of a visit", "visits": "Over visits"}
#: The PDF draws this many comparisons by participant: about four pages.
MAX_PRINTED_COURSES = 12


def reliability_section(contents: Contents) -> Section:
    """Over trials and over visits, as far as the study repeats them."""
    retests = [
        retest
        for retest in contents.result.retests
        if contents.shows((contents.activity(retest.test), retest.feature))
    ]
    blocks: list[Block] = [
        Section(_OVER[over], _retests(own))
        for over, own in grouped(retests, lambda retest: retest.over).items()
    ]
    if blocks:
        blocks[:0] = [Paragraph(_RETESTS), *contents.omissions]
    elif contents.primary and not contents.result.retests:
        blocks.append(Paragraph("No test was repeated, so its reliability is unknown."))
    return Section("Reliability", blocks, "reliability")


def participants_section(contents: Contents) -> Section:
    """The featured values of each person at each visit, from the device and from the reference."""
    findings = [f for f in contents.primary if contents.topic(f) in contents.featured]
    findings = [finding for finding in findings if len(finding.comparison.pairs) > 1]
    blocks: list[Block] = []
    if contents.paper and len(findings) > MAX_PRINTED_COURSES:
        # One of each feature comes before a second device or test of any.
        topics = grouped(findings, contents.topic)
        ranked = sorted(findings, key=lambda f: topics[contents.topic(f)].index(f))
        words = f"The HTML report has these charts for {counted(len(findings), 'comparison')}."
        blocks.append(Paragraph(words, small=True))
        findings = ranked[:MAX_PRINTED_COURSES]
    for test, own in grouped(findings, lambda finding: finding.comparison.test).items():
        charts = [chart for finding in own for chart in course_charts(finding)]
        blocks.append(Details(contents.label(test), figures(charts, True), open=not blocks))
    return Section("Participants", blocks, "participants")


def course_charts(finding: Finding) -> list[Chart]:
    """One comparison's participants across their visits."""
    comparison, pairs = finding.comparison, finding.comparison.pairs
    return visits_charts(
        [pair.device for pair in pairs],
        [pair.reference for pair in pairs],
        [pair.participant for pair in pairs],
        [pair.visit for pair in pairs],
        title=f"{finding.feature.label}: {comparison.device}, {comparison.test}",
        unit=finding.feature.unit,
        size=(FULL_PX, 170),
    )


def _retests(retests: Sequence[Retest]) -> list[Block]:
    rows = []
    known = [retest for retest in retests if retest.reliability.sem.value is not None]
    for test, own in grouped(known, lambda retest: retest.test).items():
        rows += [Row([test], "group"), *map(_row, own)]
    titles = "People", "Occasions", "ICC", "SEM", "CV (%)", "MDC", "Change"
    remarks = [
        (f"{r.test}, {r.system}, {CATALOGUE[r.feature].label}", r.reliability.problems)
        for r in retests
    ]
    return [Table([Column("Feature"), Column("System"), *numeric(*titles)], rows), *notes(remarks)]


def _row(retest: Retest) -> Row:
    found = retest.reliability
    decimals = decimals_for(found.sem.value)
    changes = list(found.changes.values())
    return Row(
        [
            feature_cell(CATALOGUE[retest.feature]),
            retest.system,
            Cell(
                str(found.n_subjects), f"{found.n_unrepeated} only once" * bool(found.n_unrepeated)
            ),
            str(found.n_occasions),
            estimate_cell(found.icc, 3),
            estimate_cell(found.sem, decimals),
            estimate_cell(found.cv_percent, 1),
            estimate_cell(found.mdc, decimals),
            estimate_cell(changes[-1], decimals, signed=True) if changes else number(None),
        ]
    )
