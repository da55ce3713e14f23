"""Rises and sittings from a sensor on the lower back, the waist, the chest or the head."""

import numpy as np

from syncsuite.dsp.gaps import present
from syncsuite.dsp.orientation import unit
from syncsuite.dsp.smoothing import smooth
from syncsuite.features.signals.motion import RATE_HZ, Motion
from syncsuite.features.transitions.height import height_m
from syncsuite.features.transitions.posture import Posture, transitions_of
from syncsuite.features.transitions.transition import Transitions
from syncsuite.model import Array, Mask

SOURCE, NO_GYROSCOPE = "trunk sensor", "trunk accelerometer"
#: Smoothing that leaves a lean in the direction of the acceleration, and takes out the jolts.
TILT_SMOOTHING_S = 0.12


def trunk_transitions(motion: Motion, above_hips_m: float = 0.0) -> Transitions:
    """Every rise and sitting down, in any mounting. Without a gyroscope they have no `Lean`.

    A sensor ``above_hips_m`` sinks in a lean, which is allowed for in timing the halfway point.
    """
    up, exact = quick_up(motion), _has_gyroscope(motion)
    source = SOURCE if exact.any() else NO_GYROSCOPE
    return transitions_of(Posture(source, motion.time_s, height_m(motion), up, exact, above_hips_m))


def quick_up(motion: Motion) -> Array:
    """The upward direction, which keeps up with a lean even where there is no gyroscope."""
    rough = unit(smooth(motion.acc, RATE_HZ, TILT_SMOOTHING_S))
    return np.where(_has_gyroscope(motion)[:, None], motion.up, rough)


def _has_gyroscope(motion: Motion) -> Mask:
    return np.zeros(len(motion.time_s), dtype=bool) if motion.gyr is None else present(motion.gyr)
