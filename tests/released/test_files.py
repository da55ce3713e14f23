"""The files that a release stored mean today what they meant then."""

import json
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest

import syncsuite
from syncsuite.session import read_session, write_session
from tests.released.surface import controls, keys

RECORDING = "lab/P01/V1/lower_back.001.csv"
#: The simulated walk's, and the sensor's first sample before the markers' time 0.
CADENCE_SPM, LEAD_S = 108.6, 0.5


def contents(path):
    """Every attribute and dataset of an HDF5 file, by its path."""

    def walk(item, name):
        yield from ((f"{name}@{key}", value) for key, value in item.attrs.items())
        if isinstance(item, h5py.Dataset):
            yield name, item[()]
        else:
            for key, member in item.items():
                yield from walk(member, f"{name}/{key}")

    with h5py.File(path) as file:
        return dict(walk(file, ""))


def toml(path):
    return tomllib.loads(path.read_text(encoding="utf-8"))


def analyze(release, **options):
    """The stored walk's JSON of values, made anew."""
    files, values = {"lower_back": release / RECORDING}, release / "today.json"
    protocol = release / "lab/protocol.toml"
    syncsuite.analyze(
        "short_walk", files, protocol=protocol, height_m=1.72, values=values, **options
    )
    return json.loads(values.read_bytes())


def test_a_session_is_read_whole(release):
    write_session(read_session(release / "session.h5"), release / "again.h5")
    stored, again = contents(release / "session.h5"), contents(release / "again.h5")
    del stored["@syncsuite_version"], stored["@format_version"]
    np.testing.assert_equal({name: again.get(name) for name in stored}, stored)


def test_a_sessions_trial_is_aligned_as_it_was(release):
    then = pd.read_csv(release / "export/P01_V1_01_tug.csv", index_col=0)
    now = syncsuite.read_trial(release / "session.h5", "tug", rate_hz=10)
    assert list(now) == [column.partition(" [")[0] for column in then]
    assert then.notna().any().all()
    np.testing.assert_allclose(now.reset_index(), then.reset_index(), atol=1e-6)


def test_a_recording_keeps_its_samples_and_its_clock(release):
    rows = pd.read_csv(release / RECORDING, skiprows=1)
    recording = syncsuite.read(release / RECORDING)
    signals = {signal.name: signal for signal in recording.signals}
    assert (recording.format, recording.warnings) == ("syncsuite_stream", ())
    for name in ("acc", "gyr", "host_time", "device_time"):
        np.testing.assert_allclose(signals[name].values, rows.filter(like=name), rtol=1e-15)
    # Evenly at the sensor's rate, and just before the least delayed packet.
    np.testing.assert_allclose(np.diff(signals["acc"].time_s), 1 / 52, atol=0.001)
    assert min(rows["host_time [s]"] - signals["acc"].time_s) == pytest.approx(0, abs=0.001)


def test_a_drafted_study_runs(release):
    results = syncsuite.run(release / "lab/study.toml", pdf=False)
    (trial,) = results.trials.itertuples()
    assert (trial.participant, trial.visit, trial.test, trial.status) == ("P01", "V1", "walk", "ok")
    first_s = syncsuite.read(release / RECORDING).signals[0].time_s[0]
    assert trial.start_s - first_s == pytest.approx(LEAD_S, abs=0.03)
    cadence = results.features.query("feature == 'cadence_spm'").set_index("system").value
    expected = {"reference": CADENCE_SPM, "lower_back": CADENCE_SPM}
    assert cadence.to_dict() == pytest.approx(expected, rel=0.02)
    assert not results.problems


def test_a_study_and_a_protocol_with_every_key_run(release):
    results = syncsuite.run(release / "lab/every_key.toml", pdf=False)
    (trial,) = results.trials.itertuples()
    assert (trial.test, trial.logged_test, trial.overruled) == ("short_walk", "short_walk", True)
    no_file, no_trial = results.problems
    assert ("[devices.absent]" in no_file, "[[trials]]" in no_trial) == (True, True)
    values = results.features.set_index(["system", "feature"]).value
    assert values["back", "cadence_spm"] == pytest.approx(CADENCE_SPM, rel=0.02)
    assert (values["coded", "speed_mps"], values["tabled", "speed_mps"]) == (1.72, 1.25)

    report = results.report.read_text(encoding="utf-8").replace("\N{MINUS SIGN}", "-")
    for limits in ("-7 to 7", "-0.2 to 0.3", "-8 to 8", "-0.02 to 0.03", "-0.04 to 0.04"):
        assert limits in report

    session = contents(results.folder / "sessions/P01_V1.h5")
    person = [session[f"/participant@{key}"] for key in ("sensor_height_m", "age_years", "group")]
    assert person == [1.0, 40, "control"]
    settings = json.loads(session["/settings"])
    for name, file in ("study", "every_key.toml"), ("protocol", "protocol.toml"):
        # A session has neither acceptance limits nor the rulings on other visits.
        said = set(keys(toml(release / "lab" / file)))
        elsewhere = r"acceptance|^\.trials\[\]\.(start_s|exclude)|^\.tests(\.short_walk)?$"
        assert {key for key in said if not re.search(elsewhere, key)} <= set(keys(settings[name]))


def test_a_values_json_is_written_as_it_was(release):
    then = json.loads((release / "values.json").read_bytes())
    now = analyze(release, participant="P01", date="2026-05-03", norms=release / "norms.toml")
    assert set(keys(then)) <= set(keys(now))
    for key in ("test", "activity", "label", "date", "distance_m", "valid", "chosen", "profile"):
        assert now[key] == then[key]
    assert then["participant"].items() <= now["participant"].items()
    assert then["files"][0].items() <= now["files"][0].items()
    assert then["units"].items() <= now["units"].items()
    for feature in then["chosen"]:  # a better method may move a value, but not its meaning
        assert now["features"][feature] == pytest.approx(then["features"][feature], rel=0.05)
    assert now["grades"].keys() == then["grades"].keys()
    assert now["grades"]["cadence_spm"] == then["grades"]["cadence_spm"]


def test_tables_of_values_give_the_profile_that_they_gave(release):
    then = toml(release / "norms.toml")
    syncsuite.norms(controls(release, release), release / "norms.toml", origin="Simulated")
    assert toml(release / "norms.toml")["tests"] == then["tests"]


def test_a_typed_profile_grades(release):
    assert analyze(release, norms=release / "lab/typed_norms.toml")["grades"] == {
        "cadence_spm": "yellow",
        "stride_time_s": "yellow",
        "step_time_s": "green",
        "step_count": "red",
    }


def test_a_guided_visit_resumes_where_it_was_left(release):
    log = release / "visit/data/P01/V1/timer.csv"
    logged = log.read_bytes()
    command = "visit", release / "visit", "P01", "--rehearse", "--speed=inf"
    done = subprocess.run(  # the guide reads the real standard input, which ends at once here
        [sys.executable, "-m", "syncsuite", *command],
        cwd=Path(syncsuite.__file__).parents[1],
        input="",
        capture_output=True,
        text=True,
    )
    assert done.returncode == 3
    assert done.stdout.splitlines()[-5:-1] == [
        "Kept: T02_tug",
        "Discarded: T01_tug",
        "Skipped: walk_10m",
        "Still to do: five_times_sts",
    ]
    assert log.read_bytes() == logged


def test_a_guided_visits_log_is_read_by_run(release):
    log = release / "visit/data/P01/V1/timer.csv"
    (release / "lab/P01/V1/timer.csv").write_bytes(log.read_bytes())
    study = release / "lab/study.toml"
    study.write_bytes(b'log = "timer.csv"\nmaster = "lower_back"\n' + study.read_bytes())
    session = contents(syncsuite.run(study, pdf=False).folder / "sessions/P01_V1.h5")
    assert list(session["/log/test"]) == [b"discarded tug", b"tug"]
    times_s = np.c_[session["/log/start_s"], session["/log/end_s"]]
    np.testing.assert_allclose(np.diff(times_s), np.diff(pd.read_csv(log)[["start", "end"]]))
