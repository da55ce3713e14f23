"""Which moves of a foot or an ankle are level steps, and whether their lengths can be trusted."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from syncsuite.dsp.gaps import runs
from syncsuite.features.signals.spans import merged
from syncsuite.features.walk.feet.swings import GROUNDED_SHARE, MIN_AHEAD, heading_of
from syncsuite.features.walk.feet.trajectory import Move, Trajectory
from syncsuite.features.walk.gait import (
    LENGTHS,
    MAX_STEP_S,
    PHASES,
    SAME_TIME_S,
    Gait,
)
from syncsuite.features.walk.legs.leg import MAX_STRIDE_S, NEIGHBOURS, RUNNING, STAIRS, Leg, Step

#: Tapping or pivoting on the spot moves a sensor less than this; the shortest shuffle, further.
MIN_TRAVEL_M = 0.08
#: A foot that is never this fast was slid or has drifted.
MIN_SWING_MPS = 0.25
#: No walking foot goes further than this in a stride.
MAX_TRAVEL_M = 2.6
#: A stair rises by more than this share of its tread, and a ramp or a treadmill by less.
MAX_SLOPE = 0.35
#: The foot rises by two stairs in a stride, so less than this is no staircase.
MIN_STAIRS_M = 0.2
#: A walker's foot moves for half of a stride and the ankle for 0.6, and a runner's for 0.75.
MAX_MOVING_SHARE = 0.66
#: The stride of the slowest jog.
MIN_RUNNING_M = 1.0
#: A foot that slows to this share of its top speed and then regains half took two steps.
PAUSE_SHARE = 0.15
#: Sound sensors drift by a tenth of the swing's top speed. Beyond this the length means little,
#: and lengths are in doubt if the usual swing drifts by half as much.
MAX_DRIFT_SHARE = 0.4
#: The strides that have a length stand for all, unless more than this share has none.
MAX_UNMEASURED_SHARE = 0.25
#: Drift grows with the square of the time. In strides of 4 s, lengths are a tenth off.
MAX_TRACKED_S = 2.4
#: A heel strikes at this share of its top speed. One that keeps it for this long had yet to land.
LANDED_SHARE, LANDING_S = 0.35, 0.04

NO_LENGTHS = (
    "No stride could be measured: samples were lost, the sensor's range was exceeded, or its path "
    "drifted. Check the gyroscope's unit, and set ranges of at least 8 g and 1000 deg/s."
)
_FLAT_LANDING = (
    "A foot is still moving fast when its leg stops swinging, as in a flat or dragged landing. "
    "Its contacts may be up to 0.1 s early."
)


def leg_of(path: Trajectory, timed: Callable[[Sequence[Move]], Sequence[Step]]) -> Leg:
    """The level steps on the path. ``timed`` gives each of them its contacts."""
    travels = [move for move in path.moves if _travels(move)]
    left_out = {RUNNING: _running(travels), STAIRS: [m for m in travels if _climbs(m)]}
    other = {move for moves in left_out.values() for move in moves}
    unread = {move for move in travels if move in other or not _is_one_step(move)}
    moves = list(_in_bouts([move for move in travels if move not in unread]))
    if all(move.intact and _drifts(move) for move in moves):  # then its rests were not rests
        moves = []
    steps = tuple(
        replace(step, length_m=move.length_m) if is_measured(move) else replace(step, details={})
        for step, move in zip(timed(moves) if moves else (), moves, strict=True)
    )
    # Every record of a long walk is cut in mid-step. That is its end, and not a hole in it.
    lost = [
        (start_s, end_s)
        for start_s, end_s in path.lost
        if end_s - start_s > MAX_STEP_S
        or (start_s > path.span_s[0] and end_s < path.span_s[1] - SAME_TIME_S)
    ]
    return Leg(
        steps,
        merged([*lost, *(move.span_s for move in unread)]),
        path.span_s,
        {kind: [m.span_s for m in own if _plainly(kind, m)] for kind, own in left_out.items()},
        _doubts(moves, steps) if moves else {},
    )


def with_lengths(gait: Gait, source: str) -> Gait:
    """With the source of its lengths, or the reason why it has none."""
    measured = any(stride.length_m is not None for stride in gait.strides)
    return replace(gait, length_source=source, no_lengths="" if measured else NO_LENGTHS)


def _travels(move: Move) -> bool:
    return move.length_m >= MIN_TRAVEL_M and move.speed_mps.max() >= MIN_SWING_MPS


def _climbs(move: Move) -> bool:
    return bool(abs(move.position_m[-1, 2]) > max(MIN_STAIRS_M, MAX_SLOPE * move.length_m))


def _running(moves: Sequence[Move]) -> list[Move]:
    """Those among which the foot is seldom down."""
    moving_s = [m.time_s[m.speed_mps > GROUNDED_SHARE * m.speed_mps.max()] for m in moves]
    shares = [np.ptp(first) / (last[0] - first[0]) for first, last in pairwise(moving_s)]
    nearby = (shares[max(row - NEIGHBOURS, 0) : row + NEIGHBOURS] for row in range(len(moves)))
    return [
        move
        for move, near in zip(moves, nearby, strict=True)
        if 2 * sum(share > MAX_MOVING_SHARE for share in near) > len(near)
    ]


def _plainly(kind: str, move: Move) -> bool:
    """Whether the move may be called that. A sensor that is waved about never rests either."""
    return not _drifts(move) and (kind != RUNNING or move.length_m >= MIN_RUNNING_M)


def _is_one_step(move: Move) -> bool:
    share = move.speed_mps / move.speed_mps.max()
    surges = sum(share[run].max() > 0.5 for run in runs(share > PAUSE_SHARE))
    brief = move.span_s[1] - move.span_s[0] <= MAX_STRIDE_S
    return surges == 1 and brief and move.length_m <= MAX_TRAVEL_M


def _in_bouts(moves: Sequence[Move]) -> Iterator[Move]:
    """The moves of each series in which the foot goes the same way twice running.

    A seated person's foot goes out and comes back.
    """
    pauses = [
        row
        for row, (first, last) in enumerate(pairwise(moves), start=1)
        if last.span_s[0] - first.span_s[1] > MAX_STRIDE_S
    ]
    for start, stop in pairwise([0, *pauses, len(moves)]):
        headings = map(heading_of, moves[start:stop])
        if any(first @ last > MIN_AHEAD for first, last in pairwise(headings)):
            yield from moves[start:stop]


def is_measured(move: Move) -> bool:
    return move.intact and not _drifts(move)


def _drifts(move: Move) -> bool:
    return bool(move.drift_mps > MAX_DRIFT_SHARE * move.speed_mps.max())


def _doubts(moves: Sequence[Move], steps: Sequence[Step]) -> Mapping[str, str]:
    doubts: dict[str, str] = {}
    top_mps = np.array([move.speed_mps.max() for move in moves])
    if (drift := np.median([move.drift_mps for move in moves] / top_mps)) > MAX_DRIFT_SHARE / 2:
        why = f"The path drifts by {drift:.0%} of the swing's speed. Check that the sensor is firm."
        doubts |= dict.fromkeys(LENGTHS, why)
    if (share := np.mean([step.length_m is None for step in steps])) > MAX_UNMEASURED_SHARE:
        why = f"{share:.0%} of a leg's strides have no length, and those may be the fastest."
        doubts |= dict.fromkeys(LENGTHS, why)
    if np.median(np.diff([step.contact_s for step in steps])) > MAX_TRACKED_S:
        why = "In such slow strides, the least error of tilt adds up to centimetres."
        doubts |= dict.fromkeys(LENGTHS, why)
    late_s = [
        move.time_s[move.speed_mps > LANDED_SHARE * own_mps][-1] - step.contact_s
        for step, move, own_mps in zip(steps, moves, top_mps, strict=True)
    ]
    if np.median(late_s) > LANDING_S:
        doubts |= dict.fromkeys((*PHASES, "step_time_asymmetry_pct"), _FLAT_LANDING)
    return doubts
