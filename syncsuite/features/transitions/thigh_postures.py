"""Which way is up on a seated thigh and on a standing one, where no turn tells them apart.

A thigh swings between two postures, and a sensor strapped near the knee hardly changes height.
But the seat is where the thigh comes to rest, and whatever height there is is gained away from it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from syncsuite.dsp.gaps import runs
from syncsuite.dsp.orientation import angle_deg, unit
from syncsuite.features.signals.motion import RATE_HZ
from syncsuite.features.transitions.sequence import FRAME, LONGEST_S
from syncsuite.model import Array, Mask

#: A seated thigh is tilted at least this far from how it stands, even under a pocket on the hip.
MIN_TILT_DEG = 20.0
#: A thigh is at one of two postures when it is within this share of the way to the other.
NEAR_SHARE = 1 / 3
#: A halt this long speaks neither for a seat nor against one, and beyond this it says no more.
HALT_S, LONG_HALT_S = 0.15, 2.0
#: A gain of this much height counts as one in the log odds of a rise, and more adds nothing.
LIFT_M = 0.1


@dataclass(frozen=True, eq=False)
class Postures:
    """Two upward directions. With them exchanged the log odds are worse by ``margin``."""

    seated: Array
    standing: Array
    margin: float


def postures_of(up: Array, height_m: Array, halting: Mask, resting: Mask) -> Postures | None:
    """The pair that explains the most, of those that begin at a rest. None if none explains any."""

    def odds(pair: Array) -> float:
        return sum(max(seat, 0.0) for seat, _ in _visits(pair, up, height_m, halting))

    pairs: list[Array] = []
    for pair in _excursions(up, resting):
        if all(angle_deg(pair, other).max() > MIN_TILT_DEG / 2 for other in pairs):
            pairs.append(pair)
    if not pairs or not odds(best := max(pairs, key=odds)):
        return None
    tops = [top for _, top in _visits(best, up, height_m, halting)]
    standing = unit(np.median(up[tops], axis=0))
    return Postures(best[0], standing, odds(best) - odds(best[::-1]))


def _excursions(up: Array, resting: Mask) -> Iterator[Array]:
    """The posture at each end of each rest, with the one at which the thigh then turns back."""
    for rest in runs(resting):
        for row, step in ((rest.start, -FRAME), (rest.stop - 1, FRAME)):
            path = up[row::step][: round(LONGEST_S * RATE_HZ / FRAME)]
            away_deg = np.nan_to_num(angle_deg(path, path[0]))
            back = np.maximum.accumulate(away_deg) - away_deg > MIN_TILT_DEG / 2
            far = away_deg[: np.argmax(np.r_[back, True])].argmax()
            if away_deg[far] >= MIN_TILT_DEG:
                yield path[[0, int(far)]]


def _visits(pair: Array, up: Array, height_m: Array, halting: Mask) -> Iterator[tuple[float, int]]:
    """For each passage between them, the odds that the first is a seat, and the top's row."""
    apart_deg = angle_deg(up[:, None], pair)
    near = apart_deg < NEAR_SHARE * angle_deg(*pair)
    rows = np.flatnonzero(near.any(axis=1))
    visits = np.split(rows, np.flatnonzero(np.diff(near[rows, 0])) + 1)
    reach = round(LONG_HALT_S * RATE_HZ)
    for before, after in pairwise(visits):
        ends = before[::-1][:reach], after[:reach]
        seat, stand = ends if near[before[0], 0] else ends[::-1]
        low, top = seat[apart_deg[seat, 0].argmin()], stand[apart_deg[stand, 1].argmin()]
        lift = np.clip(np.nan_to_num(height_m[top] - height_m[low]) / LIFT_M, -1, 1)
        if abs(int(seat[0]) - int(stand[0])) <= LONGEST_S * RATE_HZ:
            yield float(lift + np.log(max(halting[seat].sum(), 1) / RATE_HZ / HALT_S)), int(top)
