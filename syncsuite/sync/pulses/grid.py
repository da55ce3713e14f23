"""From pulses to trains, whether they were felt or wired, and whether the code is short or long.

`find_grids` gathers the pulses that keep one pace. The sensor then says what each slot of a grid
holds: ``1`` for a pulse, ``0`` for none, and ``?`` for anything else. `frame` finds the train in
those slots, `as_train` reads it, and `distinct` keeps one reading of each.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from syncsuite.model import Array, Train
from syncsuite.protocol import Protocol
from syncsuite.protocol.codes import LONG_SLOTS, Pace, contents, problem_of

#: Trains last 8 s, so two readings that begin closer than this are of the same one.
SAME_TRAIN_S = 7.5
#: Less than this share of the greatest pace error, over a whole train, is its onsets' scatter.
PLAIN_SHARE = 1 / 3


@dataclass(frozen=True)
class Layout:
    """A train of ``count`` slots, as closely as one kind of sensor shows it.

    At least ``min_pulses`` lie within ``tolerance_s`` of a grid that may run fast or slow by the
    share ``pace_error``; the default is a board's resonator. A pulse within ``clear`` slots of
    either end spoils the train, which may then be a shifted part of another.
    """

    pace: Pace
    count: int
    tolerance_s: float
    min_pulses: int
    pace_error: float = 0.01
    clear: int = 1


@dataclass(frozen=True, eq=False)
class Grid:
    """The pulses of what may be one train, with the ``numbers`` of their slots, from 0."""

    layout: Layout
    onsets_s: Array
    numbers: Array
    slot_s: float

    @property
    def origins_s(self) -> Array:
        """Where each pulse puts the start of slot 0."""
        return self.onsets_s - self.numbers * self.slot_s

    def starts_s(self, origin_s: float) -> Array:
        """Its slots and a train's length to either side, since its first pulse may not be one's."""
        count = self.layout.count
        return origin_s + np.arange(-count, 2 * count + self.layout.clear) * self.slot_s


def find_grids(onsets_s: Array, layout: Layout) -> Iterator[Grid]:
    """From each pulse on, those that keep its pace for a train's length, unless already given."""
    slot_s, most = layout.pace.slot_s, 2 * layout.count
    given: list[set[float]] = []
    for first in range(len(onsets_s)):
        near_s = onsets_s[first : first + most]
        after_s = near_s - near_s[0]
        numbers = np.rint(after_s / slot_s)
        allowed_s = layout.tolerance_s + layout.pace_error * after_s
        fits = (np.abs(after_s - numbers * slot_s) <= allowed_s) & (numbers < layout.count)
        near_s, numbers, pulses = near_s[fits], numbers[fits], set(near_s[fits])
        if len(set(numbers)) < layout.min_pulses or any(pulses <= old for old in given[-most:]):
            continue
        grid = Grid(layout, near_s, numbers, _slot_s(near_s, numbers, layout))
        if np.median(np.abs(grid.origins_s - np.median(grid.origins_s))) <= layout.tolerance_s / 2:
            given.append(pulses)
            yield grid


def _slot_s(onsets_s: Array, numbers: Array, layout: Layout) -> float:
    """The nominal length of a slot, unless the pulses plainly keep another (Theil-Sen fit)."""
    slots, apart_s = np.subtract.outer(numbers, numbers), np.subtract.outer(onsets_s, onsets_s)
    nominal_s = layout.pace.slot_s
    fitted = float(np.median(apart_s[slots > 0] / slots[slots > 0])) / nominal_s - 1
    error = min(max(fitted, -layout.pace_error), layout.pace_error)
    shows = abs(error) * numbers[-1] > PLAIN_SHARE * layout.pace_error * (layout.count - 1)
    return nominal_s * (1 + error) if shows else nominal_s


def frame(slots: str, layout: Layout) -> slice | None:
    """Which of the slots at `Grid.starts_s` make its train; None if it holds no pulse.

    A short train runs from its first pulse to its last. A long one is known by having 20 slots.
    """
    count, clear = layout.count, layout.clear
    if (first := slots.find("1", count, 2 * count)) < 0:
        return None
    while (earlier := slots.find("1", max(first - clear, 0), first)) >= 0:
        first = earlier
    last = first + count - 1 if count == LONG_SLOTS else slots.rfind("1", 0, first + count + clear)
    return slice(first, last + 1)


def as_train(slots: str, starts_s: Array, rows: slice) -> Train:
    """What the framed slots say, or why they say nothing."""
    hemmed_in = slots[rows.stop :].startswith("1")
    problem = problem_of(slots[rows]) or ("it has a pulse too many" if hemmed_in else None)
    code, trial = (None, None) if problem else contents(slots[rows])
    return Train(float(starts_s[rows.start]), slots[rows], code, problem=problem, trial=trial)


def distinct(readings: Iterable[Train], protocol: Protocol) -> list[Train]:
    """One reading of each train, with its test: the first whole one, or else the fullest."""
    ranked = sorted(readings, key=_rank)
    kept: list[Train] = []
    for train in ranked:
        if any(_same(train, other) for other in kept):
            continue
        if train.code and any(_rivals(other, train) for other in ranked):
            problem = "it can be read in two ways"
            kept.append(Train(train.onset_s, train.slots, None, problem=problem))
        else:
            kept.append(replace(train, test=protocol.test_of(train.code) if train.code else None))
    return sorted(kept, key=lambda train: train.onset_s)


def _rank(train: Train) -> tuple[int, int, int]:
    """A short train with a knock can look like a long one's remains, but has no fewer pulses."""
    slots = train.slots
    return (0, -len(slots), 0) if train.code else (1, -slots.count("1"), len(slots))


def _rivals(other: Train, whole: Train) -> bool:
    """Stray pulses can frame a part of a long train, and even a checksum may hold by luck."""
    if len(other.slots) != LONG_SLOTS or other.slots == whole.slots or not _same(other, whole):
        return False
    fuller = other.slots.count("1") > whole.slots.count("1")
    return bool(other.code) or (fuller and len(whole.slots) != LONG_SLOTS)


def _same(a: Train, b: Train) -> bool:
    return abs(a.onset_s - b.onset_s) <= SAME_TRAIN_S
