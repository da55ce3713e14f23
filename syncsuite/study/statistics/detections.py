"""Each device's events against the reference's, added up over the trials of a test."""

from collections.abc import Iterator, Sequence

from syncsuite.agreement.events import EventCounts, score_events
from syncsuite.features import Analysis, match_events
from syncsuite.features.transitions.transition import RISE, SIT
from syncsuite.features.turns.detection import TURN
from syncsuite.features.walk.gait import CONTACT, FREEZE, LIFT, MATCH_S
from syncsuite.results import REFERENCE, Detection, VisitResult
from syncsuite.study.statistics.comparisons import analysed_trials, devices_in
from syncsuite.study.studyfile import Study

KINDS = (CONTACT, LIFT, TURN, RISE, SIT, FREEZE)


def detections_of(study: Study, visits: Sequence[VisitResult]) -> Iterator[Detection]:
    """A device that never gives a kind of event in a test is not scored on it.

    If it does, it has missed those of every trial that it analysed and found none in.
    """
    for test, trials in analysed_trials(study, visits).items():
        for kind in KINDS:
            known = [(v, found) for v, found in trials if _has(found.analyses[REFERENCE], kind)]
            if known and kind == FREEZE:  # most walks have none, and false alarms in those count
                known = trials
            for device in devices_in(study, trials):
                scored = [
                    (v, f) for v, f in known if device in f.analyses and f.analyses[device].valid
                ]
                if any(_seeks(found.analyses[device], kind) for _, found in scored):
                    counts = [
                        _counts(f.analyses[device], f.analyses[REFERENCE], kind) for _, f in scored
                    ]
                    score = score_events(counts, [visit.participant for visit, _ in scored])
                    yield Detection(
                        test, device, kind, len(scored), len(known) - len(scored), score
                    )


def _has(analysis: Analysis, kind: str) -> bool:
    return any(event.kind == kind for event in analysis.events)


def _seeks(analysis: Analysis, kind: str) -> bool:
    return _has(analysis, kind) or (kind == FREEZE and "freeze_count" in analysis.features)


def _counts(device: Analysis, reference: Analysis, kind: str) -> EventCounts:
    found = match_events(device, reference, kind)
    errors_s = [own.start_s - true.start_s for own, true in found.pairs]
    extra = list(found.extra)
    if kind == LIFT:  # markers may show a whole walk's contacts, and plates only a few of its lifts
        seen_s = [event.start_s for event in reference.events if event.kind == LIFT]
        extra = [e for e in extra if min(seen_s) - MATCH_S <= e.start_s <= max(seen_s) + MATCH_S]
    return EventCounts(len(found.pairs), len(found.missed), len(extra), errors_s)
