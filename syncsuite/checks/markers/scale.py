"""A body or a pace of impossible size, and the unit that would explain it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations
from statistics import median_low

import numpy as np

from syncsuite.checks.markers.paths import Paths, length, median
from syncsuite.checks.plates.places import misplaced
from syncsuite.model import Array, Landmark, markers_at
from syncsuite.model.finding import REFERENCE, Finding, Suspect

#: Sizes are medians over about this many frames.
FRAMES = 25
#: An adult's distances between landmarks, in metres. Sitting takes a third off the long ones.
ADULT_M: dict[tuple[Landmark, Landmark], float] = {
    ("pelvis", "heel_left"): 0.92,
    ("pelvis", "heel_right"): 0.92,
    ("pelvis", "head"): 0.68,
    ("heel_left", "toe_left"): 0.20,
    ("heel_right", "toe_right"): 0.20,
}
#: A toddler has 0.4 of an adult's size, and less when seated. Nobody has twice.
BODY_SHARES = (0.25, 2.0)
#: A cluster seldom has more markers than this.
CLUSTER_MARKERS = 5
#: The usual and the possible widths of a cluster on a device. Markers are 3 to 14 mm wide.
CLUSTER_M, CLUSTER_LIMITS_M = 0.1, (0.015, 0.8)
#: The usual distance between two markers of a body, and the greatest of a room's.
BODY_SPREAD_M, MAX_SPREAD_M = 0.6, 3.5
#: Markers all over a room still have neighbours closer than this, if a person wears some.
MAX_NEIGHBOUR_M = 0.2
#: A dozen markers or more are a body's, which spread further than this or are higher up.
BODY_MARKERS, MIN_BODY_SPREAD_M = 12, 0.15
#: A usual pace, and more than anyone keeps up in a lab.
WALKING_MPS, MAX_SPEED_MPS = 1.2, 11.0
#: The usual height of a marker, the least of a lone one, and more than any lab's ceiling leaves.
HEIGHT_M, MIN_HEIGHT_M, MAX_HEIGHT_M = 0.9, 0.015, 4.0
#: A unit explains a size if it brings it within this factor of the usual.
MAX_MISFIT = 4.0
#: Inches are rare, and must fit this much better than a metric unit.
INCH_HANDICAP = 1.6

#: By the factor that it puts on every length: the true unit, in short too, and the one read.
MIXED_UNITS = {
    0.001: ("m", "metres", "millimetres"),
    0.01: ("m", "metres", "centimetres"),
    1 / 25.4: ("in", "inches", "millimetres"),
    0.1: ("cm", "centimetres", "millimetres"),
    2.54: ("cm", "centimetres", "inches"),
    10.0: ("mm", "millimetres", "centimetres"),
    1 / 0.0254: ("in", "inches", "metres"),
    100.0: ("cm", "centimetres", "metres"),
    1000.0: ("mm", "millimetres", "metres"),
}


@dataclass(frozen=True)
class _Size:
    """A measure as a ``share`` of the usual one."""

    share: float
    is_possible: bool
    evidence: str


def wrong_scale(trial: Paths) -> tuple[float, Finding] | None:
    """The share of the usual size and the finding, if the markers have an impossible size."""
    size = _body(trial) or next((s for s in _unlabelled(trial) if not s.is_possible), None)
    if size is None or size.is_possible:
        return None
    factor = min(MIXED_UNITS, key=lambda factor: _misfit(size.share, factor))
    unit, true, read = MIXED_UNITS[factor]
    rescaled, places = [], []
    if _misfit(size.share, factor) < MAX_MISFIT:
        rescaled = [Suspect("marker", factor=1 / factor)]
        remedy = (
            f"They are probably in {true}, but were read as {read}. Export them again, or give "
            f'--unit marker={unit} (units = {{ marker = "{unit}" }} in the study file).'
        )
    else:
        remedy = "No common unit explains that. Check the calibration and the export."
    if trial.recording.format == "c3d" and trial.recording.first("cop"):
        places = [Suspect("cop")]
        remedy += " A C3D gives the places of its plates in the same unit."
    lost, doubted = (places, []) if misplaced(trial.recording) else ([], places)
    return size.share, Finding(
        "marker_scale",
        REFERENCE,
        f"The markers have an impossible size: {size.evidence}. {remedy}",
        trial.recording.name,
        meaningless=(Suspect("marker"), *lost),
        in_question=(*rescaled, *doubted),
    )


def _misfit(share: float, factor: float) -> float:
    handicap = INCH_HANDICAP if "inches" in MIXED_UNITS[factor] else 1.0
    return handicap * max(share / factor, factor / share)


def _body(trial: Paths) -> _Size | None:
    """The middle one of the distances between landmarks. A wrong label spoils only some."""
    sizes = []
    for landmarks, adult_m in ADULT_M.items():
        ends = [
            [m.name for m in markers_at(trial.recording, landmark) if m.name in trial.points_m]
            for landmark in landmarks
        ]
        pairs = [(_apart_m(trial, a, b), a, b) for a in ends[0] for b in ends[1]]
        if pairs := sorted(pair for pair in pairs if pair[0] > 0):
            apart_m, a, b = pairs[len(pairs) // 2]
            evidence = f"{a} is {_metres(apart_m)} from {b}, where an adult has about {adult_m} m"
            share = apart_m / adult_m
            sizes.append(_Size(share, BODY_SHARES[0] < share < BODY_SHARES[1], evidence))
    if not sizes:
        return None
    size = sorted(sizes, key=lambda size: size.share)[len(sizes) // 2]
    # A unit scales every segment alike, which a marker left on the floor does not.
    if size.share > 1 and any(_width_m(trial, s.names) < 0.75 * s.widest_m for s in trial.body):
        return replace(size, is_possible=True)
    return size


def _unlabelled(trial: Paths) -> Iterator[_Size]:
    """What no person and no cluster can be, whatever the markers are called."""
    if np.isfinite(apart_m := _distances_m(trial)).any():
        yield _spread(trial, apart_m)
    elif len(trial.points_m) == 1:
        yield from _lone(trial)
    for cluster in trial.clusters:
        if (width_m := _width_m(trial, cluster.names)) > 0 and len(cluster.names) > 2:
            evidence = f"those on {cluster.title} are {_metres(width_m)} apart"
            yield _Size(width_m / CLUSTER_M, width_m < CLUSTER_LIMITS_M[1], evidence)
    if (speed_mps := _speed_mps(trial)) > 0:
        evidence = f"they travel at {speed_mps:,.0f} m/s"
        yield _Size(speed_mps / WALKING_MPS, speed_mps < MAX_SPEED_MPS, evidence)


def _spread(trial: Paths, apart_m: Array) -> _Size:
    """A small spread may be a hand's and a wide one a room's, so the height must agree."""
    known_m, nearest_m = apart_m[np.isfinite(apart_m)], np.fmin.reduce(apart_m)
    spread_m, is_body = float(np.median(known_m)), len(apart_m) >= BODY_MARKERS
    heights_m = np.array([median(trial.up @ _few(point_m)) for point_m in trial.points_m.values()])
    height_m = abs(median(heights_m))
    share = spread_m / (BODY_SPREAD_M if len(apart_m) > CLUSTER_MARKERS else CLUSTER_M)
    is_lonely = np.quantile(nearest_m[np.isfinite(nearest_m)], 0.25) > MAX_NEIGHBOUR_M
    is_impossible = (
        known_m.max() < CLUSTER_LIMITS_M[0]
        or (is_body and max(spread_m, height_m) < MIN_BODY_SPREAD_M)
        or (is_lonely and spread_m > MAX_SPREAD_M)
        or (share > MAX_MISFIT and height_m > MAX_HEIGHT_M)
    )
    evidence = f"they are typically {_metres(spread_m)} apart and {_metres(height_m)} up"
    return _Size(share, not is_impossible, evidence)


def _lone(trial: Paths) -> Iterator[_Size]:
    """A marker that moves, but stays just above the floor."""
    ((name, point_m),) = trial.points_m.items()
    heights_m = trial.up @ point_m[:, trial.seen(name)]
    low_m, high_m = heights_m.min(), heights_m.max()
    if high_m / 3 < low_m < high_m:
        evidence = f"{name} is never more than {_metres(high_m)} above the floor"
        yield _Size(high_m / HEIGHT_M, high_m > MIN_HEIGHT_M, evidence)


def _distances_m(trial: Paths) -> Array:
    """The usual distance between each two markers; NaN for those that coincide or never meet."""
    points_m = np.stack([_few(point_m) for point_m in trial.points_m.values()], axis=1)
    apart_m = np.sort(length(points_m[:, :, None] - points_m[:, None]))
    middle = np.isfinite(apart_m).sum(axis=2, keepdims=True) // 2
    usual_m = np.take_along_axis(apart_m, middle, axis=2)[..., 0]
    return np.where(usual_m > 0, usual_m, np.nan)


def _speed_mps(trial: Paths) -> float:
    """The usual speed of the usual marker, over half a second at a time."""
    step = trial.frames(0.5)
    moves_m = [median(length(np.diff(point_m[:, ::step]))) for point_m in trial.points_m.values()]
    return median(np.array(moves_m)) / (step * trial.frame_s)


def _width_m(trial: Paths, names: tuple[str, ...]) -> float:
    """The middle one of the distances between the markers, or the lesser of two."""
    apart_m = [m for a, b in combinations(names, 2) if (m := _apart_m(trial, a, b)) > 0]
    return median_low(apart_m) if apart_m else math.nan


def _apart_m(trial: Paths, a: str, b: str) -> float:
    """At their closest but for chance, since markers on two legs part at every step."""
    apart_m = length(_few(trial.points_m[a]) - _few(trial.points_m[b]))
    known_m = np.sort(apart_m[np.isfinite(apart_m)])
    return float(known_m[len(known_m) // 10]) if len(known_m) else math.nan


def _few(point_m: Array) -> Array:
    return point_m[:, :: max(point_m.shape[1] // FRAMES, 1)]


def _metres(length_m: float) -> str:
    if length_m < 0.1:
        return f"{1000 * length_m:.2g} mm"
    return f"{length_m:.2g} m" if length_m < 10 else f"{length_m:,.0f} m"
