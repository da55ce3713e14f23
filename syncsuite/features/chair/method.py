"""Chair stands: each system is reduced to `Stands`, in which each test finds its series."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from syncsuite.features.chair import catalogue
from syncsuite.features.chair.measures import OF_BOTH, measure_stands
from syncsuite.features.chair.norms import NORM, against_norm
from syncsuite.features.chair.series import Series, five_times, thirty_seconds
from syncsuite.features.chair.stands import Stands, reference_stands, worn_stands
from syncsuite.features.edits import MARKED
from syncsuite.features.method import Method
from syncsuite.features.results import Analysis, UnsupportedError
from syncsuite.features.signals.spans import overlaps
from syncsuite.features.staging import Staging
from syncsuite.features.systems import Lab, Outside, System, Worn
from syncsuite.features.transitions.edited import edited_transitions
from syncsuite.features.transitions.transition import NO_CHAIR, RISE, SIT, Transitions
from syncsuite.model import Participant

_CYCLE = ("sit_to_stand_s", "stand_to_sit_s", "stand_cycle_change_pct")
_TIMES = ("total_duration_s", "time_to_fifth_stand_s", "time_from_go_s")


class ThirtySeconds(Method):
    catalogue = catalogue.FEATURES
    names = ("stand_count", NORM, *OF_BOTH)
    primary = ("stand_count", *_CYCLE)

    def measure(self, system: System, person: Participant, staging: Staging) -> Analysis:
        stands = stands_of(system, staging)
        series = thirty_seconds(stands, stands.go_s)
        analysis = measure_stands(stands, series, ("stand_count", *OF_BOTH))
        return analysis.joined(against_norm(len(series.cycles), person))

    def shows(self, system: Lab | Worn) -> bool:
        return _shown(system) == [thirty_seconds]


class FiveTimes(Method):
    catalogue = catalogue.FEATURES
    names = ("stand_count", *_TIMES, *OF_BOTH)
    primary = ("total_duration_s", *_CYCLE)

    def measure(self, system: System, person: Participant, staging: Staging) -> Analysis:
        stands = stands_of(system, staging)
        return measure_stands(stands, five_times(stands, stands.go_s), self.names)

    def shows(self, system: Lab | Worn) -> bool:
        return _shown(system) == [five_times]


def stands_of(system: System, staging: Staging) -> Stands:
    """The rises and sittings. A stated signal to start outranks the one in a table."""
    stands = _edited(system) if system.edits.touch(RISE, SIT) else _detected(system)
    return stands if staging.go_s is None else replace(stands, go_s=staging.go_s)


def _edited(system: System) -> Stands:
    """A try at rising that a reviewer has marked as a rise is no failed one."""
    try:
        stands = _detected(system)
    except UnsupportedError:
        stands = Stands(Transitions(MARKED, ()), system.span_s, typed=True)
    seen = stands.transitions
    found = edited_transitions(seen.found, system.edits)
    marked = [transition.span_s for transition in found if transition not in seen.found]
    attempts = tuple(span_s for span_s in seen.attempts if not overlaps(span_s, marked))
    partial = tuple(rise for rise in seen.partial if not overlaps(rise.span_s, marked))
    return replace(
        stands, transitions=replace(seen, found=found, attempts=attempts, partial=partial)
    )


def _detected(system: System) -> Stands:
    match system:
        case Lab():
            stands = reference_stands(system.recording, system.cluster)
        case Outside():
            if not system.events(RISE):
                raise UnsupportedError(f"The algorithm gives no {RISE}.")
            stands = reference_stands(system.found)
            seen = replace(stands.transitions, source=system.source, blind=system.gaps)
            stands = replace(stands, transitions=seen)
        case Worn(segment="waist" | "chest" | "head" | "thigh" | "buttock"):
            stands = worn_stands(system.segment, system.motion, system.recording)
        case _:
            raise UnsupportedError(NO_CHAIR)
    return stands


def _shown(system: Lab | Worn) -> list[Callable[[Stands, float | None], Series]]:
    """The tests that a reference could be. Five stands in 30 s are either."""
    if not isinstance(system, Lab):
        return []
    stands, tests = reference_stands(system.recording), []
    for find in (thirty_seconds, five_times):
        with suppress(UnsupportedError):
            find(stands, stands.go_s)
            tests.append(find)
    return list(tests)
