"""Spans of time."""

from collections.abc import Iterable, Sequence

import numpy as np

from syncsuite.dsp.gaps import rows_in, runs
from syncsuite.model import Array, Mask, Span


def spans_of(mask: Mask, time_s: Array) -> tuple[Span, ...]:
    """The spans in which ``mask`` is true, each widened to the samples on either side."""
    last = len(time_s) - 1
    return tuple(
        (float(time_s[max(run.start - 1, 0)]), float(time_s[min(run.stop, last)]))
        for run in runs(mask)
    )


def mask_of(spans: Iterable[Span], time_s: Array, slack_s: float = 0.0) -> Mask:
    """Which of the times lie in one of the spans, each widened by ``slack_s`` at both ends."""
    mask = np.zeros(len(time_s), dtype=bool)
    for start_s, end_s in spans:
        mask[rows_in(time_s, (start_s - slack_s, end_s + slack_s))] = True
    return mask


def merged(spans: Iterable[Span], bridge_s: float = 0.0) -> tuple[Span, ...]:
    """The union of the spans, and of the gaps up to ``bridge_s`` between them.

    >>> merged([(0.0, 2.0), (5.0, 6.0), (1.0, 3.0)])
    ((0.0, 3.0), (5.0, 6.0))
    """
    union: list[Span] = []
    for start_s, end_s in sorted(spans):
        if union and start_s <= union[-1][1] + bridge_s:
            union[-1] = (union[-1][0], max(end_s, union[-1][1]))
        else:
            union.append((start_s, end_s))
    return tuple(union)


def inside(span: Span, spans: Sequence[Span], slack_s: float = 0.0) -> bool:
    """Whether one of ``spans`` holds the whole of ``span``."""
    return any(
        low_s - slack_s <= span[0] and span[1] <= high_s + slack_s for low_s, high_s in spans
    )


def overlaps(span: Span, spans: Sequence[Span]) -> bool:
    """Whether one of ``spans`` shares more than an instant with ``span``."""
    return any(span[0] < high_s and low_s < span[1] for low_s, high_s in spans)


def total_s(spans: Iterable[Span]) -> float:
    """The summed length of the spans."""
    return sum(end_s - start_s for start_s, end_s in spans)
