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
    if len(scales) == len(trials) > 1 and len({unit for unit, _ in scales.values()}) == 1:
        return [replace(scales[trials[0]][1], file=None)]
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
    suspects = dict.fromkeys(
        Suspect(name, span_s)
        for fault in faults
        for name in _with_segments(fault.names, trial)
        for span_s in fault.spans_s
    )
    return Finding("marker_labels", REFERENCE, " ".join([*told, remedy]), file, tuple(suspects))


def _with_segments(names: Sequence[str], trial: Paths) -> list[str]:
    """With the rest of each segment, where that would stand in for the whole and mislead.

    A toe lands later than its heel, and two markers of a pelvis rise and fall as it tilts.
    """
    heels = (*markers_at(trial.recording, "heel_left"), *markers_at(trial.recording, "heel_right"))
    spoilt = list(names)
    for segment in trial.body:
        rest = [name for name in segment.names if name not in names]
        if own_heels := [heel.name for heel in heels if heel.name in segment.names]:
            can_stand_in = set(own_heels) <= set(rest)
        else:
            can_stand_in = len(rest) >= min(RIGID_MARKERS, len(segment.names))
        spoilt += [] if can_stand_in else rest
    return spoilt
