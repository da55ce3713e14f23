"""Where two sensors on the pelvis lie from each other. This needs no reference.

Both turn alike, and their accelerations differ by what that turning does over the way between them.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

import numpy as np

from syncsuite.checks.sensors.sides import PLAINLY_FORWARD
from syncsuite.checks.sensors.sign import Sign, pooled
from syncsuite.checks.sensors.signals import correlation, rate_of
from syncsuite.checks.sensors.walking import Walking
from syncsuite.dsp.gaps import present
from syncsuite.dsp.orientation import unit
from syncsuite.dsp.rigid import best_rotation
from syncsuite.model import SITES, Array, Site

#: Two sensors are on one bone if their rotations correlate this well,
TURN_ALIKE = 0.9
#: and the way between them is known if it explains their difference this well.
EXPLAINED = 0.7
#: They were exchanged if it points the wrong way by this much.
MIN_APART_M = 0.08

#: How far the first of two sensors lies towards where the study puts it from the second.
Offsets = Mapping[tuple[str, str], float]


def offsets_m(sites: Mapping[str, Site], sensors: Mapping[str, Walking]) -> Offsets:
    """For the front and the back of the waist, and for the left and the right buttock."""
    offsets = {}
    for first, second in combinations(sensors, 2):
        a, b = SITES[sites[first]], SITES[sites[second]]
        way = np.sign([a.ahead_m - b.ahead_m, (a.side == "left") - (b.side == "left")])
        if a.segment == b.segment and a.segment in ("waist", "buttock") and way.any():
            offsets[first, second] = float(_apart_m(sensors[first], sensors[second]) @ way)
    return offsets


def by_offset(sites: Mapping[str, Site], trials: Sequence[Offsets]) -> Iterator[Sign]:
    """The pairs that lie the wrong way round."""
    for pair in dict.fromkeys(pair for trial in trials for pair in trial):
        offset_m = pooled(trial.get(pair, np.nan) for trial in trials)
        for name, other in (pair, pair[::-1]) if offset_m < -MIN_APART_M else ():
            own, theirs = SITES[sites[name]], SITES[sites[other]]
            where = "behind" if own.ahead_m > theirs.ahead_m else "in front of"
            where = f"to the {theirs.side} of" if theirs.side else where
            evidence = f"the pelvis's turning puts it {-100 * offset_m:.0f} cm {where} '{other}'"
            yield Sign(name, evidence, other)


def _apart_m(first: Walking, second: Walking) -> Array:
    """How far the first lies ahead of the second, and to its left; NaN if that is not plain."""
    unknown = np.full(2, np.nan)
    rows = first.turning & second.turning & present(rate_of(first.gyr))
    if not rows.any() or first.forward[1] < PLAINLY_FORWARD:
        return unknown
    spin, up = first.gyr[rows], unit(first.up[rows].mean(axis=0))
    uprights = np.outer(up, second.up[rows].mean(axis=0)) * np.sum(spin**2)
    turn = best_rotation(spin.T @ second.gyr[rows] + uprights)
    if correlation(spin, second.gyr[rows] @ turn.T) < TURN_ALIKE:
        return unknown
    spinning, hastening = (
        np.cross(np.eye(3), v[:, None]) for v in (spin, rate_of(first.gyr)[rows])
    )
    effect, differs = hastening + spinning @ spinning, first.acc[rows] - second.acc[rows] @ turn.T
    effect, differs = effect - effect.mean(axis=0), differs - differs.mean(axis=0)
    way_m = np.linalg.lstsq(effect.reshape(-1, 3), differs.ravel())[0]
    if correlation(effect @ way_m, differs) < EXPLAINED:
        return unknown
    return np.array([first.forward[0], np.cross(up, first.forward[0])]) @ way_m
