"""Getting up and sitting down, from a phone in a trouser pocket.

A seated thigh lies tilted from how it stands: by 80 degrees under a deep pocket, and by as little
as 25 under one that sits on the hip. A pocket sees neither the trunk's lean nor the seat's load.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.signal import find_peaks

from syncsuite.dsp.gaps import present, runs
from syncsuite.dsp.orientation import angle_deg, unit
from syncsuite.dsp.smoothing import smooth
from syncsuite.features.signals.motion import RATE_HZ, Motion
from syncsuite.features.transitions.height import height_m
from syncsuite.features.transitions.sequence import FRAME, FRAME_S, Evidence, Move, moves_of
from syncsuite.features.transitions.thigh_postures import MIN_TILT_DEG, postures_of
from syncsuite.features.transitions.transition import RISE, SIT, Transition, Transitions
from syncsuite.model import Array, Mask, Rows, Span

SOURCE = "thigh tilt"
#: Smoothing that takes out the rattle of a loose phone, and keeps the quickest rise.
RATTLE_S = 0.1
#: A thigh rests if it turns more slowly than this for longer than a stride's swing takes to turn.
RESTING_DEG_S, RESTING_S = 20.0, 0.4
#: No stride swings the thigh this far from upright, so here it is seated even without a rest.
SEATED_TILT_DEG = 50.0
#: A slow stride may halt this far beyond a seat's least tilt, so there the stay must decide.
SWING_DEG = 10.0
#: The person is up once no more than this share of the seated tilt is left.
UP_SHARE = 0.45
#: This much tilt counts as one in the log odds, which one passage takes no further than this.
UNSURE_DEG, SURE_ODDS = 5.0, 4.0
#: Strides blur the top of a rise, so it is timed between these shares of the seated tilt. A smooth
#: movement is all but complete after this share of that time again.
TIMED_SHARES, REMAINDER = (0.85, 0.35), 0.6
#: A movement begins and ends at this speed: well above sitting still, and a tenth of a rise's.
MOVING_DEG_S = 12.0
#: The lean that leads into a rise is shorter than this. Whatever moves for longer is fidgeting.
MAX_LEAN_S = 1.5
#: The seated tilt is this quantile over the time in which even a slow thigh leaves the seat.
SEATED_QUANTILE, MAX_PASSAGE_S = 0.75, 2.5
#: The hips have left the seat once the thigh has tilted by this much: 4 cm at its upper end.
MIN_ATTEMPT_DEG = 5.0
#: A failed rise lasts while it is above this share of its height.
OFF_SEAT_SHARE = 0.03
#: A failed rise turns the phone this much towards standing, of all that it turns. Hands do not.
TOWARDS_SHARE = 0.8
#: A phone shifts in its pocket by less than this from one stand to the next.
SAME_POSTURE_DEG = 35.0


@dataclass(frozen=True, eq=False)
class _Thigh:
    """The upward direction, its tilt from that of standing, and how fast the phone turns."""

    time_s: Array
    up: Array
    tilt_deg: Array
    speed_deg_s: Array


def thigh_transitions(motion: Motion, standing: Array | None = None) -> Transitions:
    """Each passage of the thigh between a seat and standing.

    ``standing`` is the upward direction in the phone's axes while on foot, if that is known.
    """
    up = unit(smooth(motion.acc if motion.gyr is None else motion.up, RATE_HZ, RATTLE_S))
    speed_deg_s, seated, margin = _speed_deg_s(motion, up), None, math.inf
    if standing is None:
        halting = speed_deg_s < RESTING_DEG_S
        if not (postures := postures_of(up, height_m(motion), halting, _resting(speed_deg_s))):
            return Transitions(SOURCE, (), blind=motion.gaps)
        seated, standing, margin = postures.seated, postures.standing, postures.margin
    tilt_deg = angle_deg(up, standing)
    found: list[Transition] = []
    attempts: list[Span] = []
    for run in runs(present(tilt_deg)):
        thigh = _Thigh(motion.time_s[run], up[run], tilt_deg[run], speed_deg_s[run])
        moves = moves_of(_evidence(thigh, seated))
        seats = _seats(moves, len(thigh.time_s))
        found += [replace(t, margin=min(t.margin, margin)) for t in _timed(thigh, moves, seats)]
        attempts += [span_s for seat in seats for span_s in _attempts(thigh, seat)]
    return Transitions(SOURCE, tuple(found), tuple(attempts), motion.gaps)


def swinging(motion: Motion) -> Mask:
    """Where a thigh does not rest. Its steps may be too soft to shake it, but they swing it."""
    return ~_resting(_speed_deg_s(motion, motion.up))


def _speed_deg_s(motion: Motion, up: Array) -> Array:
    """The gyroscope's speed, and where there is none that of the tilt."""
    speed = np.linalg.norm(smooth(up, RATE_HZ, RATTLE_S, derivative=1), axis=1)
    if motion.gyr is not None:
        measured = smooth(np.linalg.norm(motion.gyr, axis=1), RATE_HZ, RATTLE_S)
        speed = np.where(present(measured), measured, speed)
    return np.degrees(speed)


def _evidence(thigh: _Thigh, seated: Array | None) -> Evidence:
    """People stand within `MIN_TILT_DEG` of how they walk, so a rest beyond that is on a seat."""
    tilt_deg, resting = thigh.tilt_deg[::FRAME], _resting(thigh.speed_deg_s)[::FRAME]
    spare_deg = tilt_deg - np.where(resting, MIN_TILT_DEG, SEATED_TILT_DEG)
    if seated is not None:
        spare_deg = np.minimum(spare_deg, SAME_POSTURE_DEG - angle_deg(thigh.up[::FRAME], seated))
    sat_s = np.cumsum(resting & (spare_deg > 0)) * FRAME_S

    def passage(low: Rows, high: Rows) -> Array:
        """It leads from a seat most of the way up, and has no time on the seat in it."""
        up_deg = np.minimum(UP_SHARE * tilt_deg[low], SAME_POSTURE_DEG) - tilt_deg[high]
        odds = np.minimum(np.minimum(spare_deg[low] - SWING_DEG, up_deg) / UNSURE_DEG, SURE_ODDS)
        return odds - SURE_ODDS * np.abs(sat_s[high] - sat_s[low])

    standing = 1.0 * (tilt_deg < MIN_TILT_DEG) - (spare_deg > 0)
    return Evidence(standing, passage, np.zeros(len(tilt_deg), dtype=bool))


def _resting(speed_deg_s: Array) -> Mask:
    """A rest that the recording cuts off may have been long enough."""
    resting = speed_deg_s < RESTING_DEG_S
    for rest in runs(resting):
        cut_off = rest.start == 0 or rest.stop == len(resting)
        resting[rest] = cut_off or rest.stop - rest.start >= RESTING_S * RATE_HZ
    return resting


def _seats(moves: Sequence[Move], count: int) -> list[slice]:
    """The rows of each time on a seat."""
    edges = [move.start if move.upward else move.end for move in moves]
    edges = [0] * (bool(moves) and moves[0].upward) + edges + [count - 1]
    return [slice(start, end + 1) for start, end in zip(edges[::2], edges[1::2], strict=False)]


def _timed(thigh: _Thigh, moves: Sequence[Move], seats: Sequence[slice]) -> Iterator[Transition]:
    """Each move from its seat to the next. A sitting down is a rise played back."""
    borders = [0, *(row for seat in seats for row in (seat.start, seat.stop)), len(thigh.time_s)]
    for number, move in enumerate(moves):
        index = (number + moves[0].upward) // 2  # a seat lies between a sitting and a rise
        before, start, stop, after = borders[2 * index : 2 * index + 4]
        rows = np.arange(start, after) if move.upward else np.arange(before, stop)[::-1]
        if span_s := _passage(thigh, rows, stop - start):
            yield Transition(
                RISE if move.upward else SIT, min(span_s), max(span_s), margin=move.margin
            )


def _passage(thigh: _Thigh, rows: Rows, seated_count: int) -> Span | None:
    """When the thigh leaves its rest and when it is upright, along rows that begin seated."""
    time_s, tilt_deg = thigh.time_s[rows], thigh.tilt_deg[rows]
    left = _last_rest(tilt_deg[:seated_count], thigh.speed_deg_s[rows[:seated_count]])
    share = tilt_deg / tilt_deg[left]
    if not (share[seated_count:] <= UP_SHARE).any():
        return None
    risen = seated_count + int(np.argmax(share[seated_count:] <= UP_SHARE))
    # The leg may go straight on into a stride, and then never comes so near to upright.
    rising = (share[risen:-1] > TIMED_SHARES[1]) & (np.diff(share[risen:]) < 0)
    late = risen + int(np.argmin(np.r_[rising, False]))
    early = np.flatnonzero(share[:late] >= TIMED_SHARES[0])[-1]
    upright = min(late + round(REMAINDER * (late - early)), len(rows) - 1)
    return float(time_s[left]), float(time_s[upright])


def _last_rest(tilt_deg: Array, speed_deg_s: Array) -> int:
    """The last row of a seat at which the thigh is at rest, or as near to it as it comes."""
    lately = np.arange(len(tilt_deg))[-round(MAX_PASSAGE_S * RATE_HZ) :]
    seated_deg = np.quantile(tilt_deg[lately], SEATED_QUANTILE)
    leaving = int(lately[tilt_deg[lately] >= TIMED_SHARES[0] * seated_deg][-1])
    first = max(leaving - round(MAX_LEAN_S * RATE_HZ), 0)
    speed_deg_s = speed_deg_s[first : leaving + 1]
    if (still := np.flatnonzero(speed_deg_s < MOVING_DEG_S)).size:
        return first + int(still[-1])
    return first + int(np.argmin(speed_deg_s))


def _attempts(thigh: _Thigh, seat: slice) -> Iterator[Span]:
    """The movements on a seat in which the hips lift and come down again."""
    time_s, up, tilt_deg = thigh.time_s[seat], thigh.up[seat], thigh.tilt_deg[seat]
    reach = 2 * MAX_PASSAGE_S * RATE_HZ
    tops, found = find_peaks(
        -tilt_deg, prominence=MIN_ATTEMPT_DEG, wlen=reach, width=0, rel_height=1 - OFF_SEAT_SHARE
    )
    moving = thigh.speed_deg_s[seat] >= MOVING_DEG_S
    for first, last in zip(found["left_ips"], found["right_ips"], strict=True):
        moving[int(first) : int(last) + 1] = True
    for rows in runs(moving):
        lift_deg = tilt_deg[rows][[0, -1]].min() - tilt_deg[rows].min()
        turned_deg = angle_deg(up[rows], up[rows.start]).max()
        has_top = ((rows.start <= tops) & (tops < rows.stop)).any()
        if has_top and lift_deg >= TOWARDS_SHARE * turned_deg:
            yield float(time_s[rows.start]), float(time_s[rows.stop - 1])
