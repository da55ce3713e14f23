"""A lasting step in a sensor's tilt, in a stand, that the body did not make."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from syncsuite.checks.sensors.signals import (
    RATE_HZ,
    around,
    correlation,
    pressure_m,
    rate_of,
    sampled,
)
from syncsuite.dsp.gaps import present
from syncsuite.dsp.orientation import level_axes, unit
from syncsuite.model import GRAVITY_MPS2, Array, Recording, Signal, markers_at

#: A slip is over within this, and the tilt is averaged for as long on either side.
SLIP_S = 1.0
#: A smaller step changes the sway little, and a body makes it often.
MIN_SLIP_DEG = 1.5
#: It is this many times the change of tilt that the rest of the stand exceeds a tenth of the time,
SUDDEN = 3.0
#: and this many times the sway (RMS) before and after it.
LASTING = 3.0
#: A reference that moves by less than this share of the step did not make it.
MAX_SEEN_SHARE = 0.4
#: The body leans about the ankles, which are about this far below the pelvis.
PENDULUM_M = 1.0
#: This smoothing takes the markers' noise out of their acceleration.
SWAY_S = 0.25
#: The reference shows which way the sensor faces if their sways correlate this well.
SWAYS_ALIKE = 0.6
#: Nobody who stands jolts a sensor by more than this (RMS).
MAX_JOLT_MPS2 = 0.5


@dataclass(frozen=True)
class Slip:
    """``seen_deg`` is how far the reference moved meanwhile, or NaN if there is none."""

    at_s: float
    size_deg: float
    seen_deg: float


@dataclass(frozen=True, eq=False)
class Stand:
    """One sensor's ``acc``, and the reference's ``lean`` in the lab's `level_axes`, in radians.

    The lean is what an accelerometer would read on a straight body. It is NaN if nothing shows it.
    """

    time_s: Array
    acc: Array
    lean: Array

    @cached_property
    def up(self) -> Array:
        """In the sensor's axes; NaN unless the person stands."""
        acc = self.acc[present(self.acc)]
        size = np.linalg.norm(acc, axis=1)
        still = len(acc) > 4 * SLIP_S * RATE_HZ and size.std() < MAX_JOLT_MPS2
        worn = still and 0.5 < size.mean() / GRAVITY_MPS2 < 2
        return unit(np.median(acc, axis=0)) if worn else np.full(3, np.nan)

    @cached_property
    def tilt(self) -> Array:
        """The sensor's lean in its own `level_axes`. Gravity turns the other way in them."""
        return -around(unit(self.acc) @ level_axes(self.up).T, SWAY_S)

    @cached_property
    def facing(self) -> tuple[Array, float]:
        """The rotation from the lab's level axes to the sensor's, and how well the sways then fit.

        The quickest changes are cut down, so that a slip counts for no more than a sway.
        """
        own, seen = (_capped(rate_of(around(lean, SWAY_S))) for lean in (self.tilt, self.lean))
        angle = np.angle(np.nansum((own @ [1, 1j]) * (seen @ [1, -1j])))
        turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
        return turn, correlation(own, seen @ turn.T)


def lean_of(reference: Recording, clusters: Sequence[Signal], time_s: Array) -> Array:
    """From the centre of pressure, or else from markers on the pelvis or on the trunk's devices."""
    level = level_axes(np.array(reference.up)).T
    lean = around(pressure_m(reference, time_s), SWAY_S) / PENDULUM_M
    for marker in (*markers_at(reference, "pelvis"), *clusters):
        if present(lean).mean() > 0.9:
            break
        path_m = around(sampled(marker, time_s) @ level, SWAY_S)
        seen = path_m / PENDULUM_M - rate_of(rate_of(path_m)) / GRAVITY_MPS2
        seen[: round(SLIP_S * RATE_HZ / 2)] = seen[-round(SLIP_S * RATE_HZ / 2) :] = np.nan
        lean = max(lean, seen, key=lambda values: present(values).sum())
    return lean


def slip_in(stand: Stand) -> Slip | None:
    """The largest step in what the reference leaves unexplained, if it is sudden and lasts."""
    if not present(stand.up[None]).all():
        return None
    turn, fit = stand.facing
    unexplained = stand.tilt - stand.lean @ turn.T
    helps = fit > SWAYS_ALIKE and present(unexplained).mean() > 0.8
    for tilt in (unexplained, stand.tilt) if helps else (stand.tilt,):
        if (row := _step_in(tilt)) is not None:
            size_deg, seen_deg = (_changes_deg(lean)[row] for lean in (stand.tilt, stand.lean))
            if size_deg > MIN_SLIP_DEG and not seen_deg > MAX_SEEN_SHARE * size_deg:
                return Slip(float(stand.time_s[row]), float(size_deg), float(seen_deg))
    return None


def _step_in(tilt: Array) -> int | None:
    changes_deg = _changes_deg(tilt)
    if not present(changes_deg).any():
        return None
    row, width = int(np.nanargmax(changes_deg)), round(SLIP_S * RATE_HZ)
    elsewhere = present(changes_deg) & (np.abs(np.arange(len(tilt)) - row) > 2 * width)
    if elsewhere.sum() < 2 * width:
        return None
    before, after = (
        part[present(part)] for part in (tilt[: row - width // 2], tilt[row + width // 2 :])
    )
    if min(len(before), len(after)) < 2 * width:
        return None
    lasting = np.linalg.norm(after.mean(axis=0) - before.mean(axis=0))
    sway = np.linalg.norm(np.vstack([p - p.mean(axis=0) for p in (before, after)]).std(axis=0))
    sudden = changes_deg[row] > SUDDEN * np.quantile(changes_deg[elsewhere], 0.9)
    return (
        row if sudden and lasting > max(LASTING * sway, np.radians(changes_deg[row]) / 2) else None
    )


def _changes_deg(tilt: Array) -> Array:
    """At each row, how far the mean tilt after a slip there would be from the one before."""
    width = round(SLIP_S * RATE_HZ)
    kernel = np.r_[np.ones(width), np.zeros(width), -np.ones(width)] / width
    changes = np.linalg.norm([np.convolve(axis, kernel, "valid") for axis in tilt.T], axis=0)
    ends = (len(kernel) // 2, (len(kernel) - 1) // 2)
    return np.degrees(np.pad(changes, ends, constant_values=np.nan))


def _capped(vectors: Array) -> Array:
    size = np.linalg.norm(vectors, axis=1, keepdims=True)
    most = np.quantile(size[present(size)], 0.75) if present(size).any() else 0.0
    return vectors * np.minimum(1.0, most / np.maximum(size, 1e-12))
