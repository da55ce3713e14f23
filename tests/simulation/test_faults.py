"""Each planted fault is in the recordings as the truth says, and a bad plan is refused."""

from dataclasses import replace

import numpy as np
import pytest

from syncsuite.model import InputError, Participant
from syncsuite.protocol import load_protocol
from syncsuite.simulation import (
    FAULTS,
    Fault,
    VisitPlan,
    plan_study,
    simulate_pulses,
    simulate_visit,
)

PLAN = VisitPlan(
    tests=("sbt_eyes_open", "2mwt_self", "sbt_tandem"),
    duration_s=8,
    pause_s=3,
    devices=("lower_back",),
)


def spoil(*fault):
    visit = simulate_visit(replace(PLAN, faults=[fault]), seed=2)
    spoilt = [trial for trial in visit.trials if trial.fault]
    assert {trial.fault for trial in spoilt} == {fault[0]}
    return visit, spoilt[0]


def heard(acc, onset_s):
    """The eight slots, by whether each shakes the master."""
    slots = (acc.between(onset_s + slot, onset_s + slot + 0.35).values for slot in range(8))
    return "".join(str(int(np.ptp(values, axis=0).max() > 0.3)) for values in slots)


def train_of(visit, trial):
    return heard(visit.devices["master"].first("acc"), trial.start_s + 0.05)


def test_a_sound_visit_has_each_code_and_log_entry():
    visit = simulate_visit(PLAN, seed=2)
    for trial, entry in zip(visit.trials, visit.log, strict=True):
        assert train_of(visit, trial) == f"11{load_protocol().tests[trial.test].code}11"
        assert (entry.test, trial.fault) == (trial.test, "")
        assert 0 < abs(entry.start_s - trial.start_s) < 3
        acc = visit.devices["master"].first("acc").between(trial.start_s - 1, trial.start_s + 1)
        began_s = acc.time_s[np.linalg.norm(acc.values - acc.values[0], axis=1) > 0.1][0]
        assert began_s - trial.start_s - trial.motor_delay_s == pytest.approx(0.015, abs=0.015)


def test_the_default_is_the_papers_battery():
    assert sum(map(VisitPlan().duration_of, VisitPlan().tests)) == 60 + 4 * 120 + 10 * 30


def test_the_seed_decides_and_other_devices_change_nothing():
    def back(plan, seed):
        return simulate_visit(plan, seed=seed).devices["lower_back"].first("acc").values[:3000]

    assert np.array_equal(
        back(PLAN, 2), back(replace(PLAN, devices=("foot_left", "lower_back")), 2)
    )
    assert not np.allclose(back(PLAN, 2), back(PLAN, 3))


def test_a_drifting_reference_sees_the_same_steps_later():
    steady, slow = (simulate_visit(replace(PLAN, reference_drift_ppm=d), seed=2) for d in (0, -900))
    last = [visit.trials[1].contacts[-2] for visit in (steady, slow)]
    assert last[1].start_s == pytest.approx(last[0].start_s / (1 - 900e-6))
    file = steady.trials[1].reference_file
    forces = [
        next(r for r in v.references if r.file == file).first("force") for v in (steady, slow)
    ]
    edges_s = [f.time_s[1:][np.diff(f.values[:, 2] > 300)][-2] for f in forces]
    assert edges_s[1] == pytest.approx(edges_s[0] / (1 - 900e-6), abs=0.0011)


def test_wrong_log():
    visit, trial = spoil("wrong_log", 1)
    assert visit.log[1].test == trial.logged_test != trial.test


def test_not_logged():
    visit, _ = spoil("not_logged", 1)
    assert [entry.test for entry in visit.log] == ["sbt_eyes_open", "sbt_tandem"]


def test_motor_silent():
    visit, trial = spoil("motor_silent", 1)
    assert (train_of(visit, trial), trial.motor_delay_s) == ("00000000", None)


def test_lost_pulse():
    visit, trial = spoil("lost_pulse", 1)
    assert train_of(visit, trial) == trial.slots
    assert trial.slots.count("1") == 4


def test_knock():
    visit, trial = spoil("knock", 1)
    assert trial.slots == "11001011"
    assert train_of(visit, trial).count("1") == 6


def test_aborted():
    visit, attempt = spoil("aborted", 1)
    repeat = visit.trials[2]
    assert len(visit.log) == len(visit.references) == 4
    assert (attempt.test, attempt.duration_s) == (repeat.test, repeat.duration_s / 2)
    assert train_of(visit, attempt) == train_of(visit, repeat) == "11001011"


def test_stray_c3d():
    visit, stray = spoil("stray_c3d", 1)
    forces = {reference.file: reference.first("force").values for reference in visit.references}
    assert (stray.start_s, stray.test, len(forces)) == (None, "2mwt_self", 4)
    assert np.abs(forces[stray.reference_file] - forces[visit.trials[1].reference_file]).max() > 100


def test_duplicate_c3d():
    visit, _ = spoil("duplicate_c3d", 1)
    forces = {reference.file: reference.first("force").values for reference in visit.references}
    assert len(forces) == 4
    assert np.array_equal(*(forces[trial.reference_file] for trial in visit.trials[1:3]))


def test_missing_c3d():
    visit, trial = spoil("missing_c3d", 1)
    assert (trial.reference_file, len(visit.references), len(visit.log)) == (None, 2, 3)


def test_phone_stopped():
    visit, trial = spoil("phone_stopped", 1, "lower_back")
    _, end_s = visit.devices["lower_back"].on(visit.clocks["lower_back"]).span_s
    assert visit.trials[0].start_s + 8 < end_s < trial.start_s
    assert [t.missed_by for t in visit.trials] == [(), ("lower_back",), ("lower_back",)]


@pytest.mark.parametrize("jump_s", [-40.0, 25.0])
def test_clock_reset(jump_s):
    visit, _ = spoil("clock_reset", 1, "lower_back", jump_s)
    time_s = visit.devices["lower_back"].first("acc").time_s
    (last,) = np.flatnonzero(np.abs(np.diff(time_s)) > 1)
    assert time_s[last + 1] - time_s[last] == pytest.approx(jump_s, abs=0.1)
    sound = simulate_visit(PLAN, seed=2)
    true_s = sound.clocks["lower_back"].apply(sound.devices["lower_back"].first("acc").time_s)
    before_s = visit.clocks["lower_back"].apply(time_s[: last + 1])
    after_s = visit.resets["lower_back"].apply(time_s[last + 1 :])
    assert np.abs(np.r_[before_s, after_s] - true_s).max() < 1e-5


@pytest.mark.parametrize("rate_hz", [50, 500])
def test_pulses_alone(rate_hz):
    acc = simulate_pulses(["0110", "10010111"], [2, 14], amplitude_mps2=2, rate_hz=rate_hz)
    assert (heard(acc, 2), heard(acc, 14)) == ("11011011", "10010111")
    push = np.linalg.norm(acc.between(2.1, 2.3).values - acc.values[0], axis=1)
    assert push == pytest.approx(2, abs=0.08)


@pytest.mark.parametrize("test", ["utt", "2mwt_dual", "sbt_parallel"])
def test_a_visit_of_one_test(test):
    (trial,) = simulate_visit(replace(PLAN, tests=[test], devices=()), seed=0).trials
    assert trial.features.keys() & {"speed_mps", "sway_rms_mm"}


def test_a_study_has_varied_people_and_every_fault_once():
    plans = plan_study(4, seed=0, tests=PLAN.tests, faults=FAULTS)
    assert sorted(fault.kind for plan in plans for fault in plan.faults) == sorted(FAULTS)
    assert len({(plan.mass_kg, plan.pace_mps) for plan in plans}) == 4


@pytest.mark.parametrize("pace_mps", [0.4, 1.7])
@pytest.mark.parametrize("height_m", [1.2, 2.2])
def test_the_most_extreme_people_stay_on_the_ground(height_m, pace_mps):
    tests = ("2mwt_fast", "utt", "2mwt_fixed", "sbt_single_leg")
    person = Participant("P01", height_m)
    plan = VisitPlan(person, "V1", tests, 10, devices=(), pace_mps=pace_mps, unsteadiness=4)
    for reference in simulate_visit(plan, seed=0).references:
        assert sum(force.values[:, 2] for force in reference.all("force")).min() > 0


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"tests": ["sway_tandem"]}, "not a test that can be simulated"),
        ({"tests": ["2mwt_slef"]}, "Did you mean '2mwt_self'"),
        ({"tests": []}, "no test"),
        ({"devices": ["wrist"]}, "'wrist' is not a worn device"),
        ({"faults": [("knok", 0)]}, "Did you mean 'knock'"),
        ({"faults": [("knock", 3)]}, "does not exist"),
        ({"faults": [("knock", 0), ("knock", 0)]}, "twice"),
        ({"faults": [("wrong_log", 0), ("not_logged", 0)]}, "both"),
        ({"faults": [Fault("clock_reset", 1, "master")]}, "needs a worn phone"),
        ({"duration_s": 0}, "'duration_s' cannot be 0"),
        ({"participant": Participant("P01", height_m=175)}, "'height_m' cannot be 175"),
        ({"visit": "../V1"}, "cannot name a folder"),
    ],
)
def test_bad_plans_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        replace(PLAN, **changes)
