"""A gyroscope's exact gain, from a movement that begins and ends at rest."""

from itertools import pairwise

import numpy as np

from syncsuite.model import Array

#: A sensor is at rest in a block this long whose acceleration has an RMS deviation below this...
BLOCK_S, STILL_MPS2 = 0.5, 0.25
#: ...and whose turning is below this share of the recording's fastest.
STILL_SHARE = 0.03
#: Over a longer movement the gyroscope's drift outweighs its gain.
MAX_MOVEMENT_S = 8.0
MAX_MOVEMENTS = 5
#: The fastest turning that is tried, from a slow lean to the end of any sensor's range, in 2 %.
PEAKS_RAD_S = np.geomspace(0.3, 40.0, 248)
#: The right gain leaves less speed than this, and each gain this many steps from it leaves this
#: much more.
MAX_LEFT_MPS, APART, MARGIN_MPS = 1.0, 7, 0.8
#: The gains of several movements agree to within this factor.
AGREEMENT = 1.08


def gain_between_rests(acc_mps2: Array, gyr: Array, rate_hz: float) -> float | None:
    """What the gyroscope shows, over what it should in rad/s; None unless a movement fixes it.

    Only at the right gain does the acceleration, turned back into the first rest's axes, sum to no
    speed at the next rest. The arrays are evenly sampled, shape (N, 3), with NaN in the gaps.
    """
    rows = max(round(BLOCK_S * rate_hz), 1)
    forces, rates = (v[: len(v) // rows * rows].reshape(-1, rows, 3) for v in (acc_mps2, gyr))
    turning = np.linalg.norm(rates, axis=2).mean(axis=1)
    is_still = np.sqrt(forces.var(axis=1).sum(axis=1)) < STILL_MPS2
    rests = np.flatnonzero(is_still & (turning < STILL_SHARE * np.fmax.reduce(turning, initial=0)))
    movements = [
        slice(first, last + 1)
        for first, last in pairwise(rests)
        if 1 < last - first <= MAX_MOVEMENT_S / BLOCK_S and np.isfinite(turning[first:last]).all()
    ]
    if not movements:
        return None
    rates = rates - np.median(rates[rests].mean(axis=1), axis=0)
    movements.sort(key=lambda blocks: -turning[blocks].max())
    found = (_gain(forces[blocks], rates[blocks], rate_hz) for blocks in movements[:MAX_MOVEMENTS])
    gains = [gain for gain in found if gain]
    return float(np.median(gains)) if gains and max(gains) < AGREEMENT * min(gains) else None


def _gain(forces: Array, rates: Array, rate_hz: float) -> float | None:
    """Of one movement, in blocks of which the first and the last are at rest."""
    turns = rates.reshape(-1, 3)
    gains = np.linalg.norm(turns, axis=1).max() / PEAKS_RAD_S
    # In the sensor's own axes, gravity and the velocity both turn against the gyroscope.
    state = np.zeros((2, len(gains), 3))
    state[0] = forces[0].mean(axis=0)
    for force, turn in zip(forces.reshape(-1, 3), turns, strict=True):
        half = -turn / gains[:, None] / rate_hz / 2
        state = _turned(state, half)
        state[1] += (force - state[0]) / rate_hz
        state = _turned(state, half)
    tilt_mps2 = np.linalg.norm(state[0] - forces[-1].mean(axis=0), axis=1)
    left_mps = np.hypot(np.linalg.norm(state[1], axis=1), tilt_mps2 * BLOCK_S)
    if not np.isfinite(left_mps).all():
        return None
    best = int(left_mps.argmin())
    others_mps = left_mps[np.abs(np.arange(len(gains)) - best) >= APART]
    is_clear = left_mps[best] < min(MAX_LEFT_MPS, others_mps.min() - MARGIN_MPS)
    return float(gains[best]) if is_clear and APART <= best < len(gains) - APART else None


def _turned(vectors: Array, rotation: Array) -> Array:
    """By a small rotation vector, in Cayley's form, which keeps their length."""
    across = np.cross(rotation, vectors)
    scale = 1 / (1 + (rotation**2).sum(axis=1, keepdims=True) / 4)
    turned: Array = vectors + scale * (across + np.cross(rotation, across) / 2)
    return turned
