"""Rises and sittings from the trunk's height and tilt, whichever system measured those."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.signal import find_peaks

from syncsuite.dsp.gaps import present, runs
from syncsuite.dsp.orientation import angle_deg
from syncsuite.features.results import Trace
from syncsuite.features.signals.motion import RATE_HZ
from syncsuite.features.signals.spans import merged, overlaps, spans_of
from syncsuite.features.transitions.leans import NEAR_S, Pitch, pitch_of
from syncsuite.features.transitions.lifts import Lift, Posture, lifts_of
from syncsuite.features.transitions.transition import RISE, SIT, Lean, Transition, Transitions
from syncsuite.model import Array, Rows, Span

#: A rise below this share of those around it, with a sitting down this soon after, was half a rise.
FULL_SHARE, FALLS_BACK_S = 0.7, 1.5
#: A sensor that tilts further than this and back is being handled.
MAX_TILT_DEG = 100.0
#: The trunk may be at its deepest this long before the body rises, or after it has come down.
DEEPEST_S = 0.4
#: The trunk may be at its most upright this far inside a lift, which is then nearly over.
OVERLAP_S = 0.1
#: Even a very slow lean begins and ends within this time of its lift.
REACH_S = 3.0
#: With less lean than this, the trunk's phases cannot be told from its sway.
MIN_LEAN_DEG = 3.0
#: A seated lean this deep and back again is a try at rising; less is shifting on the seat.
MIN_ROCK_DEG = 10.0
#: A trunk takes longer than this to rock; a loose sensor does not.
MIN_ROCK_S = 0.7
#: Rocking is looked for this long before a rise and after a sitting down.
SEATED_S = 30.0
#: A rocking begins and ends within this of the seated posture, which handling does not.
SEATED_DEG = 25.0


@dataclass(frozen=True, eq=False)
class _Move:
    """A lift with the lean around it. ``gain_m`` is the height between its two ends."""

    lift: Lift
    pitch: Pitch
    start: int
    end: int
    gain_m: float
    transition: Transition


def transitions_of(posture: Posture) -> Transitions:
    """Find the lifts, keep those that go all the way, and widen each to its lean."""
    seen = present(posture.height_m) & present(posture.up)
    time_s = posture.time_s
    upsets: list[float] = []
    full: list[_Move] = []
    attempts: list[Span] = []
    for run in runs(seen):
        lifts, upset_rows = lifts_of(posture, run)
        upsets += time_s[upset_rows].tolist()
        halves = list(_half_rises(lifts))
        lifts = [lift for lift in lifts if not any(lift in pair for pair in halves)]
        whole = _moves(posture, lifts, run, upset_rows)
        attempts += [(float(time_s[up.start]), float(time_s[down.end])) for up, down in halves]
        attempts += _rockings(posture, whole, run)
        full += whole
    found = tuple(move.transition for move in full)
    spans = [transition.span_s for transition in found]
    tries = merged((span for span in attempts if not overlaps(span, spans)), -1 / RATE_HZ)
    return Transitions(
        posture.source,
        found,
        tries,
        spans_of(~seen, posture.time_s),
        partial=tuple(rise for span in tries for rise in _partial(posture, span, full)),
        upsets_s=tuple(upsets),
        traces=_traces(posture, full),
    )


def _moves(posture: Posture, lifts: Sequence[Lift], run: slice, upsets: Rows) -> list[_Move]:
    """Each lift with its lean."""
    reach = round((SEATED_S + REACH_S) * RATE_HZ)
    pitches = {
        lift: pitch_of(
            posture.up,
            lift,
            lifts,
            slice(max(lift.start - reach, run.start), min(lift.end + reach, run.stop)),
        )
        for lift in lifts
    }
    deepest = {lift: _deepest(lift, pitches[lift], run) for lift in lifts}
    borders = [_border(a, b, pitches[a], deepest) for a, b in pairwise(lifts)]
    limits = pairwise([run.start, *borders, run.stop - 1])
    return [
        _move(
            posture, lift, pitches[lift], deepest[lift], _reach(lift, pitches[lift], limit, upsets)
        )
        for lift, limit in zip(lifts, limits, strict=False)
    ]


def _deepest(lift: Lift, pitch: Pitch, run: slice) -> int:
    slack = round(DEEPEST_S * RATE_HZ)
    start = max(lift.start - slack * lift.upward, run.start)
    end = min(lift.end + slack * (not lift.upward), run.stop - 1)
    angles = pitch.between(start, end)
    if np.ptp(angles) < MIN_LEAN_DEG:
        return lift.start if lift.upward else lift.end
    peaks = find_peaks(angles)[0]
    return start + int(peaks[np.argmax(angles[peaks])] if len(peaks) else np.argmax(angles))


def _border(first: Lift, second: Lift, pitch: Pitch, deepest: dict[Lift, int]) -> int:
    """The row between two lifts at which the trunk is most upright."""
    if second.start - first.end > 2 * REACH_S * RATE_HZ:
        return (first.end + second.start) // 2
    overlap = round(OVERLAP_S * RATE_HZ)
    start = max(deepest[first], first.end - overlap)
    end = min(deepest[second], second.start + overlap)
    if start >= end:
        return (first.end + second.start) // 2
    return start + int(np.argmin(pitch.between(start, end)))


def _reach(lift: Lift, pitch: Pitch, limits: tuple[int, int], upsets: Rows) -> tuple[int, int]:
    """The rows that a lift's lean may take in. Turning the sensor over is no part of it."""
    reach = round(REACH_S * RATE_HZ)
    low, high = max(limits[0], lift.start - reach), min(limits[1], lift.end + reach)
    for row in upsets.tolist():
        if low <= row < lift.start:
            low = pitch.settled(row, lift.start)
        elif lift.end < row <= high:
            high = pitch.settled(row, lift.end)
    return low, high


def _move(
    posture: Posture, lift: Lift, pitch: Pitch, deepest: int, limits: tuple[int, int]
) -> _Move:
    """From the start of the bending to the end of the straightening, and over the whole lift."""
    low, high = limits
    deepest = min(max(deepest, low), high)
    start, bending_deg_s = pitch.slope(deepest, low)
    end, straightening_deg_s = pitch.slope(deepest, high)
    start, end = max(min(start, lift.start), low), min(max(end, lift.end), high)
    hips_m = _hips_m(posture, pitch, start, end)
    halfway = start + int(np.argmax((hips_m > hips_m[-1] / 2) == lift.upward))
    start_s, deepest_s, halfway_s, end_s = posture.time_s[[start, deepest, halfway, end]]
    lean = None
    if posture.exact[start : end + 1].all() and np.ptp(pitch.between(start, end)) >= MIN_LEAN_DEG:
        bend_deg = pitch.at(deepest) - pitch.at(start)
        lean = Lean(float(deepest_s), bend_deg, bending_deg_s, straightening_deg_s)
    kind = RISE if lift.upward else SIT
    transition = Transition(
        kind, float(start_s), float(end_s), lean, halfway_s=float(halfway_s), margin=lift.margin
    )
    gain_m = float(posture.height_m[end] - posture.height_m[start]) * (1 if lift.upward else -1)
    return _Move(lift, pitch, start, end, gain_m, transition)


def _hips_m(posture: Posture, pitch: Pitch, start: int, end: int) -> Array:
    """How far the hips have risen since ``start``, up to ``end``."""
    sunk_m = posture.above_hips_m * (1 - np.cos(np.radians(pitch.between(start, end))))
    hips_m = posture.height_m[start : end + 1] + sunk_m
    return hips_m - hips_m[0]


def _partial(posture: Posture, attempt: Span, full: Sequence[_Move]) -> Iterator[Transition]:
    """The rising part of an attempt, if it gets over half as high as the full rises."""
    start, end = map(int, np.searchsorted(posture.time_s, attempt))
    if not full:
        return
    lifts = [move.lift for move in full]
    nearest = min(lifts, key=lambda lift: abs(lift.start - start))
    pitch = pitch_of(posture.up, nearest, lifts, slice(start, end + 1))
    hips_m = _hips_m(posture, pitch, start, end)
    hips_m -= np.linspace(0, hips_m[-1], len(hips_m))
    if (over := hips_m > np.median([move.gain_m for move in full]) / 2).any():
        halfway_s, top_s = posture.time_s[[start + over.argmax(), start + hips_m.argmax()]]
        yield Transition(RISE, attempt[0], float(top_s), halfway_s=float(halfway_s))


def _half_rises(lifts: Sequence[Lift]) -> Iterator[tuple[Lift, Lift]]:
    """Each rise that fell back from well below the height of the others, with its fall."""
    for up, down in pairwise(lifts):
        if up.upward and not down.upward and down.start - up.end <= FALLS_BACK_S * RATE_HZ:
            others_m = [
                lift.size_m
                for lift in lifts
                if lift not in (up, down) and abs(lift.start - up.start) <= NEAR_S * RATE_HZ
            ]
            if others_m and (up.size_m + down.size_m) / 2 < FULL_SHARE * np.median(others_m):
                yield up, down


def _rockings(posture: Posture, moves: Sequence[_Move], run: slice) -> Iterator[Span]:
    """The leans forwards and back again before each rise, and after the last sitting down."""
    seated = round(SEATED_S * RATE_HZ)
    for index, move in enumerate(moves):
        if move.lift.upward and not (index and moves[index - 1].lift.upward):
            since = moves[index - 1].end if index else run.start
            yield from _leans(posture, move, max(since, move.start - seated), move.start)
        elif not move.lift.upward and move is moves[-1]:
            yield from _leans(posture, move, move.end, min(move.end + seated, run.stop - 1))


def _leans(posture: Posture, move: _Move, low: int, high: int) -> Iterator[Span]:
    seat = posture.up[move.start if move.lift.upward else move.end]
    peaks, found = find_peaks(move.pitch.between(low, high), prominence=MIN_ROCK_DEG)
    for peak, prominence_deg in zip(peaks, found["prominences"], strict=True):
        deepest = low + int(peak)
        start, end = (move.pitch.slope(deepest, to, prominence_deg)[0] for to in (low, high))
        depth_deg = move.pitch.at(deepest) - max(move.pitch.at(start), move.pitch.at(end))
        away_deg = angle_deg(posture.up[[start, end]], seat).max()
        rocks = MIN_ROCK_DEG <= depth_deg <= MAX_TILT_DEG and end - start >= MIN_ROCK_S * RATE_HZ
        if rocks and away_deg <= SEATED_DEG:
            yield float(posture.time_s[start]), float(posture.time_s[end])


def _traces(posture: Posture, moves: Sequence[_Move]) -> dict[str, Trace]:
    """The lean from upright and the height above the seat, as the middle transition has them."""
    if not moves:
        return {}
    middle = moves[len(moves) // 2]
    seat_m = posture.height_m[middle.start if middle.lift.upward else middle.end]
    traces = {
        "height": Trace("Height above sitting", "m", posture.time_s, posture.height_m - seat_m)
    }
    if posture.exact.any():
        lifts = [move.lift for move in moves]
        pitch = pitch_of(posture.up, middle.lift, lifts, slice(0, len(posture.up)))
        angles = np.where(posture.exact, pitch.angle_deg, np.nan)
        traces["trunk_angle"] = Trace("Forward lean", "deg", posture.time_s, angles)
    return traces
