"""The contacts that markers on the feet show."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.ndimage import maximum_filter1d
from scipy.signal import find_peaks

from syncsuite.dsp.gaps import present, runs
from syncsuite.features.signals.markers import Track, tracks_of
from syncsuite.features.signals.motion import RATE_HZ
from syncsuite.features.signals.spans import merged, overlaps, spans_of
from syncsuite.features.walk.gait import CONTACT, LIFT, MAX_STEP_S, Gait, strides_of
from syncsuite.features.walk.ground import stance_of
from syncsuite.model import Array, Event, Landmark, Recording, Side, markers_at

SOURCE = "foot markers"
#: A foot that moves faster than this over the ground is in the air.
SWING_MPS = 0.4
#: One that shuffles may reach no more than this. It then has this share of the top speed of the
#: swing before or after, and of any speed within this time; a foot that settles or fidgets has not.
SHUFFLE_MPS, SHUFFLE_SHARE, SHUFFLE_REACH_S = 0.12, 0.5, 1.0
#: A swing lasts 0.25 s or more; anything briefer than this is a marker's flicker.
MIN_SWING_S = 0.15
#: A foot that trembles, or only lifts its heel, gets no further than this.
MIN_SWING_M = 0.04
#: No stance is briefer. What a foot does this close to a swing is part of it, as a heel that drops.
MIN_STANCE_S = 0.2
#: The heel strikes while the foot still has this share of the swing's top speed.
LANDING_SHARE = 0.15
#: The toe's marker rolls forward over the toes, which leave the ground at this share.
LIFT_SHARE = 0.3

_TOES: dict[Side, Landmark] = {"left": "toe_left", "right": "toe_right"}


@dataclass(frozen=True)
class Swing:
    """A marker's move from one stance to the next. An end that was not seen is None."""

    top_s: float
    top_mps: float
    lifts_s: float | None
    lands_s: float | None


def toe_lifts(recording: Recording) -> tuple[Event, ...]:
    """A final contact wherever a toe gathers speed. A heel rises long before, and cannot tell."""
    lifts = [
        Event(LIFT, swing.lifts_s, side=side)
        for side, toe in _TOES.items()
        for track in tracks_of(markers_at(recording, toe), recording)[:1]
        for swing in _swings(track)
        if swing.lifts_s is not None
    ]
    return tuple(sorted(lifts, key=lambda lift: lift.start_s))


def marker_gait(feet: Mapping[Side, Track]) -> Gait:
    """A contact wherever a swinging foot comes to rest on the floor or the belt."""
    contacts = sorted(
        (
            Event(CONTACT, swing.lands_s, side=side)
            for side, foot in feet.items()
            for swing in _swings(foot)
            if swing.lands_s is not None
        ),
        key=lambda contact: contact.start_s,
    )
    blind = merged(s for f in feet.values() for s in spans_of(~present(f.level_m), f.time_s))
    strides = (s for s in strides_of(contacts) if not overlaps((s.start_s, s.end_s), blind))
    return Gait(SOURCE, tuple(contacts), tuple(strides), blind)


def _swings(marker: Track) -> list[Swing]:
    """Speeds are from the marker's own in stance, so neither a belt nor its creeping counts."""
    velocity = marker.velocity_mps - stance_of(marker).velocity_mps
    parts = ((marker.time_s[run], velocity[run]) for run in runs(present(velocity)))
    swings = sorted((s for part in parts for s in _seen(*part)), key=lambda swing: swing.top_s)
    repeated = {swing for pair in pairwise(swings) if _alike(*pair) for swing in pair}
    return [swing for swing in swings if swing.top_mps > SWING_MPS or swing in repeated]


def _alike(first: Swing, second: Swing) -> bool:
    """Whether they are a stride apart at most, and about as fast."""
    slow_mps, fast_mps = sorted((first.top_mps, second.top_mps))
    return second.top_s - first.top_s <= 2 * MAX_STEP_S and slow_mps >= SHUFFLE_SHARE * fast_mps


def _seen(time_s: Array, velocity: Array) -> Iterator[Swing]:
    """The swings around the peaks of an unbroken speed, the fastest first."""
    speed = np.linalg.norm(velocity, axis=1)
    near_mps = maximum_filter1d(speed, round(2 * SHUFFLE_REACH_S * RATE_HZ))
    tops, _ = find_peaks(speed, np.clip(SHUFFLE_SHARE * near_mps, SHUFFLE_MPS, SWING_MPS))
    taken, margin = np.zeros(len(speed), bool), round(MIN_STANCE_S * RATE_HZ)
    for top in sorted(tops, key=lambda row: -speed[row]):
        if taken[top]:
            continue
        first, lifts_s = _slowed(time_s[top::-1], speed[top::-1], LIFT_SHARE)
        last, lands_s = _slowed(time_s[top:], speed[top:], LANDING_SHARE)
        rows = slice(top - first, top + last + 1)
        moved_m = np.linalg.norm(velocity[rows].sum(axis=0)) / RATE_HZ
        # With a faster moment in it, this is the flank of another swing, or of one half seen.
        if speed[rows].max() > speed[top] or first + last < MIN_SWING_S * RATE_HZ:
            continue
        if moved_m >= MIN_SWING_M:
            taken[max(rows.start - margin, 0) : rows.stop + margin] = True
            yield Swing(time_s[top], speed[top], lifts_s, lands_s)


def _slowed(time_s: Array, speed: Array, share: float) -> tuple[int, float | None]:
    """The last row above a share of the first speed, and when the speed falls to that."""
    speed, end_mps = speed[: round(MAX_STEP_S * RATE_HZ)], share * speed[0]
    if not (row := int(np.argmax(speed <= end_mps))):
        return len(speed) - 1, None
    around = [row, row - 1]
    return row - 1, float(np.interp(end_mps, speed[around], time_s[around]))
