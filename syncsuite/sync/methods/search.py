"""The paper's two ways to find a reference trial in a wearable's recording.

Acceleration: markers on the device move as the device does. Force: the ground's push, over the
body's mass, is the acceleration of the centre of mass, which a device at the waist follows.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from syncsuite.dsp.rigid import virtual_imu
from syncsuite.model import Recording, Signal, Span
from syncsuite.sync.match.evidence import Method
from syncsuite.sync.match.judge import Match, Standard, judge
from syncsuite.sync.match.peaks import Curve, find_curves, rank_peaks
from syncsuite.sync.match.sensed import Sensed, View
from syncsuite.sync.match.trace import STANDING_CORNER_HZ, Trace, make_traces

#: Less than one step cannot be matched with anything.
MIN_KNOWN_S = 0.6
#: A trunk device and the pelvis or the plates do not move quite alike. On real walks that puts
#: their lags up to this far from that of markers on the device itself.
METHODS_DIFFER_S = 0.025

#: Two methods further apart than this have chosen different peaks.
OTHER_PEAK_S = 0.1

#: The windows of lags to search in one of the device's traces.
Windows = Callable[[Trace, int], Sequence[Span]]


@dataclass(frozen=True, eq=False)
class Search:
    """One method's search for one reference, in the recordings of one device."""

    method: Method
    reference: Trace
    sources: Sequence[Sensed]
    standard: Standard = Standard()  # noqa: RUF009 (it is frozen)

    @cached_property
    def traces(self) -> list[tuple[int, Trace]]:
        """The device's traces that can be compared, each with the number of its source."""
        view: View = "swaying" if self.reference.swaying else "moving"
        if self.reference.corner_hz == STANDING_CORNER_HZ:
            view = "heartbeat"
        return [
            (number, trace)
            for number, source in enumerate(self.sources)
            for trace in source.traces(view)
            if trace.acc is not None and trace.known_s >= MIN_KNOWN_S
        ]

    @cached_property
    def _curves(self) -> list[Curve]:
        return find_curves([trace for _, trace in self.traces], self.reference)

    def run(self, windows: Windows | None = None) -> Match:
        """Judge the peaks at all lags, or those inside the windows."""
        if not self.traces:
            return Match(None, "The device has too little acceleration data to compare.")
        spans = None if windows is None else [windows(t, number) for number, t in self.traces]
        peaks = rank_peaks([t for _, t in self.traces], self.reference, self._curves, spans)
        return judge(peaks, self.standard)


def cluster_trace(markers: Sequence[Signal], reference: Recording) -> Trace | None:
    """What an IMU at these markers would have measured; None if they are hardly ever seen."""
    if not any(marker.valid.sum() > 2 for marker in markers):
        return None
    acc, gyr = virtual_imu(markers, reference.up)
    trace = _longest(make_traces(acc, gyr, rigid=gyr is not None))
    if trace and trace.standing and trace.rigid:
        return replace(trace, gyr=None, swaying=True)  # the turning is lost in the markers' noise
    return trace


def wearable_trace(reference: Recording) -> Trace | None:
    """The movement of a reference that is itself a wearable."""
    if reference.first("acc") is None:
        return None
    return _longest([t for t in Sensed(reference).traces("moving") if t.acc is not None])


def usable(trace: Trace | None, leave_out_s: Sequence[Span] = ()) -> Trace | None:
    """The trace less the spans to leave out, if enough of it remains."""
    trace = trace and trace.without(leave_out_s).trimmed()
    return trace if trace and trace.known_s >= MIN_KNOWN_S else None


def suits_best(searches: Sequence[Search]) -> list[Search]:
    """In order of trust. Markers on a moving device are exact, but in standing mostly noise."""
    standing = any(search.reference.standing for search in searches)
    return sorted(searches, key=lambda search: (search.method == "force") != standing)


def disagreement_s(first: Match, second: Match) -> float:
    """How far two accepted lags of one trace lie apart, or 0 if their intervals allow for that."""
    assert first.clock
    assert second.clock
    at_s = second.clock.at_s
    apart_s = second.clock.apply(at_s) - first.clock.apply(at_s)
    allowed_s = METHODS_DIFFER_S + first.clock.ci95_at(at_s) + second.clock.ci95_s
    return apart_s if abs(apart_s) > allowed_s else 0.0


def _longest(traces: Sequence[Trace]) -> Trace | None:
    return max(traces, key=lambda trace: trace.known_s, default=None)
