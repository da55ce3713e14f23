"""A system whose events and strides were found outside the package, by a lab's own algorithm."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from statistics import median

from syncsuite.features.chair import Stands, reference_stands
from syncsuite.features.gait import (
    CONTACT,
    LIFT,
    MATCH_S,
    MAX_STEP_RATIO,
    MAX_STEP_S,
    MIN_STEP_S,
    SAME_TIME_S,
    TURN,
    Gait,
    cover_of,
    inside,
    merged,
    overlaps,
    strides_of,
)
from syncsuite.features.measures import measure_turns
from syncsuite.features.results import Analysis, Turn, UnsupportedError
from syncsuite.features.staging import Staging
from syncsuite.features.sway import Sway
from syncsuite.features.systems import NO_HEAD
from syncsuite.features.transitions.transition import ATTEMPT, RISE, SIT
from syncsuite.features.tug import Performance, reference_tug
from syncsuite.features.turns import Turning
from syncsuite.model import Activity, Event, Recording, Span, Stride

#: The kinds of event that features are made from.
INSTANTS, PHASES = (CONTACT, LIFT), (TURN, RISE, SIT, ATTEMPT)

NO_SIGNAL = "It cannot be computed from events. The algorithm may give its value."
NO_TUG = f"A TUG needs one {RISE}, two of {TURN} and one {SIT}, in that order."


@dataclass(frozen=True)
class Outside:
    """``found`` has the events and strides, in a recording of ``span_s`` with ``gaps``."""

    source: str
    found: Recording
    span_s: Span
    gaps: tuple[Span, ...] = ()

    @cached_property
    def gait(self) -> Gait:
        """The strides follow from the contacts, or the reverse, where only one is given."""
        strides = tuple(sorted(self.found.strides, key=lambda stride: stride.start_s))
        contacts = self._events(CONTACT) or _ends(strides)
        return Gait(
            self.source,
            contacts,
            strides or strides_of(contacts) or _strides_of_one_foot(contacts),
            self.gaps,
            length_source=self.source,
            no_lengths="" if strides else "The algorithm gives no strides with lengths.",
            lifts=self._events(LIFT),
        )

    def turning(self) -> Turning:
        turns = tuple(Turn(e.start_s, e.end_s or e.start_s, e.side) for e in self._events(TURN))
        if not turns:
            raise UnsupportedError("The algorithm gives no turns.")
        return Turning(self.source, turns, merged((t.start_s, t.end_s) for t in turns), self.gaps)

    def sway(self, staging: Staging) -> Sway:
        raise UnsupportedError(NO_SIGNAL)

    def tug(self, staging: Staging, near: Span | None) -> Performance:
        phases = (e for e in self._events(*PHASES) if overlaps(_span(e), [near or self.span_s]))
        try:
            test = reference_tug(replace(self.found, events=tuple(phases), strides=()))
        except UnsupportedError:
            raise UnsupportedError(NO_TUG) from None
        steps = self.gait.within([(test.rise.start_s, test.sitting.end_s)]).contacts
        no_steps = "" if steps else "The algorithm gives no initial contacts."
        return replace(
            test, source=self.source, contacts=steps, no_contacts=no_steps, no_body=NO_SIGNAL
        )

    def stands(self) -> Stands:
        if not self._events(RISE):
            raise UnsupportedError(f"The algorithm gives no {RISE}.")
        stands = reference_stands(self.found)
        seen = replace(stands.transitions, source=self.source, blind=self.gaps)
        return replace(stands, transitions=seen)

    def head(self, span_s: Span) -> Analysis:
        return NO_HEAD

    def trunk(self) -> tuple[Recording, str]:
        raise UnsupportedError(NO_SIGNAL)

    def unmeasured(self, activity: Activity, standard: Analysis, span_s: Span) -> Analysis:
        """What can still be scored where the events do not make up a whole test."""
        steps = self.gait.within(cover_of(standard.strides) or [span_s], MATCH_S)
        phases = [e for e in self._events(*PHASES) if overlaps(_span(e), [span_s])]
        analysis = Analysis(True, events=(*steps.contacts, *steps.lifts))
        if activity == "utt" and self._events(TURN):
            turning = self.turning()
            turns = (t for t in turning.turns if inside((t.start_s, t.end_s), [span_s], MATCH_S))
            return analysis.joined(measure_turns(replace(turning, turns=tuple(turns))))
        return analysis.joined(Analysis(True, events=tuple(phases)))

    def _events(self, *kinds: str) -> tuple[Event, ...]:
        events = (event for event in self.found.events if event.kind in kinds)
        return tuple(sorted(events, key=lambda event: event.start_s))


def _span(event: Event) -> Span:
    return event.start_s, event.start_s if event.end_s is None else event.end_s


def _ends(strides: Sequence[Stride]) -> tuple[Event, ...]:
    """The contacts that begin and end the strides, each once."""
    ends = [Event(CONTACT, t, side=s.side) for s in strides for t in (s.start_s, s.end_s)]
    ends.sort(key=lambda event: event.start_s)
    return (*ends[:1], *(b for a, b in pairwise(ends) if b.start_s - a.start_s > SAME_TIME_S))


def _strides_of_one_foot(contacts: Sequence[Event]) -> tuple[Stride, ...]:
    """From each contact to the next, if all are of one foot and none was missed between."""
    if len(contacts) < 2 or {contact.side for contact in contacts} not in ({"left"}, {"right"}):
        return ()
    strides = [Stride(a.start_s, b.start_s, a.side) for a, b in pairwise(contacts)]
    longest_s = min(MAX_STEP_RATIO * median(s.duration_s for s in strides), 2 * MAX_STEP_S)
    return tuple(s for s in strides if 2 * MIN_STEP_S <= s.duration_s <= longest_s)
