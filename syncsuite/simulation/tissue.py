"""Soft tissue: how landings shake the pelvis, and how flesh and cloth let a device move."""

from typing import NamedTuple

import numpy as np
from scipy import signal

from syncsuite.model import Array, Side
from syncsuite.simulation.curves import (
    GRID_HZ,
    Segment,
    acceleration,
    blur,
    bumps,
    unrotate,
    wander,
)
from syncsuite.simulation.feet import Foot
from syncsuite.simulation.script import LEFTWARD


class Mount(NamedTuple):
    """A damped spring. A device that it lets shift by some length tips by that over ``lever_m``."""

    natural_hz: float
    damping: float
    lever_m: float


BELT = Mount(11.0, 0.25, 0.06)
POCKET = Mount(7.0, 0.3, 0.08)
STRAP = Mount(14.0, 0.25, 0.08)
SHOE = Mount(22.0, 0.35, 0.1)
#: Springs differ by this share between people, and by half of it between directions.
MOUNT_SPREAD = 0.16
#: Friction holds a device against pushes well below this, such as the heartbeat's.
STICKING_MPS2 = 0.15

#: The jolts of the pelvis after a left landing in a full stride: each one's delay, and its peak
#: forwards, to the left and up. The heel brakes the body and knocks it towards the other side;
#: then the leg takes the weight.
JOLTS = ((0.055, (-2.6, -2.4, 0.6)), (0.16, (-0.6, 0.8, 1.4)))
JOLT_WIDTH_S = 0.025
#: By what share the peaks and the delays differ between people, between legs, and between steps.
PEAK_SPREADS, DELAY_SPREADS = (0.35, 0.2, 0.3), (0.15, 0.08, 0.08)
#: For each full landing a second, the pelvis strays this far from the centre of mass's path.
STRAY_M = 2e-4


def mounted(seat: Segment, mount: Mount, rng: np.random.Generator) -> Segment:
    """The device that follows ``seat`` through the spring.

    Well below the natural frequency it has no delay, so soft tissue does not pass for a clock's.
    """
    natural_hz = mount.natural_hz * rng.lognormal(0, MOUNT_SPREAD)
    damping = mount.damping * rng.lognormal(0, MOUNT_SPREAD)
    pushes = np.c_[
        unrotate(seat.angles_rad, acceleration(seat.position_m)), acceleration(seat.angles_rad)
    ]
    yields = [
        _yield(push, natural_hz * rng.lognormal(0, MOUNT_SPREAD / 2), damping) for push in pushes.T
    ]
    vigour = blur(np.sum(pushes[:, :3] ** 2, axis=1), 0.2)
    slipping = vigour / (vigour + STICKING_MPS2**2)
    shift_m, twist_rad = np.hsplit(np.transpose(slipping * yields), 2)
    tipped_rad = shift_m @ rng.normal(0, 3**-0.5, (3, 3)) / mount.lever_m
    return Segment(seat.moved(shift_m).position_m, seat.angles_rad + twist_rad + tipped_rad)


def shaken(pelvis: Segment, feet: dict[Side, Foot], rng: np.random.Generator) -> Segment:
    """The pelvis with this person's own pattern of jolts, which no two steps repeat exactly."""
    count = len(pelvis.position_m)
    landings = [
        (LEFTWARD[side], np.array([step.land_s for step in foot.steps]), foot.impact)
        for side, foot in feet.items()
    ]
    struck = sum(
        np.bincount((at_s * GRID_HZ).astype(int), hard, count) for _, at_s, hard in landings
    )
    impacts_per_s = blur(GRID_HZ * np.asarray(struck), 0.25)[:, None]
    shift_m = STRAY_M * impacts_per_s * blur(wander(rng, (count, 3), 6.0), 0.01)
    for usual_s, usual_mps2 in JOLTS:
        own_s = usual_s * rng.lognormal(0, DELAY_SPREADS[0])
        own_mps2 = usual_mps2 * rng.lognormal(0, PEAK_SPREADS[0], 3)
        for leftward, at_s, force in landings:
            after_s = own_s * _scatter(rng, DELAY_SPREADS, len(at_s))
            for axis, peak_mps2 in enumerate(own_mps2 * (1, leftward, 1)):
                peaks_mps2 = peak_mps2 * force * _scatter(rng, PEAK_SPREADS, len(at_s))
                shift_m[:, axis] += bumps(count, at_s + after_s, peaks_mps2, JOLT_WIDTH_S)
    return pelvis.moved(shift_m)


def _scatter(rng: np.random.Generator, spreads: tuple[float, float, float], steps: int) -> Array:
    """A factor for each step of one leg."""
    return rng.lognormal(0, spreads[1]) * rng.lognormal(0, spreads[2], steps)


def _yield(push: Array, natural_hz: float, damping: float) -> Array:
    """How far a mass on a spring stays behind a base that has this acceleration."""
    rate = 2 * GRID_HZ * np.tan(np.pi * natural_hz / GRID_HZ)  # so that the grid keeps its pitch
    spring = signal.bilinear([-1.0], [1.0, 2 * damping * rate, rate**2], GRID_HZ)
    return signal.lfilter(*spring, push)
