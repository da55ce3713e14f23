"""Whether each sensor stayed as it was put on."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from syncsuite.checks.sensors.sides import PLAINLY_FORWARD
from syncsuite.checks.sensors.signals import (
    INERTIAL,
    RATE_HZ,
    cluster_of,
    felt_by,
    middle_of,
    sampled,
)
from syncsuite.checks.sensors.slips import (
    MAX_SEEN_SHARE,
    SLIP_S,
    SWAYS_ALIKE,
    Slip,
    Stand,
    lean_of,
    slip_in,
)
from syncsuite.checks.sensors.walking import MIN_WALKING_S, Walking
from syncsuite.checks.trial import AlignedTrial
from syncsuite.dsp.gaps import present
from syncsuite.dsp.orientation import angle_deg, level_axes, unit
from syncsuite.model import (
    ACTIVITIES,
    Array,
    Device,
    Finding,
    Landmark,
    Recording,
    markers_at,
    segment_of,
)
from syncsuite.model.activities import STANDING, WALKING

#: Only these give sway, the one method that needs a sensor to keep its tilt and its heading.
SWAYING = ("waist", "chest")
#: This much of a walk shows the mounting. No stand that is a test is longer than the second.
WALK_S, STAND_S = 15.0, 600.0
#: An upright person's segments change their slope by less than this, and a phone in a pocket its.
MAX_TIPPED_DEG, MAX_IN_POCKET_DEG = 40.0, 75.0
#: Beyond this, forwards is more nearly what was sideways.
MAX_TURNED_DEG = 45.0
#: A marker's usual place is known from this many frames.
USUAL_FRAMES = 100

_UNKNOWN = np.full(3, np.nan)
_FEET: tuple[tuple[Landmark, Landmark], ...] = (
    ("heel_left", "toe_left"),
    ("heel_right", "toe_right"),
)


@dataclass(frozen=True, eq=False)
class Mounting:
    """Up and forwards in a sensor's axes, while the person is upright. Either may be NaN."""

    trial: AlignedTrial
    up: Array
    forward: Array
    slip: Slip | None = None


def check_mounting(devices: Sequence[Device], trials: Sequence[AlignedTrial]) -> list[Finding]:
    """The sensors that slipped in a stand, or were turned between trials, in order of time."""
    swaying = [device for device in devices if segment_of(device.site) in SWAYING]
    stands = (t for t in trials if swaying and ACTIVITIES[t.activity].movement == STANDING)
    leans = {trial: _lean(trial, swaying) for trial in stands}
    findings: list[Finding] = []
    for device in (device for device in devices if device.site):
        worn = (trial for trial in trials if device.name in trial.sensors)
        mountings = [m for trial in worn for m in _mounting(device, trial, leans)]
        findings += [_slipped(device, m.trial, m.slip) for m in mountings if m.slip]
        findings += _turned(device, [m for m in mountings if not m.slip])
    return findings


def _lean(trial: AlignedTrial, devices: Sequence[Device]) -> Array:
    time_s = middle_of(trial, STAND_S)
    clusters = [m for device in devices for m in cluster_of(trial.reference, device.markers)]
    return lean_of(trial.reference, clusters, time_s) if _long(time_s) else np.empty((0, 2))


def _long(time_s: Array) -> bool:
    return len(time_s) > 2 * MIN_WALKING_S * RATE_HZ


def _mounting(
    device: Device, trial: AlignedTrial, leans: Mapping[AlignedTrial, Array]
) -> Iterator[Mounting]:
    """Nothing for chair stands, in which nobody is upright for long."""
    activity, recording = ACTIVITIES[trial.activity], trial.sensors[device.name]
    sways, stands = segment_of(device.site) in SWAYING, activity.movement == STANDING
    time_s = middle_of(trial, STAND_S if stands and sways else WALK_S)
    if not _long(time_s):
        return
    if stands and sways:
        reference, acc = trial.reference, sampled(recording.first("acc"), time_s)
        stand = Stand(time_s, acc, leans[trial])
        slip = slip_in(stand)
        slip = None if slip and _pelvis_tilts(reference, slip) else slip
        yield Mounting(trial, stand.up, _forward_in(stand, reference), slip)
    elif stands:
        yield Mounting(trial, _usual_up(recording, time_s), _UNKNOWN)
    elif activity.could_show(WALKING):
        walk = Walking(sampled(recording.first("acc"), time_s), sampled(None, time_s))
        if walk.steps.any():
            forward, fit = walk.forward if sways else (_UNKNOWN, 0.0)
            up = unit(np.median(walk.up[walk.steps], axis=0))
            yield Mounting(trial, up, forward if fit > PLAINLY_FORWARD else _UNKNOWN)


def _usual_up(recording: Recording, time_s: Array) -> Array:
    """A leg may be lifted in a stand, and then is in no posture that a walk has."""
    acc = recording.first("acc")
    values = acc.between(time_s[0], time_s[-1]).values if acc else np.empty((0, 3))
    return unit(values[present(values)].sum(axis=0))


def _pelvis_tilts(reference: Recording, slip: Slip) -> bool:
    """Whether markers show that the body itself tilted, as when a hip drops."""
    time_s = slip.at_s + np.arange(-1.5 * SLIP_S, 1.5 * SLIP_S, 1 / RATE_HZ)
    felt = felt_by(markers_at(reference, "pelvis"), reference.up, time_s)
    if felt is None:
        return False
    before, _, after = (unit(np.nansum(part, axis=0)) for part in np.array_split(felt[:, :3], 3))
    return bool(angle_deg(before, after) > (1 - MAX_SEEN_SHARE) * slip.size_deg)


def _forward_in(stand: Stand, reference: Recording) -> Array:
    """Where the feet point, in the axes of a sensor that sways as the reference does."""
    feet = [_place(reference, toe) - _place(reference, heel) for heel, toe in _FEET] @ level_axes(
        np.array(reference.up)
    ).T
    if not (np.isfinite(stand.up).all() and feet[0] @ feet[1] > 0):
        return _UNKNOWN
    turn, fit = stand.facing
    forward = turn @ unit(unit(feet).sum(axis=0)) @ level_axes(stand.up)
    return forward if fit > SWAYS_ALIKE else _UNKNOWN


def _place(reference: Recording, landmark: Landmark) -> Array:
    for marker in markers_at(reference, landmark):
        seen = marker.values[marker.valid]
        return np.median(seen[:: len(seen) // USUAL_FRAMES + 1], axis=0)
    return _UNKNOWN


def _slipped(device: Device, trial: AlignedTrial, slip: Slip) -> Finding:
    since_s = slip.at_s - middle_of(trial, np.inf)[0]
    step = f"{since_s:.0f} s into the stand it tilts by {slip.size_deg:.1f} degrees and stays so"
    remedy = "That is no sway. Fasten the sensor more firmly, and repeat the stand."
    file = trial.reference.name
    if np.isnan(slip.seen_deg):
        message = (
            f"The sensor '{device.name}' seems to have slipped, unless the person changed posture: "
            f"{step}. {remedy}"
        )
        return Finding("sensor_moved", device.name, message, file, in_question=INERTIAL)
    message = (
        f"The sensor '{device.name}' slipped: {step}, while the reference leans by "
        f"{slip.seen_deg:.1f}. {remedy}"
    )
    return Finding("sensor_moved", device.name, message, file, meaningless=INERTIAL)


def _turned(device: Device, mountings: Sequence[Mounting]) -> Iterator[Finding]:
    """A finding for the first trial after each turn, and for each stand that it leaves in doubt."""
    wearings = _wearings(device, mountings)
    forwards = [unit(np.nansum([m.forward for m in same], axis=0)) for same in wearings]
    # Unless the study says otherwise, AP is taken to be along the sensor's z axis.
    square = (f for f in forwards if abs(f[2]) > np.cos(np.radians(MAX_TURNED_DEG)))
    meant = next(square, forwards[0] if forwards else _UNKNOWN)
    for number, same in enumerate(wearings if len(wearings) > 1 else ()):
        later = max(number, 1)
        how = _change(device, wearings[later - 1], wearings[later][0])
        kept = forwards[number] is meant or angle_deg(forwards[number], meant) < MAX_TURNED_DEG
        for mounting in same:
            first = bool(number) and mounting is same[0]
            stands = ACTIVITIES[mounting.trial.activity].movement == STANDING
            spoilt = stands and not kept and segment_of(device.site) in SWAYING
            if first or spoilt:
                when = (
                    "before this trial"
                    if first
                    else f"before {wearings[later][0].trial.reference.name}"
                )
                effect = (
                    "AP and ML sway may be exchanged or reversed here"
                    if spoilt
                    else "No value of this trial depends on that"
                )
                message = (
                    f"The sensor '{device.name}' was turned {when}: {how}. {effect}. Keep a sensor "
                    "the same way round for the whole visit."
                )
                file, suspects = mounting.trial.reference.name, INERTIAL if spoilt else ()
                yield Finding("sensor_moved", device.name, message, file, in_question=suspects)


def _wearings(device: Device, mountings: Sequence[Mounting]) -> list[list[Mounting]]:
    """The runs of trials between which the sensor was turned."""
    wearings: list[list[Mounting]] = []
    for mounting in mountings:
        if not wearings or _change(device, wearings[-1], mounting):
            wearings.append([])
        wearings[-1].append(mounting)
    return wearings


def _change(device: Device, earlier: Sequence[Mounting], now: Mounting) -> str:
    """How a mounting differs from those before it; empty if it does not."""
    on_leg = segment_of(device.site) in ("thigh", "buttock", "shank", "foot")
    up, forward = unit(np.nansum([(m.up, m.forward) for m in earlier], axis=0))
    if (tipped_deg := angle_deg(up, now.up)) > (MAX_IN_POCKET_DEG if on_leg else MAX_TIPPED_DEG):
        return f"with the person upright, gravity has moved by {tipped_deg:.0f} degrees in its axes"
    if (turned_deg := angle_deg(forward, now.forward)) > MAX_TURNED_DEG:
        return f"the way that the person faces has moved by {turned_deg:.0f} degrees in its axes"
    return ""
