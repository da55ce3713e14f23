"""Each parameter of a performance whose signals are sines and whose steps are listed."""

from dataclasses import replace

import numpy as np
import pytest

from syncsuite.features.results import Turn
from syncsuite.features.staging import Staging
from syncsuite.features.transitions.transition import RISE, SIT, Lean, Transition
from syncsuite.features.tug.body import BodyMotion
from syncsuite.features.tug.measures import TUG, formulas, measure_tug
from syncsuite.features.tug.performance import Performance
from syncsuite.model import GRAVITY_MPS2, Event, Participant

TIME_S = np.arange(0, 25, 0.01)
#: Every phase holds whole periods of a stride of 1 s.
OMEGA = 2 * np.pi
SIZES = {"ap": 1.0, "ml": 0.5, "v": 2.0}
DURATIONS_S = {"rise": 2.0, "turn_to_sit": 3.0, "walk": 0.5}


def wave(harmonic=1, size=1.0):
    return size * np.sin(harmonic * OMEGA * TIME_S)


def contacts(times_s, sides=("left", "right")):
    return tuple(Event("initial_contact", t, side=sides[i % 2]) for i, t in enumerate(times_s))


def body(acc, gyr_deg_s=None):
    return BodyMotion("back", TIME_S, acc, None if gyr_deg_s is None else np.radians(gyr_deg_s))


SINES = np.column_stack([wave(size=size) for size in SIZES.values()])
PERFORMANCE = Performance(
    "phases",
    rise=Transition(RISE, 4.0, 6.0, Lean(4.8, 35.0, 90.0, 60.0)),
    turn=Turn(10.0, 12.0, "left", 170.0, 150.0),
    sitting_turn=Turn(17.0, 18.5, "right", 165.0, 190.0),
    sitting=Transition(SIT, 18.0, 20.0, Lean(19.1, 30.0, 50.0, 70.0)),
    attempts=((2.0, 3.0),),
    contacts=contacts(np.arange(6.0, 18.1, 0.5)),
    body=body(SINES, 30 * SINES + 20),
)


def measured(go_s=1.5, distance_m=5.0, mass_kg=70.0, **changes):
    staging, person = Staging(distance_m, go_s), Participant(mass_kg=mass_kg)
    analysis = measure_tug(replace(PERFORMANCE, **changes), staging, person)
    assert sorted([*analysis.features, *analysis.absent]) == sorted(TUG)
    return analysis


def assert_values(analysis, expected, rel=1e-9):
    assert {name: analysis.features[name].value for name in expected} == pytest.approx(
        expected, rel=rel
    )


def test_times_and_counts():
    expected = {
        "total_duration_s": 18.0,
        "time_from_go_s": 18.5,
        "reaction_time_s": 0.5,
        "failed_rise_count": 1,
        "sit_to_stand_s": 2.0,
        "lean_forward_s": 0.8,
        "lift_up_s": 1.2,
        "lean_angle_deg": 35.0,
        "lean_forward_speed_deg_s": 90.0,
        "lift_up_speed_deg_s": 60.0,
        "stand_to_sit_s": 2.0,
        "prepare_to_sit_s": 1.1,
        "sit_down_s": 0.9,
        "mid_turn_duration_s": 2.0,
        "mid_turn_angle_deg": 170.0,
        "mid_turn_speed_deg_s": 85.0,
        "mid_turn_peak_speed_deg_s": 150.0,
        "sitting_turn_duration_s": 1.5,
        "sitting_turn_angle_deg": 165.0,
        "sitting_turn_speed_deg_s": 110.0,
        "sitting_turn_peak_speed_deg_s": 190.0,
        "turn_to_sit_s": 3.0,
        "walk_out_s": 4.0,
        "walk_back_s": 5.0,
        "walk_out_and_back_s": 9.0,
        "walk_with_turn_s": 11.0,
        "turn_walk_ratio_out": 2 / 4,
        "turn_walk_ratio_back": 2 / 5,
        "turn_walk_ratio_overall": 2 / 9,
        "course_speed_mps": 10 / 9,
        "course_step_length_m": 10 / 25,
        "step_count": 25,
        "walk_step_count": 18,
        "mid_turn_step_count": 4,
        "cadence_spm": 120.0,
    }
    assert_values(measured(), expected)


def test_ranges_rms_and_linear_jerk_scores_of_sines():
    expected = {}
    for phase, duration_s in DURATIONS_S.items():
        for axis, size in SIZES.items():
            squared_jerk = (size * OMEGA) ** 2 / 2 * duration_s
            expected |= {
                f"{phase}_acc_{axis}_range_mps2": 2 * size,
                f"{phase}_acc_{axis}_rms_mps2": size / np.sqrt(2),
                f"{phase}_gyr_{axis}_range_deg_s": 60 * size,
                f"{phase}_gyr_{axis}_rms_deg_s": np.sqrt(20**2 + (30 * size) ** 2 / 2),
                f"{phase}_acc_{axis}_jerk_score_m": np.sqrt(duration_s**5 / 2 * squared_jerk),
            }
    squared_jerk = OMEGA**2 / 2 * 0.5
    expected["walk_acc_ap_speed_jerk_score"] = np.sqrt(0.5**3 / (2 * (10 / 9) ** 2) * squared_jerk)
    assert_values(measured(), expected, rel=0.005)


def test_angular_jerk_scores_of_sines():
    def score(size, duration_s, angle_deg):
        squared_jerk = (30 * size * OMEGA**2) ** 2 / 2 * duration_s
        return np.sqrt(duration_s**5 / (2 * angle_deg**2) * squared_jerk)

    expected = {
        f"{phase}_gyr_{axis}_jerk_score": score(size, DURATIONS_S[phase], 20 * DURATIONS_S[phase])
        for phase in ("rise", "turn_to_sit")
        for axis, size in SIZES.items()
    }
    expected["mid_turn_jerk_score"] = score(2.0, 2.0, 40.0)
    expected["sitting_turn_jerk_score"] = score(2.0, 1.5, 30.0 + 2 * 60 / OMEGA)
    assert_values(measured(), expected, rel=0.005)


def test_a_minimum_jerk_turn_scores_the_root_of_360():
    done = np.linspace(0, 1, 201)
    speed_deg_s = -180 / 2.0 * 30 * done**2 * (1 - done) ** 2
    assert formulas.angular_jerk_score(speed_deg_s, 2.0) == pytest.approx(np.sqrt(360), rel=0.01)


def test_a_score_over_no_angle_is_absent():
    absent = measured(body=body(SINES, 30 * SINES + 1)).absent
    assert "net angle" in absent["rise_gyr_ml_jerk_score"]


def test_jerk_scores_ignore_what_lies_above_the_band():
    buzzing = measured(body=body(SINES + wave(23, 0.5)[:, None], 30 * SINES + 20))
    name = "rise_acc_v_jerk_score_m"
    assert_values(buzzing, {name: measured().features[name].value}, rel=1e-3)


def test_power_is_the_peak_of_force_times_velocity_whatever_the_bias():
    angle = np.linspace(0, 2 * np.pi, 10_000)
    peak_w = np.max(70 * (GRAVITY_MPS2 + np.sin(angle)) * (1 - np.cos(angle)) / np.pi)
    lifting = body(np.column_stack([wave(), wave(), wave(0.5) + 0.1]))
    assert_values(measured(body=lifting), {"rise_power_w": peak_w}, rel=1e-3)


def test_rhythm_of_a_stride_with_two_harmonics():
    third = 0.5 * np.cos(3 * OMEGA * TIME_S)  # as a sine it would shift the peak of a short walk
    acc = np.column_stack([wave(2) + wave(1, 0.25), wave(1) + wave(2, 0.2), wave(2) + third])
    expected = {}
    for axis, stray in {"ap": 0.25, "ml": 0.2, "v": 0.5}.items():
        alike = (1 - stray**2) / (1 + stray**2)
        expected |= {
            f"harmonic_ratio_{axis}": 1 / stray,
            f"step_regularity_{axis}_pct": 100 * alike,
            f"stride_regularity_{axis}_pct": 100.0,
            f"gait_symmetry_{axis}": alike,
        }
    assert_values(measured(body=body(acc)), expected, rel=0.015)


@pytest.mark.parametrize("sides", [("left", "right"), ("right", "left"), (None, None)])
def test_steps_and_phases_of_a_limp(sides):
    steps_s = np.array([0.6, 0.4, 0.6, 0.45, 0.55, 0.5, 0.5])
    phases_deg, off_deg = np.array([144.0, 162.0, 180.0]), np.array([36.0, 18.0, 0.0])
    expected = {
        "walk_step_time_s": steps_s.mean(),
        "walk_step_time_sd_s": steps_s.std(ddof=1),
        "walk_step_time_cv_pct": 100 * steps_s.std(ddof=1) / steps_s.mean(),
        "step_phase_mean_deg": phases_deg.mean(),
        "step_phase_sd_deg": 18.0,
        "step_phase_cv_pct": 100 * 18 / 162,
        "step_phase_difference_mean_deg": off_deg.mean(),
        "step_phase_difference_sd_deg": 18.0,
        "phase_coordination_index_pct": 100 * 18 / 162 + 100 * 18 / 180,
    }
    assert_values(measured(contacts=contacts(6.1 + np.cumsum([0, *steps_s]), sides)), expected)


def test_the_speed_over_the_course_comes_with_its_caveat():
    assert "true walking speed" in measured().notes[-1]
    assert not measured(distance_m=None, attempts=()).notes


def test_a_pause_is_no_step():
    halting = measured(contacts=contacts([6.0, 6.5, 7.0, 8.9, 9.4, 9.9]))
    assert_values(halting, {"walk_step_time_s": 0.5, "cadence_spm": 120.0, "walk_step_count": 6})


@pytest.mark.parametrize(
    ("go_s", "reason"), [(None, "needs the time"), (2.3, "0.30 s after"), (-60.0, "62.0 s before")]
)
def test_a_go_time_that_cannot_be_right_gives_no_reaction(go_s, reason):
    analysis = measured(go_s=go_s)
    assert reason in analysis.absent["reaction_time_s"]
    assert reason in analysis.absent["time_from_go_s"]
    assert "go" not in {event.kind for event in analysis.events}


@pytest.mark.parametrize(
    ("missing", "name", "reason"),
    [
        ({"distance_m": None}, "course_speed_mps", "distance"),
        ({"distance_m": None}, "walk_acc_ap_speed_jerk_score", "distance"),
        ({"mass_kg": None}, "rise_power_w", "mass"),
        ({"contacts": (), "no_contacts": "No feet."}, "step_count", "No feet."),
        ({"contacts": contacts([6.5, 6.9, 7.5])}, "step_phase_sd_deg", "too few"),
        ({"contacts": contacts([6.5, 7.1, 7.5])}, "step_phase_mean_deg", "no whole stride"),
        ({"contacts": contacts([6.5, 7.0, 7.5])}, "stride_regularity_v_pct", "3 steps"),
        ({"body": None, "no_body": "A pocket."}, "harmonic_ratio_v", "A pocket."),
        ({"body": body(SINES)}, "mid_turn_jerk_score", "gyroscope"),
        ({"body": body(0 * SINES)}, "step_regularity_v_pct", "constant"),
        ({"body": body(np.where(SINES > 1.99, np.nan, SINES))}, "rise_acc_v_rms_mps2", "gap"),
        ({"rise": Transition(RISE, 4.0, 6.0)}, "lift_up_s", "lean"),
        ({"turn": Turn(10.0, 12.0)}, "mid_turn_angle_deg", "heading"),
        ({"turn": Turn(5.9, 12.0)}, "course_speed_mps", "no straight walk"),
    ],
)
def test_what_is_missing_is_named(missing, name, reason):
    assert reason in measured(**missing).absent[name]


def test_events_and_traces():
    analysis = measured()
    assert [(e.kind, e.start_s, e.side) for e in analysis.events if "contact" not in e.kind] == [
        ("go", 1.5, None),
        ("failed_rise", 2.0, None),
        ("sit_to_stand", 4.0, None),
        ("walk", 6.0, None),
        ("turn", 10.0, "left"),
        ("walk", 12.0, None),
        ("turn", 17.0, "right"),
        ("stand_to_sit", 18.0, None),
    ]
    sizes = {name: np.ptp(trace.values) for name, trace in analysis.traces.items()}
    assert sizes == pytest.approx({"acc_ap": 2.0, "gyr_v": 120.0, "gyr_ml": 30.0}, rel=1e-3)
