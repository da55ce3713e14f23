"""When a guided test ends by itself, on replayed recordings: python -m tests.benchmarks.ending"""

from dataclasses import replace

import numpy as np

from syncsuite.lab.guide.ending import RESTING_DEG_S, has_sat_down
from syncsuite.lab.guide.trial import COUNTDOWN_S, LOOK_S
from syncsuite.simulation import Manner, simulate_test
from tests.benchmarks import chair_recordings
from tests.benchmarks.tug import geotec
from tests.conftest import SHARED

#: The go signal and the end of the sitting down, model-labelled from plots.
KIELMAT_S = (3.0, 13.7)
HARD = Manner(failed_rises=2, hesitation_s=6.0, still_s=6.0)


def ending_s(activity, site, recording, go_s, look_s=LOOK_S):
    """When the guide, given the samples as they come, ends the test. None if it never does."""
    for now_s in np.arange(go_s + look_s, recording.span_s[1], look_s):
        if has_sat_down(activity, site, recording.between(go_s - COUNTDOWN_S, now_s), go_s, now_s):
            return now_s
    return None


def held(recording, at_s, for_s, *, go_on=False):
    """The recording with the sensor at rest from ``at_s``, and with the remainder after that."""

    def hold(signal):
        row = np.searchsorted(signal.time_s, at_s)
        added_s = signal.time_s[row - 1] + np.arange(1, for_s * signal.rate_hz) / signal.rate_hz
        rest = signal.between(at_s - 0.2, at_s).values.mean(axis=0)
        rest *= 9.81 / np.linalg.norm(rest) if signal.kind == "acc" else 0
        rest = rest + np.random.default_rng(0).normal(0, 0.005, (len(added_s), 3))
        later = slice(row, None if go_on else row)
        time_s = np.r_[signal.time_s[:row], added_s, signal.time_s[later] + for_s]
        values = np.r_[signal.values[:row], rest, signal.values[later]]
        return replace(signal, time_s=time_s, values=values)

    return replace(recording, signals=tuple(map(hold, recording.signals)))


def show(title, cases):
    """Each case is the arguments of `ending_s`, and the time at which the person sat."""
    delays_s = [(ending_s(*case) or np.nan) - seated_s for *case, seated_s in cases]
    ended_s = [delay_s for delay_s in delays_s if np.isfinite(delay_s)]
    spread = f", {min(ended_s):.1f} to {max(ended_s):.1f} s after sitting" if ended_s else ""
    print(f"{title}: {len(ended_s)} of {len(delays_s)} ended{spread}", flush=True)


def stirs_s(recording, seated_s):
    """By which whole second after sitting down the sensor has been moved again, from the second."""
    for after_s in range(2, int(recording.span_s[1] - seated_s) + 1):
        spin = recording.first("gyr").between(seated_s + after_s - 1, seated_s + after_s).values
        if np.degrees(np.sqrt(np.sum(spin**2) / len(spin))) > RESTING_DEG_S:
            return after_s
    return np.inf


def simulated(activity, site, seed):
    test = simulate_test(activity, (site,), seed=seed, rate_hz=50.0, pace_mps=0.6, manner=HARD)
    go_s, seated_s = test.truth.all("go")[0].start_s, test.truth.all("stand_to_sit")[-1].end_s
    return activity, site, test.sensors[site], go_s, seated_s


def main():
    pocket, real = "front_pocket_left", list(geotec(SHARED))
    show("GeoTec as recorded", (("tug", pocket, r, m[0] - 0.5, m[-1]) for r, m in real))
    left = ((r, m) for r, m in real if ending_s("tug", pocket, r, m[0] - 0.5) is None)
    print("  the others move again by", sorted(stirs_s(r, m[-1]) for r, m in left), "s")
    rested = (("tug", pocket, held(r, m[-1] + 0.5, 6), m[0] - 0.5, m[-1]) for r, m in real)
    show("GeoTec, then at rest", rested)
    paused = ((held(held(r, m[-1] + 0.5, 6), m[3], 5, go_on=True), m) for r, m in real)
    show("  with a pause", (("tug", pocket, r, m[0] - 0.5, m[-1] + 5) for r, m in paused))
    kielmat = chair_recordings.tug(SHARED, "kielmat")
    show("KielMAT", [("tug", "lower_back", held(kielmat, kielmat.span_s[1], 5), *KIELMAT_S)])
    for activity in ("tug", "five_times_sts"):
        cases = (simulated(activity, s, n) for s in ("lower_back", "chest", pocket) for n in (1, 2))
        show(f"Simulated {activity}, with failed rises and halts", cases)


if __name__ == "__main__":
    main()
