"""Each of the protocol's tests: every device's statistics and plots, and what was refused."""

from collections.abc import Iterator, Sequence
from functools import partial

from syncsuite.features.walk.gait import CONTACT
from syncsuite.report.agreement.statistics import statistics_blocks
from syncsuite.report.chart import Chart
from syncsuite.report.comparisons import Finding, refusals_of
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
    Words,
)
from syncsuite.report.study.contents import Contents
from syncsuite.report.study.parts import (
    DAGGER,
    ERRORS,
    agreement_columns,
    agreement_rows,
    feature_cell,
    figures,
    grouped,
    notes,
)
from syncsuite.report.study.plots import pair_charts
from syncsuite.report.study.supplement import supplement_blocks
from syncsuite.report.wording import counted
from syncsuite.results import REFERENCE

_READING = (
    "Differences are device minus reference. The limits are expected to hold 95 % of single "
    "trials' differences. Under each estimate stands its 95 % confidence interval. MAE is the mean "
    "absolute difference, and n counts the trials. Each test is one condition of its activity."
)


def agreement_section(contents: Contents) -> Section:
    """The primary features come first, and the others open below them."""
    nothing = "There is nothing to compare, because no trial has a known test."
    by_test = grouped(contents.compared, lambda finding: finding.comparison.test)
    blocks: list[Block] = [Paragraph(_READING if contents.tests else nothing)]
    if contents.brief:
        return Section(
            "Agreement",
            [*blocks, *(supplement_blocks(contents) if contents.primary else _nothing(contents))],
            "agreement",
        )
    if contents.paper and not contents.small:
        words = "The HTML report has each test's plots. Here they are drawn "
        blocks.append(Paragraph([words, Phrase("by activity", link="strata"), "."]))
    for test in contents.tests:
        blocks.append(
            Section(contents.label(test), list(_test(contents, test, by_test.get(test, []))))
        )
    return Section("Agreement", blocks, "agreement")


def _nothing(contents: Contents) -> list[Block]:
    """Where nothing could be compared, the reasons are all that there is to print."""
    return [
        Section(contents.label(test), contents.fitted(_refusals(contents, test)))
        for test in contents.tests
    ]


def _test(contents: Contents, test: str, findings: Sequence[Finding]) -> Iterator[Block]:
    if not findings:
        trials = [found.trial for _, found in contents.result.each_trial()]
        excluded = sum(trial.test == test and trial.status == "excluded" for trial in trials)
        why: list[str | Phrase] = [
            Phrase("Excluded", link="trials"),
            f": {counted(excluded, 'trial')}.",
        ]
        words = "No trial of this test has a value from both a device and the reference. "
        yield Paragraph([words, *(why if excluded else ())])
    elif contents.paper and not contents.small:
        yield from _statistics([finding for finding in findings if finding.primary], True)
    else:
        for device, own in grouped(findings, lambda finding: finding.comparison.device).items():
            title: Words = [f"{device} ", Phrase(contents.site(device), "small")]
            yield Section(title, list(_device(contents, own)))
    if not any(d.test == test and d.kind == CONTACT for d in contents.result.detections):
        trials_of_test = (f for _, f in contents.result.each_trial() if f.trial.test == test)
        if count := sum(bool(found.contacts_s(REFERENCE)) for found in trials_of_test):
            words = f"No device gave initial contacts, though the reference did in {count}"
            yield Paragraph(f"{words} of the trials.", small=True)
    yield _refusals(contents, test)


def _device(contents: Contents, findings: Sequence[Finding]) -> Iterator[Block]:
    primary = [finding for finding in findings if finding.primary]
    others = [finding for finding in findings if not finding.primary and not finding.in_bank]
    yield from _statistics(primary)
    yield from figures(_charts(contents, primary), shared_legend=True)
    if contents.paper:
        return
    for finding in primary:
        agreement, feature = finding.comparison.agreement, finding.feature
        if agreement.loa and (contents.small or finding.comparison.acceptance):
            everything = partial(statistics_blocks, agreement, feature.unit)
            yield Details(f"{feature.label}: all statistics", everything, printed=False)
    if others:
        blocks = [*_statistics(others), *figures(_charts(contents, others), shared_legend=True)]
        yield Details(counted(len(others), "other feature"), blocks, False, open=not primary)


def _statistics(findings: Sequence[Finding], by_device: bool = False) -> list[Block]:
    rows, remarks = [], []
    for device, own in grouped(findings, lambda finding: finding.comparison.device).items():
        if by_device:
            rows.append(Row([[f"{device} ", Phrase(_evidence(own), "small")]], "group"))
        for finding in own:
            comparison, label = finding.comparison, finding.feature.label
            first = feature_cell(finding.feature, bool(finding.caveat))
            rows += agreement_rows(first, comparison)
            evidence = None if by_device else _evidence([finding])
            caveat = finding.caveat and f"{DAGGER} {finding.caveat}"
            name = f"{label} ({device})" if by_device else label
            remarks.append((name, [evidence, caveat, *comparison.agreement.problems]))
    return [Table(agreement_columns("Feature"), rows, title=ERRORS), *notes(remarks)]


def _evidence(findings: Sequence[Finding]) -> str:
    device = dict.fromkeys(source for f in findings for source in f.device_sources)
    reference = dict.fromkeys(source for f in findings for source in f.reference_sources)
    return f"Evidence from {'; '.join(device)}, against {'; '.join(reference)}."


def _charts(contents: Contents, findings: Sequence[Finding]) -> list[Chart]:
    return [
        chart
        for finding in findings
        for chart in pair_charts(
            contents.result,
            finding.comparison,
            f"{finding.feature.label} {DAGGER}" if finding.caveat else finding.feature.label,
            identity=finding.primary,
        )
    ]


def _refusals(contents: Contents, test: str) -> Table:
    """Systems that were refused alike share a row."""
    refusals = refusals_of(contents.result, test, primary_only=contents.paper)
    alike = grouped(refusals, lambda refusal: (*refusal[1:], refusals[refusal]))
    rows = [
        Row([", ".join(system for system, *_ in own), features or "All", Cell(str(count)), reason])
        for (features, reason, count), own in alike.items()
    ]
    columns = [Column("System", weight=0.5), Column("Features"), Column("Trials", numeric=True)]
    return Table(
        [*columns, Column("Reason", weight=1.3)],
        rows,
        title="Number of trials whose values were refused, and why",
    )
