"""Contacts and strides from a sensor on the trunk, in any mounting.

A heel strike jolts the trunk upwards and brakes it, which
times the initial contact. The other foot leaves the ground as the load of that landing ebbs.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy.ndimage import binary_erosion

from syncsuite.dsp.gaps import present
from syncsuite.dsp.smoothing import smooth
from syncsuite.features.signals.motion import RATE_HZ, Motion
from syncsuite.features.signals.pendulum import stride_length_m
from syncsuite.features.walk.gait import BY_BODY, CONTACT, LIFT, MIN_STEP_S, OTHER, Gait, strides_of
from syncsuite.features.walk.trunk.bouts import bouts_of, forward_of, one_footed
from syncsuite.features.walk.trunk.landings import ONSET_SMOOTHING_S, STEP_SMOOTHING_S
from syncsuite.model import Array, Event, Rows, Side, Stride

SOURCE = "trunk acceleration"
#: The load peaks within the double support, which lasts about this long.
LOADING_S = 0.2
#: What survives this smoothing is the swell of the other foot's push-off, and no heel strike.
SWELL_SMOOTHING_S = 0.06
#: The heel touches this long before its jolt is at its steepest in the trunk.
JOLT_DELAY_S = 0.02
#: The load has ebbed when it falls at this share of its fastest, or gathers pace again.
EBB_SHARE = 0.2
#: A step's sideways push must be this share of the bout's usual one to tell its side.
MIN_SIDE_SHARE = 0.25

ROUGH_LIFTS = "The trunk times each foot's final contact too roughly to compare the two."
ONE_FOOT = "Only one foot's landings show at the trunk, and a length takes both steps."


def trunk_gait(motion: Motion, sensor_height_m: float | None) -> Gait:
    """Contacts and strides; with the sensor's height above the floor, their lengths too."""
    contacts: list[Event] = []
    lifts: list[Event] = []
    strides: list[Stride] = []
    no_lengths = ""
    bouts = bouts_of(motion)
    for bout, limps in zip(bouts, one_footed(motion, bouts), strict=True):
        forward = forward_of(motion, slice(bout[0], bout[-1]))
        peaks, strikes = _distinct(motion, bout, _strikes(motion, bout, forward))
        times_s = (motion.time_s[strikes] - JOLT_DELAY_S).tolist()
        if limps:
            contacts += [Event(CONTACT, time_s) for time_s in times_s]
            strides += [Stride(*span_s) for span_s in pairwise(times_s)]
            no_lengths = ONE_FOOT
            continue
        sides = _sides(motion, strikes, forward)
        found = [Event(CONTACT, t, side=side) for t, side in zip(times_s, sides, strict=True)]
        contacts += found
        lifts += _lifts(motion, strikes, sides)
        for stride in strides_of(found):
            three = peaks[times_s.index(stride.start_s) :][:3]
            length_m = _length_m(motion, three, sensor_height_m) if sensor_height_m else None
            strides.append(replace(stride, length_m=length_m))
    return Gait(
        SOURCE,
        tuple(contacts),
        tuple(strides),
        motion.gaps,
        f"{SOURCE}, inverted pendulum",
        no_lengths=no_lengths,
        lifts=tuple(lifts),
        withheld=BY_BODY | {"swing_time_asymmetry_pct": ROUGH_LIFTS},
    )


def _strikes(motion: Motion, peaks: Rows, forward: Array | None) -> Rows:
    """The row before each peak at which the trunk is jolted most sharply upwards and back."""
    loading = round(LOADING_S * RATE_HZ)
    first = max(peaks[0] - 2 * loading, 0)
    rows = slice(first, peaks[-1] + loading)
    push = motion.vertical[rows] - smooth(motion.vertical[rows], RATE_HZ, SWELL_SMOOTHING_S)
    if forward is not None:
        push = push - motion.level[rows] @ forward
    jolt = smooth(push, RATE_HZ, ONSET_SMOOTHING_S, derivative=1)
    # No contact is put into a gap, or before the first sample.
    jolt[~binary_erosion(present(jolt), iterations=round(JOLT_DELAY_S * RATE_HZ))] = -np.inf
    spans = ((max(peak - loading, 0), peak + 1) for peak in peaks - first)
    return first + np.array([a + np.argmax(jolt[a:b]) for a, b in spans], dtype=np.intp)


def _distinct(motion: Motion, peaks: Rows, strikes: Rows) -> tuple[Rows, Rows]:
    """The peaks and strikes without the lighter of any two that no step could separate."""
    close = np.flatnonzero(np.diff(strikes) < MIN_STEP_S * RATE_HZ)
    loads = motion.vertical[peaks]
    echoes = close + (loads[close + 1] < loads[close])
    return np.delete(peaks, echoes), np.delete(strikes, echoes)


def _lifts(motion: Motion, strikes: Rows, sides: list[Side | None]) -> Iterator[Event]:
    """The other foot's final contact within each step: where the load's first fall eases."""
    vertical = motion.vertical[strikes[0] : strikes[-1]]
    jerk = smooth(vertical, RATE_HZ, ONSET_SMOOTHING_S, derivative=1)
    for (start, stop), side in zip(pairwise(strikes - strikes[0]), sides, strict=False):
        step = jerk[start : (start + 2 * stop) // 3]
        easing = np.diff(step) > 0
        if not (falls := np.flatnonzero(easing & (step[:-1] < 0))).size:
            continue
        fall = falls[0]
        if (ebbed := ~easing[fall:] | (step[fall:-1] > EBB_SHARE * step[fall])).any():
            row = strikes[0] + start + fall + np.argmax(ebbed)
            yield Event(LIFT, float(motion.time_s[row]), side=OTHER[side] if side else None)


def _length_m(motion: Motion, three: Rows, height_m: float) -> float:
    """Two steps end to end. In a turn they meet at an angle, and cover less ground."""
    steps = [motion.vertical[a:b] for a, b in pairwise(three)]
    turned_rad = np.nansum(motion.yaw_rad_s[three[0] : three[-1]]) / RATE_HZ
    return stride_length_m(steps, RATE_HZ, height_m) * abs(math.cos(turned_rad / 4))


def _sides(motion: Motion, strikes: Rows, forward: Array | None) -> list[Side | None]:
    """The foot of each contact: while it stands, the ground pushes the trunk towards the other.

    A side is given only where it is clear and alternates with those of its neighbours.
    """
    sides: list[Side | None] = [None] * len(strikes)
    if forward is None or len(strikes) < 3:
        return sides
    rows = slice(strikes[0], strikes[-1])
    level = smooth(motion.level[rows], RATE_HZ, STEP_SMOOTHING_S)
    leftward = (level * np.cross(motion.up[rows], forward)).sum(axis=1)
    pushes = np.array([step.mean() for step in np.split(leftward, strikes[1:-1] - strikes[0])])
    changes = np.diff(pushes)  # a lean or a curve pushes alike in both steps, and drops out
    clear = np.abs(changes) > MIN_SIDE_SHARE * np.median(np.abs(changes))
    signs = np.where(clear, np.sign(changes), 0)
    signs = np.r_[-signs[0], signs, -signs[-1]]
    for index, sign in enumerate(signs):
        if sign and np.count_nonzero(signs[max(index - 1, 0) : index + 2] == sign) == 1:
            sides[index] = "right" if sign > 0 else "left"
    return sides
