"""The checks that every system's record of standing must pass."""

import numpy as np

from syncsuite.dsp.filters import lowpass
from syncsuite.dsp.gaps import present
from syncsuite.dsp.smoothing import smooth
from syncsuite.features.results import UnsupportedError
from syncsuite.features.signals.motion import MIN_DURATION_S
from syncsuite.features.sway.spectrum import MIN_SPECTRUM_S, Band, spectrum_of
from syncsuite.features.sway.standing import BODY_CORNER_HZ, centred
from syncsuite.model import Array

#: Smoothing that takes out noise and a vibration motor, and keeps a step or a knock.
JOLT_SMOOTHING_S = 0.05
#: Standing, even on one leg, changes the upward push by less than this share of the weight.
MAX_JOLT_SHARE = 0.2
#: A lone, gentle step changes it by this share, and by this many times the usual change. The
#: wobble of an unsteady person may be as large, but does not stand out so.
STEP_JOLT_SHARE = 0.1
STEP_JOLT_FACTOR = 12.0
#: A point that strays further than this from its mean has left the feet's support.
MAX_REACH_M = 0.2
#: Nobody stands this still (RMS). A sensor on a table or a plate with a dead load does.
MIN_SWAY_M = 0.0005
#: A sensor's own noise and drift make a path no wider than this (RMS).
MAX_NOISE_M = 0.002
#: Noise has the same power density in these two bands. Sway has several times as much in the first.
SWAY_BAND_HZ: Band = (0.15, 0.6)
FLOOR_BAND_HZ: Band = (1.5, 5.0)
MIN_ABOVE_FLOOR = 2.0
#: A path with less than this share of its samples is too broken to stand for the test.
MIN_PRESENT = 0.9


class NotStandingError(UnsupportedError):
    """The evidence shows something else, so no other evidence can make the test valid."""

    def __init__(self, sign: str) -> None:
        super().__init__(f"This is not quiet standing: {sign}")


def jolts(push: Array, rate_hz: float) -> bool:
    """Whether an upward force or acceleration, with gravity, shows a step or a knock."""
    push = smooth(push, rate_hz, JOLT_SMOOTHING_S)
    weight = np.nanmedian(push)
    change = np.abs(push - weight)
    step = max(STEP_JOLT_SHARE * weight, STEP_JOLT_FACTOR * np.nanmedian(change))
    return bool(np.nanmax(change) > min(MAX_JOLT_SHARE * weight, step))


def strays(path_m: Array) -> bool:
    """Whether the path goes further than the feet can support."""
    return bool(np.linalg.norm(centred(path_m), axis=1).max() > MAX_REACH_M)


def is_dead(path_m: Array, rate_hz: float) -> bool:
    """Whether the path is stiller than any person's."""
    path_m = lowpass(path_m, rate_hz, BODY_CORNER_HZ)
    points_m = path_m[present(path_m)]
    return not len(points_m) or bool(np.linalg.norm(points_m.std(axis=0)) < MIN_SWAY_M)


def require_alive(path_m: Array, rate_hz: float) -> None:
    """Refuse a path that no person made."""
    if is_dead(path_m, rate_hz):
        raise UnsupportedError("Nothing sways: the sensor or the markers were not being worn.")


def require_more_than_noise(level_acc: Array, path_m: Array, rate_hz: float) -> None:
    """Refuse a noisy sensor at rest, whose path may be as wide as a very steady person's."""
    wide = np.linalg.norm(centred(path_m).std(axis=0)) > MAX_NOISE_M
    if wide or present(level_acc).sum() < MIN_SPECTRUM_S * rate_hz:
        return
    spectra = [spectrum_of(axis, rate_hz) for axis in level_acc.T]
    sway = sum(spectrum.within(SWAY_BAND_HZ).power.mean() for spectrum in spectra)
    floor = sum(np.median(spectrum.within(FLOOR_BAND_HZ).power) for spectrum in spectra)
    if sway < MIN_ABOVE_FLOOR * floor:
        raise UnsupportedError(
            "Nothing sways by more than the sensor's noise. It was not being worn, or is too noisy."
        )


def require_present(values: Array, rate_hz: float) -> None:
    """Refuse a signal that is too short or too broken to be judged."""
    if len(values) < MIN_DURATION_S * rate_hz:
        raise UnsupportedError(f"The recording lasts only {len(values) / rate_hz:.1f} s.")
    if (share := present(values).mean()) < MIN_PRESENT:
        raise UnsupportedError(f"{1 - share:.0%} of the samples are missing.")
