"""How far the signal features move with the mounting, the span and the system."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np
from scipy.spatial.transform import Rotation

from datasets import pairs, voisard
from datasets.scorecard.figures import TUNED, Basis, Figure, share
from datasets.signals import imu, only
from syncsuite.dsp.orientation import angle_deg, unit
from syncsuite.dsp.resample import grid, resample
from syncsuite.dsp.rigid import virtual_imu
from syncsuite.features.bank.measures import signal_features
from syncsuite.features.bank.signals import body_axes, shared_spans, walking_acceleration
from syncsuite.model import Array, Recording, Span

Values = Mapping[str, float]
#: Each family, and how its features' names begin.
FAMILIES = {
    "Magnitude and its density": ("acc_norm", "kde"),
    "Body axes": ("acc_ap", "acc_ml", "acc_v"),
    "Jerk": ("jerk",),
    "Spectrum and autocorrelation": ("psd", "autocorrelation"),
    "DWT": ("dwt",),
    "CWT": ("cwt",),
    "EMD": ("emd",),
    "ApEn, RPDE and DFA": ("approximate", "rpde", "dfa"),
    "Multiscale entropy": ("multiscale",),
}


def figures() -> Iterator[Figure]:
    labelled = voisard.walks()
    people = len({walk.person for walk in labelled})
    walks = [(only(walk.back(), "acc"), walk.span_s) for walk in labelled]
    data = f"Voisard, {len(walks)} walks of about 20 s: the lower back against itself"
    basis, rng = Basis(data, "real, altered", people, TUNED), np.random.default_rng(0)
    plain = [values(*walk) for walk in walks]
    turned = [values(turned_and_halved(back, rng), span_s) for back, span_s in walks]
    later = [values(back, (start_s + 0.02, end_s + 0.02)) for back, (start_s, end_s) in walks]
    yield from basis.column(differences(zip(plain, turned, strict=True)), "Turned, and at 50 Hz")
    yield from basis.column(differences(zip(plain, later, strict=True)), "Span 20 ms later")

    off_deg = np.array([forward_deg(walking_acceleration(back, [span])) for back, span in walks])
    data = "The same walks: the forward axis against the strapped-on sensor's own"
    yield from Basis(data, "real", people, TUNED).column(
        {"Within 10 deg": share(off_deg.round() <= 10), "Worst": f"{off_deg.max():.0f} deg"}
    )
    data = f"Inria, {len(pairs.TYREX)} walks of 105 s: a phone against the markers on its holder"
    yield from Basis(data, "real", 2, TUNED).column(
        differences(map(phone_and_cluster, pairs.TYREX))
    )


def values(recording: Recording, *spans: Span) -> Values:
    return signal_features(recording, spans)[0]


def turned_and_halved(back: Recording, rng: np.random.Generator) -> Recording:
    time_s = grid(back.span_s, 50.0) + 0.003  # between the samples
    return imu(time_s, Rotation.random(rng=rng).apply(resample(back.signals[0], time_s)))


def phone_and_cluster(trial: str) -> tuple[Values, Values]:
    """The markers' gaps are cut from both."""
    pair = pairs.tyrex(trial)
    lag_s = pair.lag_s + pair.error_s(pair.estimate(near_s=pair.lag_s, within_s=0.2))
    acc = pair.device.all("acc")[0]
    phone = imu(acc.time_s + lag_s, acc.values)
    cluster = Recording("", "", virtual_imu(pair.reference.signals, (0, 0, 1))[:1])
    spans = shared_spans((phone, cluster), [(5.0, 110.0)])
    return values(phone, *spans), values(cluster, *spans)


def forward_deg(walk: Array) -> float:
    """How far the forward axis is from the level part of the sensor's own, which is -Z."""
    forward = np.linalg.lstsq(walk, body_axes(walk)["ap"])[0]
    level = [np.cross(walk.mean(axis=0), way) for way in (forward, np.array([0, 0, -1]))]
    return float(angle_deg(*unit(np.array(level))))


def differences(walks: Iterable[tuple[Values, Values]]) -> dict[str, str]:
    """The median relative difference and the 90th percentile, over a family and the walks."""
    walks = list(walks)
    found = {"Walks measured": share(first and second for first, second in walks)}
    for family, beginnings in FAMILIES.items():
        apart_pct = [
            200 * abs(first[name] - second[name]) / (abs(first[name]) + abs(second[name]))
            for first, second in walks
            for name in first.keys() & second.keys()
            if name.startswith(beginnings)
        ]
        found[family] = "{:.1f} %, {:.1f} %".format(*np.quantile(apart_pct, [0.5, 0.9]))
    return found
