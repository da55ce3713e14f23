"""Which strides stand for a walk: one rule for every system."""

from collections.abc import Sequence
from statistics import median

from syncsuite.features.signals.spans import inside, overlaps
from syncsuite.features.walk.gait import cover_of
from syncsuite.model import Span, Stride

#: Steady strides vary by a few percent, and impaired ones by ten. One with less than this share
#: of the usual speed or cadence, at an end of a walk, belongs to getting going or to stopping.
STEADY_SHARE = 0.8
#: Fewer strides in a row are all start and stop. They count only where there is nothing longer.
MIN_RUN_STRIDES = 4


def steady_strides(strides: Sequence[Stride], curves: Sequence[Span] = ()) -> tuple[Stride, ...]:
    """The strides without those in ``curves`` and those that start and stop each unbroken run.

    An odd stride in the middle of a run stays, since it is part of the person's variability.
    """
    cover = cover_of(strides)
    runs = [[s for s in strides if inside((s.start_s, s.end_s), [span])] for span in cover]
    runs = [run for run in runs if len(run) >= MIN_RUN_STRIDES] or runs
    straight = ([s for s in run if not overlaps((s.start_s, s.end_s), curves)] for run in runs)
    return tuple(stride for run in straight if run for stride in _trimmed(run))


def _trimmed(run: list[Stride]) -> list[Stride]:
    usual_s = median(stride.duration_s for stride in run)
    usual_mps = median([s.speed_mps for s in run if s.speed_mps is not None] or [0.0])
    steady = [
        index
        for index, stride in enumerate(run)
        if STEADY_SHARE <= usual_s / stride.duration_s <= 1 / STEADY_SHARE
        and (stride.speed_mps is None or stride.speed_mps >= STEADY_SHARE * usual_mps)
    ]
    return run[steady[0] : steady[-1] + 1] if steady else run
