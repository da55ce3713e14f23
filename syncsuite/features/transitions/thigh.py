"""Getting up and sitting down, from a phone in a trouser pocket.

A seated thigh lies tilted from how it stands: by 80 degrees under a deep pocket, and by as little
as 25 under one that sits on the hip. A pocket sees neither the trunk's lean nor the seat's load.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.signal import find_peaks

from syncsuite.dsp.filters import highpass
from syncsuite.dsp.gaps import present, runs
from syncsuite.dsp.orientation import angle_deg, unit
from syncsuite.dsp.smoothing import smooth
from syncsuite.features.signals.motion import RATE_HZ, Motion
from syncsuite.features.transitions.transition import RISE, SIT, Transition, Transitions
from syncsuite.model import Array, Rows, Span

SOURCE = "thigh tilt"
#: Smoothing that takes out the rattle of a loose phone, and keeps the quickest rise.
RATTLE_S = 0.1
#: A thigh that rests at this tilt is seated. People stand within it of how they walk.
RESTING_TILT_DEG = 20.0
#: It rests if it turns more slowly than this for longer than any stride's swing takes to reverse.
RESTING_DEG_S, RESTING_S = 20.0, 0.4
#: No stride swings the thigh this far from upright, so here it is seated even without a rest.
SEATED_TILT_DEG = 50.0
#: The person is up once no more than this share of the seated tilt is left.
UP_SHARE = 0.45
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
#: A rise lifts a pocket by 0.2 to 0.4 m, and a step by 0.05 m.
MIN_LIFT_M = 0.1
#: Vertical speed that changes more slowly than this is the accelerometer's drift.
DRIFT_HZ = 0.12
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
    seated = None
    if standing is None:
        if (postures := _postures(motion, up)) is None:
            return Transitions(SOURCE, (), blind=motion.gaps)
        seated, standing = postures
    tilt_deg, speed_deg_s = angle_deg(up, standing), _speed_deg_s(motion, up)
    found: list[Transition] = []
    attempts: list[Span] = []
    for run in runs(present(tilt_deg)):
        thigh = _Thigh(motion.time_s[run], up[run], tilt_deg[run], speed_deg_s[run])
        for seat, stay in _seats(thigh):
            if seated is None or angle_deg(thigh.up[seat], seated).min() < SAME_POSTURE_DEG:
                found += _to_and_from(thigh, seat, stay)
                attempts += _attempts(thigh, seat)
    return Transitions(SOURCE, tuple(found), tuple(attempts), motion.gaps)


def _postures(motion: Motion, up: Array) -> tuple[Array, Array] | None:
    """Up when seated and when standing: the low and the high end that most lifts agree on."""
    speed_mps = highpass(np.nancumsum(motion.vertical) / RATE_HZ, RATE_HZ, DRIFT_HZ)
    speed_mps[~present(up)] = np.nan
    ends = np.array(
        [
            up[[lift.start, lift.stop - 1][::sign]]
            for sign in (1, -1)
            for lift in runs(sign * speed_mps > 0)
            if sign * speed_mps[lift].sum() / RATE_HZ >= MIN_LIFT_M
            and angle_deg(up[lift.start], up[lift.stop - 1]) >= RESTING_TILT_DEG
        ]
    )
    if not len(ends):
        return None
    apart_deg = angle_deg(ends[:, None], ends[None]).max(axis=2)
    typical = np.minimum(apart_deg, SAME_POSTURE_DEG).sum(axis=1).argmin()
    seated, standing = unit(np.median(ends[apart_deg[typical] < SAME_POSTURE_DEG], axis=0))
    return seated, standing


def _speed_deg_s(motion: Motion, up: Array) -> Array:
    """The gyroscope's speed, and where there is none that of the tilt."""
    speed = np.linalg.norm(smooth(up, RATE_HZ, RATTLE_S, derivative=1), axis=1)
    if motion.gyr is not None:
        measured = smooth(np.linalg.norm(motion.gyr, axis=1), RATE_HZ, RATTLE_S)
        speed = np.where(present(measured), measured, speed)
    return np.degrees(speed)


def _seats(thigh: _Thigh) -> list[tuple[slice, slice]]:
    """The rows of each time on a seat, and those from the seat before it to the seat after it."""
    tilt_deg = thigh.tilt_deg
    seated = tilt_deg > SEATED_TILT_DEG
    for rest in runs((tilt_deg > RESTING_TILT_DEG) & (thigh.speed_deg_s < RESTING_DEG_S)):
        cut_off = rest.start == 0 or rest.stop == len(seated)
        seated[rest] |= cut_off or rest.stop - rest.start >= RESTING_S * RATE_HZ
    for before, after in pairwise(runs(seated)):
        between = slice(before.stop, after.start)
        deepest_deg = min(tilt_deg[before].max(), tilt_deg[after].max())
        seated[between] = tilt_deg[between].min() > UP_SHARE * deepest_deg
    seats = runs(seated)
    starts = [0, *(seat.stop for seat in seats)]
    stops = [*(seat.start for seat in seats[1:]), len(seated)]
    return [(seat, slice(a, b)) for seat, a, b in zip(seats, starts, stops, strict=False)]


def _to_and_from(thigh: _Thigh, seat: slice, stay: slice) -> list[Transition]:
    """The sitting down and the rise, where they were seen whole. One is the other played back."""
    found = []
    if span_s := _passage(thigh, np.arange(stay.start, seat.stop)[::-1], seat.stop - seat.start):
        found.append(Transition(SIT, span_s[1], span_s[0]))
    if span_s := _passage(thigh, np.arange(seat.start, stay.stop), seat.stop - seat.start):
        found.append(Transition(RISE, *span_s))
    return found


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
