"""Rises and sittings from a sensor on the lower back, the waist, the chest or the head."""

import numpy as np

from syncsuite.dsp.gaps import present
from syncsuite.dsp.orientation import unit
from syncsuite.dsp.smoothing import smooth
from syncsuite.features.motion import RATE_HZ, Motion
from syncsuite.features.transitions.height import height_m
from syncsuite.features.transitions.posture import Posture, transitions_of
from syncsuite.features.transitions.transition import Transitions

SOURCE, NO_GYROSCOPE = "trunk sensor", "trunk accelerometer"
#: Smoothing that leaves a lean in the direction of the acceleration, and takes out the jolts.
TILT_SMOOTHING_S = 0.12


def trunk_transitions(motion: Motion, above_hips_m: float = 0.0) -> Transitions:
    """Every rise and sitting down, in any mounting. Without a gyroscope they have no `Lean`.

    A sensor ``above_hips_m`` sinks in a lean, which is allowed for in timing the halfway point.
    """
    up = unit(smooth(motion.acc, RATE_HZ, TILT_SMOOTHING_S))
    exact = np.zeros(len(up), dtype=bool)
    if motion.gyr is not None:
        exact = present(motion.gyr)
        up[exact] = motion.up[exact]
    source = SOURCE if exact.any() else NO_GYROSCOPE
    return transitions_of(Posture(source, motion.time_s, height_m(motion), up, exact, above_hips_m))
