"""The start and the end of a Timed Up and Go from a thigh, which does not see the trunk lean.

It does feel the hips being braked: at the top of the rise, and on landing on the seat. The test
starts before the one and ends after the other by fixed multiples of the person's own pace. No
level of any signal is tested, so a slower test scales, and fidgeting on the seat moves nothing.
"""

from dataclasses import dataclass, replace

import numpy as np

from syncsuite.dsp.gaps import rows_in
from syncsuite.dsp.smoothing import smooth
from syncsuite.features.signals.motion import RATE_HZ, Motion
from syncsuite.features.transitions.thigh import SOURCE
from syncsuite.features.tug.performance import Performance
from syncsuite.features.tug.steps import walking_stride_s
from syncsuite.model import Array, Span

#: Smoothing over this share of a stride leaves 4 % of the steps' bounce.
SMOOTHING_STRIDES = 0.2
#: The hips speed up and slow down within half a step of the thigh's own passage.
REACH_STRIDES = 0.25
#: About how far a rise lifts a pocket.
LIFT_M = 0.3
#: Fitted to video: the lean starts this many paces before the rise is braked, and the back is at
#: rest this many after the landing.
RISING_PACES, SETTLING_PACES = 1.26, 0.76
#: The people on that video have paces of 0.8 to 1.1 s. Well outside those, the total is doubted.
SCORED_PACES_S = 0.6, 1.25

NOTE = (
    "A thigh or front pocket does not show the trunk's lean, so the start and the end are "
    "inferred from the person's pace."
)
UNSEEN = (
    "A thigh does not show the trunk's lean, so this time is inferred, and errs by about as much "
    "as healthy people differ. Wear a sensor on the trunk."
)
UNSCORED = (
    "The start and the end are inferred from the person's pace, which is outside those checked "
    "against video. A slow test may read short by a second or two. Wear a sensor on the trunk."
)
DISAGREEING = (
    "The thigh's tilt and the hips' height disagree on when the person rose or sat down. "
    "Wear a sensor on the trunk."
)
#: The times with an inferred end: the brief ones, and those beside which its error is small.
PARTS = ("reaction_time_s", "sit_to_stand_s", "stand_to_sit_s")
TOTALS = ("total_duration_s", "time_from_go_s", "turn_to_sit_s")


@dataclass(frozen=True)
class _Move:
    """When the hips speed up most and are braked most, and the acceleration's swing between."""

    launched_s: float
    braked_s: float
    swing_mps2: float


def with_trunk_allowed_for(test: Performance, motion: Motion) -> Performance:
    """The thigh's transitions, timed as those of the whole body."""
    if test.source != SOURCE:
        return test
    stride_s = walking_stride_s(test, motion)
    upward = smooth(motion.vertical, RATE_HZ, SMOOTHING_STRIDES * stride_s)
    reach_s = REACH_STRIDES * stride_s
    earliest_s = float(max([motion.time_s[0], *(end_s for _, end_s in test.attempts)]))
    latest_s = min(test.rise.end_s + reach_s, test.turn.start_s)
    rising = max(test.rise.start_s - reach_s, earliest_s), latest_s
    sinking = test.sitting.start_s - reach_s, test.sitting.end_s + reach_s
    up, down = _move(motion.time_s, upward, rising), _move(motion.time_s, -upward, sinking)
    if not (up.swing_mps2 and down.swing_mps2):
        return _doubted(test, DISAGREEING)

    pace_s = _pace_s(stride_s, up, down)
    start_s = max(up.braked_s - RISING_PACES * pace_s, earliest_s)
    end_s = min(down.braked_s + SETTLING_PACES * pace_s, float(motion.time_s[-1]))
    # The trunk bends as the turn ends, unless the person stands for a while or sinks as they turn.
    bends_s = float(np.clip(test.sitting_turn.end_s, down.launched_s - reach_s, down.launched_s))
    timed = replace(
        test,
        rise=replace(test.rise, start_s=start_s, end_s=up.braked_s),
        sitting=replace(test.sitting, start_s=bends_s, end_s=end_s),
    )
    for hips, thigh in ((timed.rise, test.rise), (timed.sitting, test.sitting)):
        if not hips.start_s < np.mean(thigh.span_s) < hips.end_s:
            return _doubted(timed, DISAGREEING)
    return _doubted(timed, "" if SCORED_PACES_S[0] <= pace_s <= SCORED_PACES_S[1] else UNSCORED)


def _move(time_s: Array, onward_mps2: Array, span_s: Span) -> _Move:
    """The greatest fall of the acceleration along the way, which no steady offset changes."""
    rows = rows_in(time_s, span_s)
    time_s, onward_mps2 = time_s[rows], onward_mps2[rows]
    fallen_mps2 = np.fmax.accumulate(onward_mps2) - onward_mps2
    braked = int(np.nanargmax(fallen_mps2))
    launched = int(np.nanargmax(onward_mps2[: braked + 1]))
    return _Move(float(time_s[launched]), float(time_s[braked]), float(fallen_mps2[braked]))


def _pace_s(stride_s: float, up: _Move, down: _Move) -> float:
    """The mean of three times that err independently: a stride, half the lift and half the descent.

    The first step blurs when a lift is braked, so its time comes from its vigour: a smooth lift
    by H in 2 T swings the acceleration by pi H / T^2. The seat's impact spoils that for a descent.
    """
    lift_s = np.sqrt(np.pi * LIFT_M / up.swing_mps2)
    return float(np.mean([stride_s, lift_s, down.braked_s - down.launched_s]))


def _doubted(test: Performance, of_totals: str) -> Performance:
    doubts = dict.fromkeys(PARTS, UNSEEN) | (dict.fromkeys(TOTALS, of_totals) if of_totals else {})
    return replace(test, notes=(*test.notes, NOTE), doubts={**doubts, **test.doubts})
