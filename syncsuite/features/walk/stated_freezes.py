"""The freezes that a rater marked in a reference's table, or that a lab's own algorithm found."""

from collections.abc import Collection, Iterable
from dataclasses import replace

from syncsuite.features.edits import MARKED, Edits
from syncsuite.features.results import Analysis, Value
from syncsuite.features.signals.spans import merged, overlaps, total_s
from syncsuite.features.walk.gait import FREEZE, FREEZING
from syncsuite.model import Event, Span


def with_freezes(
    analysis: Analysis, stated: Iterable[Event], during: Span, source: str, names: Collection[str]
) -> Analysis:
    """With the stated freezes and, if the test has those ``names``, their count and time.

    Freezes that overlap, as those of two legs do, are one. They are events even of an invalid
    analysis, since a table of freezes alone has no strides, and a device is still scored on it.
    """
    spans_s = [(e.start_s, e.end_s) for e in stated if e.kind == FREEZE and e.end_s is not None]
    if not (freezes := merged(span_s for span_s in spans_s if overlaps(span_s, [during]))):
        return analysis
    totals = {"freeze_count": float(len(freezes)), "freeze_time_s": total_s(freezes)}
    features = {n: Value(v, source) for n, v in totals.items() if analysis.valid and n in names}
    rest = replace(
        analysis,
        absent={name: why for name, why in analysis.absent.items() if name not in features},
        events=tuple(event for event in analysis.events if event.kind != FREEZE),
    )
    events = tuple(Event(FREEZE, *span_s) for span_s in freezes)
    return rest.joined(Analysis(True, features=features, events=events))


def with_edited_freezes(
    analysis: Analysis, edits: Edits, during: Span, names: Collection[str]
) -> Analysis:
    """With its freezes as a reviewer has corrected them. If all were deleted, there were none."""
    if not edits.touch(FREEZE):
        return analysis
    freezes = edits.on(FREEZE, analysis.events)
    if freezes == tuple(event for event in analysis.events if event.kind == FREEZE):
        return analysis
    none = {name: Value(0.0, MARKED) for name in FREEZING if name in analysis.features}
    others = tuple(event for event in analysis.events if event.kind != FREEZE)
    without = replace(analysis, features={**analysis.features, **none}, events=others)
    return with_freezes(without, freezes, during, MARKED, names)
