"""The feet: they ride the belt in stance, roll from heel to toe, and swing to the next place."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.interpolate import PchipInterpolator

from syncsuite.model import Array, Side
from syncsuite.simulation.curves import GRID_HZ, Segment, blur, glide, ramp, rotate
from syncsuite.simulation.script import LEFTWARD, STANDING_HALF_WIDTH_M, Script, Step

#: From the middle of the sole to the heel and to the ball, about which the foot rolls.
HALF_SOLE_M = 0.10
#: A stride of this length has the foot angles and the impacts that are stated for a full one.
FULL_STRIDE_M = 1.4
#: How far the toes point up at contact, and down at lift-off, in a full stride.
CONTACT_PITCH_RAD = np.radians(-22.0)
LIFT_PITCH_RAD = np.radians(55.0)
CLEARANCE_M = 0.035
#: A very weak or shuffling foot loses these shares of its angle at contact, of that at lift-off,
#: and of its clearance.
FLAT_CONTACT, FLAT_LIFT, FLAT_SWING = 0.9, 0.4, 0.7
#: However short, the steps of a severe limp and shuffle land like these shares of a full stride.
#: The weak leg is put down with care, and loses this share of its impact.
LIMP_IMPACT, SHUFFLE_IMPACT, WEAK_SOFTER = 0.9, 0.4, 0.75
#: A foot that stays down, or up, for longer than this is no longer walking.
HOLD_S = 1.8
#: How long it takes to shift the weight onto one foot, or back onto both.
SHIFT_S = 0.4


@dataclass(frozen=True, eq=False)
class Foot:
    """One foot on the grid, with the middle of its sole as origin.

    ``ground_m`` is where each of its steps lands on the belt's surface, and ``impact`` is how hard,
    as a share of a full stride's. ``load`` is its share of the body's weight, borne at
    ``pressure_m``. ``raised`` goes from 0 in stance to 1 in the middle of swing.
    """

    segment: Segment
    steps: list[Step]
    ground_m: Array
    impact: Array
    load: Array
    pressure_m: Array
    raised: Array


def move_foot(script: Script, side: Side, time_s: Array, trembling_rad: Array) -> Foot:
    """One foot's motion through the whole script. ``trembling_rad`` lifts its heel."""
    manner = script.plan.manner
    flatness = max(manner.weakness(side), manner.shuffle)
    steps = [step for step in script.steps if step.side == side]
    belt_m = np.cumsum(ramp(time_s, script.belt_mps)) / GRID_HZ
    # Each place is x and y on the belt's surface, and a heading.
    places = np.array(
        [(0.0, LEFTWARD[side] * STANDING_HALF_WIDTH_M, 0.0)]
        + [(*step.place_m, step.heading_rad) for step in steps]
    )
    places[1:, 0] += np.interp([step.land_s for step in steps], time_s, belt_m)
    vigour = np.minimum(np.hypot(*np.diff(places[:, :2], axis=0).T) / FULL_STRIDE_M, 1.15)
    impaired = max(LIMP_IMPACT * manner.limp, SHUFFLE_IMPACT * manner.shuffle)
    least = [max(step.firmness, impaired) for step in steps]

    keys = []
    for step, (old, new) in zip(steps, pairwise(places), strict=True):
        keys += [(step.lift_s, old), (step.land_s, new)]
    x_m, y_m, heading_rad = glide(time_s, keys).T
    zero = np.zeros_like(time_s)
    flat_m = np.c_[x_m - belt_m, y_m, zero]
    forward = np.c_[np.cos(heading_rad), np.sin(heading_rad), zero]

    raised = _raised(steps, time_s)
    pitch_rad, along_m = _roll_over(steps, vigour, flatness, time_s)
    pitch_rad += trembling_rad
    angles_rad = np.c_[heading_rad, pitch_rad, zero]
    # The heel or the ball stays put while the foot tilts. In the air the pivot slides between them.
    pivot_m = HALF_SOLE_M * np.tanh(pitch_rad / (0.02 + 0.6 * raised))[:, None]
    position_m = flat_m + pivot_m * (forward - rotate(angles_rad, (1, 0, 0)))
    position_m[:, 2] += CLEARANCE_M * (1 - FLAT_SWING * flatness) * raised
    return Foot(
        segment=Segment(blur(position_m, 0.012), blur(angles_rad, 0.012)),
        steps=steps,
        ground_m=places[1:, :2],
        impact=np.maximum(vigour, least) * (1 - WEAK_SOFTER * manner.weakness(side)),
        load=_load(script.steps, side, time_s),
        pressure_m=(flat_m + along_m[:, None] * forward)[:, :2],
        raised=raised,
    )


def _raised(steps: list[Step], time_s: Array) -> Array:
    keys = []
    for step in steps:
        rise_s = min(0.499 * (step.land_s - step.lift_s), HOLD_S / 2)
        keys += [(step.lift_s, 0), (step.lift_s + rise_s, 1)]
        keys += [(step.land_s - rise_s, 1), (step.land_s, 0)]
    return glide(time_s, keys)


def _roll_over(
    steps: list[Step], vigour: Array, flatness: float, time_s: Array
) -> tuple[Array, Array]:
    """The foot's pitch, and how far ahead of its middle it bears weight."""
    pitch, along = [(0.0, 0.0)], []
    landed_s = 0.0
    lift_rad = LIFT_PITCH_RAD * (1 - FLAT_LIFT * flatness)
    contact_rad = CONTACT_PITCH_RAD * (1 - FLAT_CONTACT * flatness)
    for step, size in zip(steps, vigour, strict=True):
        stance_s, swing_s = step.lift_s - landed_s, step.land_s - step.lift_s
        if stance_s > HOLD_S:
            along += [(landed_s + SHIFT_S, 0.0), (step.lift_s - SHIFT_S, 0.0)]
        pitch += [
            (landed_s + min(0.18 * stance_s, 0.15), 0.0),
            (step.lift_s - min(0.38 * stance_s, 0.35), 0.0),
            (step.lift_s - min(0.14 * stance_s, 0.13), 0.3 * size * lift_rad),
            (step.lift_s, size * lift_rad),
            (step.lift_s + 0.15 * swing_s, 1.2 * size * lift_rad),
            (step.land_s - 0.08 * swing_s, 1.1 * size * contact_rad),
            (step.land_s, size * contact_rad),
        ]
        reach_m = HALF_SOLE_M * min(1.3 * size, 1.0)
        along += [(step.lift_s, reach_m), (step.land_s, -reach_m)]
        landed_s = step.land_s
    pitch += [(landed_s + 0.15, 0.0), (time_s[-1] + 1, 0.0)]
    along.append((landed_s + SHIFT_S, 0.0))
    return PchipInterpolator(*zip(*pitch, strict=True))(time_s), ramp(time_s, along)


def _load(steps: list[Step], side: Side, time_s: Array) -> Array:
    """Weight passes steadily from foot to foot while both are down, and is shared at rest."""
    keys, landed_s = [], -np.inf
    for step in steps:
        if step.lift_s - landed_s > 2.5 * SHIFT_S:
            keys += [(max(landed_s + SHIFT_S, 0.0), 0.5), (step.lift_s - SHIFT_S, 0.5)]
        share = float(step.side != side)
        keys += [(step.lift_s, share), (step.land_s, share)]
        landed_s = step.land_s
    return ramp(time_s, [*keys, (landed_s + SHIFT_S, 0.5)])
