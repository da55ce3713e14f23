"""A written study comes back through the drivers as it was in memory."""

import csv
import tomllib
from dataclasses import replace

import ezc3d
import numpy as np
import pytest

from syncsuite.drivers import read, read_log
from syncsuite.features.pipeline import analyze
from syncsuite.features.systems import Worn
from syncsuite.model import InputError, Participant
from syncsuite.simulation import VisitPlan, simulate_visit, write_study
from tests.features.analyses import analyze_reference

NAME = 'Zoë\'s "study" \\ 1'
PLAN = VisitPlan(
    tests=("2mwt_self", "sbt_eyes_open"),
    duration_s=8,
    pause_s=2,
    devices=("lower_back", "front_pocket_left", "foot_right"),
    faults=[("clock_reset", 1, "front_pocket_left", -20.0), ("wrong_log", 0)],
)
SMALL = VisitPlan(tests=("sbt_eyes_open",), duration_s=3, pause_s=2, devices=())
#: How finely the files hold each kind of signal.
ROUNDING = {"acc": 1e-5, "gyr": 1e-5, "marker": 1e-6, "force": 1e-3, "moment": 1e-3, "cop": 1e-5}


@pytest.fixture(scope="module")
def visit():
    return simulate_visit(PLAN, seed=3)


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return write_study(tmp_path_factory.mktemp("study"), [PLAN], seed=3, name=NAME)


def rows(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def test_recordings_come_back_equal(study, visit):
    assert any(not m.valid.all() for r in visit.references for m in r.all("marker"))
    for expected in (*visit.devices.values(), *visit.references):
        found = read(study.parent / "data/P01/V1" / expected.file)
        signals = {signal.name: signal for signal in found.signals}
        assert (found.format, found.up) == (expected.format, expected.up)
        for signal in expected.signals:
            same = signals[signal.name]
            assert (same.kind, same.sensor) == (signal.kind, signal.sensor)
            np.testing.assert_allclose(same.time_s, signal.time_s, rtol=0, atol=1e-5)
            np.testing.assert_allclose(same.values, signal.values, atol=ROUNDING[signal.kind])


def test_ezc3d_finds_the_same_forces(study, visit):
    reference = visit.references[0]
    path = study.parent / "data/P01/V1" / reference.file
    plates = ezc3d.c3d(str(path), extract_forceplat_data=True)["data"]["platform"]
    for plate, force, cop in zip(plates, reference.all("force"), reference.all("cop"), strict=True):
        assert np.allclose(plate["force"].T, force.values, atol=1e-3)
        found_m = plate["center_of_pressure"].T[cop.valid] / 1000
        assert np.allclose(found_m, cop.values[cop.valid], atol=1e-5)


def test_the_log_and_the_truth_are_the_visits(study, visit):
    assert tuple(read_log(study.parent / "data/P01/V1/timer.csv")) == visit.log
    trials = rows(study.parent / "truth/trials.csv")
    assert [(r["reference_file"], float(r["start_s"]), r["fault"]) for r in trials] == [
        (trial.reference_file, trial.start_s, trial.fault) for trial in visit.trials
    ]
    clocks = [r for r in rows(study.parent / "truth/clocks.csv") if "pocket" in r["device"]]
    assert float(clocks[1]["lag_s"]) - float(clocks[0]["lag_s"]) == pytest.approx(20, abs=0.05)


def test_the_layout_is_the_examples(study, shared):
    example = shared / "example-study"
    ours, theirs = (tomllib.loads(p.read_text("utf-8")) for p in (study, example / "study.toml"))
    assert set(ours) == {*theirs, "simulated"}
    assert (ours["name"], ours["simulated"]) == (NAME, True)
    assert set(ours["devices"]["lower_back"]) == {*theirs["devices"]["back"], "forward_axis"}
    for table in ("truth/clocks.csv", "truth/trials.csv"):
        assert list(rows(study.parent / table)[0]) == [*rows(example / table)[0], "visit"]


def test_the_phone_on_the_back_faces_as_the_study_says(study, visit):
    axis = tomllib.loads(study.read_text("utf-8"))["devices"]["lower_back"]["forward_axis"]
    trial, clock = visit.trials[1], visit.clocks["lower_back"].inverse()
    span_s = (clock.apply(trial.start_s), clock.apply(trial.start_s + trial.duration_s))
    stand = visit.devices["lower_back"].between(*span_s)
    found = analyze("sway", Worn(stand, "lower_back", forward_axis=axis), PLAN.person)
    assert np.mean(stand.first("acc").values, axis=0) == pytest.approx([0, 9.8, 0], abs=1.5)
    lab = next(each for each in visit.references if each.file == trial.reference_file)
    seen = analyze_reference("sway", replace(lab, signals=lab.all("marker")), PLAN.person)
    for name in ("sway_ap_velocity_mm_s", "sway_ml_velocity_mm_s"):
        assert found.features[name].value == pytest.approx(seen.features[name].value, rel=0.2)


def test_an_untouched_simulation_is_replaced_whole(tmp_path):
    write_study(tmp_path, [SMALL], seed=0)
    write_study(tmp_path, [replace(SMALL, participant=Participant("P02"))], seed=0)
    assert [path.name for path in (tmp_path / "data").iterdir()] == ["P02"]


@pytest.mark.parametrize("file", ["study.toml", "data/P01/V1/notes.txt"])
def test_a_users_file_is_never_lost(tmp_path, file):
    write_study(tmp_path, [SMALL], seed=0)
    (tmp_path / file).write_text("mine", encoding="utf-8")
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.*")}
    with pytest.raises(InputError, match="Choose an empty folder"):
        write_study(tmp_path, [SMALL], seed=1)
    assert {path: path.read_bytes() for path in tmp_path.rglob("*.*")} == before


def test_bad_studies_are_refused(tmp_path):
    with pytest.raises(InputError, match="planned twice"):
        write_study(tmp_path, [SMALL, SMALL], seed=0)
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="cannot be written"):
        write_study(tmp_path / "file", [SMALL], seed=0)
