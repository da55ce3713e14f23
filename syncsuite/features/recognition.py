"""Which test a recording plainly shows."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np

from syncsuite.dsp.orientation import angle_deg, unit
from syncsuite.dsp.smoothing import smooth
from syncsuite.features.chair import measure_stands, reference_stands
from syncsuite.features.gait import total_s
from syncsuite.features.landings import STEP_SMOOTHING_S
from syncsuite.features.markers import pelvis_of
from syncsuite.features.motion import RATE_HZ, motion_of
from syncsuite.features.pipeline import attempt
from syncsuite.features.reference import reference_gait, reference_sway
from syncsuite.features.results import UnsupportedError
from syncsuite.features.staging import UNSTAGED
from syncsuite.features.sway import MAX_LEAN_DEG, worn_sway
from syncsuite.features.trunk import trunk_gait
from syncsuite.features.tug import reference_tug
from syncsuite.model import CHAIR_STANDS, Activity, Participant, Recording

#: The pelvis rises by more than this from a chair, and by half of it at most in a step.
MIN_CHAIR_RISE_M = 0.2
#: A trunk whose upward acceleration has this RMS is moving, not standing.
MOVING_MPS2 = 0.3
#: The RMS is taken over about a step.
MOVING_WINDOW_S = 0.25
#: In a walking test, strides fill at least this share of the time spent moving.
MIN_WALKING_SHARE = 0.7


def recognise(recording: Recording) -> Activity | None:
    """The test that a reference or a trunk sensor plainly shows, if any. All walks are "walk".

    The tests from a chair are recognised in a reference only. A trunk sensor alone cannot tell
    quiet sitting from standing.
    """
    signs: tuple[tuple[Activity, Callable[[Recording], object]], ...] = (
        ("walk", _reference_walks),
        ("sway", lambda recording: reference_sway(recording, UNSTAGED)),
        ("tug", reference_tug),
        ("five_times_sts", lambda recording: _stands(recording) == ["five_times_sts"]),
        ("chair_stand_30s", lambda recording: _stands(recording) == ["chair_stand_30s"]),
        ("walk", _trunk_walks),
        ("sway", lambda recording: worn_sway("lower_back", recording, None, UNSTAGED)),
    )
    for activity, shows in signs:
        with suppress(UnsupportedError):
            if shows(recording):
                return activity
    return None


def _reference_walks(recording: Recording) -> bool:
    pelvis = pelvis_of(recording)
    heights_m = pelvis.height_m[np.isfinite(pelvis.height_m)] if pelvis else np.empty(0)
    sits = len(heights_m) and np.ptp(np.quantile(heights_m, [0.02, 0.98])) > MIN_CHAIR_RISE_M
    return not sits and bool(reference_gait(recording).strides)


def _stands(recording: Recording) -> list[Activity]:
    """The chair stands that it could be. Five stands in 30 s are either."""
    stands = reference_stands(recording)
    return [
        activity
        for activity in CHAIR_STANDS
        if attempt(
            activity, partial(measure_stands, activity, stands, UNSTAGED, Participant())
        ).valid
    ]


def _trunk_walks(recording: Recording) -> bool:
    motion = motion_of(recording)
    cover = trunk_gait(motion, None).cover
    if not cover:
        return False
    power = smooth(motion.vertical, RATE_HZ, STEP_SMOOTHING_S) ** 2
    moving_s = np.count_nonzero(smooth(power, RATE_HZ, MOVING_WINDOW_S) > MOVING_MPS2**2) / RATE_HZ
    lean_deg = np.nanmax(angle_deg(motion.up, unit(np.nanmedian(motion.up, axis=0))))
    return bool(lean_deg <= MAX_LEAN_DEG and total_s(cover) >= MIN_WALKING_SHARE * moving_s)
