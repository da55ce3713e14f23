"""What each family of features hands back, and the small measures that several of them share."""

from collections.abc import Mapping, Sequence

import numpy as np

from syncsuite.features.results import Feature
from syncsuite.features.signals.motion import RATE_HZ
from syncsuite.model import Array

#: Under each feature's name, its value or the reason why it has none.
Findings = dict[str, float | str]


def named(prefix: str, findings: Mapping[str, float | str]) -> Findings:
    """The findings under their full names."""
    return {f"{prefix}_{name}": finding for name, finding in findings.items()}


def absent(features: Sequence[Feature], prefix: str, reason: str) -> Findings:
    """One reason for all the features whose names begin with the prefix."""
    return {f.name: reason for f in features if f.name.startswith(f"{prefix}_")}


def too_short(count: int, needed: int) -> str:
    """The reason for a feature that needs more samples."""
    return f"It takes {needed / RATE_HZ:g} s of walking, and there are {count / RATE_HZ:g} s."


def skewness_and_kurtosis(series: Array) -> Findings:
    """The third and fourth standardised moments, with no correction for the sample's size."""
    scores = (series - series.mean()) / series.std()
    squares = scores * scores
    return {"skewness": (squares * scores).mean(), "kurtosis": (squares * squares).mean()}


def entropies(series: Array) -> dict[str, float]:
    """The two entropies of wavelet analysis, which are sums and not those of a distribution."""
    squares = series * series
    logs = np.log(squares, out=np.zeros_like(squares), where=squares > 0)
    return {"shannon_entropy": -(squares * logs).sum(), "log_energy_entropy": logs.sum()}


def teager_kaiser(series: Array) -> Array:
    """The Teager-Kaiser energy at every sample but the first and the last."""
    return series[1:-1] ** 2 - series[2:] * series[:-2]
