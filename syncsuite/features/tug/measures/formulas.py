"""mTUG's formulas, on plain arrays. A series is one axis of one phase, at `RATE_HZ`."""

from collections.abc import Sequence

import numpy as np
from scipy.integrate import cumulative_trapezoid

from syncsuite.features.results import UnsupportedError
from syncsuite.features.signals.motion import RATE_HZ
from syncsuite.features.tug.catalogue import MIN_ANGLE_DEG
from syncsuite.model import GRAVITY_MPS2, Array

#: Ten even harmonics of the stride and ten odd ones.
HARMONICS = 20
#: A signal that varies less than this is below any sensor's noise, and has no rhythm.
MIN_SD_MPS2 = 1e-4


def value_range(series: Array) -> float:
    return float(np.ptp(series))


def rms(series: Array) -> float:
    return float(np.sqrt(np.mean(series**2)))


def jerk_score_m(acc: Array, duration_s: float) -> float:
    """sqrt(T^5 / 2 x the integral of the squared jerk), in which the integral is T x the mean."""
    return duration_s**3 * rms(np.diff(acc) * RATE_HZ) / 2**0.5


def speed_jerk_score(acc: Array, duration_s: float, speed_mps: float) -> float:
    """sqrt(T^3 / (2 v^2) x the integral of the squared jerk)."""
    return jerk_score_m(acc, duration_s) / (speed_mps * duration_s)


def angular_jerk_score(speed_deg_s: Array, duration_s: float) -> float:
    """sqrt(T^5 / (2 A^2) x the integral of the squared angular jerk), for the net angle A."""
    angle_deg = abs(float(np.trapezoid(speed_deg_s))) / RATE_HZ
    if angle_deg < MIN_ANGLE_DEG:
        raise UnsupportedError(
            f"It divides by the net angle about this axis, which is under {MIN_ANGLE_DEG:g}°."
        )
    return jerk_score_m(np.gradient(speed_deg_s, edge_order=2) * RATE_HZ, duration_s) / angle_deg


def peak_power_w(vertical: Array, mass_kg: float) -> float:
    """The most that the force on a mass times its velocity comes to, from rest to rest."""
    acc = vertical - np.trapezoid(vertical) / (len(vertical) - 1)
    velocity = cumulative_trapezoid(acc, dx=1 / RATE_HZ, initial=0)
    return float(np.max(mass_kg * (GRAVITY_MPS2 + acc) * velocity))


def harmonic_ratio(stride: Array, *, sideways: bool) -> float:
    """Even over odd harmonics of one stride, which has both its ends; sideways, the inverse."""
    _require_varying(stride)
    amplitudes = np.abs(np.fft.rfft(stride[:-1]))[1 : HARMONICS + 1]
    odd, even = float(amplitudes[0::2].sum()), float(amplitudes[1::2].sum())
    in_rhythm, out_of_rhythm = (odd, even) if sideways else (even, odd)
    if not out_of_rhythm:
        raise UnsupportedError("The two steps of a stride are identical, so there is no ratio.")
    return in_rhythm / out_of_rhythm


def autocorrelation(parts: Sequence[Array], lags: range) -> Array:
    """The unbiased autocorrelation over the variance. No product reaches from part to part."""
    parts = [part - part.mean() for part in parts]
    _require_varying(whole := np.concatenate(parts))
    products = (np.concatenate([part[lag:] * part[:-lag] for part in parts]) for lag in lags)
    return np.array([at_lag.mean() for at_lag in products]) / whole.var()


def step_phases_deg(steps_s: Array, first: int) -> Array:
    """Every other step, from the ``first`` on, as an angle of the stride that it begins.

    >>> step_phases_deg(np.array([0.6, 0.4, 0.6, 0.5, 0.5]), 1).tolist()
    [144.0, 180.0]
    """
    return (360 * steps_s[:-1] / (steps_s[:-1] + steps_s[1:]))[first::2]


def _require_varying(series: Array) -> None:
    if series.std() < MIN_SD_MPS2:
        raise UnsupportedError("The acceleration along this axis is constant.")
