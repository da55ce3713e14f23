"""The period at which walking repeats."""

import numpy as np
from scipy.fft import next_fast_len
from scipy.signal import find_peaks

from syncsuite.dsp.smoothing import smooth
from syncsuite.features.signals.motion import RATE_HZ
from syncsuite.features.walk.gait import MAX_STEP_S, MIN_STEP_S
from syncsuite.model import Array, Span

#: A movement whose autocorrelation peaks below this has no rhythm to speak of.
MIN_REGULARITY = 0.25
#: Smoothing that takes out a sensor's rattle.
RATTLE_S = 0.04
#: The stride repeats better than the step, so its peak is near the autocorrelation's highest.
STRIDE_SHARE = 0.8
#: A limp lowers the autocorrelation at the step to about this share of that at the stride.
STEP_SHARE = 0.4
#: No direction is scaled up by more than this against the strongest, or noise would count.
MAX_WHITENING = 5.0


def swing_of(acc: Array) -> Array:
    """The acceleration between the rattle of the sensor and the changes of posture."""
    return smooth(acc, RATE_HZ, RATTLE_S) - smooth(acc, RATE_HZ, MAX_STEP_S / 2)


def stride_period_s(swing: Array) -> float | None:
    """The period of the (N, 3) acceleration, if it has one.

    Each principal direction counts alike, so that the bounce of each step cannot drown the
    sideways sway that tells left from right.
    """
    powers, directions = np.linalg.eigh(swing.T @ swing)
    if not (most := powers[-1] / MAX_WHITENING**2):
        return None
    whitened = swing @ (directions * np.sqrt(most / np.maximum(powers, most)))
    return _period_s(whitened, (2 * MIN_STEP_S, 2 * MAX_STEP_S), STRIDE_SHARE)


def load_period_s(load: Array) -> float | None:
    """The period of the upward ``load``, if it has one."""
    return _period_s(load[:, None], (MIN_STEP_S, MAX_STEP_S), STEP_SHARE)


def step_period_s(load: Array, swing: Array) -> float | None:
    """The period of the upward ``load``, but at most half a stride: a limp repeats only then."""
    step_s, stride_s = load_period_s(load), stride_period_s(swing)
    return min(step_s, stride_s / 2) if step_s and stride_s else step_s


def _period_s(values: Array, range_s: Span, share: float) -> float | None:
    """The shortest lag in ``range_s`` at which the (N, channels) values repeat, if they do.

    Whatever repeats also does so at twice its period, so the first peak of the autocorrelation
    that reaches ``share`` of the highest is taken.
    """
    channels = np.ascontiguousarray(values.T)
    count = min(len(values), round(range_s[1] * RATE_HZ) + 2)
    padded = next_fast_len(len(values) + count, real=True)  # so that no lag wraps round
    spectra = np.fft.rfft(channels - channels.mean(axis=1, keepdims=True), padded)
    products = np.fft.irfft((spectra.real**2 + spectra.imag**2).sum(axis=0), padded)[:count]
    lags, _ = find_peaks(products, height=MIN_REGULARITY * products[0])
    lags = lags[lags >= range_s[0] * RATE_HZ]
    if not len(lags):
        return None
    return float(lags[products[lags] >= share * products[lags].max()][0] / RATE_HZ)
