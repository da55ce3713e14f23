"""Test-retest reliability, and each participant across visits."""

from collections.abc import Sequence
from itertools import zip_longest

from syncsuite.features import CATALOGUE
from syncsuite.report.chart import Chart
from syncsuite.report.comparisons import Finding
from syncsuite.report.document import Block, Cell, Column, Details, Paragraph, Row, Section, Table
from syncsuite.report.figures import FULL_PX
from syncsuite.report.figures.agreement import visits_charts
from syncsuite.report.study.contents import Contents
from syncsuite.report.study.parts import (
    estimate_cell,
    figures,
    grouped,
    notes,
    numeric,
    with_unit,
)
from syncsuite.report.wording import decimals_for, number
from syncsuite.results import Retest

_RETESTS = (
    "How well each system repeats its own value. SEM is the standard error of measurement, CV the "
    "coefficient of variation, and MDC the least change in one person that exceeds the error with "
    "95 % confidence. Change is the last occasion minus the first."
)
_OVER = {"trials": "over the trials of a visit", "visits": "over visits"}
#: The most comparisons drawn by participant: in HTML; and in a PDF, or if nobody came twice.
MAX_COURSES, MAX_BRIEF_COURSES = 96, 6


def reliability_section(contents: Contents) -> Section:
    """over trials and over visits, as far as the study repeats them."""
    retests = [
        retest
        for retest in contents.result.retests
        if contents.brief or contents.shows((contents.activity(retest.test), retest.feature))
    ]
    blocks = [
        block
        for over, own in grouped(retests, lambda retest: retest.over).items()
        for block in _retests(contents, own, f"Repeatability of each system {_OVER[over]}")
    ]
    if blocks:
        blocks[:0] = [Paragraph(_RETESTS), *([] if contents.brief else contents.omissions)]
    elif contents.primary and not contents.result.retests:
        blocks.append(Paragraph("No test was repeated, so its reliability is unknown."))
    return Section("Reliability", blocks, "reliability")


def participants_section(contents: Contents) -> Section:
    """Each person's values at each visit, for the headlines and the features with limits."""
    if contents.brief:
        return Section("Participants", [])
    topics = [
        [finding for finding in contents.topics[topic] if len(finding.comparison.pairs) > 1]
        for topic in dict.fromkeys([*contents.judged, *contents.headlines])
    ]
    # One of each feature comes before a second device or test of any.
    findings = [finding for turn in zip_longest(*topics) for finding in turn if finding]
    revisited = sum(not visit.error for visit in contents.result.visits) > contents.people
    most = MAX_COURSES if revisited and not contents.paper else MAX_BRIEF_COURSES
    blocks: list[Block] = []
    count, findings = len(findings), findings[:most]
    for test, own in grouped(findings, lambda finding: finding.comparison.test).items():
        charts = [
            chart for finding in own for chart in course_charts(finding, contents.label(test))
        ]
        blocks.append(
            Details(
                contents.label(test), figures(charts, True), open=len(findings) <= MAX_BRIEF_COURSES
            )
        )
    if count > most:
        words = f"These are {most} of {count} comparisons. features.csv has every value."
        blocks.append(Paragraph(words, small=True))
    return Section("Participants", blocks, "participants")


def course_charts(finding: Finding, test: str) -> list[Chart]:
    """One comparison's participants across their visits."""
    comparison, pairs = finding.comparison, finding.comparison.pairs
    return visits_charts(
        [pair.device for pair in pairs],
        [pair.reference for pair in pairs],
        [pair.participant for pair in pairs],
        [pair.visit for pair in pairs],
        title=f"{finding.feature.label}: {comparison.device}, {test}",
        unit=finding.feature.unit,
        size=(FULL_PX, 170),
    )


def _retests(contents: Contents, retests: Sequence[Retest], title: str) -> list[Block]:
    rows = []
    known = [retest for retest in retests if retest.reliability.sem.value is not None]
    for test, own in grouped(known, lambda retest: retest.test).items():
        rows += [Row([contents.label(test)], "group"), *map(_row, own)]
    titles = "People", "Repeats", "ICC", "SEM", "CV (%)", "MDC", "Change"
    remarks = [
        (
            f"{contents.label(r.test)}, {r.system}, {CATALOGUE[r.feature].label}",
            r.reliability.problems,
        )
        for r in retests
    ]
    table = Table([Column("Feature and system"), *numeric(*titles)], rows, title=title)
    return [*contents.fitted(table), *notes(remarks)]


def _row(retest: Retest) -> Row:
    found, feature = retest.reliability, CATALOGUE[retest.feature]
    decimals = decimals_for(found.sem.value)
    changes, once = list(found.changes.values()), found.n_unrepeated
    return Row(
        [
            Cell(with_unit(feature), retest.system),
            Cell(str(found.n_subjects), f"{once} only once" if once else ""),
            str(found.n_occasions),
            estimate_cell(found.icc, 3),
            estimate_cell(found.sem, decimals),
            estimate_cell(found.cv_percent, 1),
            estimate_cell(found.mdc, decimals),
            estimate_cell(changes[-1], decimals, signed=True) if changes else number(None),
        ]
    )
