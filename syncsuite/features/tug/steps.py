"""Every step of a Timed Up and Go, from a sensor on the trunk or the head."""

from collections.abc import Sequence

import numpy as np
from scipy.signal import find_peaks

from syncsuite.dsp.smoothing import smooth
from syncsuite.features.gait import CONTACT, MIN_STEP_S, inside
from syncsuite.features.landings import (
    BEAT_SHARE,
    SAME_STEP,
    STEP_SMOOTHING_S,
    TURNING_MPS2,
    landings,
)
from syncsuite.features.motion import RATE_HZ, Motion
from syncsuite.features.results import UnsupportedError
from syncsuite.features.trunk import ONE_FOOT, trunk_gait
from syncsuite.features.tug.performance import Performance
from syncsuite.model import Array, Event, Span

#: In a shuffle all landings are faint. One counts if it is this share of those at this quantile.
LIKE_SHARE, FIRM_QUANTILE = 0.5, 0.75
#: A turn with fewer steps than this share of what the beat would give has lost some.
MIN_TURN_SHARE = 0.6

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
    turns = [(turn.start_s, turn.end_s) for turn in (test.turn, test.sitting_turn)]
    peaks_s = _load_peaks_s(motion, turns, step_s)
    lags_s = peaks_s[:, None] - [contact.start_s for contact in contacts]
    known = np.abs(lags_s) < step_s / 2
    for time_s in (peaks_s - (np.median(lags_s[known]) if known.any() else 0.0)).tolist():
        apart_s = min(abs(time_s - contact.start_s) for contact in contacts)
        if span_s[0] <= time_s <= span_s[1] and apart_s > max(SAME_STEP * step_s, MIN_STEP_S):
            contacts.append(Event(CONTACT, time_s))
    for turn_s in turns:
        count = sum(inside((c.start_s, c.start_s), [turn_s], step_s / 2) for c in contacts)
        if count < MIN_TURN_SHARE * (turn_s[1] - turn_s[0]) / step_s:
            raise UnsupportedError(TOO_FAINT)
    return tuple(sorted(contacts, key=lambda contact: contact.start_s))


def _load_peaks_s(motion: Motion, turns: Sequence[Span], step_s: float) -> Array:
    """The clear landings, then the faint ones of a shuffle or a turn, which takes steps."""
    turning = np.zeros(len(motion.time_s), dtype=bool)
    for start_s, end_s in turns:
        turning |= (motion.time_s > start_s - step_s) & (motion.time_s < end_s + step_s)
    clear = landings(motion.vertical, motion.acc, turning)[0]
    load = smooth(motion.vertical, RATE_HZ, STEP_SMOOTHING_S)
    faint, found = find_peaks(
        load,
        prominence=TURNING_MPS2,
        distance=BEAT_SHARE * step_s * RATE_HZ,
        wlen=2 * step_s * RATE_HZ,
    )
    sizes = found["prominences"]
    walking = sizes >= LIKE_SHARE * np.quantile(sizes, FIRM_QUANTILE) if len(sizes) else False
    return motion.time_s[np.r_[clear, faint[turning[faint] | walking]]]
