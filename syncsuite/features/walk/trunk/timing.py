"""The contacts of a bout, placed by each foot's own average step.

A landing may be sharp, soft, double or flat, and picking a peak in each step would jump among
its features. So the steps of each foot are laid over each other, the events are found once on
their average, and each step gets them where it fits that average best.

The body is pushed forwards while it is ahead of the foot that carries it, and held back while it
is behind. So the forward acceleration peaks as the next foot lands (Zijlstra and Hof 2003), and
is least when that foot has all the load, at the other's toe-off.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.signal import find_peaks

from syncsuite.dsp.smoothing import smooth
from syncsuite.features.signals.motion import RATE_HZ
from syncsuite.features.walk.gait import MIN_STEP_S
from syncsuite.features.walk.trunk.axes import FORWARD, UP, Bout
from syncsuite.features.walk.trunk.steps import ONSET_SMOOTHING_S
from syncsuite.model import Array, Rows

#: As shares of a stride: how far an average step reaches to either side of the load's peak, how
#: far a step may move to fit it, and how much of it to either side is fitted.
REACH, SHIFT, FITTED = 0.3, 0.15, 0.2
#: The furthest move costs this share of the best fit, so that a faint landing keeps the beat.
SHIFT_COST = 0.6
#: Steps are fitted by what a smoothing over this share of a stride takes out: their sharp parts.
DETAIL = 0.05
#: Of the forward peaks within this share of the range from the highest, the last is the landing.
#: An earlier one is the other foot's push-off.
LEVEL_SHARE = 0.1
#: The average is sharp after this many rounds of fitting.
ROUNDS = 3
#: The foot lands from the first share of a stride before the load peaks to the second after it.
EARLY, LATE = 0.2, 0.03
#: The other foot leaves the ground within this share of a stride after the jolt of that landing.
LOADING = 0.2
#: What survives this smoothing is the swell of the other foot's push-off, and no heel strike.
SWELL_SMOOTHING_S = 0.06
#: A firm heel touches this long before its jolt is at its steepest in the trunk.
JOLT_DELAY_S = 0.02
#: The toes leave this long after they have given up their load.
TOE_DELAY_S = 0.01


def timing_of(bout: Bout) -> tuple[Array, Array]:
    """For each step, in rows of the bout: the initial contact, and the other foot's final one.

    Where the strides do not repeat there is no average step, and each goes by its own jolt.
    A final contact is NaN where the bout does not show which way is forward.
    """
    contacts, lifts = np.full((2, len(bout.steps)), np.nan)
    reach = round(REACH * bout.stride_rows)
    around = _windows(bout.acc, 2 * reach)
    groups = (
        map(np.flatnonzero, (bout.left, ~bout.left))
        if bout.repeats
        else np.arange(len(bout.steps))[:, None]
    )
    for group in filter(len, groups):
        steps = bout.steps[group]
        shifts = _shifts(bout, steps) if bout.repeats else np.zeros(1)
        parts = sliding_window_view(around[steps], 2 * reach + 1, axis=2)
        average = parts[np.arange(len(steps)), :, reach + np.round(shifts).astype(np.intp)].mean(
            axis=0
        )
        contact, lift = _events(average.T, bout)
        starts = steps + shifts - reach
        contacts[group], lifts[group] = starts + contact, starts + lift
    soonest = np.arange(len(contacts)) * (MIN_STEP_S * RATE_HZ + 0.01)
    contacts = np.maximum.accumulate(contacts - soonest) + soonest
    return np.clip(contacts, 0, len(bout.acc) - 1), lifts


def _shifts(bout: Bout, steps: Rows) -> Array:
    """By how many rows each of one foot's steps must move to fit their average best."""
    shift, fitted = (round(share * bout.stride_rows) for share in (SHIFT, FITTED))
    detail = bout.acc - smooth(bout.acc, bout.stride_rows, DETAIL)
    around = _windows(detail, fitted + shift)[steps]
    shifted = sliding_window_view(around, 2 * fitted + 1, axis=2)  # steps, axes, shifts, rows
    costs = SHIFT_COST * np.linspace(-1, 1, 2 * shift + 1) ** 2
    best = np.full(len(steps), shift)
    for _ in range(ROUNDS):
        pattern = shifted[np.arange(len(steps)), :, best].mean(axis=0) * np.hanning(2 * fitted + 1)
        fits = np.einsum("sakr,ar->sk", shifted, pattern)
        fits -= costs * np.abs(fits).max(axis=1, keepdims=True)
        best = fits.argmax(axis=1)
    return best - shift + _between_rows(fits, best)


def _windows(values: Array, reach: int) -> Array:
    """For each row, each column's values up to ``reach`` rows to either side."""
    padded = np.pad(values, ((reach, reach), (0, 0)), mode="edge")
    return sliding_window_view(padded, 2 * reach + 1, axis=0)


def _between_rows(fits: Array, best: Rows) -> Array:
    """How far beside its best column each row's parabola has its top."""
    padded = np.pad(fits, ((0, 0), (1, 1)), mode="reflect")
    before, top, after = (padded[np.arange(len(best)), best + k] for k in range(3))
    return (after - before) / np.maximum(2 * (2 * top - before - after), np.finfo(float).tiny)


def _events(step: Array, bout: Bout) -> tuple[float, float]:
    """The rows of the contact and the other foot's toe-off, in an average step."""
    middle, stride = len(step) // 2, bout.stride_rows
    forward = step[:, FORWARD] * bout.faces_forward
    push = step[:, UP] - smooth(step[:, UP], RATE_HZ, SWELL_SMOOTHING_S) - forward
    steepness = smooth(push, RATE_HZ, ONSET_SMOOTHING_S, derivative=1)
    jolt = _top(steepness, middle - EARLY * stride, middle + LATE * stride)
    firm = jolt - JOLT_DELAY_S * RATE_HZ
    if not bout.faces_forward:
        return firm, np.nan
    braking = -smooth(forward, RATE_HZ, SWELL_SMOOTHING_S)
    lift = _top(braking, jolt, jolt + LOADING * stride) + TOE_DELAY_S * RATE_HZ
    top = _top(forward, middle - EARLY * stride, jolt)
    peaks, _ = find_peaks(forward[: jolt + 2], height=forward[top] - LEVEL_SHARE * np.ptp(forward))
    return peaks.max(initial=top) if bout.repeats else firm, lift


def _top(values: Array, first: float, last: float) -> int:
    start = max(round(first), 0)
    return start + int(values[start : round(last) + 1].argmax())
