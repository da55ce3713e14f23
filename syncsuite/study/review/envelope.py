"""A window of a long signal, in no more points than a screen can show."""

from dataclasses import dataclass

import numpy as np

from syncsuite.model import Array, Span

#: Samples that lie further apart than this have a gap between them. Phones pause for less.
GAP_S = 0.5


@dataclass(frozen=True, eq=False)
class Envelope:
    """The least and the greatest value around each time. Both are NaN in a gap."""

    time_s: Array
    low: Array
    high: Array


def rows_in(time_s: Array, window_s: Span) -> slice:
    """With one more on either side, so that a line reaches the window's edges."""
    first, last = time_s.searchsorted(window_s)
    return slice(max(int(first) - 1, 0), min(int(last) + 1, len(time_s)))


def envelope(time_s: Array, values: Array, column_s: float) -> Envelope:
    """One point for each column that has samples, so that no peak is lost at any zoom.

    ``time_s`` never steps back. A sample that is alone in its column is kept as it is.

    >>> shown = envelope(np.arange(6) / 100, np.array([0.0, 9, 1, 2, -4, 3]), 0.028)
    >>> shown.low.tolist(), shown.high.tolist()
    ([0.0, -4.0], [9.0, 3.0])
    """
    if not len(time_s):
        return Envelope(time_s, values, values)
    first, last = np.floor(time_s[[0, -1]] / column_s)
    if last - first < len(time_s):  # the columns lie on one grid, so panning makes no flicker
        starts = np.unique([0, *time_s.searchsorted(np.arange(first + 1, last + 1) * column_s)])
        starts = starts[starts < len(time_s)]
    else:
        starts = np.flatnonzero(np.diff(np.floor(time_s / column_s), prepend=-np.inf))
    begins_s, ends_s = time_s[starts], time_s[np.append(starts[1:], len(time_s)) - 1]
    gaps = np.flatnonzero(begins_s[1:] - ends_s[:-1] > max(GAP_S, column_s)) + 1
    middles_s = (begins_s + ends_s) / 2
    return Envelope(
        np.insert(middles_s, gaps, middles_s[gaps]),
        np.insert(np.fmin.reduceat(values, starts), gaps, np.nan),
        np.insert(np.fmax.reduceat(values, starts), gaps, np.nan),
    )
