"""A mistake of the lab's, and the evidence that it spoils."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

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
class Suspect:
    """Evidence that is not as it should be, and the ``factor`` that would mend it, if one would.

    ``name`` is that of a signal, of a sensor or of a kind of signal; or else a size of the person,
    such as ``mass_kg``. ``span_s`` is on the reference's clock.
    """

    name: str
    span_s: Span = ALWAYS
    factor: float = math.nan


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
    """With each suspect multiplied by its factor, or missing if it has none."""
    for suspect in suspects:
        signals = tuple(_mended(signal, suspect) for signal in recording.signals)
        recording = replace(recording, signals=signals)
    return recording


def resized(person: Participant, suspects: Iterable[Suspect]) -> Participant:
    """With each suspect size multiplied by its factor, or unknown if it has none."""
    for suspect in suspects:
        size = (getattr(person, suspect.name) or math.nan) * suspect.factor
        person = replace(person, **{suspect.name: None if math.isnan(size) else size})  # type: ignore[arg-type]
    return person


def _mended(signal: Signal, suspect: Suspect) -> Signal:
    if suspect.name not in (signal.name, signal.sensor, signal.kind):
        return signal
    start_s, end_s = suspect.span_s
    values = signal.values.copy()
    values[(signal.time_s >= start_s) & (signal.time_s <= end_s)] *= suspect.factor
    return replace(signal, values=values)
