"""What every section of the study's report is made from."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import fmean

from syncsuite.features.systems import PAIRS
from syncsuite.model import Activity
from syncsuite.report.comparisons import Finding, findings_of, label_of, tests_of
from syncsuite.report.document import Block, Paragraph, Table
from syncsuite.report.study.parts import grouped
from syncsuite.results import Stratum, StudyResult

#: A feature of an activity, over all the protocol's tests of it.
Topic = tuple[Activity, str]

#: The topics whose details are printed even of a large study.
HEADLINES = 6
#: Up to this many primary comparisons, about eight pages of plots, the full PDF shows each.
MAX_SMALL_STUDY = 60
#: In the short PDF, a table that grows with the study ends after this many rows.
MAX_BRIEF_ROWS = 14
ELSEWHERE = "The HTML report and the full PDF (run --full-pdf)"


@dataclass(frozen=True)
class Error:
    """The mean absolute difference over some ``trials``, and its share of the reference's mean."""

    mae: float
    share: float | None
    trials: int

    @classmethod
    def of(cls, findings: Iterable[Finding]) -> "Error | None":
        """Over all their pairs; None if they have none."""
        if not (pairs := [pair for finding in findings for pair in finding.comparison.pairs]):
            return None
        mae = fmean(abs(pair.device - pair.reference) for pair in pairs)
        size = fmean(abs(pair.reference) for pair in pairs)
        return cls(mae, mae / size if size else None, len(pairs))


@dataclass(frozen=True)
class Contents:
    """A study's results in reading order. On ``paper`` the bulk is left out, and never drawn."""

    result: StudyResult
    paper: bool = False
    #: Whether it is the short PDF, a paper's supplement.
    brief: bool = False

    @cached_property
    def tests(self) -> list[str]:
        """The tests that were performed, in the protocol's order."""
        return tests_of(self.result)

    @cached_property
    def devices(self) -> list[str]:
        """The worn devices, and then the other systems."""
        return self.result.devices

    @cached_property
    def findings(self) -> list[Finding]:
        """The comparisons that have any pair, or have acceptance limits."""
        kept = tuple(c for c in self.result.comparisons if c.pairs or c.acceptance)
        return findings_of(replace(self.result, comparisons=kept))

    @cached_property
    def compared(self) -> list[Finding]:
        """The comparisons that have any pair."""
        return [finding for finding in self.findings if finding.comparison.pairs]

    @cached_property
    def primary(self) -> list[Finding]:
        """The comparisons of primary features that have any pair."""
        return [finding for finding in self.compared if finding.primary]

    @cached_property
    def topics(self) -> dict[Topic, list[Finding]]:
        """The primary comparisons by activity. Those with limits are kept even without pairs."""
        topics: dict[Topic, list[Finding]] = defaultdict(list)
        for finding in self.findings:
            if finding.primary:
                topics[self.topic(finding)].append(finding)
        activities = [self.activity(test) for test in self.tests]
        return {t: topics[t] for t in sorted(topics, key=lambda topic: activities.index(topic[0]))}

    @cached_property
    def judged(self) -> list[Topic]:
        """The topics that have acceptance limits."""
        return [t for t, own in self.topics.items() if any(f.comparison.acceptance for f in own)]

    @cached_property
    def ranked(self) -> list[Topic]:
        """The topics by their claim to room: those with limits, and then the activities' in turn.

        An activity's first feature is followed by those with the largest errors, so that the
        choice cannot flatter a device.
        """
        turns: dict[Topic, int] = {}
        for own in grouped(self.topics, lambda topic: topic[0]).values():
            ranked = [own[0], *sorted(own[1:], key=self._relative_error, reverse=True)]
            turns |= {topic: turn for turn, topic in enumerate(ranked)}
        return sorted(turns, key=lambda topic: (topic not in self.judged, turns[topic]))

    @cached_property
    def headlines(self) -> list[Topic]:
        """The first of the `ranked`, in reading order."""
        return [topic for topic in self.topics if topic in self.ranked[:HEADLINES]]

    @cached_property
    def headline_devices(self) -> list[str]:
        """The devices without the reference's other evidence, unless that too has a verdict."""
        judged = {f.comparison.device for f in self.primary if f.comparison.agreement.verdict}
        return [
            name for name in self.devices if name in {*self.result.sites, *PAIRS.values(), *judged}
        ]

    @property
    def small(self) -> bool:
        """Whether every primary comparison can be printed in full."""
        return len(self.primary) <= MAX_SMALL_STUDY

    @cached_property
    def featured(self) -> set[Topic]:
        """The topics that are printed in full: in a large study, the headlines and the judged."""
        everything = self.small and not self.brief
        return set(self.topics) if everything else {*self.headlines, *self.judged}

    def shows(self, topic: Topic) -> bool:
        """Whether this format has room for a topic's details."""
        return not self.paper or topic in self.featured

    @property
    def omissions(self) -> list[Block]:
        """A note for each section that leaves out what this format has no room for."""
        if all(map(self.shows, self.topics)):
            return []
        words = "Only the leading features and those with limits are printed here. "
        return [Paragraph(f"{words}The HTML report has the others.", small=True)]

    def fitted(self, table: Table, most: int = MAX_BRIEF_ROWS) -> list[Block]:
        """The table or, in the short PDF, its first rows and a count of the others."""
        starts = [at for at, row in enumerate(table.rows) if row.kind == "plain"]
        if not self.brief or len(starts) <= most:
            return [table]
        rows = list(table.rows[: starts[most]])
        while rows[-1].kind == "group":
            rows.pop()
        words = f"These are the first {most} of {len(starts)} rows. {ELSEWHERE} have all."
        return [replace(table, rows=rows), Paragraph(words, small=True)]

    def topic(self, finding: Finding) -> Topic:
        """The activity and the feature of a comparison."""
        return self.activity(finding.comparison.test), finding.comparison.feature

    def caveats(self, stratum: Stratum) -> list[str]:
        """Why a stratum's differences are not plainly the device's error."""
        findings = self.topics.get((stratum.activity, stratum.feature), [])
        own = (f.caveat for f in findings if f.comparison.device == stratum.device)
        return list(dict.fromkeys(filter(None, own)))

    def activity(self, test: str) -> Activity:
        """What the participant does in a test."""
        return self.result.protocol.test_named(test).activity

    @property
    def people(self) -> int:
        """How many participants have a visit that was analysed."""
        return len({visit.participant for visit in self.result.visits if not visit.error})

    def site(self, device: str) -> str:
        """Where a device was worn, unless its name says so."""
        if device not in self.result.sites:
            return "both together" if device in PAIRS.values() else "not a worn device"
        site = self.result.sites[device]
        if device in self.result.algorithms:
            return f"own algorithm, {site.replace('_', ' ')}"
        return "" if site == device else site.replace("_", " ")

    def worn(self, device: str) -> str:
        """A device by its name, with its site if that adds to it."""
        site = self.result.sites.get(device, device)
        name = device.replace("_", " ") if site == device else device
        return name if site == device else f"{name} ({site.replace('_', ' ')})"

    def label(self, test: str | None) -> str:
        """What the protocol calls a test."""
        return label_of(self.result, test)

    def _relative_error(self, topic: Topic) -> float:
        error = Error.of(f for f in self.topics[topic] if f.comparison.device in self.result.sites)
        return (error and error.share) or 0.0
