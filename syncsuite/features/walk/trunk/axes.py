"""A bout's acceleration along the body's own axes, and the foot of each step."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from syncsuite.dsp.orientation import unit
from syncsuite.dsp.smoothing import smooth
from syncsuite.features.signals.motion import RATE_HZ, Motion
from syncsuite.features.walk.trunk.period import REPEATING
from syncsuite.model import Array, Mask, Rows, Span

#: The columns of `Bout.acc`.
FORWARD, LEFT, UP = range(3)
#: Smoothing that takes out a sensor's rattle, and keeps the jolt of a heel strike.
RATTLE_S = 0.01
#: A stride is sampled this many times for its harmonics.
PER_STRIDE = 64
#: The correlation of fore-aft acceleration with the fall that is needed to tell front from back.
MIN_COUPLING = 0.3
#: A step's foot is judged with those around it, over a bell with an SD of this many steps.
SIDE_STEPS = 1.5
#: A sideways push that alternates by less than the first is a sensor's noise. Without a gyroscope
#: it takes the second, since the pelvis's own turning can cancel the push, or reverse it.
MIN_PUSH_MPS2, MIN_LONE_PUSH_MPS2 = 0.03, 0.2


@dataclass(frozen=True, eq=False)
class Bout:
    """One series of steps, whose loads peak at the rows ``steps``.

    ``acc`` is the sensor's, and ``hips`` that of the point between the hips, if a gyroscope tells
    how the pelvis turns. Unless it ``faces_forward``, forward may be backward. ``left`` marks the
    steps of one foot, which is surely the left if it also ``sways`` clearly.
    """

    time_s: Array
    acc: Array
    hips: Array
    turned_rad: Array
    steps: Rows
    left: Mask
    faces_forward: bool
    sways: bool
    regularity: float

    @property
    def sided(self) -> bool:
        return self.faces_forward and self.sways

    @property
    def repeats(self) -> bool:
        return self.regularity >= REPEATING

    @cached_property
    def span_s(self) -> Span:
        return float(self.time_s[self.steps[0]]), float(self.time_s[self.steps[-1]])

    @cached_property
    def stride_rows(self) -> float:
        return float(np.median(self.steps[2:] - self.steps[:-2]))


def bout_of(motion: Motion, steps: Rows, rows: slice, ahead_m: float, regularity: float) -> Bout:
    """The steps in these unbroken rows, for a sensor ``ahead_m`` in front of the body's middle."""
    steps, up = steps - rows.start, motion.up[rows]
    level = smooth(motion.horizontal[rows], RATE_HZ, RATTLE_S)
    vertical = smooth(motion.vertical[rows], RATE_HZ, RATTLE_S)
    (x, y), coupling = _forward(harmonics(np.column_stack([level, vertical]), steps))
    acc = hips = np.column_stack([level @ [x, y], level @ [-y, x], vertical])
    faces = coupling >= MIN_COUPLING
    if motion.gyr is not None and faces:
        forward = np.array([x, y]) @ motion.across[rows]
        spin = np.nan_to_num(motion.gyr[rows])
        arm_m = ahead_m * unit(forward.mean(axis=0))
        swung = np.cross(smooth(spin, RATE_HZ, RATTLE_S, derivative=1), arm_m)
        swung += np.cross(spin, np.cross(spin, arm_m))
        axes = np.stack([forward, np.cross(up, forward), up], axis=1)
        hips = acc - np.einsum("nij,nj->ni", axes, swung)
    least_mps2 = MIN_LONE_PUSH_MPS2 if hips is acc else MIN_PUSH_MPS2
    left, sways = _feet(hips[:, LEFT], steps, least_mps2)
    turned_rad = np.nancumsum(motion.yaw_rad_s[rows]) / RATE_HZ
    return Bout(motion.time_s[rows], acc, hips, turned_rad, steps, left, faces, sways, regularity)


def harmonics(values: Array, steps: Array | Rows) -> NDArray[np.complex128]:
    """For each two steps in a row, each column's complex amplitudes: (strides, columns, orders).

    Order 1 comes once a stride, and order 2 once a step.
    """
    rows = np.linspace(steps[:-2], steps[2:], PER_STRIDE, endpoint=False, axis=1)
    cycles = np.stack([np.interp(rows, np.arange(len(values)), v) for v in values.T], axis=1)
    return np.fft.rfft(cycles)[..., :5] * 2 / PER_STRIDE


def _forward(waves: NDArray[np.complex128]) -> tuple[Array, float]:
    """The way forward in the level axes, and how clearly it is not the way back.

    The trunk surges along it in each step, and sways across it in each stride. Like any inverted
    pendulum it gains speed while it falls.
    """

    def directions(order: int) -> Array:
        power = (waves[:, :2, order].T @ waves[:, :2, order].conj()).real
        return power / max(power.trace(), MIN_PUSH_MPS2**2)

    forward = np.linalg.eigh(directions(2) - directions(1)).eigenvectors[:, -1]
    surge, fall = waves[:, :2, 2] @ forward, 1j * waves[:, UP, 2]
    size = np.linalg.norm(fall) * np.linalg.norm(surge)
    coupling = float(np.vdot(fall, surge).real / size) if size else 0.0
    return np.copysign(1, coupling) * forward, abs(coupling)


def _feet(leftward: Array, steps: Rows, least_mps2: float) -> tuple[Mask, bool]:
    """While the left foot stands, the ground pushes the trunk to the right. Also, whether it shows.

    The feet take turns unless the pushes around a step say otherwise, as after a missed step.
    """
    pushes = np.add.reduceat(leftward[: steps[-1]], steps[:-1]) / np.diff(steps)
    changes = np.diff(pushes) / 2  # a lean or a curve pushes alike in both steps, and drops out
    turns = np.resize([1.0, -1.0], len(steps))
    odd_is_left = np.pad(changes * turns[:-2], 1, mode="edge")
    push_mps2 = float(np.median(np.abs(smooth(odd_is_left, 1.0, SIDE_STEPS))))
    if push_mps2 < least_mps2:
        return turns > 0, False
    # One hard push in a turn must not outvote its neighbours.
    votes = smooth(np.clip(odd_is_left, -push_mps2, push_mps2), 1.0, SIDE_STEPS)
    return votes * turns > 0, True
