"""Where a sensor sat at the end of its range."""

from collections.abc import Iterator

from syncsuite.dsp.gaps import runs
from syncsuite.features.gait import merged, spans_of
from syncsuite.model import GRAVITY_MPS2, Array, Kind, Mask, Recording, Span

#: No sensor's range ends below these. The narrowest settings are 1.5 g and 125 deg/s.
MIN_RANGE: dict[Kind, float] = {"acc": 1.2 * GRAVITY_MPS2, "gyr": 2.0}
#: Calibration leaves clipped samples this share of the range apart.
FLAT_SHARE = 0.002
#: A rounded peak has more samples within this share below its top than on it; a cut one has fewer.
SHOULDER_SHARE = 0.02
#: Two samples may be level because they straddle a peak.
MIN_FLAT_SAMPLES = 3


def clipped(recording: Recording) -> tuple[Span, ...]:
    """The spans in which an axis of the first accelerometer or gyroscope is cut off flat."""
    return merged(span for kind in MIN_RANGE for span in _clipped(recording, kind))


def _clipped(recording: Recording, kind: Kind) -> Iterator[Span]:
    signal = recording.first(kind)
    if signal is None or not signal.valid.any():
        return
    time_s, values = signal.time_s[signal.valid], signal.values[signal.valid]
    for axis in (*values.T, *-values.T):
        if axis.max() >= MIN_RANGE[kind]:
            yield from spans_of(_flat_top(axis), time_s)


def _flat_top(values: Array) -> Mask:
    below = 1 - values / values.max()
    top = below <= FLAT_SHARE
    shoulder = ~top & (below <= SHOULDER_SHARE)
    longest = max(run.stop - run.start for run in runs(top))
    return top & (longest >= MIN_FLAT_SAMPLES and top.sum() > shoulder.sum())
