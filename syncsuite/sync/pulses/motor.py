"""Reading the test's code from the vibration of the master phone.

The motor turns far faster than the phone samples, so the phone sees an alias of any frequency,
zero included. All that can be relied on is that the acceleration leaves its resting value for
0.3 s. Every level is therefore judged against the quiet between the pulses of the same train.
"""

from dataclasses import replace

import numpy as np
from scipy.signal import find_peaks

from syncsuite.model import Array, Recording, Train
from syncsuite.protocol import Protocol
from syncsuite.protocol.codes import LONG_SLOTS, SHORT_PACE, SHORT_SLOTS, problem_of
from syncsuite.sync.pulses.long_trains import long_trains
from syncsuite.sync.pulses.vibration import (
    LEVEL_RANGE,
    MIN_PULSE_RATE_HZ,
    Energy,
    as_train,
    energies,
    lies_still,
)

SLOT_S = SHORT_PACE.slot_s
SLOTS = SHORT_SLOTS
#: Every third of a pulse has this many times the energy of the quiet on both sides of it.
PULSE_CONTRAST = 2.5
#: In a known train's slot less is enough, and a slot below this holds nothing.
SLOT_CONTRAST = 2.0
#: How far a pulse may lie off the one-second grid of its train.
GRID_TOLERANCE_S = 0.07
#: A knock dies away, whereas a pulse ends about as strong as it began.
MAX_FADE = 2.5
#: The pulses of one motor shake the phone along the same axes: this alike, on a scale of 0 to 1.
SAME_AXES = 0.85
OTHER_AXES = 0.6
#: At an alias of zero, a push along one axis gives each pulse a random strength. Unless the
#: strongest has this many times the noise's energy, one in twenty is lost in the noise.
SAFE_CONTRAST = 400.0
#: A motor that software times runs up to this share fast or slow.
MAX_PACE_ERROR = 0.03
#: Fewer pulses on a grid are not worth reporting as a damaged train.
MIN_PULSES = 3


def decode_trains(recording: Recording, protocol: Protocol) -> list[Train]:
    """Every pulse train in a recording's acceleration, the damaged ones included."""
    trains: list[Train] = []
    for stretch in recording.stretches():
        acc = stretch.first("acc")
        if acc is None or acc.valid.sum() < SLOTS * MIN_PULSE_RATE_HZ:
            continue
        found: list[Train] = []
        for energy in energies(acc.take(acc.valid)):
            found += filter(None, (_read_train(energy, c) for c in _chains(_pulses(energy))))
            found += long_trains(energy)
        trains += _distinct(found)
    return [replace(t, test=protocol.test_of(t.code) if t.code else None) for t in trains]


def _pulses(energy: Energy) -> Array:
    """The rough onset of every burst of a pulse's length that has quiet on both sides."""
    onset_s = energy.time_s[:: max(1, round(energy.rate_hz / 50))]
    thirds = energy.thirds(onset_s)
    around = np.fmax(energy.quiet(onset_s - SLOT_S), energy.quiet(onset_s))
    stands_out = thirds.min(axis=1) > PULSE_CONTRAST * around
    strength = np.where(stands_out, np.sqrt(thirds).sum(axis=1), 0.0)
    return onset_s[find_peaks(strength, distance=20)[0]]


def _chains(onsets_s: Array) -> list[Array]:
    """Pulses that share a one-second grid, with no more than a code's zeros between them."""
    chains: list[list[float]] = []
    for onset_s in onsets_s:
        for chain in reversed(chains[-SLOTS:]):
            slots = (onset_s - chain[-1]) / SLOT_S
            if (
                1 <= round(slots) <= 6
                and abs(slots - round(slots)) <= GRID_TOLERANCE_S + MAX_PACE_ERROR * slots
            ):
                chain.append(onset_s)
                break
        else:
            chains.append([onset_s])
    return [np.array(chain) for chain in chains if 2 <= len(chain) <= SLOTS + 1]


def _read_train(energy: Energy, chain_s: Array) -> Train | None:
    """Read the slots around a chain of pulses; None if they are not a motor's."""
    numbers = np.rint((chain_s - chain_s[0]) / SLOT_S)
    slot_s = SLOT_S
    if numbers[-1] >= SLOTS - 2 and len(numbers) >= MIN_PULSES:
        slot_s = float(
            np.clip(
                np.polyfit(numbers, chain_s - chain_s[0], 1)[0],
                SLOT_S - MAX_PACE_ERROR,
                SLOT_S + MAX_PACE_ERROR,
            )
        )
        slot_s = slot_s if abs(slot_s - SLOT_S) * numbers[-1] > GRID_TOLERANCE_S else SLOT_S
    offsets_s = chain_s - numbers * slot_s
    if np.median(np.abs(offsets_s - np.median(offsets_s))) > GRID_TOLERANCE_S / 2:
        return None
    level = float(np.median(energy.thirds(chain_s)))
    floor = float(np.nanmedian(energy.quiet(np.r_[chain_s, chain_s - SLOT_S])))
    origin_s = energy.onset(float(np.median(offsets_s)), numbers * slot_s, level, floor)
    starts_s = origin_s + np.arange(-SLOTS, numbers[-1] + SLOTS + 1) * slot_s
    thirds, quiet = energy.thirds(starts_s), energy.quiet(starts_s)
    slots = "".join(_slot(t, q, level, floor) for t, q in zip(thirds, quiet, strict=True))
    first, last = _extent(slots, SLOTS)
    if slots.count("1", first, last + 1) < MIN_PULSES or last - first > SLOTS:
        return None
    if np.sum(quiet[first:last] > max(level / PULSE_CONTRAST, SLOT_CONTRAST * floor)) > 2:
        return None  # the phone was moving, not buzzing
    train = slice(first, last + 1)
    slots = _doubted(slots[train], thirds[train], energy.axes(starts_s[train]), floor)
    if problem_of(slots) and not _lies_still(quiet[first - 2 : last + 2], level, floor):
        return None
    return as_train(float(starts_s[first]), slots)


def _slot(thirds: Array, quiet: float, level: float, floor: float) -> str:
    """``1`` for a pulse, ``0`` for certainly none, and ``?`` for anything else."""
    if np.isnan(thirds).sum() > 1:
        return "?"
    weakest, typical = np.nanmin(thirds), np.nanmedian(thirds)
    rest = max(floor, min(float(np.nan_to_num(quiet)), level / LEVEL_RANGE**2))
    if typical <= SLOT_CONTRAST * rest:
        return "0" if weakest <= level / 3 else "?"
    strong = typical > level / LEVEL_RANGE and weakest > floor + (level - floor) / LEVEL_RANGE**2
    steady = weakest > max(PULSE_CONTRAST * rest, np.nanmax(thirds) / MAX_FADE)
    ends = not quiet > max(np.nanmean(thirds) / SLOT_CONTRAST, SLOT_CONTRAST * rest)
    return "1" if (strong or steady) and ends and weakest < level * LEVEL_RANGE**2 else "?"


def _extent(slots: str, seed: int) -> tuple[int, int]:
    """The first and last of the pulses that follow each other as closely as a code's can."""
    pulses = np.array([k for k, slot in enumerate(slots) if slot == "1"] or [seed])
    groups = np.split(pulses, np.flatnonzero(np.diff(pulses) > 6) + 1)
    group = min(groups, key=lambda group: np.abs(group - seed).min())
    return int(group[0]), int(group[-1])


def _doubted(slots: str, thirds: Array, axes: Array, floor: float) -> str:
    """Mark as unreadable a pulse that is unlike the framing ones, and a zero that may be none."""
    if problem_of(slots.replace("?", "0")):
        return slots
    frame = [0, 1, -2, -1]
    fade = np.nan_to_num(np.fmax(thirds[:, 0], thirds[:, 1]) / thirds[:, 2], nan=np.inf)
    unsteady = np.nanmax(thirds[frame], axis=1) / np.nanmin(thirds[frame], axis=1)
    likeness = np.einsum("aij,bij->ab", axes, axes[frame])
    knocked = fade > MAX_FADE * np.sort(unsteady)[-2]
    if likeness[frame].min() > SAME_AXES:
        knocked |= (likeness.max(axis=1) < OTHER_AXES) & (fade > np.sqrt(MAX_FADE))
    knocked[frame] = False
    levels = np.nanmean(thirds[[slot == "1" for slot in slots]], axis=1)
    one_axis = np.linalg.eigvalsh(axes[frame].mean(axis=0))[-1] > SAME_AXES
    fading = one_axis and MAX_FADE * levels.min() < levels.max() < SAFE_CONTRAST * floor
    return "".join(
        "?" if (slot == "1" and knock) or (slot == "0" and fading) else slot
        for slot, knock in zip(slots, knocked, strict=True)
    )


def _lies_still(quiet: Array, level: float, floor: float) -> bool:
    """Whether the phone rests around the pulses. A few steps also make bursts a second apart."""
    restless = quiet > PULSE_CONTRAST * floor
    return lies_still(level, floor, floor) and bool(restless.sum() <= 1)


def _distinct(trains: list[Train]) -> list[Train]:
    """One reading of each train: a whole one where there is one, from the first view with it."""
    long = [train for train in trains if len(train.slots) == LONG_SLOTS]
    short = [train for train in trains if len(train.slots) != LONG_SLOTS]
    long.sort(key=lambda train: (train.code is None, -train.slots.count("1")))
    short.sort(key=lambda train: train.code is None)
    # A short train with a knock can look like the remains of a long one, but has no fewer pulses.
    long = [
        _unless_rivalled(train, long)
        for train in long
        if train.code
        or all(train.slots.count("1") > t.slots.count("1") for t in short if _overlap(train, t))
    ]
    kept: list[Train] = []
    for train in long + short:
        if not any(_overlap(train, other) for other in kept):
            kept.append(train)
    return sorted(kept, key=lambda train: train.onset_s)


def _unless_rivalled(train: Train, others: list[Train]) -> Train:
    """Stray pulses beside a long train can frame a part of it, whose checksum may hold by luck."""
    rivals = (t for t in others if t.code and t.slots != train.slots and _overlap(train, t))
    if train.code and any(rivals):
        return Train(train.onset_s, train.slots, None, problem="it can be read in two ways")
    return train


def _overlap(a: Train, b: Train) -> bool:
    return abs(a.onset_s - b.onset_s) <= (SLOTS - 0.5) * SLOT_S
