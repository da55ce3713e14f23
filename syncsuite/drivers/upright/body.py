"""What markers say of the way up, whatever they are called and wherever the origin lies."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from syncsuite.drivers.upright.directions import DIRECTIONS, nearest
from syncsuite.model import Array, Recording

#: Heights at which markers are found, with room for a poorly levelled origin.
MARKER_HEIGHTS_M = (-0.15, 3.0)
#: A marker on a foot is lower than this, and one on the trunk is higher, even when seated.
SHIN_M = 0.3
#: Nobody rises or sinks this far before a lab's cameras.
MAX_CLIMB_M = 2.0
#: The line from the feet to the trunk is within 35 degrees of the vertical, over a trial.
MIN_COSINE = 0.82
#: A marker further than this from the middle of the others is on the floor or the furniture.
BODY_RADIUS_M = 1.3
#: Legs with their pelvis are at least this tall, and this many times as tall as wide or deep.
MIN_STATURE_M, MIN_SLENDERNESS = 0.6, 1.3
#: Fewer markers than this outline no body.
MIN_MARKERS = 10
#: Within a quarter of a stride either way, a foot departs this far from steady motion. A trunk
#: does not.
QUARTER_STRIDE_S, MIN_SWING_M = 0.25, 0.06
#: A foot's markers swing by this share of the most that any does, and a knee's by less.
FOOT_SHARE = 0.7
#: The swings of a left and a right foot correlate below this.
IN_TURNS = -0.5
#: How far a foot's markers rise in a step, from a shuffle to a run.
LIFTS_M = (0.02, 0.6)
#: A foot is planted for over half of a stride, so its median height is in this lowest share of
#: its range. Whatever swings to and fro has its median in the middle.
PLANTED_SHARE = 0.33

_FOOT = re.compile(r"hee|toe|ank|foot|calc?\b|calcan|mal|mt\d|meta", re.I)
_TRUNK = re.compile(r"[ap]si|sacr|pelv|hip|c7|t10|clav|ste?rn|sho(?!e)|neck|head|[fb]hd", re.I)
_NO_PLACE = re.compile(r"angle|force|moment|power", re.I)
#: The way up shows in this many frames as well as in all, and steps in no fewer than these.
_ENOUGH_FRAMES, _FEWEST_FRAMES = 400, 20


@dataclass(frozen=True)
class Body:
    """Some frames of the markers, shape (markers, frames, 3), and how far each swings in them."""

    names: list[str]
    places_m: Array
    swings_m: Array

    @classmethod
    def of(cls, recording: Recording) -> "Body":
        markers = [m for m in recording.all("marker") if not _NO_PLACE.search(m.name)]
        longest = max(markers, key=len, default=None)
        if longest is None or not len(longest):
            return cls([], np.empty((0, 0, 3)), np.empty((0, 0, 3)))
        markers = [marker for marker in markers if len(marker) == len(longest)]
        rows = np.unique(np.linspace(0, len(longest) - 1, _ENOUGH_FRAMES).astype(int))
        step = round(min(QUARTER_STRIDE_S * np.nan_to_num(longest.rate_hz), len(longest)))
        around = rows + np.array([[-step], [0], [step]])
        tracks_m = np.stack([m.values.take(around, axis=0, mode="clip") for m in markers], axis=1)
        before_m, places_m, after_m = tracks_m
        before_m[:, (rows < step) | (rows + step >= len(longest))] = np.nan
        with _gaps_allowed():
            away_m = np.linalg.norm(places_m - np.nanmedian(places_m, axis=0), axis=2)
            worn = np.nanmedian(away_m, axis=1) < BODY_RADIUS_M
            swings_m = (before_m + after_m) / 2 - places_m
        if worn.sum() < np.isfinite(away_m).any(axis=1).sum() / 2:  # no body, or not in metres
            worn[:] = False
        names = [m.name.rpartition(":")[2] for m, kept in zip(markers, worn, strict=True) if kept]
        return cls(names, places_m[worn], swings_m[worn])

    @cached_property
    def way_up(self) -> tuple[str | None, str]:
        """The direction that the body clearly shows, if any, and how it does."""
        signs = {
            "the trunk's markers are above the feet's": self._trunk_over_feet,
            "the body stands that way on the floor": self._stature,
            "the feet lift that way in each step": self._lift_of_feet,
        }
        with _gaps_allowed():
            for reason, sign in signs.items() if self.names else ():
                if up := sign():
                    return up, reason
        return None, ""

    def not_travelled(self) -> list[str]:
        """The directions that the person does not walk along."""
        if not self.names:
            return list(DIRECTIONS)
        with _gaps_allowed():
            low_m, high_m = np.nanquantile(
                np.nanmedian(self.places_m, axis=0), [0.02, 0.98], axis=0
            )
        return [up for up in DIRECTIONS if abs((high_m - low_m) @ DIRECTIONS[up]) < MAX_CLIMB_M]

    def is_above_floor(self, up: str) -> bool:
        """Whether the markers are where a body's can be, if the origin is on the floor."""
        if not self.names:
            return False
        heights_m = self.places_m @ DIRECTIONS[up]
        with _gaps_allowed():
            low_m, high_m = np.nanquantile(heights_m, [0.05, 0.95])
            trunk_is_low = np.nanmedian(heights_m[self._named(_TRUNK)]) < SHIN_M
        return bool(
            MARKER_HEIGHTS_M[0] < low_m and high_m < MARKER_HEIGHTS_M[1] and not trunk_is_low
        )

    def is_off_floor(self, up: str) -> bool:
        """Whether markers that are not called feet are too high for feet, as is likelier."""
        heights_m = self.places_m[np.logical_not(self._named(_FOOT))] @ DIRECTIONS[up]
        with _gaps_allowed():
            return bool(np.nanmedian(heights_m) > SHIN_M)

    def _named(self, pattern: re.Pattern[str]) -> list[bool]:
        return [bool(pattern.search(name)) for name in self.names]

    def _trunk_over_feet(self) -> str | None:
        trunk_m, feet_m = (self.places_m[self._named(part)] for part in (_TRUNK, _FOOT))
        if not len(trunk_m) or not len(feet_m):
            return None
        line_m = np.nanmedian(np.nanmedian(trunk_m, axis=0) - np.nanmedian(feet_m, axis=0), axis=0)
        height_m = np.abs(line_m).max()
        is_clear = height_m > SHIN_M and height_m > MIN_COSINE * np.linalg.norm(line_m)
        return nearest(line_m) if is_clear else None

    def _lift_of_feet(self) -> str | None:
        """Feet rest at one end of their range of height, over ground as on a treadmill."""
        sizes_m = np.linalg.norm(self.swings_m, axis=2)
        stepping = (sizes_m > MIN_SWING_M).any(axis=0)
        if stepping.sum() < _FEWEST_FRAMES:
            return None
        usual_m = np.nanmedian(sizes_m[:, stepping], axis=1)
        feet = usual_m > max(MIN_SWING_M, FOOT_SHARE * np.nanmax(usual_m))
        places_m, swings_m = self.places_m[feet][:, stepping], self.swings_m[feet][:, stepping]
        forward = np.nansum(np.abs(swings_m), axis=(0, 1)).argmax()
        if not _take_turns(swings_m[:, :, forward]):
            return None
        low_m, middle_m, high_m = np.nanquantile(places_m, [0.05, 0.5, 0.95], axis=1)
        range_m = np.median(high_m - low_m, axis=0)
        share = np.median((middle_m - low_m) / (high_m - low_m), axis=0)
        lifts = (range_m > LIFTS_M[0]) & (range_m < LIFTS_M[1]) & (np.arange(3) != forward)
        lifts &= np.minimum(share, 1 - share) < PLANTED_SHARE
        return nearest(lifts * (0.5 - share)) if lifts.sum() == 1 else None

    def _stature(self) -> str | None:
        """A body is long in one axis throughout, where feet alone part and meet again."""
        if len(self.names) < MIN_MARKERS:
            return None
        # Outstretched hands and stray points are few, and do not count as width.
        low_m, high_m = np.nanquantile(self.places_m, [0.08, 0.92], axis=0)
        least_m, usual_m = np.nanquantile(high_m - low_m, [0.2, 0.5], axis=0)
        axis = int(usual_m.argmax())
        if not least_m[axis] > max(MIN_STATURE_M, MIN_SLENDERNESS * np.sort(usual_m)[1]):
            return None
        for sign, soles_m in ((1, low_m[:, axis]), (-1, -high_m[:, axis])):
            lowest_m, highest_m = np.nanquantile(soles_m, [0.2, 0.8])
            if MARKER_HEIGHTS_M[0] < lowest_m and highest_m < SHIN_M:
                return nearest(sign * np.eye(3)[axis])
        return None


def _take_turns(swings_m: Array) -> bool:
    """Whether some markers swing forward as others fall back, which a box or an arm does not."""
    return bool((np.corrcoef(np.nan_to_num(swings_m)) < IN_TURNS).any()) if len(swings_m) else False


@contextmanager
def _gaps_allowed() -> Iterator[None]:
    """A marker may be hidden in every frame, and a frame may have no marker."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        yield
