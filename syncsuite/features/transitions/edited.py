"""Rises and sittings as a reviewer has corrected them."""

from collections.abc import Sequence

from syncsuite.features.edits import Edits
from syncsuite.features.transitions.transition import RISE, SIT, Direction, Transition
from syncsuite.model import Event


def edited_transitions(found: Sequence[Transition], edits: Edits) -> tuple[Transition, ...]:
    """In order of time. One that was moved keeps what was seen within its new span."""
    detected = {transition.event: transition for transition in found}
    edited = (
        detected.get(now) or _over(kind, now, detected[was] if was else None)
        for kind in (RISE, SIT)
        for was, now in edits.traced(kind, detected)
    )
    return tuple(sorted(edited, key=lambda transition: transition.start_s))


def _over(kind: Direction, event: Event, was: Transition | None) -> Transition:
    start_s, end_s = event.start_s, event.start_s if event.end_s is None else event.end_s
    if was is None:
        return Transition(kind, start_s, end_s)

    def within(time_s: float | None) -> float | None:
        return time_s if time_s is not None and start_s < time_s < end_s else None

    lean = was.lean if was.lean and within(was.lean.deepest_s) is not None else None
    return Transition(kind, start_s, end_s, lean, within(was.seat_s), within(was.halfway_s))
