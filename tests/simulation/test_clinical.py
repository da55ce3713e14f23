"""The tests with a chair or a distance. The first test shows how to get one."""

import pytest

from syncsuite.simulation import Manner, simulate_test


def test_one_test_comes_with_its_sensors_its_reference_and_its_truth():
    # Also "chair_stand_30s", "five_times_sts", "walk_10m", "sbt_eyes_closed", ...
    manner = Manner(distance_m=5, turns=("left", "right"), failed_rises=1, reaction_s=0.5)
    tug = simulate_test("tug", ["lower_back", "head"], seed=1, pace_mps=0.9, manner=manner)

    # Everything is on one clock.
    assert tug.sensors["head"].first("gyr").span_s[0] == pytest.approx(0, abs=0.05)
    assert {"C7", "LFHD", "LASI", "plate2_force"} <= {s.name for s in tug.reference.signals}
    assert tug.truth.head.values[:, 0].max() == pytest.approx(5, abs=0.3)
    assert [phase.kind for phase in tug.truth.phases if phase.end_s] == [
        "failed_rise",
        "sit_to_stand",
        "stand_to_sit",
    ]
    assert [turn.side for turn in tug.truth.turns] == ["left", "right"]
    assert tug.truth.all("stand_to_sit")[0].start_s < tug.truth.turns[1].end_s
    assert tug.truth.features["reaction_time_s"] == pytest.approx(0.5)
