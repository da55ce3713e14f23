"""Rises and sittings from a sensor on the lower back, the waist, the chest or the head."""

import numpy as np

from syncsuite.dsp.gaps import present
from syncsuite.dsp.orientation import unit
from syncsuite.dsp.smoothing import smooth
from syncsuite.features.signals.motion import RATE_HZ, Motion
from syncsuite.features.transitions.height import height_m
from syncsuite.features.transitions.lifts import ABOVE_HIPS_M, Posture
from syncsuite.features.transitions.posture import transitions_of
from syncsuite.features.transitions.stepping import stepping
from syncsuite.features.transitions.transition import Transitions
from syncsuite.model import Array, Mask
from syncsuite.model.sites import Segment

SOURCE, NO_GYROSCOPE = "trunk sensor", "trunk accelerometer"
#: Smoothing that leaves a lean in the direction of the acceleration, and takes out the jolts.
TILT_SMOOTHING_S = 0.12


def trunk_transitions(motion: Motion, segment: Segment = "waist") -> Transitions:
    """Every rise and sitting down, in any mounting. Without a gyroscope they have no `Lean`."""
    up, exact = _quick_up(motion), _has_gyroscope(motion)
    source = SOURCE if exact.any() else NO_GYROSCOPE
    above_m, steps = ABOVE_HIPS_M.get(segment, 0.0), stepping(motion)
    return transitions_of(
        Posture(source, motion.time_s, height_m(motion), up, exact, above_m, steps)
    )


def _quick_up(motion: Motion) -> Array:
    """The upward direction, which keeps up with a lean even where there is no gyroscope."""
    rough = unit(smooth(motion.acc, RATE_HZ, TILT_SMOOTHING_S))
    return np.where(_has_gyroscope(motion)[:, None], motion.up, rough)


def _has_gyroscope(motion: Motion) -> Mask:
    return np.zeros(len(motion.time_s), dtype=bool) if motion.gyr is None else present(motion.gyr)
