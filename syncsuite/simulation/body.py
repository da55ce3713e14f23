"""The body above the feet: an inverted pendulum that balances on the centre of pressure."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.linalg import solve_banded

from syncsuite.model import GRAVITY_MPS2, Array, Side
from syncsuite.simulation.chair import SEAT_ON, SEATED_LOAD, Posture
from syncsuite.simulation.curves import GRID_HZ, Segment, acceleration, blur, bumps, glide, wander
from syncsuite.simulation.feet import FULL_STRIDE_M, HOLD_S, Foot, move_foot
from syncsuite.simulation.freezing import tremble
from syncsuite.simulation.legs import move_leg
from syncsuite.simulation.script import LEFTWARD, Script
from syncsuite.simulation.tissue import shaken

#: The centre of mass lies a little below a sensor on the lower back.
SENSOR_ABOVE_CENTRE_M = 0.03
#: A step is this much longer than the pendulum's own chord, since the foot rolls and the pelvis
#: turns. The mean is that of eleven healthy adults. Each person has a ratio of their own.
STEP_OVER_CHORD = (1.27, 0.03)
#: Real pelvises fall by this share of that. It differs by these shares between people, between a
#: person's legs, and between steps.
REAL_FALL, FALL_SPREADS = 0.87, (0.13, 0.12, 0.1)
#: They turn, tip and list by these multiples of the ideal body's, give or take a quarter.
REAL_WOBBLE = np.array([1.0, 2.8, 1.4])
#: A severe limp drops the body this much further in each step, however short. To swing the weak
#: leg through, it lifts the body, hikes that hip and tips the pelvis back.
LIMP_FALL_M, LIMP_LIFT_M = 0.006, 0.045
LIMP_HIKE_RAD, LIMP_TIP_RAD, LIMP_TWIST_RAD = np.radians([7.0, 8.0, 12.0])
#: In a long, quick step the knees give, so that the body never comes near free fall.
MAX_FALL_MPS2 = 5.5
#: The upward jolt after a heel strike: its delay, and its peak in a full stride for the centre
#: of mass and, on top of that, for the pelvis, which the soft tissue does not cushion.
JOLT_DELAY_S = 0.06
CENTRE_JOLT_MPS2 = 0.7
PELVIS_JOLT_MPS2 = 2.2
#: The recoil of a heartbeat rings at about this rate; with tremor and breath it makes 0.5 N.
HEARTBEAT_RING_HZ = 5.5
HEARTBEAT_MPS2 = 0.022
TREMOR_M = 6e-6
BREATH_M = 3e-4

#: As shares of the waist's height: how far a seated body is behind the feet, and its hips below
#: their standing height; the lever by which a leaning trunk moves the centre of mass; and the way
#: from the waist to the neck, and on to the top of the head.
SEAT_BEHIND, SEAT_BELOW = 0.29, 0.39
TRUNK_LEVER = 0.17
TO_NECK, TO_CROWN = 0.54, 0.24
#: A slumped pelvis tilts back further than the trunk.
SLUMP_RAD = np.radians(-16.0)
#: The peak of the pelvis's jolt as it lands on the seat.
SEAT_JOLT_MPS2 = 6.0
#: Nobody rises quite straight: the pelvis twists and tips by about this much on the way.
ASKEW_RAD = np.radians(1.2)
#: The trunk takes part in these shares of the pelvis's wobble in yaw, pitch and roll, and the head
#: in this share of the trunk's. It looks into a turn this long before the trunk follows.
TRUNK_WOBBLE = np.array([0.6, 1.0, 0.4])
HEAD_SHARE = 0.4
HEAD_LEAD_S = 0.12


@dataclass(frozen=True, eq=False)
class Body:
    """A whole visit's motion on the grid.

    ``sway_m`` is how far balancing moves the centre of pressure from its place under the feet.
    The seat bears the share ``seat_load`` at ``seat_m``. ``lower`` has the pelvis, with its
    origin by the centre of mass, the thighs from the hips, the shanks from the ankles, and the
    feet. ``spine`` is the waist and the trunk's lean, without the pelvis's jolts and its
    ``wobble_rad``. Axes point forward, to the left and up.
    """

    script: Script
    time_s: Array
    centre_m: Array
    sway_m: Array
    seat_load: Array
    seat_m: Array
    feet: dict[Side, Foot]
    lower: dict[str, Segment]
    spine: Segment
    wobble_rad: Array

    @property
    def pressure_m(self) -> Array:
        """The centre of pressure of a person who is not seated."""
        return _under_feet(self.feet) + self.sway_m

    def segment(self, name: str) -> Segment:
        """One of the ``lower`` segments, the trunk from the waist, or the head from its top."""
        return self.lower[name] if name in self.lower else self._upper[name]

    @cached_property
    def _upper(self) -> dict[str, Segment]:
        waist_m, steady_rad = self.script.plan.sensor_height_m, self.spine.angles_rad
        wobble_rad = blur(self.wobble_rad, 0.04)
        trunk = Segment(self.spine.position_m, steady_rad + TRUNK_WOBBLE * wobble_rad)
        head_rad = HEAD_SHARE * trunk.angles_rad
        looking_rad = np.interp(self.time_s + HEAD_LEAD_S, self.time_s, steady_rad[:, 0])
        head_rad[:, 0] += looking_rad - HEAD_SHARE * steady_rad[:, 0]
        neck_m = trunk.moved((0.0, 0.0, TO_NECK * waist_m)).position_m
        head = Segment(neck_m, head_rad).moved((0.0, 0.0, TO_CROWN * waist_m))
        return {"trunk": trunk, "head": head}


def move_body(script: Script, end_s: float) -> Body:
    """Turn the script's steps into continuous motion, from time 0 to ``end_s``."""
    rng, manner = script.rng, script.plan.manner
    time_s = np.arange(round(end_s * GRID_HZ)) / GRID_HZ
    trembling_m, heels_rad = tremble(script, time_s)
    feet = {
        side: move_foot(script, side, time_s, heel_rad)
        for side, heel_rad in zip(LEFTWARD, heels_rad, strict=True)
    }
    standing_m = script.plan.sensor_height_m - SENSOR_ABOVE_CENTRE_M

    strikes_s = np.array([step.land_s for foot in feet.values() for step in foot.steps])
    impacts = np.concatenate([foot.impact for foot in feet.values()])
    jolts = impacts * rng.lognormal(0, 0.12, len(impacts))
    vault_m = _vault(script, feet, time_s)
    breath = np.sin(2 * np.pi * _cycles(rng, time_s, rng.uniform(0.2, 0.3), 0.15))
    height_m = standing_m + vault_m + BREATH_M * breath + _pulse_and_tremor(rng, time_s)
    height_m += bumps(len(time_s), strikes_s + JOLT_DELAY_S, CENTRE_JOLT_MPS2 * jolts, 0.04)
    lift_m, limp_rad = _limp(script, feet, time_s)
    height_m += lift_m + trembling_m[:, 2]

    posture = script.chair.posture(time_s)
    heading_rad = (
        blur(np.sum([foot.segment.angles_rad[:, 0] for foot in feet.values()], axis=0), 0.2) / 2
    )
    shift_m, leaning_m = _off_upright(posture, heading_rad, script.plan.sensor_height_m)
    height_m += shift_m[:, 2]

    sway_m = _sway(script, time_s)
    under_feet_m = _under_feet(feet)
    balanced_m = _balance(np.c_[under_feet_m + sway_m, sway_m], height_m)
    centre_m = np.c_[balanced_m[:, :2] + shift_m[:, :2], height_m]
    moved_m = shift_m[:, :2] - _inertia_s2(height_m)[:, None] * acceleration(shift_m[:, :2])
    seat_m, on_feet_m = _share_pressure(script, posture, under_feet_m, moved_m)
    seat_m, sway_m = seat_m + sway_m, on_feet_m + sway_m

    tilt_rad = balanced_m[:, 2:] / standing_m
    spine_rad = np.c_[heading_rad, tilt_rad[:, 0] + posture.lean_rad, -tilt_rad[:, 1]]
    spine = Segment(centre_m - leaning_m, spine_rad)
    wobble_rad = _wobble(rng, feet, vault_m, heading_rad)
    if manner.soft_tissue:
        wobble_rad *= REAL_WOBBLE * rng.lognormal(0, 0.25, 3)
    wobble_rad += limp_rad
    wobble_rad[:, 1] += np.radians(0.02) * breath
    askew_rad = _askew(script, posture)
    pelvis = Segment(spine.position_m.copy(), spine_rad + wobble_rad + askew_rad)
    pelvis.angles_rad[:, 1] += SLUMP_RAD * posture.slump
    pelvis.position_m[:, 2] += bumps(
        len(time_s), strikes_s + JOLT_DELAY_S, PELVIS_JOLT_MPS2 * jolts, 0.025
    )
    pelvis.position_m[:, 2] += _seat_jolts(script, len(time_s))
    pelvis = pelvis.moved(trembling_m * (1, 1, 0))
    if manner.soft_tissue:
        pelvis = shaken(pelvis, feet, rng)
    lower = {"pelvis": pelvis}
    for side, foot in feet.items():
        thigh, shank = move_leg(pelvis, foot.segment, side, standing_m, posture.low)
        lower |= {f"foot_{side}": foot.segment, f"shank_{side}": shank, f"thigh_{side}": thigh}
    return Body(
        script,
        time_s,
        centre_m,
        sway_m,
        posture.seat_load,
        seat_m,
        feet,
        lower,
        spine,
        wobble_rad + blur(askew_rad, 0.15),
    )


def _under_feet(feet: dict[Side, Foot]) -> Array:
    return np.sum([foot.load[:, None] * foot.pressure_m for foot in feet.values()], axis=0)


def _off_upright(posture: Posture, heading_rad: Array, waist_m: float) -> tuple[Array, Array]:
    """How far the chair moves the centre of mass, and how much of that is the trunk's leaning."""
    forward = np.c_[np.cos(heading_rad), np.sin(heading_rad)]
    leaning = np.c_[np.sin(posture.lean_rad)[:, None] * forward, np.cos(posture.lean_rad) - 1]
    leaning *= TRUNK_LEVER
    shift = np.c_[
        -SEAT_BEHIND * posture.back[:, None] * forward, leaning[:, 2] - SEAT_BELOW * posture.low
    ]
    return waist_m * shift, waist_m * leaning


def _share_pressure(
    script: Script, posture: Posture, feet_m: Array, moved_m: Array
) -> tuple[Array, Array]:
    """The seat's centre of pressure and the shift of the feet's, which together make ``moved_m``.

    What the seat's load does not explain falls to the seat while it is sat on, then to the feet.
    """
    load, seat_m = posture.seat_load[:, None], (-SEAT_BEHIND * script.plan.sensor_height_m, 0.0)
    rest_m = moved_m - load * (seat_m - feet_m)
    return seat_m + rest_m * (1 + (1 - load) / SEATED_LOAD), rest_m * (1 - load / SEATED_LOAD)


def _askew(script: Script, posture: Posture) -> Array:
    shape = (len(posture.back), 3)
    if not script.chair.events:
        return np.zeros(shape)
    moving = blur(4 * posture.back * (1 - posture.back), 0.1)[:, None]
    return ASKEW_RAD * moving * blur(wander(script.rng, shape, 2.5), 0.015)


def _seat_jolts(script: Script, count: int) -> Array:
    landings_s = np.array([e.start_s for e in script.chair.events if e.kind == SEAT_ON])
    peaks_mps2 = SEAT_JOLT_MPS2 * script.rng.lognormal(0, 0.25, len(landings_s))
    return bumps(count, landings_s + JOLT_DELAY_S, peaks_mps2, 0.025)


def _vault(script: Script, feet: dict[Side, Foot], time_s: Array) -> Array:
    """The fall of the body between two stiff legs: deepest on both feet, none over one."""
    leg_m, ratio = script.plan.sensor_height_m, script.rng.normal(*STEP_OVER_CHORD)
    manner = script.plan.manner
    landings = sorted(
        (
            landing
            for foot, depths in zip(feet.values(), _depths(script, feet), strict=True)
            for landing in zip(foot.steps, foot.ground_m, depths, strict=True)
        ),
        key=lambda landing: landing[0].land_s,
    )
    keys = [(0.0, 0.0), (landings[0][0].land_s, 0.0)]
    for (_, old_m, _), (step, new_m, depth) in pairwise(landings):
        step_m = (new_m - old_m) @ (np.cos(step.heading_rad), np.sin(step.heading_rad))
        half_chord_m = min(abs(step_m), FULL_STRIDE_M) / ratio / 2
        last_s, low_s = keys[-1][0], step.land_s + JOLT_DELAY_S
        if low_s - last_s > HOLD_S:
            keys += [(last_s + 0.5, 0.0), (low_s - 0.5, 0.0)]
        else:
            keys.append(((last_s + low_s) / 2, 0.0))
        fall_m = depth * (leg_m - math.sqrt(leg_m**2 - half_chord_m**2)) + LIMP_FALL_M * manner.limp
        # After a long step onto a weak leg, the body must be up again within a short one.
        quickest_s = (low_s - last_s) * min(2 / manner.step_share(step.side) - 1, 1)
        steepest_m = MAX_FALL_MPS2 / 2 * (quickest_s / math.pi) ** 2
        keys.append((low_s, -min(fall_m, steepest_m)))
    return blur(glide(time_s, [*keys, (keys[-1][0] + 0.5, 0.0)]), 0.015)


def _depths(script: Script, feet: dict[Side, Foot]) -> list[Array]:
    """For each foot's steps, the fall as a share of the ideal body's."""
    rng, counts = script.rng, [len(foot.steps) for foot in feet.values()]
    if not script.plan.manner.soft_tissue:
        return [np.ones(count) for count in counts]
    people, legs, steps = FALL_SPREADS
    own = REAL_FALL * rng.lognormal(0, people)
    return [own * rng.lognormal(0, legs) * rng.lognormal(0, steps, count) for count in counts]


def _limp(script: Script, feet: dict[Side, Foot], time_s: Array) -> tuple[Array, Array]:
    """The lift and the turn of the pelvis that swing a weak leg through, once a stride."""
    manner = script.plan.manner
    if not manner.limp:
        return np.zeros(len(time_s)), np.zeros((len(time_s), 3))
    rng, leftward = script.rng, LEFTWARD[manner.weak_side]
    effort = manner.limp * np.exp(0.15 * wander(rng, len(time_s), 0.5))
    effort *= blur(feet[manner.weak_side].raised, 0.1)
    turn_rad = np.array([-leftward * LIMP_TWIST_RAD, -LIMP_TIP_RAD, leftward * LIMP_HIKE_RAD])
    lift_m = LIMP_LIFT_M * rng.lognormal(0, 0.2)
    return lift_m * effort, np.outer(effort, turn_rad * rng.lognormal(0, 0.3, 3))


def _cycles(rng: np.random.Generator, time_s: Array, rate_hz: float, spread: float) -> Array:
    """How many cycles an uneven rhythm has completed."""
    return np.cumsum(rate_hz * np.exp(spread * wander(rng, len(time_s), 0.3))) / GRID_HZ


def _pulse_and_tremor(rng: np.random.Generator, time_s: Array) -> Array:
    beats = _cycles(rng, time_s, rng.uniform(1.05, 1.5), 0.05)
    beats_s = np.interp(np.arange(1, beats[-1]), beats, time_s)
    peaks_mps2 = HEARTBEAT_MPS2 * rng.lognormal(0, 0.2, len(beats_s))
    ring_hz = HEARTBEAT_RING_HZ * rng.uniform(0.9, 1.1)
    recoil_m = bumps(len(time_s), beats_s, peaks_mps2, 0.09, ring_hz=ring_hz)
    return recoil_m + TREMOR_M * blur(wander(rng, len(time_s), 5.0), 0.01)


def _sway(script: Script, time_s: Array) -> Array:
    """A slow drift of the centre of pressure, and the quicker corrections around it."""
    rng, shape = script.rng, (len(time_s), 2)
    noise = 0.88 * wander(rng, shape, 0.2) + 0.47 * wander(rng, shape, 1.1)
    return script.plan.unsteadiness * glide(time_s, script.sway_m) * noise


def _balance(pressure_m: Array, height_m: Array) -> Array:
    """The one path over the centre of pressure on which the pendulum does not fall.

    The ground's push points at the centre of mass, so x - x'' z / (g + z'') is the pressure's x.
    """
    inertia = _inertia_s2(height_m) * GRID_HZ**2
    inertia[[0, -1]] = 0.0
    bands = np.array([-np.roll(inertia, 1), 1 + 2 * inertia, -np.roll(inertia, -1)])
    return solve_banded((1, 1), bands, pressure_m)


def _inertia_s2(height_m: Array) -> Array:
    return height_m / (GRAVITY_MPS2 + acceleration(height_m))


def _wobble(
    rng: np.random.Generator, feet: dict[Side, Foot], vault_m: Array, heading_rad: Array
) -> Array:
    """The pelvis turns with the leading leg, and drops on the swinging side."""
    left, right = feet["left"], feet["right"]
    lead_m = _ahead(left.segment.position_m - right.segment.position_m, heading_rad)
    yaw_rad = -rng.uniform(0.08, 0.14) * blur(lead_m, 0.05)
    pitch_rad = rng.uniform(0.3, 0.7) * vault_m
    roll_rad = rng.uniform(0.03, 0.06) * blur(right.raised - left.raised, 0.06)
    # The hips are no rigid part of the pendulum: they give a little at rest, and more in walking.
    give_rad = np.radians(0.02) + np.radians(20.0) * blur(-vault_m, 0.3)
    return np.c_[yaw_rad, pitch_rad, roll_rad] + give_rad[:, None] * wander(
        rng, (len(vault_m), 3), 1.0
    )


def _ahead(vectors_m: Array, heading_rad: Array) -> Array:
    return vectors_m[:, 0] * np.cos(heading_rad) + vectors_m[:, 1] * np.sin(heading_rad)
