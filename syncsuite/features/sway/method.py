"""Quiet standing: each system is reduced to a `Sway`, which is then measured."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from syncsuite.features.method import Method, require_shared
from syncsuite.features.results import Analysis, UnsupportedError
from syncsuite.features.signals import pendulum
from syncsuite.features.signals.spans import total_s
from syncsuite.features.staging import UNSTAGED, Staging
from syncsuite.features.sway import catalogue as rows
from syncsuite.features.sway.measures import SWAY, measure_sway
from syncsuite.features.sway.reference import reference_sway
from syncsuite.features.sway.standing import Sway
from syncsuite.features.sway.worn import worn_sway
from syncsuite.features.systems import ONLY_EVENTS, REFERENCE, Lab, Outside, SwayFrom, System, Worn
from syncsuite.model import Participant, Recording

#: A path grows with every second, so a device must have recorded this share of the reference's.
MIN_SHARED = 0.98
#: A stand that is longer or shorter than its protocol's by more than this share gets a note.
DURATION_TOLERANCE = 0.1


class QuietStanding(Method):
    catalogue = rows.FEATURES
    names = tuple(SWAY)
    primary = tuple(feature.name for feature in rows.MAIN)
    advanced = rows.ALONG_AXES

    def measure(self, system: System, person: Participant, staging: Staging) -> Analysis:
        stand = measure_sway(sway_of(system, person, staging))
        return replace(stand, notes=(*_of_duration(stand, staging.duration_s), *stand.notes))

    def measure_beside(
        self, standard: Analysis, device: System, person: Participant, staging: Staging
    ) -> Analysis:
        sway = sway_of(device, person, staging)
        seen_s = total_s([staging.seen_s]) if staging.seen_s else sway.duration_s
        require_shared(sway.duration_s, seen_s, MIN_SHARED)
        return measure_sway(sway)

    def compare(
        self,
        reference: System,
        devices: Mapping[str, System],
        person: Participant,
        staging: Staging,
    ) -> dict[str, Analysis]:
        """If the lab has markers and plates, the one that is not the reference is a system too."""
        results = super().compare(reference, devices, person, staging)
        if not isinstance(reference, Lab):
            return results
        if reference.recording.first("cop") and reference.recording.first("marker"):
            other: SwayFrom = "force_plate" if reference.sway_from == "markers" else "markers"
            analysis = self.attempt(
                self.measure, replace(reference, sway_from=other), person, staging
            )
            if analysis != results[REFERENCE]:
                results.setdefault(other, analysis)
        return results

    def cut(self, worn: Recording, reference: Recording) -> Recording:
        """A stand is measured as a whole."""
        return worn.between(*reference.span_s)

    def shows(self, system: Lab | Worn) -> bool:
        """A trunk sensor alone cannot tell quiet sitting from standing."""
        return bool(sway_of(system, Participant(), UNSTAGED))

    def first(self, analysis: Analysis) -> tuple[str, ...]:
        """With mSWAY's defaults, and the ratios if there are any."""
        ratios = (name for name in rows.RATIO_OF if name in analysis.features)
        return tuple(dict.fromkeys([*self.primary, *rows.DEFAULT, *ratios]))


def sway_of(system: System, person: Participant, staging: Staging) -> Sway:
    """The path of the body, or of the centre of pressure."""
    match system:
        case Lab():
            return reference_sway(system, staging)
        case Outside():
            raise UnsupportedError(ONLY_EVENTS)
        case Worn(segment="waist" | "chest"):
            return worn_sway(system, pendulum.sensor_height_m(person, system.site))
    raise UnsupportedError(f"Sway is measured on the trunk, and not from the site {system.site}.")


def _of_duration(stand: Analysis, planned_s: float | None) -> tuple[str, ...]:
    """A note if the stand, which is the whole recording, is not as long as the protocol says."""
    stood_s = max((np.ptp(trace.time_s) for trace in stand.traces.values()), default=0.0)
    if not (planned_s and stood_s) or abs(stood_s / planned_s - 1) <= DURATION_TOLERANCE:
        return ()
    return (
        f"The stand lasts {stood_s:.0f} s, and not the protocol's {planned_s:g} s. Paths, ranges "
        "and jerk scores grow with the time, so compare them only with stands as long.",
    )
