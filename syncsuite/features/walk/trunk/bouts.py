"""Which of a trunk's landings are walking, and not rising, fidgeting or a sensor in the hand."""

from collections.abc import Iterator
from itertools import compress, pairwise

import numpy as np

from syncsuite.dsp.gaps import present, runs
from syncsuite.dsp.orientation import angle_deg, unit
from syncsuite.dsp.smoothing import smooth
from syncsuite.features.signals.motion import RATE_HZ, Motion
from syncsuite.features.signals.pendulum import MAX_RISE_M, rise_m
from syncsuite.features.walk.gait import CONTACT, MAX_STEP_S, MIN_STEP_S, strides_of
from syncsuite.features.walk.rhythm import RATTLE_S, stride_period_s, swing_of
from syncsuite.features.walk.trunk.landings import FIRM_MPS2, STEP_SMOOTHING_S, landings
from syncsuite.model import Array, Event, Rows

#: A trunk that turns this fast (30 deg/s) over a step is in a turn, not swinging with the legs.
TURNING_RAD_S = 0.5
#: Less than a stride of each foot is a shift of weight.
MIN_BOUT_STRIDES = 2
#: A step this slow may really be a stride, of a limp in which one foot's landing does not show.
#: Nobody who limps so badly takes more than 120 steps/min.
SLOW_STEP_S = 1.0
#: It is one if even the sideways sway repeats with it, in about one such step and not two.
MIN_STEPS_A_STRIDE = 1.5
#: Steps of two feet differ from the next by this many times as much as from the next but one,
#: and by more than a sensor's noise.
ALTERNATION = 1.25
MIN_PUSH_MPS2 = 0.05
#: With only one foot to go by, it takes this many landings to tell a walk from chance.
MIN_LIMP_LANDINGS = 6
#: The trunk stays within 10 degrees of its mean tilt in a stride; far more is bending or handling.
MAX_TILT_DEG = 20.0
#: The correlation of fore-aft acceleration with the fall that is needed to tell front from back.
MIN_COUPLING = 0.3
#: Strides correlate with the next by more than this even with turns among them; fidgeting does not.
MIN_LIKENESS = 0.2
#: In a walk the vertical has at least its share of the power, as one direction of three.
MIN_VERTICAL_SHARE = 1 / 3
#: A walk shows this many of its three signs. Any one may fail, or arise by chance.
MIN_SIGNS = 2


def bouts_of(motion: Motion) -> list[Rows]:
    """The rows at which the load peaks in each bout. No bout crosses a gap.

    A few shuffling steps look like any other jolts, so they count only if the recording also
    holds a bout that is plainly walking.
    """
    bouts = list(_chains(motion))
    return bouts if any(_signs(motion, peaks) >= MIN_SIGNS for peaks in bouts) else []


def one_footed(motion: Motion, bouts: list[Rows]) -> list[bool]:
    """Which bouts show one foot only. A limp does not come and go, so the slow ones vote."""
    hidden = [_hides_a_foot(motion, peaks) for peaks in bouts]
    slow = sum(len(peaks) for peaks in bouts if _step_s(peaks) >= SLOW_STEP_S)
    limps = sum(map(len, compress(bouts, hidden))) > slow / 2
    return [hides and limps for hides in hidden]


def _step_s(peaks: Rows) -> float:
    return float(np.median(np.diff(peaks))) / RATE_HZ


def _hides_a_foot(motion: Motion, peaks: Rows) -> bool:
    """Whether the whole movement repeats with each landing, so that all are of one foot."""
    step_s = _step_s(peaks)
    if step_s < SLOW_STEP_S:
        return False
    stride_s = stride_period_s(swing_of(motion.acc[peaks[0] : peaks[-1]]))
    if stride_s is None or stride_s > MIN_STEPS_A_STRIDE * step_s:
        return False
    # A slow walk repeats almost as well with the step, but its sideways push still alternates.
    # It is strongest in the first half of a step, and over all of it the fore-aft pushes cancel.
    steps = [motion.level[a:b] for a, b in pairwise(peaks)]
    return not (_alternate(steps) or _alternate([step[: len(step) // 2] for step in steps]))


def _alternate(steps: list[Array]) -> bool:
    """Whether each step's mean push is more like the next but one's than the next's."""
    pushes = np.array([step.mean(axis=0) for step in steps])
    to_next, to_second = (
        np.median(np.linalg.norm(pushes[lag:] - pushes[:-lag], axis=1)) for lag in (1, 2)
    )
    return bool(to_next >= max(ALTERNATION * to_second, MIN_PUSH_MPS2))


def forward_of(motion: Motion, rows: slice) -> Array | None:
    """The way forward in the sensor's axes, or None if front and back cannot be told apart.

    Like any inverted pendulum the trunk gains speed while it falls.
    """
    vertical = motion.vertical[rows]
    level = smooth(motion.level[rows], RATE_HZ, STEP_SMOOTHING_S)
    level -= level.mean(axis=0)
    fall = -np.cumsum(vertical - vertical.mean())
    fall -= smooth(fall, RATE_HZ, MIN_STEP_S)
    forward = unit(fall @ level)
    return forward if unit(level @ forward) @ unit(fall) >= MIN_COUPLING else None


def _chains(motion: Motion) -> Iterator[Rows]:
    """Each unbroken series of landings that could be walking."""
    turning = np.abs(smooth(motion.yaw_rad_s, RATE_HZ, MIN_STEP_S)) > TURNING_RAD_S
    for run in runs(present(motion.vertical)):
        rows, sizes = landings(motion.vertical[run], motion.acc[run], turning[run])
        rows = rows + run.start
        strides = [_is_stride(motion, rows[first : first + 3]) for first in range(len(rows) - 2)]
        taken = 0
        for chain in runs(np.array(strides, dtype=bool)):
            members = slice(max(chain.start, taken), chain.stop + 2)
            if _is_walking(motion, rows[members], sizes[members]):
                yield rows[members]
                taken = members.stop


def _is_stride(motion: Motion, three: Rows) -> bool:
    """Whether three landings in a row are walking, and not rising, bending or handling."""
    rows = slice(three[0], three[-1])
    up = motion.up[rows]
    return bool(
        np.diff(three).max() <= MAX_STEP_S * RATE_HZ
        and rise_m(motion.vertical[rows], RATE_HZ) <= MAX_RISE_M
        and angle_deg(up, unit(up.mean(axis=0))).max() <= MAX_TILT_DEG
    )


def _is_walking(motion: Motion, peaks: Rows, sizes: Array) -> bool:
    """Whether the landings are enough and firm enough."""
    strides = strides_of([Event(CONTACT, time_s) for time_s in motion.time_s[peaks]])
    if len(strides) < MIN_BOUT_STRIDES or np.median(sizes) < FIRM_MPS2:
        return False
    return len(peaks) >= MIN_LIMP_LANDINGS or not _hides_a_foot(motion, peaks)


def _signs(motion: Motion, peaks: Rows) -> int:
    """How many of these hold: the trunk vaults over the leg, it bounces, and its strides repeat."""
    rows = slice(peaks[0], peaks[-1])
    vertical, level = (
        smooth(part[rows], RATE_HZ, RATTLE_S).var(axis=0).sum()
        for part in (motion.vertical, motion.level)
    )
    swing, stride = swing_of(motion.acc[rows]), int(np.median(peaks[2:] - peaks[:-2]))
    return (
        int(forward_of(motion, rows) is not None)
        + int(vertical >= MIN_VERTICAL_SHARE * (vertical + level))
        + int(unit(swing[stride:].ravel()) @ unit(swing[:-stride].ravel()) >= MIN_LIKENESS)
    )
