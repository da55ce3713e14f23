"""Where a trial lies, or may lie, among the devices' recordings; and what lies around it."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from syncsuite.model import Clock, Span
from syncsuite.results import TrialResult, VisitResult
from syncsuite.study.review.sensors import Magnitude
from syncsuite.sync import Choice

#: This far around a trial, a device is drawn by the trial's own alignment, and beyond by the
#: visit's clocks.
NEAR_S = 30.0
#: A pulse train or a log entry belongs to a trial that begins within this time of it.
CUE_REACH_S = 10.0

Sensors = Mapping[str, Sequence[Magnitude]]


@dataclass(frozen=True)
class Place:
    """A ``recording``'s clock, or else the master's, at the reference's time 0.

    ``why`` says in words what suggests it. A ``settled`` place is the one that the results use.
    """

    start_s: float
    recording: str | None
    why: str
    settled: bool = False


@dataclass(frozen=True)
class Piece:
    """A stretch of a device's recording, over ``span_s`` of the axis that ``clock`` reads it on."""

    magnitude: Magnitude
    stretch: int
    clock: Clock
    span_s: Span


def places_of(visit: VisitResult, found: TrialResult, sensors: Sensors) -> list[Place]:
    """The best first. The last resort is the beginning of the visit, or of each recording."""
    places = [*_settled(visit, found)] if found.trial.reference else [*_cued(visit, found)]
    places += [
        Place(choice.start_s, choice.recording, _candidate(n, choice))
        for n, choice in enumerate(found.choices, start=1)
    ]
    if places:
        return places
    first_s = found.span_s[0] if found.span_s else 0.0
    if found.trial.reference:
        places = [Place(at_s - first_s, None, why) for at_s, why in _spare_cues(visit)]
    starts_s = [link.clock.apply(link.span_s[0]) for link in visit.clocks if link.clock]
    if visit.master and starts_s:
        return [*places, Place(min(starts_s) - first_s, None, "The beginning of the visit")]
    return [
        Place(file.span_s(0)[0] - first_s, file.recording, f"The beginning of {file.recording}")
        for files in sensors.values()
        for file in files
    ] or [Place(0.0, None, "No device has a recording")]


def pieces_of(
    visit: VisitResult, found: TrialResult, place: Place, device: str, files: Sequence[Magnitude]
) -> list[Piece]:
    """All of a device that can be put on the reference's clock."""
    named = {file.recording: file for file in files}
    from_place = Clock(-place.start_s, 0.0)
    linked = [
        _piece(named[link.recording], link.stretch, link.clock.then(from_place), link.span_s)
        for link in visit.clocks
        if link.device == device and link.clock and link.recording in named and not place.recording
    ]
    alignment = found.trial.alignments.get(device) if place.settled else None
    if alignment and alignment.recording in named and found.span_s:
        own = [
            _piece(file, alignment.stretch, alignment.clock)
            for file in (files if _in_turn(files) else [named[alignment.recording]])
        ]
        if not linked:
            return own
        before_s, after_s = found.span_s[0] - NEAR_S, found.span_s[1] + NEAR_S
        return [
            *_within(linked, (-math.inf, before_s)),
            *_within(own, (before_s, after_s)),
            *_within(linked, (after_s, math.inf)),
        ]
    return [_piece(named[place.recording], 0, from_place)] if place.recording in named else linked


def others_of(visit: VisitResult, place: Place) -> Iterator[tuple[TrialResult, Span]]:
    """Each trial that is known on the same clock, on the axis of the one at this place."""
    for found in visit.trials:
        starts_s = [own.start_s for own in _settled(visit, found) if not own.recording]
        if place.recording:
            starts_s = [
                alignment.clock.inverse().apply(0.0)
                for alignment in found.trial.alignments.values()
                if alignment.recording == place.recording
            ]
        if starts_s and found.span_s:
            shift_s = starts_s[0] - place.start_s
            yield found, (found.span_s[0] + shift_s, found.span_s[1] + shift_s)


def _settled(visit: VisitResult, found: TrialResult) -> Iterator[Place]:
    trial = found.trial
    why = f"As placed, by {trial.method}" if trial.method else "As placed"
    if visit.master and trial.start_s is not None:
        yield Place(trial.start_s, None, why, settled=True)
    elif trial.alignments:
        deciding = (e.device for e in found.evidence if e.device in trial.alignments)
        alignment = trial.alignments[next(deciding, next(iter(trial.alignments)))]
        yield Place(alignment.clock.inverse().apply(0.0), alignment.recording, why, settled=True)


def _candidate(number: int, choice: Choice) -> str:
    within = f", {choice.start_s:.2f} s in {choice.recording}" if choice.recording else ""
    return f"Candidate {number}, r = {choice.correlation:.2f}{within}"


def _cued(visit: VisitResult, found: TrialResult) -> Iterator[Place]:
    """A trial with no file is a spare pulse train or log entry, and trials are in order of time."""
    trial = found.trial
    if trial.decoded_test or not trial.logged_test:
        times_s = [train.onset_s for train in visit.trains if train.test == trial.decoded_test]
    else:
        times_s = [entry.start_s for entry in visit.log if entry.test == trial.logged_test]
    cues = trial.decoded_test, trial.logged_test
    alike = [
        other.trial.name
        for other in visit.trials
        if not other.trial.reference and (other.trial.decoded_test, other.trial.logged_test) == cues
    ]
    for time_s in _spare(visit, times_s)[alike.index(trial.name) :][:1]:
        yield Place(time_s, None, "At its pulse train or log entry")


def _spare_cues(visit: VisitResult) -> list[tuple[float, str]]:
    cues = {e.start_s: f"The log's spare entry of {e.test}" for e in visit.log}
    cues |= {t.onset_s: f"The spare pulse train of {t.test or 'no test'}" for t in visit.trains}
    return [(time_s, cues[time_s]) for time_s in _spare(visit, sorted(cues))]


def _spare(visit: VisitResult, times_s: Sequence[float]) -> list[float]:
    starts_s = [t.trial.start_s for t in visit.trials if t.trial.start_s is not None]
    return [t for t in times_s if all(abs(t - start_s) > CUE_REACH_S for start_s in starts_s)]


def _piece(file: Magnitude, stretch: int, clock: Clock, own_s: Span | None = None) -> Piece:
    start_s, end_s = own_s or file.span_s(stretch)
    return Piece(file, stretch, clock, (clock.apply(start_s), clock.apply(end_s)))


def _within(pieces: Sequence[Piece], span_s: Span) -> Iterator[Piece]:
    for piece in pieces:
        start_s, end_s = max(piece.span_s[0], span_s[0]), min(piece.span_s[1], span_s[1])
        if start_s < end_s:
            yield replace(piece, span_s=(start_s, end_s))


def _in_turn(files: Sequence[Magnitude]) -> bool:
    """Whether these are the pieces of one recording, on a clock that ran on."""
    spans_s = sorted(file.span_s(0) for file in files)
    return all(one[1] <= other[0] for one, other in pairwise(spans_s))
