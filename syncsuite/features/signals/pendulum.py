"""The body as an inverted pendulum: from a trunk sensor's acceleration to distances."""

import math

import numpy as np
from scipy.fft import dct, idct

from syncsuite.dsp.gaps import present, runs
from syncsuite.model import GRAVITY_MPS2, SITES, Array, Participant, Site
from syncsuite.model.sites import WAIST_SHARE

#: The body rises 2 to 8 cm in a stride, and 25 cm or more from a chair.
MAX_RISE_M = 0.15
#: An adult's waist, for judging a recording where no distance is reported.
USUAL_HEIGHT_M = 1.0
#: A waist, from a toddler's to a giant's. Anything else is in the wrong unit.
WAIST_RANGE_M = (0.3, 1.6)
#: An unknown velocity fades from the sway within this many time constants, about 0.8 s in all.
SETTLING = 2.5

NO_HEIGHT = (
    "It needs the height of the sensor. Give the participant's sensor_height_m or height_m, "
    "in metres."
)


def sensor_height_m(participant: Participant, site: Site) -> float | None:
    """The height of a trunk sensor above the floor, if a believable one is known."""
    height_m, (low_m, high_m) = participant.height_at(site), WAIST_RANGE_M
    scale = SITES[site].height_share / WAIST_SHARE
    return height_m if height_m and low_m <= height_m / scale <= high_m else None


def rise_m(vertical: Array, rate_hz: float) -> float:
    """How far the trunk rises and falls in a stride, from its upward acceleration."""
    return float(np.ptp(_heights_m(vertical, rate_hz)))


def displacement_m(level: Array, rate_hz: float, height_m: float) -> Array:
    """The sway of a sensor at ``height_m``, from the (N, 2) acceleration along its level axes.

    A sensor that leans with the body reads x'' - g x / h. Solving for x is a zero-phase low-pass
    with gain h / g and corner sqrt(g / h) / 2 pi. The ends of each unbroken run are NaN: there the
    answer depends on a velocity from before the first sample or after the last.
    """
    result = np.full(level.shape, np.nan)
    edge = round(SETTLING * math.sqrt(height_m / GRAVITY_MPS2) * rate_hz)
    for run in runs(present(level)):
        count = run.stop - run.start
        omega = np.pi * rate_hz * np.arange(count)[:, None] / count
        gain = -1 / (omega**2 + GRAVITY_MPS2 / height_m)
        if count > 2 * edge:
            path_m = idct(gain * dct(level[run], axis=0), axis=0)
            result[run.start + edge : run.stop - edge] = path_m[edge:-edge]
    return result


def _heights_m(vertical: Array, rate_hz: float) -> Array:
    """The height above the start, given that it ends at the height and speed it began with.

    That holds on level ground, and removes the drift where the usual 1 Hz high-pass would also
    remove half of a slow step.
    """
    velocity = (vertical - vertical.sum() / len(vertical)).cumsum() / rate_hz
    return (velocity - velocity.sum() / len(velocity)).cumsum() / rate_hz
