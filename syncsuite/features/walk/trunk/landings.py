"""The landings that a trunk's upward acceleration shows.

Each landing stops the trunk's fall, so a step is a peak of the smoothed load. A faint peak may
be a step on the spot or a mere shift of weight, and only a step keeps the beat of the walk.
"""

import numpy as np
from scipy.signal import find_peaks

from syncsuite.dsp.smoothing import smooth
from syncsuite.features.signals.motion import RATE_HZ
from syncsuite.features.walk.gait import MAX_STEP_S, MIN_STEP_S
from syncsuite.features.walk.rhythm import load_period_s, step_period_s, swing_of
from syncsuite.model import Array, Mask, Rows

#: Smoothing that merges the jolts of one landing and keeps the fastest steps apart.
STEP_SMOOTHING_S = 0.08
#: Smoothing that keeps the onset of a landing, and no more detail than 50 Hz can carry.
ONSET_SMOOTHING_S = 0.025
#: A step on the spot lifts nobody, but still jolts. Its jerk counts as this long a rise in load.
JOLT_S = 0.03
#: A peak of this size is a step by itself: a rise of 5 mm at 90 steps/min.
FIRM_MPS2 = 0.45
#: A peak of this size is one if it keeps the beat: several times what quiet standing gives.
FAINT_MPS2 = 0.2
#: Nobody turns round without stepping, so in a turn anything above a sensor's noise will do.
TURNING_MPS2 = 0.03
#: A step that keeps the beat lasts from this share of the nearby firm steps to its inverse.
BEAT_SHARE = 0.75
#: The beat is the median of this many firm steps.
BEAT_STEPS = 6
#: The rhythm around a step is judged from this long on either side: two slow strides in all.
RHYTHM_S = 3.0
#: A lesser peak within this share of a step from a greater one is its push-off, not a step.
SAME_STEP = 0.6


def landings(vertical: Array, acc: Array, turning: Mask) -> tuple[Rows, Array]:
    """The row at which each landing's load peaks, and the peak's prominence. There is no gap."""
    jerk = smooth(vertical, RATE_HZ, ONSET_SMOOTHING_S, derivative=1)
    load = smooth(vertical + JOLT_S * np.abs(jerk), RATE_HZ, STEP_SMOOTHING_S)
    peaks, found = find_peaks(
        load,
        prominence=np.where(turning, TURNING_MPS2, FAINT_MPS2),
        distance=MIN_STEP_S * RATE_HZ,
        wlen=MAX_STEP_S * RATE_HZ,
    )
    greatest = _one_a_step(peaks, found["prominences"], load, swing_of(acc))
    peaks, sizes = peaks[greatest], found["prominences"][greatest]
    steps = _on_the_beat(peaks, sizes >= FIRM_MPS2)
    return peaks[steps], sizes[steps]


def _one_a_step(peaks: Rows, sizes: Array, load: Array, swing: Array) -> Mask:
    """Which peaks are the greatest of their step, given the rhythm around them."""
    reach = round(RHYTHM_S * RATE_HZ)
    greatest = np.ones(len(peaks), dtype=bool)
    for index, peak in enumerate(peaks):
        greater_s = np.abs(peaks[sizes > sizes[index]] - peak) / RATE_HZ
        if len(greater_s) and greater_s.min() < SAME_STEP * MAX_STEP_S:
            around = slice(max(peak - reach, 0), peak + reach)
            greatest[index] = _a_step_apart(greater_s.min(), load[around], swing[around])
    return greatest


def _a_step_apart(apart_s: float, load: Array, swing: Array) -> bool:
    """No step is longer than the load's period, which is quicker found and mostly settles it."""
    if apart_s >= SAME_STEP * (load_period_s(load) or MIN_STEP_S):
        return True
    return apart_s >= SAME_STEP * (step_period_s(load, swing) or MIN_STEP_S)


def _on_the_beat(peaks: Rows, firm: Mask) -> Mask:
    """The firm peaks, and the faint ones that carry on their beat, forwards or backwards."""
    lengths = np.diff(peaks[firm])
    walked = lengths <= MAX_STEP_S * RATE_HZ
    lengths, places = lengths[walked], peaks[firm][1:][walked]
    steps = firm.copy()
    faint = np.flatnonzero(~firm) if len(lengths) else np.empty(0, dtype=np.intp)
    for index in (*faint, *faint[::-1]):
        if not steps[index]:
            beat = np.median(lengths[np.argsort(np.abs(places - peaks[index]))[:BEAT_STEPS]])
            nearest = np.abs(peaks[steps] - peaks[index]).min()
            steps[index] = BEAT_SHARE <= nearest / beat <= 1 / BEAT_SHARE
    return steps
