"""Which of the lab's own algorithms were scored, on what, and from exactly which files."""

from pathlib import PureWindowsPath

from syncsuite.report.comparisons import label_of
from syncsuite.report.document import Block, Column, Paragraph, Phrase, Row, Section, Table
from syncsuite.results import StudyResult

_METHOD = (
    "These are the lab's own, and no part of syncsuite. Their events and strides were cut to the "
    "same stretch and measured by the same functions as those of the devices. Values that they "
    "gave themselves were taken as they are, and may cover another stretch than the reference's."
)


def algorithm_blocks(result: StudyResult) -> list[Block]:
    """A section, if the study has any."""
    rows = []
    for name, own in result.algorithms.items():
        origin = f"the function {PureWindowsPath(own.function).name}" if own.function else "a table"
        site = result.sites[name].replace("_", " ")
        tests = (
            "; ".join(label_of(result, test) for test in own.tests) if own.tests else "all tests"
        )
        rows.append(Row([name, f"{origin}, for the device {own.device} ({site}), in {tests}"]))
        rows += [
            Row([Phrase(file, "code"), Phrase(f"SHA-256 {checksum}", "code")])
            for file, checksum in own.checksums.items()
        ]
    table = Table([Column(), Column(weight=3)], rows)
    return [Section("Own algorithms", [Paragraph(_METHOD), table])] if rows else []
