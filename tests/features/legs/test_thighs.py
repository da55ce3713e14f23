"""Thighs and pockets: their own leg's contacts, and what is no level walk."""

from dataclasses import replace

import numpy as np
import pytest

from datasets import bench, c3d, field, motionsense, oxford, pairs, stella
from datasets.scorecard.legs import value, walk, without_gyroscope
from datasets.signals import imu, remounted, slowed
from syncsuite.features import Lab, Worn, analyze, match_events, score_contacts
from syncsuite.features.walk.gait import CONTACT
from syncsuite.simulation import Manner, simulate_test

POCKET = "front_pocket_left"
with_and_without = pytest.mark.parametrize("fitted", [lambda sensor: sensor, without_gyroscope])


def pocket(activity, person, span_s=(0, 45)):
    return Worn(motionsense.phone(activity, person).between(*span_s), POCKET)


def joined(*sensors):
    acc, gyr = (np.vstack([getattr(s.motion, kind) for s in sensors]) for kind in ("acc", "gyr"))
    return Worn(imu(np.arange(len(acc)) / 100, acc, gyr), POCKET)


@with_and_without
@pytest.mark.parametrize("side", ["left", "right"])
def test_a_thigh_gives_its_own_legs_contacts(fitted, side):
    lab = c3d.treadmill()
    found = match_events(
        walk(fitted(c3d.on_leg(lab, f"thigh_{side}", 0.6))), walk(Lab(lab)), CONTACT
    )
    assert len(found.pairs) >= 10
    assert all(own.side == true.side == side for own, true in found.pairs)
    assert np.mean([abs(own.start_s - true.start_s) for own, true in found.pairs]) < 0.04


@with_and_without
def test_a_real_walk_of_five_metres_has_half_of_the_feets_steps(fitted):
    found = walk(fitted(field.short_walk()))
    assert [event.side for event in found.events if event.kind == CONTACT] == 6 * ["right"]
    assert not found.doubts


def test_real_pockets_count_their_strides_within_two_percent():
    for each in oxford.walks():
        assert value(walk(each.phone), "stride_count") == pytest.approx(each.steps / 2, rel=0.02)


@with_and_without
def test_mounting_jitter_and_clock_change_nothing(fitted):
    sensor = pocket("Level walking", 6, (15, 45))
    turned = remounted(sensor.recording, 2)
    jitter_s = np.random.default_rng(0).uniform(-0.003, 0.003, len(turned.signals[0]))
    late = tuple(replace(s, time_s=s.time_s + 1.7e9 + jitter_s) for s in turned.signals)
    found = walk(fitted(Worn(replace(turned, signals=late), POCKET)))
    events = tuple(replace(event, start_s=event.start_s - 1.7e9) for event in found.events)
    score = score_contacts(replace(found, events=events), walk(sensor))
    assert score.matched > 24
    assert score.missed + score.extra <= 1
    assert np.abs(score.errors_s).mean() < 0.02


@with_and_without
@pytest.mark.parametrize("person", [1, 3])
def test_half_the_pace_is_half_the_cadence(fitted, person):
    sensor = pocket("Level walking", person, (15, 45))
    slow = walk(fitted(Worn(slowed(sensor.recording, np.zeros(1), 2)[0], POCKET)))
    assert 2 * value(slow, "cadence_spm") == pytest.approx(value(walk(sensor), "cadence_spm"), 0.02)


@pytest.mark.parametrize(
    ("activity", "word"), [("Jogging", "running"), ("Upstairs", "stairs"), ("Downstairs", "stairs")]
)
def test_what_is_no_level_walk_is_named_and_left_out_of_one(activity, word):
    other = pocket(activity, 2, (6, 30))
    assert word in walk(other).problems[0]
    mixed = walk(joined(pocket("Level walking", 2, (15, 45)), other))
    assert word in mixed.notes[0]
    assert 22 <= len(mixed.strides) <= 29
    assert mixed.strides[-1].end_s < 33


@with_and_without
def test_chair_stands_and_a_handled_phone_are_named(fitted):
    thigh = bench.stands("chair_stand_30s").sensors[POCKET]
    for recording in (thigh, stella.phone("subject2_14"), pairs.broad().device):
        problem = walk(fitted(Worn(recording, POCKET))).problems[0]
        assert "chair stands, or a sensor that is handled" in problem


@with_and_without
def test_a_freeze_is_in_no_stride_and_makes_the_totals_doubtful(fitted):
    manner = Manner(soft_tissue=True, shuffle=0.5, freeze_s=8)
    test = simulate_test("utt", [POCKET], pace_mps=0.7, seed=6, manner=manner)
    found = walk(fitted(Worn(test.sensors[POCKET], POCKET)))
    assert "in no stride" in found.doubts["stride_count"]
    assert value(found, "cadence_spm") == pytest.approx(test.truth.features["cadence_spm"], 0.03)


def test_a_back_pocket_that_cannot_tell_the_legs_apart_gives_strides_and_says_so():
    test = simulate_test("utt", ["back_pocket_right"])
    found = walk(Worn(test.sensors["back_pocket_right"], "back_pocket_right"))
    assert value(found, "cadence_spm") == pytest.approx(test.truth.features["cadence_spm"], 0.03)
    assert {stride.side for stride in found.strides} == {None}
    assert CONTACT not in {event.kind for event in found.events}
    assert "not known" in found.notes[0]


@pytest.mark.parametrize("activity", ["tug", "five_times_sts"])
def test_a_strapped_thigh_does_the_tests_with_a_chair(activity):
    test = simulate_test(activity, ["thigh_right"], around_s=2)
    assert analyze(
        activity, Worn(test.sensors["thigh_right"], "thigh_right"), test.participant
    ).valid
