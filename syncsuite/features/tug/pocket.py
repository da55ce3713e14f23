"""The start and the end of a Timed Up and Go from a thigh, which does not see the trunk."""

from dataclasses import replace

import numpy as np

from syncsuite.dsp.gaps import rows_in
from syncsuite.dsp.orientation import angle_deg
from syncsuite.dsp.smoothing import smooth
from syncsuite.features.signals.motion import RATE_HZ, Motion
from syncsuite.features.transitions import thigh
from syncsuite.features.transitions.transition import Transition
from syncsuite.features.tug.performance import Performance
from syncsuite.model import Array

#: A rise is over when the hips have slowed to this share of their top speed.
RISEN_SHARE = 0.15
#: Below this top speed the accelerometer's drift would time the rise, and the tilt does it better.
MIN_RISING_MPS = 0.2
#: The accelerometer's bias is the mean over this long: seated before a rise, and walking after it.
SEATED_BIAS_S, WALKING_BIAS_S = 0.4, 2.5
#: The knees give way up to this long after the trunk has begun to bend for sitting down.
BENDING_S = 0.8
#: With these shares of the thigh's way still to go, the seat is not yet reached, and may be.
TO_GO_SHARES = 0.7, 0.3
#: A thigh that has turned this far is off the seat.
OFF_DEG = 8.0
#: The thigh stirs for as long as the trunk leans: faster than this, once it is smoothed so.
STILL_DEG_S, STILL_SMOOTHING_S = 5.0, 0.2
#: The trunk's lean shows within this time of the seat, and what stirs beyond it is fidgeting.
MAX_LEAN_S = 1.2
#: Fitted to video: the test ends this long after midway between the landing and stillness.
BACKREST_S = 0.12
#: The thigh turns faster than this once the trunk leans.
LEANING_DEG_S = 15.0
#: A healthy adult's thigh covers the middle half of its way, up or down, in about the first time
#: and seldom over the second. Beyond that, the times and speeds here are stretched to the pace.
USUAL_PASSAGE_S, SLOW_PASSAGE_S = 0.38, 0.5
#: Fitted to video: at that pace the lean begins this long before the hips stop going up.
USUAL_RISE_S = 1.25

NOTE = (
    "A thigh or front pocket does not show the trunk's lean, so the start and the end are "
    "inferred. The rise and the total may read short in slow people, and long in very quick ones."
)


def with_trunk_allowed_for(test: Performance, motion: Motion) -> Performance:
    """The thigh's transitions, timed as those of the whole body."""
    if test.source != thigh.SOURCE:
        return test
    slowness = _slowness(test, motion)
    stirring_deg_s = slowness * _stirring_deg_s(motion)
    risen_s = _risen_s(test, motion)
    leans_s = _leans_s(test.rise, risen_s, motion, stirring_deg_s, slowness)
    leans_s = max([leans_s, *(end_s for _, end_s in test.attempts)])
    bends_s = test.sitting.start_s
    if 0 < bends_s - test.sitting_turn.end_s < BENDING_S * slowness:
        bends_s = test.sitting_turn.end_s
    seated_s = _seated_s(test.sitting, motion, stirring_deg_s, slowness)
    rise = replace(test.rise, start_s=leans_s, end_s=risen_s)
    sitting = replace(test.sitting, start_s=bends_s, end_s=seated_s)
    return replace(test, rise=rise, sitting=sitting, notes=(NOTE,))


def _slowness(test: Performance, motion: Motion) -> float:
    """How many times longer than usual the thigh takes to leave the seat and to come back."""
    passages_s = []
    for transition, order in ((test.rise, 1), (test.sitting, -1)):
        up = motion.up[rows_in(motion.time_s, transition.span_s)][::order]
        off_deg = angle_deg(up, up[0])
        early, late = (np.argmax(off_deg >= share * off_deg.max()) for share in (0.25, 0.75))
        passages_s.append((late - early) / RATE_HZ)
    return 1 + max(float(np.mean(passages_s)) - SLOW_PASSAGE_S, 0.0) / USUAL_PASSAGE_S


def _risen_s(test: Performance, motion: Motion) -> float:
    """When the hips stop going up. The thigh's tilt depends on which leg steps off first."""
    start_s, end_s = test.rise.span_s
    rows = rows_in(motion.time_s, (start_s, test.turn.start_s))
    around = (start_s - SEATED_BIAS_S, start_s), (end_s, end_s + WALKING_BIAS_S)
    biases_mps2 = [np.nanmean(motion.vertical[rows_in(motion.time_s, span_s)]) for span_s in around]
    time_s = motion.time_s[rows]
    upward = motion.vertical[rows] - np.interp(time_s, [start_s, end_s], biases_mps2)
    speed_mps = smooth(np.cumsum(upward) / RATE_HZ, RATE_HZ, thigh.RATTLE_S)
    top = int(np.argmax(speed_mps[time_s <= end_s]))
    slowed_s = time_s[top:][speed_mps[top:] < RISEN_SHARE * speed_mps[top]]
    if speed_mps[top] < MIN_RISING_MPS or not len(slowed_s) or slowed_s[0] > end_s + BENDING_S:
        return end_s
    return float(slowed_s[0])


def _leans_s(
    rise: Transition, risen_s: float, motion: Motion, stirring_deg_s: Array, slowness: float
) -> float:
    """Two signs of the lean's start err independently: the thigh's stirring, and the rise's end."""
    rows = rows_in(motion.time_s, rise.span_s)
    off = rows.start + int(np.argmax(angle_deg(motion.up[rows], motion.up[rows.start]) > OFF_DEG))
    before = stirring_deg_s[off::-1][: round(MAX_LEAN_S * slowness * RATE_HZ)]
    stirs_s = motion.time_s[off] - np.argmin(np.r_[before > LEANING_DEG_S, False]) / RATE_HZ
    leans_s = (stirs_s + risen_s - USUAL_RISE_S * slowness) / 2
    return float(np.clip(leans_s, motion.time_s[0], motion.time_s[off]))


def _seated_s(sitting: Transition, motion: Motion, stirring_deg_s: Array, slowness: float) -> float:
    """Two signs bracket the lean back, and err independently: the landing, and stillness."""
    rows = rows_in(motion.time_s, sitting.span_s)
    to_go_deg = angle_deg(motion.up[rows], motion.up[rows][-1])
    low, down = (
        rows.start + np.argmax(to_go_deg <= share * to_go_deg[0]) for share in TO_GO_SHARES
    )
    landing = low + np.argmax(smooth(motion.vertical, RATE_HZ, thigh.RATTLE_S)[low : rows.stop])
    settling = stirring_deg_s[landing:][: round(MAX_LEAN_S * slowness * RATE_HZ)]
    settled_s = np.argmin(np.r_[settling >= STILL_DEG_S, False]) / RATE_HZ
    seated_s = max(motion.time_s[landing] + settled_s / 2, motion.time_s[down])
    return float(min(seated_s + BACKREST_S * slowness, motion.time_s[-1]))


def _stirring_deg_s(motion: Motion) -> Array:
    """How fast the phone turns, without the bias that the gyroscope shows at rest."""

    def speed_deg_s(rates: Array) -> Array:
        return np.degrees(smooth(np.linalg.norm(rates, axis=1), RATE_HZ, STILL_SMOOTHING_S))

    rates = _rates(motion)
    at_rest = speed_deg_s(rates) < STILL_DEG_S
    return speed_deg_s(rates - np.median(rates[at_rest], axis=0) if at_rest.any() else rates)


def _rates(motion: Motion) -> Array:
    return np.full_like(motion.acc, np.nan) if motion.gyr is None else motion.gyr
