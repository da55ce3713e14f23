"""Every feature against another library, or against its formula written out the slow way."""

import math
import statistics

import numpy as np
import pytest
import pywt
from PyEMD import EMD
from scipy import signal, stats
from scipy.spatial.distance import cdist

from syncsuite.features.bank.catalogue import FEATURES
from syncsuite.features.bank.measures import signal_features
from syncsuite.features.bank.signals import body_axes, walking_acceleration
from syncsuite.model import Recording, Signal

#: The bank reads the kernel density on a grid, and cuts no wavelet short. All else is exact.
TOLERANCES = {"kde": 1e-3, "cwt": 1e-5}


def prefixed(prefix, values):
    return {f"{prefix}_{name}": value for name, value in values.items()}


def shannon(x):
    return -math.fsum(v**2 * math.log(v**2) for v in x)


def entropies(x):
    return {"shannon_entropy": shannon(x), "log_energy_entropy": 2 * np.log(np.abs(x)).sum()}


def tkeo(x):
    return [x[i] ** 2 - x[i + 1] * x[i - 1] for i in range(1, len(x) - 1)]


def tails(x):
    return {"skewness": stats.skew(x), "kurtosis": stats.kurtosis(x, fisher=False)}


def extremes(x, unit):
    found = {"mean": statistics.fmean(x), "sd": stats.tstd(x), "max": max(x), "min": min(x)}
    return {f"{name}_{unit}": value for name, value in found.items()}


def shape(x):
    crossings = np.sum((x[1:] - x.mean()) * (x[:-1] - x.mean()) < 0)
    return (
        tails(x)
        | entropies(x)
        | {
            "mean_mps2": statistics.fmean(x),
            "variance_m2ps4": statistics.variance(x),
            "sd_mps2": statistics.stdev(x),
            "zero_crossing_rate_hz": crossings / ((len(x) - 1) / 100),
        }
    )


def distribution(x):
    low, median, high = statistics.quantiles(x, method="inclusive")
    spread = {"p25": low, "p75": high, "iqr": stats.iqr(x), "median": median}
    spread |= {"mode": stats.mode(x.round(1)).mode, "range": max(x) - min(x)}
    jerk = (x[1:] - x[:-1]) / 0.01
    places = np.linspace(x.min(), x.max(), 2000)
    density = stats.gaussian_kde(x, "scott")(places)
    return (
        prefixed("acc_norm", shape(x) | {f"{name}_mps2": v for name, v in spread.items()})
        | prefixed("jerk", extremes(jerk, "mps3") | tails(jerk))
        | {"kde_peak_s2pm": density.max(), "kde_mode_mps2": places[density.argmax()]}
        | {"signal_duration_s": len(x) / 100}
    )


def between_axes(axes):
    bins = {k: np.digitize(stats.zscore(x), np.arange(-3.5, 4, 0.5)) for k, x in axes.items()}
    found = {}
    for a in axes:
        found |= prefixed(f"acc_{a}", shape(axes[a]))
        for b in axes:
            joint = stats.contingency.crosstab(bins[a], bins[b]).count
            shared = stats.entropy(joint, stats.contingency.expected_freq(joint), 2, axis=None)
            own = stats.entropy(np.bincount(bins[a]), base=2)
            found[f"acc_{a}_{b}_mutual_information_bits"] = shared
            found[f"acc_{a}_given_{b}_entropy_bits"] = own - shared
            found[f"acc_{a}_{b}_spearman"] = stats.spearmanr(axes[a], axes[b]).statistic
    return found


def periodicity(x):
    x = x - x.mean()
    window = np.hamming(501)[:-1]
    pieces = [x[start : start + 500] * window for start in range(0, len(x) - 499, 250)]
    power = 2 * np.mean(np.abs(np.fft.rfft(pieces, 5000)) ** 2, axis=0) / (100 * window @ window)
    hz = np.arange(len(power)) / 50
    gait = np.where((hz >= 0.5) & (hz <= 3.5), power, 0)
    r = [x[: len(x) - lag] @ x[lag:] / (x @ x) for lag in range(301)]
    return {
        "psd_peak_m2ps3": power.max(),
        "psd_peak_frequency_hz": hz[power.argmax()],
        "psd_gait_peak_m2ps3": gait.max(),
        "psd_gait_peak_frequency_hz": hz[gait.argmax()],
        "autocorrelation_peak": max(r[30:]),
        "autocorrelation_lag1": r[1],
    }


def discrete_wavelets(x):
    found = {}
    for wavelet in ("db4", "sym4", "coif2"):
        for level in range(1, 7):
            for part, c in zip("ad", pywt.wavedec(x, wavelet, level=level), strict=False):
                values = extremes(c, "mps2") | entropies(c) | {"energy_m2ps4": c @ c}
                values |= prefixed("tkeo", extremes(tkeo(c), "m2ps4"))
                found |= prefixed(f"dwt_{wavelet}_{part}{level}", values)
    return found


def continuous_wavelets(x):
    """Equations 18 to 22, by convolution in time over three copies of the signal."""
    hz = 0.25 * 2 ** (np.arange(193) / 32)
    energy = []
    for scale_s in (6 + math.sqrt(38)) / (4 * math.pi) / hz:
        eta = np.arange(-(reach := int(600 * scale_s)), reach + 1) / 100 / scale_s
        wavelet = np.pi**-0.25 * np.exp(6j * eta - eta**2 / 2) * math.sqrt(0.01 / scale_s)
        padded = np.pad(x - x.mean(), reach, mode="wrap")
        energy.append(np.sum(np.abs(signal.fftconvolve(padded, wavelet, "valid")) ** 2))
    energy = np.array(energy)
    first, second, *_ = sorted(signal.argrelmax(energy)[0], key=lambda row: -energy[row])
    prominences = signal.peak_prominences(energy, [first, second])[0]
    widths = [width(energy, hz, *peak) for peak in zip((first, second), prominences, strict=True)]
    return prefixed("cwt_energy", extremes(energy, "m2ps4") | tails(energy)) | {
        "cwt_energy_sum_m2ps4": math.fsum(energy),
        "cwt_energy_auc_m2ps5": np.diff(hz) @ (energy[1:] + energy[:-1]) / 2,
        "cwt_peak_energy_m2ps4": energy[first],
        "cwt_peak_frequency_hz": hz[first],
        "cwt_peak_prominence_m2ps4": prominences[0],
        "cwt_peak_width_hz": widths[0],
        "cwt_peak_energy_ratio": energy[first] / energy[second],
        "cwt_peak_width_ratio": widths[0] / widths[1],
        "cwt_peak_frequency_ratio": hz[first] / hz[second],
    }


def width(energy, hz, peak, prominence):
    level, edges = energy[peak] - prominence / 2, []
    for step in (-1, 1):
        row = peak
        while energy[row] > level:
            row += step
        edges.append(np.interp(level, energy[[row, row - step]], hz[[row, row - step]]))
    return edges[1] - edges[0]


def mode_ratios(x):
    measures = {
        "energy": lambda mode: mode @ mode,
        "tkeo": lambda mode: np.abs(tkeo(mode)).sum(),
        "entropy": lambda mode: abs(shannon(mode)),
    }
    found = {}
    for step in (1, 50, 100):
        emd = EMD(FIXE=10)
        emd.emd(x[::step])
        modes = [m for m in emd.imfs if min(len(signal.argrelmax(s * m)[0]) for s in (1, -1)) > 1]
        for name, measure in measures.items():
            ratio = sum(map(measure, modes[3:])) / sum(map(measure, modes[:3]))
            found[f"emd_{10 * step}ms_{name}_ratio"] = ratio
    return found


def rpde(x):
    states = np.lib.stride_tricks.sliding_window_view(x, 31)[:, ::10].copy()
    periods, radius = [], 0.4 * x.std()
    for start in range(len(states)):
        inside = cdist(states[start : start + 1], states[start : start + 1000])[0] < radius
        periods += list(np.flatnonzero(inside[1:] & ~inside[:-1])[:1] + 1)
    return stats.entropy(np.bincount(periods)) / math.log(1000)


def dfa(x):
    profile, sizes = np.cumsum(x - x.mean()), np.geomspace(16, len(x) // 9, 20).round().astype(int)
    rms = [signal.detrend(profile[: len(x) // n * n].reshape(-1, n)).std() for n in sizes]
    return stats.linregress(np.log(sizes), np.log(rms)).slope


def neighbours(x, tolerance):
    """How many templates of two samples, and of three, match each: all pairs, lag by lag."""
    twos, threes = np.ones(len(x) - 1, np.int16), np.ones(len(x) - 2, np.int16)
    for lag in range(1, len(x) - 1):
        near = np.abs(x[lag:] - x[:-lag]) <= tolerance
        two = near[:-1] & near[1:]
        for counts, match in ((twos, two), (threes, two[:-1] & near[2:])):
            counts[lag:] += match
            counts[:-lag] += match
    return twos, threes


def phi(counts):
    return np.log(counts / len(counts)).mean()


def sample_entropy(twos, threes):
    """No template matches itself, and the last of two samples is left out."""
    return -math.log((threes - 1).sum() / ((twos - 1).sum() - 2 * (twos[-1] - 1)))


def complexity(x):
    coarse = (np.convolve(x, np.ones(k) / k, "valid")[::k] for k in range(1, 21))
    matches = [neighbours(series, 0.2 * x.std()) for series in coarse]
    mse = [sample_entropy(*counts) for counts in matches]
    areas = [np.trapezoid(mse[:count]) for count in range(2, 21)]
    summaries = {
        "mean": statistics.fmean(mse),
        "sd": statistics.stdev(mse),
        "auc": areas[-1],
        "mean_ratio": sum(mse[:10]) / sum(mse[10:]),
        "sd_ratio": statistics.stdev(mse[:10]) / statistics.stdev(mse[10:]),
    }
    summaries["p25"], _, summaries["p75"] = statistics.quantiles(mse, method="inclusive")
    summaries["auc_p25"], _, summaries["auc_p75"] = statistics.quantiles(areas, method="inclusive")
    return prefixed("multiscale_entropy", dict(enumerate(mse, 1)) | summaries) | {
        "approximate_entropy": phi(matches[0][0]) - phi(matches[0][1]),
        "rpde": rpde(x),
        "dfa_exponent": dfa(x),
    }


def test_every_feature_equals_an_independent_calculation(trunk):
    time_s = np.arange(12_000) / 100
    acc = trunk(time_s) + np.random.default_rng(0).normal(0, 0.3, (len(time_s), 3))
    recording, spans = Recording("", "", (Signal("acc", "acc", time_s, acc),)), [(0.0, 119.99)]
    values, reasons = signal_features(recording, spans)

    walk = walking_acceleration(recording, spans)
    expected = between_axes(body_axes(walk))
    families = distribution, periodicity, discrete_wavelets, continuous_wavelets, mode_ratios
    for family in (*families, complexity):
        expected |= family(np.sqrt((walk**2).sum(axis=1)))

    assert not reasons
    assert values == {
        f.name: pytest.approx(expected[f.name], rel=TOLERANCES.get(f.name[:3], 1e-7))
        for f in FEATURES
    }


def test_a_pure_bounce_has_its_analytic_values():
    time_s = np.arange(6001) / 100
    acc = np.outer(9.8 + 2 * np.sin(2 * np.pi * 2 * time_s + 0.3), [0.6, 0.0, 0.8])
    values, _ = signal_features(Recording("", "", (Signal("", "acc", time_s, acc),)), [(0, 60)])
    expected = {
        "acc_norm_mean_mps2": 9.8,
        "acc_norm_variance_m2ps4": 2.0,
        "acc_norm_kurtosis": 1.5,
        "acc_norm_range_mps2": 4.0,
        "acc_norm_zero_crossing_rate_hz": 4.0,
        "jerk_max_mps3": 2 * 4 * np.pi,
        "psd_gait_peak_frequency_hz": 2.0,
        "psd_peak_m2ps3": 2.0 * 5 / 1.363,  # the variance over the window's noise bandwidth
        "autocorrelation_peak": 1 - 0.5 / 60,
        "autocorrelation_lag1": np.cos(2 * np.pi * 2 * 0.01),
        "cwt_peak_frequency_hz": 2.0,
    }
    assert {name: values[name] for name in expected} == pytest.approx(expected, rel=3e-3)


def test_a_tremor_is_the_dominant_frequency_but_not_that_of_gait(trunk):
    time_s = np.arange(2001) / 100
    acc = trunk(time_s) + np.outer(4 * np.sin(2 * np.pi * 6 * time_s), [0, 0, 1])
    values, _ = signal_features(Recording("", "", (Signal("", "acc", time_s, acc),)), [(0, 20)])
    assert values["psd_peak_frequency_hz"] == pytest.approx(6.0)
    assert values["psd_gait_peak_frequency_hz"] == pytest.approx(1.8, abs=0.03)
