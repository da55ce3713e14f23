"""What the feet stand on: a floor, or a treadmill's belt.

A planted foot's marker moves on both. A belt carries it, and on a floor it creeps as the foot rolls
over the toes. The body tells them apart: it overtakes a creeping foot, and stays above a belt.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter, minimum_filter1d

from syncsuite.dsp.gaps import bridged, present, runs
from syncsuite.dsp.smoothing import smooth
from syncsuite.features.signals.markers import VELOCITY_SMOOTHING_S, Track
from syncsuite.features.signals.motion import RATE_HZ
from syncsuite.model import Array, Mask, Side

#: A planted foot hardly accelerates: by less than this, and than this share of its swing's peak.
PLANTED_MPS2, EVEN_SHARE = 1.5, 0.1
#: A slow swing's acceleration shows above the markers' noise after this much smoothing.
ACCELERATION_SMOOTHING_S = 0.04
#: The slowest stride is about this long, and most of it is stance, so a median over it is too.
SLOW_WINDOW_S = 5.0
#: A foot is planted within this share of the swing's top speed of that median, or within the noise.
PLANTED_SHARE, NOISE_MPS = 0.15, 0.02
#: Its velocity is then the median over this time, which follows a belt's changes.
PLANTED_WINDOW_S = 2.5
#: This near to the end of a stance, the median may be that of the next one.
EDGE_S = 0.04
#: No swing lasts longer.
MAX_SWING_S = 1.5
#: A marker slower than this is at rest; treadmills start at about 0.1 m/s.
REST_MPS = 0.05
#: A belt carries a foot further than this; one that pivots or slips stays within its own length.
MIN_CARRIED_M = 0.4
#: Above a belt the body drifts by less than this share of the belt's travel. On a floor it goes at
#: least as far as a planted foot does.
MAX_DRIFT_SHARE = 0.6
#: Two feet on one belt agree to within this, for all but this share of the time that it runs.
SAME_BELT_MPS, MAX_SPLIT_SHARE = 0.1, 0.15
#: A planted heel that rises faster than this is rolling forward too, about as fast.
MAX_RISE_MPS = 0.06

SPLIT = (
    "The planted feet move at different speeds, as on a split belt or where one foot slides. "
    "Each foot's strides are measured over its own belt."
)
ROLLING = (
    "The foot's only marker rises throughout the stance, as in toe walking, so the belt may be "
    "faster than it shows. Record a heel and a toe marker on each foot."
)


@dataclass(frozen=True, eq=False)
class Stance:
    """When a marker is ``planted``, and the (N, 2) velocity that it has in the stances."""

    marker: Track
    planted: Mask
    velocity_mps: Array

    @property
    def rise_mps(self) -> Array:
        return smooth(self.marker.height_m, RATE_HZ, VELOCITY_SMOOTHING_S, derivative=1)

    @property
    def unsteadiness_mps(self) -> float:
        """How fast it usually rises or departs from that velocity: least where the foot pivots."""
        level_mps = np.linalg.norm(self.marker.velocity_mps - self.velocity_mps, axis=1)
        off_mps = np.hypot(level_mps, self.rise_mps)
        return float(np.median(off_mps[present(off_mps)])) if self.planted.any() else np.inf


@dataclass(frozen=True, eq=False)
class Ground:
    """Each foot's path over the floor or the belt, and why its lengths may be wrong."""

    paths: Mapping[Side, Track]
    doubt: str = ""


def stance_of(marker: Track) -> Stance:
    """The planted marker's velocity, whether a belt or the foot's own rolling causes it."""
    velocity = marker.velocity_mps
    change = smooth(velocity, RATE_HZ, ACCELERATION_SMOOTHING_S, derivative=1)
    acc_mps2 = np.linalg.norm(change, axis=1)
    even = acc_mps2 < np.minimum(EVEN_SHARE * _peak(acc_mps2), PLANTED_MPS2)
    # A swing is even too, for a moment, at its top speed.
    off_mps = np.linalg.norm(velocity - _usual(velocity, even, SLOW_WINDOW_S), axis=1)
    planted = even & (off_mps < np.maximum(PLANTED_SHARE * _peak(off_mps), NOISE_MPS))
    usual_mps = _usual(velocity, planted, PLANTED_WINDOW_S)
    usual_mps[np.linalg.norm(usual_mps, axis=1) < REST_MPS] = 0.0
    return Stance(marker, planted, usual_mps)


def ground_of(feet: Mapping[Side, Sequence[Track]], pelvis: Track | None) -> Ground:
    """The path of each foot's first marker, less the belt's travel, which its steadiest shows."""
    if not feet:
        return Ground({})
    time_s = next(iter(feet.values()))[0].time_s
    feet = {side: [marker.at(time_s) for marker in markers] for side, markers in feet.items()}
    body_mps = _body_mps([markers[0] for markers in feet.values()], pelvis)
    belts, doubt = {}, ""
    for side, markers in feet.items():
        stance = min(map(stance_of, markers), key=lambda stance: stance.unsteadiness_mps)
        belts[side] = _belt_mps(stance.velocity_mps, body_mps)
        if len(markers) == 1 and _rolls(stance, belts[side]):
            doubt = ROLLING
    if len(belts) == 2:
        left, right = belts.values()
        split = np.linalg.norm(left - right, axis=1) > SAME_BELT_MPS
        if split.sum() > MAX_SPLIT_SHARE * (left.any(axis=1) | right.any(axis=1)).sum():
            doubt = doubt or SPLIT
        shared = (left + right) / 2
        belts = {side: np.where(split[:, None], own, shared) for side, own in belts.items()}
    paths = {
        side: replace(first, level_m=first.level_m - np.cumsum(belts[side], axis=0) / RATE_HZ)
        for side, (first, *_) in feet.items()
    }
    return Ground(paths, doubt)


def _peak(values: Array) -> Array:
    """The largest value of the stride around each row."""
    return np.asarray(maximum_filter1d(np.nan_to_num(values), round(SLOW_WINDOW_S * RATE_HZ)))


def _usual(velocity: Array, rows: Mask, window_s: float) -> Array:
    """The running median of these rows, with straight lines between them."""
    if not rows.any():
        return np.full(velocity.shape, np.nan)
    share = rows.sum() / present(velocity).sum()
    size, every = min(math.ceil(share * window_s * RATE_HZ), rows.sum()), np.arange(len(rows))
    inner = minimum_filter1d(rows, round(2 * EDGE_S * RATE_HZ))[rows]
    kept = inner if inner.any() else slice(None)
    medians = (median_filter(axis, size)[kept] for axis in velocity[rows].T)
    return np.column_stack([np.interp(every, every[rows][kept], median) for median in medians])


def _body_mps(feet: Sequence[Track], pelvis: Track | None) -> Array:
    """The pelvis's velocity. Where that is unseen the feet's, which over a stride is the same."""
    # A foot is lost most often in its swing, without which it would seem to go with the belt.
    paths_m = [bridged(foot.level_m, MAX_SWING_S * RATE_HZ) for foot in feet]
    each = [smooth(p, RATE_HZ, VELOCITY_SMOOTHING_S, derivative=1) for p in paths_m]
    velocity = np.ma.masked_invalid(each).mean(axis=0).filled(np.nan)
    if pelvis is None:
        return np.asarray(velocity)
    own = pelvis.at(feet[0].time_s).velocity_mps
    return np.where(np.isfinite(own), own, velocity)


def _belt_mps(planted_mps: Array, body_mps: Array) -> Array:
    """The planted foot's velocity in each stretch in which the body stays in place; else zero."""
    belt_mps, speed_mps = np.zeros(planted_mps.shape), np.linalg.norm(planted_mps, axis=1)
    for run in runs(speed_mps > 0):
        along_mps = np.sum(body_mps[run] * planted_mps[run], axis=1) / speed_mps[run]
        seen = present(along_mps)
        carried_m, drift_m = speed_mps[run][seen].sum() / RATE_HZ, along_mps[seen].sum() / RATE_HZ
        if carried_m >= MIN_CARRIED_M and abs(drift_m) < MAX_DRIFT_SHARE * carried_m:
            belt_mps[run] = planted_mps[run]
    return belt_mps


def _rolls(stance: Stance, belt_mps: Array) -> bool:
    """Whether the marker keeps rising while it is planted on a belt."""
    rows = stance.planted & belt_mps.any(axis=1)
    return bool(rows.any() and np.median(stance.rise_mps[rows]) > MAX_RISE_MPS)
