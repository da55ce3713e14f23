"""Shanks, against a simulated body and against real feet."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from datasets import stroke
from datasets.scorecard.legs import value, walk, without_gyroscope
from datasets.signals import imu, remounted, slowed
from syncsuite.dsp.smoothing import smooth
from syncsuite.features import (
    Lab,
    Legs,
    Worn,
    analyze,
    compare,
    match_events,
    match_strides,
    score_contacts,
)
from syncsuite.features.walk.gait import CONTACT, LIFT
from syncsuite.model import Participant
from syncsuite.simulation import Manner, simulate_test

SHANKS = ("shank_left", "shank_right")


@cache
def simulated(pace_mps=1.0, **manner):
    manner = Manner(soft_tissue=True, distance_m=15, **manner)
    return simulate_test("walk", SHANKS, pace_mps=pace_mps, manner=manner, around_s=1)


def shanks(test):
    return [Worn(test.sensors[site], site) for site in SHANKS]


@cache
def real(person, site):
    trial = next(trial for trial in stroke.trials() if trial.person == person)
    return Worn(trial.worn(site).recording.between(10, 45), site)


@pytest.mark.parametrize("manner", [{}, {"limp": 0.8}, {"shuffle": 0.8}])
def test_both_shanks_give_the_true_steps_and_speed(manner):
    test = simulated(0.6 if manner else 1.2, **manner)
    found, truth = walk(Legs(shanks(test))), test.truth
    contacts = match_events(found, replace(found, events=truth.contacts), CONTACT)
    assert not contacts.missed
    assert len(contacts.extra) <= 1  # the step that brings the feet together
    assert all(own.side == true.side for own, true in contacts.pairs)
    strides = match_strides(found, replace(found, strides=truth.strides)).pairs
    assert np.mean([abs(own.speed_mps - true.speed_mps) for own, true in strides]) < 0.06
    assert "speed_mps" not in found.doubts


@pytest.mark.parametrize("person", ["pp02", "pp03", "pp11"])
def test_real_shanks_give_what_the_feet_give_after_a_stroke(person):
    ours, feet = (
        walk(Legs([real(person, f"{segment}_{side}") for side in ("left", "right")]))
        for segment in ("shank", "foot")
    )
    assert value(ours, "speed_mps") == pytest.approx(value(feet, "speed_mps"), abs=0.06)
    for name, points in (("double_support_pct", 5), ("stride_time_cv_pct", 1.5)):
        assert value(ours, name) == pytest.approx(value(feet, name), abs=points)
    for kind in (CONTACT, LIFT):
        found = match_events(ours, feet, kind)
        assert len(found.missed) + len(found.extra) <= 2
        assert np.mean([abs(a.start_s - b.start_s) for a, b in found.pairs]) < 0.03


def test_mounting_rate_and_clock_change_nothing():
    shank = real("pp09", "shank_left")
    turned = remounted(shank.recording, 3, 50.0)
    late = tuple(replace(s, time_s=s.time_s + 1.7e9) for s in turned.signals)
    first, second = walk(shank), walk(Worn(replace(turned, signals=late), shank.site))
    assert len(second.strides) == len(first.strides)
    assert second.strides[5].start_s - 1.7e9 == pytest.approx(first.strides[5].start_s, abs=0.015)
    assert value(second, "speed_mps") == pytest.approx(value(first, "speed_mps"), abs=0.02)


@pytest.mark.parametrize("site", ["shank_left", "foot_left"])
@pytest.mark.parametrize("factor", [0.7, 2.8])
def test_the_same_strides_are_found_at_any_cadence(site, factor):
    sensor = real("pp03", site)
    other = remounted(slowed(sensor.recording, np.zeros(1), factor)[0], 0, 100.0)
    usual, found = walk(sensor), walk(Worn(other, site))
    assert factor * value(found, "cadence_spm") == pytest.approx(value(usual, "cadence_spm"), 0.02)
    assert ("stride_length_m" in found.doubts) == (factor > 1)


def test_without_a_gyroscope_there_are_strides_and_the_remedy_for_lengths():
    shank = real("pp05", "shank_right")
    found = walk(without_gyroscope(shank))
    assert value(found, "cadence_spm") == pytest.approx(value(walk(shank), "cadence_spm"), 0.01)
    assert "gyroscope" in found.absent["speed_mps"]


def climbing(shank, swings):
    """The same shank, lifted by two stairs in each of these swings."""
    motion, events = shank.motion, walk(shank).events
    lifts_s, contacts_s = ([e.start_s for e in events if e.kind == k] for k in (LIFT, CONTACT))
    spans_s = list(zip(lifts_s, contacts_s, strict=True))[swings]
    height_m = sum(np.interp(motion.time_s, span_s, (0, 0.34)) for span_s in spans_s)
    lift = smooth(height_m, 100, 0.04, derivative=2)[:, None] * motion.up
    return replace(shank, recording=imu(motion.time_s, motion.acc + lift, motion.gyr))


def test_stairs_are_refused_or_left_out_by_name():
    shank = real("pp03", "shank_left")  # whose strides are no longer than two treads
    assert "stairs" in walk(climbing(shank, slice(None))).problems[0]
    mixed = walk(climbing(shank, slice(10, 18)))
    assert len(walk(shank).strides) - len(mixed.strides) in (8, 9)
    assert "stairs" in mixed.notes[0]


def test_a_sensor_that_reads_too_much_makes_the_pairs_speed_doubtful():
    left, right = (real("pp09", site) for site in SHANKS)
    motion = left.motion
    further = imu(motion.time_s, motion.acc + 0.3 * motion.level, motion.gyr)
    assert "speed_mps" not in walk(Legs([left, right])).doubts
    assert "One leg" in walk(Legs([replace(left, recording=further), right])).doubts["speed_mps"]


def test_a_real_flat_landing_makes_the_feets_phases_doubtful():
    assert "flat" in walk(real("pp03", "foot_right")).doubts["swing_pct"]
    assert not walk(real("pp03", "foot_left")).doubts


def test_in_a_comparison_the_shanks_are_a_pair_and_each_is_scored_on_its_own_leg():
    test = simulated()
    worn = dict(zip(("a", "b"), shanks(test), strict=True))
    results = compare("walk", Lab(test.reference), worn, test.participant)
    assert list(results) == ["reference", "a", "b", "shanks"]
    a, b, both = (score_contacts(results[name], results["reference"]) for name in list(results)[1:])
    assert a.missed == b.missed == both.missed == 0
    assert a.matched + b.matched == both.matched > 10


def test_a_shank_is_sent_elsewhere_for_the_chair():
    assert "thigh" in analyze("tug", shanks(simulated())[0], Participant()).problems[0]
