"""What every system's record of chair stands is reduced to."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from syncsuite.dsp.gaps import rows_in
from syncsuite.dsp.orientation import angle_deg
from syncsuite.features.signals.clipping import clipped
from syncsuite.features.signals.markers import Track
from syncsuite.features.signals.motion import RATE_HZ, Motion
from syncsuite.features.signals.spans import overlaps
from syncsuite.features.systems import STORED
from syncsuite.features.transitions.reference import reference_transitions
from syncsuite.features.transitions.segments import segments_of
from syncsuite.features.transitions.stepping import MIN_WALK_S, stepping
from syncsuite.features.transitions.thigh import SOURCE as THIGH_SOURCE
from syncsuite.features.transitions.thigh import thigh_transitions
from syncsuite.features.transitions.transition import GO, RISE, Transitions
from syncsuite.features.transitions.trunk import trunk_transitions
from syncsuite.features.turns.detection import TURN
from syncsuite.features.walk.gait import BOUT
from syncsuite.model import Mask, Recording, Span
from syncsuite.model.sites import Segment

#: The kinds of event in a table that mean the person has left the chair.
AWAY_KINDS = (TURN, BOUT, "walk", "mid_turn", "sitting_turn")
#: A thigh tilts by more than this between sitting and standing, and a pelvis by less.
THIGH_TILT_DEG = 45.0
#: Nobody turns or travels this far in front of their chair.
MAX_TURN_DEG, MAX_TRAVEL_M = 120.0, 1.0

NO_ATTEMPTS = "Without a gyroscope, rocking cannot be told from the jolt of landing on the seat."
THIGH = (
    "A thigh is still while the trunk first leans and last straightens. So its rises, "
    "sittings down and total run short, by a second or more in a slow person, and its reaction "
    "time runs long. Compare them only with other thighs' or pockets'."
)
UNSEEN_LEAN = "A thigh does not show the trunk's lean, which starts and ends each movement."
UNSEEN_BY_THIGH = (
    *("total_duration_s", "time_to_fifth_stand_s", "reaction_time_s"),
    *("sit_to_stand_s", "standing_s", "stand_to_sit_s", "sitting_s"),
)
PLATES = "Plates tell half a rise from a full one only by its shorter time off the seat."


@dataclass(frozen=True)
class Stands:
    """The transitions of a recording that covers ``span_s``, and what else bears on the test.

    ``away`` holds the spans after a rise in which the person walks off or handles the sensor, and
    is None where the system cannot tell. A ``typed`` table may leave the sittings out, and may
    give the time of the signal to start, ``go_s``. ``no_attempts`` gives the reason where failed
    rises cannot be counted. ``notes`` and ``doubts`` have what this system sees poorly.
    """

    transitions: Transitions
    span_s: Span
    away: tuple[Span, ...] | None = ()
    clipped: tuple[Span, ...] = ()
    typed: bool = False
    go_s: float | None = None
    no_attempts: str = ""
    notes: tuple[str, ...] = ()
    doubts: Mapping[str, str] = field(default_factory=dict)


def worn_stands(segment: Segment, motion: Motion, recording: Recording | None = None) -> Stands:
    """From a sensor on the trunk, on the head or in a pocket. Its ``recording`` shows clipping."""
    transitions = None if segment == "thigh" else trunk_transitions(motion, segment)
    if transitions is None or (segment == "buttock" and _on_thigh(transitions, motion)):
        transitions = thigh_transitions(motion)
    span_s = float(motion.time_s[0]), float(motion.time_s[-1])
    on_thigh = transitions.source == THIGH_SOURCE
    cut_off = clipped(recording) if recording else ()
    # The angle and the peak speeds are the first things that clipping spoils.
    found = (replace(t, lean=None) if overlaps(t.span_s, cut_off) else t for t in transitions.found)
    steps = stepping(motion)
    away = (span for span in _standing(transitions, span_s) if _on_the_move(motion, steps, span))
    return Stands(
        replace(transitions, found=tuple(found)),
        span_s,
        tuple(away),
        cut_off,
        no_attempts=NO_ATTEMPTS if motion.gyr is None else "",
        notes=(THIGH,) if on_thigh else (),
        doubts=dict.fromkeys(UNSEEN_BY_THIGH, UNSEEN_LEAN) if on_thigh else {},
    )


def reference_stands(recording: Recording, cluster: Sequence[str] = ()) -> Stands:
    """From the file's own events, markers or plates. ``cluster`` names markers on the sensor."""
    transitions = reference_transitions(recording, cluster)
    go_s = next((event.start_s for event in recording.events if event.kind == GO), None)
    if transitions.source == STORED:
        events = (event for event in recording.events if event.kind in AWAY_KINDS)
        away = tuple((event.start_s, event.end_s or event.start_s) for event in events)
        return Stands(transitions, (-math.inf, math.inf), away, typed=True, go_s=go_s)
    if why := transitions.untimed:
        return Stands(
            transitions, recording.span_s, None, go_s=go_s, no_attempts=why, notes=(PLATES,)
        )
    track = next(iter(segments_of(recording, cluster).values()))[0]
    away = tuple(s for s in _standing(transitions, recording.span_s) if _travels(track, s))
    return Stands(transitions, recording.span_s, away, go_s=go_s)


def _on_thigh(as_trunk: Transitions, motion: Motion) -> bool:
    """A back pocket may lie on the pelvis instead, and then leans as the trunk does."""
    ends = (np.searchsorted(motion.time_s, each.span_s) for each in as_trunk.found)
    tilts_deg = [angle_deg(*motion.up[rows]) for rows in ends]
    return not tilts_deg or bool(np.median(tilts_deg) > THIGH_TILT_DEG)


def _standing(transitions: Transitions, span_s: Span) -> Iterator[Span]:
    """From each rise to whatever comes next, where that leaves time to go anywhere."""
    nexts_s = [*(transition.start_s for transition in transitions.found[1:]), span_s[1]]
    for transition, next_s in zip(transitions.found, nexts_s, strict=False):
        if transition.kind == RISE and next_s - transition.end_s > MIN_WALK_S:
            yield transition.end_s, next_s


def _on_the_move(motion: Motion, steps: Mask, span_s: Span) -> bool:
    rows = rows_in(motion.time_s, span_s)
    turn_deg = np.degrees(np.ptp(np.nancumsum(motion.spin_rad_s[rows]))) / RATE_HZ
    return bool(steps[rows].sum() > MIN_WALK_S * RATE_HZ or turn_deg > MAX_TURN_DEG)


def _travels(track: Track, span_s: Span) -> bool:
    """Whether the person goes far, or out of the cameras' sight for good."""
    level_m = track.level_m[rows_in(track.time_s, span_s)]
    seen_m = level_m[np.isfinite(level_m).all(axis=1)]
    lost = len(level_m) - len(seen_m) > MIN_WALK_S * RATE_HZ
    return lost or bool((np.linalg.norm(seen_m - seen_m[:1], axis=1) > MAX_TRAVEL_M).any())
