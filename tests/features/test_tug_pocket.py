"""A pocket's start and end of a Timed Up and Go, its doubts, and what a turn's figures describe."""

from dataclasses import replace

import numpy as np
import pytest

from datasets import geotec
from datasets.scorecard.figures import rms
from datasets.scorecard.tug import left_out_errors_s, left_out_fits
from syncsuite.features import Worn, analyze
from syncsuite.features.results import Turn
from syncsuite.features.signals.motion import RATE_HZ, Motion
from syncsuite.features.staging import Staging
from syncsuite.features.transitions.thigh import SOURCE
from syncsuite.features.transitions.transition import RISE, SIT, Transition
from syncsuite.features.tug import pocket
from syncsuite.features.tug.measures import measure_tug
from syncsuite.features.tug.performance import Performance
from syncsuite.features.tug.pocket import with_trunk_allowed_for
from syncsuite.features.tug.turns import turns_of, whole_angle_deg
from syncsuite.features.turns.heading import Heading
from syncsuite.model import GRAVITY_MPS2, Participant
from syncsuite.simulation import Manner, simulate_test

POCKET = "front_pocket_left"


def made_up(slower=1.0, lift_m=0.3, offset_mps2=0.0, fidget_deg=0.0):
    """A thigh that rises from 4 to 5.2 s, strides in 1.1 s, and sinks from 12 to 13.4 s."""
    time_s = np.arange(0, 18 * slower, 1 / RATE_HZ)
    t = time_s / slower

    def ramp(start_s, end_s):
        share = np.clip((t - start_s) / (end_s - start_s), 0, 1)
        return share - np.sin(2 * np.pi * share) / (2 * np.pi)

    up, walking = ramp(4, 5.2) - ramp(12, 13.4), ramp(5.2, 6) - ramp(11, 12)
    height_m = lift_m * up + lift_m / 20 * walking * np.sin(4 * np.pi * t / 1.1)
    tilt_deg = 75 * (1 - up) + 15 * walking * np.sin(2 * np.pi * t / 1.1)
    tilt = np.radians(tilt_deg + fidget_deg * (1 - up) * np.sin(2 * np.pi * 1.5 * t))
    felt = GRAVITY_MPS2 + offset_mps2 + np.gradient(np.gradient(height_m, time_s), time_s)
    acc = felt[:, None] * np.column_stack([0 * t, np.sin(tilt), np.cos(tilt)])
    gyr = np.column_stack([np.gradient(tilt, time_s), 0 * t, 0 * t])
    rise, far, near, sitting = slower * np.array([[4, 5.2], [8, 9], [11, 12], [12, 13.4]])
    test = Performance(
        SOURCE, Transition(RISE, *rise), Turn(*far), Turn(*near), Transition(SIT, *sitting)
    )
    return test, Motion(time_s, acc, gyr)


def edges_s(test):
    return np.array([*test.rise.span_s, *test.sitting.span_s])


@pytest.fixture(scope="module")
def usual():
    return with_trunk_allowed_for(*made_up())


def test_the_leans_are_added_to_the_thighs_passages(usual):
    leans_s, risen_s, bends_s, seated_s = edges_s(usual)
    assert 3.2 < leans_s < 4
    assert 13.4 < seated_s < 14.2
    assert (risen_s, bends_s) == pytest.approx((5.1, 12), abs=0.2)


@pytest.mark.parametrize("slower", [0.75, 2, 3])
def test_the_times_scale_with_the_pace(usual, slower):
    test = with_trunk_allowed_for(*made_up(slower))
    assert edges_s(test) / slower == pytest.approx(edges_s(usual), abs=0.04)


@pytest.mark.parametrize("flaw", [{"fidget_deg": 4.0}, {"offset_mps2": 0.4}])
def test_fidgeting_and_an_offset_move_nothing(usual, flaw):
    test = with_trunk_allowed_for(*made_up(**flaw))
    assert edges_s(test) == pytest.approx(edges_s(usual), abs=0.02)


@pytest.mark.parametrize("wider_s", [-0.2, 0.4])
def test_the_thighs_own_edges_hardly_matter(usual, wider_s):
    test, motion = made_up()
    rise, sitting = (
        replace(t, start_s=t.start_s - wider_s, end_s=t.end_s + wider_s)
        for t in (test.rise, test.sitting)
    )
    test = with_trunk_allowed_for(replace(test, rise=rise, sitting=sitting), motion)
    assert edges_s(test) == pytest.approx(edges_s(usual), abs=0.05)


def test_a_rise_starts_after_the_failed_one():
    test, motion = made_up()
    test = with_trunk_allowed_for(replace(test, attempts=((2.5, 3.95),)), motion)
    assert (test.span_s[0], test.rise.start_s) == (2.5, 3.95)


def test_standing_after_the_turn_is_no_part_of_sitting_down():
    test, motion = made_up()
    test = with_trunk_allowed_for(replace(test, sitting_turn=Turn(9.8, 10.5)), motion)
    assert test.sitting.start_s == pytest.approx(12, abs=0.2)


def test_real_totals_hold_with_each_person_left_out():
    """The first recording of each person; the scorecard has all three."""
    tests = list(geotec.executions("_01"))
    fits = left_out_fits(tests)
    assert len({fit["SETTLING_PACES"] for fit in fits.values()}) == 12
    assert rms(left_out_errors_s(tests, fits)) < 0.389  # what the data's authors publish


def test_at_a_usual_pace_only_the_brief_inferred_times_are_doubted(usual):
    doubts = measure_tug(usual, Staging(3.0, go_s=3.0), Participant()).doubts
    assert set(doubts) == {"reaction_time_s", "sit_to_stand_s", "stand_to_sit_s"}


def test_a_slow_rise_doubts_the_total_from_a_pocket_but_not_from_the_trunk():
    sites = (POCKET, "lower_back")
    slow = simulate_test("tug", sites, around_s=3.0, rate_hz=50.0, manner=Manner(rise_s=3.5))
    thigh, trunk = (analyze("tug", Worn(slow.sensors[s], s), Participant()) for s in sites)
    assert thigh.doubts["total_duration_s"] == pocket.UNSCORED
    assert "mid_turn_duration_s" not in thigh.doubts
    assert not trunk.features["total_duration_s"].doubt


def test_a_thigh_that_moves_without_the_hips_doubts_the_total():
    test, motion = made_up()
    late = replace(test, rise=Transition(RISE, 4.4, 6.6))
    assert with_trunk_allowed_for(late, motion).doubts["total_duration_s"] == pocket.DISAGREEING
    assert "total_duration_s" in with_trunk_allowed_for(*made_up(lift_m=0.0)).doubts


def test_earlier_doubts_are_kept():
    test, motion = made_up()
    doubts = {"sit_to_stand_s": "Hands helped.", "walk_out_s": "A door was shut."}
    test = with_trunk_allowed_for(replace(test, doubts=doubts), motion)
    assert doubts.items() < test.doubts.items()


@pytest.mark.parametrize(
    "shape", [lambda t: np.exp(-((t / 0.4) ** 2) / 2), lambda t: 1.0 * (np.abs(t) < 0.35)]
)
def test_a_turns_angle_duration_and_speeds_are_of_one_interval(usual, shape):
    time_s = np.arange(0, 18, 1 / RATE_HZ)
    speed = shape(time_s - 5) + shape(time_s - 13)
    heading = Heading("made up", time_s, 360 * RATE_HZ * speed / speed.sum())
    far, near = turns_of(heading, (0, 18))
    analysis = measure_tug(replace(usual, turn=far, sitting_turn=near), Staging(), Participant())
    for name, turn in zip(("mid_turn", "sitting_turn"), analysis.turns, strict=True):
        angle, whole, duration, mean, peak = (
            analysis.features[f"{name}_{part}"].value
            for part in (
                *("angle_deg", "whole_angle_deg", "duration_s"),
                *("speed_deg_s", "peak_speed_deg_s"),
            )
        )
        assert angle / duration == mean == turn.angle_deg / turn.duration_s <= peak
        assert whole == pytest.approx(180, abs=2)
        assert 0.75 * whole <= angle <= whole + 1e-6


def test_a_tables_times_hold_the_whole_turn():
    assert whole_angle_deg(Turn(5.0, 7.0, "left", 170.0)) == 170
