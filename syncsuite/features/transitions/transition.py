"""What every system's record of getting up or sitting down is reduced to."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from syncsuite.features.results import Trace
from syncsuite.model import Event, Span

Direction = Literal["sit_to_stand", "stand_to_sit"]
RISE: Direction = "sit_to_stand"
SIT: Direction = "stand_to_sit"
#: The kinds of event for the signal to start, and for a lean that did not end in standing.
GO, ATTEMPT = "go", "failed_rise"

FAINT = (
    "A rise or a sitting down is so faint that the recording could be read without it. Check the "
    "figure, and fix the sensor firmly."
)
NO_CHAIR = "The feet and shanks do not show getting up. Wear a sensor on the trunk, head or thigh."


@dataclass(frozen=True)
class Lean:
    """The trunk bends forwards until ``deepest_s``, and then straightens. Speeds are peaks."""

    deepest_s: float
    angle_deg: float
    bending_deg_s: float
    straightening_deg_s: float


@dataclass(frozen=True)
class Transition:
    """One rise or one sitting down. What the system could not see is None.

    ``seat_s`` is when the body leaves the seat or lands on it, and ``halfway_s`` when it is
    halfway between sitting and standing. The best reading without it is worse by ``margin``, in
    log odds.
    """

    kind: Direction
    start_s: float
    end_s: float
    lean: Lean | None = None
    seat_s: float | None = None
    halfway_s: float | None = None
    margin: float = math.inf

    @property
    def span_s(self) -> Span:
        return self.start_s, self.end_s

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s

    @property
    def event(self) -> Event:
        return Event(self.kind, self.start_s, self.end_s)


@dataclass(frozen=True)
class Transitions:
    """All that one system saw, in order of time. It could not have seen one while ``blind``.

    ``attempts`` are the rockings and half rises that ended back on the seat. ``untimed`` gives
    the reason where the system sees only the seated end of each transition. ``partial`` has the
    rising part of each attempt that got over halfway up. At each of ``upsets_s`` the person lies
    down or gets up again, or the sensor is turned over.
    """

    source: str
    found: tuple[Transition, ...]
    attempts: tuple[Span, ...] = ()
    blind: tuple[Span, ...] = ()
    untimed: str = ""
    partial: tuple[Transition, ...] = ()
    upsets_s: tuple[float, ...] = ()
    traces: Mapping[str, Trace] = field(default_factory=dict, compare=False, repr=False)
