"""One test by itself, from the files of one or more sites."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from syncsuite.features.heeding import heeding
from syncsuite.features.pipeline import analyze, most_direct, systems_at
from syncsuite.features.results import Analysis
from syncsuite.features.signals.traces import acceleration_trace, lab_trace
from syncsuite.features.staging import Staging
from syncsuite.features.systems import Legs, Outside, System
from syncsuite.features.walk.gait import FREEZE
from syncsuite.model import SITES, Activity, Finding, Participant, Recording, segment_of
from syncsuite.model.sites import WAIST_SHARE

#: Each system may have its own clock, so only the leading one's events are listed.
UNLISTED_FREEZES = (
    "The freezes are not listed or drawn, since the events are another system's. Analyse the "
    "trunk's sensor alone to see them."
)


def analyze_files(
    activity: Activity,
    recordings: Mapping[str, Recording],
    person: Participant,
    staging: Staging,
    forward_axis: str | None = None,
    findings: Sequence[Finding] = (),
) -> tuple[Analysis, tuple[str, ...]]:
    """The `most_direct` analysis of the sites, and why any other system failed.

    The person's ``sensor_height_m`` is that of the lowest sensor on the trunk among the sites.
    """
    trunk = [
        site for site in SITES if site in recordings and segment_of(site) in ("waist", "chest")
    ]
    if trunk and person.sensor_height_m:
        scale = WAIST_SHARE / min(SITES[site].height_share for site in trunk)
        person = replace(person, sensor_height_m=scale * person.sensor_height_m)

    def analyse(files: Mapping[str, Recording], person: Participant) -> dict[str, Analysis]:
        systems = systems_at(files, dict.fromkeys(files, forward_axis)).items()
        return {name: _with_signal(analyze(activity, s, person, staging), s) for name, s in systems}

    analyses = list(heeding(findings, recordings, person, analyse).values())
    whole = most_direct(analyses)
    frozen = whole.features.get("freeze_count")
    if frozen and frozen.value and not any(event.kind == FREEZE for event in whole.events):
        whole = replace(whole, notes=(*whole.notes, UNLISTED_FREEZES))
    failures = (why for analysis in analyses[not whole.valid :] for why in analysis.problems)
    return whole, tuple(failures)


def _with_signal(analysis: Analysis, system: System) -> Analysis:
    """Something to draw under the events. It must be the system's own, for each has its clock."""
    if not analysis.valid or analysis.traces or isinstance(system, Outside):
        return analysis
    recording = (system.sensors[0] if isinstance(system, Legs) else system).recording
    trace = acceleration_trace(recording) or lab_trace(recording)
    return replace(analysis, traces={"signal": trace} if trace else {})
