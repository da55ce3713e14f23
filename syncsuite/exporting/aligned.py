"""One trial of a session, with every system on the reference's clock."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from syncsuite.exporting.names import column, distinct
from syncsuite.exporting.timebase import WORN, Timebase
from syncsuite.model import Event, Recording, Signal, Trial
from syncsuite.session import Session

REFERENCE = "reference"
#: How much of a wearable is read on each side of a trial: for the filter to settle in, and to
#: show the whole of the first and last step where the reference is a table of events.
MARGIN_S = 3.0
#: This many numbers take 0.8 GB. A longer trial comes from a slip in the rate or a stray timestamp.
MAX_VALUES = 100_000_000


class UnexportableError(Exception):
    """Says in sentences why a trial cannot be exported."""


@dataclass(frozen=True)
class Track:
    """One signal of one system, on the reference's clock, under a name of its own in the trial."""

    system: str
    name: str
    signal: Signal

    @property
    def axes(self) -> Sequence[str]:
        count = self.signal.values.shape[1]
        return "xyz" if count == 3 else [""] if count == 1 else [str(n + 1) for n in range(count)]

    @property
    def columns(self) -> list[str]:
        return [f"{self.name}_{axis}" if axis else self.name for axis in self.axes]


@dataclass(frozen=True)
class AlignedTrial:
    """``left_out`` says why each worn device that has no track has none."""

    trial: Trial
    reference: Recording
    tracks: tuple[Track, ...]
    timebase: Timebase
    left_out: Mapping[str, str]

    @property
    def systems(self) -> list[str]:
        return list(dict.fromkeys(track.system for track in self.tracks))

    @property
    def events(self) -> list[tuple[Event, float | None]]:
        """The reference's events and strides in order of time, each with its length if any."""
        events: list[tuple[Event, float | None]] = [(e, None) for e in self.reference.events]
        for stride in self.reference.strides:
            phase = Event("stride", stride.start_s, stride.end_s, stride.side)
            events.append((phase, stride.length_m))
        return sorted(events, key=lambda pair: pair[0].start_s)


def is_called(trial: Trial, name: str) -> bool:
    """Whether this is the trial's number, with or without zeros in front, or its test."""
    name = name.strip().casefold()
    by_number = name.isdecimal() and name.lstrip("0") == trial.name.lstrip("0")
    return by_number or name in (trial.name.casefold(), (trial.test or trial.name).casefold())


def align(session: Session, trial: Trial, rate_hz: float | None = None) -> AlignedTrial:
    """The trial's signals and their common times, by default those of the reference."""
    reference = next((file for file in session.references if file.name == trial.reference), None)
    if reference is None:
        raise UnexportableError("It has no reference recording.")
    if len(reference.stretches()) > 1:
        raise UnexportableError("The reference's clock was set back during it.")
    systems = {REFERENCE: _timed(reference.signals)}
    left_out = {}
    for device, files in session.devices.items():
        if (alignment := trial.alignments.get(device)) is None:
            if session.sites.get(device):  # a master that is not worn belongs in no trial
                left_out[device] = "It was not aligned with this trial."
        elif signals := _timed(alignment.cut(files, reference.span_s, MARGIN_S).signals):
            systems[device] = signals
        else:
            left_out[device] = "It recorded nothing during this trial."
    tracks = _tracks(systems)
    if not tracks:
        raise UnexportableError("Neither the reference nor any aligned device has a signal.")
    timebase = _timebase(systems[REFERENCE] or [track.signal for track in tracks], rate_hz)
    check_size(timebase, sum(len(track.axes) for track in tracks))
    return AlignedTrial(trial, reference, tracks, timebase, left_out)


def check_size(timebase: Timebase, columns: int) -> None:
    """Refuse a table that would be all but empty, or would not fit in memory."""
    size = f"At {timebase.rate_hz:g} Hz it has {timebase.count:,} rows of {columns} values."
    if timebase.count < 2:
        raise UnexportableError(f"{size} Choose a higher rate.")
    if timebase.count * columns > MAX_VALUES:
        raise UnexportableError(f"{size} Choose a lower rate.")


def nominal_hz(signal: Signal) -> float:
    """The rate without the rounding errors of its timestamps."""
    return float(f"{signal.rate_hz:.5g}")


def _timed(signals: Sequence[Signal]) -> list[Signal]:
    return [signal for signal in signals if math.isfinite(signal.rate_hz)]


def _tracks(systems: Mapping[str, Sequence[Signal]]) -> tuple[Track, ...]:
    tracks = [track for system, signals in systems.items() for track in _named(system, signals)]
    names = distinct([track.name for track in tracks], column)
    tracks = [replace(track, name=name) for track, name in zip(tracks, names, strict=True)]
    # A channel of one axis may be called what an axis of another signal is.
    while clashes := [n for n, k in Counter(c for t in tracks for c in t.columns).items() if k > 1]:
        single = next(k for k, t in enumerate(tracks) if t.columns == clashes[:1])
        tracks[single] = replace(tracks[single], name=f"{clashes[0]}_")
    return tuple(tracks)


def _named(system: str, signals: Sequence[Signal]) -> Iterator[Track]:
    """The lab's markers, plates and channels keep their names. The rest begin with the system's."""
    counts = Counter(signal.name for signal in signals)
    for signal in signals:
        owner = system if system != REFERENCE or signal.kind in WORN else ""
        sensor = signal.sensor if counts[signal.name] > 1 else ""
        yield Track(system, "_".join(filter(None, (owner, sensor, signal.name))), signal)


def _timebase(signals: Sequence[Signal], rate_hz: float | None) -> Timebase:
    """Over the signals' span, at the times of their markers or else of the fastest of them."""
    markers = [signal for signal in signals if signal.kind == "marker"]
    leader = max(markers or signals, key=nominal_hz)
    first_s = min(signal.span_s[0] for signal in signals)
    last_s = max(signal.span_s[1] for signal in signals)
    rate_hz = rate_hz or nominal_hz(leader)
    anchor_s = leader.span_s[0] if rate_hz == nominal_hz(leader) else 0.0
    start_s = anchor_s + math.ceil((first_s - anchor_s) * rate_hz - 1e-3) / rate_hz
    return Timebase(start_s, rate_hz, math.floor((last_s - start_s) * rate_hz + 1e-3) + 1)
