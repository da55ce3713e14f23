from dataclasses import replace

import numpy as np
import pytest

from datasets import dispel, hapt
from syncsuite.checks.sensors import check_mounting
from syncsuite.dsp.orientation import level_axes, unit
from syncsuite.model.finding import mended
from syncsuite.simulation.mistakes.sensors import MISTAKES, rotated
from tests.checks.worn import ODD, PEOPLE, aligned, alone, spoilt, visit_of

BACK = "lower_back"


def up_of(recording):
    return unit(np.median(recording.first("acc").values, axis=0))


def slipped(recording, size_deg, within_s=0.4):
    at_s = np.mean(recording.span_s) - within_s / 2
    turn_rad = np.radians(size_deg) * level_axes(up_of(recording))[0]
    return rotated(recording, turn_rad, (at_s, at_s + within_s))


def with_sensor(trial, change, name=BACK):
    return replace(trial, sensors={**trial.sensors, name: change(trial.sensors[name])})


def turned(trials, turn_rad, name=BACK):
    return [with_sensor(t, lambda r: rotated(r, turn_rad, (-9, -8)), name) for t in trials]


@pytest.mark.parametrize("person", PEOPLE)
def test_sensors_that_stay_are_no_finding(person):
    assert check_mounting(*aligned(visit_of(person))) == []


@pytest.mark.parametrize("name", [k for k, m in MISTAKES.items() if m.kind == "sensor_moved"])
@pytest.mark.parametrize("person", ["healthy", "limping"])
def test_each_planted_mistake_names_its_trial(person, name):
    rng = np.random.default_rng(0)
    for size in MISTAKES[name].sizes:
        planted = MISTAKES[name].plant(visit_of(person), size, rng)
        findings = check_mounting(*aligned(planted.visit))
        assert {(f.kind, f.system) for f in findings} == {("sensor_moved", planted.system)}
        assert findings[0].file == planted.file


@pytest.mark.parametrize(
    ("kinds", "within_s", "sure"),
    [(("cop",), 0.4, True), (("marker",), 0.4, True), ((), 0.4, False), (("cop",), 6.0, False)],
)
def test_a_slip_is_sure_if_it_is_quick_and_the_reference_stays(kinds, within_s, sure):
    devices, trials = aligned(visit_of("healthy"), (*kinds, "force"))
    stand = with_sensor(trials[2], lambda recording: slipped(recording, 4.0, within_s))
    (finding,) = check_mounting(devices, [stand])
    assert (bool(finding.meaningless), bool(finding.in_question)) == (sure, not sure)


def test_a_lean_that_the_plates_show_is_no_slip():
    devices, trials = aligned(visit_of("healthy"), ("cop", "force"))
    stand = with_sensor(trials[2], lambda recording: slipped(recording, 3.0))
    assert check_mounting(devices, [stand])
    shifts = (
        replace(s, values=s.values + np.outer(s.time_s > 10, [0.05 * (s.kind == "cop"), 0, 0]))
        for s in stand.reference.signals
    )
    leaning = replace(stand, reference=replace(stand.reference, signals=tuple(shifts)))
    assert check_mounting(devices, [leaning]) == []


def test_only_stands_that_face_another_way_are_in_question():
    devices, trials = aligned(visit_of("healthy"))
    files = [trial.reference.name for trial in trials]
    round_rad, over_rad = np.pi / 2 * up_of(trials[2].sensors[BACK]), np.array([0, 0, np.pi])

    def doubts(visit):
        return {f.file: bool(f.in_question) for f in check_mounting(devices, visit)}

    assert doubts(trials[:1] + turned(trials[1:], over_rad)) == {files[1]: False}
    expected = {files[1]: False, files[2]: True, files[3]: True}
    assert doubts(trials[:1] + turned(trials[1:], round_rad)) == expected
    put_right = turned(trials[:3], round_rad) + trials[3:]
    assert doubts(put_right) == {files[2]: True, files[3]: False}


def test_a_turned_sensor_is_compared_with_itself_turned_back():
    devices, trials = aligned(visit_of("healthy"))
    sound = trials[2].sensors[BACK]
    later = turned(trials[2:], np.pi / 2 * up_of(sound))
    finding = check_mounting(devices, trials[:2] + later)[0]
    back = mended(later[0].sensors[BACK], finding.in_question)
    for axis in range(3):
        own, true = (recording.first("gyr").values[:, axis] for recording in (back, sound))
        assert np.corrcoef(own, true)[0, 1] > 0.95


def test_a_pocket_is_loose_but_not_upside_down():
    devices, trials = aligned(visit_of("healthy"))
    pocket = "front_pocket_left"
    axis = level_axes(up_of(trials[2].sensors[pocket]))[0]
    assert check_mounting(devices, trials[:1] + turned(trials[1:], 0.9 * axis, pocket)) == []
    (finding,) = check_mounting(devices, trials[:2] + turned(trials[2:], np.pi * axis, pocket))
    assert (finding.system, finding.file) == (pocket, trials[2].reference.name)
    assert not finding.in_question


@pytest.mark.parametrize("oddity", ODD)
def test_odd_data_say_nothing(oddity):
    devices, trials = aligned(visit_of("limping"))
    for odd in spoilt(trials[1:3], ODD[oddity]):
        assert check_mounting(devices, odd) == []


def test_real_stands_and_slips_planted_in_them():
    for attempt in (a for a in dispel.attempts() if not a.name.startswith(dispel.FAILED)):
        assert check_mounting(*alone("sway", waist_front=attempt.stand)) == []
        assert check_mounting(*alone("sway", waist_front=slipped(attempt.stand, 3.0)))


def test_real_sessions_of_stands_and_walks_are_no_finding():
    for session, events in hapt.sessions():
        activities = {"standing": "sway", "walking": "walk"}
        parts = [
            alone(activities[e.kind.lower()], lower_back=session.between(e.start_s, e.end_s))
            for e in events
            if e.kind.lower() in activities
        ]
        assert len(parts) >= 4
        assert check_mounting(parts[0][0], [trial for _, (trial,) in parts]) == []
