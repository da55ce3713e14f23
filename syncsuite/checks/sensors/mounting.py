"""Whether each sensor stayed as it was put on."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from syncsuite.checks.sensors.axes import SWAYING, Body, Mounting, mounting_of
from syncsuite.checks.sensors.signals import INERTIAL, cluster_of
from syncsuite.checks.sensors.slips import Slip
from syncsuite.checks.trial import AlignedTrial
from syncsuite.dsp.orientation import angle_deg, unit
from syncsuite.model import Array, Device, Finding, Suspect, segment_of

#: Beyond this, forwards is more nearly what was sideways.
MAX_TURNED_DEG = 45.0

#: The trials through which a sensor kept its mounting.
Wearing = list[Mounting]


def check_mounting(devices: Sequence[Device], trials: Sequence[AlignedTrial]) -> list[Finding]:
    """The sensors that slipped in a stand, or were turned between trials in this order."""
    swaying = [device for device in devices if segment_of(device.site) in SWAYING]
    bodies = [
        Body(trial, [m for device in swaying for m in cluster_of(trial.reference, device.markers)])
        for trial in trials
    ]
    findings = []
    for device in (device for device in devices if device.site):
        mountings = [m for body in bodies if (m := mounting_of(device, body))]
        findings += [_slipped(device, m.body, m.slip) for m in mountings if m.slip]
        findings += _turned(device, _wearings([m for m in mountings if not m.slip]))
    return findings


def _slipped(device: Device, body: Body, slip: Slip) -> Finding:
    since_s = slip.at_s - body.time_s[0]
    step = f"{since_s:.0f} s into the stand it tilts by {slip.size_deg:.1f} degrees and stays so"
    if np.isfinite(slip.seen_deg):
        step += f", while the reference leans by {slip.seen_deg:.1f}"
    cause = "slipped" if slip.sure else "seems to have slipped, unless the person changed posture"
    message = (
        f"The sensor '{device.name}' {cause}: {step}. That would be taken for sway. Fasten the "
        "sensor more firmly, and repeat the stand."
    )
    finding = Finding("sensor_moved", device.name, message, body.trial.reference.name)
    if slip.sure:
        return replace(finding, meaningless=INERTIAL)
    return replace(finding, in_question=INERTIAL)


def _turned(device: Device, wearings: Sequence[Wearing]) -> Iterator[Finding]:
    """A finding for the first trial after each turn, and for each stand that it leaves in doubt."""
    if len(wearings) < 2:
        return
    forwards = [_mean([m.forward for m in wearing]) for wearing in wearings]
    # The study describes the first mounting, unless only a later one has AP along z, as is usual.
    square = (k for k, f in enumerate(forwards) if abs(f[2]) > np.cos(np.radians(MAX_TURNED_DEG)))
    meant = next(square, 0)
    for number, wearing in enumerate(wearings):
        before, (first, *_) = wearings[max(number, 1) - 1], wearings[max(number, 1)]
        faces_alike = angle_deg(forwards[number], forwards[meant]) < MAX_TURNED_DEG
        spoils = segment_of(device.site) in SWAYING and number != meant and not faces_alike
        for mounting in wearing:
            spoilt, file = spoils and mounting.body.stands, mounting.body.trial.reference.name
            if not (spoilt or mounting is first):
                continue
            when = "this trial" if mounting is first else first.body.trial.reference.name
            effect = "AP and ML may be mixed up in" if spoilt else "That changes no value of"
            message = (
                f"The sensor '{device.name}' was turned before {when}: {_change(before, first)}. "
                f"{effect} this trial. Keep a sensor the same way round for the whole visit."
            )
            suspects = _turned_back(wearing, wearings[meant]) if spoilt else ()
            yield Finding("sensor_moved", device.name, message, file, in_question=suspects)


def _turned_back(wearing: Wearing, meant: Wearing) -> tuple[Suspect, ...]:
    """With the rotation that would face the sensor as was meant, if both headings are known."""
    now, then = _body_axes(wearing), _body_axes(meant)
    if not np.isfinite(rotation := then.T @ now).all():
        return INERTIAL
    return tuple(replace(s, rotation=tuple(map(tuple, rotation.tolist()))) for s in INERTIAL)


def _body_axes(wearing: Wearing) -> Array:
    """The rows are forwards, to the left and up, in the sensor's axes."""
    up = _mean([mounting.up for mounting in wearing])
    left = unit(np.cross(up, _mean([mounting.forward for mounting in wearing])))
    return np.array([np.cross(left, up), left, up])


def _wearings(mountings: Sequence[Mounting]) -> list[Wearing]:
    wearings: list[Wearing] = []
    for mounting in mountings:
        usual = _mean([m.forward for m in wearings[-1]]) if wearings else mounting.forward
        unsigned = not mounting.signed and usual @ mounting.forward < 0
        now = replace(mounting, forward=-mounting.forward) if unsigned else mounting
        if not wearings or _change(wearings[-1], now):
            wearings.append([mounting])
        else:
            wearings[-1].append(now)
    return wearings


def _change(earlier: Wearing, now: Mounting) -> str:
    """How a mounting differs from those before it; empty if it does not."""
    slack_deg = min(mounting.slack_deg for mounting in earlier)
    up = _mean([mounting.up for mounting in earlier if mounting.slack_deg == slack_deg])
    if (tipped_deg := angle_deg(up, now.up)) > max(slack_deg, now.slack_deg):
        return (
            f"gravity has moved by {tipped_deg:.0f} degrees in its axes, more than posture explains"
        )
    turned_deg = angle_deg(_mean([mounting.forward for mounting in earlier]), now.forward)
    signed = any(mounting.signed for mounting in earlier)
    if MAX_TURNED_DEG < turned_deg <= 180 - (0 if signed else MAX_TURNED_DEG):
        return f"the way that the person faces has moved by {turned_deg:.0f} degrees in its axes"
    return ""


def _mean(directions: Sequence[Array]) -> Array:
    return unit(np.nansum(directions, axis=0))
