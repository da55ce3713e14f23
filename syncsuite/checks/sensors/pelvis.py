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

_WORDS: dict[tuple[int, ...], str] = {
    (1, 0, 0): "in front of",
    (-1, 0, 0): "behind",
    (0, 1, 0): "to the left of",
    (0, -1, 0): "to the right of",
    (0, 0, 1): "above",
    (0, 0, -1): "below",
}

#: How far the first of two sensors lies towards where the study puts it from the second.
Offsets = Mapping[tuple[str, str], float]


def offsets_m(sites: Mapping[str, Site], sensors: Mapping[str, Walking]) -> Offsets:
    """For each pair of sensors at the waist or on a buttock."""
    offsets = {}
    for first, second in combinations(sensors, 2):
        if (way := _way(sites[first], sites[second])) is not None:
            axis = int(np.abs(way).argmax())
            offsets[first, second] = _apart_m(sensors[first], sensors[second])[axis] * way[axis]
    return offsets


def by_offset(sites: Mapping[str, Site], trials: Sequence[Offsets]) -> Iterator[Sign]:
    """The pairs that lie the wrong way round."""
    for pair in dict.fromkeys(pair for trial in trials for pair in trial):
        offset_m = pooled(trial.get(pair, np.nan) for trial in trials)
        for name, other in (pair, pair[::-1]) if offset_m < -MIN_APART_M else ():
            where = _WORDS[_way(sites[other], sites[name]) or ()]
            evidence = f"the pelvis's turning puts it {-100 * offset_m:.0f} cm {where} '{other}'"
            yield Sign(name, evidence, other)


def _way(first: Site, second: Site) -> tuple[int, ...] | None:
    """The plainest way from the second site to the first: ahead, to the left and up."""
    a, b = SITES[first], SITES[second]
    if not {a.segment, b.segment} <= {"waist", "buttock"} or a == b:
        return None
    if a.segment != b.segment:
        return (0, 0, 1 if a.segment == "waist" else -1)
    if a.side:
        return (0, 1 if a.side == "left" else -1, 0)
    return (1 if a.ahead_m > b.ahead_m else -1, 0, 0)


def _apart_m(first: Walking, second: Walking) -> Array:
    """How far the first lies ahead of the second, to its left and above it; NaN if not plain."""
    unknown = np.full(3, np.nan)
    rows = first.turning & second.turning & present(rate_of(first.gyr))
    if not rows.any():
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
    forward = first.forward[0] if first.forward[1] > PLAINLY_FORWARD else unknown
    return np.array([forward, np.cross(up, forward), up]) @ way_m
