"""Every system's account of one test, over the stretch that the reference saw."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from syncsuite.features.bank import shared_spans
from syncsuite.features.catalogue import CATALOGUE
from syncsuite.features.gait import MATCH_S, Gait, cover_of, inside, merged, total_s
from syncsuite.features.markers import with_landmarks
from syncsuite.features.measures import measure_sway
from syncsuite.features.pipeline import Landmarks, analyze, attempt, walk_of, with_signals
from syncsuite.features.results import Analysis, UnsupportedError, Value
from syncsuite.features.staging import Staging
from syncsuite.features.systems import FOOT_SITES, Feet, Lab, System, worn_at
from syncsuite.model import Activity, InputError, Participant, Recording, Site, Span

#: The names of these two among a trial's systems. The others are the devices' names.
REFERENCE, FEET = "reference", "feet"
#: A wearable that recorded less of the reference's stretch than this is not compared with it.
MIN_SHARED = 0.9
#: The same for the ends of a sway, whose path grows with every second recorded.
MIN_SHARED_SWAY = 0.98


def compare(
    activity: Activity,
    reference: Recording,
    wearables: Mapping[str, tuple[Site, Recording]],
    participant: Participant,
    *,
    reference_site: Site | None = None,
    markers: Sequence[str] = (),
    landmarks: Landmarks | None = None,
) -> dict[str, Analysis]:
    """Every system's features over the same stretch, keyed "reference" and by device name.

    The wearables are on the reference's clock. In a walk, sensors on both feet are also one system,
    "feet". ``reference_site`` says that the reference is itself a wearable. ``markers`` names a
    cluster on the lower back, and ``landmarks`` the markers whose labels are not common ones.
    Where the reference is invalid, the stretch is its whole recording.
    """
    if reference.values or activity == "sway":
        span_s = reference.span_s
        wearables = {name: (site, r.between(*span_s)) for name, (site, r) in wearables.items()}
    devices = _systems(activity, wearables, participant, reference.name)
    if reference.values:
        results = {name: analyze(activity, device) for name, device in devices.items()}
        return {REFERENCE: _stated(reference)} | results
    if reference_site:
        lab = worn_at(reference_site, reference, participant)
    else:
        lab = Lab(with_landmarks(reference, landmarks or {}), markers, sway_from="markers")
    if activity == "sway":
        standard = analyze(activity, lab)
        measure = partial(_sway_over, reference.duration_s)
    else:
        standard = attempt(activity, lambda: walk_of(activity, lab, lab.gait.fully_seen()))
        measure = partial(_walk_over, activity, standard, reference.span_s)
    results = {name: attempt(activity, partial(measure, each)) for name, each in devices.items()}
    results = {REFERENCE: standard} | results
    return _with_signals(results, {REFERENCE: lab} | devices) if activity == "2mwt" else results


def _systems(
    activity: Activity,
    wearables: Mapping[str, tuple[Site, Recording]],
    participant: Participant,
    source: str,
) -> dict[str, System]:
    """Each device by itself, and the first on each foot as a pair."""
    systems = {name: worn_at(*worn, participant) for name, worn in wearables.items()}
    feet = {
        FOOT_SITES[site]: r for site, r in reversed([*wearables.values()]) if site in FOOT_SITES
    }
    paired = len(feet) == len(FOOT_SITES) and activity != "sway"
    for name in (REFERENCE, FEET) if paired else (REFERENCE,):
        if name in systems:
            raise InputError(source, f"A device is called '{name}'.", "Rename it.")
    return systems | {FEET: Feet(feet)} if paired else systems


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


def _sway_over(duration_s: float, device: System) -> Analysis:
    sway = device.sway(Staging())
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
