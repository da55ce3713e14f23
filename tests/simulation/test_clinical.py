"""The tests with a chair or a distance. The first test shows how to get one."""

from dataclasses import replace

import ezc3d
import numpy as np
import pandas as pd
import pytest
from scipy.integrate import cumulative_trapezoid
from scipy.signal import find_peaks

import syncsuite
from syncsuite.drivers import read
from syncsuite.dsp.filters import highpass, lowpass
from syncsuite.model import GRAVITY_MPS2, InputError
from syncsuite.simulation import Manner, VisitPlan, plan_study, simulate_test, write_study

PELVIS = ("LASI", "RASI", "LPSI", "RPSI")
HEAD = ("LFHD", "RFHD", "LBHD", "RBHD")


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


@pytest.fixture(scope="module")
def tug():
    sites = ["lower_back", "chest", "head", "front_pocket_left"]
    return simulate_test("tug", sites, seed=2, manner=Manner(turns=("right", "left")))


def seen(test, *names):
    """The mean of these signals of the reference."""
    return np.mean([s.values for s in test.reference.signals if s.name in names], axis=0)


def heights(test):
    """The share of the way up at which the pelvis is, in each frame."""
    height_m = seen(test, *PELVIS)[:, 2]
    return (height_m - height_m[0]) / np.ptp(height_m)


def rises(test):
    return len(find_peaks(heights(test), height=0.5, prominence=0.3)[0])


def from_upright_deg(vectors):
    return np.degrees(np.arccos(vectors[:, 2] / np.linalg.norm(vectors, axis=1)))


def test_the_gyroscope_turns_as_the_truth_says(tug):
    acc, gyr = tug.sensors["chest"].signals
    for turn, expected_deg in zip(tug.truth.turns, (-180, 180), strict=True):
        up = acc.between(tug.truth.turns[0].end_s, tug.truth.turns[1].start_s).values.mean(axis=0)
        spin = gyr.between(turn.start_s - 0.3, turn.end_s + 0.3)
        turned_rad = np.trapezoid(spin.values @ up / np.linalg.norm(up), spin.time_s)
        assert np.degrees(turned_rad) == pytest.approx(expected_deg, abs=20)


def test_the_trunk_leans_the_thigh_goes_level_and_the_head_stays_steadier(tug):
    trunk_deg = from_upright_deg(seen(tug, "C7", "CLAV") - seen(tug, "T10", "STRN"))
    head_deg = from_upright_deg(seen(tug, "LFHD", "RFHD") - seen(tug, "LBHD", "RBHD"))
    thigh_deg = from_upright_deg(seen(tug, "LTHI") - seen(tug, "LKNE"))
    assert 25 < trunk_deg.max() < 55
    assert np.ptp(head_deg) < 0.6 * np.ptp(trunk_deg)
    assert thigh_deg[[0, -1]] == pytest.approx(85, abs=3)


def test_the_hips_stay_put_on_the_seat(tug):
    hips_m = seen(tug, *PELVIS)[seen(tug, "plate2_force")[::10, 2] > 300]
    assert (np.ptp(hips_m, axis=0) < 0.05).all()


def test_the_heads_phone_and_markers_bob_as_the_truth_does():
    walk = simulate_test("walk_10m", ["head"], seed=3)
    head, acc = walk.truth.head, walk.sensors["head"].first("acc")
    up = acc.values[:100].mean(axis=0) / np.linalg.norm(acc.values[:100].mean(axis=0))
    felt = np.interp(head.time_s, acc.time_s, acc.values @ up)[:, None]
    for _ in range(2):
        felt = cumulative_trapezoid(highpass(felt, 100, 0.7), dx=0.01, axis=0, initial=0)
    paths_m = np.c_[head.values[:, 2], seen(walk, *HEAD)[:, 2], felt]
    true_m, marked_m, felt_m = highpass(paths_m, 100, 0.7).T
    assert 0.005 < true_m.std() < 0.025
    assert max((marked_m - true_m).std(), (felt_m - true_m).std()) < 0.002
    assert seen(walk, "LHEE")[-1, 0] - seen(walk, "LHEE")[0, 0] == pytest.approx(10, abs=0.01)


def test_the_seat_and_the_feet_together_carry_the_body(tug):
    feet_n, seat_n = (seen(tug, f"plate{number}_force") for number in (1, 2))
    pushed = lowpass(feet_n + seat_n, 1000, 3)[::10] / 70 - (0, 0, GRAVITY_MPS2)
    # Two fifths of the way from the pelvis to the chest is near the centre of mass.
    centre_m = 0.6 * seen(tug, *PELVIS) + 0.4 * seen(tug, "STRN", "T10")
    moved = np.gradient(np.gradient(lowpass(centre_m, 100, 3), axis=0), axis=0) * 1e4
    assert (pushed - moved).std() < 0.25 * pushed.std()
    empty_s = np.flatnonzero(seat_n[:, 2] < 3)[[0, -1]] / 1000
    true_s = [tug.truth.all(kind)[0].start_s for kind in ("seat_off", "seat_on")]
    assert empty_s == pytest.approx(true_s, abs=0.025)


def test_the_force_method_is_not_misled_by_the_seat():
    stands = simulate_test("five_times_sts", ["chest"], around_s=8)
    lag = syncsuite.lag(stands.sensors["chest"], stands.reference, method="force")
    assert lag.lag_s == pytest.approx(0, abs=0.006)


def test_a_frail_person_takes_over_half_a_minute():
    slow = simulate_test("tug", pace_mps=0.35, manner=Manner(hesitation_s=1.5, failed_rises=1))
    lean_deg = from_upright_deg(seen(slow, "C7", "CLAV") - seen(slow, "T10", "STRN"))
    moving_s = np.flatnonzero(abs(lean_deg - lean_deg[0]) > 1)[[0, -1]] / 100
    assert slow.truth.features["total_duration_s"] == pytest.approx(np.ptp(moving_s), abs=0.6)
    assert np.ptp(moving_s) > 30


def test_five_stands_slow_down_and_rocking_is_no_stand():
    stands = simulate_test("five_times_sts", manner=Manner(fatigue=0.5, rockings=2))
    first, *_, last = (rise.end_s - rise.start_s for rise in stands.truth.all("sit_to_stand"))
    assert last / first == pytest.approx(1.5, abs=0.2)
    assert (rises(stands), len(stands.truth.all("rocking"))) == (5, 2)


@pytest.mark.parametrize(("share", "counted"), [(0.3, 0), (0.7, 1)])
def test_the_last_rise_counts_from_half_way_up(share, counted):
    stands = simulate_test("chair_stand_30s", (), manner=Manner(last_rise=share))
    features, stop_s = stands.truth.features, stands.truth.all("go")[0].start_s + 30
    assert heights(stands)[round(100 * stop_s)] == pytest.approx(share, abs=0.07)
    assert features["stand_count"] == features["full_stand_count"] + counted == rises(stands)


def test_harder_stances_sway_more():
    names = ("eyes_open", "eyes_closed", "parallel", "tandem", "single_leg")
    stands = [simulate_test(f"sbt_{name}", (), duration_s=15) for name in names]
    assert (np.diff([stand.truth.features["cop_sway_rms_mm"] for stand in stands]) > 0).all()


def test_a_study_of_another_protocol_is_written_with_its_plates_and_people(tmp_path):
    (plan,) = plan_study(1, seed=0, tests=["tug"], protocol="smart_button")
    study = write_study(tmp_path, [replace(plan, pause_s=2, devices=["chest"])], seed=0)
    assert 'protocol = "smart_button"' in study.read_text("utf-8")
    (person,) = pd.read_csv(tmp_path / "participants.csv").itertuples()
    assert (person.age, person.sex) == (plan.participant.age_years, plan.participant.sex)
    assert pd.read_csv(tmp_path / "truth/events.csv").kind.tolist().count("turn") == 2

    path = tmp_path / "data/P01/V1/vicon/Trial01.c3d"
    plates = ezc3d.c3d(str(path), extract_forceplat_data=True)["data"]["platform"]
    for plate, force, cop in zip(plates, *map(read(path).all, ("force", "cop")), strict=True):
        pressed_m, corners_m = cop.values[force.values[:, 2] > 200], plate["corners"].T / 1000
        assert (corners_m.min(axis=0)[:2] < pressed_m.min(axis=0)[:2]).all()
        assert (corners_m.max(axis=0)[:2] > pressed_m.max(axis=0)[:2]).all()


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"manner": Manner(distance_m=0.5)}, "'distance_m' cannot be 0.5"),
        ({"manner": Manner(turns=("left", "up"))}, "'up' is not a turn"),
        ({"protocol": "lab.toml"}, "not a built-in protocol"),
        ({"protocol": "smart_button", "tests": ["utt"], "faults": [("knock", 0)]}, "pulse code"),
    ],
)
def test_bad_plans_are_refused(fields, message):
    with pytest.raises(InputError, match=message):
        VisitPlan(**fields)
