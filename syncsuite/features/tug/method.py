"""The Timed Up and Go: each system is reduced to a `Performance`, which is then measured."""

from dataclasses import replace

from syncsuite.features.method import Method
from syncsuite.features.results import Analysis, UnsupportedError
from syncsuite.features.staging import Staging
from syncsuite.features.systems import ONLY_EVENTS, Lab, Outside, System, Worn
from syncsuite.features.transitions.transition import ATTEMPT, NO_CHAIR, RISE, SIT
from syncsuite.features.tug import catalogue, head
from syncsuite.features.tug.head import catalogue as of_head
from syncsuite.features.tug.measures import DEFAULT, TUG, measure_tug
from syncsuite.features.tug.performance import Performance
from syncsuite.features.tug.reference import reference_tug
from syncsuite.features.tug.worn import worn_tug
from syncsuite.features.turns.detection import TURN
from syncsuite.features.walk.outside import outside_gait
from syncsuite.model import Participant, Span

NO_HEAD = Analysis(
    True, absent=dict.fromkeys(head.HEAD, "It needs a sensor or markers on the head.")
)
NO_TUG = f"A TUG needs one {RISE}, two of {TURN} and one {SIT}, in that order."


class TimedUpAndGo(Method):
    advanced = (*catalogue.INTENSITY, *catalogue.SMOOTHNESS, *catalogue.RHYTHM)
    catalogue = (*catalogue.FEATURES, *of_head.FEATURES)
    names = (*TUG, *head.HEAD)
    primary = DEFAULT

    def measure(self, system: System, person: Participant, staging: Staging) -> Analysis:
        test = performance_of(system, staging)
        analysis = measure_tug(test, staging, person)
        match system:
            case Lab():
                return analysis.joined(head.marker_head(system.recording, test.span_s))
            case Worn(segment="head"):
                return analysis.joined(head.worn_head(system.motion, test.span_s))
        return analysis.joined(NO_HEAD)

    def measure_beside(
        self, standard: Analysis, device: System, person: Participant, staging: Staging
    ) -> Analysis:
        analysis = self.measure(device, person, staging)
        has_head = any(name in analysis.features for name in head.HEAD)
        return head.against(analysis, standard) if has_head else analysis

    def shows(self, system: Lab | Worn) -> bool:
        return isinstance(system, Lab) and bool(reference_tug(system.recording))


def performance_of(system: System, staging: Staging) -> Performance:
    """The phases. Of several tests, that which the reference saw is taken."""
    match system:
        case Lab():
            return reference_tug(system.recording, system.cluster, system.edits)
        case Outside():
            return _outside_tug(system, staging.seen_s or system.span_s)
        case Worn(segment="waist" | "chest" | "head" | "thigh" | "buttock"):
            return worn_tug(
                system.segment,
                system.motion,
                system.recording,
                near=staging.seen_s,
                go_s=staging.go_s,
                edits=system.edits,
            )
    raise UnsupportedError(NO_CHAIR)


def _outside_tug(system: Outside, span_s: Span) -> Performance:
    phases = system.events(TURN, RISE, SIT, ATTEMPT, during=span_s)
    try:
        test = reference_tug(replace(system.found, events=phases, strides=()))
    except UnsupportedError:
        raise UnsupportedError(NO_TUG) from None
    steps = outside_gait(system).within([(test.rise.start_s, test.sitting.end_s)]).contacts
    no_steps = "" if steps else "The algorithm gives no initial contacts."
    return replace(
        test, source=system.source, contacts=steps, no_contacts=no_steps, no_body=ONLY_EVENTS
    )
