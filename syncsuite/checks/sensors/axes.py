"""How a sensor sits on the body in one trial: which of its directions are up and forwards."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from syncsuite.checks.sensors.sides import PLAINLY_FORWARD
from syncsuite.checks.sensors.signals import (
    RATE_HZ,
    around,
    felt_by,
    heading_fit,
    middle_of,
    rate_of,
    sampled,
)
from syncsuite.checks.sensors.slips import (
    MAX_SEEN_SHARE,
    PENDULAR,
    SLIP_S,
    SWAYS_ALIKE,
    Slip,
    Stand,
    lean_of,
    slip_in,
)
from syncsuite.checks.sensors.walking import MIN_WALKING_S, POSTURE_S, Walking
from syncsuite.checks.trial import AlignedTrial
from syncsuite.dsp.gaps import present
from syncsuite.dsp.orientation import angle_deg, level_axes, unit
from syncsuite.model import ACTIVITIES, Array, Device, Landmark, Signal, markers_at, segment_of
from syncsuite.model.activities import STANDING, WALKING

#: Only these give sway, the one method that needs a sensor to keep its tilt and its heading.
SWAYING = ("waist", "chest")
#: This much of a trial shows the mounting. No stand that is a test is longer than the second.
MOVING_S, STAND_S = 12.0, 600.0
#: How far a sensor's usual slope may differ from that in walking: on an upright trunk; on the head,
#: in a pocket or on a seated trunk; and on a leg that may be lifted or bent.
UPRIGHT_DEG, LOOSE_DEG, BENT_DEG = 40.0, 70.0, 125.0
#: Two feet that point more than a right angle apart show no way.
MIN_ACCORD = 0.7

_UNKNOWN = np.full(3, np.nan)
_FEET: tuple[tuple[Landmark, Landmark], ...] = (
    ("heel_left", "toe_left"),
    ("heel_right", "toe_right"),
)


@dataclass(frozen=True, eq=False)
class Body:
    """What the reference shows of the person in a trial. ``clusters`` are on the trunk."""

    trial: AlignedTrial
    clusters: Sequence[Signal]

    @property
    def stands(self) -> bool:
        return ACTIVITIES[self.trial.activity].movement == STANDING

    @cached_property
    def time_s(self) -> Array:
        return middle_of(self.trial, STAND_S if self.stands else MOVING_S)

    @cached_property
    def lean(self) -> Array:
        return lean_of(self.trial.reference, self.clusters, self.time_s)

    @cached_property
    def forward(self) -> Array:
        """Where the feet point at each row, in the lab's `level_axes`."""
        feet = [self._level(toe) - self._level(heel) for heel, toe in _FEET]
        both = np.mean([unit(around(foot, POSTURE_S)) for foot in feet], axis=0)
        return np.where(np.linalg.norm(both, axis=1)[:, None] > MIN_ACCORD, unit(both), np.nan)

    @cached_property
    def pushed(self) -> Array:
        """The pelvis's acceleration, forwards and to the left."""
        acc = rate_of(rate_of(self._level("pelvis"))) @ [1, 1j] * (self.forward @ [1, -1j])
        return np.column_stack([acc.real, acc.imag])

    def tilts_with(self, slip: Slip) -> bool:
        """Whether markers show that the pelvis itself tilted then, as when a hip drops."""
        reference, reach_s = self.trial.reference, slip.within_s / 2 + SLIP_S
        time_s = slip.at_s + np.arange(-reach_s, reach_s, 1 / RATE_HZ)
        if (felt := felt_by(markers_at(reference, "pelvis"), reference.up, time_s)) is None:
            return False
        width = round(SLIP_S * RATE_HZ)
        before, after = (
            unit(np.nansum(acc, axis=0)) for acc in (felt[:width, :3], felt[-width:, :3])
        )
        beyond_lean_deg = angle_deg(before, after) - np.nan_to_num(slip.seen_deg)
        return bool(beyond_lean_deg > MAX_SEEN_SHARE * slip.size_deg)

    def _level(self, landmark: Landmark) -> Array:
        """The mean of the landmark's markers."""
        reference = self.trial.reference
        paths_m = [sampled(m, self.time_s) for m in markers_at(reference, landmark) or (None,)]
        return np.mean(paths_m, axis=0) @ level_axes(np.array(reference.up)).T


@dataclass(frozen=True, eq=False)
class Mounting:
    """``up`` and ``forward`` are in the sensor's axes. Posture moves the first by ``slack_deg``.

    ``forward`` is NaN if unknown, and may point backwards unless it is ``signed``.
    """

    body: Body
    up: Array
    slack_deg: float
    forward: Array = field(default_factory=_UNKNOWN.copy)
    signed: bool = False
    slip: Slip | None = None


def mounting_of(device: Device, body: Body) -> Mounting | None:
    """None if the device recorded too little of the trial."""
    recording, time_s = body.trial.sensors.get(device.name), body.time_s
    if recording is None or len(time_s) < 2 * MIN_WALKING_S * RATE_HZ:
        return None
    sways = segment_of(device.site) in SWAYING
    time_s = time_s if sways else time_s[: round(MOVING_S * RATE_HZ)]
    acc = sampled(recording.first("acc"), time_s)
    if present(acc).sum() < MIN_WALKING_S * RATE_HZ:
        return None
    up = unit(np.nanmean(acc, axis=0))
    if sways and body.stands and np.isfinite((stand := Stand(time_s, acc, body.lean)).up).all():
        return _in_stand(stand, body)
    if ACTIVITIES[body.trial.activity].could_show(WALKING):
        walk = Walking(acc, sampled(recording.first("gyr") if sways else None, time_s))
        if walk.steps.any():
            up = unit(np.median(walk.up[walk.steps], axis=0))
            return _in_walk(walk, up, body) if sways else Mounting(body, up, LOOSE_DEG)
    return Mounting(body, up, LOOSE_DEG if sways else BENT_DEG)


def _in_stand(stand: Stand, body: Body) -> Mounting:
    """The sensor sways as the reference does, and that shows where the feet point in its axes."""
    turn, fit = stand.facing
    forward = _UNKNOWN
    if fit > SWAYS_ALIKE:
        forward = turn @ unit(np.nansum(body.forward, axis=0)) @ level_axes(stand.up)
    slip = slip_in(stand)
    slip = None if slip and body.tilts_with(slip) else slip
    # One who balances from the hips tilts the trunk against the lean, as if the sensor faced about.
    signed = fit > PENDULAR and bool(np.isfinite(forward).all())
    return Mounting(body, stand.up, UPRIGHT_DEG, forward, signed, slip)


def _in_walk(walk: Walking, up: Array, body: Body) -> Mounting:
    """By the walk's own rhythm or, if that is too impaired, against the pelvis's markers."""
    forward, fit = walk.forward
    if not fit > PLAINLY_FORWARD:
        turn, fit = heading_fit(walk.pushed[walk.steps] @ level_axes(up).T, body.pushed[walk.steps])
        forward = turn[:, 0] @ level_axes(up)
    known = fit > PLAINLY_FORWARD
    return Mounting(body, up, UPRIGHT_DEG, forward if known else _UNKNOWN, signed=known)
