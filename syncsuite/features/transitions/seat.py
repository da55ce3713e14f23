"""Leaving the seat and landing on it, from a plate under the seat or one under the feet.

Only shares of a plate's own range are used, so it need not be calibrated.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import binary_opening, maximum_filter1d

from syncsuite.dsp.gaps import present, runs
from syncsuite.dsp.plates import MIN_PEAK_N, vertical_n
from syncsuite.dsp.resample import grid, resample
from syncsuite.dsp.smoothing import smooth
from syncsuite.features.signals.motion import RATE_HZ
from syncsuite.features.signals.spans import spans_of
from syncsuite.features.transitions.transition import RISE, SIT, Transition, Transitions
from syncsuite.model import Array, Mask, Recording, Signal

SEAT, FEET = "seat plate", "plate under the feet"
UNTIMED = "Plates show the load on the seat, and not the body above it. Add markers on the trunk."
#: Smoothing that takes out hum, and that which takes out the bounce of landing as well.
HUM_S, BOUNCE_S = 0.02, 0.08
#: A plate's low and high loads are these quantiles.
RANGE_QUANTILES = (0.05, 0.95)
#: Sitting or standing up moves the greater part of the weight: over a third of the highest reading.
MIN_RANGE_SHARE = 0.35
#: A plate is unloaded in this lowest share of its range, which a dip while standing seldom enters.
LOW_SHARE = 0.3
#: An empty seat is steady to this share of the range. Feet on the floor never are.
FLAT_SHARE = 0.01
#: A seated person's feet carry more than this share of the highest load; a chair weighs less.
MIN_FEET_SHARE = 0.1
#: The shares of the weight that have moved from the seat when the person is still seated, is
#: trying to rise, and is off it.
SEATED_SHARE, TRYING_SHARE, OFF_SHARE = 0.25, 0.5, 0.9
#: The quickest stand is off the seat for longer than this, and a foot's swing is not.
MIN_OFF_S = 0.5
#: Nobody sits for less than this.
MIN_SEATED_S = 0.15
#: Off the seat for less than this share of the time of the longer stands, of this many on either
#: side, is half a rise.
MIN_OFF_SHARE, NEIGHBOURS = 0.6, 3
#: The body is halfway up after about this share of the usual time off the seat, or after this long.
HALFWAY_SHARE, MAX_HALFWAY_S = 0.2, 1.0
#: The load has settled if, for this long, it changes by less than this share a second.
SETTLED_S, SETTLED_PER_S = 0.3, 0.15
#: The load is unsettled for no longer than this before leaving the seat, or after landing.
MAX_SHIFT_S = 2.5


@dataclass(frozen=True, eq=False)
class _Plate:
    """``moved`` is 0 for a seated person, and 1 when the seat carries nothing."""

    source: str
    time_s: Array
    moved: Array


def plate_transitions(recording: Recording) -> Transitions | None:
    """From the one plate that behaves as a seat, or else from the sum of those under the feet."""
    forces = [force for force in recording.all("force") if len(force) > 1]
    if not forces:
        return None
    time_s = grid(forces[0].span_s, RATE_HZ)
    loads = (Signal("", "analog", f.time_s, vertical_n(f, recording)[:, None]) for f in forces)
    loads_n = [smooth(resample(load, time_s)[:, 0], RATE_HZ, HUM_S) for load in loads]
    loads_n = [load_n for load_n in loads_n if present(load_n).any()]
    seats = [p for load_n in loads_n if (p := _plate(time_s, load_n)) and p.source == SEAT]
    if seats:
        return _transitions(seats[0]) if len(seats) == 1 else None
    feet = _plate(time_s, np.sum(loads_n, axis=0)) if loads_n else None
    return _transitions(feet) if feet and feet.source == FEET else None


def _plate(time_s: Array, load_n: Array) -> _Plate | None:
    """What the plate is under, judged by how it behaves between two loadings."""
    if not present(load_n).any():
        return None
    low_n, high_n = np.nanquantile(load_n, RANGE_QUANTILES)
    range_n = high_n - low_n
    calibrated = high_n > MIN_PEAK_N
    lows = [
        np.quantile(load_n[run], [0.1, 0.5])
        for run in runs(load_n < low_n + LOW_SHARE * range_n)
        if run.start > 0
        and run.stop < len(load_n)
        and run.stop - run.start > MIN_SEATED_S * RATE_HZ
    ]
    if not lows or range_n < MIN_RANGE_SHARE * abs(high_n):
        return None
    least_n, usual_n = np.quantile(lows, LOW_SHARE, axis=0)
    loaded_n = load_n[load_n > low_n + LOW_SHARE * range_n].mean()
    share = (load_n - usual_n) / (loaded_n - usual_n)
    bare = not calibrated or usual_n < MIN_FEET_SHARE * high_n
    if bare and usual_n - least_n < FLAT_SHARE * range_n:
        return _Plate(SEAT, time_s, 1 - share)
    if usual_n < MIN_FEET_SHARE * high_n:
        return None
    stepped_off = binary_opening(load_n < usual_n / 3, np.ones(round(MIN_OFF_S * RATE_HZ)))
    return _Plate(FEET, time_s, np.where(stepped_off, 1.0, share))


def _transitions(plate: _Plate) -> Transitions | None:
    time_s, moved = plate.time_s, plate.moved
    seated = binary_opening(moved < SEATED_SHARE, np.ones(round(MIN_SEATED_S * RATE_HZ)))
    lifts = runs(~seated & present(moved))
    offs = [lift.start + _first_to_last(moved[lift] > OFF_SHARE) for lift in lifts]
    whole = [off for off in offs if len(off) and seated[: off[0]].any() and seated[off[-1] :].any()]
    usual = float(np.median([off[-1] - off[0] for off in whole] or [0]))
    if usual < MIN_OFF_S * RATE_HZ:
        return None
    found: list[Transition] = []
    attempts = []
    for lift, off in zip(lifts, offs, strict=True):
        cut_off = lift.start == 0 or lift.stop == len(moved)
        if len(off) and (cut_off or _is_full(off, whole)):
            found += _off_and_on(plate, runs(seated), lift, off, usual / RATE_HZ)
        elif moved[lift].max() > TRYING_SHARE:
            attempts.append((float(time_s[lift.start]), float(time_s[lift.stop - 1])))
    blind = spans_of(~present(moved), time_s)
    return Transitions(plate.source, tuple(found), tuple(attempts), blind, UNTIMED)


def _first_to_last(mask: Mask) -> NDArray[np.intp]:
    return np.flatnonzero(np.maximum.accumulate(mask) & np.maximum.accumulate(mask[::-1])[::-1])


def _is_full(off: NDArray[np.intp], whole: list[NDArray[np.intp]]) -> bool:
    before = [len(other) for other in whole if other[0] < off[0]][-NEIGHBOURS:]
    after = [len(other) for other in whole if other[0] > off[0]][:NEIGHBOURS]
    return bool(len(off) >= MIN_OFF_SHARE * np.quantile([*before, *after] or [0], 0.75))


def _off_and_on(
    plate: _Plate, seats: list[slice], lift: slice, off: NDArray[np.intp], usual_s: float
) -> Iterator[Transition]:
    """From the first shift of load to leaving the seat, and from landing to the last shift."""
    for seat in seats:
        if seat.stop == lift.start:
            off_s = float(plate.time_s[off[0]])
            start_s = _settled_s(plate, np.arange(seat.start, seat.stop)[::-1])
            halfway_s = off_s + min(HALFWAY_SHARE * usual_s, MAX_HALFWAY_S)
            yield Transition(RISE, start_s, off_s, None, off_s, halfway_s)
        elif seat.start == lift.stop:
            on_s = float(plate.time_s[off[-1]])
            end_s = _settled_s(plate, np.arange(seat.start, seat.stop))
            yield Transition(SIT, on_s, end_s, None, on_s)


def _settled_s(plate: _Plate, rows: NDArray[np.intp]) -> float:
    """The first of a sitting's rows at which the load has settled, or else the middle one."""
    change = np.abs(smooth(plate.moved[rows], RATE_HZ, BOUNCE_S, derivative=1))
    size = round(SETTLED_S * RATE_HZ)
    ahead = maximum_filter1d(change, size, origin=-(size // 2))
    limit = round(MAX_SHIFT_S * RATE_HZ)
    settled = np.flatnonzero(ahead[:limit] < SETTLED_PER_S)
    return float(plate.time_s[rows[settled[0] if len(settled) else min(len(rows) // 2, limit)]])
