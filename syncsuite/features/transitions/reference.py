"""Rises and sittings as the reference saw them, from its own evidence alone."""

from collections.abc import Sequence
from dataclasses import replace

from syncsuite.features.results import UnsupportedError
from syncsuite.features.systems import STORED
from syncsuite.features.transitions.posture import transitions_of
from syncsuite.features.transitions.seat import plate_transitions
from syncsuite.features.transitions.segments import posture_of, segments_of
from syncsuite.features.transitions.transition import ATTEMPT, RISE, SIT, Transition, Transitions
from syncsuite.model import Recording

NO_ENDS = "The table gives instants. List each rise and sitting with its start and its end."


def reference_transitions(recording: Recording, cluster: Sequence[str] = ()) -> Transitions:
    """The file's own events; or else the markers, with the plates' seat times; or the plates."""
    if (stored := _stored(recording)).found:
        return stored
    felt = plate_transitions(recording)
    if segments := segments_of(recording, cluster):
        seen = transitions_of(posture_of(segments))
        if seen.found or felt is None:
            return _with_seat(seen, felt) if felt else seen
    if felt is None:
        raise UnsupportedError(
            f"The reference shows no rise from a chair. It needs {RISE} and {SIT} events, markers "
            "on the pelvis, trunk or head, or a plate under the seat or the feet."
        )
    return felt


def _stored(recording: Recording) -> Transitions:
    events = sorted(set(recording.events), key=lambda event: event.start_s)
    spans = [(e.kind, e.start_s, e.start_s if e.end_s is None else e.end_s) for e in events]
    found = tuple(
        Transition(RISE if kind == RISE else SIT, start_s, end_s)
        for kind, start_s, end_s in spans
        if kind in (RISE, SIT)
    )
    if backwards := [transition for transition in found if transition.duration_s < 0]:
        raise UnsupportedError(
            f"The {backwards[0].kind} at {backwards[0].start_s:.2f} s ends before it starts. "
            "Check its times."
        )
    attempts = tuple((start_s, end_s) for kind, start_s, end_s in spans if kind == ATTEMPT)
    timed = all(transition.duration_s > 0 for transition in found)
    return Transitions(STORED, found, attempts, untimed="" if timed else NO_ENDS)


def _with_seat(seen: Transitions, felt: Transitions) -> Transitions:
    def seat_s(transition: Transition) -> float | None:
        times_s = (other.seat_s for other in felt.found if other.kind == transition.kind)
        start_s, end_s = transition.span_s
        return next((t for t in times_s if t is not None and start_s <= t <= end_s), None)

    return replace(seen, found=tuple(replace(t, seat_s=seat_s(t)) for t in seen.found))
