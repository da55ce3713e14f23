"""The features against the devices and their sites, with one figure in each cell."""

from collections.abc import Sequence
from statistics import fmean

from syncsuite.agreement.verdict import overall
from syncsuite.features import CATALOGUE
from syncsuite.report.comparisons import Finding
from syncsuite.report.document import Block, Cell, Column, Paragraph, Phrase, Row, Section, Table
from syncsuite.report.study.contents import Contents, Topic
from syncsuite.report.study.parts import ACTIVITIES, DAGGER, TONES, grouped
from syncsuite.report.wording import UNKNOWN, percent, significant, unit

#: With more devices than this, a cell has no room for a verdict's word beside its sign.
MAX_WORDY = 3


def overview_section(contents: Contents) -> Section:
    """Every primary feature, unless the first screen had room for them all."""
    topics = list(contents.topics)
    blocks = [grid(contents, topics), key(contents, topics)] if topics != contents.headlines else []
    return Section("Overview", blocks, "overview")


def grid(contents: Contents, topics: Sequence[Topic]) -> Table:
    """A row for each topic and a column for each device."""
    devices = contents.result.devices
    wordy = len(devices) <= MAX_WORDY
    rows = []
    for activity, name in topics:
        feature = CATALOGUE[name]
        own = grouped(contents.topics[activity, name], lambda finding: finding.comparison.device)
        label = Cell(feature.label, f"{ACTIVITIES[activity]}, {unit(feature.unit)}".strip(", "))
        rows.append(Row([label, *(_cell(own.get(device, []), wordy) for device in devices)]))
    columns = [Column(device.replace("_", " "), note=contents.site(device)) for device in devices]
    return Table([Column("Feature", weight=1 if wordy else 2), *columns], rows)


def key(contents: Contents, topics: Sequence[Topic]) -> Block:
    """How to read the `grid` of these topics."""
    words: list[str | Phrase] = [
        "Mean absolute difference from the reference over an activity's n trials, and its share "
        "of the reference's mean. "
    ]
    if any(topic in contents.judged for topic in topics):
        words.append("The verdict is the worst of the activity's tests: ")
        words.append("✓ met, ▲ inconclusive, ✕ not met. ")
    if any(finding.caveat for topic in topics for finding in contents.topics[topic]):
        words.append(f"{DAGGER} Not plainly the device's error. ")
    words += [Phrase("Agreement", link="agreement"), " has the limits, and explains the gaps."]
    return Paragraph(words, small=True)


def _cell(findings: Sequence[Finding], wordy: bool) -> Cell:
    pairs = [pair for finding in findings for pair in finding.comparison.pairs]
    if not pairs:
        return Cell(UNKNOWN, "no values" if findings else "")
    mae = fmean(abs(pair.device - pair.reference) for pair in pairs)
    size = fmean(abs(pair.reference) for pair in pairs)
    verdict = overall(filter(None, (f.comparison.agreement.verdict for f in findings)))
    words = significant(mae)
    if wordy:
        words = f"{words} {unit(findings[0].feature.unit)}"
        words = f"{verdict}: {words}" if verdict else words
    if any(finding.caveat for finding in findings):
        words += f"\N{NO-BREAK SPACE}{DAGGER}"
    note = f"{percent(mae / size if size else None)}, n\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}"
    return Cell(Phrase(words, "strong"), f"{note}{len(pairs)}", TONES.get(verdict))
