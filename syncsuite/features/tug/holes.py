"""Holes in the data that are too brief to hide a phase."""

from dataclasses import replace

import numpy as np
from scipy.interpolate import PchipInterpolator

from syncsuite.dsp.gaps import present, runs
from syncsuite.features.motion import RATE_HZ, Motion
from syncsuite.model import Array, Recording, Signal

#: No phase fits in a gap this short, so the phases are timed across it. A landing does fit.
MAX_GAP_S = 0.35


def bridged_motion(motion: Motion) -> Motion:
    """The motion with a straight line across each brief hole."""
    gyr = None if motion.gyr is None else _straight(motion.gyr)
    return Motion(motion.time_s, _straight(motion.acc), gyr)


def bridged_markers(recording: Recording) -> Recording:
    """The recording with a smooth curve across each brief hole in a marker's path."""
    signals = (_curved(s) if s.kind == "marker" else s for s in recording.signals)
    return replace(recording, signals=tuple(signals))


def _straight(values: Array) -> Array:
    values = values.copy()
    for hole in _brief_holes(values, RATE_HZ):
        count = hole.stop - hole.start
        values[hole] = np.linspace(values[hole.start - 1], values[hole.stop], count + 2)[1:-1]
    return values


def _curved(marker: Signal) -> Signal:
    holes = _brief_holes(marker.values, marker.rate_hz)
    if not holes or (np.diff(marker.time_s) <= 0).any():
        return marker
    seen, values = present(marker.values), marker.values.copy()
    path = PchipInterpolator(marker.time_s[seen], values[seen])
    for hole in holes:
        values[hole] = path(marker.time_s[hole])
    return replace(marker, values=values)


def _brief_holes(values: Array, rate_hz: float) -> list[slice]:
    inner = (hole for hole in runs(~present(values)) if hole.start > 0 and hole.stop < len(values))
    return [hole for hole in inner if hole.stop - hole.start <= MAX_GAP_S * rate_hz]
