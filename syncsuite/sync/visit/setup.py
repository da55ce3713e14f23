"""What synchronisation is told about a visit, and what it answers."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field

from syncsuite.model import Activity, Device, DeviceClock, LogEntry, Recording, Span, Train, Trial
from syncsuite.protocol import Protocol
from syncsuite.sync.match.evidence import Evidence

#: A reference whose first time is later than this is on a clock that was already running.
MAX_CROP_S = 600.0


@dataclass(frozen=True)
class Ruling:
    """What the user says about one reference file. It outranks all evidence.

    ``start_s`` is on the master's clock, or else on that of the device's ``recording``.
    """

    test: str | None = None
    start_s: float | None = None
    exclude: str | None = None
    leave_out_s: tuple[Span, ...] = ()
    recording: str | None = None


@dataclass(frozen=True)
class Choice:
    """One place that an ambiguous capture may have, in the terms of a `Ruling`."""

    start_s: float
    correlation: float
    recording: str | None = None

    @property
    def line(self) -> str:
        file = f", recording = {json.dumps(self.recording, ensure_ascii=False)}"
        return f"start_s = {self.start_s:.3f}{file if self.recording else ''}"


@dataclass(frozen=True)
class Capture:
    """One recording of the reference. ``movement`` is what its signals plainly show.

    ``same_clock`` names, for each device that shares its clock, that device's recording.
    ``train`` is the whole train in its TTL channel, on its own clock; `synchronise` reads it.
    """

    recording: Recording
    movement: Activity | None = None
    ruling: Ruling = Ruling()
    same_clock: Mapping[str, str] = field(default_factory=dict)
    train: Train | None = None

    @property
    def fired_s(self) -> float:
        """How long after its start the motor was switched on, as far as a TTL channel shows."""
        return self.train.onset_s - self.origin_s if self.train else 0.0

    @property
    def origin_s(self) -> float:
        """When it was started, on its own clock. Cameras count from there, even if cropped."""
        first_s = self.recording.span_s[0]
        counts_from_start = 0 <= first_s <= MAX_CROP_S and not self.recording.first("acc")
        return 0.0 if counts_from_start and not self.same_clock else first_s


@dataclass(frozen=True)
class Visit:
    """``log`` is None where the study keeps none. ``test`` is for trials that nothing names."""

    devices: tuple[Device, ...]
    captures: tuple[Capture, ...]
    protocol: Protocol
    master: str | None = None
    motor: bool = False
    log: tuple[LogEntry, ...] | None = None
    test: str | None = None


@dataclass(frozen=True)
class SyncedVisit:
    """``master`` is the device whose clock the times are on, if they share one.

    ``log`` is on that clock too. ``rockings`` has each device's shared movements, and
    ``evidence`` each trial's, the deciding one first. ``notes`` concern the visit as a whole.
    ``choices`` has, by its name, the places that each ambiguous capture may have, best first.
    ``devices`` keep only the shared clocks that held, and ``captures`` have their trains.
    """

    master: str | None
    clocks: tuple[DeviceClock, ...]
    trains: tuple[Train, ...]
    log: tuple[LogEntry, ...]
    trials: tuple[Trial, ...]
    rockings: Mapping[str, tuple[Evidence, ...]] = field(default_factory=dict)
    evidence: Mapping[str, tuple[Evidence, ...]] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    choices: Mapping[str, tuple[Choice, ...]] = field(default_factory=dict)
    devices: tuple[Device, ...] = ()
    captures: tuple[Capture, ...] = ()
