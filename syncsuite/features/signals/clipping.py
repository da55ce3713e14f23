"""Where a sensor sat at the end of its range."""

from collections.abc import Iterator

import numpy as np

from syncsuite.dsp.gaps import runs
from syncsuite.features.signals.spans import merged, spans_of
from syncsuite.model import GRAVITY_MPS2, Array, Kind, Mask, Recording, Span

#: No sensor's range ends below these. The narrowest settings are 1.5 g and 125 deg/s.
MIN_RANGE: dict[Kind, float] = {"acc": 1.4 * GRAVITY_MPS2, "gyr": 2.0}
#: Calibration leaves clipped samples this share of the range apart, or one step of a coarse sensor.
FLAT_SHARE = 0.002
#: The coarsest sensors have eight bits, and so steps of this share of their range.
MAX_STEP_SHARE = 1 / 128
#: A round peak has more samples within this many times that than on its top; a cut one has fewer.
SHOULDER_RATIO = 10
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
    # A logger that is quicker than its sensor writes each sample several times.
    changes = np.flatnonzero(np.diff(values, axis=0).any(axis=1))
    repeats = np.median(np.diff(changes)) if len(changes) > 1 else 1
    for axis in (*values.T, *-values.T):
        if axis.max() >= MIN_RANGE[kind]:
            yield from spans_of(_flat_top(axis, MIN_FLAT_SAMPLES * repeats), time_s)


def _flat_top(values: Array, fewest: float) -> Mask:
    below = 1 - values / values.max()
    step = np.diff(np.unique(below)).min(initial=MAX_STEP_SHARE)
    flat = max(FLAT_SHARE, step)
    top = below < flat
    shoulder = ~top & (below <= SHOULDER_RATIO * flat)
    longest = max(run.stop - run.start for run in runs(top))
    return top & (longest >= fewest and top.sum() > shoulder.sum())
