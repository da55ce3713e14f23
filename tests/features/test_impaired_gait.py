"""The lower back in limping, slow, shuffling and freezing people, and in what is no walk."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import syncsuite
from datasets import daphnet, semiogram, sisfall, stroke
from datasets.scorecard import lengths
from datasets.scorecard.patients import freezes_of, ms_walk, shared_s, stroke_walks, walked
from datasets.scorecard.walking import is_wrong
from datasets.signals import imu, only, remounted, slowed
from syncsuite.features import Worn, analyze
from syncsuite.features.signals.motion import motion_of
from syncsuite.features.signals.spans import total_s
from syncsuite.features.walk.gait import cover_of
from syncsuite.features.walk.trunk.doubts import Evidence, doubts_of
from syncsuite.features.walk.trunk.lengths import LONE_WEIGHTS, WEIGHTS
from syncsuite.model import Participant
from syncsuite.simulation import Manner, simulate_test

pytestmark = pytest.mark.slow

BACK, ASYMMETRY = "lower_back", "step_time_asymmetry_pct"


def value(analysis, name):
    return analysis.features[name].value


@pytest.fixture(scope="module")
def limping():
    """The first minute of the person whose one landing hardly shows."""
    trial = next(trial for trial in stroke.trials() if trial.person == "pp03")
    return trial.worn(BACK).recording.between(5, 65)


def test_after_a_stroke_each_value_is_right_or_doubted():
    for trial, (own, feet) in zip(stroke.trials(), stroke_walks(), strict=True):
        assert value(own, "cadence_spm") == pytest.approx(trial.cadence_spm, rel=0.02)
        assert value(own, "step_count") == pytest.approx(value(feet, "step_count"), abs=4)
        off = {
            name: value(own, name) - value(feet, name)
            for name in own.features.keys() & feet.features.keys()
        }
        assert abs(off["stride_time_cv_pct"]) <= 1.5
        assert abs(off["double_support_pct"]) <= 5 or "double_support_pct" in own.doubts
        assert abs(off.get(ASYMMETRY, 0)) <= 5 or ASYMMETRY in own.doubts
        assert not is_wrong(off["speed_mps"], value(feet, "speed_mps"))
        assert ("speed_mps" in own.doubts) == (trial.person == "pp03")
        assert value(own, "freeze_count") == 0


@pytest.mark.parametrize(("gyroscope", "weights"), [(True, WEIGHTS), (False, LONE_WEIGHTS)])
def test_the_weights_that_ship_are_the_fitted_ones(gyroscope, weights):
    assert lengths.fitted(lengths.walks(gyroscope)) == pytest.approx([*weights], rel=0.01, abs=1e-3)


def test_a_slow_walk_with_multiple_sclerosis():
    own, labels = ms_walk()
    assert value(own, "step_count") == pytest.approx(value(labels, "step_count"), abs=4)
    assert value(own, "cadence_spm") == pytest.approx(value(labels, "cadence_spm"), rel=0.03)
    assert value(own, "stride_time_cv_pct") == pytest.approx(
        value(labels, "stride_time_cv_pct"), abs=1.5
    )
    assert value(own, "speed_mps") == pytest.approx(semiogram.SPEED_MPS, abs=0.08)
    assert {"speed_mps", "double_support_pct"} <= set(own.doubts)
    assert "cadence_spm" not in own.doubts
    assert value(own, "turn_count") == 1


def test_a_stated_distance_gives_lengths_with_no_height_and_settles_their_doubt():
    found = syncsuite.analyze("utt", {BACK: semiogram.back()}, distance_m=semiogram.DISTANCE_M)
    assert found.features["speed_mps"] == pytest.approx(semiogram.SPEED_MPS, abs=0.02)
    assert found.features["distance_m"] == pytest.approx(semiogram.DISTANCE_M, abs=0.6)
    assert "stated distance" in found.sources["speed_mps"]
    assert "speed_mps" not in found.doubts


@pytest.mark.parametrize(
    ("stated_m", "words"), [(16.0, "changes the trunk's own"), (10.0, "said to be 10 m")]
)
def test_a_distance_that_the_strides_contradict_is_doubted(stated_m, words):
    assert words in ms_walk(stated_m)[0].doubts["speed_mps"]


@pytest.mark.parametrize("stated_m", [16.0, 10.0, 40.0])
def test_with_no_height_a_wrong_distance_still_puts_the_timed_speed_in_doubt(stated_m):
    found = syncsuite.analyze("walk", {BACK: semiogram.back()}, distance_m=stated_m)
    assert "distance" in found.doubts["timed_speed_mps"]


def test_a_distance_settles_no_length_whose_strides_are_in_doubt():
    slow = slowed(semiogram.back().between(0, 38), np.zeros(1), 1.7)[0]
    frozen = next(daphnet.stretches())[0].between(840, 990)
    for back, words in ((slow, "under 36"), (frozen, "in no stride")):
        own_m = value(walked(back), "distance_m")
        found = syncsuite.analyze("walk", {BACK: back}, height_m=1.7, distance_m=own_m)
        assert "stated distance" in found.sources["stride_length_m"]
        assert words in found.doubts["stride_length_m"]


def test_a_limp_holds_in_any_mounting_at_50_hz_and_without_a_gyroscope(limping):
    own = walked(limping)
    for seed, back in enumerate((limping, only(limping, "acc"))):
        other = walked(remounted(back, seed, 50))
        assert value(other, "step_count") == pytest.approx(value(own, "step_count"), abs=1)
        assert value(other, "speed_mps") == pytest.approx(value(own, "speed_mps"), abs=0.06)
        assert value(other, "stride_time_cv_pct") == pytest.approx(
            value(own, "stride_time_cv_pct"), abs=1
        )


@pytest.mark.parametrize("cadence_spm", [30, 40, 75])
def test_a_real_walk_keeps_its_steps_at_another_pace(cadence_spm):
    back = semiogram.back().between(0, 38)
    own = walked(back)
    other = walked(slowed(back, np.zeros(1), value(own, "cadence_spm") / cadence_spm)[0])
    assert value(other, "cadence_spm") == pytest.approx(cadence_spm, rel=0.03)
    assert value(other, "step_count") == pytest.approx(value(own, "step_count"), abs=2)
    assert ("cadence_spm" in other.doubts) == (cadence_spm == 30)


@pytest.mark.parametrize("cadence_spm", [45, 55])
def test_a_slow_walk_whose_tilting_hides_its_steps_has_its_cadence_doubted(cadence_spm):
    trial = next(t for t in stroke.trials() if (t.person, t.name) == ("pp09", "trial1"))
    back = slowed(trial.worn(BACK).recording.between(30, 55), np.zeros(1), 101 / cadence_spm)[0]
    own = walked(only(back, "acc"))
    right = value(own, "cadence_spm") == pytest.approx(cadence_spm, rel=0.03)
    assert right or {"cadence_spm", "step_count"} <= set(own.doubts)


def test_a_turn_of_ten_seconds_is_whole_under_a_swinging_pelvis(limping):
    motion = motion_of(limping)
    turning = (motion.time_s > 30) & (motion.time_s < 40)
    back = imu(motion.time_s, motion.acc, motion.gyr + np.pi / 10 * turning[:, None] * motion.up)
    (turn,) = analyze("utt", Worn(back, BACK), Participant()).turns
    assert (turn.start_s, turn.end_s) == pytest.approx((30, 40), abs=1)
    assert turn.angle_deg == pytest.approx(180, abs=20)


def test_real_freezes_are_events_and_lie_outside_the_strides():
    back, labelled = next(daphnet.stretches())
    own = walked(back)
    assert shared_s(cover_of(own.strides), labelled) < total_s(labelled) / 4
    assert shared_s(freezes_of(own), labelled) > 2 / 3 * total_s(labelled)
    assert shared_s(freezes_of(own), cover_of(own.strides)) < 0.2 * len(freezes_of(own))
    assert value(own, "freeze_time_s") == pytest.approx(total_s(freezes_of(own)))
    assert "gyroscope" in own.doubts["freeze_time_s"]


def test_a_gap_may_hide_a_freeze(limping):
    motion = motion_of(limping)
    kept = np.abs(motion.time_s - 30) > 3
    own = walked(imu(motion.time_s[kept], motion.acc[kept], motion.gyr[kept]))
    assert "gap" in own.absent["freeze_time_s"]
    assert "gap" in own.absent["freeze_count"]


def test_a_simulated_freeze_covers_no_ground():
    manner = Manner(soft_tissue=True, shuffle=0.7, freeze_s=6.0)
    walk = simulate_test(
        "utt", (BACK, "foot_left"), seed=1, pace_mps=0.6, duration_s=35, manner=manner
    )
    own = analyze("utt", Worn(walk.sensors[BACK], BACK), walk.participant)
    frozen = [(e.start_s, e.end_s) for e in walk.truth.all("freeze")]
    assert value(own, "freeze_count") == len(frozen)
    assert value(own, "freeze_time_s") == pytest.approx(total_s(frozen), rel=0.2)
    assert shared_s(cover_of(own.strides), frozen) < 0.5
    assert "freeze" in own.doubts["step_count"]
    assert "freezes are not listed" in " ".join(syncsuite.analyze("utt", walk.sensors).notes)
    assert not own.notes


def test_a_quick_shuffle_is_neither_a_freeze_nor_a_run_and_its_lengths_are_doubted():
    walk = simulate_test(
        "2mwt_self", seed=1, pace_mps=0.7, duration_s=20, manner=Manner(soft_tissue=True, shuffle=1)
    )
    own = walked(walk.sensors[BACK], walk.participant)
    assert value(own, "cadence_spm") == pytest.approx(walk.truth.features["cadence_spm"], rel=0.01)
    assert value(own, "freeze_count") == 0
    assert "shuffle" in own.doubts["speed_mps"]


def test_jogging_rolling_over_and_a_car_are_no_walk():
    for jog in sisfall.trials(sisfall.JOGGING):
        assert "running" in walked(jog).problems[0]
    assert not any(walked(trial).valid for trial in sisfall.trials("D14", "D17"))


def test_a_run_within_a_walk_is_left_out_with_a_note():
    walk, run = (
        motion_of(sisfall.trials(code)[0].between(20, 40))
        for code in (sisfall.WALKING, sisfall.JOGGING)
    )
    acc, gyr = (np.r_[a, b] for a, b in ((walk.acc, run.acc), (walk.gyr, run.gyr)))
    own = walked(imu(np.arange(len(acc)) / 100, acc, gyr))
    assert own.strides[-1].end_s == pytest.approx(20, abs=2)
    assert "running" in own.notes[0]


def test_walking_that_is_in_no_stride_puts_the_totals_in_doubt(limping):
    """For its last 20 s the sensor tumbles, which no stride of walking does."""
    motion = motion_of(limping)
    angles = 1.5 * np.maximum(motion.time_s - 45, 0)
    turned = Rotation.from_rotvec(angles[:, None] * [0, 1, 0]).inv()
    spin = turned.apply(motion.gyr) + 1.5 * (angles > 0)[:, None] * [0, 1, 0]
    own = walked(imu(motion.time_s, turned.apply(motion.acc), spin))
    assert "outside the strides" in own.doubts["step_count"]
    assert "step_count" not in walked(limping).doubts


def test_steps_that_form_no_strides_put_their_count_in_doubt(limping):
    own = walked(slowed(limping.between(5, 35), np.zeros(1), 2.9)[0])
    assert value(own, "stride_count") < 0.9 * (value(own, "step_count") - 2) / 2
    assert "too uneven" in own.doubts["stride_count"]
    assert "stride_count" not in walked(limping).doubts


def test_without_sway_an_unusual_cadence_is_doubted(worn):
    time_s = np.arange(0, 30, 0.01)
    phase = 2 * np.pi * time_s / 0.9
    assert (
        "sway" in walked(worn(time_s, 0.5 * np.cos(phase), up=np.sin(phase))).doubts["cadence_spm"]
    )


@pytest.mark.parametrize(("jitter_s", "doubted"), [(0.0, False), (0.06, True)])
def test_one_foot_that_is_timed_worse_than_the_other_costs_the_variability(jitter_s, doubted):
    bout = SimpleNamespace(sways=True, regularity=0.9, faces_forward=True)
    vault = SimpleNamespace(terms=SimpleNamespace(limp=0, sway=0), length_m=1.2, exchange_mps=1.2)
    times_s = 1 + np.tile([jitter_s, 0.01, -jitter_s, -0.01], 6)
    evidence = {n: Evidence(bout, vault, n % 2 == 0, time_s) for n, time_s in enumerate(times_s)}
    doubts = doubts_of(evidence, 1.0, [SimpleNamespace(start_s=n) for n in evidence])
    assert ("stride_time_cv_pct" in doubts) == doubted
    assert "cadence_spm" not in doubts
