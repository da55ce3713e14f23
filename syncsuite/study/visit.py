"""One visit, from its files to its session and its features."""

import logging
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from syncsuite.features import CATALOGUE, Analysis, Lab, Staging, Worn, compare
from syncsuite.features.signals.markers import with_landmarks
from syncsuite.features.signals.traces import acceleration_trace
from syncsuite.features.sway.ratios import RATIOS, with_ratios
from syncsuite.model import (
    SITES,
    Alignment,
    InputError,
    Participant,
    Recording,
    Signal,
    Span,
    Trial,
    markers_named,
    segment_of,
    suggest,
)
from syncsuite.results import REFERENCE, TrialResult, VisitResult
from syncsuite.session import Session, write_session
from syncsuite.study.algorithms.preparation import Algorithm
from syncsuite.study.algorithms.scoring import Case, Scorer
from syncsuite.study.folders import VisitFolder
from syncsuite.study.loading import load_visit
from syncsuite.study.studyfile import ReferenceFiles, Study
from syncsuite.study.visit_settings import participant_of, settings_of
from syncsuite.sync import Device, SyncedVisit, Visit, synchronise

#: Detectors get this much of a wearable's recording on each side of a trial, to settle in.
MARGIN_S = 3.0
#: The report draws the master's acceleration from before a train's onset to after its end.
SHOWN_TRAIN_S = (-1.0, 9.0)

_log = logging.getLogger("syncsuite")


def analyse_visit(
    study: Study,
    folder: VisitFolder,
    session: Path,
    algorithms: Sequence[Algorithm] = (),
    log_level: int = logging.DEBUG,
) -> VisitResult:
    """Read, synchronise, store and analyse. Raises `InputError` if too little can be read."""
    loaded = load_visit(study, folder)
    # No sooner, so that input that cannot be read gets one message.
    _log.log(log_level, "Analysing %s/%s", folder.participant, folder.visit)
    visit = loaded.visit
    synced = synchronise(visit)
    unreadable = (
        Trial(f"{number:02}", file, "excluded", (message,))
        for number, (file, message) in enumerate(loaded.unreadable.items(), len(synced.trials) + 1)
    )
    synced = replace(synced, trials=(*synced.trials, *unreadable))
    participant, notes = participant_of(study, folder)
    write_session(_session(study, folder, participant, visit, synced), session)

    own = Scorer(study, participant, algorithms)
    own.sort_tables(visit, synced.trials, MARGIN_S)
    trials = [_analyse(study, participant, visit, synced, trial, own) for trial in synced.trials]
    notes += own.notes
    recordings = [capture.recording for capture in visit.captures]
    recordings += [recording for device in visit.devices for recording in device.recordings]
    errors = (*map(str, loaded.errors), *own.problems)
    return VisitResult(
        participant=folder.participant,
        visit=folder.visit,
        group=participant.group,
        master=synced.master,
        clocks=synced.clocks,
        rockings=synced.rockings,
        log=synced.log,
        trains=synced.trains,
        vibrations=_vibrations(visit, synced),
        trials=tuple(_with_ratios(study, trials)),
        notes=(*errors, *notes, *synced.notes, *_unknown_values(visit), *_warnings(recordings)),
        bad_files=errors,
        checksums=own.checksums | {recording.file: recording.sha256 for recording in recordings},
    )


def _session(
    study: Study, folder: VisitFolder, participant: Participant, visit: Visit, synced: SyncedVisit
) -> Session:
    return Session(
        participant=participant,
        visit=folder.visit,
        devices={device.name: device.recordings for device in visit.devices},
        sites={device.name: device.site for device in visit.devices},
        references=tuple(capture.recording for capture in visit.captures),
        log=visit.log or (),
        clocks=synced.clocks,
        trains=synced.trains,
        trials=synced.trials,
        settings=settings_of(study, folder),
        master=synced.master,
    )


def _analyse(
    study: Study,
    participant: Participant,
    visit: Visit,
    synced: SyncedVisit,
    trial: Trial,
    own: Scorer,
) -> TrialResult:
    """Cut the trial out of each device's recording, and put every system through the pipeline."""
    reference = next(
        (c.recording for c in visit.captures if c.recording.name == trial.reference), None
    )
    result = TrialResult(
        trial, reference.span_s if reference else None, evidence=synced.evidence.get(trial.name, ())
    )
    activity = study.protocol.activity_of(trial.test or "")
    if reference is None or activity is None or trial.status == "excluded":
        return result
    settings, seen_s = study.settings, reference.span_s
    wearables = {
        device.name: Worn(
            _cut(device, trial.alignments[device.name], seen_s),
            device.site,
            forward_axis=settings.devices[device.name].forward_axis,
        )
        for device in visit.devices
        if device.site and device.name in trial.alignments
    }
    distance_m = study.protocol.test_named(trial.test or "").distance_m
    staging = Staging(distance_m, cop_lowpass_hz=settings.reference.cop_lowpass_hz)
    lab = _reference_system(settings.reference, visit, reference)
    analyses = compare(activity, lab, wearables, participant, staging)
    case = Case(trial, activity, reference, analyses[REFERENCE], wearables, staging)
    analyses.update(own.analyse(case))
    shown = {name: acceleration_trace(w.recording, seen_s) for name, w in wearables.items()}
    return replace(
        result,
        analyses={name: replace(analysis, traces={}) for name, analysis in analyses.items()},
        signals={name: trace for name, trace in shown.items() if trace},
    )


def _with_ratios(study: Study, trials: Sequence[TrialResult]) -> Iterator[TrialResult]:
    """Each stand with the eyes closed is divided by the nearest of its counterpart."""
    for number, closed in enumerate(trials):
        test = study.protocol.test_named(closed.trial.test or "") if closed.analyses else None
        if not (counterpart := test and test.eyes_open):
            yield closed
            continue
        nearest = sorted(enumerate(trials), key=lambda other: abs(other[0] - number))
        stands = (t.analyses for _, t in nearest if t.trial.test == counterpart and t.analyses)
        opened = next((stand for stand in stands if stand[REFERENCE].valid), {})
        missing = Analysis.invalid(f"The visit has no valid trial of {counterpart}.")
        analyses = {
            name: analysis
            if name in study.settings.algorithms and analysis.features.keys() & RATIOS
            else with_ratios(analysis, opened.get(name, missing))
            for name, analysis in closed.analyses.items()
        }
        yield replace(closed, analyses=analyses)


def _cut(device: Device, alignment: Alignment, span_s: Span) -> Recording:
    """The device's part of a trial, on the reference's clock."""
    return replace(alignment.cut(device.recordings, span_s, MARGIN_S), events=(), strides=())


def _reference_system(declared: ReferenceFiles, visit: Visit, reference: Recording) -> Lab | Worn:
    if declared.site:
        return Worn(reference, declared.site, forward_axis=declared.forward_axis)
    return Lab(
        with_landmarks(reference, declared.landmarks),
        _waist_cluster(visit, reference),
        declared.sway,
        forward_axis=declared.forward_axis,
    )


def _waist_cluster(visit: Visit, reference: Recording) -> tuple[str, ...]:
    """The waist device's markers, if this file has them; their absence is flagged elsewhere."""
    worn = (d for site in SITES for d in visit.devices if d.site == site and d.markers)
    for device in (d for d in worn if segment_of(d.site) == "waist"):
        try:
            markers_named(reference, device.markers)
        except InputError:
            continue
        return device.markers
    return ()


def _vibrations(visit: Visit, synced: SyncedVisit) -> tuple[Signal, ...]:
    if not synced.trains:
        return ()
    master = next(device for device in visit.devices if device.name == synced.master)
    files = {file.name: file for file in master.recordings}
    signals = [
        acc
        for link in synced.clocks
        if link.device == master.name and link.clock
        if (acc := files[link.recording].stretches()[link.stretch].first("acc"))
    ]
    before_s, after_s = SHOWN_TRAIN_S
    return tuple(
        max((acc.between(t.onset_s + before_s, t.onset_s + after_s) for acc in signals), key=len)
        for t in synced.trains
    )


def _unknown_values(visit: Visit) -> list[str]:
    unknown = {
        (capture.recording.file, name): None
        for capture in visit.captures
        for name in capture.recording.values
        if name not in CATALOGUE
    }
    return [
        f"{file}: '{name}' is no feature, and was left out. {suggest(name, CATALOGUE)}"
        for file, name in unknown
    ]


def _warnings(recordings: Iterable[Recording]) -> list[str]:
    """What the drivers assumed, each said once with the files that it concerns."""
    files: dict[str, dict[str, None]] = defaultdict(dict)
    for recording in recordings:
        for warning in recording.warnings:
            files[warning][recording.file] = None
    return [f"{', '.join(names)}: {warning}" for warning, names in files.items()]
