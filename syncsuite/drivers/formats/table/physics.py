"""The units that a table does not state, where the numbers leave only one."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from syncsuite.drivers.sanity import MAX_MEDIAN_TURN_RATE_RAD_S, MAX_TURN_RATE_RAD_S
from syncsuite.drivers.units import DEGREE_RAD
from syncsuite.dsp.calibration import gyroscope_gain, shake_per_turn_mps, shown_gravity
from syncsuite.dsp.plates import LOADED_N
from syncsuite.dsp.strapdown import gain_between_rests
from syncsuite.model import GRAVITY_MPS2, Array

#: Gravity is sought in blocks of a second or two. Without times, the rate is taken as this.
USUAL_RATE_HZ = 100.0
#: An accelerometer at rest shows gravity to within this share, even if never calibrated.
REST_TOLERANCE = 0.15
#: In movement, gravity's lower and upper bounds lie within these multiples of it. Without gravity
#: the lower bound is near zero, whatever the upper one is.
MOVING_G = (0.4, 2.0)
#: A body's own acceleration is about 1 in m/s^2, and on a limb has a mean. To pass for gravity in
#: g, the lower bound must be this high.
MIN_LOW_G = 0.6
#: A converter has a power of two of counts to one g. Below 2048 they could be mg or cm/s^2.
COUNTS_PER_G = tuple(2**power for power in range(6, 15))
MIN_SURE_COUNTS, COUNT_TOLERANCE = 2048, 0.03
#: 16 bits over a range of 125 to 4000 deg/s. Other makers' scales are 13 % from these.
COUNTS_PER_DPS = tuple(2**15 / (125 * 2**power) for power in range(6))
GAIN_TOLERANCE = 0.04
#: One change of posture gives a gyroscope's gain to within this factor.
ROUGH_GAIN = 1.5
#: Three other columns that happen to fit rule out fewer gains than this leaves.
MAX_PROOF_WIDTH = 4.0
#: On people, acceleration varies 1 to 12 m/s times as much as turning does. This range is wider,
#: but narrower than the factor of 57 between the two units.
SHAKE_PER_TURN_MPS = (0.6, 20.0)
#: A plate that is stood or walked on carries this much. In kg or lbf it would be less.
BODY_LOAD_N = (350.0, 3000.0)
#: The SD of the centre of pressure in standing, and on a plate or a belt that is walked on.
STANDING_SD_M, WALKING_SD_M = (0.0005, 0.04), (0.02, 0.6)
#: The load of a person who stands varies by less than this share.
STEADY_SHARE = 0.1
#: The markers of one frame span this much, from two feet to a tall body. No span in cm fits either.
BODY_SPAN_M = (0.3, 2.5)
#: The distance of two markers on one segment varies by less than this share.
RIGID_SHARE = 0.03
#: Enough to find gravity in, at any length of table.
_ENOUGH_ROWS = 200_000
_ENOUGH_FRAMES, _ENOUGH_MARKERS = 100, 100


class Guess(NamedTuple):
    """The likeliest unit, or "" if there is none, and whether any other is ruled out.

    It is ``proven`` if the columns could be no other quantity either.
    """

    unit: str = ""
    sure: bool = False
    proven: bool = False


def acceleration_unit(values: Array, rate_hz: float | None) -> Guess:
    """The unit in which gravity has its size. There is none if gravity was removed."""
    is_filled = np.isfinite(values[:_ENOUGH_ROWS]).all(axis=1)  # not the rows of another sensor
    values = values[:_ENOUGH_ROWS][is_filled]
    rate_hz = min(rate_hz * float(is_filled.mean()) if rate_hz else USUAL_RATE_HZ, len(values) / 2)
    with np.errstate(all="ignore"):  # a damaged file's numbers can be of any size
        shown = shown_gravity(values, rate_hz) if len(values) else None
    if shown is None or not 0 < shown.best < math.inf:
        return Guess()
    at_rest, whole = shown.low == shown.high, _is_whole(values)
    low, high = (1 - REST_TOLERANCE, 1 + REST_TOLERANCE) if at_rest else MOVING_G

    def fits(size: float) -> bool:
        reaches = shown.high > (1 - REST_TOLERANCE) * size
        return reaches and low * size < shown.low and shown.high < high * size

    if fits(1.0):
        return Guess("g", sure=True) if shown.low > MIN_LOW_G else Guess()
    if fits(GRAVITY_MPS2):
        return Guess("m/s^2", sure=True)
    counts = min(COUNTS_PER_G, key=lambda counts: abs(math.log(shown.best / counts)))
    is_near = whole and at_rest and abs(shown.best / counts - 1) < COUNT_TOLERANCE
    if is_near and counts >= MIN_SURE_COUNTS:
        # An analog sensor's counts are all positive, and their zero is unknown.
        return Guess(f"g/{counts}", sure=bool((values < 0).any()))
    for unit, size in (("mg", 1000.0), ("mm/s^2", 1000 * GRAVITY_MPS2)):
        if fits(size) and not (whole and unit != "mg"):
            return Guess(unit, sure=at_rest and not whole and abs(shown.best / size - 1) < 0.015)
    return Guess(f"g/{counts}" if whole and fits(counts) else "")


def turn_rate_unit(acc_mps2: Array, gyr: Array, rate_hz: float) -> Guess:
    """The unit in which the gyroscope explains how gravity turns. The rows are evenly spaced.

    Where the posture never changes, a body's accelerations still go with its turning, closely
    enough to tell degrees from radians but not from counts.
    """
    if not np.isfinite(gyr + acc_mps2).any():
        return Guess()
    whole = _is_whole(gyr)
    if whole and (exact := gain_between_rests(acc_mps2, gyr, rate_hz)):
        for counts in (1.0, *COUNTS_PER_DPS):
            if abs(exact * DEGREE_RAD / counts - 1) < GAIN_TOLERANCE:
                return Guess("deg/s" if counts == 1 else f"deg/s/{counts:g}", True, proven=True)
    sizes = {"rad/s": 1.0, "deg/s": DEGREE_RAD}
    speeds = np.linalg.norm(gyr, axis=1)
    median, peak = np.nanquantile(speeds, [0.5, 0.995])
    possible = [
        unit
        for unit, size in sizes.items()
        if peak * size < MAX_TURN_RATE_RAD_S and median * size < MAX_MEDIAN_TURN_RATE_RAD_S
    ]
    for unit in possible:
        if gain := gyroscope_gain(acc_mps2, gyr * sizes[unit], rate_hz):
            if 1 / ROUGH_GAIN < gain.best < ROUGH_GAIN:
                width = gain.high / gain.low
                return Guess(unit, sure=width < 1 / DEGREE_RAD, proven=width < MAX_PROOF_WIDTH)
            continue
        shake_mps = shake_per_turn_mps(acc_mps2, gyr * sizes[unit], rate_hz)
        if SHAKE_PER_TURN_MPS[0] < shake_mps < SHAKE_PER_TURN_MPS[1]:
            # A smooth turn about the vertical, in rad/s, would pass for a walk in deg/s.
            return Guess(unit, sure=not whole and unit == possible[0] and swings_about_zero(gyr))
    return Guess()


def force_unit(total: Array) -> Guess:
    """Newtons, if the force on all plates together, shape (N, 3), is a person's weight."""
    loads = np.linalg.norm(total, axis=1)
    loads = loads[loads > np.fmax.reduce(loads, initial=0.0) / 4]
    is_weight = len(loads) > 0 and BODY_LOAD_N[0] < np.median(loads) < BODY_LOAD_N[1]
    return Guess("N", sure=True) if is_weight else Guess()


def lever_unit(lever: Array, force_n: Array) -> Guess:
    """The unit of length of a centre of pressure, or of a moment over its force."""
    loads_n = np.linalg.norm(force_n, axis=1)
    loaded = (loads_n > max(np.fmax.reduce(loads_n) / 4, LOADED_N)) & np.isfinite(lever).all(axis=1)
    if loaded.sum() < 2:
        return Guess()
    is_standing = np.nanstd(loads_n) < STEADY_SHARE * np.nanmean(loads_n)
    low_m, high_m = STANDING_SD_M if is_standing else WALKING_SD_M
    spread = float(lever[loaded].std(axis=0).max())
    sizes = {"m": 1.0, "mm": 0.001, "cm": 0.01}
    fitting = [unit for unit, size in sizes.items() if low_m < spread * size < high_m]
    return Guess(fitting[0], sure=len(fitting) == 1) if fitting else Guess()


def marker_unit(markers: Sequence[Array]) -> Guess:
    """The unit in which markers span a body. Unlike angles or forces, some keep their distance."""
    every = max(len(markers[0]) // _ENOUGH_FRAMES, 1)
    points = np.stack([marker[::every] for marker in markers[:_ENOUGH_MARKERS]])
    points[~points.any(axis=2)] = np.nan  # hidden
    first, second = np.triu_indices(len(points), 1)
    with np.errstate(all="ignore"):  # a damaged file's numbers can be of any size
        apart = np.linalg.norm(points[first] - points[second], axis=2)
        apart = apart[(apart > 0).mean(axis=1) > 0.5]
        if not (np.nanstd(apart, axis=1) < RIGID_SHARE * np.nanmean(apart, axis=1)).any():
            return Guess()
    span = np.nanmedian(apart, axis=1).max()
    for unit, size in (("m", 1.0), ("mm", 0.001)):
        if BODY_SPAN_M[0] < span * size < BODY_SPAN_M[1]:
            return Guess(unit, sure=True)
    return Guess()


def swings_about_zero(values: Array) -> bool:
    """As a gyroscope does, and neither gravity, a compass nor an angle."""
    return bool(
        np.linalg.norm(np.nanmean(values, axis=0)) < np.linalg.norm(np.nanstd(values, axis=0))
    )


def _is_whole(values: Array) -> bool:
    return not np.any(np.abs(values - np.rint(values)) > 0)
