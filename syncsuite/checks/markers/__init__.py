"""Markers in the wrong unit, or under the wrong labels."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType

from syncsuite.checks.markers.exchanges import exchanges
from syncsuite.checks.markers.jumps import jumps
from syncsuite.checks.markers.paths import Fault, Paths, paths_of
from syncsuite.checks.markers.rigidity import Distances, loose_markers, usual_distances
from syncsuite.checks.markers.scale import wrong_scale
from syncsuite.model import Recording, markers_at
from syncsuite.model.finding import REFERENCE, Finding, Suspect

#: A message tells of this many faults, and counts the rest.
MAX_TOLD = 2
#: Trials in one unit differ in size by less than this factor, seated or standing.
SAME_SCALE = 3.0
#: This many markers show all that their segment does.
RIGID_MARKERS = 3


def check_markers(
    references: Sequence[Recording], clusters: Mapping[str, Sequence[str]] = MappingProxyType({})
) -> list[Finding]:
    """At most one finding for each trial of a visit, or one for them all.

    ``clusters`` are the markers on each device. Of the labels, only those that syncsuite uses are
    judged: the pelvis, the feet, the trunk, the head and the clusters.
    """
    trials = [paths for recording in references if (paths := paths_of(recording, clusters))]
    scales = {trial: finding for trial in trials if (finding := wrong_scale(trial))}
    by_size = sorted(scales.values(), key=lambda scale: scale[0])
    if len(scales) == len(trials) > 1 and by_size[-1][0] < SAME_SCALE * by_size[0][0]:
        return [replace(by_size[len(by_size) // 2][1], file=None)]
    trials = [trial for trial in trials if trial not in scales]
    return [*(finding for _, finding in scales.values()), *_wrong_labels(trials)]


def _wrong_labels(trials: Sequence[Paths]) -> list[Finding]:
    """Each step sees only what those before it left, so that no mistake is found twice."""
    exchanged_always, exchanged = exchanges(trials)
    rest = [trial.without([*exchanged_always, *exchanged[trial]]) for trial in trials]
    usual = usual_distances(rest)
    findings = [_finding(exchanged_always, trials[0], None)] if exchanged_always else []
    for trial, left in zip(trials, rest, strict=True):
        if faults := [*exchanged[trial], *_strays(left, usual)]:
            findings.append(_finding(faults, trial, trial.recording.name))
    return findings


def _strays(trial: Paths, usual: Distances) -> list[Fault]:
    """Markers that leave their segment, and then those that jump without leaving it far."""
    loose = loose_markers(trial, usual)
    return [*loose, *jumps(trial.without(loose))]


def _finding(faults: Sequence[Fault], trial: Paths, file: str | None) -> Finding:
    told = [fault.sentence("trial" if file else "visit") for fault in faults[:MAX_TOLD]]
    if untold := faults[MAX_TOLD:]:
        names = dict.fromkeys(name for fault in untold for name in fault.names)
        told.append(f"There are more faults in {', '.join(names)}.")
    remedy = (
        "Correct the labels in the capture software and export again; until then, these markers "
        "are left out where they are wrong."
    )
    wrong, in_question = list[Suspect](), list[Suspect]()
    for fault in faults:
        wrong += _suspects((*fault.names, *_toes_without_heels(fault, trial)), fault)
        in_question += _suspects(_too_few(fault, trial), fault)
    message = " ".join([*told, remedy])
    return Finding("marker_labels", REFERENCE, message, file, tuple(wrong), tuple(in_question))


def _toes_without_heels(fault: Fault, trial: Paths) -> list[str]:
    """The rest of a foot whose heel is wrong. It would time the contacts, and it lands later."""
    heels = (*markers_at(trial.recording, "heel_left"), *markers_at(trial.recording, "heel_right"))
    wrong = {heel.name for heel in heels}.intersection(fault.names)
    feet = (segment.names for segment in trial.body if wrong.intersection(segment.names))
    return [name for names in feet for name in names if name not in fault.names]


def _too_few(fault: Fault, trial: Paths) -> list[str]:
    """What is left of a pelvis, if that is too little: two markers rise and fall as it tilts."""
    pelvis = [marker.name for marker in markers_at(trial.recording, "pelvis")]
    rest = [name for name in pelvis if name not in fault.names]
    return rest if len(rest) < min(RIGID_MARKERS, len(pelvis)) else []


def _suspects(names: Sequence[str], fault: Fault) -> list[Suspect]:
    return [Suspect(name, span_s) for name in names for span_s in fault.spans_s]
