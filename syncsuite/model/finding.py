"""A mistake of the lab's, and the evidence that it spoils."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from syncsuite.model.body import Participant
from syncsuite.model.recording import Recording
from syncsuite.model.signal import Signal, Span

#: The reference among a trial's systems, and what stands for none of them.
REFERENCE, PERSON = "reference", ""
ALWAYS: Span = (-math.inf, math.inf)

FindingKind = Literal[
    "marker_scale",
    "marker_labels",
    "plate_zero",
    "plate_gain",
    "body_size",
    "wrong_site",
    "sensor_moved",
    "sensor_scale",
    "duplicate",
    "names",
]


@dataclass(frozen=True)
class DeadLoad:
    """What a plate reads with nobody on it, and where that acts; NaN if the place is unknown."""

    upward_n: float
    place_m: tuple[float, ...]


@dataclass(frozen=True)
class Suspect:
    """Evidence that is not as it should be, and what would mend it, if anything would.

    ``name`` is that of a signal, of a sensor or of a kind of signal; or else a size of the person,
    such as ``mass_kg``. ``span_s`` is on the reference's clock. The mending is a ``factor``, the
    rows of a ``rotation``, or taking off a plate's ``dead_load``.
    """

    name: str
    span_s: Span = ALWAYS
    factor: float = math.nan
    rotation: tuple[tuple[float, ...], ...] = ()
    dead_load: DeadLoad | None = None


@dataclass(frozen=True)
class Finding:
    """The ``message`` names the cause, the evidence and the remedy.

    ``system`` is the reference, a device, or `PERSON`. ``file`` is the name of the
    reference's recording of the one trial that it concerns, or None for the whole visit.

    What is ``meaningless`` is left out, so the values that need it are absent. What is
    ``in_question`` is used as it is, and the values that mending it would change are doubted.
    A finding that the user has ``accepted``, for this reason, does neither.
    """

    kind: FindingKind
    system: str
    message: str
    file: str | None = None
    meaningless: tuple[Suspect, ...] = ()
    in_question: tuple[Suspect, ...] = ()
    accepted: str = ""

    @property
    def heeded(self) -> bool:
        """A copy is never counted twice, whatever the reason for it."""
        return not self.accepted or self.kind == "duplicate"

    def concerns(self, file: str | None) -> bool:
        """Whether it holds for the trial with this reference."""
        return self.file in (None, file)


def meaningless(findings: Iterable[Finding], system: str, file: str | None = None) -> list[Suspect]:
    """What is to be left out of one system, in one trial or else in all."""
    heeded = (f for f in findings if f.system == system and f.concerns(file) and f.heeded)
    return [suspect for finding in heeded for suspect in finding.meaningless]


def mended(recording: Recording, suspects: Iterable[Suspect]) -> Recording:
    """With each suspect mended, or missing if nothing would mend it."""
    for suspect in suspects:
        signals = tuple(_mended(signal, suspect, recording) for signal in recording.signals)
        recording = replace(recording, signals=signals)
    return recording


def resized(person: Participant, suspects: Iterable[Suspect]) -> Participant:
    """With each suspect size multiplied by its factor, or unknown if it has none."""
    for suspect in suspects:
        size = (getattr(person, suspect.name) or math.nan) * suspect.factor
        person = replace(person, **{suspect.name: None if math.isnan(size) else size})  # type: ignore[arg-type]
    return person


def _mended(signal: Signal, suspect: Suspect, recording: Recording) -> Signal:
    if suspect.name not in (signal.name, signal.sensor, signal.kind):
        return signal
    if suspect.dead_load:
        return _unloaded(signal, suspect.dead_load, recording)
    if suspect.rotation:
        return replace(signal, values=signal.values @ np.array(suspect.rotation).T)
    start_s, end_s = suspect.span_s
    values = signal.values.copy()
    values[(signal.time_s >= start_s) & (signal.time_s <= end_s)] *= suspect.factor
    return replace(signal, values=values)


def _unloaded(signal: Signal, dead: DeadLoad, recording: Recording) -> Signal:
    """A centre of pressure is the mean of the loads' places, each weighted by its load."""
    up = np.array(recording.up)
    if signal.kind == "force":
        return replace(signal, values=signal.values - dead.upward_n * up)
    force = next((f for f in recording.all("force") if f.sensor == signal.sensor), None)
    if signal.kind != "cop" or force is None or len(force) != len(signal):
        return replace(signal, values=signal.values * math.nan)
    live_n = force.values[:, up != 0] @ up[up != 0] - dead.upward_n
    share = dead.upward_n / np.where(live_n > abs(dead.upward_n), live_n, np.nan)
    return replace(signal, values=signal.values + share[:, None] * (signal.values - dead.place_m))
