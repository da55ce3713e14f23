"""mSWAY's measures of one quantity along one of the body's axes."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.special import entr

from syncsuite.dsp.gaps import present
from syncsuite.features.results import UnsupportedError, Value
from syncsuite.features.sway.spectrum import (
    BIN_HZ,
    HIGH_BAND_HZ,
    LOW_BAND_HZ,
    TREMOR_BAND_HZ,
    Band,
    Spectrum,
)
from syncsuite.features.sway.standing import INTEGRATED, Quantity, Series, Sway, centred
from syncsuite.model import Array

MM_PER_M = 1000.0
#: Means are taken from the posture of this first stretch; about their own centre they are zero.
START_S = 1.0
#: With fewer samples to a cycle, interpolation takes a tenth or more off the amplitude.
MIN_SAMPLES_PER_CYCLE = 3.0
#: The pelvis hardly moves in this band, so what markers show there is the cameras' noise.
NOISE_BAND_HZ: Band = (7.0, 10.0)
#: Noise with this share of the power adds 5 % to an RMS.
MAX_NOISE_SHARE = 0.1
#: A signal that varies by less than this, in SI units, shows only the rounding of numbers.
MIN_VARIATION = 1e-9

_SCALES = {"displacement": MM_PER_M, "acc": MM_PER_M, "gyr": float(np.degrees(1.0))}


def speed(path: Array, time_s: Array) -> float:
    """The mean speed along a path of one axis or several."""
    moves = np.diff(path.reshape(len(path), -1), axis=0)
    return float(np.nanmean(np.linalg.norm(moves, axis=1) / np.diff(time_s)))


def require_above_noise(series: Series, order: int = 0) -> None:
    """Refuse a derivative of markers whose spectral moment of this order is much their noise.

    The cameras' noise is white, so each derivative multiplies its power by the frequency squared.
    """
    if not series.derivatives:
        return
    slope, noise, total = 2 * series.derivatives, 0.0, 0.0
    for spectrum in series.spectra:
        floor, low = spectrum.within(NOISE_BAND_HZ), spectrum.within((BIN_HZ, LOW_BAND_HZ[1]))
        density = floor.moment(-slope) / len(floor.power)
        noise += density * float(np.sum(low.frequency_hz ** (slope + order)))
        total += low.moment(order)
    if noise > MAX_NOISE_SHARE * total:
        raise UnsupportedError("The markers' noise hides so small a movement.")


def _path_mm(sway: Sway, axis: str) -> Value:
    velocity = _velocity_mm_s(sway, axis)
    return Value(velocity.value * sway.duration_s, velocity.source)


def _velocity_mm_s(sway: Sway, axis: str) -> Value:
    series = sway.along("displacement", axis)
    return Value(MM_PER_M * speed(series.values, sway.time_s), series.source)


def _mean(quantity: Quantity, sway: Sway, axis: str) -> Value:
    values, source = _in_time(quantity, sway, axis)
    if axis != "v":
        sway.heading.require_sign()
    if INTEGRATED in source:
        raise UnsupportedError("An accelerometer cannot follow a slow change of height.")
    values = values[present(values)]
    start = 0.0 if quantity == "gyr" else values[: round(START_S * sway.rate_hz)].mean()
    return Value(float(values.mean() - start), source)


def _rms(quantity: Quantity, sway: Sway, axis: str) -> Value:
    values, source = _in_time(quantity, sway, axis)
    return Value(float(centred(values).std()), source)


def _range(quantity: Quantity, sway: Sway, axis: str) -> Value:
    values, source = _in_time(quantity, sway, axis)
    return Value(float(np.ptp(centred(values))), source)


def _in_time(quantity: Quantity, sway: Sway, axis: str) -> tuple[Array, str]:
    """The values in the catalogue's unit, and their source."""
    series = sway.along(quantity, axis)
    require_above_noise(series)
    values = series.values if quantity == "displacement" else series.slow
    return _SCALES[quantity] * values, series.source


def _acc_jerk_score(sway: Sway, axis: str) -> Value:
    acc = _varying(sway.along("acc", axis))
    require_above_noise(acc, order=2)
    path = _path_mm(sway, axis)
    jerk = np.diff(acc.slow) * acc.rate_hz
    return Value(_jerk_score(sway, jerk, path.value / MM_PER_M), path.source)


def _gyr_jerk_score(sway: Sway, axis: str) -> Value:
    gyr = _varying(sway.along("gyr", axis))
    require_above_noise(gyr, order=4)
    angle = float(np.abs(centred(gyr.slow)).mean()) * sway.duration_s
    return Value(_jerk_score(sway, np.diff(gyr.slow, 2) * gyr.rate_hz**2, angle), gyr.source)


def _jerk_score(sway: Sway, jerk: Array, travel: float) -> float:
    if travel < MIN_VARIATION:
        raise UnsupportedError("Nothing moves along this axis.")
    integral = np.nanmean(jerk**2) * sway.duration_s
    return float(np.sqrt(sway.duration_s**5 / (2 * travel**2) * integral))


def _spectral(
    measure: Callable[[Series], float], quantity: Quantity, sway: Sway, axis: str
) -> Value:
    """A pendulum's centre of pressure is -h / g times what a sensor at its height h reads."""
    if quantity == "acc" and "pressure" in sway.level:
        quantity = "pressure"
    series = _varying(sway.along(quantity, axis))
    return Value(measure(series), series.source)


def _varying(series: Series) -> Series:
    if series.sd < MIN_VARIATION:
        raise UnsupportedError("Nothing moves along this axis.")
    return series


def _band(series: Series, band_hz: Band) -> Spectrum:
    needed_hz = MIN_SAMPLES_PER_CYCLE * band_hz[1]
    if series.recorded_hz < needed_hz:
        raise UnsupportedError(
            f"A band up to {band_hz[1]:g} Hz needs a rate of {needed_hz:g} Hz or more, and this "
            f"is {series.recorded_hz:.3g} Hz."
        )
    if series.derivatives and band_hz[1] > LOW_BAND_HZ[1]:
        raise UnsupportedError(
            f"Above {LOW_BAND_HZ[1]:g} Hz, the markers' noise hides the movement of standing."
        )
    require_above_noise(series, order=2)
    return series.spectra[0].within(band_hz)


def _power_frequency_hz(share: float, series: Series) -> float:
    low = _band(series, LOW_BAND_HZ)
    edges_hz = np.r_[low.frequency_hz[0] - BIN_HZ / 2, low.frequency_hz + BIN_HZ / 2]
    return float(np.interp(share * low.moment(), np.r_[0.0, np.cumsum(low.power)], edges_hz))


def _centroidal_frequency_hz(series: Series) -> float:
    low = _band(series, LOW_BAND_HZ)
    return float(np.sqrt(low.moment(2) / low.moment()))


def _frequency_dispersion(series: Series) -> float:
    low = _band(series, LOW_BAND_HZ)
    return float(np.sqrt(1 - low.moment(1) ** 2 / (low.moment() * low.moment(2))))


def _spectral_entropy(series: Series) -> float:
    low = _band(series, LOW_BAND_HZ)
    return float(entr(low.power / low.moment()).sum() / np.log(len(low.power)))


def _tremor_power_pct(series: Series) -> float:
    whole = _band(series, (LOW_BAND_HZ[0], HIGH_BAND_HZ[1]))
    return 100 * _band(series, TREMOR_BAND_HZ).moment() / whole.moment()


def _tremor_peak_hz(series: Series) -> float:
    tremor = _band(series, TREMOR_BAND_HZ)
    return float(tremor.frequency_hz[tremor.power.argmax()])


def _high_low_power_ratio(series: Series) -> float:
    return _band(series, HIGH_BAND_HZ).moment() / _band(series, LOW_BAND_HZ).moment()


_OF_SPECTRUM: dict[str, Callable[[Series], float]] = {
    "{}_f50_hz": partial(_power_frequency_hz, 0.5),
    "{}_f95_hz": partial(_power_frequency_hz, 0.95),
    "{}_centroidal_frequency_hz": _centroidal_frequency_hz,
    "{}_frequency_dispersion": _frequency_dispersion,
    "{}_spectral_entropy": _spectral_entropy,
    "{}_tremor_power_pct": _tremor_power_pct,
    "{}_tremor_peak_hz": _tremor_peak_hz,
    "{}_high_low_power_ratio": _high_low_power_ratio,
}

#: Each name has a place for the axis.
ALONG_AXES: dict[str, Callable[..., Value]] = {
    "sway_{}_path_mm": _path_mm,
    "sway_{}_velocity_mm_s": _velocity_mm_s,
    "sway_{}_mean_mm": partial(_mean, "displacement"),
    "sway_{}_rms_mm": partial(_rms, "displacement"),
    "sway_{}_range_mm": partial(_range, "displacement"),
    "sway_acc_{}_mean_mm_s2": partial(_mean, "acc"),
    "sway_acc_{}_rms_mm_s2": partial(_rms, "acc"),
    "sway_acc_{}_range_mm_s2": partial(_range, "acc"),
    "sway_acc_{}_jerk_score": _acc_jerk_score,
    **{f"sway_acc_{name}": partial(_spectral, f, "acc") for name, f in _OF_SPECTRUM.items()},
    "sway_gyr_{}_mean_deg_s": partial(_mean, "gyr"),
    "sway_gyr_{}_rms_deg_s": partial(_rms, "gyr"),
    "sway_gyr_{}_range_deg_s": partial(_range, "gyr"),
    "sway_gyr_{}_jerk_score": _gyr_jerk_score,
    **{f"sway_gyr_{name}": partial(_spectral, f, "gyr") for name, f in _OF_SPECTRUM.items()},
}
