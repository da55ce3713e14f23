"""The stretches in which the body goes up or down."""

from dataclasses import dataclass

import numpy as np

from syncsuite.dsp.gaps import runs
from syncsuite.dsp.smoothing import smooth
from syncsuite.features.signals.motion import RATE_HZ
from syncsuite.model import Array

#: Smoothing that takes out the jolt of landing on the seat.
SMOOTHING_S = 0.08
#: Slower than this is drift. A rise that takes five seconds averages twice as much.
MOVING_MPS = 0.035
#: While a seated person rocks, the drift may creep at up to this share of a rise's peak speed.
CREEP_SHARE = 0.2
#: A smaller change of height is a tremor, and neither continues nor interrupts a lift.
MIN_PART_M = 0.03
#: A rise may stall for this long and still be one movement, if each part is this share of it.
MAX_STALL_S, MIN_PART_SHARE = 1.5, 0.2
#: Standing up lifts the body by about a thigh's length: from half that of a short adult, to twice
#: that of a tall one.
MIN_RISE_M, MAX_RISE_M = 0.18, 1.0
#: A lift runs from this share of its height to as far short of the whole.
EDGE_SHARE = 0.03
#: From this share of the way up to the top, the trunk straightens in any style of rising.
BENT_SHARE = 0.7


@dataclass(frozen=True)
class Lift:
    """A change of height by ``size_m``, as rows of the signal. The trunk is still ``bent``, and
    then at the ``top``, in that order if the lift is ``upward``.
    """

    upward: bool
    size_m: float
    start: int
    bent: int
    end: int
    top: int


def lifts_of(height_m: Array, least_m: float = MIN_RISE_M) -> list[Lift]:
    """Every movement up or down that is large enough for a rise, in order of time."""
    velocity = smooth(height_m, RATE_HZ, SMOOTHING_S, derivative=1)
    parts = sorted(
        _without_creep(velocity, run)
        for sign in (1, -1)
        for run in runs(sign * velocity > MOVING_MPS)
        if abs(height_m[run.stop - 1] - height_m[run.start]) >= MIN_PART_M
    )
    whole: list[tuple[int, int]] = []
    for part in parts:
        if whole and _continues(height_m, whole[-1], part):
            whole[-1] = (whole[-1][0], part[1])
        else:
            whole.append(part)
    lifts = (_lift(height_m, *rows) for rows in whole)
    return [lift for lift in lifts if least_m <= lift.size_m <= MAX_RISE_M]


def _without_creep(velocity: Array, run: slice) -> tuple[int, int]:
    """The first and last row of a movement. A smooth one loses 2 % of its height at its low end."""
    speed = np.abs(velocity[run])
    brisk = run.start + np.flatnonzero(speed >= CREEP_SHARE * speed.max())
    return (int(brisk[0]), run.stop - 1) if velocity[run.start] > 0 else (run.start, int(brisk[-1]))


def _continues(height_m: Array, first: tuple[int, int], second: tuple[int, int]) -> bool:
    stall_m = height_m[first[1] : second[0] + 1]
    one_m, other_m = (height_m[end] - height_m[start] for start, end in (first, second))
    return bool(
        len(stall_m) <= MAX_STALL_S * RATE_HZ
        and np.isfinite(stall_m).all()
        and one_m * other_m > 0
        and MIN_PART_SHARE <= one_m / (one_m + other_m) <= 1 - MIN_PART_SHARE
    )


def _lift(height_m: Array, first: int, last: int) -> Lift:
    change_m = height_m[last] - height_m[first]
    done = (height_m[first : last + 1] - height_m[first]) / change_m
    shares = EDGE_SHARE, BENT_SHARE if change_m > 0 else 1 - BENT_SHARE, 1 - EDGE_SHARE
    rows = (first + int(np.argmax(done >= share)) for share in shares)
    start, bent, end = rows
    upward = bool(change_m > 0)
    return Lift(upward, float(abs(change_m)), start, bent, end, last if upward else first)
