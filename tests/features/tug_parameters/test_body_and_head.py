"""The body's axes and the head's path, on a movement that is known exactly and on the simulator."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from syncsuite.features.results import UnsupportedError
from syncsuite.features.signals.motion import motion_of
from syncsuite.features.tug import head
from syncsuite.features.tug.body import body_motion
from syncsuite.features.tug.head.inertial import still_periods
from syncsuite.model import GRAVITY_MPS2, Recording, Signal
from syncsuite.simulation import Manner, simulate_test

TIME_S = np.arange(0, 18, 0.001)
RISE_S, SITTING_S, SPAN_S = (4.0, 5.5), (12.5, 14.0), (4.0, 14.0)
UNIX_S = 1.7e9


def ramp(start_s, end_s):
    done = np.clip((TIME_S - start_s) / (end_s - start_s), 0, 1)
    return done**3 * (10 - 15 * done + 6 * done**2)


def slope(values):
    return np.gradient(values, TIME_S, axis=0)


# From the backrest, 3 m out and back, with steps of 0.5 s that lift the head by 40 mm.
UPRIGHT = ramp(*RISE_S) - ramp(*SITTING_S)
BOUNCE_M = 0.02 * np.sin(4 * np.pi * TIME_S) * (ramp(5.5, 6.0) - ramp(12.0, 12.5))
PATH_M = np.c_[3 * (ramp(5, 9) - ramp(9, 13)), 0 * TIME_S, 1.2 + 0.4 * UPRIGHT + BOUNCE_M]
YAW = np.pi * (ramp(8.2, 9.8) - ramp(11.8, 13.3))
PITCH = 0.6 * np.sin(np.pi * UPRIGHT) ** 2 - 0.3 * (1 - UPRIGHT)
MARKER = Recording("lab", "", (Signal("LFHD", "marker", TIME_S[::10], PATH_M[::10]),))


def worn(seed=0, rate_hz=100, origin_s=0.0, bias=1.0):
    """A biased sensor in a random mounting, whose samples come at uneven times."""
    rng = np.random.default_rng(seed)
    every = 1000 // rate_hz
    rows = np.arange(0, len(TIME_S) - every, every)
    rows += rng.integers(0, every // 5 + 1, len(rows))
    pitch, spin = PITCH[rows], slope(YAW)[rows]
    trunk = Rotation.from_euler("ZY", np.c_[YAW[rows], pitch])
    acc = trunk.apply(slope(slope(PATH_M))[rows] + [0, 0, GRAVITY_MPS2], inverse=True)
    gyr = np.c_[-spin * np.sin(pitch), slope(PITCH)[rows], spin * np.cos(pitch)]
    mounting, time_s = Rotation.random(rng=rng), origin_s + TIME_S[rows]
    acc = mounting.apply(acc + bias * 0.1 * np.array([np.sin(0.3), 0, np.cos(0.3)]))
    gyr = mounting.apply(gyr) + bias * 0.01
    signals = Signal("acc", "acc", time_s, acc), Signal("gyr", "gyr", time_s, gyr)
    return motion_of(Recording("worn", "", signals))


def values(analysis):
    return {name: feature.value for name, feature in analysis.features.items()}


@pytest.mark.parametrize(("seed", "leans"), [(0, [RISE_S]), (1, [SITTING_S]), (2, [RISE_S] * 2)])
def test_the_body_s_axes_in_any_mounting(seed, leans):
    body = body_motion(worn(seed, bias=0), leans, "back")
    acc = Rotation.from_euler("Z", YAW[:, None]).apply(slope(slope(PATH_M)), inverse=True)
    gyr = np.c_[0 * YAW, slope(PITCH), slope(YAW)]
    rows = np.rint(body.time_s * 1000).astype(int)
    assert np.abs(body.gyr - gyr[rows]).max() < 0.1
    assert np.sqrt(np.mean((body.acc - acc[rows]) ** 2, axis=0)).max() < 0.15


def test_forward_is_found_without_a_gyroscope():
    body = body_motion(replace(worn(), gyr=None), [RISE_S, SITTING_S], "back")
    assert body.gyr is None
    assert body.acc[:, 0].std() > 2 * body.acc[:, 1].std()


@pytest.mark.parametrize("leans", [[], [(1.0, 3.0)], [(50.0, 51.0)]])
def test_without_a_lean_there_is_no_forward(leans):
    with pytest.raises(UnsupportedError, match="forward"):
        body_motion(worn(), leans, "back")


def test_a_marker_gives_the_movement_s_own_sizes():
    found = values(head.marker_head(MARKER, SPAN_S))
    assert found["head_oscillation_amplitude_mm"] == pytest.approx(40, rel=0.03)
    assert found["head_oscillation_rms_mm"] == pytest.approx(
        np.std(BOUNCE_M[4000:14000]) * 1e3, rel=0.05
    )
    assert found["head_rise_m"] == pytest.approx(0.4, abs=0.003)
    assert found["head_reach_m"] == pytest.approx(3.0)


@pytest.mark.parametrize("rate_hz", [20, 100, 1000])
def test_a_biased_sensor_follows_the_marker(rate_hz):
    span_s = (UNIX_S + SPAN_S[0], UNIX_S + SPAN_S[1])
    marker = replace(MARKER.signals[0], time_s=UNIX_S + TIME_S[::10])
    seen = head.marker_head(replace(MARKER, signals=(marker,)), span_s)
    found = values(head.against(head.worn_head(worn(rate_hz, rate_hz, UNIX_S), span_s), seen))
    assert found["head_oscillation_difference_mm"] < 2
    assert found["head_oscillation_correlation"] > 0.99
    assert found["head_rise_m"] == pytest.approx(0.4, abs=0.03)
    assert found["head_reach_m"] == pytest.approx(3.0, abs=0.15)


def test_the_still_periods_lie_against_the_test():
    motion = worn()
    before, after = still_periods(motion.time_s, motion.acc, motion.gyr, SPAN_S)
    ends_s = motion.time_s[[before.start, before.stop, after.start, after.stop - 1]]
    assert ends_s == pytest.approx([0, 4, 14, 18], abs=0.05)


def test_without_a_still_period_only_the_oscillation_is_given():
    motion = worn()
    cut = replace(motion, time_s=motion.time_s[:1420], acc=motion.acc[:1420], gyr=motion.gyr[:1420])
    analysis = head.against(head.worn_head(cut, SPAN_S), head.marker_head(MARKER, SPAN_S))
    assert values(analysis)["head_oscillation_difference_mm"] < 2
    assert set(analysis.absent) == {"head_rise_m", "head_reach_m"}
    assert "still" in analysis.absent["head_rise_m"]
    assert "head_path" not in analysis.traces


def test_a_path_that_does_not_return_to_the_chair_is_withheld():
    motion = worn()
    analysis = head.worn_head(replace(motion, gyr=1.1 * motion.gyr), SPAN_S)
    assert "drifted" in analysis.absent["head_reach_m"]


def test_what_cannot_be_followed_is_absent_and_leaves_the_test_valid():
    motion, marker = worn(), MARKER.signals[0]
    holed = np.where(np.abs(motion.time_s - 9)[:, None] < 0.3, np.nan, motion.acc)
    for analysis, reason in (
        (head.worn_head(replace(motion, gyr=None), SPAN_S), "gyroscope"),
        (head.worn_head(replace(motion, acc=holed), SPAN_S), "gap"),
        (head.worn_head(motion, (40.0, 50.0)), "gap"),
        (head.marker_head(Recording("lab", ""), SPAN_S), "marker on the head"),
        (head.marker_head(replace(MARKER, signals=(marker.between(0, 9),)), SPAN_S), "only 50%"),
    ):
        assert analysis.valid
        assert all(reason in analysis.absent[name] for name in head.HEAD)
        assert set(head.AGREEMENT) <= set(head.against(analysis, analysis).absent)


def test_the_comparison_is_of_the_two_oscillations():
    seen = head.marker_head(MARKER, SPAN_S)
    mirrored = replace(MARKER.signals[0], values=-PATH_M[::10])
    opposite = head.marker_head(replace(MARKER, signals=(mirrored,)), SPAN_S)
    found = values(head.against(opposite, seen))
    assert found["head_oscillation_correlation"] == pytest.approx(-1)
    assert found["head_oscillation_difference_mm"] == pytest.approx(
        2 * found["head_oscillation_rms_mm"]
    )


@pytest.mark.parametrize(
    "plan", [{}, {"pace_mps": 0.45, "manner": Manner(rise_s=3, hesitation_s=2, failed_rises=1)}]
)
def test_the_oscillation_is_within_5_mm_of_the_simulated_truth(plan):
    test = simulate_test("tug", ("head",), seed=7, **plan)
    moves = (*test.truth.all("failed_rise"), *test.truth.all("sit_to_stand"))
    span_s = moves[0].start_s, test.truth.all("stand_to_sit")[-1].end_s
    truth = head.marker_head(Recording("", "", (test.truth.head,)), span_s)
    found = head.against(head.worn_head(motion_of(test.sensors["head"]), span_s), truth)
    assert values(found)["head_oscillation_difference_mm"] < 5
    assert values(found)["head_oscillation_correlation"] > 0.98
    if plan:
        assert "Drift swamps" in found.absent["head_reach_m"]
