from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from syncsuite.features import match_turns, score_contacts
from syncsuite.model import GRAVITY_MPS2, Clock, Event, Participant, Recording, Signal
from syncsuite.simulation import VisitPlan, simulate_visit
from tests.features.analyses import analyze_reference, analyze_wearable, compare

PERSON = Participant("P01", height_m=1.72, sensor_height_m=1.0)


def turning(*turns, stop_s=30.0, kinds=("acc", "gyr")):
    """A walker who makes each (start, duration, angle) turn at an even speed."""
    time_s = np.arange(0, 30, 0.01)
    phase, walking = 2 * np.pi * time_s / 0.55, time_s < stop_s
    acc = np.column_stack([1.3 * np.cos(phase), -0.6 * np.sin(phase / 2), 2.6 * np.sin(phase)])
    acc = acc * walking[:, None] + [0, 0, GRAVITY_MPS2]
    gyr = np.random.default_rng(0).normal(0, 0.1, acc.shape)
    for start_s, duration_s, angle_deg in turns:
        gyr[(time_s >= start_s) & (time_s < start_s + duration_s), 2] = angle_deg / duration_s
    mounting = Rotation.random(rng=np.random.default_rng(1))
    signals = (
        Signal(kind, kind, time_s, mounting.apply(values))
        for kind, values in zip(kinds, (acc, np.radians(gyr)), strict=False)
    )
    return analyze_wearable("utt", "lower_back", Recording("", "", tuple(signals)), PERSON)


def test_each_turn_has_its_side_angle_speed_and_steps():
    analysis = turning((5.1, 2.0, 180), (15.0, 6.0, -180))
    assert [turn.side for turn in analysis.turns] == ["left", "right"]
    assert [turn.angle_deg for turn in analysis.turns] == pytest.approx([180, 180], abs=2)
    assert [turn.duration_s for turn in analysis.turns] == pytest.approx([2, 6], abs=0.3)
    assert [turn.peak_speed_deg_s for turn in analysis.turns] == pytest.approx([90, 30], rel=0.02)
    assert [turn.step_count for turn in analysis.turns] == pytest.approx(
        [2 / 0.55, 6 / 0.55], abs=1.5
    )
    assert analysis.features["turn_count"].value == 2
    assert sum(event.kind == "turn" for event in analysis.events) == 2


def test_gait_is_measured_between_the_turns_and_corners():
    analysis = turning((5, 2, 180), (15, 1, 90))
    assert len(analysis.turns) == 1
    for start_s, end_s in ((5, 7), (15, 16)):
        assert any(s.start_s < end_s and s.end_s > start_s for s in analysis.strides)
        assert not any(s.start_s < end_s and s.end_s > start_s for s in analysis.steady)


@pytest.mark.parametrize(
    ("turns", "count"),
    [
        ([(5, 1, 90), (6.8, 1, 90)], 1),  # a hesitation
        ([(5, 1, 180), (6.8, 1, 180)], 2),  # a step between two quick turns
        ([(5, 20, 280), *((s, 2, 140) for s in (5, 11, 17, 23))], 4),  # curved walks between
        ([(5, 2, 180), (28.4, 2, 180)], 1),  # the recording ends within a turn
    ],
)
def test_whole_turns_are_counted_once(turns, count):
    assert len(turning(*turns).turns) == count


@pytest.mark.parametrize("veer", [(5, 1, 30), (14, 1, 30)])
def test_a_veer_some_steps_away_is_no_part_of_a_u_turn(veer):
    [turn] = turning(veer, (9, 2, 150)).turns
    assert (turn.start_s, turn.end_s) == pytest.approx((9, 11), abs=0.3)


def test_turning_round_after_the_walk_is_no_u_turn():
    assert len(turning((5, 2, 180), (24, 2, 180), stop_s=20).turns) == 1


def test_a_straight_walk_is_no_u_turn_test():
    assert "No U-turn" in turning().problems[0]


def test_without_a_gyroscope_the_turns_are_absent_and_the_means_say_so():
    analysis = turning((5, 2, 180), kinds=("acc",))
    assert "gyroscope" in analysis.absent["turn_count"]
    assert analysis.features["cadence_spm"].source.endswith("turns included")


def test_stored_turns_without_markers_have_times_and_steps_but_no_angle():
    events = (*(Event("initial_contact", 0.5 * i) for i in range(20)), Event("turn", 4.2, 6.2))
    analysis = analyze_reference("utt", Recording("video", "table", events=events), PERSON)
    assert analysis.features["turn_duration_s"].value == pytest.approx(2)
    assert analysis.features["turn_step_count"].value == 4
    assert "pelvis" in analysis.absent["turn_angle_deg"]


def test_a_simulated_test_gives_the_same_turns_from_the_pelvis_the_back_and_a_pocket():
    devices = ("lower_back", "front_pocket_left")
    visit = simulate_visit(
        VisitPlan(PERSON, tests=("utt",), duration_s=30, devices=devices), seed=1
    )
    [trial], [lab] = visit.trials, visit.references
    to_lab = Clock(-trial.start_s, 0.0)
    worn = {
        name: (site, visit.devices[name].on(visit.clocks[name]).on(to_lab).between(-3, 33))
        for name, site in visit.sites.items()
    }
    results = compare("utt", lab, worn, PERSON)
    reference = results["reference"]
    assert len(reference.turns) == len(trial.turns)
    assert reference.features["speed_mps"].value == pytest.approx(
        trial.features["speed_mps"], rel=0.05
    )
    assert score_contacts(results["lower_back"], reference).missed == 0
    for name in devices:
        matching = match_turns(results[name], reference)
        assert matching.missed == matching.extra == ()
        for found, true in matching.pairs:
            assert found.mean_speed_deg_s == pytest.approx(true.mean_speed_deg_s, rel=0.05)
    hidden = (s.take((s.time_s < 13) | (s.time_s > 18)) for s in lab.all("marker"))
    assert (
        "gap"
        in analyze_reference("utt", replace(lab, signals=tuple(hidden)), PERSON).absent[
            "turn_count"
        ]
    )
