"""The thigh and the shank, which reach from the hip to the ankle by bending the knee."""

import numpy as np

from syncsuite.model import Array, Side
from syncsuite.simulation.curves import Segment, blur, unrotate
from syncsuite.simulation.script import LEFTWARD

#: The left hip from the pelvis's origin, and the ankle from the middle of the sole.
HIP_M = (0.0, 0.09, -0.07)
ANKLE_M = (-0.06, 0.0, 0.07)
#: The joints take up about this share of the leg's length, so that the knee never snaps straight.
GIVE = 0.01
#: The seat presses the thigh up by this much, so that it is nearly level.
SEATED_RAD = np.radians(8.0)
#: A leg is heavier than a foot, and rounds off its turning over this time.
ROUNDING_S = 0.035


def move_leg(
    pelvis: Segment, foot: Segment, side: Side, standing_m: float, low: Array
) -> tuple[Segment, Segment]:
    """The thigh from the hip, and the shank from the ankle. They are equally long.

    ``standing_m`` is the height of the pelvis's origin when the knees are straight. ``low`` goes
    from 0 in standing to 1 on the chair.
    """
    hip_m = pelvis.moved(np.multiply(HIP_M, (1, LEFTWARD[side], 1))).position_m
    ankle_m = foot.moved(ANKLE_M).position_m
    leg_m = standing_m + HIP_M[2] - ANKLE_M[2]
    slack = 1 - np.linalg.norm(hip_m - ankle_m, axis=1) / leg_m
    half_bend_rad = np.arccos(1 - GIVE * np.logaddexp(0, slack / GIVE - 1))

    thigh_rad = _upright_along(hip_m - ankle_m, pelvis.angles_rad[:, 0])
    thigh_rad[:, 1] -= half_bend_rad + low * SEATED_RAD
    thigh = Segment(hip_m, blur(thigh_rad, ROUNDING_S))
    knee_m = thigh.moved((0.0, 0.0, -leg_m / 2)).position_m
    yaw_rad = (pelvis.angles_rad[:, 0] + foot.angles_rad[:, 0]) / 2
    shank_rad = _upright_along(knee_m - ankle_m, yaw_rad)
    return thigh, Segment(blur(ankle_m, 0.02), blur(shank_rad, ROUNDING_S))


def _upright_along(line_m: Array, yaw_rad: Array) -> Array:
    """The angles of a segment that has this yaw, and its upward axis along the line."""
    zero = np.zeros_like(yaw_rad)
    ahead_m, left_m, up_m = unrotate(np.c_[yaw_rad, zero, zero], line_m).T
    return np.c_[yaw_rad, np.arctan2(ahead_m, up_m), -np.arctan2(left_m, np.hypot(ahead_m, up_m))]
