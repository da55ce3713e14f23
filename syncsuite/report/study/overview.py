"""The features against the devices and their sites, with one figure in each cell."""

from collections.abc import Sequence

from syncsuite.agreement.verdict import overall
from syncsuite.features import CATALOGUE
from syncsuite.features.results import DOUBT_MARK
from syncsuite.model import ACTIVITIES
from syncsuite.report.comparisons import Finding
from syncsuite.report.document import Block, Cell, Column, Paragraph, Phrase, Row, Section, Table
from syncsuite.report.study.contents import Contents, Error, Topic
from syncsuite.report.study.errors import errors_blocks, errors_of, leading
from syncsuite.report.study.parts import DAGGER, TONES, grouped
from syncsuite.report.wording import UNKNOWN, percent, significant, unit

#: With more devices than this, a cell has room for no verdict's word, unit or count.
MAX_WORDY = 4


def overview_section(contents: Contents) -> Section:
    """The whole figure, unless the first screen had room for it, and the errors' mean sizes."""
    if contents.brief or not contents.topics:
        return Section("Overview", [])
    errors, topics, devices = errors_of(contents), list(contents.topics), contents.devices
    seen = (leading(contents, errors), contents.headline_devices) == (errors, devices)
    blocks: list[Block] = []
    for own in () if seen else grouped(errors, lambda each: each.panel.scope).values():
        blocks += errors_blocks(contents, own, devices)
    blocks += [_grid(contents, topics, devices), _key(contents, topics, devices)]
    return Section("Overview", blocks, "overview")


def _grid(contents: Contents, topics: Sequence[Topic], devices: Sequence[str]) -> Table:
    wordy = len(devices) <= MAX_WORDY
    rows = []
    for activity, name in topics:
        feature = CATALOGUE[name]
        own = grouped(contents.topics[activity, name], lambda finding: finding.comparison.device)
        label = Cell(
            feature.label, f"{ACTIVITIES[activity].title}, {unit(feature.unit)}".strip(", ")
        )
        rows.append(Row([label, *(_cell(own.get(device, []), wordy) for device in devices)]))
    columns = [Column(device.replace("_", " "), note=contents.site(device)) for device in devices]
    return Table(
        [Column("Feature", weight=1 if wordy else 2), *columns],
        rows,
        title="Mean absolute error of each device",
    )


def _key(contents: Contents, topics: Sequence[Topic], devices: Sequence[str]) -> Block:
    trials = "n trials" if len(devices) <= MAX_WORDY else "trials"
    words: list[str | Phrase] = [
        f"Mean absolute difference from the reference over an activity's {trials}, and its share "
        "of the reference's mean. "
    ]
    if any(topic in contents.judged for topic in topics):
        words.append("The worst verdict of its tests: ✓ met, ▲ inconclusive, ✕ not met. ")
    if any(f.caveat and f.comparison.device in devices for t in topics for f in contents.topics[t]):
        words.append(f"{DAGGER} Not plainly the device's error. ")
    shown = (f.comparison for t in topics for f in contents.topics[t])
    if len(devices) > MAX_WORDY and any(c.undoubted and c.device in devices for c in shown):
        words.append(f"2{DOUBT_MARK} means that two of the trials are doubted. ")
    words += [Phrase("Agreement", link="agreement"), " has the limits, and explains the gaps."]
    return Paragraph(words, small=True)


def _cell(findings: Sequence[Finding], wordy: bool) -> Cell:
    if not (error := Error.of(findings)):
        return Cell(UNKNOWN, "no values" if findings else "")
    verdict = overall(
        filter(None, (f.comparison.agreement.verdict for f in findings if f.comparison.pairs))
    )
    words, note = significant(error.mae), percent(error.share)
    if wordy:
        words = f"off by {words} {unit(findings[0].feature.unit)}".strip()
        words = f"{verdict}: {words}" if verdict else words
        note += f", n = {error.trials}"
    if any(finding.caveat for finding in findings):
        words += f" {DAGGER}"
    if doubted := sum(pair.doubted for f in findings for pair in f.comparison.pairs):
        note += f", {doubted} doubted" if wordy else f", {doubted}{DOUBT_MARK}"
    return Cell(Phrase(words, "strong"), note, verdict and TONES[verdict])
