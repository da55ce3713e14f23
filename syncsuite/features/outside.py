"""The events of a lab's own algorithm, measured as one more system."""

from dataclasses import replace

from syncsuite.features.methods import METHODS
from syncsuite.features.results import Analysis
from syncsuite.features.signals.spans import inside
from syncsuite.features.systems import Outside
from syncsuite.features.transitions.transition import ATTEMPT, RISE, SIT
from syncsuite.features.turns.detection import TURN
from syncsuite.features.turns.measures import measure_turns
from syncsuite.features.walk.gait import CONTACT, FREEZE, LIFT, MATCH_S, cover_of
from syncsuite.features.walk.outside import outside_gait
from syncsuite.features.walk.uturn import UTurnTest, turning_in
from syncsuite.model import Activity, Span

#: The kinds of event that features are made from.
INSTANTS, PHASES = (CONTACT, LIFT), (TURN, RISE, SIT, ATTEMPT, FREEZE)


def unmeasured(system: Outside, activity: Activity, standard: Analysis, span_s: Span) -> Analysis:
    """What can still be scored where the events do not make up a whole test."""
    gait = outside_gait(system)
    steps = gait.within(cover_of(standard.strides) or [span_s], MATCH_S)
    analysis = Analysis(True, events=(*steps.contacts, *steps.lifts))
    if isinstance(METHODS[activity], UTurnTest) and system.events(TURN):
        turning = turning_in(system, gait)
        turns = (t for t in turning.turns if inside((t.start_s, t.end_s), [span_s], MATCH_S))
        return analysis.joined(measure_turns(replace(turning, turns=tuple(turns))))
    return analysis.joined(Analysis(True, events=system.events(*PHASES, during=span_s)))
