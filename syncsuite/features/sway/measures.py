"""The features of quiet standing: the whole path, then each quantity along each axis."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.signal import welch

from syncsuite.dsp.ellipse import prediction_axes
from syncsuite.dsp.gaps import present
from syncsuite.features.results import Analysis, Trace, UnsupportedError, Value
from syncsuite.features.signals.motion import BODY_AXES
from syncsuite.features.sway.axes import ALONG_AXES, MM_PER_M, require_above_noise, speed
from syncsuite.features.sway.spectrum import bridged
from syncsuite.features.sway.standing import Sway, centred
from syncsuite.model import Array

#: The body sways back and forth in 3 to 5 s, so less than this holds no whole swing.
MIN_SWAY_S = 5.0
#: An ellipse whose axes differ by less than this factor has no direction to speak of.
MIN_ELONGATION = 1.05


def sway_path_mm(sway: Sway) -> Value:
    return Value(speed(_path_mm(sway), sway.time_s) * sway.duration_s, sway.source)


def mean_velocity_mm_s(sway: Sway) -> Value:
    duration_s = len(sway.time_s) / sway.rate_hz if sway.as_recorded else sway.duration_s
    return Value(sway_path_mm(sway).value / duration_s, sway.source)


def sway_rms_mm(sway: Sway) -> Value:
    return Value(float(np.linalg.norm(centred(_path_mm(sway)).std(axis=0))), sway.source)


def ellipse_area_mm2(sway: Sway) -> Value:
    return Value(float(np.pi * _semi_axes_mm(sway).prod()), sway.source)


def ellipse_major_semi_axis_mm(sway: Sway) -> Value:
    return Value(float(_semi_axes_mm(sway).max()), sway.source)


def ellipse_minor_semi_axis_mm(sway: Sway) -> Value:
    return Value(float(_semi_axes_mm(sway).min()), sway.source)


def sway_direction_deg(sway: Sway) -> Value:
    (minor, major), directions = prediction_axes(sway.heading.turned(centred(_path_mm(sway))))
    if major < MIN_ELONGATION * minor:
        raise UnsupportedError("The sway is as wide in one direction as in any other.")
    forward, left = np.abs(directions[:, 1])
    source = sway.along("displacement", "ap").source
    return Value(float(np.degrees(np.arctan2(left, forward))), source)


def sway_area_mm2_s(sway: Sway) -> Value:
    path_mm = _path_mm(sway)
    x, y = (path_mm - np.nanmean(path_mm, axis=0)).T
    triangles_mm2 = np.abs(x[:-1] * y[1:] - x[1:] * y[:-1]) / 2
    return Value(float(np.nanmean(triangles_mm2)) * sway.rate_hz, sway.source)


def sway_mean_frequency_hz(sway: Sway) -> Value:
    means_hz, weights = [], []
    for values in map(bridged, _path_mm(sway).T):
        frequency_hz, power = welch(values, sway.rate_hz, "hann", len(values) // 2)
        if power.any():
            means_hz.append(np.trapezoid(frequency_hz * power) / np.trapezoid(power))
            weights.append(power.sum())
    return Value(float(np.average(means_hz, weights=weights)), sway.source)


def sway_acc_rms_mm_s2(sway: Sway) -> Value:
    acc = sway.in_plane("acc")
    require_above_noise(acc)
    return Value(MM_PER_M * float(np.linalg.norm(centred(acc.slow).std(axis=0))), acc.source)


def traces_of(sway: Sway) -> dict[str, Trace]:
    """Those of the displacement path and the acceleration path that are known."""
    traces = {}
    with suppress(UnsupportedError):
        traces["sway_path"] = _trace(sway, "Displacement", "mm", _path_mm(sway))
    with suppress(UnsupportedError):
        require_above_noise(acc := sway.in_plane("acc"))
        traces["sway_acc_path"] = _trace(sway, "Acceleration", "mm/s^2", MM_PER_M * acc.slow)
    return traces


def _trace(sway: Sway, label: str, unit: str, values: Array) -> Trace:
    values = values - values[present(values)].mean(axis=0)
    if sway.heading.forward is None:
        return Trace(label, unit, sway.time_s, values, ("Level axis 1", "Level axis 2"))
    return Trace(label, unit, sway.time_s, sway.heading.turned(values), ("AP", "ML"))


def _path_mm(sway: Sway) -> Array:
    return MM_PER_M * sway.in_plane("displacement").values


def _semi_axes_mm(sway: Sway) -> Array:
    return prediction_axes(centred(_path_mm(sway)))[0]


_IN_PLANE = (
    sway_path_mm,
    mean_velocity_mm_s,
    sway_rms_mm,
    ellipse_area_mm2,
    ellipse_major_semi_axis_mm,
    ellipse_minor_semi_axis_mm,
    sway_direction_deg,
    sway_area_mm2_s,
    sway_mean_frequency_hz,
    sway_acc_rms_mm_s2,
)

_OF_ANY_SIZE = (sway_direction_deg.__name__, sway_mean_frequency_hz.__name__)

SWAY: Mapping[str, Callable[[Sway], Value]] = {f.__name__: f for f in _IN_PLANE} | {
    name.format(axis): partial(measure, axis=axis)
    for name, measure in ALONG_AXES.items()
    for axis in BODY_AXES
}


def measure_sway(sway: Sway) -> Analysis:
    """Every feature of quiet standing."""
    if sway.duration_s < MIN_SWAY_S:
        raise UnsupportedError(
            f"The standing lasts {sway.duration_s:.1f} s, and sway needs {MIN_SWAY_S:g} s or more."
        )
    stand = Analysis.of(sway, SWAY)
    of_path = (
        name for name, value in stand.features.items() if value.source.startswith(sway.source)
    )
    doubts = {name: sway.doubt for name in of_path if name not in _OF_ANY_SIZE}
    notes = tuple(filter(None, (sway.doubt, *sway.heading.notes)))
    return replace(stand.doubting(doubts), traces=traces_of(sway), notes=notes)
