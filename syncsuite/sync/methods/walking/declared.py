"""What the signals of two sensors say against the claim that they share a clock."""

from collections.abc import Iterator
from itertools import product

import numpy as np
from scipy.ndimage import minimum_filter1d, uniform_filter1d

from syncsuite.dsp.filters import lowpass
from syncsuite.model import Array, Mask, Recording
from syncsuite.sync.match.trace import RATE_HZ
from syncsuite.sync.methods.walking.gait import Gait, gaits_of
from syncsuite.sync.methods.walking.placing import peaks_between, trusted_clocks

#: A lag this far beyond its interval is no delay inside a sensor.
CLOCKS_DIFFER_S = 0.05
#: In walking, one stride correlates this well with the next, and shakes any site this much.
REGULAR_R, WALKING_MPS2 = 0.6, 0.4
#: Steps come faster than this. Chair rises, in which the feet do rest, come slower.
STEPS_HZ = 1.1
#: A state has to last this long to count, and a conflict this long in all.
STEADY_S, MIN_CONFLICT_S = 2.0, 4.0
#: A sensor's period may span one to four steps, so these ratios of two periods are one rhythm.
SAME_RHYTHM = np.array([a / b for a in range(1, 5) for b in range(1, 5)])
#: Two sites agree on the stride time to within this share.
RHYTHMS_DIFFER = 0.05


def contradiction(device: Recording, other: Recording) -> str | None:
    """A sentence if the signals plainly show two clocks; None if they agree or cannot tell."""
    clocks = trusted_clocks(peaks_between(device, other))
    if not clocks:
        return _at_odds(device, other) or _at_odds(other, device)
    worst = max(clocks, key=lambda clock: abs(clock.lag_s) - clock.ci95_s)
    if abs(worst.lag_s) <= worst.ci95_s + CLOCKS_DIFFER_S:
        return None
    side = "earlier" if worst.lag_s > 0 else "later"
    return (
        f"The same steps come {abs(worst.lag_s):.2f} s {side} in {device.name} "
        f"than in {other.name}."
    )


def _at_odds(walker: Recording, other: Recording) -> str | None:
    """Whether, for most of the one's walking, the other rests or keeps another rhythm.

    A sensor that rests, and walks at no other time, was simply not worn.
    """
    walking_s = resting_s = 0.0
    strides_s = [np.empty((2, 0))]
    for one, rows, two, same_rows in _at_one_time(walker, other):
        walks = _walks(one)[rows] & two.known[same_rows]
        walking_s += walks.sum() / RATE_HZ
        resting_s += (walks & _lasting(two.known & ~two.moving)[same_rows]).sum() / RATE_HZ
        both = walks & _walks(two)[same_rows]
        strides_s.append(np.array([one.rhythm[0][rows][both], two.rhythm[0][same_rows][both]]))
    least_s = max(MIN_CONFLICT_S, walking_s / 2)
    own_s, others_s = np.hstack(strides_s)
    alone_s = (sum(_walks(gait).sum() for gait in gaits_of(other)) - len(own_s)) / RATE_HZ
    if resting_s > least_s and alone_s > MIN_CONFLICT_S:
        return f"For {resting_s:.0f} s, {walker.name} shows walking while {other.name} is at rest."
    differ = np.abs(np.log(np.outer(own_s / others_s, SAME_RHYTHM))).min(axis=1) > RHYTHMS_DIFFER
    if differ.sum() / RATE_HZ > least_s:
        return (
            f"At the same time, the movement repeats every {np.median(own_s[differ]):.2f} s in "
            f"{walker.name} and every {np.median(others_s[differ]):.2f} s in {other.name}."
        )
    return None


def _at_one_time(first: Recording, second: Recording) -> Iterator[tuple[Gait, slice, Gait, slice]]:
    """The parts of the two that overlap, each with its rows of the overlap."""
    for one, two in product(gaits_of(first), gaits_of(second)):
        ahead = round((two.trace.start_s - one.trace.start_s) * RATE_HZ)
        start, stop = max(ahead, 0), min(len(one.trace), len(two.trace) + ahead)
        if start < stop:
            yield one, slice(start, stop), two, slice(start - ahead, stop - ahead)


def _walks(gait: Gait) -> Mask:
    size = gait.trace.magnitudes[:, 0]
    size = np.nan_to_num(size - np.nanmedian(size))
    slow = lowpass(size, RATE_HZ, STEPS_HZ)
    stepping = _variance(size - slow) > _variance(slow)
    regular = gait.rhythm[1] > REGULAR_R
    return _lasting(gait.known & stepping & regular & (gait.shake_mps2 > WALKING_MPS2))


def _variance(values: Array) -> Array:
    width = round(STEADY_S * RATE_HZ)
    variance: Array = uniform_filter1d(values**2, width) - uniform_filter1d(values, width) ** 2
    return variance


def _lasting(state: Mask) -> Mask:
    lasting: Mask = minimum_filter1d(state, round(STEADY_S * RATE_HZ))
    return lasting
