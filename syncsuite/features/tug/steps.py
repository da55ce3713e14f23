"""Every step of a Timed Up and Go, from one worn sensor."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from syncsuite.dsp.gaps import rows_in
from syncsuite.dsp.smoothing import smooth
from syncsuite.features.signals.motion import RATE_HZ, Motion
from syncsuite.features.signals.pendulum import rise_m
from syncsuite.features.signals.spans import inside, total_s
from syncsuite.features.tug.performance import Performance
from syncsuite.features.walk.gait import CONTACT, MAX_STEP_S, MIN_STEP_S
from syncsuite.features.walk.trunk.axes import bout_of
from syncsuite.features.walk.trunk.bouts import MIN_BOUT_STEPS
from syncsuite.features.walk.trunk.gait import events_of
from syncsuite.features.walk.trunk.period import STRIDES_S, stride_times_s
from syncsuite.features.walk.trunk.steps import STEP_SMOOTHING_S, steps_of
from syncsuite.features.walk.trunk.timing import timing_of
from syncsuite.model import Array, Event, Mask, Rows, Span

#: A turn with fewer steps than this share of what the beat would give has lost some.
MIN_TURN_SHARE = 0.6
#: The load peaks about this long after the heel has touched.
LOADING_S = 0.1
#: An adult's leg, for a distance that need only be right to within a half.
LEG_M = 0.9

TOO_FAINT = "The steps are too faint to count from this sensor."


def stepping_span_s(test: Performance) -> Span:
    """A step may land late in the rise, or early in a sitting down that is still turning."""
    rise, sitting = test.rise, test.sitting
    down_s = sitting.halfway_s or sitting.start_s
    return rise.halfway_s or rise.end_s, min(max(sitting.start_s, test.sitting_turn.end_s), down_s)


def trunk_contacts(test: Performance, motion: Motion) -> tuple[Event, ...]:
    """As in any walk, but the test itself vouches for steps that are bent, faint or few."""
    regularity = stride_times_s(motion.vertical, motion.horizontal)[1][_during(motion, test.walks)]
    steps = _steps(test, motion, motion.vertical)
    if len(steps) < MIN_BOUT_STEPS:
        return ()
    bout = bout_of(motion, steps, slice(0, len(motion.time_s)), 0.0, regularity.mean())
    return tuple(events_of(bout, *timing_of(bout))[0])


def pocket_contacts(test: Performance, motion: Motion) -> tuple[Event, ...]:
    """Both feet's landings jolt a pocket, and their rhythm tells them from its rattle."""
    jolts = motion.vertical - smooth(motion.vertical, RATE_HZ, STEP_SMOOTHING_S)
    steps = _steps(test, motion, jolts)
    return tuple(Event(CONTACT, t - LOADING_S) for t in motion.time_s[steps].tolist())


def countable(test: Performance, contacts: Sequence[Event]) -> bool:
    """Each turn must have about as many steps as the beat would give it. A walk may pause."""
    if len(contacts) < MIN_BOUT_STEPS:
        return False
    step_s = float(np.median(np.diff([contact.start_s for contact in contacts])))
    return all(
        sum(inside((c.start_s, c.start_s), [span_s], step_s / 2) for c in contacts)
        >= (MIN_TURN_SHARE * total_s([span_s]) / step_s if span_s in test.turnings else 1)
        for span_s in (*test.walks, *test.turnings)
    )


def stepped_m(contacts: Sequence[Event], motion: Motion) -> float:
    """Roughly how far the steps went: a leg of length L that vaults by h spans sqrt(8 L h)."""
    rows = np.searchsorted(motion.time_s, [contact.start_s for contact in contacts])
    steps = (motion.vertical[a:b] for a, b in pairwise(rows) if b - a <= MAX_STEP_S * RATE_HZ)
    return float(sum(np.sqrt(8 * LEG_M * rise_m(step, RATE_HZ)) for step in steps))


def walking_stride_s(test: Performance, motion: Motion) -> float:
    """The time in which the sensor swings once and bounces twice. Few strides may repeat here."""
    # Even the shortest course takes a stride each way.
    periods_s = STRIDES_S[max(total_s(test.walks) / 2, 4 * MIN_STEP_S) >= STRIDES_S]

    def powers(values: Array, times_s: Array) -> Array:
        parts = (values[rows_in(motion.time_s, walk_s)] for walk_s in test.walks)
        waves = (
            np.exp(2j * np.pi * np.arange(len(part)) / RATE_HZ / times_s[:, None])
            @ (part - part.mean(axis=0))
            for part in parts
        )
        return (np.abs(np.column_stack(list(waves))) ** 2).sum(axis=1)

    return float(
        periods_s[np.argmax(powers(motion.up, periods_s) * powers(motion.vertical, periods_s / 2))]
    )


def _steps(test: Performance, motion: Motion, vertical: Array) -> Rows:
    """The rows at which the load peaks, from the rise to the sitting down. There is no gap."""
    stride_s = walking_stride_s(test, motion)
    # A turn is timed by its bulk, and its steps reach beyond that.
    turns = [(start_s - stride_s / 4, end_s + stride_s / 4) for start_s, end_s in test.turnings]
    series = steps_of(vertical, np.full(len(vertical), stride_s), _during(motion, turns))
    steps = np.concatenate([np.empty(0, dtype=np.intp), *series])
    start_s, end_s = stepping_span_s(test)
    return steps[_during(motion, [(start_s, end_s + stride_s / 4)])[steps]]


def _during(motion: Motion, spans: Sequence[Span]) -> Mask:
    return np.any(
        [(start_s <= motion.time_s) & (motion.time_s <= end_s) for start_s, end_s in spans], axis=0
    )
