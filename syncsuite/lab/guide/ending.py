"""Seeing that a test which ends on the chair is over."""

import numpy as np

from syncsuite.features import Staging, Worn, analyze
from syncsuite.features.transitions.transition import RISE, SIT
from syncsuite.model import Activity, Participant, Recording, Site

#: mTEST3 ends its Timed Up and Go after this long on the seat.
SITTING_S = 3.0
#: A seated person turns more slowly than this (RMS) over this time; any step or rise is quicker.
RESTING_DEG_S, RESTING_S = 15.0, 1.0
#: A sensor's newest sample is no older than this, or it says nothing of the present.
FRESH_S = 1.0


def has_sat_down(
    activity: Activity, site: Site, recording: Recording, go_s: float, now_s: float
) -> bool:
    """Whether the recording so far holds the whole test, and then three seconds of sitting.

    Stillness alone would end the test at a pause or after a failed rise. So the analysis itself
    must find a valid test, and one that it refuses is left for the operator to end.
    """
    if not _rests(recording, now_s):
        return False
    analysis = analyze(activity, Worn(recording, site), Participant(), Staging(go_s=go_s))
    moves = [event for event in analysis.events if event.kind in (RISE, SIT)]
    if not (analysis.valid and moves):
        return False
    last = max(moves, key=lambda event: event.start_s)
    return last.kind == SIT and recording.span_s[1] - (last.end_s or now_s) >= SITTING_S


def _rests(recording: Recording, now_s: float) -> bool:
    """A cheap look that spares most analyses. Without a gyroscope it rules nothing out."""
    acc, gyr = recording.first("acc"), recording.first("gyr")
    if acc is None or len(acc) < 2 or now_s - acc.span_s[1] > FRESH_S:
        return False
    if gyr is None:
        return True
    spin = gyr.values[gyr.time_s > acc.span_s[1] - RESTING_S]
    return len(spin) > 0 and np.degrees(np.sqrt(np.sum(spin**2) / len(spin))) < RESTING_DEG_S
