"""When a worn sensor is shaken by steps, which are made on foot."""

import numpy as np
from scipy.ndimage import binary_opening, maximum_filter1d, minimum_filter1d

from syncsuite.dsp.smoothing import smooth
from syncsuite.features.signals.motion import RATE_HZ, Motion
from syncsuite.model import Mask

#: Smoothing by these two widths leaves the band of steps between them.
STEP_BAND_S = (0.04, 0.4)
#: Even a shuffle shakes the body by this much (RMS), and for longer than finding one's balance.
STEPPING_MPS2, MIN_WALK_S = 0.25, 2.0
#: The log odds that each second of it adds to being on foot.
STEPPING_ODDS = 0.5
#: Any walk has a step within this time.
STILL_S = 0.7


def stepping(motion: Motion) -> Mask:
    """Quick stands shake the body too, so this is evidence and no proof."""
    magnitude = np.linalg.norm(motion.acc, axis=1)
    quick, slow = (smooth(magnitude, RATE_HZ, sigma_s) for sigma_s in STEP_BAND_S)
    shaken = smooth((quick - slow) ** 2, RATE_HZ, STEP_BAND_S[1]) > STEPPING_MPS2**2
    return binary_opening(shaken, np.ones(round(MIN_WALK_S * RATE_HZ)))


def still(motion: Motion) -> Mask:
    """The middle of each halt, even of one too brief to break the `stepping` around it."""
    magnitude = smooth(np.linalg.norm(motion.acc, axis=1), RATE_HZ, STEP_BAND_S[0])
    size = round(STILL_S * RATE_HZ)
    return maximum_filter1d(magnitude, size) - minimum_filter1d(magnitude, size) < 2 * STEPPING_MPS2
