"""Features from events whose answers can be worked out by hand."""

import numpy as np
import pytest

from syncsuite.features import METHODS, Staging
from syncsuite.model import Event, InputError, Participant, Recording, Signal, Stride
from tests.features.analyses import analyze_reference, analyze_wearable, compare

SPREAD = "acc_norm_sd_mps2"
PERSON = Participant(sensor_height_m=1.0)


def walkway(lengths_m, start_s=0.0):
    """Strides of 1 s. Left steps take 0.45 s, left swings 0.35 s and right swings 0.4 s."""
    count = len(lengths_m)
    times_s = [start_s + index // 2 + 0.55 * (index % 2) for index in range(count + 2)]
    sides = ["left", "right"] * (count // 2 + 2)
    events = []
    for time_s, side in zip(times_s, sides, strict=False):
        swing_s = 0.35 if side == "left" else 0.4
        events.append(Event("final_contact", time_s - swing_s, side=side))
        events.append(Event("initial_contact", time_s, side=side))
    strides = tuple(map(Stride, times_s, times_s[2:], sides, lengths_m))
    return Recording("walkway", "table", events=tuple(events), strides=strides)


def values(analysis):
    return {name: feature.value for name, feature in analysis.features.items()}


def test_each_feature_follows_from_the_events():
    analysis = analyze_reference("walk", walkway([1.2, 1.3] * 4), PERSON, Staging(distance_m=6.0))
    assert values(analysis) == pytest.approx(
        {
            "step_count": 10,
            "stride_count": 4,
            "walk_time_s": 5.05,
            "distance_m": 0.55 * 1.2 + 3.45 * 1.25 + 0.55 * 1.3,
            "cadence_spm": 120,
            "step_time_s": (5 * 0.55 + 4 * 0.45) / 9,
            "stride_time_s": 1,
            "stride_length_m": 1.25,
            "speed_mps": 1.25,
            "stance_time_s": 0.625,
            "swing_time_s": 0.375,
            "single_support_time_s": 0.375,
            "double_support_time_s": 0.25,
            "stance_pct": 62.5,
            "swing_pct": 37.5,
            "single_support_pct": 37.5,
            "double_support_pct": 25,
            "stride_time_sd_s": 0,
            "stride_time_cv_pct": 0,
            "stride_length_cv_pct": 4 * np.sqrt(8 / 7),
            "step_time_asymmetry_pct": 20,
            "swing_time_asymmetry_pct": 100 * 0.05 / 0.375,
            "speed_asymmetry_pct": 8,
            "timed_speed_mps": 6 / 5.05,
        }
    )


def test_starting_and_stopping_are_listed_and_a_stumble_is_averaged():
    lengths_m = [0.4, 0.8, 1.2, 1.2, 0.6, 1.2, 1.2, 1.2, 0.7]
    analysis = analyze_reference("walk", walkway(lengths_m), PERSON)
    assert [stride.length_m for stride in analysis.strides] == lengths_m
    assert analysis.steady == analysis.strides[2:-1]
    assert analysis.features["speed_mps"].value == pytest.approx(1.1)


def test_a_few_steps_before_the_walk_are_a_bout_of_their_own_and_not_averaged():
    shuffle, walk = walkway([0.3] * 2), walkway([1.2] * 6, start_s=10.0)
    both = Recording("", "", (), shuffle.events + walk.events, shuffle.strides + walk.strides)
    analysis = analyze_reference("walk", both, PERSON)
    bouts = [(e.start_s, e.end_s) for e in analysis.events if e.kind == "bout"]
    assert bouts == [(0.0, 1.55), (10.0, 13.55)]
    assert analysis.features["speed_mps"].value == pytest.approx(1.2)


def test_a_stated_distance_that_was_not_the_one_walked_gives_no_speed():
    analysis = analyze_reference("walk", walkway([1.2] * 8), PERSON, Staging(distance_m=20.0))
    assert "not 20 m" in analysis.absent["timed_speed_mps"]
    with pytest.raises(InputError, match="no distance"):
        analyze_reference("walk", walkway([1.2] * 8), PERSON, Staging(distance_m=0.0))


@pytest.mark.parametrize("activity", ["walk", "2mwt", "utt"])
@pytest.mark.parametrize("site", ["lower_back", "front_pocket_left", "foot_left"])
def test_every_feature_of_a_test_has_a_value_or_a_reason(walker, activity, site):
    analysis = analyze_wearable(activity, site, walker(), PERSON)
    assert sorted([*analysis.features, *analysis.absent]) == sorted(METHODS[activity].names)
    assert all(analysis.absent.values())
    assert np.isfinite(list(values(analysis).values())).all()


def test_a_marker_gives_the_signal_features_of_a_sensor_that_moves_with_it(worn):
    time_s, omega = np.arange(0, 30, 0.01), 2 * np.pi / 0.5
    path_m = np.outer(1 - 0.015 * np.sin(omega * time_s), [0.0, 0.0, 1.0])
    events = walkway([1.2] * 50, start_s=2.0)
    lab = Recording("", "", (Signal("SACR", "marker", time_s, path_m),), events.events)
    sensor = worn(time_s, up=0.015 * omega**2 * np.sin(omega * time_s), noise=0.001)
    results = compare("2mwt", lab, {"back": ("lower_back", sensor)}, PERSON)
    assert "virtual IMU" in results["reference"].features[SPREAD].source
    for analysis in results.values():
        assert analysis.features[SPREAD].value == pytest.approx(0.015 * omega**2 / 2**0.5, rel=0.02)
