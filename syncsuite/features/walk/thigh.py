"""Strides from a phone in a trouser pocket.

The thigh swings once a stride, which gives the rhythm. A loose phone shows neither when the
foot lands nor how far it went, so its strides run from one point of the swing to the next.
"""

from itertools import pairwise

import numpy as np
from scipy.signal import find_peaks

from syncsuite.dsp.gaps import present, runs
from syncsuite.dsp.orientation import unit
from syncsuite.dsp.smoothing import smooth
from syncsuite.features.signals.motion import RATE_HZ, Motion
from syncsuite.features.signals.pendulum import MAX_RISE_M, rise_m
from syncsuite.features.walk.gait import Gait
from syncsuite.features.walk.rhythm import stride_period_s, swing_of
from syncsuite.model import Array, Stride

SOURCE = "thigh acceleration"
#: The RMS acceleration of a walking thigh is well above this, and a standing one's well below.
MIN_SWING_MPS2 = 0.4
#: The correlation of a stride with the one before or after it, if both are walking.
MIN_LIKENESS = 0.6
#: A stride lasts from this share of the usual one to its inverse; a missed one lasts double.
MIN_DURATION_SHARE = 0.7
#: Fewer like movements in a row happen by chance while a phone is handled.
MIN_STRIDES = 3
#: A thigh swings through 40 to 55 degrees in a stride, and through 80 or more from a chair.
MAX_SWING_DEG = 70.0


def pocket_gait(motion: Motion) -> Gait:
    """The strides of the leg that carries the phone."""
    strides = [
        Stride(float(motion.time_s[run][start]), float(motion.time_s[run][stop]))
        for run in runs(present(motion.acc))
        for start, stop in _cycles(swing_of(motion.acc[run]), motion.vertical[run], motion.up[run])
    ]
    return Gait(SOURCE, (), tuple(strides), motion.gaps)


def _cycles(swing: Array, vertical: Array, up: Array) -> list[tuple[int, int]]:
    """The first and last row of each stride."""
    stride_s = stride_period_s(swing)
    if stride_s is None:
        return []
    length = round(stride_s * RATE_HZ)
    marks, _ = find_peaks(_once_a_stride(swing, length), distance=MIN_DURATION_SHARE * length)
    cycles = [(int(start), int(stop)) for start, stop in pairwise(marks)]
    shapes = [_shape(swing[start:stop], length) for start, stop in cycles]
    alike = [
        _alike(*both)
        and rise_m(vertical[start:stop], RATE_HZ) <= MAX_RISE_M
        and _range_deg(up[start:stop]) <= MAX_SWING_DEG
        for (start, stop), both in zip(cycles, pairwise(shapes), strict=False)
    ]
    chains = [cycles[run.start : run.stop + 1] for run in runs(np.array(alike, dtype=bool))]
    return [cycle for chain in chains if len(chain) >= MIN_STRIDES for cycle in chain]


def _once_a_stride(swing: Array, length: int) -> Array:
    """The part of the movement that repeats once in ``length`` rows, along its main direction."""
    sigma_s = length / RATE_HZ / 4
    wave = smooth(swing, RATE_HZ, sigma_s)
    wave -= smooth(wave, RATE_HZ, sigma_s)
    return wave @ np.linalg.eigh(wave.T @ wave).eigenvectors[:, -1]


def _range_deg(up: Array) -> float:
    """The angle between the two most different tilts."""
    return float(np.degrees(np.arccos(np.clip((up @ up.T).min(), -1.0, 1.0))))


def _shape(cycle: Array, length: int) -> Array | None:
    """The cycle stretched to ``length`` rows, as a unit vector, if it could be a stride."""
    if not MIN_DURATION_SHARE <= len(cycle) / length <= 1 / MIN_DURATION_SHARE:
        return None
    shape = cycle[np.arange(length) * len(cycle) // length] - cycle.mean(axis=0)
    if np.linalg.norm(shape - shape.mean(axis=0)) < MIN_SWING_MPS2 * np.sqrt(length):
        return None
    return unit(shape.ravel() - shape.mean())


def _alike(first: Array | None, second: Array | None) -> bool:
    return first is not None and second is not None and bool(first @ second >= MIN_LIKENESS)
