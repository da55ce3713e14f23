"""Turns, from the heading of a worn sensor or of the pelvis markers."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.signal import find_peaks

from syncsuite.dsp.gaps import present, runs
from syncsuite.dsp.smoothing import smooth
from syncsuite.features.results import Turn, UnsupportedError
from syncsuite.features.signals.markers import Track
from syncsuite.features.signals.motion import RATE_HZ, Motion
from syncsuite.features.signals.spans import merged, spans_of
from syncsuite.model import Array, Span

#: The kind of event.
TURN = "turn"
#: Smoothing that takes out the pelvis's swing with each stride, for finding the turns.
STRIDE_SMOOTHING_S = 0.35
#: Smoothing that takes out only the jolts of the steps, for timing and measuring them.
SPEED_SMOOTHING_S = 0.15
#: Slower than this is a curve or a gyroscope's drift: half a turn would take 18 s.
MIN_SPEED_DEG_S = 10.0
#: Two movements the same way with less than a slow step between them are one hesitant turn.
HESITATION_S = 0.7
#: A turn begins and ends where its speed passes this share of its peak.
EDGE_SHARE = 0.2
#: Its start lies before, and its end after, all but this share of its angle.
TAIL_SHARE = 0.1
#: A change of heading from this size on makes the walking not straight.
MIN_CURVE_DEG = 45.0
#: From this size on it is a U-turn; people cut the corners, and finish it as they walk away.
MIN_TURN_DEG = 120.0
#: More than this is two turns, if the speed between them falls to this share; or else a circle.
MAX_TURN_DEG = 300.0
DIP_SHARE = 0.5
#: No turn fits in a hole this short, so the markers' heading is drawn straight across it.
MAX_HOLE_S = 0.3
#: Two markers closer than this across the floor give no steady direction.
MIN_BASE_M = 0.03


@dataclass(frozen=True, eq=False)
class Heading:
    """How fast the body turns to the left, at `RATE_HZ`; NaN where that is unknown."""

    source: str
    time_s: Array
    speed_deg_s: Array

    def measure(self, start_s: float, end_s: float) -> Turn:
        """The turn between two times. It has only those if the heading was not seen throughout."""
        rows = slice(*np.searchsorted(self.time_s, [start_s, end_s]))
        speed_deg_s = smooth(self.speed_deg_s, RATE_HZ, SPEED_SMOOTHING_S)[rows]
        covered = self.time_s[0] <= start_s < end_s <= self.time_s[-1]
        if not (covered and len(speed_deg_s) and present(speed_deg_s).all()):
            return Turn(start_s, end_s)
        angle_deg = float(self.speed_deg_s[rows].sum() / RATE_HZ)
        peak_deg_s = float((np.sign(angle_deg) * speed_deg_s).max())
        return Turn(
            start_s, end_s, "left" if angle_deg > 0 else "right", abs(angle_deg), peak_deg_s
        )


@dataclass(frozen=True)
class Turning:
    """The whole U-turns that a system saw. ``curves`` also holds lesser and cut-off turns."""

    source: str
    turns: tuple[Turn, ...]
    curves: tuple[Span, ...]
    blind: tuple[Span, ...] = ()


def turning_of(heading: Heading) -> Turning:
    """Each sustained change of heading in one direction, timed and measured."""
    slow = smooth(heading.speed_deg_s, RATE_HZ, STRIDE_SMOOTHING_S)
    quick = smooth(heading.speed_deg_s, RATE_HZ, SPEED_SMOOTHING_S)
    seen = np.r_[False, present(slow), False]
    turns, curves = [], []
    for sign in (1, -1):
        for rows in _movements(sign * slow, sign * quick):
            angle_deg = sign * slow[rows].sum() / RATE_HZ
            if angle_deg < MIN_CURVE_DEG:
                continue
            first, last = rows.start + _edges(sign * quick[rows])
            span_s = float(heading.time_s[first]), float(heading.time_s[last])
            curves.append(span_s)
            if MIN_TURN_DEG <= angle_deg <= MAX_TURN_DEG and seen[first] and seen[last + 2]:
                turns.append(heading.measure(*span_s))
    turns.sort(key=lambda turn: turn.start_s)
    blind = spans_of(~present(slow), heading.time_s)
    return Turning(heading.source, tuple(turns), merged(curves), blind)


def worn_heading(motions: Sequence[Motion]) -> Heading:
    """The heading of one sensor, or the mean of both feet's."""
    if any(motion.gyr is None for motion in motions):
        raise UnsupportedError("Turns need a gyroscope. Record one with the acceleration.")
    time_s = motions[0].time_s
    speeds = [np.interp(time_s, m.time_s, m.yaw_rad_s, np.nan, np.nan) for m in motions]
    return Heading("gyroscope", time_s, np.degrees(np.mean(speeds, axis=0)))


def marker_heading(points: Sequence[Track]) -> Heading | None:
    """The heading of the line between the two markers that lie furthest apart across the floor."""
    lines = [a.level_m - b.level_m for a, b in combinations(points, 2)]
    lines = [line for line in lines if present(line).sum() > 1]
    bases_m = [np.nanmedian(np.linalg.norm(line, axis=1)) for line in lines]
    if max(bases_m, default=0.0) < MIN_BASE_M:
        return None
    line, time_s = lines[int(np.argmax(bases_m))], points[0].time_s
    seen = present(line)
    angle_rad = np.unwrap(np.arctan2(line[seen, 1], line[seen, 0]))
    angle_rad = np.interp(time_s, time_s[seen], angle_rad, np.nan, np.nan)
    for hole in runs(~seen):
        if hole.stop - hole.start > MAX_HOLE_S * RATE_HZ:
            angle_rad[hole] = np.nan
    return Heading("pelvis markers", time_s, np.degrees(np.gradient(angle_rad, time_s)))


def _movements(speed_deg_s: Array, quick_deg_s: Array) -> Iterator[slice]:
    """The rows of each turning movement, with its hesitations."""
    moving = speed_deg_s > MIN_SPEED_DEG_S
    for pause in runs(~moving):
        brief = pause.stop - pause.start < HESITATION_S * RATE_HZ
        inner = pause.start > 0 and pause.stop < len(moving)
        if brief and inner and (speed_deg_s[pause] > -MIN_SPEED_DEG_S).all():
            moving[pause] = True
    for rows in runs(moving):
        yield from _apart(quick_deg_s, rows)


def _apart(speed_deg_s: Array, rows: slice) -> list[slice]:
    """The movement, cut at its deepest dip for as long as it is too great for one turn."""
    speed = speed_deg_s[rows]
    dips, found = find_peaks(-speed, prominence=0.0)
    if speed.sum() / RATE_HZ > MAX_TURN_DEG and len(dips):
        dip, depth = dips[np.argmax(found["prominences"])], found["prominences"].max()
        if speed[dip] <= DIP_SHARE * (speed[dip] + depth):
            cut = rows.start + int(dip)
            halves = slice(rows.start, cut), slice(cut, rows.stop)
            return [part for half in halves for part in _apart(speed_deg_s, half)]
    return [rows]


def _edges(speed_deg_s: Array) -> Array:
    """The first and last row of a turn: outwards from its bulk, until it has slowed."""
    done = np.cumsum(speed_deg_s) / speed_deg_s.sum()
    early, late = np.argmax(done >= TAIL_SHARE), np.argmax(done >= 1 - TAIL_SHARE)
    slowed = np.flatnonzero(speed_deg_s < EDGE_SHARE * speed_deg_s.max())
    return np.array(
        [slowed[slowed <= early].max(initial=0), slowed[slowed >= late].min(initial=len(done) - 1)]
    )
