"""The scale of an inertial sensor, from gravity: it has one size, and it does not turn.

The estimators take evenly sampled (N, 3) arrays in any unit, with NaN in the gaps.
"""

import math
from dataclasses import dataclass
from functools import reduce

import numpy as np

from syncsuite.dsp.gaps import present
from syncsuite.dsp.orientation import angle_deg, unit
from syncsuite.model import GRAVITY_MPS2, Array, Mask, Rows

#: A sensor is at rest in a second whose acceleration strays from its mean by less than this share.
STILL_SHARE = 0.03
MIN_STILL_S = 2
#: Over this long a person's vertical speed changes too little to shift the mean by much.
STRIDES_S = 2.0
#: A pose counts fully once it was held this long. A phone's hour on a desk counts no more.
FULL_POSE_S = 5

#: The direction of gravity is the mean of a block this long. It counts half if the acceleration
#: strays from that mean by this share, as an RMS, and less the more it strays.
BLOCK_S, REST_SHARE = 0.5, 0.05
#: A sensor whose acceleration strays by more than this share is moving.
MOVING_SHARE = 0.1
#: Long enough to reach from one rest to the next, and too short for a gyroscope to drift.
WINDOW_S = 8.0
#: More windows than these, which have the largest changes of posture, add only time.
MAX_WINDOWS = 8
#: A posture is held if gravity turns by less than this from one block to the next.
HELD_DEG = 8.0
#: A sensor's own acceleration can pass for a tilt up to this, or less between held postures.
MIN_TILT_DEG, MIN_HELD_TILT_DEG = 45.0, 20.0
#: A resting person's own acceleration, and a sensor's offsets, tilt gravity by about this much.
OWN_TILT_DEG = 1.5
#: The gains that are tried: steps of 19 %, to twice the 57.3 between degrees and radians.
GAINS = 2.0 ** np.linspace(-7, 7, 57)
#: A gain is ruled out where the windows' log variances sum to this much more than at the best.
RULED_OUT = 2.0

#: A gyroscope that varies by this much within a second claims to be moving.
TURNING_RAD_S = 0.5
#: The means of this long keep the body's movement, and lose a motor's vibration.
SMOOTH_S = 0.1
MIN_MOVING_S = 3


@dataclass(frozen=True)
class Measured:
    """The ``best`` estimate, and the bounds beyond which the recording rules a value out."""

    best: float
    low: float
    high: float


def shown_gravity(acc: Array, rate_hz: float) -> Measured | None:
    """The size of gravity at rest, or else its bounds, in the sensor's unit; None if too short.

    An offset adds to gravity in one pose and takes from it in another, so the poses are averaged.
    """
    seconds = _blocks(acc, rate_hz)
    rests = _means(seconds)[_unrest(seconds) < STILL_SHARE]
    if len(rests) < MIN_STILL_S:
        return _gravity_in_movement(_blocks(acc, STRIDES_S * rate_hz))
    sizes, poses = np.linalg.norm(rests, axis=1), np.hstack([rests, -rests]).argmax(axis=1)
    held, counts = np.unique(poses, return_counts=True)
    medians = [np.median(sizes[poses == pose]) for pose in held]
    size = float(np.average(medians, weights=np.minimum(counts, FULL_POSE_S)))
    return Measured(size, size, size)


def gyroscope_gain(acc: Array, gyr: Array, rate_hz: float) -> Measured | None:
    """What the gyroscope shows, over what it should in rad/s; None without a change of posture.

    At the right gain it carries gravity from each rest to where the next rest finds it. Turns
    about the vertical say nothing, and neither do the swings of a walk.
    """
    forces, rates = _blocks(acc, BLOCK_S * rate_hz), _blocks(gyr, BLOCK_S * rate_hz)
    unrest, mean_rates, up = _unrest(forces), _means(rates), unit(_means(forces))
    if not (whole := present(up + mean_rates)).any():
        return None
    weighted = np.nan_to_num(up / (1 + (unrest[:, None] / REST_SHARE) ** 2))
    windows = _changes_of_posture(weighted, whole)
    if not len(windows := windows[[_tilts(up[window], unrest[window]) for window in windows]]):
        return None
    stillest = whole & (unrest <= np.quantile(unrest[whole], 0.1))
    turns = (rates[windows] - np.median(mean_rates[stillest], axis=0)) / rate_hz
    misfit = np.log(_stray_deg(weighted[windows], turns) ** 2 + OWN_TILT_DEG**2).sum(axis=0)
    first, last = np.flatnonzero(misfit < misfit.min() + RULED_OUT)[[0, -1]]
    if first == 0 or last == len(GAINS) - 1:
        return None
    best = _vertex(np.exp(misfit / len(windows)))
    return Measured(best, float(GAINS[first - 1]), float(GAINS[last + 1]))


def shake_per_turn_mps(acc: Array, gyr: Array, rate_hz: float) -> float:
    """How much a moving sensor's acceleration varies, over how much its turn rate does.

    A body moves by turning about its joints, which ties the two together even where it never
    rests. The gyroscope is taken to be in rad/s. NaN if the sensor hardly moves.
    """
    rows = max(round(SMOOTH_S * rate_hz), 1)
    forces, rates = (_blocks(_means(_blocks(each, rows)), rate_hz / rows) for each in (acc, gyr))
    unrest, turning = _unrest(forces), _deviation(rates)
    moving = np.isfinite(unrest + turning) & ((unrest > MOVING_SHARE) | (turning > TURNING_RAD_S))
    if moving.sum() < MIN_MOVING_S:
        return math.nan
    with np.errstate(divide="ignore"):
        return float(np.median(GRAVITY_MPS2 * unrest[moving] / turning[moving]))


def _gravity_in_movement(blocks: Array) -> Measured | None:
    """Gravity is no more than the mean magnitude, and on the trunk it is the mean vector.

    On a limb that vector also has the pull of the swing, which comes and goes. So the lower bound
    lies further below it the more the magnitude varies.
    """
    magnitudes = np.linalg.norm(blocks, axis=2)
    if not (whole := magnitudes.mean(axis=1) > 0).any():
        return None
    magnitudes, sizes = magnitudes[whole], np.linalg.norm(_means(blocks[whole]), axis=1)
    size, high, swing = np.median([sizes, magnitudes.mean(axis=1), magnitudes.std(axis=1)], axis=1)
    low = size**2 / (high + swing / 2)
    return Measured(float(np.clip(np.median(magnitudes), low, high)), float(low), float(high))


def _blocks(values: Array, rows: float) -> Array:
    rows = max(round(rows), 1)
    return values[: len(values) // rows * rows].reshape(-1, rows, 3)


def _means(blocks: Array) -> Array:
    means: Array = np.einsum("kni->ki", blocks) / blocks.shape[1]  # far quicker than mean(axis=1)
    return means


def _deviation(blocks: Array) -> Array:
    """The RMS distance of each block's vectors from their mean."""
    centred = blocks - _means(blocks)[:, None]
    return np.sqrt(np.einsum("kni,kni->k", centred, centred) / blocks.shape[1], dtype=float)


def _unrest(blocks: Array) -> Array:
    """The `_deviation` of the acceleration as a share of its RMS, which is about gravity."""
    size = np.sqrt(np.einsum("kni,kni->k", blocks, blocks) / blocks.shape[1])
    return _deviation(blocks) / np.where(size > 0, size, np.nan)


def _changes_of_posture(up: Array, whole: Mask) -> Rows:
    """The blocks of the windows in which ``up``, whose length is its weight, differs most."""
    length = min(round(WINDOW_S / BLOCK_S), len(up))
    windows = np.arange(len(up) - length + 1)[:, None] + np.arange(length)
    weights = np.linalg.norm(up, axis=1)[windows].sum(axis=1)
    spread = weights - np.linalg.norm(_means(up[windows]) * length, axis=1)
    spread[~whole[windows].all(axis=1)] = -math.inf
    starts: list[int] = []
    while len(starts) < MAX_WINDOWS and spread.max() > -math.inf:
        starts.append(start := int(spread.argmax()))
        spread[max(start - length + 1, 0) : start + length] = -math.inf
    return windows[starts]


def _tilts(up: Array, unrest: Array) -> bool:
    """Whether the posture changes. A rocked sensor is calm at each end of its swing, but leaves."""
    calm = unrest < MOVING_SHARE
    held = np.r_[calm[:-1] & calm[1:] & (angle_deg(up[:-1], up[1:]) < HELD_DEG), False]
    return _widest_deg(up[held]) >= MIN_HELD_TILT_DEG or _widest_deg(up[calm]) >= MIN_TILT_DEG


def _widest_deg(directions: Array) -> float:
    return float(angle_deg(directions[:, None], directions[None]).max(initial=0.0))


def _stray_deg(up: Array, turns: Array) -> Array:
    """How far gravity strays in each window, as a weighted RMS, shape (windows, gains).

    ``up`` has shape (windows, blocks, 3), and each sample's rotation vector in ``turns`` has
    (windows, blocks, samples, 3).
    """
    angles = np.linalg.norm(turns, axis=-1)[..., None] / GAINS
    axes = np.moveaxis(np.nan_to_num(unit(turns)), -1, 0)[..., None]
    steps = np.concatenate([np.cos(angles / 2)[None], axes * np.sin(angles / 2)])
    halves = np.array_split(np.moveaxis(steps, 3, 0), 2)
    to_middle, from_middle = (reduce(_product, half) for half in halves)
    attitude, total = np.eye(4)[0, :, None, None], np.zeros((3, len(up), len(GAINS)))
    for block in range(up.shape[1]):
        attitude = _product(attitude, to_middle[:, :, block])
        vector = np.pad(up[:, block].T, ((1, 0), (0, 0)))[..., None]
        inverse = np.concatenate([attitude[:1], -attitude[1:]])
        total += _product(_product(attitude, vector), inverse)[1:]
        attitude = _product(attitude, from_middle[:, :, block])
    lost = np.linalg.norm(up, axis=2).sum(axis=1)[:, None] - np.linalg.norm(total, axis=0)
    stray_deg: Array = np.degrees(np.sqrt(2 * np.maximum(lost, 0.0) / up.shape[1]))
    return stray_deg


def _product(first: Array, second: Array) -> Array:
    """Of quaternions along the first axis, scalar first."""
    (a, b, c, d), (w, x, y, z) = first, second
    return np.array(
        [
            a * w - b * x - c * y - d * z,
            a * x + b * w + c * z - d * y,
            a * y - b * z + c * w + d * x,
            a * z + b * y - c * x + d * w,
        ]
    )


def _vertex(variances: Array) -> float:
    """The gain at the lowest point of a parabola through the best step and its neighbours."""
    best = int(variances.argmin())
    before, at, after = variances[best - 1 : best + 2]
    steps = (before - after) / (2 * (before - 2 * at + after))
    return float(GAINS[best] * (GAINS[1] / GAINS[0]) ** steps)
