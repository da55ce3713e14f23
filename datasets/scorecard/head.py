"""The head's path in a Timed Up and Go, given its true start and end."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from datasets import pairs
from datasets.scorecard.figures import TUNED, Basis, Figure, spread
from datasets.scorecard.tug import true_marks_s
from syncsuite.features.signals.motion import motion_of
from syncsuite.features.tug import head
from syncsuite.model import Clock, Recording, Signal, Span
from syncsuite.simulation import Manner, simulate_test

SEEDS = range(5)
PERFORMANCES: dict[str, dict[str, Any]] = {
    "3 m": {},
    "3 m at 20 Hz": {"rate_hz": 20.0},
    "10 m": {"manner": Manner(distance_m=10)},
    "Slow, with a failed rise": {
        "pace_mps": 0.45,
        "manner": Manner(rise_s=3, hesitation_s=2, failed_rises=1),
    },
}
#: Each feature's title, and how its errors are written.
SHOWN = {
    "head_oscillation_difference_mm": ("Oscillation, RMS", ".1f", "mm"),
    "head_rise_m": ("Rise", "+.3f", "m"),
    "head_reach_m": ("Furthest distance", "+.2f", "m"),
}


def figures() -> Iterator[Figure]:
    basis = Basis("A phone on the head against its true path", "simulated", len(SEEDS), TUNED)
    for title, plan in PERFORMANCES.items():
        yield from basis.row(title, ranges([simulated(seed, plan) for seed in SEEDS]))
    stretches = [each for trial in pairs.TYREX if "Texting" in trial for each in in_hand(trial)]
    basis = Basis("Inria: a phone in a walker's hand against its markers", "real", 2, TUNED)
    yield from basis.row(f"{len(stretches)} stretches of 20 s", ranges(stretches))


def errors(sensor: Recording, marker: Signal, span_s: Span) -> dict[str, float]:
    """The sensor's values less the marker's, and their agreement."""
    seen = head.marker_head(Recording("", "", (replace(marker, name="HEAD"),)), span_s)
    worn = head.against(head.worn_head(motion_of(sensor), span_s), seen).features
    agreement = {name: worn[name].value for name in head.AGREEMENT if name in worn}
    both = worn.keys() & seen.features.keys()
    return {name: worn[name].value - seen.features[name].value for name in both} | agreement


def simulated(seed: int, plan: dict[str, Any]) -> dict[str, float]:
    test = simulate_test("tug", ("head",), seed=seed, **plan)
    start_s, *_, end_s = true_marks_s(test.truth)
    assert test.truth.head is not None
    return errors(test.sensors["head"], test.truth.head, (start_s, end_s))


def in_hand(trial: str) -> list[dict[str, float]]:
    """The phone never rests, so this tests only the integration."""
    pair = pairs.tyrex(trial)
    phone = pair.device.on(Clock(pair.lag_s + pair.error_s(pair.estimate()), 0.0))
    markers = [marker for marker in pair.reference.all("marker") if marker.valid.mean() > 0.9]
    centre = replace(markers[0], values=np.mean([marker.values for marker in markers], axis=0))
    return [errors(phone, centre, (start_s, start_s + 20)) for start_s in range(10, 110, 20)]


def ranges(tests: Sequence[dict[str, float]]) -> dict[str, str]:
    found = {}
    for name, (title, form, unit) in SHOWN.items():
        given = [test[name] for test in tests if name in test]
        absent = f"; absent in {len(tests) - len(given)}" if len(given) < len(tests) else ""
        found[title] = spread(given, form, unit) + absent if given else "absent"
    return found
