"""The ways to read a pocket's transitions."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from syncsuite.dsp.gaps import present, rows_in
from syncsuite.dsp.orientation import angle_deg, unit
from syncsuite.features.signals.motion import Motion
from syncsuite.features.transitions import thigh
from syncsuite.features.transitions.transition import Transitions
from syncsuite.features.transitions.trunk import trunk_transitions
from syncsuite.features.turns.detection import turning_of
from syncsuite.features.turns.heading import Heading
from syncsuite.model import Array
from syncsuite.model.sites import Segment

HIP_SOURCE = "pocket height"
#: Standing is the mean posture from this long before a turn to its end: a stride or more.
APPROACH_S = 1.5
#: Postures closer than this give the same transitions.
SAME_POSTURE_DEG = 3.0


def pocket_readings(segment: Segment, motion: Motion) -> Iterator[list[Transitions]]:
    """Ways to read the transitions, the likeliest first.

    A front pocket tilts with the thigh, unless it sits high on the hip. A back pocket rides on
    the pelvis, unless it hangs low.
    """
    if segment == "buttock":
        yield [_by_height(motion)]
    by_tilt = [thigh.thigh_transitions(motion, up) for up in _standing_postures(motion)]
    yield by_tilt or [thigh.thigh_transitions(motion)]
    if segment == "thigh":
        yield [_by_height(motion)]


def _by_height(motion: Motion) -> Transitions:
    """The transitions as a trunk sensor finds them, though a pocket's lean is not the trunk's."""
    seen = trunk_transitions(motion)
    return replace(seen, source=HIP_SOURCE, found=tuple(replace(t, lean=None) for t in seen.found))


def _standing_postures(motion: Motion) -> list[Array]:
    """Up in each turn, since turns are made on foot. A phone lies anew each time it is put away."""
    postures: list[Array] = []
    spin_deg_s = np.degrees(motion.spin_rad_s)
    for turn in turning_of(Heading("gyroscope", motion.time_s, spin_deg_s)).turns:
        up = motion.up[rows_in(motion.time_s, (turn.start_s - APPROACH_S, turn.end_s))]
        standing = unit(up[present(up)].mean(axis=0))
        if all(angle_deg(standing, other) > SAME_POSTURE_DEG for other in postures):
            postures.append(standing)
    return postures
