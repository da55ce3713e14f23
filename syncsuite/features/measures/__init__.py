"""One function for each feature, whatever the system that was reduced to a walk or a sway."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import TypeVar

from syncsuite.features.catalogue import feet
from syncsuite.features.gait import BOUT, TURN
from syncsuite.features.measures.sway import SWAY, traces_of
from syncsuite.features.measures.turns import TURNS
from syncsuite.features.measures.walk import GAIT, Walk, detail, timed_speed_mps
from syncsuite.features.results import Analysis, UnsupportedError, Value
from syncsuite.features.sway import Sway
from syncsuite.features.turns import Turning
from syncsuite.model import Event

__all__ = ["FEET", "GAIT", "SWAY", "TURNS", "Walk", "measure_sway", "measure_turns", "measure_walk"]

Reduced = TypeVar("Reduced", Walk, Turning, Sway)

#: The body sways back and forth in 3 to 5 s, so less than this holds no whole swing.
MIN_SWAY_S = 5.0

FEET: Mapping[str, Callable[[Walk], Value]] = {
    feature.name: partial(detail, name=feature.name) for feature in feet.FEATURES
}


def measure_walk(walk: Walk, distance_m: float | None = None) -> Analysis:
    """Every feature of a walk, over a known distance if one is given."""
    gait, measures = walk.gait, {**GAIT, **FEET}
    if distance_m is not None:
        measures[timed_speed_mps.__name__] = partial(timed_speed_mps, known_m=distance_m)
    measures = {name: measure for name, measure in measures.items() if name not in gait.withheld}
    events = [Event(BOUT, *span_s) for span_s in gait.bouts]
    if not gait.no_contacts:
        events += [*gait.contacts, *gait.lifts]
    listed = Analysis(
        True, absent=gait.withheld, events=tuple(events), strides=gait.strides, steady=walk.steady
    )
    return _measure(walk, measures).joined(listed)


def measure_turns(turning: Turning) -> Analysis:
    """Every turn of a U-turn test, and their summary."""
    events = tuple(Event(TURN, turn.start_s, turn.end_s, turn.side) for turn in turning.turns)
    return replace(_measure(turning, TURNS), events=events, turns=turning.turns)


def measure_sway(sway: Sway) -> Analysis:
    """Every feature of quiet standing."""
    start_s, end_s = sway.span_s
    if end_s - start_s < MIN_SWAY_S:
        raise UnsupportedError(
            f"The standing lasts {end_s - start_s:.1f} s, and sway needs {MIN_SWAY_S:g} s or more."
        )
    notes = (*sway.notes, *sway.heading.notes)
    return replace(_measure(sway, SWAY), traces=traces_of(sway), notes=notes)


def _measure(reduced: Reduced, measures: Mapping[str, Callable[[Reduced], Value]]) -> Analysis:
    features, absent = {}, {}
    for name, measure in measures.items():
        try:
            features[name] = measure(reduced)
        except UnsupportedError as reason:
            absent[name] = str(reason)
    return Analysis(valid=True, features=features, absent=absent)
