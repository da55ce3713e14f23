"""Holes in the data that are too brief to hide a phase."""

from dataclasses import replace

import numpy as np
from scipy.interpolate import PchipInterpolator

from syncsuite.dsp.gaps import bridged, brief_holes, present
from syncsuite.features.signals.motion import RATE_HZ, Motion
from syncsuite.model import Recording, Signal

#: No phase fits in a gap this short, so the phases are timed across it. A landing does fit.
MAX_GAP_S = 0.35


def bridged_motion(motion: Motion) -> Motion:
    """The motion with a straight line across each brief hole."""
    max_rows = MAX_GAP_S * RATE_HZ
    gyr = None if motion.gyr is None else bridged(motion.gyr, max_rows)
    return Motion(motion.time_s, bridged(motion.acc, max_rows), gyr)


def bridged_markers(recording: Recording) -> Recording:
    """The recording with a smooth curve across each brief hole in a marker's path."""
    signals = (_curved(s) if s.kind == "marker" else s for s in recording.signals)
    return replace(recording, signals=tuple(signals))


def _curved(marker: Signal) -> Signal:
    holes = brief_holes(marker.values, MAX_GAP_S * marker.rate_hz)
    if not holes or (np.diff(marker.time_s) <= 0).any():
        return marker
    seen, values = present(marker.values), marker.values.copy()
    path = PchipInterpolator(marker.time_s[seen], values[seen])
    for hole in holes:
        values[hole] = path(marker.time_s[hole])
    return replace(marker, values=values)
