"""Finding the turns in a heading, and timing them."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.ndimage import uniform_filter1d

from syncsuite.dsp.gaps import present, runs
from syncsuite.dsp.smoothing import smooth
from syncsuite.features.results import Turn
from syncsuite.features.signals.motion import RATE_HZ
from syncsuite.features.signals.spans import merged, spans_of
from syncsuite.features.turns.heading import SPEED_SMOOTHING_S, Heading
from syncsuite.model import Array, Mask, Span

#: The kind of event.
TURN = "turn"
#: Smoothing that takes out the pelvis's swing with each stride, for finding the turns.
STRIDE_SMOOTHING_S = 0.35
#: Slower than this is a curve or a gyroscope's drift: half a turn would take 18 s.
MIN_SPEED_DEG_S = 10.0
#: Two movements the same way with less than a slow step between them are one hesitant turn.
HESITATION_S = 0.7
#: A change of heading from this size on makes the walking not straight.
MIN_CURVE_DEG = 45.0
#: From this size on it is a U-turn; people cut the corners, and finish it as they walk away.
MIN_TURN_DEG = 120.0
#: A hesitant person may stand this long between two steps of one turn.
MAX_PAUSE_S = 4.0
#: A step of a turn gains at least this; the swing of a stride comes back, and gains nothing.
MIN_GAIN_DEG = 12.0
#: A turn is over, but for a step that follows at once, when it has come this far round.
ROUND_DEG = 160.0
#: No single turn goes further, even round a cone and back to the line.
MAX_TURN_DEG = 250.0
#: Between two turns the heading slows to this share of their speed, and in a circle it does not.
LULL_SHARE = 0.35
#: Beyond this it is a circle.
CIRCLE_DEG = MAX_TURN_DEG + MIN_CURVE_DEG
#: A U-turn begins and ends where its speed passes this share of its peak.
EDGE_SHARE = 0.2
#: Its start lies before, and its end after, all but this share of its angle.
TAIL_SHARE = 0.1


@dataclass(frozen=True)
class Turning:
    """The whole U-turns that a system saw. ``curves`` also holds lesser and cut-off turns."""

    source: str
    turns: tuple[Turn, ...]
    curves: tuple[Span, ...]
    blind: tuple[Span, ...] = ()


@dataclass(frozen=True)
class Swing:
    """A change of heading to the left, from the row ``first`` to the row ``last``."""

    first: int
    last: int
    angle_deg: float

    def of(self, speed_deg_s: Array) -> Array:
        """Its rows of a speed, in its own direction."""
        return np.sign(self.angle_deg) * speed_deg_s[self.first : self.last + 1]

    def edges(self, slowed: Mask, speed_deg_s: Array, tail_share: float) -> list[int]:
        """The first and last row: outwards from the bulk of its angle, until it has ``slowed``."""
        early, late = bulk_of(self.of(speed_deg_s), tail_share)
        rows = np.flatnonzero(slowed)
        first, last = (
            rows[rows <= early].max(initial=0),
            rows[rows >= late].min(initial=len(slowed) - 1),
        )
        return [self.first + int(first), self.first + int(last)]


def turning_of(heading: Heading, stride_s: float = 0.0) -> Turning:
    """Each sustained change of heading in one direction, timed and measured.

    ``stride_s`` is the stride time of the walk, if it is known.
    """
    steady = _without_swing(heading.speed_deg_s, round(stride_s * RATE_HZ))
    quick = smooth(steady, RATE_HZ, SPEED_SMOOTHING_S)
    seen = np.r_[False, present(quick), False]
    turns, curves = [], []
    # What is a U-turn already does not take in a veer of the walk before or after it.
    for swing in swings_of(steady, round_deg=MIN_TURN_DEG):
        speed = swing.of(quick)
        first, last = swing.edges(speed < EDGE_SHARE * speed.max(), quick, TAIL_SHARE)
        span_s = float(heading.time_s[first]), float(heading.time_s[last])
        curves.append(span_s)
        if MIN_TURN_DEG <= abs(swing.angle_deg) <= CIRCLE_DEG and seen[first] and seen[last + 2]:
            turns.append(heading.measure(*span_s))
    blind = spans_of(~present(quick), heading.time_s)
    return Turning(heading.source, tuple(turns), merged(curves), blind)


def swings_of(speed_deg_s: Array, round_deg: float = ROUND_DEG) -> list[Swing]:
    """The changes of heading that are at least a curve, in order of time."""
    slow = smooth(speed_deg_s, RATE_HZ, STRIDE_SMOOTHING_S)
    swings = (swing for run in runs(present(slow)) for swing in _swings(slow, run, round_deg))
    return [swing for swing in swings if abs(swing.angle_deg) >= MIN_CURVE_DEG]


def bulk_of(speed_deg_s: Array, tail_share: float) -> tuple[int, int]:
    """The rows between which a turn has all but this share of its angle at either end."""
    done = np.cumsum(speed_deg_s) / speed_deg_s.sum()
    return int(np.argmax(done >= tail_share)), int(np.argmax(done >= 1 - tail_share))


def _without_swing(speed_deg_s: Array, stride: int) -> Array:
    """The speed less what comes again a stride before or after. A turn's edges stay sharp.

    In a slow turn the pelvis swings to and fro faster than the person comes round.
    """
    if not stride:
        return speed_deg_s
    known = np.nan_to_num(speed_deg_s)
    swing = np.pad(known - uniform_filter1d(known, stride), stride)
    return speed_deg_s - np.median(
        [swing[: -2 * stride], swing[stride:-stride], swing[2 * stride :]], axis=0
    )


def _swings(slow: Array, rows: slice, round_deg: float) -> list[Swing]:
    """The changes of heading, with the steps of a hesitant turn joined, the closest first."""

    def swing(first: int, last: int) -> Swing:
        return Swing(first, last, float(slow[first + 1 : last + 1].sum()) / RATE_HZ)

    parts = (
        swing(*ends)
        for sign in (1, -1)
        for run in runs(sign * slow[rows] > MIN_SPEED_DEG_S)
        for ends in _apart(sign * slow, rows.start + run.start, rows.start + run.stop - 1)
    )
    swings = sorted((p for p in parts if abs(p.angle_deg) >= MIN_GAIN_DEG), key=lambda p: p.first)
    while joins := [
        (b.first - a.last, index)
        for index, (a, b) in enumerate(pairwise(swings))
        if _one_turn(a, b, swing(a.first, b.last), round_deg)
    ]:
        index = min(joins)[1]
        swings[index : index + 2] = [swing(swings[index].first, swings[index + 1].last)]
    return swings


def _apart(speed_deg_s: Array, first: int, last: int) -> list[tuple[int, int]]:
    """A movement too great for one turn is several, with curved walks between: cut at its lulls."""
    turned_deg = np.cumsum(speed_deg_s[first:last]) / RATE_HZ
    if first == last or turned_deg[-1] <= MAX_TURN_DEG:
        return [(first, last)]
    between = np.flatnonzero(
        (turned_deg >= MIN_TURN_DEG) & (turned_deg <= turned_deg[-1] - MIN_CURVE_DEG)
    )
    cut = first + int(between[np.argmin(speed_deg_s[first + between])])
    if speed_deg_s[cut] >= LULL_SHARE * speed_deg_s[first:last].max():
        return [(first, last)]
    return _apart(speed_deg_s, first, cut) + _apart(speed_deg_s, cut + 1, last)


def _one_turn(first: Swing, second: Swing, both: Swing, round_deg: float) -> bool:
    greater_deg = max(abs(first.angle_deg), abs(second.angle_deg))
    pause_s = (second.first - first.last) / RATE_HZ
    return (
        first.angle_deg * second.angle_deg > 0
        and greater_deg + MIN_GAIN_DEG <= abs(both.angle_deg) <= MAX_TURN_DEG
        and pause_s <= (MAX_PAUSE_S if greater_deg < round_deg else HESITATION_S)
    )
