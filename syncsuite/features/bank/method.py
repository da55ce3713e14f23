"""The two-minute walk: a walk with the signal features of the trunk."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from syncsuite.dsp.rigid import virtual_imu
from syncsuite.features.bank.catalogue import FEATURES
from syncsuite.features.bank.measures import signal_features
from syncsuite.features.bank.signals import shared_spans
from syncsuite.features.results import Analysis, Value
from syncsuite.features.staging import Staging
from syncsuite.features.systems import ONLY_EVENTS, REFERENCE, Lab, Outside, System, Worn
from syncsuite.features.walk.gait import cover_of
from syncsuite.features.walk.method import Walking
from syncsuite.features.walk.trunk.gait import SOURCE
from syncsuite.model import Participant, Recording, Span, markers_at, markers_named

BANK = tuple(feature.name for feature in FEATURES)


class TwoMinuteWalk(Walking):
    catalogue = advanced = FEATURES
    names = (*Walking.names, *BANK)

    def measure(self, system: System, person: Participant, staging: Staging) -> Analysis:
        walk = super().measure(system, person, staging)
        return _with_signals(walk, _trunk_of(system), cover_of(walk.steady))

    def compare(
        self,
        reference: System,
        devices: Mapping[str, System],
        person: Participant,
        staging: Staging,
    ) -> dict[str, Analysis]:
        """Over the very same samples, as a shift of 20 ms alone moves some entropies by 5 %."""
        walks = super().compare(reference, devices, person, staging)
        trunks = {name: _trunk_of(each) for name, each in {REFERENCE: reference, **devices}.items()}
        recordings = [trunk.recording for trunk in trunks.values() if isinstance(trunk, _Trunk)]
        spans = shared_spans(recordings, cover_of(walks[REFERENCE].steady))
        return {
            name: _with_signals(walk, trunks[name], spans or cover_of(walk.steady))
            for name, walk in walks.items()
        }


@dataclass(frozen=True)
class _Trunk:
    recording: Recording
    source: str


def _trunk_of(system: System) -> _Trunk | str:
    """The trunk's acceleration, or the reason why the system has none."""
    match system:
        case Worn(segment="waist" | "chest"):
            return _Trunk(system.recording, SOURCE)
        case Lab(recording=recording, cluster=cluster):
            # The cluster moves with the sensor that it sits on, so it is preferred to the pelvis.
            own = markers_named(recording, cluster) if recording.first("marker") else ()
            points = own or markers_at(recording, "pelvis")
            if not any(point.valid.sum() > 2 for point in points):
                return "Signal features need markers on the pelvis or the lower back."
            signals = tuple(s for s in virtual_imu(points, recording.up) if s is not None)
            return _Trunk(replace(recording, signals=signals), "trunk markers as a virtual IMU")
    return (
        ONLY_EVENTS
        if isinstance(system, Outside)
        else "Signal features need a sensor on the trunk."
    )


def _with_signals(walk: Analysis, trunk: _Trunk | str, spans: Sequence[Span]) -> Analysis:
    if not walk.valid:
        return walk
    if isinstance(trunk, str):
        return walk.joined(Analysis(True, absent=dict.fromkeys(BANK, trunk)))
    values, absent = signal_features(trunk.recording, spans)
    features = {name: Value(value, trunk.source) for name, value in values.items()}
    return walk.joined(Analysis(True, features=features, absent=absent))
