"""The two turns between a rise and a sitting down."""

from dataclasses import astuple, dataclass, field, replace
from itertools import pairwise

import numpy as np

from syncsuite.dsp.gaps import rows_in, runs
from syncsuite.dsp.smoothing import smooth
from syncsuite.features.results import Turn, UnsupportedError
from syncsuite.features.signals.motion import RATE_HZ
from syncsuite.features.turns.detection import (
    HESITATION_S,
    MIN_CURVE_DEG,
    MIN_SPEED_DEG_S,
    MIN_TURN_DEG,
    STRIDE_SMOOTHING_S,
    Heading,
)
from syncsuite.model import Array, Span

#: Smoothing that takes a thigh's twist within a step out of a turn's edges.
EDGE_SMOOTHING_S = 0.2
#: A turn has its bulk in all but this share of its angle at either end.
TAIL_SHARE = 0.125
#: Outside its bulk, a turn lasts while it keeps this share of its usual speed.
EDGE_SHARE = 0.8
#: The share shrinks with the speed below this: a slow turn is in steps, with lulls between them.
BRISK_DEG_S = 100.0
#: Of the later changes of heading, those of this share of the greatest may be the turn to sit.
LIKE_SHARE = 0.6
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
#: The walks are straight. Besides the two turns, this allows for one look aside and back.
MAX_SWINGS = 4


@dataclass(frozen=True)
class WholeTurn(Turn):
    """A turn whose angle includes the slow beginning and end that its times leave out."""

    _timed_angle_deg: float | None = field(default=None, kw_only=True)

    @property
    def mean_speed_deg_s(self) -> float | None:
        return None if self._timed_angle_deg is None else self._timed_angle_deg / self.duration_s


@dataclass(frozen=True)
class _Swing:
    """A change of heading to the left, from the row ``first`` to the row ``last``."""

    first: int
    last: int
    angle_deg: float


def turns_of(heading: Heading, span_s: Span) -> tuple[Turn, Turn]:
    """The turn at the mark, and the one before sitting, which may be far short of a half turn."""
    rows = rows_in(heading.time_s, span_s)
    time_s, speed_deg_s = heading.time_s[rows], heading.speed_deg_s[rows]
    swings = [swing for swing in _swings(speed_deg_s) if abs(swing.angle_deg) >= MIN_CURVE_DEG]
    halves = [swing for swing in swings if abs(swing.angle_deg) >= MIN_TURN_DEG]
    if not halves:
        raise UnsupportedError("has no half turn")
    later = [swing for swing in swings if swing.first > halves[0].first]
    if not later:
        raise UnsupportedError("has only one turn")
    if len(halves) > 2:
        raise UnsupportedError(f"has {len(halves)} half turns")
    if len(swings) > MAX_SWINGS:
        raise UnsupportedError(f"changes direction {len(swings)} times")
    # A head also looks around, so the greater turn is taken, and of like ones the last.
    greatest_deg = max(abs(swing.angle_deg) for swing in later)
    sitting = [s for s in later if abs(s.angle_deg) >= min(MIN_TURN_DEG, LIKE_SHARE * greatest_deg)]
    chosen = halves[0], halves[1] if len(halves) == 2 else sitting[-1]
    if any(abs(swing.angle_deg) > MAX_TURN_DEG + MIN_CURVE_DEG for swing in chosen):
        raise UnsupportedError("has a full circle")
    quick_deg_s = smooth(speed_deg_s, RATE_HZ, EDGE_SMOOTHING_S)
    far, near = (
        _whole(heading.measure(*time_s[_edges(quick_deg_s, swing)].tolist()), speed_deg_s, swing)
        for swing in chosen
    )
    return far, near


def _whole(timed: Turn, speed_deg_s: Array, swing: _Swing) -> Turn:
    angle_deg = abs(float(speed_deg_s[swing.first : swing.last + 1].sum())) / RATE_HZ
    whole = replace(timed, angle_deg=angle_deg)
    return WholeTurn(*astuple(whole), _timed_angle_deg=timed.angle_deg)


def _swings(speed_deg_s: Array) -> list[_Swing]:
    """The changes of heading, with the steps of a hesitant turn joined, the closest first."""
    slow = smooth(speed_deg_s, RATE_HZ, STRIDE_SMOOTHING_S)
    turned_deg = np.cumsum(slow) / RATE_HZ

    def swing(first: int, last: int) -> _Swing:
        return _Swing(first, last, float(turned_deg[last] - turned_deg[first]))

    parts = (
        swing(*ends)
        for sign in (1, -1)
        for run in runs(sign * slow > MIN_SPEED_DEG_S)
        for ends in _apart(sign * slow, run.start, run.stop - 1)
    )
    swings = sorted((p for p in parts if abs(p.angle_deg) >= MIN_GAIN_DEG), key=lambda p: p.first)
    while joins := [
        (b.first - a.last, index)
        for index, (a, b) in enumerate(pairwise(swings))
        if _one_turn(a, b, swing(a.first, b.last))
    ]:
        index = min(joins)[1]
        swings[index : index + 2] = [swing(swings[index].first, swings[index + 1].last)]
    return swings


def _apart(speed_deg_s: Array, first: int, last: int) -> list[tuple[int, int]]:
    """A movement too great for one turn is two, with a curved walk between: cut at its lull."""
    turned_deg = np.cumsum(speed_deg_s[first:last]) / RATE_HZ
    if first == last or turned_deg[-1] <= MAX_TURN_DEG:
        return [(first, last)]
    between = np.flatnonzero(
        (turned_deg >= MIN_TURN_DEG) & (turned_deg <= turned_deg[-1] - MIN_CURVE_DEG)
    )
    cut = first + int(between[np.argmin(speed_deg_s[first + between])])
    lull = speed_deg_s[cut] < LULL_SHARE * speed_deg_s[first:last].max()
    return [(first, cut), (cut + 1, last)] if lull else [(first, last)]


def _one_turn(first: _Swing, second: _Swing, both: _Swing) -> bool:
    greater_deg = max(abs(first.angle_deg), abs(second.angle_deg))
    pause_s = (second.first - first.last) / RATE_HZ
    return (
        first.angle_deg * second.angle_deg > 0
        and greater_deg + MIN_GAIN_DEG <= abs(both.angle_deg) <= MAX_TURN_DEG
        and pause_s <= (MAX_PAUSE_S if greater_deg < ROUND_DEG else HESITATION_S)
    )


def _edges(speed_deg_s: Array, swing: _Swing) -> list[int]:
    """The first and last row: outwards from the bulk of the angle, until the turning has slowed.

    For one smooth turn that is the bulk itself, which is what an observer marks on a video.
    """
    speed = np.sign(swing.angle_deg) * speed_deg_s[swing.first : swing.last + 1]
    done = np.cumsum(speed) / speed.sum()
    early, late = int(np.argmax(done >= TAIL_SHARE)), int(np.argmax(done >= 1 - TAIL_SHARE))
    usual_deg_s = speed[early : late + 1].mean()
    slowed = np.flatnonzero(speed < EDGE_SHARE * usual_deg_s * min(usual_deg_s / BRISK_DEG_S, 1))
    first = slowed[slowed <= early].max(initial=0)
    last = slowed[slowed >= late].min(initial=len(speed) - 1)
    return [swing.first + int(first), swing.first + int(last)]
