"""The contacts that markers on the feet show."""

from collections.abc import Mapping

import numpy as np

from syncsuite.dsp.gaps import present, runs
from syncsuite.dsp.smoothing import smooth
from syncsuite.features.signals.markers import VELOCITY_SMOOTHING_S, Track, tracks_of
from syncsuite.features.signals.motion import RATE_HZ
from syncsuite.features.signals.spans import merged, overlaps, spans_of
from syncsuite.features.walk.gait import CONTACT, LIFT, Gait, strides_of
from syncsuite.model import Event, Landmark, Recording, Side, markers_at

SOURCE = "foot markers"
#: A foot that moves faster than this over the ground is in the air.
SWING_MPS = 0.4
#: A swing lasts 0.3 s or more; anything briefer than this is a marker's flicker.
MIN_SWING_S = 0.15
#: The heel strikes while the foot still has this share of the swing's top speed.
LANDING_SHARE = 0.15
#: The toe's marker rolls forward over the toes, which leave the ground at this share.
LIFT_SHARE = 0.3

_TOES: dict[Side, Landmark] = {"left": "toe_left", "right": "toe_right"}


def toe_lifts(recording: Recording) -> tuple[Event, ...]:
    """A final contact wherever a toe gathers speed. A heel rises long before, and cannot tell."""
    lifts = [
        Event(LIFT, time_s, side=side)
        for side, toe in _TOES.items()
        for track in tracks_of(markers_at(recording, toe), recording)[:1]
        for time_s in _swing_ends_s(track, LIFT_SHARE, backwards=True)
    ]
    return tuple(sorted(lifts, key=lambda lift: lift.start_s))


def marker_gait(feet: Mapping[Side, Track]) -> Gait:
    """A contact wherever a swinging foot comes to rest on the floor or the belt."""
    contacts = sorted(
        (
            Event(CONTACT, time_s, side=side)
            for side, foot in feet.items()
            for time_s in _swing_ends_s(foot, LANDING_SHARE)
        ),
        key=lambda contact: contact.start_s,
    )
    blind = merged(s for f in feet.values() for s in spans_of(~present(f.level_m), f.time_s))
    strides = (s for s in strides_of(contacts) if not overlaps((s.start_s, s.end_s), blind))
    return Gait(SOURCE, tuple(contacts), tuple(strides), blind)


def _swing_ends_s(foot: Track, share: float, *, backwards: bool = False) -> list[float]:
    """When each swing has slowed to a share of its top speed; ``backwards``, when it reached it."""
    velocity = smooth(foot.over_ground.level_m, RATE_HZ, VELOCITY_SMOOTHING_S, derivative=1)
    order = slice(None, None, -1 if backwards else 1)
    speed, time_s = np.linalg.norm(velocity, axis=1)[order], foot.time_s[order]
    ends_s = []
    for swing in runs(speed > SWING_MPS):
        top = swing.start + int(np.argmax(speed[swing]))
        # A swing that was first seen after its fastest moment has no known top speed.
        if swing.stop - swing.start < MIN_SWING_S * RATE_HZ or top == swing.start:
            continue
        end_mps = share * speed[top]
        row = top + int(np.argmin(speed[top:] > end_mps))
        if speed[row] <= end_mps:
            around = [row, row - 1]
            ends_s.append(float(np.interp(end_mps, speed[around], time_s[around])))
    return sorted(set(ends_s))
