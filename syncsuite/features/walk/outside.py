"""The gait that a lab's own algorithm found."""

from collections.abc import Sequence
from itertools import pairwise
from statistics import median

from syncsuite.features.systems import Outside
from syncsuite.features.walk.gait import (
    CONTACT,
    LIFT,
    MAX_STEP_RATIO,
    MAX_STEP_S,
    MIN_STEP_S,
    SAME_TIME_S,
    Gait,
    strides_of,
)
from syncsuite.model import Event, Stride


def outside_gait(system: Outside) -> Gait:
    """The strides follow from the contacts, or the reverse, where only one is given."""
    strides = tuple(sorted(system.found.strides, key=lambda stride: stride.start_s))
    contacts = system.events(CONTACT) or _ends(strides)
    return Gait(
        system.source,
        contacts,
        strides or strides_of(contacts) or strides_of_one_foot(contacts),
        system.gaps,
        length_source=system.source,
        no_lengths="" if strides else "The algorithm gives no strides with lengths.",
        lifts=system.events(LIFT),
    )


def _ends(strides: Sequence[Stride]) -> tuple[Event, ...]:
    """The contacts that begin and end the strides, each once."""
    ends = [Event(CONTACT, t, side=s.side) for s in strides for t in (s.start_s, s.end_s)]
    ends.sort(key=lambda event: event.start_s)
    return (*ends[:1], *(b for a, b in pairwise(ends) if b.start_s - a.start_s > SAME_TIME_S))


def strides_of_one_foot(contacts: Sequence[Event]) -> tuple[Stride, ...]:
    """From each contact to the next, if all are of one foot and none was missed between."""
    if len(contacts) < 2 or {contact.side for contact in contacts} not in ({"left"}, {"right"}):
        return ()
    strides = [Stride(a.start_s, b.start_s, a.side) for a, b in pairwise(contacts)]
    longest_s = min(MAX_STEP_RATIO * median(s.duration_s for s in strides), 2 * MAX_STEP_S)
    return tuple(s for s in strides if 2 * MIN_STEP_S <= s.duration_s <= longest_s)
