"""Gaussian smoothing, which unlike a Butterworth filter never rings around an impact."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from syncsuite.dsp.gaps import present, runs
from syncsuite.model import Array


def smooth(values: Array, rate_hz: float, sigma_s: float, *, derivative: int = 0) -> Array:
    """The smoothed values or their derivative by time, each unbroken run by itself.

    >>> float(smooth(np.arange(100.0), 10.0, 0.3, derivative=1)[50].round(1))
    10.0
    """
    result = np.full(values.shape, np.nan)
    for run in runs(present(values)):
        if run.stop - run.start > derivative:
            part = values[run]
            for _ in range(derivative):
                part = np.gradient(part, 1 / rate_hz, axis=0)
            result[run] = gaussian_filter1d(part, sigma_s * rate_hz, axis=0, output=float)
    return result
