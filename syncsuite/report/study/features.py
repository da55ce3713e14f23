"""Every comparison in one table that sorts and filters."""

from syncsuite.report.comparisons import Finding
from syncsuite.report.document import Block, Cell, Column, Details, Paragraph, Row, Section, Table
from syncsuite.report.study.contents import Contents
from syncsuite.report.study.parts import DAGGER, ERRORS, numeric
from syncsuite.report.wording import UNKNOWN, counted, decimals_for, number, unit


def features_section(contents: Contents) -> Section:
    """The primary features come first. Paper has none of it."""
    if contents.paper or not contents.compared:
        return Section("All features", [])
    verdicts = bool(contents.judged)
    doubts = any(finding.comparison.undoubted for finding in contents.compared)
    columns = [
        Column("Feature", weight=2),
        Column("Unit", weight=0),
        Column("Test", weight=1.6, facet=True),
        *(Column(title, weight=0, facet=True) for title in ("Device", "Kind")),
        *numeric(
            "Trials",
            *(["Doubted"] if doubts else []),
            "Bias",
            "Lower limit",
            "Upper limit",
            "MAE",
            "ICC",
        ),
        *([Column("Verdict", weight=0, facet=True)] if verdicts else []),
    ]
    findings = sorted(contents.compared, key=lambda finding: (not finding.primary, finding.in_bank))
    note = f"The intervals are in agreement.csv. {DAGGER} Not plainly the device's error."
    table = Table(
        columns,
        [
            _row(finding, contents.label(finding.comparison.test), verdicts, doubts)
            for finding in findings
        ],
        interactive=True,
        title=ERRORS,
    )
    blocks: list[Block] = [table, Paragraph(note, small=True)]
    summary = counted(len(findings), "comparison")
    return Section("All features", [Details(summary, blocks, printed=False)], "features")


def _row(finding: Finding, test: str, verdicts: bool, doubts: bool) -> Row:
    comparison, feature = finding.comparison, finding.feature
    agreement = comparison.agreement
    decimals = decimals_for(agreement.rmse)
    differences = agreement.bias, *(agreement.loa or (None, None))
    return Row(
        [
            f"{feature.label} {DAGGER}" if finding.caveat else feature.label,
            unit(feature.unit),
            test,
            comparison.device,
            "primary" if finding.primary else "advanced" if finding.in_bank else "other",
            _sortable(agreement.n, 0),
            *([_sortable(sum(pair.doubted for pair in comparison.pairs), 0)] if doubts else []),
            *(_sortable(value, decimals, signed=True) for value in differences),
            _sortable(agreement.mae, decimals),
            _sortable(agreement.icc, 3),
            *([agreement.verdict or UNKNOWN] if verdicts else []),
        ]
    )


def _sortable(value: float | None, decimals: int, signed: bool = False) -> Cell:
    """It sorts by what it shows, which is far shorter to write than every digit."""
    shown = None if value is None else round(value, decimals)
    return Cell(number(value, decimals, signed), sort=shown)
