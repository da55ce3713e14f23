"""Whether a clock ran on evenly between two events, or jumped; and if so, where."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from syncsuite.model import MAX_DRIFT_PPM, PPM, Clock, Recording, Span
from syncsuite.sync.methods.perturbation import DRIFT_DOUBT, MAX_RATE_ERROR, SAME_LAG_S

#: How far a crystal's rate may stray, with temperature, from its mean over a visit.
RATE_WANDER_PPM = 20.0
#: An event that shows its drift less closely than this is no reason to doubt an ordinary one.
TRUSTED_PPM = 60.0


@dataclass(frozen=True)
class Step:
    """How far the device's clock leapt, 0 if it ran evenly, and its times on both sides of that.

    Of a jump that cannot be placed, ``lost_s`` is the size, unless drift may explain it after all.
    """

    jump_s: float = 0.0
    cut_s: Span | None = None
    lost_s: float = 0.0


def step_between(before: Clock, after: Clock, own: Recording, master: Recording) -> Step:
    """Hold the change of the lag against the drift that shows within the events themselves."""
    change_s, apart_s = after.lag_s - before.lag_s, after.at_s - before.at_s
    if abs(change_s) > MAX_RATE_ERROR * apart_s:
        apart_s += min(change_s, 0)  # of two clocks' accounts, the shorter has no leap in it
    drift_ppm, ci95_ppm = drift_within([before, after])
    jump_s = drift_ppm * PPM * apart_s - change_s
    doubt_ppm = ci95_ppm * (DRIFT_DOUBT / 2 if ci95_ppm < TRUSTED_PPM else DRIFT_DOUBT)
    doubt = min((doubt_ppm + RATE_WANDER_PPM) * PPM, MAX_RATE_ERROR)
    within_s = SAME_LAG_S / 2 + doubt * abs(apart_s)
    if abs(jump_s) <= within_s:
        return Step()
    within_s = min(within_s, abs(jump_s) / 2)
    places_s = _steps(own, jump_s, within_s)
    for time_s, _ in _steps(master, -jump_s, within_s):
        places_s.append((before.inverse().apply(time_s), before.inverse().apply(time_s)))
    places_s = [place_s for place_s in places_s if before.at_s < place_s[0] < after.at_s]
    if len(places_s) == 1 and abs(jump_s) > 2 * SAME_LAG_S:
        return Step(jump_s, places_s[0])
    ordinary = abs(change_s) <= SAME_LAG_S + 1.1 * MAX_DRIFT_PPM * PPM * abs(apart_s)
    if ordinary and not places_s:
        return Step(jump_s if ci95_ppm < TRUSTED_PPM else 0.0)
    return Step(jump_s, lost_s=abs(jump_s))


def drift_within(events: Sequence[Clock]) -> tuple[float, float]:
    """The drift that shows inside the events themselves, with its interval, in ppm."""
    fitted = [(e.drift_ppm, max(e.drift_ci95_ppm, 1.0)) for e in events if e.drift_ppm is not None]
    if not fitted:
        return 0.0, MAX_RATE_ERROR / PPM
    drift_ppm, ci95_ppm = np.array(fitted).T
    return float(np.average(drift_ppm, weights=ci95_ppm**-2)), float(np.sum(ci95_ppm**-2) ** -0.5)


def _steps(recording: Recording, size_s: float, within_s: float) -> list[Span]:
    signal = recording.first("gyr") or recording.first("acc") or recording.signals[0]
    rows = np.flatnonzero(np.abs(np.diff(signal.time_s) - 1 / signal.rate_hz - size_s) < within_s)
    return [(float(signal.time_s[row]), float(signal.time_s[row + 1])) for row in rows]
