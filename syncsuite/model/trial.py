"""What synchronisation establishes about a visit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from syncsuite.model.clock import Clock
from syncsuite.model.recording import Recording, follow_each_other, joined
from syncsuite.model.signal import Span

Status = Literal["ok", "flagged", "excluded"]


@dataclass(frozen=True)
class LogEntry:
    """One row of the timer log, on the master's clock within a few seconds."""

    test: str
    start_s: float
    end_s: float | None = None


@dataclass(frozen=True)
class Train:
    """A train of vibration pulses. A damaged one has a ``problem`` and no ``code``.

    ``slots`` has one character a slot: ``1``, ``0``, or ``?`` where it could not be read.
    ``trial`` is the number that a long train may carry: which attempt at its test this is.
    """

    onset_s: float
    slots: str
    code: str | None
    test: str | None = None
    problem: str | None = None
    trial: int | None = None


@dataclass(frozen=True)
class DeviceClock:
    """How a span of one device's recording reads on the master's clock.

    ``stretch`` indexes `Recording.stretches`. ``events_s`` are the shared movements that the
    clock rests on, in the device's time. ``note`` says why ``clock`` is None, or what it lacks.
    """

    device: str
    recording: str
    stretch: int
    span_s: Span
    clock: Clock | None
    events_s: tuple[float, ...] = ()
    note: str = ""


@dataclass(frozen=True)
class Alignment:
    """Where a trial lies in one device's files: ``clock`` reads that stretch on the reference."""

    recording: str
    stretch: int
    clock: Clock

    def cut(self, files: Sequence[Recording], span_s: Span, margin_s: float) -> Recording:
        """The device's part of a span of the reference and its margins, on the latter's clock."""
        file = next(file for file in files if file.name == self.recording)
        start_s, end_s = map(self.clock.inverse().apply, span_s)
        start_s, end_s = start_s - margin_s, end_s + margin_s
        part = file.stretches()[self.stretch].between(start_s, end_s)
        if follow_each_other(files):
            pieces = [f.between(start_s, end_s) for f in files]
            if len(pieces := [piece for piece in pieces if piece.signals]) > 1:
                part = replace(part, signals=joined(pieces, ("acc", "gyr", "mag")).signals)
        return part.on(self.clock)


@dataclass(frozen=True)
class Trial:
    """One performance of one test.

    ``status`` is about identity and alignment alone, and ``flags`` gives the reasons in words.
    ``start_s`` is the master's clock at the reference's time 0. ``residuals_s`` holds, for each
    method that worked, how long after that start the pulse train began. ``reference`` is the
    name of the reference's recording, or None for a train or log entry that has none.
    """

    name: str
    reference: str | None
    status: Status
    flags: tuple[str, ...] = ()
    test: str | None = None
    test_source: str | None = None
    logged_test: str | None = None
    decoded_test: str | None = None
    start_s: float | None = None
    ci95_s: float | None = None
    method: str | None = None
    residuals_s: Mapping[str, float] = field(default_factory=dict)
    alignments: Mapping[str, Alignment] = field(default_factory=dict)
    overruled: bool = False
    decoded_trial: int | None = None
