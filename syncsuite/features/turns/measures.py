"""The summary of a U-turn test."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from statistics import fmean

from syncsuite.features.results import Analysis, UnsupportedError, Value
from syncsuite.features.turns.detection import TURN, Turning
from syncsuite.model import Event

NO_HEADING = "The turns' angles need two or more markers on the pelvis, seen throughout a turn."


def turn_count(turning: Turning) -> Value:
    if turning.blind:
        raise UnsupportedError("Turns may have gone unseen, in a gap of the record.")
    return Value(float(len(turning.turns)), turning.source)


def turn_angle_deg(turning: Turning) -> Value:
    return _mean(turning, (turn.angle_deg for turn in turning.turns), NO_HEADING)


def turn_duration_s(turning: Turning) -> Value:
    return _mean(turning, (turn.duration_s for turn in turning.turns), "")


def turn_speed_deg_s(turning: Turning) -> Value:
    return _mean(turning, (turn.mean_speed_deg_s for turn in turning.turns), NO_HEADING)


def turn_peak_speed_deg_s(turning: Turning) -> Value:
    return _mean(turning, (turn.peak_speed_deg_s for turn in turning.turns), NO_HEADING)


def turn_step_count(turning: Turning) -> Value:
    reason = "It needs the contacts of both feet throughout a turn."
    return _mean(turning, (turn.step_count for turn in turning.turns), reason)


TURNS: Mapping[str, Callable[[Turning], Value]] = {
    f.__name__: f
    for f in (
        *(turn_count, turn_angle_deg, turn_duration_s),
        *(turn_speed_deg_s, turn_peak_speed_deg_s, turn_step_count),
    )
}


def measure_turns(turning: Turning) -> Analysis:
    """Every turn of a U-turn test, and their summary."""
    events = tuple(Event(TURN, turn.start_s, turn.end_s, turn.side) for turn in turning.turns)
    return replace(Analysis.of(turning, TURNS), events=events, turns=turning.turns)


def _mean(turning: Turning, values: Iterable[float | None], reason: str) -> Value:
    if not turning.turns:
        raise UnsupportedError("No whole turn was seen.")
    if not (known := [value for value in values if value is not None]):
        raise UnsupportedError(reason)
    return Value(fmean(known), turning.source)
