"""Refusing a test in which a stand may have gone unseen."""

from itertools import pairwise

from syncsuite.features.chair.stands import Stands
from syncsuite.features.results import UnsupportedError
from syncsuite.features.signals.spans import overlaps
from syncsuite.features.transitions.transition import Transition
from syncsuite.model import Span

#: A gap may hide the test's start if it ends within its own length of it, and within this time.
GAP_MARGIN_S = 1.0
#: A jolt clips for a few hundredths of a second. Longer clipping takes height from a rise.
MAX_CLIPPED_S = 0.15


def check_data(stands: Stands, span_s: Span) -> None:
    """The test's span has no gap, and no clipping that matters to the count."""
    for start_s, end_s in stands.transitions.blind:
        late_start = start_s <= stands.span_s[0] and end_s < span_s[0]
        margin_s = min(end_s - start_s, GAP_MARGIN_S)
        if overlaps((start_s, end_s + margin_s), [span_s]) and not late_start:
            raise UnsupportedError(
                f"The data have a gap of {end_s - start_s:.1f} s, {_told(start_s, span_s[0])}, "
                "which may hide a stand or a part of one. Record again."
            )
    for start_s, end_s in stands.clipped:
        if end_s - start_s > MAX_CLIPPED_S and overlaps((start_s, end_s), [span_s]):
            raise UnsupportedError(
                f"The sensor clipped for {end_s - start_s:.2f} s, {_told(start_s, span_s[0])}. "
                "Set a wider range, and record again."
            )


def check_alternation(stands: Stands, first: Transition, last: Transition) -> None:
    """From the first rise to the last, a sitting down lies between each two."""
    within = (t for t in stands.transitions.found if first.start_s <= t.start_s <= last.start_s)
    for before, after in pairwise(within):
        if before.kind == after.kind and not stands.typed:
            raise UnsupportedError(
                f"Rises and sittings stop alternating {_told(before.end_s, first.start_s)}, so "
                "the count is in doubt. Fix the sensor firmly, and record again."
            )


def _told(time_s: float, start_s: float) -> str:
    return f"{time_s - start_s:.1f} s into the test" if time_s > start_s else "as the test starts"


def check_upright(stands: Stands, span_s: Span) -> None:
    """Lying down and getting up from it change the height as stands do."""
    for time_s in stands.transitions.upsets_s:
        if span_s[0] <= time_s <= span_s[1]:
            raise UnsupportedError(
                f"The person lies down or gets up from lying, or the sensor is turned over, "
                f"{_told(time_s, span_s[0])}. Check the test, and fix the sensor firmly."
            )
