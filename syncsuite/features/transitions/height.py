"""How high a worn sensor is: its vertical acceleration integrated twice, less the drift.

The height is the least-squares compromise between the accelerometer, whose error is small and
changes slowly, and three things known of a body on one floor: its velocity is zero at rest, it
is about zero over a stride, and repeated stands go up and down about one level. None of these
holds during a lone rise, so a slow one keeps its height, which a high-pass filter would flatten.
"""

import numpy as np
from scipy import sparse
from scipy.linalg import solveh_banded
from scipy.ndimage import maximum_filter1d

from syncsuite.dsp.gaps import present, runs
from syncsuite.dsp.orientation import unit
from syncsuite.dsp.smoothing import smooth
from syncsuite.features.signals.motion import RATE_HZ, Motion
from syncsuite.model import GRAVITY_MPS2, Array, Mask

#: At rest the acceleration, smoothed this much, changes by less than a tilt of 3 deg/s would
#: change it, and for longer than a slow lean takes to reverse.
REST_SMOOTHING_S, REST_MPS3, REST_S = 0.12, 0.5, 0.8
#: A recording begins or ends at rest if for this long the acceleration changes by less than this.
EDGE_S, EDGE_MPS3 = 0.2, 4.0
#: Smoothing that takes out the jolts, which would add to the acceleration's magnitude.
JOLT_SMOOTHING_S = 0.06
#: Smoothing that takes out the bounce of the steps.
STEP_SMOOTHING_S = 0.25
#: The size of the acceleration is judged over a transition, and that of the velocity within one.
SHAKING_SMOOTHING_S, SPEED_SMOOTHING_S = 0.7, 0.3
#: How far the body strays from its mean level in repeated stands, and at any other time.
LEVEL_M, ANY_LEVEL_M = 0.3, 3.0
#: In repeated stands the body averages this speed both up and down, over about a cycle.
CYCLING_MPS, CYCLE_SMOOTHING_S = 0.12, 1.2
#: How far from zero the smoothed velocity is at rest, and at least while moving.
RESTING_MPS, MOVING_MPS = 0.003, 0.04
#: A trunk that tilts may be rising, at about this speed for each rad/s and up to this speed.
TILTING_M, MAX_TILTING_MPS = 1.0, 0.3
#: Each m/s^2 of shaking takes this many m/s from that.
SHAKING_S = 0.1
#: Where the last fit found a velocity, one this many times as large is plausible.
LEEWAY = 1.5
#: The vertical acceleration errs by this, and by this share of the movement.
ERROR_MPS2, ERROR_SHARE = 0.1, 0.1
#: How fast that error changes: at rest, and further for each m/s^2 of movement.
WANDER_MPS3, WANDER_PER_S = 0.01, 0.15
#: An accelerometer that nobody has calibrated is offset by up to about this on each axis.
BIAS_MPS2 = 1.0
#: About this share of the gap between the vertical and the magnitude may be an error of tilt.
TILT_SHARE = 0.5
#: The weights depend on the velocity that they give, and settle within this many fits.
FITS = 4
#: The drift is fitted to one sample in this many.
STRIDE = 10
FIT_HZ = RATE_HZ / STRIDE


def height_m(motion: Motion) -> Array:
    """The height above an arbitrary level; NaN in gaps. Only changes within seconds are sound."""
    # Without a gyroscope the vertical lags behind a lean, and the magnitude is the better guess.
    acc = smooth(motion.acc, RATE_HZ, JOLT_SMOOTHING_S)
    vertical = magnitude = np.linalg.norm(acc, axis=1) - GRAVITY_MPS2
    if motion.gyr is not None:
        vertical = np.where(present(motion.gyr), motion.vertical, magnitude)
    height = np.full(len(vertical), np.nan)
    for run in runs(present(vertical)):
        if run.stop - run.start > REST_S * RATE_HZ:
            height[run] = _unbroken_height_m(vertical[run], magnitude[run], motion.acc[run])
    return height


def _unbroken_height_m(vertical: Array, magnitude: Array, acc: Array) -> Array:
    # A bias adds to the vertical acceleration as far as its axis points up, so a lean changes it.
    up = unit(smooth(acc, RATE_HZ, REST_SMOOTHING_S))
    # A wrong tilt, as from a gyroscope whose clock is off, takes it further below the magnitude.
    columns = np.nan_to_num(np.column_stack([vertical, up, vertical - magnitude]))
    columns -= columns.mean(axis=0)
    slow = smooth(columns, RATE_HZ, STEP_SMOOTHING_S)
    shaking_mps2 = np.sqrt(smooth(columns[:, 0] ** 2, RATE_HZ, SHAKING_SMOOTHING_S))
    tilting = smooth(up, RATE_HZ, SPEED_SMOOTHING_S, derivative=1)
    tilting = smooth(np.linalg.norm(np.nan_to_num(tilting), axis=1), RATE_HZ, SHAKING_SMOOTHING_S)
    # Steps shake the direction of the acceleration too, and are no sign of rising.
    free_mps = np.clip(TILTING_M * tilting - SHAKING_S * shaking_mps2, MOVING_MPS, MAX_TILTING_MPS)
    hints = shaking_mps2[::STRIDE], free_mps[::STRIDE], _resting(acc)[::STRIDE]
    slow_m, bias = _fit(slow[::STRIDE], *hints)
    # What the smoothing took out is too quick to drift, and is put back.
    quick = (columns - slow) @ np.r_[1, -bias]
    quick_m = _twice_integrated(quick)
    rows = np.arange(len(vertical))
    return np.interp(rows, rows[::STRIDE], slow_m) + quick_m


def _twice_integrated(quick: Array) -> Array:
    """Mirrored at its ends as in the smoothing, the quick part begins with no velocity."""
    velocity = np.cumsum(quick) / RATE_HZ
    return (np.cumsum(velocity) - velocity) / RATE_HZ


def _resting(acc: Array) -> Mask:
    change = np.linalg.norm(smooth(acc, RATE_HZ, REST_SMOOTHING_S, derivative=1), axis=1)
    resting = maximum_filter1d(change, round(REST_S * RATE_HZ)) < REST_MPS3
    edge = round(EDGE_S * RATE_HZ)
    resting[:STRIDE] |= change[:edge].max() < EDGE_MPS3
    resting[-STRIDE:] |= change[-edge:].max() < EDGE_MPS3
    return resting


def _fit(
    columns: Array, shaking_mps2: Array, free_mps: Array, resting: Mask
) -> tuple[Array, Array]:
    """The height at `FIT_HZ`, and how much of each other column is in the first as a bias."""
    count, inner = len(columns), shaking_mps2[1:-1]
    speed = _derivative(count)
    acceleration = _derivative(count - 1) @ speed
    change = _derivative(count - 2)
    errors = sparse.diags_array((ERROR_MPS2 + ERROR_SHARE * inner) ** -2)
    errors += change.T @ sparse.diags_array((WANDER_MPS3 + WANDER_PER_S * inner[1:]) ** -2) @ change
    measured = errors @ columns[1:-1]
    fixed = acceleration.T @ errors @ acceleration
    resting = resting[1:] | resting[:-1]
    spread_mps = np.full(count - 1, 5 * MOVING_MPS)
    level_m = np.full(count, 2 * LEVEL_M)
    for _ in range(FITS):
        weights = np.where(resting, RESTING_MPS, spread_mps) ** -2
        normal = fixed + speed.T @ sparse.diags_array(weights) @ speed
        normal += sparse.diags_array(level_m**-2)
        bands = [np.r_[np.zeros(offset), normal.diagonal(offset)] for offset in (3, 2, 1, 0)]
        heights = solveh_banded(np.array(bands), acceleration.T @ measured)
        unexplained = measured[:, 1:].T @ (columns[1:-1] - acceleration @ heights)
        prior = FIT_HZ * np.diag(np.r_[[BIAS_MPS2] * 3, TILT_SHARE] ** -2)
        bias = np.linalg.solve(unexplained[:, 1:] + prior, unexplained[:, 0])
        height = heights @ np.r_[1, -bias]
        level_m = LEVEL_M / np.clip(_cycling(height), LEVEL_M / ANY_LEVEL_M, 1)
        power = smooth((speed @ height) ** 2, FIT_HZ, SPEED_SMOOTHING_S)
        spread_mps = np.sqrt(free_mps[1:] ** 2 + LEEWAY**2 * power)
    return height, bias


def _cycling(height: Array) -> Array:
    """One or more where the body keeps going up and down, and near zero around a lone rise."""
    velocity = np.gradient(height) * FIT_HZ
    both = smooth(np.maximum(np.outer(velocity, [1, -1]), 0), FIT_HZ, CYCLE_SMOOTHING_S)
    return (both.min(axis=1) / CYCLING_MPS) ** 2


def _derivative(count: int) -> sparse.csr_array:
    """The matrix that takes ``count`` values at `FIT_HZ` to the slopes between them."""
    shape = (count - 1, count)
    return sparse.diags_array([-FIT_HZ, FIT_HZ], offsets=[0, 1], shape=shape, format="csr")
