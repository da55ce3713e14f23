"""A walk: each system is reduced to a `Gait`, and one set of functions measures that."""

from collections.abc import Sequence
from dataclasses import replace

from syncsuite.features.edits import MARKED
from syncsuite.features.method import Method, require_shared
from syncsuite.features.results import Analysis, Feature, UnsupportedError
from syncsuite.features.signals.spans import inside, merged, overlaps, total_s
from syncsuite.features.staging import Staging
from syncsuite.features.systems import Lab, Legs, Outside, System, Worn
from syncsuite.features.turns import catalogue as of_turns
from syncsuite.features.walk import catalogue
from syncsuite.features.walk.edited import edited_gait
from syncsuite.features.walk.feet.marker_pitch import marker_details
from syncsuite.features.walk.feet.strides import feet_gait, with_swings_measured
from syncsuite.features.walk.gait import CONTACT, MATCH_S, Gait, cover_of
from syncsuite.features.walk.legs.shank import shanks_gait
from syncsuite.features.walk.legs.thigh import thigh_gait
from syncsuite.features.walk.measures import FEET, GAIT, Walk, measure_walk
from syncsuite.features.walk.outside import outside_gait
from syncsuite.features.walk.recognition import reference_walks, trunk_walks
from syncsuite.features.walk.reference import reference_gait, reference_step
from syncsuite.features.walk.steady import steady_strides
from syncsuite.features.walk.trunk.gait import trunk_gait
from syncsuite.features.walk.trunk.waist import waist_gait
from syncsuite.model import Participant, Recording, Span

#: A wearable that recorded less of the reference's stretch than this is not compared with it.
MIN_SHARED = 0.9


class Walking(Method):
    """What all walking tests share."""

    catalogue: tuple[Feature, ...] = (*catalogue.FEATURES, *of_turns.FEATURES, *catalogue.OF_FEET)
    names = (*GAIT, *FEET)
    primary: tuple[str, ...] = ("cadence_spm", "stride_time_s", "stride_length_m", "speed_mps")

    def measure(self, system: System, person: Participant, staging: Staging) -> Analysis:
        # A reference sees only part of most walks, so in a study their distance says nothing.
        distance_m = None if staging.seen_s else staging.distance_m
        gait = gait_of(system, person, distance_m)
        return self._measure(system, gait, gait, distance_m=distance_m)

    def measure_reference(
        self, reference: System, person: Participant, staging: Staging
    ) -> Analysis:
        """Only the strides in which the reference can have missed no step."""
        gait = gait_of(reference, person)
        return self._measure(reference, gait, gait.fully_seen())

    def measure_beside(
        self, standard: Analysis, device: System, person: Participant, staging: Staging
    ) -> Analysis:
        """The device's walk is found in all that was worn, and cut to the reference's strides."""
        span_s = staging.seen_s or device.span_s
        stretch = cover_of(standard.strides) or (span_s,)
        whole = gait_of(device, person)
        start_s, end_s = device.span_s
        unrecorded = ((stretch[0][0], start_s), (end_s, stretch[-1][1]))
        gait = replace(whole, blind=whole.blind + unrecorded).within(stretch, MATCH_S)
        require_shared(total_s(stretch) - total_s(merged(gait.blind)), total_s(stretch), MIN_SHARED)
        measured = cover_of([stride for stride in standard.strides if stride.length_m is not None])
        gait = _with_lengths_over(gait, measured or stretch)
        if gait.freezes:  # they lie between strides, and before the first
            gait = replace(gait, freezes=tuple(f for f in gait.freezes if overlaps(f, [span_s])))
        steady = cover_of(standard.steady) if standard.valid else None
        return self._measure(device, whole, gait, steady=steady, span_s=span_s)

    def cut(self, worn: Recording, reference: Recording) -> Recording:
        """A table of values has no strides to measure the device over."""
        return worn.between(*reference.span_s) if reference.values else worn

    def shows(self, system: Lab | Worn) -> bool:
        return False

    def turns(
        self, system: System, gait: Gait, span_s: Span
    ) -> tuple[Analysis, Sequence[Span] | None]:
        """The turns' part of the test, and where the walking is not straight, if that is known."""
        return Analysis(True), ()

    def _measure(
        self,
        system: System,
        whole: Gait,
        gait: Gait,
        *,
        steady: Sequence[Span] | None = None,
        span_s: Span | None = None,
        distance_m: float | None = None,
    ) -> Analysis:
        """The features of the part ``gait`` of the system's ``whole`` gait.

        In a comparison the reference says what is ``steady``, and turns count in ``span_s``.
        """
        if not gait.strides:
            raise UnsupportedError(" ".join(["No walking was found.", *gait.notes]))
        turns, curves = self.turns(system, whole, span_s or system.span_s)
        if steady is None:
            note = ", turns included" if curves is None else ""
            walk = Walk(gait, steady_strides(gait.strides, curves or ()), note)
        else:
            walk = Walk(gait, gait.within(steady, MATCH_S).strides)
        leg = system.side if isinstance(system, Worn) else None
        return replace(measure_walk(walk, distance_m).joined(turns), leg=leg)


class PlainWalk(Walking):
    """Any walk, down to a single step over two plates. Each movement that walks is taken for it."""

    def measure(self, system: System, person: Participant, staging: Staging) -> Analysis:
        analysis = self.attempt(super().measure, system, person, staging)
        if (
            isinstance(system, Lab)
            and not analysis.valid
            and (step := reference_step(system.recording))
        ):
            absent = {
                name: why for name, why in analysis.absent.items() if name not in step.features
            }
            return replace(step, absent=absent)
        return analysis

    def shows(self, system: Lab | Worn) -> bool:
        if isinstance(system, Lab):
            return reference_walks(system.recording)
        return trunk_walks(system.motion)


def gait_of(system: System, person: Participant, distance_m: float | None = None) -> Gait:
    """What the system shows, with any corrections of a reviewer's."""
    if isinstance(system, Lab):
        gait = reference_gait(system.recording, system.cluster, system.edits)
        return replace(gait, details=marker_details(system.recording, gait))
    try:
        detected = _detected(system, person, distance_m)
    except UnsupportedError as problem:
        if not system.edits.touch(CONTACT):
            raise
        return edited_gait(Gait(MARKED, (), (), no_lengths=str(problem)), system.edits)
    if (gait := edited_gait(detected, system.edits)) is detected or isinstance(system, Outside):
        return gait
    unmeasured = [s for s in gait.strides if s.length_m is None and s not in detected.strides]
    on_feet = unmeasured and system.segment == "foot"
    return with_swings_measured(gait, unmeasured, system.sensors) if on_feet else gait


def _detected(system: Worn | Legs | Outside, person: Participant, distance_m: float | None) -> Gait:
    """Everything from the legs or the waist; the rhythm alone from the chest."""
    match system:
        case Outside():
            return outside_gait(system)
        case Legs(segment="foot") | Worn(segment="foot"):
            return feet_gait(system.sensors)
        case Legs() | Worn(segment="shank"):
            return shanks_gait(system.sensors)
        case Worn(segment="waist"):
            return waist_gait(system, person, distance_m)
        case Worn(segment="chest"):
            gait = trunk_gait(system.motion)
        case Worn(segment="thigh" | "buttock"):
            return thigh_gait(system)
        case _:
            raise UnsupportedError(f"Walking is not analysed from the site {system.site}.")
    reason = f"The site {system.site} gives only the rhythm of walking. Wear a sensor at the waist."
    return replace(gait, no_contacts=reason, no_lengths=reason)


def _with_lengths_over(gait: Gait, spans: Sequence[Span]) -> Gait:
    strides = (
        s if inside((s.start_s, s.end_s), spans, MATCH_S) else replace(s, length_m=None)
        for s in gait.strides
    )
    return replace(gait, strides=tuple(strides))
