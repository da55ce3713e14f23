"""The U-turn test: a walk whose turns are measured, and left out of its means."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from syncsuite.dsp.orientation import angle_deg, unit
from syncsuite.features.edits import MARKED
from syncsuite.features.results import Analysis, Turn, UnsupportedError
from syncsuite.features.signals.markers import bridged_markers, pelvis_markers, tracks_of
from syncsuite.features.signals.motion import RATE_HZ, Motion
from syncsuite.features.signals.spans import inside, merged, overlaps
from syncsuite.features.systems import STORED, Lab, Outside, System, Worn
from syncsuite.features.turns.detection import TURN, Turning, turning_of
from syncsuite.features.turns.edited import edited_turning
from syncsuite.features.turns.heading import Heading, marker_heading, worn_heading
from syncsuite.features.turns.measures import TURNS, measure_turns
from syncsuite.features.walk import markers
from syncsuite.features.walk.gait import MATCH_S, MAX_STEP_S, Gait
from syncsuite.features.walk.method import Walking
from syncsuite.features.walk.steady import steady_strides
from syncsuite.model import Recording, Span, Stride

#: A sensor that ends a rotation tilted this far from how it began was handled, or sat down with.
MAX_POSTURE_CHANGE_DEG = 45.0
#: Its tilt is the mean over this long to either side, which is a step or two.
POSTURE_S = 0.75


class UTurnTest(Walking):
    names = (*Walking.names, *TURNS)
    primary = (*Walking.primary, "turn_count", "turn_duration_s")

    def turns(
        self, system: System, gait: Gait, span_s: Span
    ) -> tuple[Analysis, Sequence[Span] | None]:
        try:
            turning = turning_in(system, gait)
        except UnsupportedError as problem:
            return Analysis(True, absent=dict.fromkeys(TURNS, str(problem))), None
        # A turn may come just before the first stride that was seen, or after the last.
        walked_s = (gait.cover[0][0] - MAX_STEP_S, gait.cover[-1][1] + MAX_STEP_S)
        turns = (t for t in turning.turns if inside((t.start_s, t.end_s), [span_s], MATCH_S))
        blind = (
            gap
            for gap in turning.blind
            if gap[1] - gap[0] > MATCH_S and overlaps(gap, [walked_s]) and overlaps(gap, [span_s])
        )
        turning = replace(
            turning, turns=tuple(_with_steps(t, gait) for t in turns), blind=tuple(blind)
        )
        if not turning.turns and not turning.blind:
            raise UnsupportedError(
                "No U-turn between straight walks was found. "
                "Analyse other walking as the test walk."
            )
        return measure_turns(turning), turning.curves


def turning_in(system: System, gait: Gait) -> Turning:
    """The turns that belong to the system's walk, with any corrections of a reviewer's."""
    if not system.edits.touch(TURN):
        return _detected(system, gait)
    try:
        turning = _detected(system, gait)
    except UnsupportedError:
        turning = Turning(MARKED, (), ())
    return edited_turning(turning, system.edits, _heading(system))


def _heading(system: System) -> Heading | None:
    if isinstance(system, Lab):
        return _pelvis_heading(system.recording, system.cluster)
    motions = [] if isinstance(system, Outside) else [sensor.motion for sensor in system.sensors]
    return worn_heading(motions) if motions and all(m.gyr is not None for m in motions) else None


def _pelvis_heading(recording: Recording, pelvis_names: Sequence[str]) -> Heading | None:
    pelvis = pelvis_markers(bridged_markers(recording), pelvis_names)
    return marker_heading(tracks_of(pelvis, recording))


def _detected(system: System, gait: Gait) -> Turning:
    match system:
        case Lab():
            return _reference_turning(system.recording, gait, system.cluster)
        case Outside():
            events = system.events(TURN)
            if not events:
                raise UnsupportedError("The algorithm gives no turns.")
            turns = tuple(Turn(e.start_s, e.end_s or e.start_s, e.side) for e in events)
            curves = merged((turn.start_s, turn.end_s) for turn in turns)
            return Turning(system.source, turns, curves, system.gaps)
        case Worn(segment="thigh" | "buttock"):
            # A pocket may show no stride in a short walk between two turns.
            return _worn_turning([system.motion], gait)
    return while_walking(_worn_turning([s.motion for s in system.sensors], gait), gait.strides)


def _reference_turning(
    recording: Recording, gait: Gait, pelvis_names: Sequence[str] = ()
) -> Turning:
    """The file's own turns, or else those of the pelvis. The pelvis measures either."""
    heading = _pelvis_heading(recording, pelvis_names)
    stored = sorted(
        (event.start_s, event.end_s)
        for event in recording.events
        if event.kind == TURN and event.end_s is not None and event.end_s > event.start_s
    )
    if stored:
        turns = tuple(heading.measure(*span) if heading else Turn(*span) for span in stored)
        return Turning(f"{STORED}, {heading.source}" if heading else STORED, turns, merged(stored))
    if heading is None:
        raise UnsupportedError("Turns need the file's events, or two or more pelvis markers.")
    turning = turning_of(heading, gait.stride_s)
    # Only foot markers see the whole of a walk, and so can tell when it is over.
    return while_walking(turning, gait.strides) if markers.SOURCE in gait.source else turning


def _worn_turning(motions: Sequence[Motion], gait: Gait) -> Turning:
    """The turns made on foot: a sensor also turns while it is put on, or taken from a pocket."""
    turning = turning_of(worn_heading(motions), gait.stride_s)
    turns = (
        turn
        for turn in turning.turns
        if _posture_change_deg(motions[0], turn) <= MAX_POSTURE_CHANGE_DEG
    )
    return replace(turning, turns=tuple(turns))


def _posture_change_deg(motion: Motion, turn: Turn) -> float:
    """The angle between the mean verticals around the start and the end."""
    reach = round(POSTURE_S * RATE_HZ)
    rows = np.searchsorted(motion.time_s, [turn.start_s, turn.end_s])
    first, last = (np.nanmean(motion.up[max(r - reach, 0) : r + reach], axis=0) for r in rows)
    return float(angle_deg(unit(first), unit(last)))


def while_walking(turning: Turning, strides: Sequence[Stride]) -> Turning:
    """Without the turns made after stopping for good, or while still waiting to start.

    Whoever walks into a turn, or out of it, does so within a stride.
    """
    if not (straight := steady_strides(strides, turning.curves)):
        return replace(turning, turns=())
    stride_s = float(np.median([stride.duration_s for stride in straight]))
    walk_s = (straight[0].start_s - stride_s, straight[-1].end_s + stride_s)
    turns = (turn for turn in turning.turns if overlaps((turn.start_s, turn.end_s), [walk_s]))
    return replace(turning, turns=tuple(turns))


def _with_steps(turn: Turn, gait: Gait) -> Turn:
    """The turn with its steps, if the contacts of both feet were followed right through it."""
    span_s = (turn.start_s, turn.end_s)
    if gait.no_contacts or not gait.shows_both_feet or overlaps(span_s, gait.blind):
        return turn
    if len({contact.side for contact in gait.contacts} - {None}) == 1:
        return turn  # one foot has markers, and the plates miss steps of the other
    followed = merged(((c.start_s, c.start_s) for c in gait.contacts), MAX_STEP_S)
    if not inside(span_s, followed, MATCH_S):
        return turn
    return replace(turn, step_count=len(gait.within([span_s]).contacts))
