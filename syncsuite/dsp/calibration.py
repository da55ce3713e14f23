"""The scale of an inertial sensor, from gravity: it has one size, and it does not turn.

Both estimators take evenly sampled (N, 3) arrays in any unit, with NaN in the gaps.
"""

import math
from dataclasses import dataclass

import numpy as np

from syncsuite.dsp.orientation import angle_deg, unit
from syncsuite.model import Array

#: Over this long a person's vertical speed changes too little to shift the mean by more than 2 %.
STEADY_S = 2.0
#: A sensor is steady if its mean magnitude is within this share of its mean vector's length.
STEADY_SHARE = 0.02

#: Long enough for a change of posture, and too short for a gyroscope to drift.
WINDOW_S = 6
#: More windows than these, which have the largest changes of posture, add only time.
MAX_WINDOWS = 12
#: A person's own acceleration tilts the mean of a second by about this much.
OWN_TILT_DEG = 3.0
#: The gains that are tried: steps of 19 %, to twice the 57.3 between degrees and radians.
GAINS = 2.0 ** np.linspace(-7, 7, 57)
#: A gain is ruled out where the windows' log variances sum to this much more than at the best,
#: and exceed it by this much on average, since errors that all windows share do not cancel.
RULED_OUT, RULED_OUT_EACH = 2.0, 0.5


@dataclass(frozen=True)
class Gain:
    """What a gyroscope shows, over what it should in rad/s: at ``best``, and at the extremes.

    ``low`` is 0 and ``high`` infinite where the movements set no such bound. The largest change
    in the direction of gravity that it rests on is ``tilt_deg``.
    """

    best: float = math.nan
    low: float = 0.0
    high: float = math.inf
    tilt_deg: float = 0.0


def steady_gravity(acc: Array, rate_hz: float) -> Array:
    """Gravity as the sensor shows it in each steady stretch of `STEADY_S`, shape (K, 3).

    Turning shortens the mean vector and shaking lengthens the mean magnitude. Where the two
    agree both are gravity: at rest, and on the trunk in an even walk.
    """
    blocks = _blocks(acc, STEADY_S * rate_hz)
    means = blocks.mean(axis=1)
    magnitudes = np.sqrt(np.einsum("kni,kni->kn", blocks, blocks)).mean(axis=1)
    steady: Array = means[magnitudes < (1 + STEADY_SHARE) * np.linalg.norm(means, axis=1)]
    return steady


def gyroscope_gain(acc: Array, gyr: Array, rate_hz: float) -> Gain:
    """The gain at which the gyroscope turns the sensor so that gravity stays where it is.

    Turns about the vertical say nothing, and neither do a limb's swings, in which gravity cannot
    be told from the limb's own acceleration. So the means of whole seconds are compared.
    """
    seconds = np.concatenate([_blocks(acc, rate_hz), _blocks(gyr, rate_hz)], axis=2)
    starts, tilt_deg = _changes_of_posture(seconds.mean(axis=1))
    if not starts:
        return Gain()
    windows = np.array([seconds[start : start + WINDOW_S] for start in starts])
    turns = (windows[..., 3:] - _bias(seconds)) / rate_hz
    wander_deg = _wander_deg(windows[..., :3], turns)
    misfit = np.log(wander_deg**2 + OWN_TILT_DEG**2).sum(axis=0)
    best = int(misfit.argmin())
    allowed = misfit < misfit[best] + max(RULED_OUT, RULED_OUT_EACH * len(starts))
    first, last = np.flatnonzero(allowed)[[0, -1]]
    beyond = np.r_[0.0, GAINS, math.inf]
    return Gain(_lowest(misfit, best), float(beyond[first]), float(beyond[last + 2]), tilt_deg)


def _blocks(values: Array, rows: float) -> Array:
    rows = max(round(rows), 1)
    return values[: len(values) // rows * rows].reshape(-1, rows, 3)


def _changes_of_posture(means: Array) -> tuple[list[int], float]:
    """The first seconds of whole windows that do not overlap, and the largest tilt in any."""
    if len(means) < WINDOW_S:
        return [], 0.0
    up = np.where(np.isfinite(means).all(axis=1, keepdims=True), unit(means[:, :3]), np.nan)
    windows = np.lib.stride_tricks.sliding_window_view(up, WINDOW_S, axis=0).swapaxes(1, 2)
    spread = np.nan_to_num(windows.var(axis=1).sum(axis=1), nan=-1.0)
    starts: list[int] = []
    while len(starts) < MAX_WINDOWS and spread.max() >= 0:
        starts.append(start := int(spread.argmax()))
        spread[max(start - WINDOW_S + 1, 0) : start + WINDOW_S] = -1.0
    chosen = windows[starts]
    return starts, float(angle_deg(chosen[:, :, None], chosen[:, None]).max(initial=0.0))


def _bias(seconds: Array) -> Array:
    """What the gyroscope shows in the stillest tenth of the seconds."""
    whole = seconds[np.isfinite(seconds.sum(axis=(1, 2)))]
    unrest = whole[..., :3].var(axis=1).sum(axis=1)
    bias: Array = np.median(whole[unrest <= np.quantile(unrest, 0.1), :, 3:].mean(axis=1), axis=0)
    return bias


def _wander_deg(acc: Array, turns: Array) -> Array:
    """How far gravity strays in each window at each gain, shape (windows, gains), as an RMS.

    ``acc`` and each sample's rotation vector have shape (windows, seconds, samples, 3).
    """
    count, seconds, samples, _ = acc.shape
    # The sums of the seconds so far, in the sensor's present axes, which each sample turns.
    sums = np.zeros((3, seconds, count, len(GAINS)))
    axes = np.nan_to_num(unit(turns)).transpose(1, 2, 3, 0)[..., None]
    angles = np.linalg.norm(turns, axis=-1).transpose(1, 2, 0)[..., None] / GAINS
    cosines, sines = np.cos(angles), np.sin(angles)
    for second, sample in np.ndindex(seconds, samples):
        (x, y, z), (u, v, w) = sums[:, : second + 1], axes[second, sample]
        cos, sin = cosines[second, sample], sines[second, sample]
        along = (u * x + v * y + w * z) * (1 - cos)
        sums[:, : second + 1] = (
            x * cos + (w * y - v * z) * sin + u * along,
            y * cos + (u * z - w * x) * sin + v * along,
            z * cos + (v * x - u * y) * sin + w * along,
        )
        sums[:, second] += acc[:, second, sample].T[..., None]
    means = np.moveaxis(sums, 0, -1) / samples
    # At its full size, or a spin that averages gravity away would seem to hold it still.
    size = np.median(np.linalg.norm(acc.mean(axis=2), axis=-1), axis=1)[:, None, None]
    strays = means / size - np.nan_to_num(unit(means.mean(axis=0)))
    wander_deg: Array = np.degrees(np.sqrt((strays**2).sum(axis=-1).mean(axis=0)))
    return wander_deg


def _lowest(misfit: Array, best: int) -> float:
    """The gain at the vertex of a parabola through the best step and its neighbours."""
    if not 0 < best < len(GAINS) - 1:
        return float(GAINS[best])
    before, at, after = np.exp((misfit[best - 1 : best + 2] - misfit[best]) / MAX_WINDOWS)
    shift = (before - after) / (2 * (before - 2 * at + after))
    return float(GAINS[best] * (GAINS[1] / GAINS[0]) ** shift)
