"""A Timed Up and Go as the reference saw it, from its own evidence alone."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from syncsuite.dsp.rigid import virtual_imu
from syncsuite.features.edits import MARKED, UNEDITED, Edits
from syncsuite.features.results import Turn, UnsupportedError
from syncsuite.features.signals.markers import Track, bridged_markers, feet_of, tracks_of
from syncsuite.features.signals.motion import Motion, motion_of
from syncsuite.features.signals.spans import inside, overlaps
from syncsuite.features.systems import STORED
from syncsuite.features.transitions.edited import edited_transitions
from syncsuite.features.transitions.reference import reference_transitions
from syncsuite.features.transitions.transition import ATTEMPT, RISE, SIT, Transition
from syncsuite.features.tug.body import BodyMotion, body_motion
from syncsuite.features.tug.performance import Performance
from syncsuite.features.tug.steps import stepping_span_s
from syncsuite.features.tug.structure import Search, the_test
from syncsuite.features.turns.detection import TURN
from syncsuite.features.turns.edited import edited_turns
from syncsuite.features.turns.heading import Heading, marker_heading
from syncsuite.features.walk.markers import SOURCE as FOOT_MARKERS
from syncsuite.features.walk.markers import marker_gait
from syncsuite.features.walk.reference import reference_gait
from syncsuite.model import Event, Recording, Signal, Span, markers_at, markers_named

#: The kinds of event that a table may give the two turns.
TURN_KINDS = (TURN, "mid_turn", "sitting_turn")
PHASES = (RISE, TURN, SIT)
#: A foot slows for about this long before its contact, and is timed by that.
LANDING_S = 0.05
#: Every phase has a contact within about a step of it.
NEAR_S = 0.5

NO_HEADING = "The turns need two or more markers on the pelvis, trunk or head."
HIDDEN_LANDING = "A foot's marker was hidden as a foot landed. Fill the gap, and export again."
NEEDED = f"List one {RISE}, two of {TURN} and one {SIT}, each with its start and its end."


def reference_tug(
    recording: Recording, cluster: Sequence[str] = (), edits: Edits = UNEDITED
) -> Performance:
    """From the file's own events, or else from markers. ``cluster`` names those on the sensor."""
    whole = bridged_markers(recording)
    groups = _marker_groups(whole, cluster)
    heading = _heading(whole, groups)
    try:
        if any(event.kind in (RISE, SIT) for event in recording.events) or not groups:
            test = _stored(recording.events, heading)
        elif heading is None:
            raise UnsupportedError(NO_HEADING)
        else:
            seen = reference_transitions(whole, cluster)
            test = the_test([[seen]], lambda _: heading, Search(recording.span_s))
    except UnsupportedError:
        if not edits.touch(*PHASES):
            raise
        test = marked_tug(recording.events, edits, heading)
    else:
        test = edited_tug(test, edits, heading) if edits.touch(*PHASES) else test
    if groups:
        test = replace(test, reach_m=_reach_m(test, tracks_of(groups[0], whole)))
    try:
        test = _with_steps(test, whole, recording, cluster, edits)
    except UnsupportedError as problem:
        test = replace(test, no_contacts=str(problem))
    try:
        return replace(test, body=_body(test, _virtual_motion(recording, cluster)))
    except UnsupportedError as problem:
        return replace(test, no_body=str(problem))


def edited_tug(test: Performance, edits: Edits, heading: Heading | None) -> Performance:
    """With its phases as a reviewer has corrected them, if they still make a whole test."""
    transitions = edited_transitions((test.rise, test.sitting), edits)
    turns = edited_turns((test.turn, test.sitting_turn), edits, heading)
    events = [transition.event for transition in transitions]
    _stored([*events, *(Event(TURN, turn.start_s, turn.end_s) for turn in turns)], None)
    (rise, sitting), (far, near) = transitions, turns
    attempts = tuple(span_s for span_s in test.attempts if span_s[0] < rise.start_s)
    return replace(test, rise=rise, turn=far, sitting_turn=near, sitting=sitting, attempts=attempts)


def marked_tug(stated: Sequence[Event], edits: Edits, heading: Heading | None) -> Performance:
    """Where no test was found: from a reviewer's phases, and any that the file has."""
    events = [replace(e, kind=TURN) if e.kind in TURN_KINDS else e for e in stated]
    marked = [event for kind in (*PHASES, ATTEMPT) for event in edits.on(kind, events)]
    return replace(_stored(marked, heading), source=MARKED)


def _marker_groups(recording: Recording, cluster: Sequence[str]) -> list[Sequence[Signal]]:
    """The markers of each segment that has any. The cluster moves as the sensor does, and leads."""
    if not recording.first("marker"):
        return []
    segments = (markers_at(recording, landmark) for landmark in ("pelvis", "trunk", "head"))
    return [group for group in (markers_named(recording, cluster), *segments) if group]


def _heading(recording: Recording, groups: Sequence[Sequence[Signal]]) -> Heading | None:
    """The pelvis turns with the feet, so its heading is preferred."""
    choices = (markers_at(recording, "pelvis"), *groups)
    return next(filter(None, (marker_heading(tracks_of(g, recording)) for g in choices)), None)


def _stored(events: Sequence[Event], heading: Heading | None) -> Performance:
    """The phases as somebody marked them. Markers, if there are any, measure the turns."""
    rises, sittings = _spans(events, (RISE,)), _spans(events, (SIT,))
    turns = _spans(events, TURN_KINDS)
    if not (rises or turns or sittings):
        raise UnsupportedError(
            f"The reference has no phases and no markers on the pelvis, trunk or head. {NEEDED}"
        )
    if (len(rises), len(turns), len(sittings)) != (1, 2, 1):
        counts = f"{len(rises)} {RISE}, {len(turns)} {TURN} and {len(sittings)} {SIT}"
        raise UnsupportedError(f"The reference's events with an end are {counts}. {NEEDED}")
    (rise,), (far, near), (sitting,) = rises, turns, sittings
    if not (rise[1] <= far[0] and far[1] <= min(near[0], sitting[0]) and near[0] < sitting[1]):
        raise UnsupportedError(
            f"The reference's events are not in the order {RISE}, {TURN}, {TURN}, {SIT}. "
            "Check their times."
        )
    sides = {event.start_s: event.side for event in events if event.kind in TURN_KINDS}
    turn, sitting_turn = (
        heading.measure(*span_s) if heading else Turn(*span_s, sides[span_s[0]]) for span_s in turns
    )
    attempts = tuple(span_s for span_s in _spans(events, (ATTEMPT,)) if span_s[0] < rise[0])
    return Performance(
        STORED, Transition(RISE, *rise), turn, sitting_turn, Transition(SIT, *sitting), attempts
    )


def _spans(events: Sequence[Event], kinds: Sequence[str]) -> list[Span]:
    return sorted(
        (event.start_s, event.end_s)
        for event in events
        if event.kind in kinds and event.end_s is not None and event.end_s > event.start_s
    )


def _reach_m(test: Performance, tracks: Sequence[Track]) -> float | None:
    mid_turn_s = sum(test.turnings[0]) / 2
    return tracks[0].distance_m(test.rise.start_s, mid_turn_s) if tracks else None


def _with_steps(
    test: Performance, whole: Recording, recording: Recording, cluster: Sequence[str], edits: Edits
) -> Performance:
    """The steps, if all were seen: a few plates in a walkway would give too low a count."""
    try:
        gait = reference_gait(whole, cluster, edits)
    except UnsupportedError:
        raise UnsupportedError("The reference shows no steps. Add a marker on each foot.") from None
    span_s = stepping_span_s(test)
    followed = all(
        gait.within([part_s], NEAR_S).contacts for part_s in (*test.walks, *test.turnings)
    )
    # A walk's first and last steps may be hidden too, which the gait does not count as blind.
    unseen = marker_gait(feet_of(whole)).blind if FOOT_MARKERS in gait.source else ()
    if not followed or not gait.shows_both_feet or overlaps(span_s, (*gait.blind, *unseen)):
        raise UnsupportedError("The reference does not show both feet throughout the test.")
    contacts = gait.within([(test.rise.start_s, test.sitting.end_s)]).contacts
    holes = () if gait.source == STORED else marker_gait(feet_of(recording)).blind
    hidden = any(inside((c.start_s, c.start_s), holes, LANDING_S) for c in contacts)
    return replace(test, contacts=contacts, rough_contacts=HIDDEN_LANDING if hidden else "")


def _virtual_motion(recording: Recording, cluster: Sequence[str]) -> Motion | None:
    """What a sensor would measure on the first group of markers that is a rigid body."""
    for group in _marker_groups(recording, cluster):
        acc, gyr = virtual_imu(group, recording.up)
        if gyr is not None:
            with suppress(UnsupportedError):
                return motion_of(replace(recording, signals=(acc, gyr)))
    return None


def _body(test: Performance, motion: Motion | None) -> BodyMotion:
    if motion is None:
        raise UnsupportedError("It needs three markers on the pelvis, the trunk or the head.")
    leans = test.rise.span_s, test.sitting.span_s
    return body_motion(motion, leans, "trunk markers as a virtual IMU")
