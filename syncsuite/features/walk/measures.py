"""The features that follow from contacts and strides. Only totals take the unsteady strides."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import pairwise
from statistics import fmean, stdev

import numpy as np

from syncsuite.features.results import Analysis, UnsupportedError, Value
from syncsuite.features.signals.spans import merged, overlaps, total_s
from syncsuite.features.walk.catalogue import OF_FEET
from syncsuite.features.walk.gait import BOUT, FREEZE, MAX_STEP_S, OTHER, SAME_TIME_S, Gait
from syncsuite.model import Event, Side, Span, Stride

PERCENT = 100.0
#: A spread or an asymmetry from fewer values than this says nothing.
MIN_SPREAD_STRIDES, MIN_SIDE_STRIDES = 4, 2
#: A distance is given if at least this share of the walking has lengths; the rest goes as fast.
MIN_MEASURED_SHARE = 0.95
#: Strides add up to the whole walk if they fill this share of the time spent stepping. The odd
#: steps of turns, starts and stops may take the rest.
MIN_STRIDDEN_SHARE = 0.85
#: A measured distance this far from the stated one is no error of measurement, but another walk.
MAX_DISTANCE_ERROR = 0.3

NO_STEADY = "No steady, straight stride was found."
NO_LIFTS = "It needs each foot's final contacts, which this system does not show."
ONE_FOOT = "It needs the contacts of both feet, and those of one are missing."


@dataclass(frozen=True)
class Cycle:
    """A stride with the other foot's lift and landing and its own lift, where they were seen."""

    stride: Stride
    other_lifts_s: float | None
    other_lands_s: float | None
    lifts_s: float | None


@dataclass(frozen=True)
class Walk:
    """A gait, and the strides that stand for it. ``note`` is added to the source of their means."""

    gait: Gait
    steady: tuple[Stride, ...]
    note: str = ""

    @cached_property
    def cycles(self) -> tuple[Cycle, ...]:
        """The steady strides with their phases."""
        if not self.steady:
            raise UnsupportedError(NO_STEADY)
        return tuple(_cycle(stride, self.gait) for stride in self.steady)

    def timed(self, value: float) -> Value:
        return Value(value, self.gait.source + self.note)

    def measured(self, value: float) -> Value:
        return Value(value, self.gait.length_source + self.note)


def step_count(walk: Walk) -> Value:
    gait = walk.gait
    _require_seen(gait)
    if gait.no_contacts or not gait.shows_both_feet:
        raise UnsupportedError(gait.no_contacts or ONE_FOOT)
    return Value(float(len(gait.contacts)), gait.source)


def stride_count(walk: Walk) -> Value:
    _require_seen(walk.gait)
    _require_strides(walk.gait)
    feet = 2 if walk.gait.shows_both_feet else 1
    return Value(len(walk.gait.strides) / feet, walk.gait.source)


def walk_time_s(walk: Walk) -> Value:
    gait = walk.gait
    times_s = [gait.cover[0][0], gait.cover[-1][1], *(c.start_s for c in gait.contacts)]
    if overlaps((min(times_s) - MAX_STEP_S, min(times_s)), gait.blind) or overlaps(
        (max(times_s), max(times_s) + MAX_STEP_S), gait.blind
    ):
        raise UnsupportedError("The walk may have begun or ended in a gap of the record.")
    first_step_s = fmean(stride.duration_s for stride in gait.strides) / 2
    return Value(max(times_s) - min(times_s) + first_step_s, gait.source)


def distance_m(walk: Walk) -> Value:
    gait = walk.gait
    _known((stride.length_m for stride in gait.strides), _no_lengths(gait))
    _require_seen(gait)
    _require_strides(gait)
    # The two feet's strides overlap, so each moment goes at the mean speed of those that span it.
    edges_s = np.unique([(stride.start_s, stride.end_s) for stride in gait.strides])
    walking, measured, speeds_mps = np.zeros((3, len(edges_s) - 1))
    for stride in gait.strides:
        rows = slice(*np.searchsorted(edges_s, [stride.start_s, stride.end_s]))
        walking[rows] = 1
        if stride.speed_mps is not None:
            measured[rows] += 1
            speeds_mps[rows] += stride.speed_mps
    share = np.diff(edges_s) @ (measured > 0) / (np.diff(edges_s) @ walking)
    if share < MIN_MEASURED_SHARE:
        raise UnsupportedError(f"Only {share:.0%} of the walking has stride lengths.")
    total_m = np.diff(edges_s) @ (speeds_mps / np.maximum(measured, 1))
    return Value(float(total_m / share), gait.length_source)


def timed_speed_mps(walk: Walk, known_m: float) -> Value:
    time = walk_time_s(walk)
    try:
        walked_m = distance_m(walk).value
    except UnsupportedError:
        walked_m = known_m
    if abs(walked_m / known_m - 1) > MAX_DISTANCE_ERROR:
        raise UnsupportedError(
            f"The strides add up to {walked_m:.1f} m, not {known_m:g} m. "
            "Check the distance, and cut the recording to the timed walk."
        )
    return Value(known_m / time.value, f"stated distance, {time.source}")


def cadence_spm(walk: Walk) -> Value:
    return walk.timed(fmean(2 * 60 / time_s for time_s in _stride_times_s(walk)))


def step_time_s(walk: Walk) -> Value:
    return walk.timed(fmean(time_s for _, time_s in _steps_s(walk)))


def stride_time_s(walk: Walk) -> Value:
    return walk.timed(fmean(_stride_times_s(walk)))


def stride_length_m(walk: Walk) -> Value:
    return walk.measured(fmean(_lengths_m(walk)))


def speed_mps(walk: Walk) -> Value:
    speeds_mps = (cycle.stride.speed_mps for cycle in walk.cycles)
    return walk.measured(fmean(_known(speeds_mps, _no_lengths(walk.gait))))


def stance_time_s(walk: Walk) -> Value:
    return walk.timed(fmean(s.duration_s - swing_s for s, swing_s in _swings_s(walk)))


def swing_time_s(walk: Walk) -> Value:
    return walk.timed(fmean(swing_s for _, swing_s in _swings_s(walk)))


def single_support_time_s(walk: Walk) -> Value:
    return walk.timed(fmean(single_s for _, single_s, _ in _supports_s(walk)))


def double_support_time_s(walk: Walk) -> Value:
    return walk.timed(fmean(double_s for _, _, double_s in _supports_s(walk)))


def stance_pct(walk: Walk) -> Value:
    return walk.timed(PERCENT - swing_pct(walk).value)


def swing_pct(walk: Walk) -> Value:
    return walk.timed(PERCENT * fmean(swing_s / s.duration_s for s, swing_s in _swings_s(walk)))


def single_support_pct(walk: Walk) -> Value:
    return walk.timed(PERCENT * fmean(t / s.duration_s for s, t, _ in _supports_s(walk)))


def double_support_pct(walk: Walk) -> Value:
    return walk.timed(PERCENT * fmean(t / s.duration_s for s, _, t in _supports_s(walk)))


def stride_time_sd_s(walk: Walk) -> Value:
    return walk.timed(_spread(_stride_times_s(walk)))


def stride_time_cv_pct(walk: Walk) -> Value:
    return walk.timed(PERCENT * stride_time_sd_s(walk).value / stride_time_s(walk).value)


def stride_length_cv_pct(walk: Walk) -> Value:
    lengths_m = _lengths_m(walk)
    return walk.measured(_percent(_spread(lengths_m), fmean(lengths_m)))


def step_time_asymmetry_pct(walk: Walk) -> Value:
    return walk.timed(_asymmetry_pct(_steps_s(walk)))


def swing_time_asymmetry_pct(walk: Walk) -> Value:
    return walk.timed(_asymmetry_pct([(s.side, swing_s) for s, swing_s in _swings_s(walk)]))


def speed_asymmetry_pct(walk: Walk) -> Value:
    speed_mps(walk)  # says why, if there are no speeds at all
    speeds_mps = [(s.side, s.speed_mps) for s in walk.steady if s.speed_mps is not None]
    return walk.measured(_asymmetry_pct(speeds_mps))


def freeze_time_s(walk: Walk) -> Value:
    return Value(total_s(_freezes(walk.gait)), walk.gait.source)


def freeze_count(walk: Walk) -> Value:
    return Value(float(len(_freezes(walk.gait))), walk.gait.source)


def detail(walk: Walk, name: str) -> Value:
    """The mean of something that a foot shows in each stride."""
    by_start = walk.gait.details.get(name, {})
    values = (by_start.get(cycle.stride.start_s) for cycle in walk.cycles)
    reason = "It needs a sensor on the foot, or markers that show it."
    return Value(fmean(_known(values, reason)), walk.gait.length_source or walk.gait.source)


GAIT: Mapping[str, Callable[[Walk], Value]] = {
    f.__name__: f
    for f in (
        *(step_count, stride_count, walk_time_s, distance_m),
        *(cadence_spm, step_time_s, stride_time_s, stride_length_m, speed_mps),
        *(stance_time_s, swing_time_s, single_support_time_s, double_support_time_s),
        *(stance_pct, swing_pct, single_support_pct, double_support_pct),
        *(stride_time_sd_s, stride_time_cv_pct, stride_length_cv_pct),
        *(step_time_asymmetry_pct, swing_time_asymmetry_pct, speed_asymmetry_pct),
        *(freeze_time_s, freeze_count),
    )
}
FEET: Mapping[str, Callable[[Walk], Value]] = {
    feature.name: partial(detail, name=feature.name) for feature in OF_FEET
}


def measure_walk(walk: Walk, distance_m: float | None = None) -> Analysis:
    """Every feature of a walk, over a known distance if one is given."""
    if walk.gait.no_lengths:
        strides, steady = (
            tuple(replace(s, length_m=None) for s in some)
            for some in (walk.gait.strides, walk.steady)
        )
        walk = replace(walk, gait=replace(walk.gait, strides=strides), steady=steady)
    gait, measures = walk.gait, {**GAIT, **FEET}
    if distance_m is not None:
        measures[timed_speed_mps.__name__] = partial(timed_speed_mps, known_m=distance_m)
    measures = {name: measure for name, measure in measures.items() if name not in gait.withheld}
    events = [Event(BOUT, *span_s) for span_s in gait.bouts]
    events += [Event(FREEZE, *span_s) for span_s in gait.freezes or ()]
    if not gait.no_contacts:
        events += [*gait.contacts, *gait.lifts]
    listed = Analysis(
        True, absent=gait.withheld, events=tuple(events), strides=gait.strides, steady=walk.steady
    )
    doubts = {**gait.doubts_over(walk.steady), **gait.doubts}
    return Analysis.of(walk, measures).doubting(doubts).joined(replace(listed, notes=gait.notes))


def _cycle(stride: Stride, gait: Gait) -> Cycle:
    """Events are told apart by their side, or else by their order around the other's landing."""
    lands_s = _only(_during(gait.contacts, (stride.start_s, stride.end_s), SAME_TIME_S))
    lifts = _during(gait.lifts, (stride.start_s, stride.end_s))
    if lands_s is None:
        return Cycle(
            stride, None, None, _only([e for e in lifts if e.side and e.side == stride.side])
        )
    other = OTHER[stride.side] if stride.side else None
    early = [e for e in lifts if e.start_s < lands_s and not (other and e.side == stride.side)]
    late = [e for e in lifts if e.start_s > lands_s and not (other and e.side == other)]
    return Cycle(stride, _only(early), lands_s, _only(late))


def _during(events: Sequence[Event], span_s: Span, margin_s: float = 0.0) -> Sequence[Event]:
    first = bisect_right(events, span_s[0] + margin_s, key=lambda event: event.start_s)
    return events[first : bisect_left(events, span_s[1] - margin_s, key=lambda e: e.start_s)]


def _only(events: Sequence[Event]) -> float | None:
    return events[0].start_s if len(events) == 1 else None


def _stride_times_s(walk: Walk) -> list[float]:
    return [cycle.stride.duration_s for cycle in walk.cycles]


def _lengths_m(walk: Walk) -> list[float]:
    return _known((cycle.stride.length_m for cycle in walk.cycles), _no_lengths(walk.gait))


def _steps_s(walk: Walk) -> list[tuple[Side | None, float]]:
    """Each step once, with the foot that ends it."""
    steps: dict[int, tuple[Side | None, float]] = {}
    for cycle in walk.cycles:
        stride, middle_s = cycle.stride, cycle.other_lands_s
        if middle_s is not None:
            sides = (OTHER[stride.side], stride.side) if stride.side else (None, None)
            spans_s = pairwise((stride.start_s, middle_s, stride.end_s))
            for side, (start_s, end_s) in zip(sides, spans_s, strict=True):
                steps[round(start_s / SAME_TIME_S)] = (side, end_s - start_s)
    if walk.gait.no_contacts or not steps:
        raise UnsupportedError(walk.gait.no_contacts or ONE_FOOT)
    return list(steps.values())


def _swings_s(walk: Walk) -> list[tuple[Stride, float]]:
    swings = [(c.stride, c.stride.end_s - c.lifts_s) for c in walk.cycles if c.lifts_s is not None]
    if walk.gait.no_contacts or not swings:
        raise UnsupportedError(walk.gait.no_contacts or NO_LIFTS)
    return swings


def _supports_s(walk: Walk) -> list[tuple[Stride, float, float]]:
    """Each stride with its time on its own foot alone, and its time on both."""
    _steps_s(walk)  # says why, if one foot is missing
    supports = []
    for c in walk.cycles:
        if c.other_lifts_s is not None and c.other_lands_s is not None and c.lifts_s is not None:
            single_s = c.other_lands_s - c.other_lifts_s
            supports.append((c.stride, single_s, c.lifts_s - c.stride.start_s - single_s))
    if not supports:
        raise UnsupportedError(NO_LIFTS)
    return supports


def _spread(values: Sequence[float]) -> float:
    if len(values) < MIN_SPREAD_STRIDES:
        raise UnsupportedError(f"Variability needs {MIN_SPREAD_STRIDES} steady strides or more.")
    return stdev(values)


def _asymmetry_pct(values: Sequence[tuple[Side | None, float]]) -> float:
    left, right = ([value for side, value in values if side == foot] for foot in OTHER)
    if min(len(left), len(right)) < MIN_SIDE_STRIDES:
        raise UnsupportedError(
            f"Asymmetry needs {MIN_SIDE_STRIDES} steady strides or more that are known to be "
            "of each foot."
        )
    return _percent(abs(fmean(left) - fmean(right)), (fmean(left) + fmean(right)) / 2)


def _percent(part: float, whole: float) -> float:
    if whole <= 0:
        raise UnsupportedError("The strides cover no distance.")
    return PERCENT * part / whole


def _known(values: Iterable[float | None], reason: str) -> list[float]:
    if not (known := [value for value in values if value is not None and np.isfinite(value)]):
        raise UnsupportedError(reason)
    return known


def _freezes(gait: Gait) -> tuple[Span, ...]:
    if gait.freezes is None:
        raise UnsupportedError("It needs a sensor on the trunk, or a table with `freeze` events.")
    _require_seen(gait)
    return gait.freezes


def _no_lengths(gait: Gait) -> str:
    return gait.no_lengths or "No stride in this stretch has a length."


def _require_strides(gait: Gait) -> None:
    stepping_s = total_s(merged(((c.start_s, c.start_s) for c in gait.contacts), MAX_STEP_S))
    if total_s(gait.cover) < MIN_STRIDDEN_SHARE * stepping_s:
        raise UnsupportedError(
            f"Only {total_s(gait.cover) / stepping_s:.0%} of the stepping is regular enough to "
            "form strides, so their total would be too low."
        )


def _require_seen(gait: Gait) -> None:
    if overlaps((gait.cover[0][0] - MAX_STEP_S, gait.cover[-1][1] + MAX_STEP_S), gait.blind):
        raise UnsupportedError(
            "Steps may have gone unseen, in a gap of the record or off the plates."
        )
