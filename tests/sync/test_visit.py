"""Each fault is flagged in words, and resolved where the evidence allows."""

from dataclasses import replace
from functools import cache

import pytest

from datasets.scorecard.sync.visits import as_visit, outcomes
from syncsuite.model import Clock, LogEntry
from syncsuite.simulation import VisitPlan, simulate_visit
from syncsuite.simulation.mistakes.sensors import exchanged
from syncsuite.sync import Device, Ruling, synchronise
from tests.sync.visits import without

TESTS = ("2mwt_self", "sbt_eyes_open", "2mwt_fast", "sbt_tandem")
PHONES = ("lower_back", "front_pocket_left")


@cache
def simulated(*faults):
    plan = VisitPlan(tests=TESTS, duration_s=25, devices=PHONES, pause_s=4, faults=faults)
    return simulate_visit(plan, seed=5)


def checked(truth, visit=None, within_s=0.006):
    """The trials in the truth's order, none of them wrong."""
    synced = synchronise(visit or as_visit(truth))
    results = outcomes(truth, synced)
    assert not any(result.wrong for result in results)
    assert all(abs(result.error_s) < within_s for result in results if result.resolved)
    return [result.found for result in results], synced


def statuses(trials):
    return " ".join(trial.status for trial in trials)


def words(trial):
    return " ".join(trial.flags)


def with_device(visit, name, change):
    devices = (
        replace(d, recordings=tuple(change(d.recordings[0]))) if d.name == name else d
        for d in visit.devices
    )
    return replace(visit, devices=tuple(devices))


def test_a_sound_visit():
    trials, synced = checked(simulated())
    assert statuses(trials) == "ok ok ok ok"
    assert [trial.method for trial in trials] == ["acceleration", "force"] * 2
    assert [trial.name for trial in trials] == ["01", "02", "03", "04"]
    for trial, true in zip(trials, simulated().trials, strict=True):
        assert trial.residuals_s["force"] == pytest.approx(true.motor_delay_s, abs=0.035)
        for name, alignment in trial.alignments.items():
            own_s = alignment.clock.inverse().apply(0.0)
            assert simulated().clocks[name].apply(own_s) == pytest.approx(true.start_s, abs=0.006)
    assert synced.notes == ()


def test_faults_of_the_log_and_the_motor():
    truth = simulated(("wrong_log", 0), ("not_logged", 1), ("motor_silent", 2))
    trials, _ = checked(truth)
    assert statuses(trials) == "flagged flagged flagged ok"
    assert "the pulse code says '2mwt_self'" in words(trials[0])
    assert "missing from the timer log" in words(trials[1])
    assert "motor was silent" in words(trials[2])


def test_a_stray_a_duplicate_and_a_missing_capture():
    truth = simulated(("stray_c3d", 1), ("duplicate_c3d", 0), ("missing_c3d", 3))
    _, synced = checked(truth)
    excluded = sorted(words(trial)[:20] for trial in synced.trials if trial.status == "excluded")
    assert excluded == ["It is a duplicate of", "It was not found in ", "No reference file wa"]
    assert sum(trial.status == "ok" for trial in synced.trials) == 3


def test_an_aborted_trial_and_its_repeat():
    trials, _ = checked(simulated(("aborted", 0)))
    assert statuses(trials) == "flagged ok ok ok ok"
    assert f"repeated as {trials[1].reference}" in words(trials[0])


def test_a_phone_that_stopped_early():
    trials, _ = checked(simulated(("phone_stopped", 2, "front_pocket_left")))
    assert statuses(trials) == "ok ok flagged flagged"
    assert "'front_pocket_left' was not recording" in words(trials[2])
    assert list(trials[2].alignments) == ["lower_back"]


@pytest.mark.parametrize("jump_s", [40.0, -40.0, 86_400.0])
def test_a_clock_that_was_reset(jump_s):
    trials, synced = checked(simulated(("clock_reset", 2, "lower_back", jump_s)), within_s=0.015)
    assert statuses(trials) == "ok ok flagged flagged"
    assert "'lower_back' was reset" in words(trials[2])
    assert sum(link.device == "lower_back" for link in synced.clocks) == 2


def test_markers_alone_tell_standing_trials_apart():
    truth = simulated()
    trials, _ = checked(truth, without(as_visit(truth), "force", "cop"), within_s=0.03)
    assert statuses(trials) == "ok ok ok ok"


def test_a_trial_with_nothing_to_match_falls_back_on_its_pulse():
    truth = simulated()
    visit = as_visit(truth)
    blind = without(visit, "force", "cop", "marker").captures
    target = truth.trials[1].reference_file
    captures = [
        b if b.recording.file == target else c for b, c in zip(blind, visit.captures, strict=True)
    ]
    captures = [
        replace(c, recording=replace(c.recording, signals=c.recording.signals[:1]))
        if c in blind
        else c
        for c in captures
    ]
    trials, _ = checked(truth, replace(visit, captures=tuple(captures)), within_s=0.08)
    assert (trials[1].status, trials[1].method) == ("flagged", "pulse")
    assert abs(trials[1].start_s - truth.trials[1].start_s) < trials[1].ci95_s < 0.08


def test_a_phone_that_missed_the_rocking_is_placed_by_the_trains():
    truth = simulated()
    (_, after_s), (before_s, _) = truth.rockings_s
    visit = with_device(as_visit(truth), "master", lambda r: [r.between(after_s + 1, before_s - 1)])
    trials, synced = checked(truth, visit, within_s=0.1)
    assert statuses(trials) == "flagged flagged flagged flagged"
    assert all(trial.decoded_test == trial.logged_test for trial in trials)
    assert "placed by the pulse trains" in synced.clocks[0].note


def test_one_file_for_each_trial_and_no_master_motor_or_log():
    truth = simulated()
    clock, phone = truth.clocks["lower_back"].inverse(), truth.devices["lower_back"]
    files = []
    for k, true in enumerate(truth.trials):
        from_s = clock.apply(true.start_s) - 1.5
        cut = phone.between(from_s, from_s + 28).on(Clock(-from_s, 0.0))
        files.append(replace(cut, file=f"{9 - k}.csv"))
    device = Device("back", tuple(reversed(files)), "lower_back")
    visit = as_visit(truth, devices=(device,), master=None, motor=False, log=None)
    found = [result.found for result in outcomes(truth, synchronise(visit))]
    assert statuses(found) == "ok ok ok ok"
    assert [t.alignments["back"].recording for t in found] == ["9.csv", "8.csv", "7.csv", "6.csv"]
    assert [t.test for t in found] == ["walk", "sway", "walk", "sway"]
    assert [t.start_s for t in found] == pytest.approx([1.5] * 4, abs=0.008)


def test_files_that_follow_each_other_share_the_rockings():
    truth = simulated()
    cut_s = truth.clocks["front_pocket_left"].inverse().apply(truth.trials[2].start_s - 2)

    def halves(file):
        yield replace(file.between(0, cut_s), file="a.csv")
        yield replace(file.between(cut_s + 1, 1e10), file="b.csv")

    trials, synced = checked(truth, with_device(as_visit(truth), "front_pocket_left", halves))
    assert [t.alignments["front_pocket_left"].recording[0] for t in trials] == list("aabb")
    assert all(link.clock.drift_ppm is not None for link in synced.clocks)


def test_a_log_in_local_time_and_other_spelling():
    truth = simulated()
    log = tuple(LogEntry(e.test.upper().replace("_", " "), e.start_s + 7200) for e in truth.log)
    trials, synced = checked(truth, as_visit(truth, log=log))
    assert statuses(trials) == "ok ok ok ok"
    assert "-2 h" in synced.notes[0]


def test_the_user_has_the_last_word():
    truth = simulated()
    rulings = [
        Ruling(exclude="Tripped."),
        Ruling(test="sbt_parallel"),
        Ruling(start_s=truth.trials[2].start_s + 0.01),
    ]
    by_file = {t.reference_file: r for t, r in zip(truth.trials, rulings, strict=False)}
    visit = as_visit(truth)
    captures = (replace(c, ruling=by_file.get(c.recording.file, Ruling())) for c in visit.captures)
    trials = synchronise(replace(visit, captures=tuple(captures))).trials
    assert [trial.overruled for trial in trials] == [True, True, True, False]
    assert (trials[0].status, trials[1].test) == ("excluded", "sbt_parallel")
    assert (trials[2].start_s, trials[2].method) == (rulings[2].start_s, "study file")


def warped(recording, at_s, jump_s):
    signals = (replace(s, time_s=s.time_s + jump_s * (s.time_s > at_s)) for s in recording.signals)
    return replace(recording, signals=tuple(signals))


def test_a_jump_after_the_only_rocking_is_caught_by_the_trials():
    truth = simulated()
    clock = truth.clocks["front_pocket_left"].inverse()
    at_s, stop_s = clock.apply(truth.trials[2].start_s - 2), clock.apply(truth.rockings_s[1][0] - 2)
    visit = as_visit(truth, markers=["lower_back"])
    visit = with_device(
        visit, "front_pocket_left", lambda r: [warped(r.between(0, stop_s), at_s, 2.0)]
    )
    trials, _ = checked(truth, visit)
    assert "from where its rocking puts it" in words(trials[3])


def test_a_small_step_back_inside_a_trial_is_not_taken_for_drift():
    truth = simulated()
    at_s = truth.clocks["front_pocket_left"].inverse().apply(truth.trials[2].start_s + 15)
    visit = with_device(as_visit(truth), "front_pocket_left", lambda r: [warped(r, at_s, -0.15)])
    trials, _ = checked(truth, visit)
    assert statuses(trials) == "ok ok flagged flagged"
    assert "reset during this trial" in words(trials[2])


def test_the_trials_of_exchanged_devices_are_sought_in_the_other():
    devices, strays = ("lower_back", "foot_left"), [("stray_c3d", 0), ("stray_c3d", 1)]
    plan = VisitPlan(tests=TESTS[:2], duration_s=25, devices=devices, pause_s=4, faults=strays)
    trials, _ = checked(exchanged(simulate_visit(plan, seed=5), *devices))
    assert statuses(trials) == "ok ok excluded excluded"
    assert [trial.method for trial in trials[:2]] == ["acceleration", "force"]


def test_a_log_that_is_a_trial_late_is_not_believed():
    tests = ("sbt_eyes_open", "sbt_eyes_closed", "sbt_tandem")
    truth = simulate_visit(VisitPlan(tests=tests, duration_s=25, devices=PHONES[:1]), seed=5)
    late_s = truth.log[1].start_s - truth.log[0].start_s
    log = tuple(LogEntry(e.test, e.start_s + late_s, e.end_s + late_s) for e in truth.log)
    results = outcomes(truth, synchronise(as_visit(truth, log=log, motor=False)))
    assert [result.found.status for result in results if result.wrong].count("ok") == 0
    assert "out by a trial" in words(results[1].found)


def test_a_stray_stand_does_not_take_a_missing_captures_train():
    truth = simulated(("stray_c3d", 1), ("missing_c3d", 1))
    _, synced = checked(truth, without(as_visit(truth), "marker"))
    assert sum(trial.status == "excluded" for trial in synced.trials) == 2


def test_a_capture_cropped_and_counted_anew_keeps_its_train():
    truth = simulated()
    visit, name = as_visit(truth), truth.trials[0].reference_file
    captures = (
        replace(c, recording=c.recording.between(15, 25).on(Clock(-15.0, 0.0)))
        if c.recording.file == name
        else c
        for c in visit.captures
    )
    trial = synchronise(replace(visit, captures=tuple(captures))).trials[0]
    assert (trial.reference, trial.decoded_test, trial.status) == (name, "2mwt_self", "flagged")
    assert trial.start_s == pytest.approx(truth.trials[0].start_s + 15, abs=0.003)


@pytest.mark.parametrize("motor", [True, False])
def test_a_cue_decides_between_markers_and_plates_that_contradict_each_other(motor):
    def late_plates(capture):
        signals = (
            replace(s, time_s=s.time_s + 2.0 * (s.kind == "force"))
            for s in capture.recording.signals
        )
        return replace(capture, recording=replace(capture.recording, signals=tuple(signals)))

    truth = simulated()
    visit = as_visit(truth, motor=motor)
    visit = replace(visit, captures=tuple(map(late_plates, visit.captures)))
    walk = outcomes(truth, synchronise(visit))[0]
    assert (walk.found.status, walk.found.method) == ("flagged", "acceleration")
    assert "methods disagree" in words(walk.found)
    assert abs(walk.error_s) < 0.006
