"""The head's path in a Timed Up and Go, from a worn sensor or from markers, and their agreement."""

from dataclasses import replace

import numpy as np

from syncsuite.features.results import Analysis, UnsupportedError, Value
from syncsuite.features.signals.markers import Track, centre_of
from syncsuite.features.signals.motion import Motion
from syncsuite.features.tug.head import catalogue
from syncsuite.features.tug.head.inertial import MAX_WAIT_S, WINDOW_S, Trajectory, trajectory_of
from syncsuite.features.tug.head.path import (
    HEIGHT,
    LEVEL,
    MIN_SEEN_SHARE,
    OSCILLATION,
    measure_path,
)
from syncsuite.model import Recording, Span, markers_at

#: The names that each system gives, and those that `against` adds.
HEAD = tuple(feature.name for feature in catalogue.PATH)
AGREEMENT = tuple(feature.name for feature in catalogue.AGREEMENT)

#: The level path's error grows with the cube of the time. Beyond this it can be metres, and still
#: cancel by the end.
MAX_LEVEL_S = 15.0
#: The head returns to the chair. A path that ends further from its start has drifted.
MAX_UNCLOSED_HEIGHT_M, MAX_UNCLOSED_LEVEL_M = 0.1, 0.5


def worn_head(motion: Motion, span_s: Span) -> Analysis:
    """The path of a sensor on the head, in the span from the first movement to seated.

    The analysis is always valid, since the test stands without it. What cannot be given is absent.
    """
    try:
        found = trajectory_of(motion, span_s)
        head = Track(found.time_s, found.position_m[:, :2], found.position_m[:, 2])
        return measure_path(head, span_s, "head sensor", _doubts(found))
    except UnsupportedError as reason:
        return _absent(HEAD, str(reason))


def marker_head(recording: Recording, span_s: Span) -> Analysis:
    """The same as `worn_head`, of the centre of the head's markers."""
    if (head := centre_of(markers_at(recording, "head"), recording)) is None:
        return _absent(HEAD, "It needs a marker on the head.")
    try:
        return measure_path(head, span_s, "head markers", {})
    except UnsupportedError as reason:
        return _absent(HEAD, str(reason))


def against(device: Analysis, marker: Analysis) -> Analysis:
    """The device's analysis, with how its oscillation agrees with the markers' on one clock."""
    own, other = device.traces.get(OSCILLATION), marker.traces.get(OSCILLATION)
    if own is None or other is None:
        reason = "It needs the head's oscillation from both a sensor and markers."
        return device.joined(_absent(AGREEMENT, reason))
    seen_mm = np.interp(own.time_s, other.time_s, other.values, np.nan, np.nan)
    both = np.isfinite(own.values + seen_mm)
    if both.mean() < MIN_SEEN_SHARE:
        reason = f"The markers show only {both.mean():.0%} of the sensor's test."
        return device.joined(_absent(AGREEMENT, reason))
    pair_mm = np.array([own.values[both], seen_mm[both]])
    if not pair_mm.std(axis=1).all():
        return device.joined(_absent(AGREEMENT, "The head does not move in one of the two."))
    values = np.sqrt(np.mean(np.diff(pair_mm, axis=0) ** 2)), np.corrcoef(pair_mm)[0, 1]
    features = {
        name: Value(float(value), "head sensor and head markers")
        for name, value in zip(AGREEMENT, values, strict=True)
    }
    traces = {f"{OSCILLATION}_markers": replace(other, label=f"{other.label}, markers")}
    return device.joined(Analysis(valid=True, features=features, traces=traces))


def _doubts(found: Trajectory) -> dict[str, str]:
    """Why the height or the level path cannot be trusted. The oscillation outlasts any drift."""
    if not found.rested:
        reason = (
            f"It needs the head still for {WINDOW_S:g} s, within {MAX_WAIT_S:g} s before the test "
            "and after it. Record a few seconds of quiet sitting at both ends."
        )
        return dict.fromkeys((HEIGHT, LEVEL), reason)
    duration_s, end_m = found.time_s[-1] - found.time_s[0], found.position_m[-1]
    doubts = {}
    if (above_m := abs(end_m[2])) > MAX_UNCLOSED_HEIGHT_M:
        doubts[HEIGHT] = f"The height ends {above_m:.2f} m from its start, and may have drifted."
    if duration_s > MAX_LEVEL_S:
        doubts[LEVEL] = (
            f"Drift swamps the level path after {MAX_LEVEL_S:g} s, "
            f"and the head moved for {duration_s:.0f} s."
        )
    elif (away_m := np.linalg.norm(end_m[:2])) > MAX_UNCLOSED_LEVEL_M:
        doubts[LEVEL] = f"The level path has drifted: it ends {away_m:.1f} m from its start."
    return doubts


def _absent(names: tuple[str, ...], reason: str) -> Analysis:
    return Analysis(valid=True, absent=dict.fromkeys(names, reason))
