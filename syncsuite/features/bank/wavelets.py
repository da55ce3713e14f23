"""The magnitude band by band: its discrete and its continuous wavelet transform."""

import numpy as np
import pywt
from scipy.signal import find_peaks, peak_widths

from syncsuite.dsp.morlet import morlet_energy
from syncsuite.features.bank.catalogue import CWT, DWT, LEVELS, WAVELETS
from syncsuite.features.bank.findings import (
    Findings,
    absent,
    entropies,
    named,
    skewness_and_kurtosis,
    teager_kaiser,
    too_short,
)
from syncsuite.features.signals.motion import RATE_HZ
from syncsuite.model import Array

#: From below the slowest stride to the signal's bandwidth: six octaves of 32 scales.
FREQUENCIES_HZ = np.geomspace(0.25, 16.0, 6 * 32 + 1)
#: The widest wavelet, whose SD is 3.9 s, must fit in the walk out to twice that on each side.
MIN_CWT_S = 15.5
#: A bump less prominent than this share of the greatest energy is noise, and not a peak.
MIN_PROMINENCE = 1e-3


def discrete(norm: Array) -> Findings:
    """The statistics of each wavelet's approximation and detail at each level."""
    found: Findings = {}
    for wavelet in WAVELETS:
        approximation = norm
        for level in LEVELS:
            approximation, detail = pywt.dwt(approximation, wavelet, mode="symmetric")
            # With fewer samples, every coefficient would depend on the mirrored ends.
            needed = (pywt.Wavelet(wavelet).dec_len - 1) * 2**level
            for part, coefficients in (("a", approximation), ("d", detail)):
                prefix = f"dwt_{wavelet}_{part}{level}"
                if len(norm) < needed:
                    found |= absent(DWT, prefix, too_short(len(norm), needed))
                else:
                    found |= named(prefix, _statistics(coefficients))
    return found


def continuous(norm: Array) -> Findings:
    """The shape of the Morlet transform's energy over the scales, and its two highest peaks."""
    if len(norm) < (needed := round(MIN_CWT_S * RATE_HZ)):
        return absent(CWT, "cwt", too_short(len(norm), needed))
    energy = morlet_energy(norm, RATE_HZ, FREQUENCIES_HZ)
    overall: Findings = {
        "peak_energy_m2ps4": energy.max(),
        "peak_frequency_hz": FREQUENCIES_HZ[energy.argmax()],
        "energy_sum_m2ps4": energy.sum(),
        "energy_mean_m2ps4": energy.mean(),
        "energy_sd_m2ps4": energy.std(ddof=1),
        **named("energy", skewness_and_kurtosis(energy)),
        "energy_auc_m2ps5": float(np.trapezoid(energy, FREQUENCIES_HZ)),
    }
    return named("cwt", overall | named("peak", _peaks(energy)))


def _statistics(coefficients: Array) -> Findings:
    tkeo = teager_kaiser(coefficients)
    return {
        "mean_mps2": coefficients.mean(),
        "sd_mps2": coefficients.std(ddof=1),
        "max_mps2": coefficients.max(),
        "min_mps2": coefficients.min(),
        "energy_m2ps4": (coefficients**2).sum(),
        **entropies(coefficients),
        "tkeo_mean_m2ps4": tkeo.mean(),
        "tkeo_sd_m2ps4": tkeo.std(ddof=1),
        "tkeo_max_m2ps4": tkeo.max(),
    }


def _peaks(energy: Array) -> Findings:
    ratios = ("energy_ratio", "width_ratio", "frequency_ratio")
    peaks, shape = find_peaks(energy, prominence=MIN_PROMINENCE * energy.max())
    if energy.argmax() not in peaks:
        reason = "The wavelet energy is greatest at the edge of the scales, not at a peak."
        return dict.fromkeys(("prominence_m2ps4", "width_hz", *ratios), reason)
    edges_hz = np.interp(peak_widths(energy, peaks)[2:], np.arange(len(energy)), FREQUENCIES_HZ)
    widths_hz = edges_hz[1] - edges_hz[0]
    first, *others = np.argsort(-energy[peaks])
    found: Findings = {
        "prominence_m2ps4": shape["prominences"][first],
        "width_hz": widths_hz[first],
    }
    for name, sizes in zip(ratios, (energy[peaks], widths_hz, FREQUENCIES_HZ[peaks]), strict=True):
        found[name] = sizes[first] / sizes[others[0]] if others else "There is no second peak."
    return found
