"""Every step of a Timed Up and Go, from a sensor on the trunk or the head."""

import numpy as np

from syncsuite.features.gait import CONTACT, MIN_STEP_S, inside
from syncsuite.features.landings import landings
from syncsuite.features.motion import Motion
from syncsuite.features.results import UnsupportedError
from syncsuite.features.trunk import ONE_FOOT, trunk_gait
from syncsuite.features.tug.performance import Performance
from syncsuite.model import Event, Span


def stepping_span_s(test: Performance) -> Span:
    """A step may land late in the rise, or early in a sitting down that is still turning."""
    rise, sitting = test.rise, test.sitting
    down_s = sitting.halfway_s or sitting.start_s
    return rise.halfway_s or rise.end_s, min(max(sitting.start_s, test.sitting_turn.end_s), down_s)


def trunk_contacts(test: Performance, motion: Motion) -> tuple[Event, ...]:
    """The contacts of the walks, and the landings that are too few or too bent to be a walk."""
    gait = trunk_gait(motion, None)
    if gait.no_lengths == ONE_FOOT:
        raise UnsupportedError("Only one foot's landings show at the trunk.")
    span_s = stepping_span_s(test)
    walked = gait.within([span_s]).contacts
    if not all(gait.within([walk_s]).contacts for walk_s in test.walks):
        raise UnsupportedError("The steps are too faint to count from this sensor.")
    turning = np.zeros(len(motion.time_s), dtype=bool)
    for turn in (test.turn, test.sitting_turn):
        turning[slice(*np.searchsorted(motion.time_s, [turn.start_s, turn.end_s]))] = True
    peaks_s = motion.time_s[landings(motion.vertical, motion.acc, turning)[0]]
    lags_s = peaks_s[:, None] - [contact.start_s for contact in walked]
    known = np.abs(lags_s) < MIN_STEP_S
    lag_s = np.median(lags_s[known]) if known.any() else 0.0
    times_s = (peaks_s[~known.any(axis=1)] - lag_s).tolist()
    others = (Event(CONTACT, time_s) for time_s in times_s if inside((time_s, time_s), [span_s]))
    return tuple(sorted((*walked, *others), key=lambda contact: contact.start_s))
