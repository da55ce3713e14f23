"""The figure that leads the report: which errors it shows, and how to read it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from syncsuite.agreement.correlation import MIN_PEOPLE
from syncsuite.agreement.verdict import overall
from syncsuite.model import ACTIVITIES
from syncsuite.report.comparisons import Finding
from syncsuite.report.document import Block, Figures, Paragraph, Phrase
from syncsuite.report.figures.errors import (
    MAX_TRIALS,
    Lane,
    Panel,
    errors_chart,
    has_limits,
    height_px,
)
from syncsuite.report.study.contents import Contents, Topic
from syncsuite.report.study.parts import DAGGER, grouped
from syncsuite.report.study.plots import is_whole
from syncsuite.report.wording import counted
from syncsuite.results import Comparison, Stratum

TITLE = "Errors: device minus reference"
#: A figure of this height leaves room on a laptop's screen for what needs attention.
MAX_LEAD_PX = 360


@dataclass(frozen=True, eq=False)
class Errors:
    """A topic in one test, or in all the tests of its activity that it has ``pooled``.

    Each device's comparison has the worst verdict of those tests.
    """

    topic: Topic
    pooled: bool
    compared: dict[str, Comparison | Stratum]
    panel: Panel


def errors_of(contents: Contents) -> list[Errors]:
    """Of every primary feature, in reading order."""
    return [
        errors
        for topics in grouped(contents.topics, lambda topic: topic[0]).values()
        for own in grouped(_of_activity(contents, topics), lambda e: e.panel.scope).values()
        for errors in own
    ]


def as_many_as(
    fit: Callable[[list[Errors]], bool], contents: Contents, errors: Sequence[Errors]
) -> list[Errors]:
    """Those that matter most, in reading order. There is always one."""
    chosen: list[Errors] = []
    for wanted in sorted(errors, key=lambda each: contents.ranked.index(each.topic)):
        more = [each for each in errors if each is wanted or each in chosen]
        if not chosen or fit(more):
            chosen = more
    return chosen


def leading(contents: Contents, errors: Sequence[Errors]) -> list[Errors]:
    """As many as the first screen has room for."""
    names = [contents.worn(device) for device in contents.headline_devices]
    return as_many_as(
        lambda some: height_px([each.panel for each in some], names) <= MAX_LEAD_PX,
        contents,
        [each for each in errors if set(names) & set(each.panel.lanes)],
    )


def errors_blocks(
    contents: Contents, errors: Sequence[Errors], devices: Sequence[str], more: int = 0
) -> list[Block]:
    """The figure and its key, which counts the ``more`` panels that it had no room for."""
    if not errors:
        return []
    names = [contents.worn(device) for device in devices]
    lanes = [lane for e in errors for name, lane in e.panel.lanes.items() if name in names]
    words: list[str | Phrase] = list(_key(errors, [lane for lane in lanes if lane.pairs]))
    if more:
        overview = "HTML report" if contents.brief else Phrase("overview", link="overview")
        words += ["The ", overview, f" has {counted(more, 'more panel')}."]
    chart = errors_chart([each.panel for each in errors], names, TITLE)
    return [Figures([chart]), Paragraph(words, small=True)]


def _key(errors: Sequence[Errors], lanes: Sequence[Lane]) -> Iterator[str]:
    yield "Right of 0, a device reads too high. Each panel has its own scale. "
    if any(lane.agreement.verdict for lane in lanes):
        yield "✓ met, ▲ inconclusive, ✕ not met. "
    if pooled := [each for each in errors if each.pooled]:
        judged = any(each.panel.acceptance for each in pooled)
        yield f"An activity's tests are pooled{', and have their worst verdict' * judged}. "
    if not all(map(has_limits, lanes)):
        yield f"Limits are drawn only with {MIN_PEOPLE} people or more. "
    if any(has_limits(lane) and len(lane.pairs) > MAX_TRIALS for lane in lanes):
        yield "Of many trials, only those outside the limits are drawn. "
    if any(lane.caveat for lane in lanes):
        yield f"{DAGGER} Not plainly the device's error. "


def _of_activity(contents: Contents, topics: Sequence[Topic]) -> Iterator[Errors]:
    """Tests are pooled unless their limits differ, since a panel shows only one pair of them."""
    activity = topics[0][0]
    wholes = {
        (stratum.feature, stratum.device): stratum
        for stratum in contents.result.strata
        if stratum.activity == activity and is_whole(stratum)
    }
    findings = [finding for topic in topics for finding in contents.topics[topic]]
    by_test = grouped(findings, lambda finding: finding.comparison.test)
    strata = [(wholes.get((f.feature.name, f.comparison.device)), f.comparison) for f in findings]
    if len(by_test) > 1 and all(s and s.acceptance == c.acceptance for s, c in strata):
        scope = f"{ACTIVITIES[activity].title}, {len(by_test)} tests"
        for topic in topics:
            pooled = {device: s for (name, device), s in wholes.items() if name == topic[1]}
            yield _errors(contents, scope, contents.topics[topic], pooled)
        return
    for test, of_test in by_test.items():
        for own in grouped(of_test, lambda finding: finding.feature.name).values():
            yield _errors(contents, contents.label(test), own, {})


def _errors(
    contents: Contents, scope: str, findings: Sequence[Finding], pooled: dict[str, Stratum]
) -> Errors:
    compared: dict[str, Comparison | Stratum] = {}
    lanes = {}
    by_device = grouped(findings, lambda finding: finding.comparison.device)
    for device in filter(by_device.__contains__, contents.devices):
        own = by_device[device]
        whole = pooled.get(device) or own[0].comparison
        if not whole.pairs and any(finding.comparison.pairs for finding in findings):
            continue
        verdicts = (f.comparison.agreement.verdict for f in own if f.comparison.pairs)
        agreement = replace(whole.agreement, verdict=overall(filter(None, verdicts)))
        compared[device] = replace(whole, agreement=agreement)
        lanes[contents.worn(device)] = Lane(whole.pairs, agreement, any(f.caveat for f in own))
    first = findings[0]
    panel = Panel(scope, first.feature, first.comparison.acceptance, lanes)
    return Errors(contents.topic(first), bool(pooled), compared, panel)
