"""The systems that can record a test. Each test's method says what it can make of each."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

from syncsuite.features.edits import UNEDITED, Edits
from syncsuite.features.signals.motion import Motion, motion_of
from syncsuite.features.signals.spans import overlaps
from syncsuite.model import REFERENCE as REFERENCE
from syncsuite.model import SITES, Event, InputError, Recording, Side, Site, Span
from syncsuite.model.sites import Segment

SwayFrom = Literal["markers", "force_plate"]

#: The name of both feet's sensors among a trial's systems.
FEET = "feet"
#: In a walk, the sensors on both of these segments are also one system, of this name.
PAIRS: Mapping[Segment, str] = {"foot": FEET, "shank": "shanks"}
#: The source of whatever follows from the events in a reference's file.
STORED = "stored events"
AXES = ("x", "y", "z", "-x", "-y", "-z")


@dataclass(frozen=True, eq=False)
class _Recorded:
    """``forward_axis`` is the one of its own `AXES` along which a standing person faces.

    Only a reference has ``edits``.
    """

    recording: Recording
    forward_axis: str | None = field(default=None, kw_only=True)
    edits: Edits = field(default=UNEDITED, kw_only=True)

    def __post_init__(self) -> None:
        if self.forward_axis not in (None, *AXES):
            cause = f"'{self.forward_axis}' is no axis."
            raise InputError("forward_axis", cause, f"Give one of {', '.join(AXES)}.")

    @property
    def span_s(self) -> Span:
        return self.recording.span_s


@dataclass(frozen=True, eq=False)
class Worn(_Recorded):
    """One sensor, in any mounting."""

    site: Site

    @property
    def segment(self) -> Segment:
        return SITES[self.site].segment

    @property
    def side(self) -> Side | None:
        return SITES[self.site].side

    @property
    def sensors(self) -> Sequence["Worn"]:
        return [self]

    @cached_property
    def motion(self) -> Motion:
        return motion_of(self.recording)


@dataclass(frozen=True, eq=False)
class Lab(_Recorded):
    """Stored events, force plates and markers. ``cluster`` names markers on the lower back.

    ``sway_from`` is the evidence preferred for sway. Only markers move as a trunk sensor does.
    The other stands in for it where it fails, unless there is to be ``no_stand_in``.
    """

    cluster: Sequence[str] = ()
    sway_from: SwayFrom = "force_plate"
    no_stand_in: bool = False


@dataclass(frozen=True, eq=False)
class Legs:
    """A sensor on each foot, or on each shank, on one clock."""

    sensors: Sequence[Worn]
    edits: Edits = UNEDITED

    @classmethod
    def of(cls, recording: Recording) -> "Legs":
        """From one recording whose sensors are named as their sites."""
        return cls([Worn(recording.of_sensor(s.sensor), s.sensor) for s in recording.all("acc")])

    @property
    def recording(self) -> Recording:
        signals = tuple(signal for sensor in self.sensors for signal in sensor.recording.signals)
        return replace(self.sensors[0].recording, signals=signals)

    @property
    def segment(self) -> Segment:
        return self.sensors[0].segment

    @property
    def site(self) -> str:
        return " or ".join(sensor.site for sensor in self.sensors)

    @property
    def span_s(self) -> Span:
        starts_s, ends_s = zip(*(sensor.span_s for sensor in self.sensors), strict=True)
        return max(starts_s), min(ends_s)


@dataclass(frozen=True, eq=False)
class Outside:
    """The events and strides that a lab's own algorithm ``found`` in ``span_s``, with ``gaps``."""

    source: str
    found: Recording
    span_s: Span
    gaps: tuple[Span, ...] = ()
    edits: Edits = UNEDITED

    def events(self, *kinds: str, during: Span = (-math.inf, math.inf)) -> tuple[Event, ...]:
        """Those of these kinds, in order of time."""
        events = (
            event
            for event in self.found.events
            if event.kind in kinds
            and overlaps((event.start_s, event.end_s or event.start_s), [during])
        )
        return tuple(sorted(events, key=lambda event: event.start_s))


System = Worn | Legs | Lab | Outside

ONLY_EVENTS = "It cannot be computed from events. The algorithm may give its value."
