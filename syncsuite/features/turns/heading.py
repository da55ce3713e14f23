"""The heading of a worn sensor or of the pelvis markers."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from syncsuite.dsp.gaps import present
from syncsuite.dsp.smoothing import smooth
from syncsuite.features.results import Turn, UnsupportedError
from syncsuite.features.signals.markers import Track
from syncsuite.features.signals.motion import RATE_HZ, Motion
from syncsuite.model import Array

#: Smoothing that takes out only the jolts of the steps, for timing and measuring them.
SPEED_SMOOTHING_S = 0.15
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
        # Smoothing can take the peak of a brief, even turn below its mean.
        mean_deg_s = abs(angle_deg) / (end_s - start_s)
        peak_deg_s = max(float((np.sign(angle_deg) * speed_deg_s).max()), mean_deg_s)
        return Turn(
            start_s, end_s, "left" if angle_deg > 0 else "right", abs(angle_deg), peak_deg_s
        )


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
    angle_rad = np.full(len(line), np.nan)
    angle_rad[seen] = np.unwrap(np.arctan2(line[seen, 1], line[seen, 0]))
    return Heading("pelvis markers", time_s, np.degrees(np.gradient(angle_rad, time_s)))
