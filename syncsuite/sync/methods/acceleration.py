"""The acceleration method: markers on a device, or a second wearable, move as the device does."""

from collections.abc import Sequence
from dataclasses import replace

from syncsuite.dsp.rigid import virtual_imu
from syncsuite.model import Recording, Signal
from syncsuite.sync.match.sensed import Sensed
from syncsuite.sync.match.trace import Trace, make_traces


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


def _longest(traces: Sequence[Trace]) -> Trace | None:
    return max(traces, key=lambda trace: trace.known_s, default=None)
