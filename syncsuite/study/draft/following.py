"""Which cluster of markers a sensor follows, and at which lag, with nothing known of either."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.signal import correlate, find_peaks

from syncsuite.checks.sensors.clusters import misfits
from syncsuite.checks.sensors.signals import RATE_HZ, felt_by
from syncsuite.checks.sensors.walking import Walking
from syncsuite.dsp.gaps import present
from syncsuite.dsp.resample import grid
from syncsuite.model import Array, Recording, Signal, markers_at
from syncsuite.model.signal import Rows

#: A sensor is on a cluster if it leaves less than this share of its movement unexplained.
MAX_MISFIT = 0.1
#: This much of a cluster's movement is compared.
COMPARED_S = 20.0
#: Steps look alike in size, so this many of the best lags are tried with all six axes.
TRIED_LAGS = 6
#: Labels such as BACK1 and BACK2 are one cluster, unless they number a whole body's markers.
CLUSTER_SIZES = range(3, 7)


@dataclass(frozen=True)
class Following:
    """reference time = the sensor's time + ``lag_s``, to a fraction of a step.

    ``height_m`` is that of the markers above the floor.
    """

    cluster: str
    markers: tuple[str, ...]
    misfit: float
    lag_s: float
    height_m: float


def clusters_in(reference: Recording) -> dict[str, tuple[Signal, ...]]:
    """The markers whose labels differ only in a last number or letter, and those of the pelvis."""
    alike = defaultdict(list)
    for marker in sorted(reference.all("marker"), key=lambda marker: marker.name):
        label = re.fullmatch(r"(.*?[^\W\d_].*?)(?:[_ .:-]?\d|[_ .:-][A-Fa-f])", marker.name)
        if label and marker.valid.any() and "unlabel" not in marker.name.casefold():
            alike[label[1]].append(marker)
    pelvis = markers_at(reference, "pelvis")
    if not any(pelvis[0] in markers for markers in alike.values() if pelvis):
        alike["pelvis"] = list(pelvis)
    return {name: tuple(own) for name, own in alike.items() if len(own) in CLUSTER_SIZES}


def follow(sensors: Mapping[str, Recording], reference: Recording) -> dict[str, Following]:
    """Each sensor's cluster, if it has one. The closest pairs choose first."""
    clusters = clusters_in(reference)
    if not clusters:
        return {}
    time_s = grid(reference.span_s, RATE_HZ)
    felt = {name: felt_by(markers, reference.up, time_s) for name, markers in clusters.items()}
    pairs = [
        (misfit, name, cluster, lag_s)
        for name, recording in sensors.items()
        for misfit, cluster, lag_s in _fits(recording, felt, time_s)
    ]
    found: dict[str, Following] = {}
    for misfit, name, cluster, lag_s in sorted(pairs):
        is_free = name not in found and all(f.cluster != cluster for f in found.values())
        if misfit < MAX_MISFIT and is_free:
            labels = tuple(marker.name for marker in clusters[cluster])
            places_m = np.concatenate([m.values[m.valid] for m in clusters[cluster]])
            height_m = float(np.median(places_m @ reference.up))
            found[name] = Following(cluster, labels, misfit, lag_s, height_m)
    return found


def fit_to(
    sensor: Recording, reference: Recording, markers: Sequence[Signal]
) -> tuple[float, float]:
    """The ``misfit`` and ``lag_s`` against any markers. Unseen ones misfit infinitely."""
    time_s = grid(reference.span_s, RATE_HZ)
    fits = _fits(sensor, {"": felt_by(markers, reference.up, time_s)}, time_s)
    return next(((misfit, lag_s) for misfit, _, lag_s in fits), (np.inf, 0.0))


def _fits(
    sensor: Recording, felt: Mapping[str, Array | None], time_s: Array
) -> Iterator[tuple[float, str, float]]:
    """The misfit, the name and the lag of each cluster that was seen."""
    own_s = grid(sensor.span_s, RATE_HZ)
    walking = Walking.of(sensor, own_s)
    for cluster, movement in felt.items():
        if movement is not None and len(rows := _compared(movement)):
            misfit, row = _best_fit(np.hstack([walking.acc, walking.gyr]), movement[rows])
            yield misfit, cluster, float(time_s[rows[0]] - own_s[0] - row / RATE_HZ)


def _compared(felt: Array) -> Rows:
    """The rows from when the cluster is first seen until it is last, or the middle of those."""
    seen = np.flatnonzero(present(felt[:, :3]))
    if not len(seen):
        return seen
    spare = max(seen[-1] - seen[0] - round(COMPARED_S * RATE_HZ), 0) // 2
    return np.arange(seen[0] + spare, seen[-1] - spare + 1)


def _best_fit(sensed: Array, felt: Array) -> tuple[float, int]:
    """The least misfit, and the sensor's row at which the markers' first row then lies."""
    margin = len(felt) // 2  # either may have been started first
    sensed = np.pad(sensed, ((margin, margin), (0, 0)), constant_values=np.nan)
    if len(sensed) < len(felt):
        return np.inf, 0
    distance = _distance(_sizes(sensed), _sizes(felt))
    dips = find_peaks(-distance)[0]
    fits = [(np.inf, 0)]
    for row in dips[np.argsort(distance[dips])[:TRIED_LAGS]].tolist():
        part = sensed[row : row + len(felt)]
        misfit = misfits({"": Walking(part[:, :3], part[:, 3:])}, {"": felt})["", ""]
        fits += [(misfit, row - margin)] if np.isfinite(misfit) else []
    return min(fits)


def _sizes(movement: Array) -> Array:
    """Of the acceleration and the angular velocity, which no mounting changes."""
    return np.linalg.norm(movement.reshape(-1, 2, 3), axis=2)


def _distance(long: Array, short: Array) -> Array:
    """At each lag, the mean squared difference of what both have, in the short one's variances."""

    def slid(one: Array, other: Array) -> Array:
        return correlate(np.nan_to_num(one), np.nan_to_num(other), "valid", "fft")

    total = np.zeros(len(long) - len(short) + 1)
    for a, b in zip(long.T, short.T, strict=True):
        has_a, has_b = np.isfinite(a) * 1.0, np.isfinite(b) * 1.0
        if has_a.any() and has_b.any() and (variance := np.nanvar(b)):
            squares = slid(a**2, has_b) - 2 * slid(a, b) + slid(has_a, b**2)
            shared = slid(has_a, has_b)
            total += squares / np.maximum(shared, 1) / variance + (shared < has_b.sum() / 2) * 1e3
    return total
