"""The markers as a stick figure. Labs name them in many ways, so it is built from what is there."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from syncsuite.dsp.orientation import level_axes, unit
from syncsuite.model import Array, Recording, Side, Span
from syncsuite.study.review.envelope import rows_in

#: More frames than this add nothing that the eye can follow.
MAX_RATE_HZ = 120.0
#: A person who moves further than this is going somewhere, and not swaying or rising.
TRAVEL_M = 1.5

# Each joint is the mean of its markers, by labels in lower case without subject or separators.
# Those of a limb follow its side. They are Plug-in Gait's, CAST's and Helen Hayes's, and clusters'.
_SPINE = {
    "head": r"[lr][fb]hd|[lr][ap]h|head\d?|(top|front|rear)head",
    "neck": r"c7|cv7|clav|sjn",
    "trunk": r"t10|tv\d\d?|strn|sxs|stern(um)?|(trunk|thorax|chest|torso)\d?",
    "pelvis": r"[lr](asi|psi|asis|psis|ias|ips)|v?sacr(um|al)?|pelv(is)?\d?",
}
_LEG = {
    "hip": r"asis?|ias|hip|hjc|gtr|ftc|troc",
    "thigh": r"thi|(thigh|femur|th)\d?",
    "knee": r"kne|knee|kjc|fle|fme",
    "shank": r"tib|(shank|tibia|sk)\d?",
    "ankle": r"ank|ankle|ajc|fal|tam|[lm]mal",
    "heel": r"hee|heel|cal|fcc",
    "foot": r"foot\d?",
    "toe": r"toe|mt\d|fm\d",
}
_ARM = {
    "shoulder": r"sho|shoulder|acr|sae|cas",
    "elbow": r"elb|elbow|hle|hme",
    "wrist": r"wr[ab]|wrist|rsp|usp",
    "hand": r"fin|hand|hm2",
}
#: A cluster lies beside its bone, so it is left out where the joint below it is known.
_STAND_INS = {"thigh": "knee", "shank": "ankle", "foot": "toe"}

Joint = list[int]


@dataclass(frozen=True)
class Bone:
    """Each end is the mean of the markers with these numbers."""

    start: Joint
    end: Joint
    side: Side | None


@dataclass(frozen=True, eq=False)
class Figure:
    """``points_m`` is (frames, markers, 3): along the way, to its left, and up."""

    labels: Sequence[str]
    bones: Sequence[Bone]
    time_s: Array
    points_m: Array

    def during(self, window_s: Span) -> tuple[Array, Array]:
        rows = rows_in(self.time_s, window_s)
        return self.time_s[rows], self.points_m[rows]


def figure_of(reference: Recording) -> Figure | None:
    """None if no marker was ever seen."""
    markers = [marker for marker in reference.all("marker") if marker.valid.any()]
    if not markers:
        return None
    longest = max(markers, key=len)
    every = int(np.ceil(longest.rate_hz / MAX_RATE_HZ)) if len(longest) > 1 else 1
    time_s = longest.time_s[::every]
    frames = [m.values[m.time_s.searchsorted(time_s).clip(max=len(m) - 1)] for m in markers]
    up = np.array(reference.up)
    points_m = np.stack(frames, axis=1) @ np.vstack([level_axes(up), up]).T
    labels = [marker.name for marker in markers]
    bones = bones_of(labels)
    return Figure(labels, bones, time_s, _along_the_way(points_m, bones))


def bones_of(labels: Sequence[str]) -> list[Bone]:
    """Each limb joins the joints that it has. A marker of no joint remains a dot.

    >>> [(b.start, b.end, b.side) for b in bones_of(["SACR", "L_Knee", "Tom:LHEE", "*31"])]
    [([0], [1], 'left'), ([1], [2], 'left')]
    """
    plain = [re.sub(r"[ ._-]", "", label.rpartition(":")[2].casefold()) for label in labels]
    spine = _joints(plain, _SPINE, "")
    bones = list(_chain(list(spine.values()), None))
    sides: tuple[Side, ...] = ("left", "right")
    for side in sides:
        prefix = f"({side[0]}|{side})"
        leg, arm = _joints(plain, _LEG, prefix), _joints(plain, _ARM, prefix)
        leg = {name: joint for name, joint in leg.items() if _STAND_INS.get(name) not in leg}
        bones += _chain([spine.get("pelvis"), *leg.values()], side)
        bones += _chain([spine.get("neck") or spine.get("trunk"), *arm.values()], side)
        if leg.keys() >= {"ankle", "heel", "toe"}:
            bones.append(Bone(leg["toe"], leg["ankle"], side))
    return bones


def _joints(labels: Sequence[str], patterns: Mapping[str, str], prefix: str) -> dict[str, Joint]:
    joints = {
        name: [n for n, label in enumerate(labels) if re.fullmatch(f"{prefix}({pattern})", label)]
        for name, pattern in patterns.items()
    }
    return {name: joint for name, joint in joints.items() if joint}


def _chain(joints: Sequence[Joint | None], side: Side | None) -> Iterator[Bone]:
    return (Bone(start, end, side) for start, end in pairwise(filter(None, joints)))


def _along_the_way(points_m: Array, bones: Sequence[Bone]) -> Array:
    """Turned so that the first view is from the side: of the path, or else of the legs."""
    left, right = (
        [n for b in bones if b.side == side for n in b.end] for side in ("left", "right")
    )
    level_m = points_m[:: max(len(points_m) // 500, 1), :, :2]
    across_m = np.nansum(_centres(level_m[:, left]) - _centres(level_m[:, right]), axis=0)
    x, y = unit(np.array([across_m[1], -across_m[0]])) if across_m.any() else (1.0, 0.0)
    path_m = _centres(level_m)
    path_m = path_m[np.isfinite(path_m).all(axis=1)]
    if len(path_m) > 1 and np.ptp(path_m, axis=0).max() > TRAVEL_M:
        x, y = np.linalg.eigh(np.cov(path_m.T))[1][:, 1]
    return points_m @ np.array([[x, -y, 0.0], [y, x, 0.0], [0.0, 0.0, 1.0]])


def _centres(points_m: Array) -> Array:
    """In each frame, the mean of the markers that are seen."""
    seen = np.isfinite(points_m).sum(axis=1)
    return np.nansum(points_m, axis=1) / np.where(seen, seen, np.nan)
