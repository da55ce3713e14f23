"""Markers in the wrong unit, under the wrong labels, jumping or falling off."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from syncsuite.model import GRAVITY_MPS2, Array, Recording, markers_at
from syncsuite.model.finding import REFERENCE
from syncsuite.simulation.mistakes.mistake import Mistake, Planted
from syncsuite.simulation.truth import SimulatedVisit

Pairs = Sequence[tuple[str, str]]
#: Spoils one trial by a size, at a place that it draws.
Spoiler = Callable[[Recording, float, np.random.Generator], Recording]

#: As a duration, the whole of a trial.
THROUGHOUT = math.inf
#: A marker's centre is this high when it lies on the floor.
RADIUS_M = 0.007

_LEG = ("THI", "KNE", "ANK", "HEE", "TOE")
HEEL_AND_TOE: Sequence[Pairs] = (
    [("LHEE", "LTOE")],
    [("RHEE", "RTOE")],
    [("LHEE", "LTOE"), ("RHEE", "RTOE")],
)
#: One pair, the feet, the legs, and the whole body.
LEFT_AND_RIGHT: Sequence[Pairs] = tuple(
    [(f"L{part}", f"R{part}") for part in parts]
    for parts in (["HEE"], ["TOE"], ["ASI"], _LEG[2:], _LEG, ["ASI", "PSI", "FHD", "BHD", *_LEG])
)


def scaled(recording: Recording, factor: float) -> Recording:
    """With every marker's coordinates multiplied."""
    return _with(recording, {m.name: factor * m.values for m in recording.all("marker")})


def exchanged(recording: Recording, pairs: Pairs, frames: slice = slice(None)) -> Recording:
    """With the markers of each pair under each other's labels in these frames."""
    paths_m = {marker.name: marker.values.copy() for marker in recording.all("marker")}
    for a, b in pairs:
        if a in paths_m and b in paths_m:
            paths_m[a][frames], paths_m[b][frames] = paths_m[b][frames], paths_m[a][frames].copy()
    return _with(recording, paths_m)


def _exchange(
    choices: Sequence[Pairs], recording: Recording, duration_s: float, rng: np.random.Generator
) -> Recording:
    return exchanged(
        recording, choices[int(rng.integers(len(choices)))], _frames(recording, duration_s, rng)
    )


def _jump(recording: Recording, size_mm: float, rng: np.random.Generator) -> Recording:
    """Three times, a marker is elsewhere for one frame."""
    markers = [
        m for part in ("pelvis", "heel_left", "toe_right") for m in markers_at(recording, part)
    ]
    marker = markers[rng.integers(len(markers))]
    path_m, ways = marker.values.copy(), rng.normal(size=(3, 3))
    frames = rng.choice(len(path_m), 3, replace=False)
    path_m[frames] += size_mm / 1000 * ways / np.linalg.norm(ways, axis=1, keepdims=True)
    return _with(recording, {marker.name: path_m})


def _slide(recording: Recording, size_mm: float, rng: np.random.Generator) -> Recording:
    """A marker of the pelvis drops so far, or else to the floor, where it stays behind."""
    pelvis = markers_at(recording, "pelvis")
    marker = pelvis[rng.integers(len(pelvis))]
    path_m, first = marker.values.copy(), round(rng.uniform(0.2, 0.8) * len(marker))
    fall_m = GRAVITY_MPS2 / 2 * (marker.time_s[first:] - marker.time_s[first]) ** 2
    path_m[first:, 2] -= np.minimum(fall_m, size_mm / 1000)
    if (landed := path_m[:, 2] < RADIUS_M).any():
        path_m[landed.argmax() :] = *path_m[landed.argmax(), :2], RADIUS_M
    return _with(recording, {marker.name: path_m})


def _in_one_trial(
    spoil: Spoiler, visit: SimulatedVisit, size: float, rng: np.random.Generator
) -> Planted | None:
    """In a trial with the feet side by side, since those in tandem have no left and right."""
    files = {
        trial.reference_file
        for trial in visit.trials
        if trial.start_s is not None and not any(s in trial.test for s in ("tandem", "single_leg"))
    }
    places = [r for r in visit.references if r.file in files and markers_at(r, "pelvis")]
    if not places:
        return None
    chosen = places[rng.integers(len(places))]
    references = tuple(spoil(r, size, rng) if r is chosen else r for r in visit.references)
    return Planted(replace(visit, references=references), REFERENCE, chosen.name)


def _in_every_trial(visit: SimulatedVisit, spoil: Callable[[Recording], Recording]) -> Planted:
    references = tuple(map(spoil, visit.references))
    file = references[0].name if len(references) == 1 else None
    return Planted(replace(visit, references=references), REFERENCE, file)


def _too_small(visit: SimulatedVisit, times: float, _: np.random.Generator) -> Planted:
    return _in_every_trial(visit, partial(scaled, factor=1 / times))


def _too_large(visit: SimulatedVisit, times: float, _: np.random.Generator) -> Planted:
    return _in_every_trial(visit, partial(scaled, factor=times))


def _habit(visit: SimulatedVisit, _: float, rng: np.random.Generator) -> Planted:
    choices = (*HEEL_AND_TOE, *LEFT_AND_RIGHT)
    return _in_every_trial(visit, partial(exchanged, pairs=choices[rng.integers(len(choices))]))


def _frames(recording: Recording, duration_s: float, rng: np.random.Generator) -> slice:
    marker = recording.all("marker")[0]
    count = round(min(duration_s * marker.rate_hz, len(marker)))
    first = round(rng.uniform(0.2, 0.8) * (len(marker) - count))
    return slice(first, first + count)


def _with(recording: Recording, paths_m: Mapping[str, Array]) -> Recording:
    signals = (
        replace(s, values=paths_m[s.name]) if s.kind == "marker" and s.name in paths_m else s
        for s in recording.signals
    )
    return replace(recording, signals=tuple(signals))


MISTAKES: dict[str, Mistake] = {
    "markers_too_small": Mistake(
        "marker_scale",
        "Markers in centimetres, inches or metres, declared as millimetres",
        _too_small,
        "times",
        sizes=(10.0, 25.4, 1000.0),
        milder=(2.54,),
    ),
    "markers_too_large": Mistake(
        "marker_scale",
        "Markers in millimetres, declared as centimetres or metres",
        _too_large,
        "times",
        sizes=(10.0, 100.0, 1000.0),
        milder=(1.5, 2.54),
    ),
    "heel_and_toe": Mistake(
        "marker_labels",
        "Heel and toe exchanged in one trial",
        partial(_in_one_trial, partial(_exchange, HEEL_AND_TOE)),
        "s",
        sizes=(0.2, 1.0, THROUGHOUT),
        milder=(0.01,),
    ),
    "left_and_right": Mistake(
        "marker_labels",
        "Left and right markers exchanged in one trial",
        partial(_in_one_trial, partial(_exchange, LEFT_AND_RIGHT)),
        "s",
        sizes=(0.2, 1.0, THROUGHOUT),
        milder=(0.01,),
    ),
    "labels_of_visit": Mistake("marker_labels", "Markers exchanged in every trial", _habit),
    "marker_jump": Mistake(
        "marker_labels",
        "A marker that jumps for single frames",
        partial(_in_one_trial, _jump),
        "mm",
        sizes=(50.0, 100.0, 500.0),
        milder=(10.0, 20.0, 30.0),
    ),
    "marker_falls": Mistake(
        "marker_labels",
        "A marker of the pelvis that slides down or falls off",
        partial(_in_one_trial, _slide),
        "mm",
        sizes=(200.0, 400.0, 1500.0),
        milder=(50.0, 100.0),
    ),
}
