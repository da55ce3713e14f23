"""CPU time of the signal features, side by side with other libraries."""

import os
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any

import antropy
import numpy as np
import pyrpde
import pywt
from PyEMD import EMD

from datasets import pairs, voisard
from datasets.scorecard.figures import UNFITTED, Basis, Figure, spread
from datasets.signals import imu
from syncsuite.dsp.entropy import approximate_entropy
from syncsuite.features.bank import complexity, wavelets
from syncsuite.features.bank.measures import of_magnitude, signal_features
from syncsuite.features.bank.signals import magnitude, walking_acceleration
from syncsuite.model import Array, Recording

RATE_HZ, SAMPLES, ROUNDS = 100, 12_000, 3
SCALES = range(1, 21)
#: Our entropies and the peers' must be this close, or the times compare different things.
SAME = 1e-12
FIRST_USE = """
import time, numpy as np
from syncsuite.features.bank.complexity import predictability
start = time.process_time()
predictability(np.sin(np.arange(2000.0)))
print(time.process_time() - start)
"""


def figures() -> Iterator[Figure]:
    walks = [walking_acceleration(walk.back(), [walk.span_s]) for walk in voisard.walks()]
    backs = imu(np.arange(SAMPLES) / RATE_HZ, np.concatenate(walks)[:SAMPLES])
    times_ms = defaultdict(list)
    for recording in (backs, pairs.tyrex("Jakob_Nexus5_BackPocket").device):
        for job, found_s in timings(recording).items():
            times_ms[job].append(1000 * found_s)
    data = "Two signals of 12,000 samples: Voisard's walks end to end, and a phone of Inria's"
    basis = Basis(data, "real", 0, UNFITTED)
    for job, rows in times_ms.items():
        own, *peer = np.array(rows).T
        yield from basis.row(job, {"syncsuite": spread(own, ".0f", "ms")})
        for other in peer:
            faster = spread(other / own, ".0f")
            yield from basis.row(job, {"Peer": spread(other, ".0f", "ms"), "Times faster": faster})
    with tempfile.TemporaryDirectory() as folder:
        command, env = [sys.executable, "-c", FIRST_USE], os.environ | {"NUMBA_CACHE_DIR": folder}
        for job in ("The first use after installing", "The first use in a later process"):
            taken_s = float(subprocess.check_output(command, env=env))
            yield from basis.row(job, {"syncsuite": f"{taken_s:.1f} s"})


def timings(recording: Recording) -> dict[str, Array]:
    """For each job, our seconds and perhaps the peer's."""
    start_s = recording.all("acc")[0].span_s[0]
    whole, brief = (start_s, start_s + (SAMPLES - 1) / RATE_HZ), (start_s, start_s + 20)
    norm = magnitude(walking_acceleration(recording, [whole]))
    entropies: dict[str, tuple[Callable[[], Any], ...]] = {
        "Multiscale entropy, against antropy": (
            lambda: multiscale(norm),
            lambda: peer_multiscale(norm),
        ),
        "ApEn, against antropy": (
            lambda: approximate_entropy(norm, 0.2 * norm.std()),
            lambda: antropy.app_entropy(norm),
        ),
        "RPDE, against pyrpde on one thread": (
            lambda: complexity.recurrence(norm),
            lambda: peer_rpde(norm),
        ),
    }
    for own, peer in entropies.values():
        np.testing.assert_allclose(own(), peer(), rtol=0, atol=SAME)
    found = {job: least_cpu_s(*both) for job, both in entropies.items()}
    scales = RATE_HZ / wavelets.FREQUENCIES_HZ[::6]
    bank_s, *others_s = least_cpu_s(
        lambda: of_magnitude(norm),
        lambda: antropy.detrended_fluctuation(norm),
        lambda: EMD().emd(norm),
        lambda: pywt.cwt(norm, scales, "cmor2.0-1.0", method="fft"),
    )
    peers_s = sum(others_s) + sum(peer_s for _, peer_s in found.values())
    return found | {
        "Every feature of the magnitude, against those with DFA, EMD and a CWT": np.r_[
            bank_s, peers_s
        ],
        "With resampling and the body axes": least_cpu_s(
            lambda: signal_features(recording, [whole])
        ),
        "The same for 20 s": least_cpu_s(
            lambda: signal_features(recording.between(*brief), [brief])
        ),
    }


def least_cpu_s(*jobs: Callable[[], object]) -> Array:
    """The jobs take turns. The first round compiles, and is never the least."""
    times_s = np.empty((1 + ROUNDS, len(jobs)))
    for turn, index in np.ndindex(times_s.shape):
        start_s = time.process_time()
        jobs[index]()
        times_s[turn, index] = time.process_time() - start_s
    return times_s.min(axis=0)


def multiscale(norm: Array) -> list[float]:
    found = complexity.multiscale(norm)
    return [float(found[f"multiscale_entropy_{scale}"]) for scale in SCALES]


def peer_multiscale(norm: Array) -> list[float]:
    coarse = (norm[: len(norm) // k * k].reshape(-1, k).mean(axis=1) for k in SCALES)
    return [antropy.sample_entropy(series, tolerance=0.2 * norm.std()) for series in coarse]


def peer_rpde(norm: Array) -> float:
    peak = np.abs(norm - norm.mean()).max()
    scaled = ((norm - norm.mean()) / peak).astype(np.float32)
    return pyrpde.rpde(scaled, 4, 10, 0.4 * norm.std() / peak, 1000, parallel=False)[0]
