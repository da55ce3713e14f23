"""The head's path against simulated truth and real markers: python -m tests.benchmarks.head"""

from dataclasses import replace
from pathlib import Path

import numpy as np

from syncsuite.features import head
from syncsuite.features.motion import motion_of
from syncsuite.model import Recording
from syncsuite.simulation import Manner, simulate_test
from tests.sync.pairs import tyrex

RECORDINGS = Path(__file__).resolve().parents[3] / "shared" / "recordings"
SEEDS = range(5)
PERFORMANCES = {
    "3 m": {},
    "3 m at 20 Hz": {"rate_hz": 20.0},
    "10 m": {"manner": Manner(distance_m=10)},
    "slow": {"pace_mps": 0.45, "manner": Manner(rise_s=3, hesitation_s=2, failed_rises=1)},
}


def errors(motion, marker, span_s):
    """The sensor's values less the marker's, and their agreement; NaN where one is absent."""
    seen = head.marker_head(Recording("", "", (replace(marker, name="HEAD"),)), span_s)
    worn = head.against(head.worn_head(motion, span_s), seen)
    found = dict.fromkeys(head.HEAD + head.AGREEMENT, np.nan)
    for name, own in worn.features.items():
        if name in head.AGREEMENT:
            found[name] = own.value
        elif name in seen.features:
            found[name] = own.value - seen.features[name].value
    return found


def simulated(seed, plan):
    test = simulate_test("tug", ("head",), seed=seed, **plan)
    moves = (*test.truth.all("failed_rise"), *test.truth.all("sit_to_stand"))
    span_s = moves[0].start_s, test.truth.all("stand_to_sit")[-1].end_s
    return errors(motion_of(test.sensors["head"]), test.truth.head, span_s)


def real(folder):
    """Stretches of 20 s of walking with a phone in the hand. It never rests."""
    pair = tyrex(folder)
    motion = motion_of(pair.device)
    motion = replace(motion, time_s=motion.time_s + pair.estimate().lag_s)
    markers = [marker for marker in pair.reference.all("marker") if marker.valid.mean() > 0.9]
    centre = replace(markers[0], values=np.mean([marker.values for marker in markers], axis=0))
    return [errors(motion, centre, (start_s, start_s + 20)) for start_s in range(10, 110, 20)]


def show(title, rows):
    print(title)
    for name in rows[0]:
        if given := [row[name] for row in rows if np.isfinite(row[name])]:
            print(
                f"  {name:32} {len(given)} of {len(rows)}: median {np.median(given):.3f}, "
                f"{min(given):.3f} to {max(given):.3f}"
            )


if __name__ == "__main__":
    for title, plan in PERFORMANCES.items():
        show(f"simulated, {title}", [simulated(seed, plan) for seed in SEEDS])
    folders = sorted(RECORDINGS.glob("tyrex-phone-cluster/*Texting"))
    show("real, phones in the hand", [row for folder in folders for row in real(folder)])
