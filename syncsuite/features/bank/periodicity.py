"""How strongly, and how fast, the magnitude repeats."""

from scipy.signal import correlate, find_peaks, welch

from syncsuite.features.bank.findings import Findings
from syncsuite.features.signals.motion import RATE_HZ
from syncsuite.model import Array

#: A fixed window, because the height of a spectral peak grows with the window's length.
WINDOW_S = 5.0
#: Each window is padded to this spacing, which is about one step a minute.
SPACING_HZ = 0.02
GAIT_BAND_HZ = (0.5, 3.5)
#: From the fastest step to the slowest stride.
LAGS_S = (0.3, 3.0)


def spectrum(norm: Array) -> Findings:
    """The peak of Welch's spectrum, over all frequencies and over those of gait."""
    frequencies_hz, density = welch(
        norm - norm.mean(),
        RATE_HZ,
        window="hamming",
        nperseg=round(WINDOW_S * RATE_HZ),
        nfft=round(RATE_HZ / SPACING_HZ),
        detrend=False,
    )
    low, high = (round(edge_hz / SPACING_HZ) for edge_hz in GAIT_BAND_HZ)
    peak, gait_peak = density.argmax(), low + density[low : high + 1].argmax()
    return {
        "psd_peak_m2ps3": density[peak],
        "psd_peak_frequency_hz": frequencies_hz[peak],
        "psd_gait_peak_m2ps3": density[gait_peak],
        "psd_gait_peak_frequency_hz": frequencies_hz[gait_peak],
    }


def autocorrelation(norm: Array) -> Findings:
    """The biased autocorrelation after one sample, and at the step or stride that repeats best."""
    centred = norm - norm.mean()
    products = correlate(centred, centred, method="fft")[len(norm) - 1 :]
    shortest, longest = (round(lag_s * RATE_HZ) for lag_s in LAGS_S)
    rhythm = products[shortest - 1 : longest + 2] / products[0]
    peaks, _ = find_peaks(rhythm)
    no_peak = "The acceleration does not repeat within the time of a stride."
    return {
        "autocorrelation_peak": rhythm[peaks].max() if len(peaks) else no_peak,
        "autocorrelation_lag1": products[1] / products[0],
    }
