"""A lasting step in a sensor's tilt, in a stand, that the body did not make."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from syncsuite.checks.sensors.signals import (
    RATE_HZ,
    around,
    heading_fit,
    pressure_m,
    rate_of,
    sampled,
)
from syncsuite.dsp.gaps import present
from syncsuite.dsp.orientation import level_axes, unit
from syncsuite.model import GRAVITY_MPS2, Array, Recording, Signal, markers_at

#: A slip is over within this, and the tilt is averaged for as long on either side.
SLIP_S = 1.0
#: One that takes up to this long is also seen, but only against a reference.
CREEP_S = 4.0
#: A step that is this many times larger over that time was no quick one.
CREPT = 1.4
#: A smaller step changes the sway little, and a body makes it often.
MIN_SLIP_DEG, MIN_CREEP_DEG = 1.5, 2.5
#: It is this many times the change of tilt that the rest of the stand exceeds a tenth of the time,
SUDDEN = 3.0
#: and this many times the sway (RMS) before and after it.
LASTING = 3.0
#: A reference that moves by less than this share of the step did not make it.
MAX_SEEN_SHARE = 0.5
#: The body leans about the ankles, which are about this far below the pelvis.
PENDULUM_M = 1.0
#: This smoothing takes the markers' noise out of their acceleration.
SWAY_S = 0.25
#: The reference shows which way the sensor faces if their sways correlate this well.
SWAYS_ALIKE = 0.6
#: Sways that correlate this well are those of one straight body, and their difference is exact.
PENDULAR = 0.9
#: A reference must show this share of a stand.
MIN_SEEN = 0.8
#: Nobody who stands jolts a sensor by more than this (RMS).
MAX_JOLT_MPS2 = 0.5


@dataclass(frozen=True)
class Slip:
    """``seen_deg`` is how far the reference moved meanwhile, or NaN if there is none."""

    at_s: float
    size_deg: float
    seen_deg: float
    within_s: float

    @property
    def sure(self) -> bool:
        """A body too can tilt slowly in one place, or quickly if it also leans."""
        return self.within_s == SLIP_S and bool(np.isfinite(self.seen_deg))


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
        return heading_fit(own, seen)


def lean_of(reference: Recording, clusters: Sequence[Signal], time_s: Array) -> Array:
    """From the centre of pressure, or else from markers on the pelvis or on the trunk's devices."""
    level = level_axes(np.array(reference.up)).T
    lean = around(pressure_m(reference, time_s), SWAY_S) / PENDULUM_M
    for marker in (*markers_at(reference, "pelvis"), *clusters):
        if present(lean).mean() > MIN_SEEN:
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
    tries = [(stand.tilt, SLIP_S, MIN_SLIP_DEG)]
    if fit > SWAYS_ALIKE and present(unexplained).mean() > MIN_SEEN:
        tries = [(unexplained, SLIP_S, MIN_SLIP_DEG), *tries, (unexplained, CREEP_S, MIN_CREEP_DEG)]
    slips = []
    for tilt, within_s, least_deg in tries:
        if (row := _step_in(tilt, within_s)) is not None:
            leans = (tilt, stand.tilt, stand.lean)
            size_deg, own_deg, seen_deg = (_changes_deg(lean, within_s)[row] for lean in leans)
            beyond = fit > PENDULAR and tilt is unexplained and own_deg > MAX_SEEN_SHARE * size_deg
            if size_deg > least_deg and (beyond or not seen_deg > MAX_SEEN_SHARE * size_deg):
                slips.append(Slip(stand.time_s[row], size_deg, seen_deg, within_s))
    return max(
        slips, key=lambda s: s.size_deg / (1 if s.within_s == SLIP_S else CREPT), default=None
    )


def _step_in(tilt: Array, within_s: float) -> int | None:
    """The row of the largest change, if it stands out from the others and is not undone."""
    changes_deg = _changes_deg(tilt, within_s)
    if not present(changes_deg).any():
        return None
    row = int(np.nanargmax(changes_deg))
    after_s = (np.arange(len(tilt)) - row) / RATE_HZ
    others_deg = changes_deg[present(changes_deg) & (np.abs(after_s) > within_s + SLIP_S)]
    before, after = (tilt[present(tilt) & (way * after_s > within_s / 2)] for way in (-1, 1))
    if min(len(before), len(after), len(others_deg)) < 2 * SLIP_S * RATE_HZ:
        return None
    lasting = np.linalg.norm(after.mean(axis=0) - before.mean(axis=0))
    sway = np.linalg.norm(np.vstack([p - p.mean(axis=0) for p in (before, after)]).std(axis=0))
    sudden = changes_deg[row] > SUDDEN * np.quantile(others_deg, 0.9)
    lasts = lasting > max(LASTING * sway, np.radians(changes_deg[row]) / 2)
    return row if sudden and lasts else None


def _changes_deg(tilt: Array, within_s: float) -> Array:
    """At each row, how far the mean tilt after a slip there would be from the one before."""
    width = round(SLIP_S * RATE_HZ)
    kernel = np.r_[np.ones(width), np.zeros(round(within_s * RATE_HZ)), -np.ones(width)] / width
    if len(tilt) < len(kernel):
        return np.full(len(tilt), np.nan)
    changes = np.linalg.norm([np.convolve(axis, kernel, "valid") for axis in tilt.T], axis=0)
    ends = (len(kernel) // 2, (len(kernel) - 1) // 2)
    return np.degrees(np.pad(changes, ends, constant_values=np.nan))


def _capped(vectors: Array) -> Array:
    size = np.linalg.norm(vectors, axis=1, keepdims=True)
    most = np.quantile(size[present(size)], 0.75) if present(size).any() else 0.0
    return vectors * np.minimum(1.0, most / np.maximum(size, 1e-12))
