"""A device laid over what it is said to go with: its markers, or a system on the same clock."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

import numpy as np

from syncsuite.checks.sensors.signals import RATE_HZ, cluster_of, felt_by, sampled
from syncsuite.dsp.resample import grid
from syncsuite.model import GRAVITY_MPS2, REFERENCE, Array, Recording, markers_at
from syncsuite.study.draft.following import MAX_MISFIT, fit_to
from syncsuite.study.draft.samples import likely_walks, nearest_to
from syncsuite.study.folders import VisitFolder
from syncsuite.study.preparing.outline import Outline
from syncsuite.study.preparing.sight import Curve, Plots, sight_of

#: Fewer markers make no rigid body.
MIN_MARKERS = 3
#: Only single strides show whether two curves agree.
SHOWN_S = 12.0


@dataclass(frozen=True)
class Beside:
    """The plots are on the device's clock, and ``words`` say what to look for in them."""

    words: str
    plots: Plots = field(default_factory=dict)
    is_doubtful: bool = False


def recordings_with(
    outline: Outline, visit: VisitFolder, system: str, own: Sequence[Path], file: Path
) -> list[Recording]:
    """Those of another system that are likeliest to be of the same time as one of ``own`` files."""
    if (declared := outline.systems.get(system)) is None:
        return []
    theirs = [PurePosixPath(visit.relative(p)) for p in outline.files(visit, declared.files)]
    if not theirs:
        return []
    is_whole_visit = len(own) == 1
    likely = (
        likely_walks(theirs)
        if is_whole_visit
        else [nearest_to(PurePosixPath(visit.relative(file)), theirs)]
    )
    sights = (
        sight_of(visit.path / name, declared, outline.study.settings.day_first) for name in likely
    )
    return [sight.recording for sight in sights if sight.recording]


def beside_markers(
    device: Recording, references: Iterable[Recording], markers: Sequence[str]
) -> Beside:
    """In the trial, and at the lag, at which they agree best."""
    if len(markers) < MIN_MARKERS:
        return Beside(
            f"With {MIN_MARKERS} markers or more, their movement is drawn over the device's."
        )
    fits = [
        (*fit_to(device, own, cluster), own)
        for own in references
        if (cluster := cluster_of(own, markers))
    ]
    misfit, lag_s, reference = min(fits, key=lambda fit: fit[0], default=(np.inf, 0.0, device))
    if not np.isfinite(misfit):
        return Beside(
            "These markers are not all seen in the trials that were tried.", {}, is_doubtful=True
        )
    time_s = grid(reference.span_s, RATE_HZ)
    name = Path(reference.file).name
    plots = _overlaid(device, time_s - lag_s, "markers", _movement(reference, markers, time_s))
    words = f"In {name}, the markers explain {np.clip(1 - misfit, 0, 0.999):.1%} of its movement."
    if misfit < MAX_MISFIT:
        return Beside(words, plots)
    return Beside(
        f"{words} Markers on a device explain over {1 - MAX_MISFIT:.0%}.", plots, is_doubtful=True
    )


def beside_clock(
    device: Recording, others: Sequence[Recording], name: str, markers: Sequence[str]
) -> Beside:
    """With no shift, unless their times do not meet: they are then taken to start together."""
    if not others:
        return Beside(f"No file of '{name}' can be read in this visit.", {}, is_doubtful=True)
    other = others[0]
    meet = other.span_s[0] < device.span_s[1] and device.span_s[0] < other.span_s[1]
    lag_s = 0.0 if meet else other.span_s[0] - device.span_s[0]
    time_s = grid(other.span_s, RATE_HZ)
    movement = _movement(other, markers if name == REFERENCE else (), time_s)
    words = (
        f"It lasts {device.duration_s:.2f} s, and {Path(other.file).name} "
        f"{other.duration_s:.2f} s. On one clock, both start, step and stop together."
    )
    return Beside(words, _overlaid(device, time_s - lag_s, name, movement))


def _movement(recording: Recording, markers: Sequence[str], time_s: Array) -> Array:
    """Acceleration and angular velocity, (N, 6): of the markers, a sensor, or the plates' load."""
    cluster = cluster_of(recording, markers) or markers_at(recording, "pelvis")
    if (felt := felt_by(cluster, recording.up, time_s)) is not None:
        return felt
    acc, gyr = (sampled(recording.first(kind), time_s) for kind in ("acc", "gyr"))
    if not recording.first("acc") and recording.first("force"):
        load = np.sum([sampled(force, time_s) for force in recording.all("force")], axis=0)
        if weight := np.nan_to_num(np.linalg.norm(load, axis=1)).mean():
            acc = load * GRAVITY_MPS2 / weight
    return np.hstack([acc, gyr])


def _overlaid(device: Recording, time_s: Array, name: str, theirs: Array) -> Plots:
    """Of the first quantity that both have. Sizes are compared, which no mounting changes."""
    own = _movement(device, (), time_s)
    for title, axes, scale in (
        ("Angular speed (°/s)", slice(3, 6), np.degrees(1.0)),
        ("Size of acceleration (m/s²)", slice(3), 1.0),
    ):
        sizes = [scale * np.linalg.norm(movement[:, axes], axis=1) for movement in (own, theirs)]
        if np.isfinite(sizes).any(axis=1).all():
            rows = _liveliest(*sizes)
            pairs = zip(("device", name), sizes, strict=True)
            return {title: [Curve(whose, time_s[rows], size[rows]) for whose, size in pairs]}
    return {}


def _liveliest(own: Array, theirs: Array) -> slice:
    """The `SHOWN_S` in which both move the most."""
    length = round(SHOWN_S * RATE_HZ)
    change = np.nan_to_num(np.minimum(np.abs(np.diff(own)), np.abs(np.diff(theirs))))
    if len(change) <= length:
        return slice(None)
    start = int(np.convolve(change, np.ones(length), "valid").argmax())
    return slice(start, start + length)
