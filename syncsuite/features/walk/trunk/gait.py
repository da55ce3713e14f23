"""Contacts and strides from a sensor on the trunk, in any mounting.

`period` finds the stride time, `steps` the steps, and `bouts` keeps those of walking. In each
bout, `axes` finds the way forward and the feet, `timing` the contacts, and `lengths` the strides'
lengths. `doubts` then checks what each of those assumed.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from syncsuite.dsp.smoothing import smooth
from syncsuite.features.signals.motion import RATE_HZ, Motion
from syncsuite.features.signals.pendulum import USUAL_HEIGHT_M
from syncsuite.features.signals.spans import mask_of, total_s
from syncsuite.features.walk.gait import (
    BY_BODY,
    CONTACT,
    FREEZING,
    LIFT,
    MAX_BREAK_S,
    OTHER,
    TOTALS,
    Gait,
    strides_of,
)
from syncsuite.features.walk.trunk.axes import Bout
from syncsuite.features.walk.trunk.bouts import Stepping, stepping_of
from syncsuite.features.walk.trunk.doubts import Evidence, doubts_of
from syncsuite.features.walk.trunk.lengths import vaults_of
from syncsuite.features.walk.trunk.steps import STEP_SMOOTHING_S
from syncsuite.features.walk.trunk.timing import timing_of
from syncsuite.model import Array, Event, Side, Stride

SOURCE = "trunk acceleration"
#: A few slow steps beside a run are part of the run. A walk lasts this share of it, or longer.
MIN_WALKED_SHARE = 0.25
#: A trunk that bounces by this share of what it does in its strides may be stepping.
STEPPING_SHARE = 0.5
#: Odd steps at starts and stops may be this share of a walk's time, or of its strides.
MAX_DROPPED_SHARE = 0.1

BESIDE_FREEZES = "The small steps that lead into a freeze and out of it may be missing."
UNPAIRED = "Many steps are too uneven to form strides, so the totals of the strides are too low."
LIKE_A_TURN = "Without a gyroscope, a quick turn on the spot can pass for a freeze."
ROUGH_LIFTS = "The trunk times each foot's final contact too roughly to compare the two."


def trunk_gait(motion: Motion, height_m: float = USUAL_HEIGHT_M, ahead_m: float = 0.0) -> Gait:
    """The gait of a sensor ``height_m`` above the floor, and ``ahead_m`` in front of the hips."""
    stepping = stepping_of(motion, ahead_m)
    contacts, lifts, strides, evidence = strides_in(stepping.bouts, height_m)
    gait = Gait(
        SOURCE,
        tuple(contacts),
        tuple(strides),
        motion.gaps,
        f"{SOURCE}, inverted pendulum",
        lifts=tuple(lifts),
        withheld=BY_BODY | {"swing_time_asymmetry_pct": ROUGH_LIFTS},
        doubts_over=partial(doubts_of, evidence, height_m),
        freezes=stepping.freezes,
    )
    if (running_s := total_s(stepping.running)) > MAX_BREAK_S:
        note = f"It holds {running_s:.0f} s of running, which is not analysed."
        gait = replace(gait, notes=(note,))
        if total_s(gait.cover) < MIN_WALKED_SHARE * running_s:
            return replace(gait, contacts=(), strides=(), lifts=())
    doubts = _dropped(motion, gait, stepping)
    if len(strides) < (1 - MAX_DROPPED_SHARE) * len(evidence):
        doubts = dict.fromkeys(("stride_count", "distance_m"), UNPAIRED) | doubts
    if stepping.freezes:
        doubts |= dict.fromkeys(("step_count", "stride_count", "distance_m"), BESIDE_FREEZES)
        doubts |= dict.fromkeys(FREEZING, LIKE_A_TURN) if motion.gyr is None else {}
    return replace(gait, doubts=doubts)


def strides_in(
    bouts: Sequence[Bout], height_m: float
) -> tuple[list[Event], list[Event], list[Stride], dict[float, Evidence]]:
    """The initial and final contacts, the strides, and the evidence for each by its start."""
    contacts, lifts, strides, evidence = [], [], [], {}
    for bout in bouts:
        rows = timing_of(bout)
        landed, lifted = events_of(bout, *rows)
        vaults = vaults_of(bout, rows[0], height_m)
        for first, last, vault, left in zip(landed, landed[2:], vaults, bout.left, strict=False):
            evidence[first.start_s] = Evidence(bout, vault, left, last.start_s - first.start_s)
        contacts += landed
        lifts += lifted
        strides += [
            replace(stride, length_m=evidence[stride.start_s].vault.length_m)
            for stride in strides_of(landed)
        ]
    return contacts, lifts, strides, evidence


def events_of(bout: Bout, landing: Array, lifting: Array) -> tuple[list[Event], list[Event]]:
    """The initial contacts, and the final ones between them."""
    contacts_s, lifts_s = (bout.time_s[0] + rows / RATE_HZ for rows in (landing, lifting))
    feet: list[Side] = ["left" if left else "right" for left in bout.left]
    contacts = [
        Event(CONTACT, time_s, side=foot if bout.sided else None)
        for time_s, foot in zip(contacts_s.tolist(), feet, strict=True)
    ]
    lifts = [
        Event(LIFT, time_s, side=OTHER[foot] if bout.sided else None)
        for time_s, foot in zip(lifts_s[:-1].tolist(), feet, strict=False)
        if not math.isnan(time_s)
    ]
    return contacts, lifts


def _dropped(motion: Motion, gait: Gait, stepping: Stepping) -> dict[str, str]:
    """A doubt on the totals, if the trunk bounces as in walking for long outside the strides."""
    if not gait.strides:
        return {}
    time_s, step_s = motion.time_s, gait.strides[0].duration_s / 2
    load = smooth(motion.vertical, RATE_HZ, STEP_SMOOTHING_S)
    bounce = smooth((load - smooth(load, RATE_HZ, step_s)) ** 2, RATE_HZ, step_s / 2)
    walked = mask_of(gait.cover, time_s)
    explained = mask_of((*gait.cover, *stepping.freezes, *stepping.running), time_s, step_s)
    dropped_s = (
        np.sum((bounce > STEPPING_SHARE**2 * np.nanmedian(bounce[walked])) & ~explained) / RATE_HZ
    )
    if dropped_s <= max(MAX_DROPPED_SHARE * total_s(gait.cover), MAX_BREAK_S):
        return {}
    reason = (
        f"For {dropped_s:.0f} s outside the strides the trunk moves as much as in them. If that "
        "was walking, the totals are too low."
    )
    return dict.fromkeys(TOTALS, reason)
