"""Every step of a Timed Up and Go, from one worn sensor."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.signal import find_peaks

from syncsuite.dsp.gaps import rows_in
from syncsuite.dsp.smoothing import smooth
from syncsuite.features.results import UnsupportedError
from syncsuite.features.signals.motion import RATE_HZ, Motion
from syncsuite.features.signals.pendulum import rise_m
from syncsuite.features.signals.spans import inside
from syncsuite.features.tug.performance import Performance
from syncsuite.features.walk.gait import CONTACT, MAX_STEP_S, MIN_STEP_S
from syncsuite.features.walk.rhythm import step_period_s, swing_of
from syncsuite.features.walk.trunk.contacts import ONE_FOOT, trunk_gait
from syncsuite.features.walk.trunk.landings import (
    BEAT_SHARE,
    SAME_STEP,
    STEP_SMOOTHING_S,
    TURNING_MPS2,
    landings,
)
from syncsuite.model import Array, Event, Mask, Rows, Span

#: In a shuffle all landings are faint. One counts if it is this share of those at this quantile.
LIKE_SHARE, FIRM_QUANTILE = 0.5, 0.75
#: A turn with fewer steps than this share of what the beat would give has lost some.
MIN_TURN_SHARE = 0.6
#: A pocket's landings are steps if this share of those in the walks keep to the thigh's stride.
MIN_IN_BEAT_SHARE = 0.6
#: The load peaks about this long after the heel has touched.
LOADING_S = 0.1
#: An adult's leg, for a distance that need only be right to within a half.
LEG_M = 0.9

TOO_FAINT = "The steps are too faint to count from this sensor."


def stepping_span_s(test: Performance) -> Span:
    """A step may land late in the rise, or early in a sitting down that is still turning."""
    rise, sitting = test.rise, test.sitting
    down_s = sitting.halfway_s or sitting.start_s
    return rise.halfway_s or rise.end_s, min(max(sitting.start_s, test.sitting_turn.end_s), down_s)


def trunk_contacts(test: Performance, motion: Motion) -> tuple[Event, ...]:
    """The contacts of the walks, and the landings that are too bent or too faint to be a walk."""
    gait = trunk_gait(motion, None)
    if gait.no_lengths == ONE_FOOT:
        raise UnsupportedError("Only one foot's landings show at the trunk.")
    span_s = stepping_span_s(test)
    contacts = list(gait.within([span_s]).contacts)
    if not all(gait.within([walk_s]).contacts for walk_s in test.walks):
        raise UnsupportedError(TOO_FAINT)
    step_s = float(np.median([stride.duration_s for stride in gait.strides])) / 2
    turns = test.turnings
    peaks_s = _load_peaks_s(motion, turns, step_s)
    lags_s = peaks_s[:, None] - [contact.start_s for contact in contacts]
    known = np.abs(lags_s) < step_s / 2
    for time_s in (peaks_s - (np.median(lags_s[known]) if known.any() else 0.0)).tolist():
        apart_s = min(abs(time_s - contact.start_s) for contact in contacts)
        if span_s[0] <= time_s <= span_s[1] and apart_s > max(SAME_STEP * step_s, MIN_STEP_S):
            contacts.append(Event(CONTACT, time_s))
    _check_turns(contacts, turns, step_s)
    return tuple(sorted(contacts, key=lambda contact: contact.start_s))


def pocket_contacts(test: Performance, motion: Motion) -> tuple[Event, ...]:
    """Both feet's landings jolt a pocket, and their rhythm tells them from its rattle."""
    walking = rows_in(motion.time_s, (test.rise.end_s, test.sitting_turn.start_s))
    load, swing = smooth(motion.vertical, RATE_HZ, STEP_SMOOTHING_S), swing_of(motion.acc)
    step_s = step_period_s(load[walking], swing[walking])
    if step_s is None:
        raise UnsupportedError(TOO_FAINT)
    turns = test.turnings
    times_s = motion.time_s[_beats(motion, _turning(motion, turns, step_s), step_s, SAME_STEP)]
    from_s, to_s = stepping_span_s(test)
    times_s = times_s[(times_s >= from_s) & (times_s <= to_s + step_s / 2)]
    pairs = zip(times_s, times_s[2:], strict=False)
    walked = [span_s for span_s in pairs if inside(span_s, test.walks, step_s / 2)]
    strides = np.array([end_s - start_s for start_s, end_s in walked]) / (2 * step_s)
    in_beat = (strides >= BEAT_SHARE) & (strides <= 1 / BEAT_SHARE)
    if in_beat.sum() <= MIN_IN_BEAT_SHARE * len(strides):
        raise UnsupportedError(TOO_FAINT)
    contacts = tuple(Event(CONTACT, time_s - LOADING_S) for time_s in times_s.tolist())
    _check_turns(contacts, turns, step_s)
    return contacts


def stepped_m(contacts: Sequence[Event], motion: Motion) -> float:
    """Roughly how far the steps went: a leg of length L that vaults by h spans sqrt(8 L h)."""
    rows = np.searchsorted(motion.time_s, [contact.start_s for contact in contacts])
    steps = (motion.vertical[a:b] for a, b in pairwise(rows) if b - a <= MAX_STEP_S * RATE_HZ)
    return float(sum(np.sqrt(8 * LEG_M * rise_m(step, RATE_HZ)) for step in steps))


def _check_turns(contacts: Sequence[Event], turns: Sequence[Span], step_s: float) -> None:
    for turn_s in turns:
        count = sum(inside((c.start_s, c.start_s), [turn_s], step_s / 2) for c in contacts)
        if count < MIN_TURN_SHARE * (turn_s[1] - turn_s[0]) / step_s:
            raise UnsupportedError(TOO_FAINT)


def _load_peaks_s(motion: Motion, turns: Sequence[Span], step_s: float) -> Array:
    """The clear landings, then the faint ones of a shuffle or a turn, which takes steps."""
    turning = _turning(motion, turns, step_s)
    clear = landings(motion.vertical, motion.acc, turning)[0]
    return motion.time_s[np.r_[clear, _beats(motion, turning, step_s, BEAT_SHARE)]]


def _turning(motion: Motion, turns: Sequence[Span], step_s: float) -> Mask:
    turning = np.zeros(len(motion.time_s), dtype=bool)
    for start_s, end_s in turns:
        turning |= (motion.time_s > start_s - step_s) & (motion.time_s < end_s + step_s)
    return turning


def _beats(motion: Motion, turning: Mask, step_s: float, apart: float) -> Rows:
    """The peaks of the load that lie this share of a step ``apart``. In a turn any will do."""
    load = smooth(motion.vertical, RATE_HZ, STEP_SMOOTHING_S)
    faint, found = find_peaks(
        load,
        prominence=TURNING_MPS2,
        distance=apart * step_s * RATE_HZ,
        wlen=2 * step_s * RATE_HZ,
    )
    sizes = found["prominences"]
    walking = sizes >= LIKE_SHARE * np.quantile(sizes, FIRM_QUANTILE) if len(sizes) else False
    return faint[turning[faint] | walking]
