"""Every system's account of one test, over the stretch that the reference saw."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial

from syncsuite.features.bank import shared_spans
from syncsuite.features.catalogue import CATALOGUE
from syncsuite.features.gait import MATCH_S, Gait, cover_of, inside, merged, total_s
from syncsuite.features.head import HEAD, against
from syncsuite.features.markers import with_landmarks
from syncsuite.features.measures import measure_sway
from syncsuite.features.pipeline import Landmarks, analyze, attempt, walk_of, with_signals
from syncsuite.features.results import Analysis, UnsupportedError, Value
from syncsuite.features.staging import UNSTAGED, Staging
from syncsuite.features.sway import SwayFrom
from syncsuite.features.systems import FOOT_SITES, Feet, Lab, System, worn_at
from syncsuite.features.transitions.transition import GO
from syncsuite.model import WALKS, Activity, InputError, Participant, Recording, Site, Span

#: The names of these two among a trial's systems. The others are the devices' names.
REFERENCE, FEET = "reference", "feet"
#: A wearable that recorded less of the reference's stretch than this is not compared with it.
MIN_SHARED = 0.9
#: The same for the ends of a sway, whose path grows with every second recorded.
MIN_SHARED_SWAY = 0.98


@dataclass(frozen=True)
class Layout:
    """How a study's systems were set up.

    ``reference_site`` says that the reference is itself a wearable. ``markers`` names a cluster on
    the lower back, and ``landmarks`` the markers whose labels are not common ones. ``sway_from`` is
    the reference's evidence for sway, and ``forward_axes`` has each system's, where it is stated.
    """

    reference_site: Site | None = None
    markers: Sequence[str] = ()
    landmarks: Landmarks = field(default_factory=dict)
    sway_from: SwayFrom = "markers"
    forward_axes: Mapping[str, str | None] = field(default_factory=dict)


def compare(
    activity: Activity,
    reference: Recording,
    wearables: Mapping[str, tuple[Site, Recording]],
    participant: Participant,
    staging: Staging = UNSTAGED,
    layout: Layout | None = None,
) -> dict[str, Analysis]:
    """Every system's features over the same stretch, keyed "reference" and by device name.

    The wearables are on the reference's clock. In a walk, sensors on both feet are also one system,
    "feet". In a stand seen by markers and plates, the one that is not the reference is a system
    too. Where the reference is invalid, the stretch is its whole recording.
    """
    layout = layout or Layout()
    span_s = reference.span_s
    wearables = {
        n: (s, shown_to_devices(activity, reference, r)) for n, (s, r) in wearables.items()
    }
    devices = _systems(activity, wearables, participant, reference.name)
    staging = replace(staging, go_s=_go_s(reference))

    def measure(name: str, system: System) -> Analysis:
        own = replace(staging, forward_axis=layout.forward_axes.get(name))
        if activity == "sway" and name != REFERENCE and not reference.values:
            return attempt(activity, partial(_sway_over, reference.duration_s, system, own))
        return analyze(activity, system, participant, own, near=span_s)

    if reference.values:
        return {REFERENCE: _stated(reference)} | {n: measure(n, d) for n, d in devices.items()}
    lab = _lab(reference, participant, layout)
    if activity in WALKS:
        return _walks(activity, lab, devices, span_s)
    results = {name: measure(name, each) for name, each in ({REFERENCE: lab} | devices).items()}
    if activity == "sway" and isinstance(lab, Lab):
        return results | _other_sway(lab, results, partial(measure, REFERENCE))
    heads = (name for name in devices if any(f in results[name].features for f in HEAD))
    return results | {name: against(results[name], results[REFERENCE]) for name in heads}


def compare_one(
    activity: Activity,
    reference: Recording,
    standard: Analysis,
    system: System,
    participant: Participant,
    staging: Staging,
) -> Analysis:
    """A further system, measured as `compare` measured those beside its reference, ``standard``."""
    if activity in WALKS and not reference.values:
        return attempt(activity, partial(_walk_over, activity, standard, reference.span_s, system))
    staging = replace(staging, go_s=_go_s(reference))
    return analyze(activity, system, participant, staging, near=reference.span_s)


def shown_to_devices(activity: Activity, reference: Recording, worn: Recording) -> Recording:
    """What is measured as a whole is cut to the reference. Events are sought in all of it."""
    whole = activity == "sway" or (reference.values and activity in WALKS)
    return worn.between(*reference.span_s) if whole else worn


def _lab(reference: Recording, participant: Participant, layout: Layout) -> System:
    if layout.reference_site:
        return worn_at(layout.reference_site, reference, participant)
    return Lab(with_landmarks(reference, layout.landmarks), layout.markers, layout.sway_from)


def _go_s(reference: Recording) -> float | None:
    times_s = [event.start_s for event in reference.events if event.kind == GO]
    return times_s[0] if len(times_s) == 1 else None


def _systems(
    activity: Activity,
    wearables: Mapping[str, tuple[Site, Recording]],
    participant: Participant,
    source: str,
) -> dict[str, System]:
    """Each device by itself, and the first on each foot as a pair."""
    systems = {name: worn_at(*worn, participant) for name, worn in wearables.items()}
    singles = (system for system in reversed(systems.values()) if isinstance(system, Feet))
    feet = {sensor.side: sensor for single in singles for sensor in single.sensors}
    paired = len(feet) == len(FOOT_SITES) and activity in WALKS
    for name in (REFERENCE, FEET) if paired else (REFERENCE,):
        if name in systems:
            raise InputError(source, f"A device is called '{name}'.", "Rename it.")
    return systems | {FEET: Feet([*feet.values()])} if paired else systems


def _walks(
    activity: Activity, lab: System, devices: Mapping[str, System], span_s: Span
) -> dict[str, Analysis]:
    standard = attempt(activity, lambda: walk_of(activity, lab, lab.gait.fully_seen()))
    results = {REFERENCE: standard} | {
        name: attempt(activity, partial(_walk_over, activity, standard, span_s, device))
        for name, device in devices.items()
    }
    return _with_signals(results, {REFERENCE: lab, **devices}) if activity == "2mwt" else results


def _other_sway(
    lab: Lab, results: Mapping[str, Analysis], measure: Callable[[System], Analysis]
) -> dict[str, Analysis]:
    """The plates' sway beside the markers', or the reverse, if the lab has both."""
    other: SwayFrom = "force_plate" if lab.sway_from == "markers" else "markers"
    if other in results or not (lab.recording.first("cop") and lab.recording.first("marker")):
        return {}
    analysis = measure(replace(lab, sway_from=other))
    return {} if analysis == results[REFERENCE] else {other: analysis}


def _with_signals(
    walks: Mapping[str, Analysis], systems: Mapping[str, System]
) -> dict[str, Analysis]:
    """Over the very same samples, as a shift of 20 ms alone moves some entropies by 5 %."""
    trunks = []
    for system in systems.values():
        with suppress(UnsupportedError):
            trunks.append(system.trunk()[0])
    spans = shared_spans(trunks, cover_of(walks[REFERENCE].steady))
    return {
        name: with_signals(walk, systems[name], spans or cover_of(walk.steady))
        for name, walk in walks.items()
    }


def _stated(table: Recording) -> Analysis:
    """Values from a table are taken as they are."""
    stated = {n: Value(v, "table of values") for n, v in table.values.items() if n in CATALOGUE}
    if not stated:
        return Analysis.invalid("The table names no feature.")
    return Analysis(True, features=stated)


def _sway_over(duration_s: float, device: System, staging: Staging) -> Analysis:
    sway = device.sway(staging)
    _require_shared(total_s([sway.span_s]), duration_s, MIN_SHARED_SWAY)
    return measure_sway(sway)


def _walk_over(activity: Activity, standard: Analysis, span_s: Span, device: System) -> Analysis:
    """The device's walk over the reference's strides. It is found first, in all that was worn."""
    stretch = cover_of(standard.strides) or (span_s,)
    gait = device.gait
    start_s, end_s = device.span_s
    unrecorded = ((stretch[0][0], start_s), (end_s, stretch[-1][1]))
    gait = replace(gait, blind=gait.blind + unrecorded).within(stretch, MATCH_S)
    _require_shared(total_s(stretch) - total_s(merged(gait.blind)), total_s(stretch), MIN_SHARED)
    measured = cover_of([stride for stride in standard.strides if stride.length_m is not None])
    gait = _with_lengths_over(gait, measured or stretch)
    steady = cover_of(standard.steady) if standard.valid else None
    return walk_of(activity, device, gait, steady=steady, span_s=span_s)


def _with_lengths_over(gait: Gait, spans: Sequence[Span]) -> Gait:
    strides = (
        s if inside((s.start_s, s.end_s), spans, MATCH_S) else replace(s, length_m=None)
        for s in gait.strides
    )
    return replace(gait, strides=tuple(strides))


def _require_shared(recorded_s: float, stretch_s: float, share: float) -> None:
    if recorded_s < share * stretch_s:
        raise UnsupportedError(
            f"The device recorded only {recorded_s:.1f} s of the reference's {stretch_s:.1f} s."
        )
