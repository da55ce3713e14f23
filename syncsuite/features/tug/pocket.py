"""What is special to a Timed Up and Go from a trouser pocket, which does not see the trunk."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from syncsuite.dsp.gaps import present
from syncsuite.dsp.orientation import angle_deg, unit
from syncsuite.dsp.smoothing import smooth
from syncsuite.features.motion import RATE_HZ, Motion
from syncsuite.features.transitions.thigh import RATTLE_S, thigh_transitions
from syncsuite.features.transitions.transition import Transitions
from syncsuite.features.tug.performance import Performance
from syncsuite.features.turns import Heading, turning_of
from syncsuite.model import Array

#: Standing is the mean posture from this long before a turn to its end: a stride or more.
APPROACH_S = 1.5
#: Postures closer than this give the same transitions.
SAME_POSTURE_DEG = 3.0
#: The knees give way about this long after the trunk has begun to bend for sitting down.
BENDING_S = 0.8
#: The thigh stirs for as long as the trunk leans back: faster than this, once it is smoothed so.
STILL_DEG_S, STILL_SMOOTHING_S = 5.0, 0.2
#: Leaning back is over within this time of landing, and what moves on is fidgeting.
MAX_SETTLING_S = 1.4
#: The back is at the backrest this long after midway between landing and stillness (from video).
BACKREST_S = 0.13


def pocket_accounts(motion: Motion) -> Iterator[Transitions]:
    """The transitions for each posture in which a turn was made, since turns are made on foot.

    A phone lies differently each time it is put away, so no one posture holds for a whole file.
    """
    assert motion.gyr is not None
    spin_deg_s = np.degrees((motion.gyr * motion.up).sum(axis=1))
    tried: list[Array] = []
    for turn in turning_of(Heading("gyroscope", motion.time_s, spin_deg_s)).turns:
        up = motion.up[
            slice(*np.searchsorted(motion.time_s, [turn.start_s - APPROACH_S, turn.end_s]))
        ]
        standing = unit(up[present(up)].mean(axis=0))
        if all(angle_deg(standing, other) > SAME_POSTURE_DEG for other in tried):
            tried.append(standing)
            yield thigh_transitions(motion, standing)
    yield thigh_transitions(motion)


def with_trunk_allowed_for(test: Performance, motion: Motion) -> Performance:
    """The sitting down widened to the trunk's part in it, which the thigh only hints at."""
    start_s = test.sitting.start_s
    if 0 < start_s - test.sitting_turn.end_s < BENDING_S:
        start_s = test.sitting_turn.end_s
    return replace(
        test, sitting=replace(test.sitting, start_s=start_s, end_s=_seated_s(test, motion))
    )


def _seated_s(test: Performance, motion: Motion) -> float:
    """Two signs bracket the lean back, and err independently: the landing, and stillness."""
    assert motion.gyr is not None
    first, last = np.searchsorted(motion.time_s, test.sitting.span_s)
    first += (last - first) // 4
    landing = first + int(np.nanargmax(smooth(motion.vertical, RATE_HZ, RATTLE_S)[first:last]))
    quiet = _speed_deg_s(motion.gyr) < STILL_DEG_S
    bias = np.median(motion.gyr[quiet], axis=0) if quiet.any() else 0.0
    settling = _speed_deg_s(motion.gyr - bias)[landing:][: round(MAX_SETTLING_S * RATE_HZ)]
    settled_s = np.argmin(np.r_[settling >= STILL_DEG_S, False]) / RATE_HZ
    return float(min(motion.time_s[landing] + settled_s / 2 + BACKREST_S, motion.time_s[-1]))


def _speed_deg_s(gyr: Array) -> Array:
    return np.degrees(smooth(np.linalg.norm(gyr, axis=1), RATE_HZ, STILL_SMOOTHING_S))
