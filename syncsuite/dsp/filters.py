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
    sections, settled = _design(order, corner_hz / rate_hz)
    filtered = np.full(values.shape, np.nan)
    for run in runs(present(values)):
        padding = min(round(3 * (rate_hz / corner_hz)), run.stop - run.start - 1)
        filtered[run] = _both_ways(values[run].T, sections, settled, padding).T
    return filtered


def highpass(values: Array, rate_hz: float, corner_hz: float, *, order: int = 2) -> Array:
    """The values less their `lowpass`, which for this filter is the matching high-pass."""
    return values - lowpass(values, rate_hz, corner_hz, order=order)


@cache
def _design(order: int, corner_per_sample: float) -> tuple[Array, Array]:
    """The filter's sections, and their state once it has settled on a constant 1."""
    sections = signal.butter(order, corner_per_sample, fs=1.0, output="sos")
    return sections, signal.sosfilt_zi(sections)


def _both_ways(values: Array, sections: Array, settled: Array, padding: int) -> Array:
    """scipy's `sosfiltfilt` along the last axis, without solving for ``settled`` on every run."""
    length = values.shape[-1]
    before = 2 * values[..., :1] - values[..., padding:0:-1]
    after = 2 * values[..., -1:] - values[..., -2 : -padding - 2 : -1]
    values = np.concatenate([before, values, after], axis=-1)
    for _ in ("forwards", "backwards"):
        state = np.einsum("sd,...->s...d", settled, values[..., 0])
        values = signal.sosfilt(sections, values, zi=state)[0][..., ::-1]
    return values[..., padding : padding + length]
