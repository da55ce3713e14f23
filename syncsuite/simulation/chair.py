"""Getting up from a chair and sitting down on it. It stands just behind the lab's centre."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from syncsuite.model import Array, Event
from syncsuite.simulation.curves import blur, glide

RISE, SIT = "sit_to_stand", "stand_to_sit"
GO, FAILED_RISE, ROCKING, PARTIAL_RISE = "go", "failed_rise", "rocking", "partial_rise"
SEAT_OFF, SEAT_ON = "seat_off", "seat_on"

#: The seat bears this share of a resting person's weight, and the feet the rest.
SEATED_LOAD = 0.8
#: A seated trunk leans back by this much.
RECLINE_RAD = np.radians(6.0)
#: As shares of a rise: the hips start to move, the seat is left, and the trunk is deepest.
LIFTING, LEAVING, RISE_DEEPEST = 0.36, 0.42, 0.46
#: As shares of a sitting down: the trunk is deepest, the seat is touched, and the hips are down.
SIT_DEEPEST, LANDING, LANDED = 0.55, 0.62, 0.68
#: Muscles take about this long to change their pull, which rounds off every movement.
ROUNDING_S = 0.035

_Keys = list[tuple[float, float]]


class Posture(NamedTuple):
    """The body on the grid.

    From 0 standing to 1 seated: how ``low`` the hips are, how far ``back`` the centre of mass is,
    and the lower back's ``slump``. The trunk leans forwards, and the seat bears some of the load.
    """

    low: Array
    back: Array
    lean_rad: Array
    slump: Array
    seat_load: Array


@dataclass
class Chair:
    """What has been done on the chair: the parts of a `Posture` at instants, and the events."""

    low: _Keys = field(default_factory=lambda: [(0.0, 0.0)])
    back: _Keys = field(default_factory=lambda: [(0.0, 0.0)])
    lean_rad: _Keys = field(default_factory=lambda: [(0.0, 0.0)])
    slump: _Keys = field(default_factory=lambda: [(0.0, 0.0)])
    seat_load: _Keys = field(default_factory=lambda: [(0.0, 0.0)])
    events: list[Event] = field(default_factory=list)

    def rise(self, start_s: float, duration_s: float, lean_rad: float) -> float:
        """Bend forwards, leave the seat and straighten up. Returns the end, as the others do."""
        at = _Shares(start_s, duration_s)
        self.low += [(at(LIFTING), 1), (at(1), 0)]
        self.back += [(at(0), 1), (at(1 - _over_feet(duration_s)), 0)]
        self.lean_rad += [(at(0), -RECLINE_RAD), (at(RISE_DEEPEST), lean_rad), (at(1), 0)]
        self.slump += [(at(0.1), 1), (at(RISE_DEEPEST), 0)]
        self.seat_load += [(at(0.15), SEATED_LOAD), (at(LEAVING), 0)]
        self.events += [Event(RISE, at(0), at(1)), Event(SEAT_OFF, at(LEAVING))]
        return at(1)

    def sit(self, start_s: float, duration_s: float, lean_rad: float) -> float:
        """Bend forwards while sinking, land, and lean back."""
        at = _Shares(start_s, duration_s)
        self.low += [(at(0), 0), (at(LANDED), 1)]
        self.back += [(at(_over_feet(duration_s)), 0), (at(1), 1)]
        self.lean_rad += [(at(0), 0), (at(SIT_DEEPEST), lean_rad), (at(1), -RECLINE_RAD)]
        self.slump += [(at(SIT_DEEPEST), 0), (at(0.9), 1)]
        self.seat_load += [(at(LANDING), 0), (at(0.8), SEATED_LOAD)]
        self.events += [Event(SIT, at(0), at(1)), Event(SEAT_ON, at(LANDING))]
        return at(1)

    def half_rise(
        self, kind: str, start_s: float, duration_s: float, lean_rad: float, height: float
    ) -> float:
        """Be the share ``height`` of the way up at half time, and sink back. 0 only rocks."""
        at = _Shares(start_s, duration_s)
        self.low += [(at(0.22), 1), (at(0.5), 1 - height), (at(0.78), 1)]
        self.slump += [(at(0.05), 1), (at(0.3), 0), (at(0.7), 0), (at(0.95), 1)]
        if height:
            back, bent_rad = 0.35 * (1 - height), (1 - height) * lean_rad
            leans = [(at(0.3), lean_rad), (at(0.5), bent_rad), (at(0.7), lean_rad)]
            loads = [(at(0.27), 0.0), (at(0.73), 0.0)]
            self.events += [Event(SEAT_OFF, at(0.27)), Event(SEAT_ON, at(0.73))]
        else:
            back = 1 - 0.55 * (lean_rad + RECLINE_RAD)  # only the trunk moves it
            leans, loads = [(at(0.5), lean_rad)], [(at(0.5), 0.7 * SEATED_LOAD)]
        self.back += [(at(0), 1), (at(0.5), back), (at(1), 1)]
        self.lean_rad += [(at(0), -RECLINE_RAD), *leans, (at(1), -RECLINE_RAD)]
        self.seat_load += [(at(0.1), SEATED_LOAD), *loads, (at(0.88), SEATED_LOAD)]
        self.events.append(Event(kind, at(0), at(1)))
        return at(1)

    def posture(self, time_s: Array) -> Posture:
        """The keys as smooth curves. The seat's load is left sharp, so that its instants hold."""
        if not self.events:
            return Posture(*np.zeros((5, len(time_s))))
        parts = (self.low, self.back, self.lean_rad, self.slump)
        low, back, lean_rad, slump = (blur(glide(time_s, keys), ROUNDING_S) for keys in parts)
        return Posture(low, back, lean_rad, slump, glide(time_s, self.seat_load))


def _over_feet(duration_s: float) -> float:
    """The share of a transition spent with the weight over the feet: more, without momentum."""
    return float(np.interp(duration_s, (1.0, 2.0), (0.1, 0.28)))


class _Shares(NamedTuple):
    start_s: float
    duration_s: float

    def __call__(self, share: float) -> float:
        return float(self.start_s + share * self.duration_s)
