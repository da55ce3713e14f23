"""Reading the long train, whose checksum vouches for slots that are too brief to judge closely."""

import numpy as np
from scipy.signal import find_peaks

from syncsuite.model import Array, Train
from syncsuite.protocol.codes import LONG_PACE, LONG_SLOTS
from syncsuite.sync.pulses.vibration import Energy, as_train, lies_still

SLOT_S = LONG_PACE.slot_s
#: From a slot's start: the pulse in halves, and the quiet once the motor has run down.
HALVES_S = np.array([0.02, 0.11, 0.20])
QUIET_S = (0.30, 0.39)
#: A pulse that is sought has this many times the energy of the quiet on both sides of it. With
#: five samples in each window, noise would often reach the short train's contrast.
SOUGHT_CONTRAST = 4.0
#: Up to this many times the quiet, a slot of a known train holds nothing.
SLOT_CONTRAST = 2.5
#: Shares of the train's usual energy: a pulse has more than the first, and a real motor that is
#: running down leaves less than the second in the next slot.
PULSE_SHARE, EMPTY_SHARE = 1 / 8, 1 / 20
#: How far a pulse may lie off the grid, and how fast or slow a board's resonator may run.
GRID_TOLERANCE_S = 0.06
MAX_PACE_ERROR = 0.01
#: Fewer pulses on the grid could be a short train's, of which four fall on it, and a knock.
MIN_PULSES = 5
#: A motor's pulse is about as strong in one half as in the other, and a footfall is not.
MAX_UNSTEADINESS = 2.0
#: A pulse that follows others this closely is a train's first only if it could frame one.
FRESH_S = 3.0
#: So many of the quiet windows of a damaged train may be loud.
KNOCKS = 2


def long_trains(energy: Energy) -> list[Train]:
    """A reading from each pulse that could be a train's first. Those of one train overlap."""
    onsets_s = _pulses(energy)
    fresh = np.diff(onsets_s, prepend=-np.inf) > FRESH_S
    opens = np.rint(np.diff(onsets_s, append=np.inf) / SLOT_S) == 1
    firsts = np.flatnonzero(fresh | opens)
    readings = (_read(energy, onsets_s[k : k + 2 * LONG_SLOTS]) for k in firsts)
    return [train for train in readings if train]


def _halves(energy: Energy, onset_s: Array) -> Array:
    return energy.mean(onset_s[:, None] + HALVES_S[:-1], onset_s[:, None] + HALVES_S[1:])


def _quiet(energy: Energy, onset_s: Array) -> Array:
    return energy.mean(onset_s + QUIET_S[0], onset_s + QUIET_S[1])


def _pulses(energy: Energy) -> Array:
    """The rough onset of every burst of a pulse's length that has quiet on both sides."""
    onset_s = energy.time_s[:: max(1, round(energy.rate_hz / 50))]
    halves = _halves(energy, onset_s)
    around = np.fmax(_quiet(energy, onset_s - SLOT_S), _quiet(energy, onset_s))
    stands_out = halves.min(axis=1) > SOUGHT_CONTRAST * around
    strength = np.where(stands_out, np.sqrt(halves).sum(axis=1), 0.0)
    return onset_s[find_peaks(strength, distance=6)[0]]


def _read(energy: Energy, onsets_s: Array) -> Train | None:
    """Read the slots from the first of these pulses on; None if they are not a motor's."""
    after_s = onsets_s - onsets_s[0]
    numbers = np.rint(after_s / SLOT_S)
    on_grid = np.abs(after_s - numbers * SLOT_S) <= GRID_TOLERANCE_S + MAX_PACE_ERROR * after_s
    on_grid &= numbers < LONG_SLOTS
    chain_s, numbers = onsets_s[on_grid], numbers[on_grid]
    if len(chain_s) < MIN_PULSES or 1 not in np.diff(numbers):
        return None
    pace = np.polyfit(numbers * SLOT_S, after_s[on_grid], 1)[0]
    slot_s = SLOT_S * float(np.clip(pace, 1 - MAX_PACE_ERROR, 1 + MAX_PACE_ERROR))
    level = float(np.median(_halves(energy, chain_s)))
    floor = float(np.nanmedian(_quiet(energy, np.r_[chain_s, chain_s - SLOT_S])))
    rough_s = float(np.median(chain_s - numbers * slot_s))
    onset_s = energy.onset(rough_s, numbers * slot_s, level, floor, reach_s=0.1)
    starts_s = onset_s + np.arange(-1, LONG_SLOTS + 1) * slot_s
    halves, quiet = _halves(energy, starts_s), _quiet(energy, starts_s)
    before, *slots, after = _slots(halves, quiet, level, floor)
    train = as_train(onset_s, "".join(slots), hemmed_in="1" in (before, after))
    return (
        train if train.code or _is_remains(train.slots, halves[1:-1], quiet[1:-1], level) else None
    )


def _slots(halves: Array, quiet: Array, level: float, floor: float) -> list[str]:
    """``1`` for a pulse, ``0`` for none, and ``?`` for anything else."""
    weakest = halves.min(axis=1)
    empty = weakest <= max(SLOT_CONTRAST * floor, EMPTY_SHARE * level)
    pulse = (weakest > PULSE_SHARE * level) & ~(quiet > halves.mean(axis=1))
    return ["0" if none else "1" if one else "?" for none, one in zip(empty, pulse, strict=True)]


def _is_remains(slots: str, halves: Array, quiet: Array, level: float) -> bool:
    """Whether these are a motor's pulses on a resting phone. Steps make bursts at this pace too."""
    if not (slots.startswith("1") and "11" in slots and slots.count("1") >= MIN_PULSES):
        return False
    pulses = halves[[slot == "1" for slot in slots]]
    steady = np.median(pulses.max(axis=1) / pulses.min(axis=1)) < MAX_UNSTEADINESS
    # Only the empty slots within it show the phone at rest, since the motor runs down slowly.
    empty = quiet[[k for k, slot in enumerate(slots.rstrip("0?")) if slot == "0"]]
    if not (steady and np.isfinite(empty).any()):
        return False
    loud = np.sort(quiet[np.isfinite(quiet)])[-KNOCKS - 1 :][0]
    return lies_still(level, float(np.nanmedian(empty)), float(loud))
