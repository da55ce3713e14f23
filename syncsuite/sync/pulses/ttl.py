"""Reading the board's electrical copy of the pulses from a reference's analog channels.

Nothing is assumed of a channel's label, levels or polarity. It must rest at one level and visit
another for a pulse's length, on a train's grid.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.ndimage import median_filter

from syncsuite.model import Array, Recording, Signal, Span, Train
from syncsuite.protocol import Protocol
from syncsuite.protocol.codes import LONG_PACE, LONG_SLOTS, SHORT_PACE, SHORT_SLOTS
from syncsuite.sync.pulses.grid import Grid, Layout, as_train, distinct, find_grids, frame

#: A glance at this rate, which has ten samples of the briefest pulse, dismisses most channels.
GLANCE_HZ = 50.0
#: The two levels are this many times further apart than the samples typically are from them.
MIN_SEPARATION = 10.0
#: Spikes and ringing of less than half of this are not edges.
DEBOUNCE_S = 0.02
#: The board's edges are exact; this allows for its resonator, the lab's filters and 100 Hz.
TOLERANCE_S = 0.025
#: Fewer pulses than this could be any switch.
MIN_PULSES = 3
LAYOUTS = (
    Layout(SHORT_PACE, SHORT_SLOTS, TOLERANCE_S, MIN_PULSES),
    Layout(LONG_PACE, LONG_SLOTS, TOLERANCE_S, MIN_PULSES),
)


def ttl_trains(recording: Recording, protocol: Protocol) -> list[Train]:
    """The trains in the first analog channel that has a whole one, or else that has any."""
    found = [distinct(_trains(channel), protocol) for channel in recording.all("analog")]
    return max(found, key=lambda trains: (any(t.code for t in trains), bool(trains)), default=[])


def _trains(channel: Signal) -> Iterator[Train]:
    if channel.values.shape[1] != 1 or len(channel) < 2 * MIN_PULSES:
        return
    time_s, values = channel.time_s, channel.values[:, 0]
    rate_hz = (len(time_s) - 1) / max(time_s[-1] - time_s[0], TOLERANCE_S)
    middle = _middle(values[:: max(1, int(rate_hz / GLANCE_HZ))])
    if middle is None or not np.isfinite(values).all():
        return
    high = median_filter((values > middle).astype(float), round(DEBOUNCE_S * rate_hz) | 1) > 0
    rows = np.flatnonzero(high[1:] != high[:-1])
    edges_s = np.r_[time_s[0], (time_s[rows] + time_s[rows + 1]) / 2, time_s[-1]]
    runs_s, span_s = np.c_[edges_s[:-1], edges_s[1:]], (time_s[0], time_s[-1])
    for pulses_s in (runs_s[::2], runs_s[1::2]):
        for layout in LAYOUTS:
            yield from _read(pulses_s, span_s, layout)


def _middle(values: Array) -> float | None:
    """Half-way between the channel's two levels, if it has two."""
    values = np.sort(values)
    middle = (values[2] + values[-3]) / 2
    low, high = values[values < middle], values[values > middle]
    if not (len(low) and len(high)):
        return None
    levels = low[len(low) // 2], high[len(high) // 2]
    spread = max(np.median(np.abs(low - levels[0])), np.median(np.abs(high - levels[1])))
    return float(np.mean(levels)) if levels[1] - levels[0] > MIN_SEPARATION * spread else None


def _read(pulses_s: Array, span_s: Span, layout: Layout) -> Iterator[Train]:
    """The trains that these pulses make, if nearly all have this layout's length."""
    whole_s = pulses_s[(pulses_s[:, 0] > span_s[0]) & (pulses_s[:, 1] < span_s[1])]
    fits = np.abs(whole_s[:, 1] - whole_s[:, 0] - layout.pace.pulse_s) <= TOLERANCE_S
    if fits.sum() < MIN_PULSES or fits.mean() < 0.75:
        return
    onsets_s, length_s = whole_s[fits, 0], layout.count * layout.pace.slot_s
    read_to_s = -np.inf
    for grid in find_grids(onsets_s, layout):
        if (first_s := grid.onsets_s[0]) <= read_to_s:
            continue  # the end of one train and the start of the next can spell a third
        last_s = first_s + length_s - grid.slot_s / 2
        within = (whole_s[:, 0] >= first_s) & (whole_s[:, 0] <= last_s)
        if within.sum() > len(grid.onsets_s) or _is_square_wave(onsets_s, grid):
            continue
        starts_s = grid.starts_s(first_s)
        slots = "".join(_slot(s, pulses_s, onsets_s, span_s, layout.pace.pulse_s) for s in starts_s)
        rows = frame(slots, layout)
        if rows is None or "0" not in slots[max(rows.start - 1, 0) : rows.start + layout.count + 1]:
            continue  # the channel is never seen at rest for a whole slot
        train, last = as_train(slots, starts_s, rows), slots[rows.start + layout.count - 1]
        if train.problem and last == "?":
            train = replace(train, problem="the capture holds only part of it")
        elif train.problem and train.onset_s - span_s[0] < length_s and last == "0":
            train = replace(train, problem="it began before the capture, or was stopped")
        read_to_s = last_s
        yield train


def _slot(start_s: float, pulses_s: Array, onsets_s: Array, span_s: Span, pulse_s: float) -> str:
    """``1`` for a whole pulse, ``0`` for none, and ``?`` for part of one or outside the capture."""
    if any(np.abs(onsets_s - start_s) < pulse_s / 2):
        return "1"
    end_s = start_s + pulse_s
    touched = any((pulses_s[:, 0] < end_s) & (pulses_s[:, 1] > start_s))
    return "?" if touched or start_s < span_s[0] or end_s > span_s[1] else "0"


def _is_square_wave(onsets_s: Array, grid: Grid) -> bool:
    """Whether the channel only ticks evenly, which of all trains the whole ``11111111`` does."""
    all_ones = len(onsets_s) == len(grid.onsets_s) == grid.layout.count == SHORT_SLOTS
    return bool(np.ptp(np.diff(onsets_s)) < 2 * TOLERANCE_S) and not all_ones
