"""The stretches in which the body goes up or down, from the trunk's height and tilt."""

from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np
from scipy.ndimage import distance_transform_edt, maximum_filter1d, minimum_filter1d

from syncsuite.dsp.gaps import runs
from syncsuite.dsp.orientation import POSTURE_S, angle_deg, unit
from syncsuite.dsp.smoothing import smooth
from syncsuite.features.signals.motion import RATE_HZ
from syncsuite.features.transitions.sequence import FRAME, FRAME_S, Evidence, Move, moves_of
from syncsuite.features.transitions.stepping import STEPPING_ODDS
from syncsuite.model import Array, Mask, Rows

#: About how far an adult's upper sites and markers are above the hips.
ABOVE_HIPS_M = {"chest": 0.35, "trunk": 0.35, "head": 0.6}
#: Standing up lifts the hips by about a thigh's length. Half that of a short adult speaks neither
#: for a rise nor against one, and each doubling adds this much to the log odds.
MIN_RISE_M, DOUBLING_ODDS = 0.15, 4.0
#: One person's rises are alike, so this share of their usual one is no more than that.
USUAL_SHARE = 0.5
#: A rise or a sitting down that the height misses costs this, so that no clear one is overruled.
UNSEEN_COST = 2.0
#: The trunk leans at least this far in a rise, even if a head or a hand does not tilt with it.
MIN_BOW_DEG = 25.0
#: The trunk's postures on a seat and on foot seldom differ by more than this.
SLOUCH_DEG = 45.0
#: A posture is held if it keeps within this for this long, which no lean does.
HELD_DEG, HELD_S = 20.0, 4.0
#: Two postures that differ by more than this are not both upright.
UPSET_DEG = 60.0
#: Smoothing that takes out the jolt of landing on the seat.
SMOOTHING_S = 0.08
#: A drift, or the bounce of a step, gains less than this share of a rise's peak speed.
CREEP_SHARE = 0.15
#: A lift runs from this share of its height to as far short of the whole.
EDGE_SHARE = 0.03
#: From this share of the way up to the top, the trunk straightens in any style of rising.
BENT_SHARE = 0.7


@dataclass(frozen=True, eq=False)
class Posture:
    """At `RATE_HZ`, a height and the upward direction in the trunk's own axes, shape (N, 3).

    Where ``up`` is not ``exact`` it shows when the trunk moves, but not how far or how fast.
    """

    source: str
    time_s: Array
    height_m: Array
    up: Array
    exact: Mask
    above_hips_m: float = 0.0
    stepping: Mask | None = None


@dataclass(frozen=True)
class Lift:
    """A change of height by ``size_m``, as rows of the signal, with its `Move`'s margin.

    The trunk is still ``bent``, and then at the ``top``, in that order if the lift is ``upward``.
    """

    upward: bool
    size_m: float
    start: int
    bent: int
    end: int
    top: int
    margin: float


def lifts_of(posture: Posture, run: slice) -> tuple[list[Lift], Rows]:
    """The rises and sittings of an unbroken run, and the rows of its upsets."""
    frames = np.arange(run.start, run.stop, FRAME)
    height_m, up = posture.height_m[frames], posture.up[frames]

    slow = unit(smooth(up, 1 / FRAME_S, POSTURE_S))
    # In a quick stand the acceleration points anywhere, and only its slow part shows the posture.
    up, held = np.where(posture.exact[frames, None], up, slow), _held(slow)
    bent_deg = angle_deg(up, slow[distance_transform_edt(~held, return_indices=True)[1][0]])

    def passage(least_m: float, seated: Rows, standing: Rows) -> Array:
        """A chest that only bows goes down too. A seat may be left bent, but no stand is."""
        tilt_deg = angle_deg(up[seated], up[standing])
        bow_m = posture.above_hips_m * (1 - np.cos(np.radians(np.maximum(tilt_deg, MIN_BOW_DEG))))
        gain_m = height_m[standing] - height_m[seated] - bow_m
        doublings = np.log2(np.maximum(gain_m / least_m, 1e-9))
        stoop_deg = np.minimum(tilt_deg, bent_deg[standing])
        return (
            DOUBLING_ODDS * doublings - (tilt_deg / SLOUCH_DEG) ** 2 - (stoop_deg / SLOUCH_DEG) ** 4
        )

    steps = np.zeros(len(frames)) if posture.stepping is None else posture.stepping[frames]
    standing, upsets = STEPPING_ODDS * steps * (bent_deg < SLOUCH_DEG), _upsets(slow, held)
    moves = moves_of(Evidence(standing, partial(passage, MIN_RISE_M), upsets, UNSEEN_COST))
    gains_m = [abs(height_m[move.end // FRAME] - height_m[move.start // FRAME]) for move in moves]
    if moves and (least_m := USUAL_SHARE * float(np.median(gains_m))) > MIN_RISE_M:
        moves = moves_of(Evidence(standing, partial(passage, least_m), upsets, UNSEEN_COST))
    speed_mps = smooth(posture.height_m, RATE_HZ, SMOOTHING_S, derivative=1)
    return [_lift(posture.height_m, speed_mps, move, run) for move in moves], frames[upsets]


def _held(slow: Array) -> Mask:
    size = round(HELD_S / FRAME_S)
    ranges = maximum_filter1d(slow, size, axis=0) - minimum_filter1d(slow, size, axis=0)
    return np.linalg.norm(ranges, axis=1) < np.radians(HELD_DEG)


def _upsets(slow: Array, held: Mask) -> Mask:
    """The frames at which the person lies down or gets up again, or the sensor is turned over."""
    upsets = np.zeros(len(slow), dtype=bool)
    for before, after in pairwise(runs(held)):
        old, new = slow[before.stop - 1], slow[after.start]
        if angle_deg(old, new) > UPSET_DEG:
            lingering = np.cumsum(slow[before.stop : after.start] @ (old - new))
            upsets[before.stop + lingering.argmax()] = True
    return upsets


def _lift(height_m: Array, speed_mps: Array, move: Move, run: slice) -> Lift:
    """The part of a move that gains the most over a creep."""
    order = 1 if move.upward else -1
    rows = np.arange(max(move.start - FRAME, 0), move.end + FRAME + 1) + run.start
    rows = rows[rows < run.stop][::order]
    creep_m = CREEP_SHARE * (order * speed_mps[rows]).max() * np.arange(len(rows)) / RATE_HZ
    ahead_m = height_m[rows] - creep_m
    top = np.argmax(ahead_m - np.minimum.accumulate(ahead_m))
    rows = rows[ahead_m[: top + 1].argmin() : top + 1]
    climbed_m = height_m[rows] - height_m[rows[0]]
    low, bent, high = (
        int(rows[np.argmax(climbed_m >= share * climbed_m[-1])])
        for share in (EDGE_SHARE, BENT_SHARE, 1 - EDGE_SHARE)
    )
    start, end = sorted((low, high))
    return Lift(move.upward, float(climbed_m[-1]), start, bent, end, int(rows[-1]), move.margin)
