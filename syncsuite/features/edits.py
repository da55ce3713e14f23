"""A reviewer's changes to the reference's events. Each test applies them to what it detected."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from syncsuite.features.signals.spans import inside, overlaps
from syncsuite.model import Event, Span
from syncsuite.model.correction import INSTANTS, Correction
from syncsuite.model.finding import ALWAYS

#: The source of what rests on added events alone.
MARKED = "marked events"
#: Trimming moves a detected contact by a few samples, and the slow onset of a phase by more. An
#: event is recognised within this of where it was, which is far less than the way to the next.
SAME_INSTANT_S, SAME_PHASE_S = 0.05, 0.25

#: An event as it was detected, or None if it was added; and as it is now.
Edited = tuple[Event | None, Event]


@dataclass(frozen=True, eq=False)
class Edits:
    """Only what lies in ``kept_s`` and outside ``left_out_s`` counts.

    ``applied`` gathers the numbers of the ``corrections`` that found their event.
    """

    corrections: tuple[Correction, ...] = ()
    kept_s: Span = ALWAYS
    left_out_s: tuple[Span, ...] = ()
    applied: set[int] = field(default_factory=set)

    def touch(self, *kinds: str) -> bool:
        return any(correction.name in kinds for correction in self.corrections)

    def count(self, start_s: float, end_s: float | None = None) -> bool:
        span_s = start_s, start_s if end_s is None else end_s
        return inside(span_s, [self.kept_s]) and not overlaps(span_s, self.left_out_s)

    def traced(self, kind: str, events: Iterable[Event]) -> list[Edited]:
        """The events of one kind after each correction in turn, in order of time."""
        edited: list[Edited] = [(event, event) for event in events if event.kind == kind]
        for correction in (c for c in self.corrections if c.name == kind):
            if correction.action == "add_event":
                if self._add(correction, edited):
                    self.applied.add(correction.number)
            elif (row := _nearest(edited, kind, correction.from_s or 0.0)) is not None:
                before, event = edited.pop(row)
                if correction.action == "move_event":
                    edited.append((before, _moved(event, correction)))
                self.applied.add(correction.number)
        counted = (pair for pair in edited if self.count(pair[1].start_s, pair[1].end_s))
        return sorted(counted, key=lambda pair: pair[1].start_s)

    def on(self, kind: str, events: Iterable[Event]) -> tuple[Event, ...]:
        return tuple(event for _, event in self.traced(kind, events))

    @staticmethod
    def _add(correction: Correction, edited: list[Edited]) -> bool:
        """Unless it is there already, as after a double click."""
        kind, start_s = correction.name, correction.start_s or 0.0
        end_s = None if kind in INSTANTS else correction.end_s
        if is_new := _nearest(edited, kind, start_s) is None:
            edited.append((None, Event(kind, start_s, end_s, correction.side)))
        return is_new


#: Of a system that nobody has corrected.
UNEDITED = Edits()


def _nearest(edited: list[Edited], kind: str, time_s: float) -> int | None:
    reach_s = SAME_INSTANT_S if kind in INSTANTS else SAME_PHASE_S
    apart_s = {row: abs(event.start_s - time_s) for row, (_, event) in enumerate(edited)}
    near = (row for row in apart_s if apart_s[row] <= reach_s)
    return min(near, key=apart_s.__getitem__, default=None)


def _moved(event: Event, correction: Correction) -> Event:
    """A phase that is given no end keeps its length."""
    start_s, end_s = correction.start_s or 0.0, correction.end_s
    if event.kind in INSTANTS:
        end_s = None
    elif end_s is None and event.end_s is not None:
        end_s = event.end_s + start_s - event.start_s
    return replace(event, start_s=start_s, end_s=end_s, side=correction.side or event.side)
