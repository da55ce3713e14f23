"""Which leg a sensor swings with."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np

from syncsuite.checks.sensors.segments import LEG
from syncsuite.checks.sensors.sign import Sign, pooled
from syncsuite.checks.sensors.signals import (
    RATE_HZ,
    around,
    correlation,
    pressure_m,
    rate_of,
    sampled,
)
from syncsuite.checks.sensors.walking import MIN_WALKING_S, POSTURE_S, STRIDE_S, Walking
from syncsuite.dsp.gaps import present
from syncsuite.dsp.orientation import level_axes, unit
from syncsuite.model import SITES, Array, Recording, Site, markers_at
from syncsuite.model.body import foot_cluster

#: A leg's sensor correlates with its own side's swings by more than this.
SWINGS_WITH = 0.4
#: With a smaller skewness, a thigh or shank does not show which of its ways is forwards.
MIN_HASTE = 0.3
#: The direction of travel is believed from this correlation on.
PLAINLY_FORWARD = 0.6
#: This smoothing leaves the sway of a stride, and little of each step.
SWAY_S = 0.15
#: Plates must carry the person for this share of a walk to show both feet.
MIN_CARRIED = 0.9
TRUNK_SWAY = "the sway of the sensor at the waist"

#: The witness, and each sensor's correlation with the swings of the left leg.
Leftness = tuple[str, Mapping[str, float]]


def leftness(
    reference: Recording, time_s: Array, sites: Mapping[str, Site], sensors: Mapping[str, Walking]
) -> Leftness:
    """Hold each sensor on a leg against the best witness of which leg is swinging."""
    legs = {
        name: _swinging(sensor, sites[name])
        for name, sensor in sensors.items()
        if SITES[sites[name]].segment in LEG
    }
    waists = [sensor for name, sensor in sensors.items() if SITES[sites[name]].segment == "waist"]
    for witness, left in _witnesses(reference, time_s, waists) if legs else ():
        if present(left).sum() > MIN_WALKING_S * RATE_HZ:
            return witness, {name: correlation(own, left) for name, own in legs.items()}
    return "", {}


def by_side(sites: Mapping[str, Site], trials: Sequence[Leftness]) -> Iterator[Sign]:
    """The sensors that swing with the other leg. Two that do were exchanged."""
    told = [trial for trial in trials if trial[0] not in ("", TRUNK_SWAY)]
    trials = told or [trial for trial in trials if trial[0]]
    left = {name: pooled(r.get(name) or np.nan for _, r in trials) for name in sites}
    found = {name: "left" if r > 0 else "right" for name, r in left.items() if abs(r) > SWINGS_WITH}
    wrong = [name for name, side in found.items() if side != SITES[sites[name]].side]
    for name in wrong:
        own = SITES[sites[name]]
        twins = (n for n in sites if SITES[sites[n]].segment == own.segment)
        twins = (n for n in twins if SITES[sites[n]].side != own.side)
        other = next((n for n in twins if n in wrong or n not in found), None)
        evidence = (
            f"it swings with the {found[name]} leg, by {trials[0][0]} (r = {abs(left[name]):.2f})"
        )
        yield Sign(
            name, evidence, other, sure=bool(told) and (other in wrong or own.segment == "foot")
        )
        if other and other not in wrong:
            yield Sign(other, f"'{name}' swings with its leg, by {trials[0][0]}", name)


def _swinging(sensor: Walking, site: Site) -> Array:
    """A signal that is high while this leg swings forwards."""
    if SITES[site].segment != "foot":
        swinging = sensor.pitching * (1.0 if sensor.haste > MIN_HASTE else np.nan)
    elif sensor.turning.any():
        swinging = np.linalg.norm(sensor.gyr, axis=1)
    else:
        swinging = np.linalg.norm(rate_of(sensor.acc), axis=1)
    return np.where(sensor.steps, around(swinging, SWAY_S / 2), np.nan)


def _witnesses(
    reference: Recording, time_s: Array, waists: Sequence[Walking]
) -> Iterator[tuple[str, Array]]:
    """Signals that are positive while the left leg swings, and negative while the right does."""
    yield "the feet's markers", _by_feet(reference, time_s)
    yield "the reference's contacts", _by_contacts(reference, time_s)
    yield "the centre of pressure", _by_pressure(reference, time_s)
    for waist in waists:
        forward, fit = waist.forward
        if fit > PLAINLY_FORWARD:  # the leg that stands pushes the body towards the one that swings
            sway = around(waist.pushed, SWAY_S)
            yield TRUNK_SWAY, np.sum(sway * np.cross(waist.up, forward), axis=1)


def _by_feet(reference: Recording, time_s: Array) -> Array:
    """Labels get exchanged too, so they count only if the left foot is on the left."""
    pairs = (
        (markers_at(reference, "heel_left"), markers_at(reference, "heel_right")),
        (markers_at(reference, "toe_left"), markers_at(reference, "toe_right")),
        (foot_cluster(reference, "left"), foot_cluster(reference, "right")),
    )
    for feet in pairs:
        if all(feet):
            one, other = (sampled(markers[0], time_s) for markers in feet)
            forward = _quick_way(rate_of(one), reference) + _quick_way(rate_of(other), reference)
            aside = np.sum((one - other) * np.cross(reference.up, forward), axis=1)
            gaining = np.sum(rate_of(one - other) * unit(forward), axis=1)
            return gaining * (1.0 if np.nansum(aside) > 0 else np.nan)
    return np.full(len(time_s), np.nan)


def _by_contacts(reference: Recording, time_s: Array) -> Array:
    """A leg swings between the other's contact and its own."""
    left = np.full(len(time_s), np.nan)
    contacts = (e for e in reference.events if e.kind == "initial_contact" and e.side)
    for last, own in pairwise(sorted(contacts, key=lambda event: event.start_s)):
        if last.side != own.side and own.start_s - last.start_s < STRIDE_S:
            left[(time_s > last.start_s) & (time_s <= own.start_s)] = (
                1 if own.side == "left" else -1
            )
    return left


def _by_pressure(reference: Recording, time_s: Array) -> Array:
    """The centre of pressure is under the leg that stands, and leaps forwards to the next."""
    cop_m = pressure_m(reference, time_s) @ level_axes(np.array(reference.up))
    if present(cop_m).mean() < MIN_CARRIED:
        return np.full(len(time_s), np.nan)
    forward = unit(around(_quick_way(rate_of(cop_m), reference), STRIDE_S))
    return np.sum((around(cop_m, POSTURE_S) - cop_m) * np.cross(reference.up, forward), axis=1)


def _quick_way(velocity: Array, reference: Recording) -> Array:
    """The level way in which a point moves quickest, which on a treadmill too is forwards."""
    level = velocity - np.outer(velocity @ reference.up, reference.up)
    return around(level * np.sum(level**2, axis=1, keepdims=True), POSTURE_S)
