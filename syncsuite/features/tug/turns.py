"""The two turns between a rise and a sitting down."""

from dataclasses import astuple, dataclass, field

from syncsuite.dsp.gaps import rows_in
from syncsuite.dsp.smoothing import smooth
from syncsuite.features.results import Turn, UnsupportedError
from syncsuite.features.signals.motion import RATE_HZ
from syncsuite.features.turns.detection import (
    CIRCLE_DEG,
    MIN_TURN_DEG,
    Swing,
    bulk_of,
    swings_of,
)
from syncsuite.features.turns.heading import Heading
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
#: The walks are straight. Besides the two turns, this allows for one look aside and back.
MAX_SWINGS = 4


@dataclass(frozen=True)
class WholeTurn(Turn):
    """A timed turn that also knows the angle with the slow start and end outside its times."""

    _whole_angle_deg: float = field(kw_only=True)


def whole_angle_deg(turn: Turn) -> float | None:
    """The whole change of heading. The times of a table are taken to hold all of their turn."""
    return turn._whole_angle_deg if isinstance(turn, WholeTurn) else turn.angle_deg


def turns_of(heading: Heading, span_s: Span) -> tuple[Turn, Turn]:
    """The turn at the mark, and the one before sitting, which may be far short of a half turn."""
    rows = rows_in(heading.time_s, span_s)
    time_s, speed_deg_s = heading.time_s[rows], heading.speed_deg_s[rows]
    swings = swings_of(speed_deg_s)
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
    if any(abs(swing.angle_deg) > CIRCLE_DEG for swing in chosen):
        raise UnsupportedError("has a full circle")
    quick_deg_s = smooth(speed_deg_s, RATE_HZ, EDGE_SMOOTHING_S)
    far, near = (
        _whole(heading.measure(*time_s[_edges(quick_deg_s, swing)].tolist()), speed_deg_s, swing)
        for swing in chosen
    )
    return far, near


def _whole(timed: Turn, speed_deg_s: Array, swing: Swing) -> Turn:
    angle_deg = abs(float(speed_deg_s[swing.first : swing.last + 1].sum())) / RATE_HZ
    return WholeTurn(*astuple(timed), _whole_angle_deg=angle_deg)


def _edges(speed_deg_s: Array, swing: Swing) -> list[int]:
    """For one smooth turn they are those of its bulk, which is what an observer marks on video."""
    speed = swing.of(speed_deg_s)
    early, late = bulk_of(speed, TAIL_SHARE)
    usual_deg_s = speed[early : late + 1].mean()
    slowed = speed < EDGE_SHARE * usual_deg_s * min(usual_deg_s / BRISK_DEG_S, 1)
    return swing.edges(slowed, speed_deg_s, TAIL_SHARE)
