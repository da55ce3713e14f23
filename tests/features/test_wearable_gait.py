from dataclasses import replace

import numpy as np
import pytest

from datasets import bench, dispel, mobilised, stella
from datasets.pairs import broad
from datasets.scorecard.walking import (
    compared,
    contact_rates,
    each_by_itself,
    errors,
    final_contact_errors_s,
    kuopio_walk,
    voisard_walks,
)
from datasets.signals import only
from syncsuite.features import match_turns, recognise
from syncsuite.features.walk.gait import CONTACT, FREEZING, Gait, strides_of
from syncsuite.features.walk.measures import Walk, measure_walk
from syncsuite.model import Event, Participant, Recording
from tests.features.analyses import analyze_wearable

PERSON = Participant(sensor_height_m=1.0)


def walk(recording, site="lower_back", person=PERSON):
    return analyze_wearable("walk", site, recording, person)


def landings(analysis):
    return [event for event in analysis.events if event.kind == "initial_contact"]


def with_signals(recording, change):
    return replace(recording, signals=tuple(map(change, recording.signals)))


@pytest.mark.parametrize(
    ("step_s", "rise_m"), [(0.4, 0.06), (0.55, 0.04), (1.1, 0.02), (0.34, 0.02), (2.0, 0.04)]
)
@pytest.mark.parametrize("rate_hz", [50, 200])
def test_a_pendulum_gives_its_rhythm(walker, step_s, rise_m, rate_hz):
    features = walk(walker(step_s, rise_m, rate_hz=rate_hz)).features
    assert features["stride_time_s"].value == pytest.approx(2 * step_s, rel=0.01)
    assert features["cadence_spm"].value == pytest.approx(60 / step_s, rel=0.01)
    assert features["step_count"].value == pytest.approx(20 / step_s, abs=1.5)


def test_the_foot_that_pushes_to_the_right_is_the_left(walker):
    sides = {(round(e.start_s / 0.55) % 2, e.side) for e in landings(walk(walker()))}
    assert sides == {(0, "left"), (1, "right")}


def test_a_bounce_alone_has_no_sides(worn):
    time_s = np.arange(0, 20, 0.01)
    analysis = walk(worn(time_s, up=2 * np.sin(2 * np.pi * time_s / 0.5), noise=0.0))
    assert analysis.valid
    assert {event.side for event in analysis.events} == {None}


@pytest.mark.parametrize("shape", [{"limp": 1.0, "rise_m": 0.025}, {"step_s": 1.1, "second": 0.9}])
def test_a_limp_does_not_halve_the_cadence_nor_a_double_hump_double_it(walker, shape):
    cadence = walk(walker(**shape)).features["cadence_spm"].value
    assert cadence == pytest.approx(60 / shape.get("step_s", 0.55), rel=0.02)


def test_a_limp_that_hides_one_foot_still_has_both_feets_steps(walker):
    analysis = walk(walker(limp=1.5, rise_m=0.012))
    assert analysis.features["cadence_spm"].value == pytest.approx(60 / 0.55, rel=0.02)
    assert analysis.features["step_count"].value == pytest.approx(20 / 0.55, abs=1.5)
    assert "once a stride" in analysis.doubts["stride_length_m"]


def length_m(recording, sensor_height_m=1.0):
    analysis = walk(recording, person=Participant(sensor_height_m=sensor_height_m))
    return analysis.features["stride_length_m"].value


def test_lengths_scale_with_a_body_of_the_same_shape(walker):
    """Four fifths of the size swings in the root of that share of the time."""
    adult = walker(0.55, 0.04)
    child = walker(0.55 * 0.8**0.5, 0.04 * 0.8)
    assert length_m(child, 0.8) == pytest.approx(0.8 * length_m(adult), rel=0.01)
    assert length_m(walker(rate_hz=50)) == pytest.approx(length_m(walker(rate_hz=200)), rel=0.02)


def test_ups_and_downs_that_are_no_vault_cover_no_ground(walker):
    even = length_m(walker())
    assert length_m(walker(second=0.6)) == pytest.approx(even, rel=0.01)
    assert length_m(walker(limp=0.15)) < even


def test_a_slow_walk_with_little_sideways_sway_is_no_limp(worn):
    time_s = np.arange(0, 20, 0.01)
    phase = 2 * np.pi * time_s / 0.9
    analysis = walk(worn(time_s, 0.5 * np.cos(phase), 0.06 * np.sin(phase / 2), np.sin(phase)))
    assert analysis.features["cadence_spm"].value == pytest.approx(60 / 0.9, rel=0.02)


@pytest.mark.parametrize("slowing", [1.0, 1.15])
def test_a_real_slow_walk_with_turns_is_no_limp(slowing):
    acc, gyr = next(dispel.attempts("_3ca56320")).walk.signals
    signals = (
        replace(acc, time_s=acc.time_s * slowing),
        replace(gyr, time_s=gyr.time_s * slowing, values=gyr.values / slowing),
    )
    features = walk(Recording("belt", "json", signals), "waist_front").features
    assert features["cadence_spm"].value == pytest.approx(67 / slowing, rel=0.05)


def contacts_after(steps_s):
    return tuple(Event(CONTACT, time_s) for time_s in np.cumsum([0, *steps_s]))


def test_uneven_steps_are_strides_if_they_repeat_and_not_if_one_was_missed():
    limp = strides_of(contacts_after([0.45, 0.95] * 4))
    assert [s.duration_s for s in limp] == pytest.approx([1.4] * 7)
    missed = strides_of(contacts_after([0.5, 0.5, 0.5, 1.0, 0.5, 0.5, 0.5]))
    assert [s.duration_s for s in missed] == pytest.approx([1.0] * 4)


def test_strides_that_leave_out_much_of_the_stepping_give_no_totals():
    found = contacts_after([0.5] * 6 + [1.4, 0.4, 1.0, 0.35, 1.4, 0.6, 1.2])
    strides = tuple(replace(stride, length_m=1.0) for stride in strides_of(found))
    analysis = measure_walk(Walk(Gait("", found, strides), strides))
    assert "too low" in analysis.absent["distance_m"]
    assert "too low" in analysis.absent["stride_count"]


@pytest.mark.parametrize("filler", [0.0, 1.0], ids=["zeros", "the last sample"])
def test_samples_that_a_logger_filled_in_are_a_gap(walker, filler):
    def stall(signal):
        lost = (signal.time_s > 9) & (signal.time_s < 11)
        held = filler * signal.values[lost][0]
        return replace(signal, values=np.where(lost[:, None], held, signal.values))

    analysis = walk(with_signals(walker(), stall))
    assert "gap" in analysis.absent["step_count"]
    assert "gap" in analysis.absent["distance_m"]


def test_no_two_real_contacts_are_closer_than_a_step():
    trial, person = next(mobilised.trials(mobilised.DAILY))
    times_s = [contact.start_s for contact in landings(walk(trial, person=person))]
    assert np.diff(times_s).min() > 0.29


def test_a_real_sensor_waved_by_hand_is_no_walk():
    assert not walk(broad().device).valid


@pytest.mark.parametrize("site", ["front_pocket_left", "lower_back"])
@pytest.mark.parametrize("kinds", [("acc",), ("acc", "gyr")])
def test_real_quick_chair_stands_are_no_walk_with_or_without_a_gyroscope(site, kinds):
    assert not walk(only(bench.stands("chair_stand_30s").sensors[site], *kinds), site).valid


@pytest.mark.parametrize("site", ["lower_back", "front_pocket_left"])
@pytest.mark.parametrize("gap_s", [0.3, 0.6, 3.0])
def test_a_gap_is_no_stride_and_leaves_the_count_unknown(walker, site, gap_s):
    broken = with_signals(walker(), lambda s: s.take((s.time_s < 9) | (s.time_s > 9 + gap_s)))
    analysis = walk(broken, site)
    assert not any(s.start_s < 9 + gap_s and s.end_s > 9 for s in analysis.strides)
    assert analysis.features["stride_time_s"].value == pytest.approx(1.1, rel=0.02)
    assert "step_count" in analysis.absent


def test_a_phones_jitter_and_stalls_change_nothing(walker):
    rng = np.random.default_rng(0)

    def phone(signal):
        signal = signal.take((rng.random(len(signal)) < 0.05) & (signal.time_s % 5 < 4.92))
        return replace(signal, time_s=signal.time_s + 1.7e9)

    steady = walk(walker()).features["stride_length_m"].value
    rough = walk(with_signals(walker(rate_hz=1000), phone)).features["stride_length_m"].value
    assert rough == pytest.approx(steady, rel=0.02)


@pytest.mark.parametrize("person", [Participant(), Participant(height_m=175.0)])
def test_lengths_without_a_believable_height_are_absent_with_the_remedy(walker, person):
    analysis = walk(walker(), person=person)
    assert {"step_count", "cadence_spm", "stride_time_s"} <= set(analysis.features)
    assert {"distance_m", "stride_length_m", "stride_length_cv_pct"} <= set(analysis.absent)
    assert "height_m" in analysis.absent["speed_mps"]


@pytest.mark.parametrize("site", ["chest", "back_pocket_right"])
def test_chest_and_pockets_give_the_rhythm_alone(walker, site):
    analysis = walk(walker(), site)
    rhythm = {"cadence_spm", "stride_time_s", "stride_time_sd_s", "stride_time_cv_pct"}
    assert set(analysis.features) - set(FREEZING) == rhythm | {"stride_count", "walk_time_s"}
    assert analysis.features["stride_time_s"].value == pytest.approx(1.1, rel=0.01)
    assert [event.kind for event in analysis.events] == ["bout"]


@pytest.mark.parametrize("site", ["lower_back", "front_pocket_left"])
@pytest.mark.parametrize("noise", [0.0, 0.05])
def test_keeping_still_is_no_walk(worn, site, noise):
    analysis = walk(worn(np.arange(0, 30, 0.02), noise=noise), site)
    assert (analysis.valid, analysis.strides, analysis.features) == (False, (), {})


@pytest.mark.parametrize("site", ["chest", "front_pocket_left"])
def test_real_chair_stands_are_no_walk(site):
    recording = stella.phone("subject1_13")
    assert not walk(recording, site).valid
    assert recognise(recording) is None


@pytest.mark.parametrize(
    ("change", "word"),
    [
        (lambda s: replace(s, values=s.values / 9.81), "unit"),
        (lambda s: replace(s, values=s.values * np.nan), "no acceleration"),
        (lambda s: replace(s, time_s=s.time_s % 12), "set back"),
        (lambda s: replace(s, time_s=np.r_[s.time_s[:-1], 1.7e9]), "timestamps"),
        (lambda s: s.take(slice(None, None, 10)), "too low"),
        (lambda s: s.take(slice(1)), "lasts only"),
    ],
)
def test_unusable_samples_are_refused_with_the_cause(walker, change, word):
    analysis = walk(with_signals(walker(), change))
    assert not analysis.valid
    assert word in analysis.problems[0]


def test_what_is_not_analysed_says_so(walker):
    assert "head" in walk(walker(), "head").problems[0]
    assert "feet" in analyze_wearable("tug", "foot_left", walker(), PERSON).problems[0]


def test_real_straight_walks_match_the_optical_reference():
    pairs = [
        compared(trial, trial, person) for trial, person in mobilised.trials(mobilised.STRAIGHT)
    ]
    recall, precision, error_s = contact_rates(pairs)
    assert (len(pairs), recall, precision) == (4, 1, 1)
    assert error_s < 0.03
    assert np.abs(final_contact_errors_s(pairs)).mean() < 0.03
    for device, reference in pairs:
        assert abs(errors([(device, reference)], "speed_mps").item()) < 0.05
        assert [e.side for e in landings(device)] == [e.side for e in landings(reference)]


def test_a_whole_real_recording_gives_the_speed_of_its_steady_strides():
    for trial, person in mobilised.trials(mobilised.STRAIGHT):
        device, reference = each_by_itself(trial, person)
        assert abs(errors([(device, reference)], "speed_mps").item()) < 0.05
        assert len(device.strides) > len(device.steady)


def test_a_real_strong_push_off_is_not_taken_for_the_heel_strike():
    recall, precision, error_s = contact_rates([kuopio_walk()])
    assert (recall, precision) == (1, 1)
    assert error_s < 0.03


def test_real_u_turn_walks_hold_at_50_hz_in_any_mounting():
    pairs = voisard_walks(50)
    recall, precision, _ = contact_rates(pairs)
    assert 2 * recall * precision / (recall + precision) >= 0.97
    for found, labelled in pairs:
        assert len(found.turns) == len(match_turns(found, labelled).pairs) == 1
        assert found.turns[0].angle_deg == pytest.approx(180, abs=25)
