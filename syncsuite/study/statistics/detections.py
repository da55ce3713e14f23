"""Each device's events against the reference's, added up over the trials of a test."""

from collections.abc import Iterator, Sequence

from syncsuite.agreement.events import EventCounts, score_events
from syncsuite.features import Analysis, match_events
from syncsuite.features.gait import CONTACT, LIFT, TURN
from syncsuite.features.transitions.transition import RISE, SIT
from syncsuite.report import REFERENCE, VisitResult
from syncsuite.report.results import Detection
from syncsuite.study.statistics.comparisons import analysed_trials, devices_in
from syncsuite.study.studyfile import Study

KINDS = (CONTACT, LIFT, TURN, RISE, SIT)


def detections_of(study: Study, visits: Sequence[VisitResult]) -> Iterator[Detection]:
    """A device that never gives a kind of event in a test is not scored on it."""
    for test, trials in analysed_trials(study, visits).items():
        for kind in KINDS:
            known = [(v, found) for v, found in trials if _has(found.analyses[REFERENCE], kind)]
            for device in devices_in(study, trials):
                scored = [
                    (v, found) for v, found in known if _has(found.analyses.get(device), kind)
                ]
                if scored:
                    counts = [
                        _counts(f.analyses[device], f.analyses[REFERENCE], kind) for _, f in scored
                    ]
                    score = score_events(counts, [visit.participant for visit, _ in scored])
                    yield Detection(
                        test, device, kind, len(scored), len(known) - len(scored), score
                    )


def _has(analysis: Analysis | None, kind: str) -> bool:
    return analysis is not None and any(event.kind == kind for event in analysis.events)


def _counts(device: Analysis, reference: Analysis, kind: str) -> EventCounts:
    found = match_events(device, reference, kind)
    errors_s = [own.start_s - true.start_s for own, true in found.pairs]
    return EventCounts(len(found.pairs), len(found.missed), len(found.extra), errors_s)
