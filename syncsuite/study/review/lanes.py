"""The reference's signals as a gait lab plots them: one lane for each quantity."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from syncsuite.dsp.orientation import level_axes
from syncsuite.dsp.plates import total_load_n, vertical_n
from syncsuite.dsp.resample import grid
from syncsuite.dsp.smoothing import smooth
from syncsuite.features.signals.markers import Track, centre_of, feet_of, pelvis_of
from syncsuite.features.signals.motion import RATE_HZ
from syncsuite.model import GRAVITY_MPS2, Array, InputError, Recording, markers_named

#: Smoothing before a second derivative; it keeps about 7 Hz.
ACCELERATION_SMOOTHING_S = 0.02
#: The plates carry the person, and not a chair or their own noise, above this load.
STANDING_N = 200.0


@dataclass(frozen=True, eq=False)
class Curve:
    """``name`` is a side where it has one."""

    name: str
    time_s: Array
    values: Array


@dataclass(frozen=True)
class Lane:
    title: str
    unit: str
    curves: Sequence[Curve]


def reference_lanes(reference: Recording, cluster: Sequence[str], *, standing: bool) -> list[Lane]:
    """``cluster`` names markers that stand in for the pelvis. In ``standing``, sway is shown."""
    lanes = [
        *_marker_lanes(reference, cluster, standing=standing),
        *_plate_lanes(reference, standing=standing),
        *_sensor_lanes(reference),
    ]
    return [lane for lane in lanes if any(np.isfinite(c.values).any() for c in lane.curves)]


def expected_acceleration(reference: Recording, cluster: Sequence[str]) -> Curve | None:
    """What a sensor on these markers, or else at the waist, should have felt, in m/s^2."""
    if track := _cluster(reference, cluster) or pelvis_of(reference):
        path_m = np.column_stack([track.level_m, track.height_m])
        felt = smooth(path_m, RATE_HZ, ACCELERATION_SMOOTHING_S, derivative=2)
        return Curve(
            "", track.time_s, np.linalg.norm(felt + np.array([0, 0, GRAVITY_MPS2]), axis=1)
        )
    if forces := reference.all("force"):
        time_s = grid(forces[0].span_s, RATE_HZ)
        load_n = total_load_n(reference, time_s)
        if (loaded := load_n > STANDING_N).any():
            felt = GRAVITY_MPS2 * load_n / np.median(load_n[loaded])
            return Curve("", time_s, np.where(loaded, felt, np.nan))
    return next((lane.curves[0] for lane in _sensor_lanes(reference) if lane.curves), None)


def _marker_lanes(
    reference: Recording, cluster: Sequence[str], *, standing: bool
) -> Iterator[Lane]:
    pelvis = pelvis_of(reference) or _cluster(reference, cluster)
    if pelvis and standing:
        yield Lane("Pelvis, sway", "mm", _swaying(pelvis.time_s, pelvis.level_m))
    elif pelvis:
        yield Lane("Pelvis, height", "m", [Curve("", pelvis.time_s, pelvis.height_m)])
    if not standing:
        feet = feet_of(reference).items()
        yield Lane("Feet, height", "m", [Curve(side, f.time_s, f.height_m) for side, f in feet])


def _plate_lanes(reference: Recording, *, standing: bool) -> Iterator[Lane]:
    forces = reference.all("force")
    loads = [Curve(f.sensor or f.name, f.time_s, vertical_n(f, reference)) for f in forces]
    yield Lane("Plates, load", "N", loads)
    if standing and (pressures := reference.all("cop")):
        cop = max(pressures, key=lambda each: int(each.valid.sum()))
        level_m = cop.values @ level_axes(np.array(reference.up)).T
        yield Lane("Centre of pressure", "mm", _swaying(cop.time_s, level_m, cop.sensor))


def _sensor_lanes(reference: Recording) -> Iterator[Lane]:
    sizes = [
        Curve(acc.sensor, np.maximum.accumulate(acc.time_s), np.linalg.norm(acc.values, axis=1))
        for acc in reference.all("acc")
    ]
    yield Lane("Reference sensor", "m/s\N{SUPERSCRIPT TWO}", sizes)


def _swaying(time_s: Array, level_m: Array, of: str = "") -> list[Curve]:
    seen = np.isfinite(level_m).all(axis=1)
    around_mm = 1000 * (level_m - (np.median(level_m[seen], axis=0) if seen.any() else 0.0))
    return [Curve(f"{of} {axis}".strip(), time_s, around_mm[:, n]) for n, axis in enumerate("xy")]


def _cluster(reference: Recording, names: Sequence[str]) -> Track | None:
    with suppress(InputError):  # the trial's flags name a marker that is missing
        return centre_of(markers_named(reference, names), reference)
    return None
