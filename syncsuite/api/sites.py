"""One account of a test from the files of several sites."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import get_args

from syncsuite import features
from syncsuite.api.files import FilePath, as_recording
from syncsuite.features import CATALOGUE, Analysis, Staging
from syncsuite.features.lab_trace import lab_trace
from syncsuite.features.systems import FOOT_SITES
from syncsuite.features.traces import acceleration_trace
from syncsuite.model import Activity, InputError, Participant, Recording, Site, suggest

Files = Mapping[str, FilePath | Recording]

#: The parts of a reference system that can be analysed by themselves, and their signals.
REFERENCE_SITES = {"markers": ("marker",), "force_plate": ("force", "moment", "cop")}
SITES = (*REFERENCE_SITES, *get_args(Site))


def recordings_of(argument: str, files: Files) -> dict[str, Recording]:
    """Each site's file, read, the most direct first."""
    if not isinstance(files, Mapping) or not files:
        raise InputError(argument, "It needs a site and its file.", 'Give {"lower_back": file}.')
    for name in files:
        if name not in SITES:
            raise InputError(name, "There is no such site.", suggest(name, SITES))
    return {name: as_recording(files[name]) for name in SITES if name in files}


def account_of(
    activity: Activity, files: Mapping[str, Recording], person: Participant, staging: Staging
) -> tuple[Analysis, tuple[str, ...]]:
    """The most direct valid analysis, with what only others have; and why any other failed."""
    results = list(_each_system(activity, files, person, staging))
    leading = next((result for result in results if result.valid), results[0])
    values = {
        name: value for result in reversed(results) for name, value in result.features.items()
    }
    failures = (why for result in results if result is not leading for why in result.problems)
    used = (r for r in results if any(values[name] is own for name, own in r.features.items()))
    account = replace(
        leading,
        features={name: values[name] for name in CATALOGUE if name in values},
        absent={name: reason for name, reason in leading.absent.items() if name not in values},
        notes=tuple(dict.fromkeys(note for result in (leading, *used) for note in result.notes)),
    )
    return account, tuple(failures)


def _each_system(
    activity: Activity, files: Mapping[str, Recording], person: Participant, staging: Staging
) -> Iterator[Analysis]:
    """The reference, the feet, and then each other sensor."""
    if lab := [_signals_of(site, files[site]) for site in REFERENCE_SITES if site in files]:
        signals = tuple(signal for each in lab for signal in each.signals)
        whole = replace(lab[0], signals=signals)
        yield _with_signal(features.analyze_reference(activity, whole, person, staging), whole)
    if feet := {side: files[site] for site, side in FOOT_SITES.items() if site in files}:
        analysis = features.analyze_feet(activity, feet, person, staging)
        yield _with_signal(analysis, next(iter(feet.values())))
    for site in get_args(Site):
        if site in files and site not in FOOT_SITES:
            analysis = features.analyze_wearable(activity, site, files[site], person, staging)
            yield _with_signal(analysis, files[site])


def _with_signal(analysis: Analysis, recording: Recording) -> Analysis:
    """Something to draw under the events. It must be the system's own, for each has its clock."""
    if not analysis.valid or analysis.traces:
        return analysis
    trace = acceleration_trace(recording) or lab_trace(recording)
    return replace(analysis, traces={"signal": trace} if trace else {})


def _signals_of(site: str, recording: Recording) -> Recording:
    """What the site itself measured, without the events that the file may state."""
    signals = tuple(signal for signal in recording.signals if signal.kind in REFERENCE_SITES[site])
    if not signals:
        cause = f"It has no signals for the site '{site}'."
        raise InputError(recording.name, cause, "`syncsuite inspect` shows what it holds.")
    return replace(recording, signals=signals, events=(), strides=())
