"""Zero-phase Butterworth filters that work around gaps."""

from functools import cache

import numpy as np
from scipy import signal

from syncsuite.dsp.gaps import present, runs
from syncsuite.model import Array


def lowpass(values: Array, rate_hz: float, corner_hz: float, *, order: int = 4) -> Array:
    """Filter forwards and backwards along the first axis, each unbroken run by itself.

    A corner that the rate cannot represent leaves the values as they are.
    """
    if corner_hz >= rate_hz / 2:
        return values
    sections = _design(order, corner_hz / rate_hz)
    filtered = np.full(values.shape, np.nan)
    for run in runs(present(values)):
        padding = min(round(3 * (rate_hz / corner_hz)), run.stop - run.start - 1)
        filtered[run] = signal.sosfiltfilt(sections, values[run], axis=0, padlen=padding)
    return filtered


def highpass(values: Array, rate_hz: float, corner_hz: float, *, order: int = 2) -> Array:
    """The values less their `lowpass`, which for this filter is the matching high-pass."""
    return values - lowpass(values, rate_hz, corner_hz, order=order)


@cache
def _design(order: int, corner_per_sample: float) -> Array:
    sections: Array = signal.butter(order, corner_per_sample, fs=1.0, output="sos")
    return sections
