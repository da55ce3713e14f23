import json
import os
import subprocess
from dataclasses import replace
from importlib.resources import files
from pathlib import Path

import ezc3d
import numpy as np
import pandas as pd
import pytest
from deno import find_deno_bin
from numpy.testing import assert_allclose

import syncsuite
from syncsuite import InputError, export, read_trial
from syncsuite.model import Event, Recording, Signal
from tests.exporting import visits
from tests.exporting.visits import GAP_S, wave

TABLE = Recording("a.csv", "table", events=(Event("initial_contact", 3.0), Event("turn", 3.5, 4.0)))


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    return visits.write(tmp_path_factory.mktemp("results"))


@pytest.fixture(scope="module")
def namesakes(tmp_path_factory):
    folder = tmp_path_factory.mktemp("results")
    return [visits.write(folder, name, TABLE) for name in ("../../a", "A")]


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def as_c3d(tmp_path, reference, **options):
    session = visits.write(tmp_path, reference=reference)
    entry = export(session, tmp_path / "out", format="c3d", trials=1, **options).exported[0]
    return tmp_path / "out" / entry.file, entry


def test_a_wearable_lies_on_the_references_clock_and_gaps_stay(session, caplog):
    trial = read_trial(session, "01")
    time_s, acc = trial.index.to_numpy(), trial.filter(like="back_acc").to_numpy()
    assert_allclose(time_s, np.arange(100, 300) / 100)
    assert np.isnan(acc[(time_s >= GAP_S[0]) & (time_s <= GAP_S[1])]).all()
    seen = (time_s < GAP_S[0] - 0.03) | (time_s > GAP_S[1] + 0.03)
    assert np.isfinite(acc[seen]).all()
    clear = (time_s < GAP_S[0] - 0.1) | (time_s > GAP_S[1] + 0.1)  # of the spline's ends
    assert_allclose(acc[clear], wave(time_s)[clear], atol=2e-4)  # or 20 microseconds
    np.testing.assert_array_equal(trial.filter(like="LHEE"), visits.capture().signals[0].values)
    assert trial.attrs["units"]["plate1_moment_x"] == "N m"
    assert list(trial.attrs["left_out"]) == ["pocket"]
    assert "pocket" in caplog.text


@pytest.mark.parametrize(("rate_hz", "hum_hz", "left"), [(400, 130, 0.01), (120, 56, 0.1)])
def test_what_the_new_rate_cannot_hold_is_filtered_out(tmp_path, rate_hz, hum_hz, left):
    trial = read_trial(visits.write(tmp_path, worn=visits.phone(rate_hz, hum_hz)), 1).loc[1.2:1.8]
    assert trial["back_gyr_x"].std() < left * np.sqrt(0.5)  # as a share of the hum
    assert trial["EMG_1"].abs().max() < 0.01
    assert_allclose(trial["back_acc_x"], wave(trial.index.to_numpy())[:, 0], atol=1e-3)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("7", "There are: 01, 02, 03, 04, 05, sway, tug, walk"),
        ("Walk", "Give one of their numbers: 01, 02"),
        (3, "Trial 03 was excluded. It has no capture."),
        ("sway", "The code disagrees."),
    ],
)
def test_an_unknown_ambiguous_or_excluded_trial_is_explained(session, name, message):
    with pytest.raises(InputError, match=message):
        read_trial(session, name)


def test_an_excluded_attempt_leaves_a_test_unambiguous(session):
    trial = read_trial(session, "tug", rate_hz=30)
    assert (trial.attrs["trial"], trial.index[0], len(trial)) == ("04", 1.0, 60)


def test_a_table_of_events_takes_the_wearables_times(tmp_path):
    trial = read_trial(visits.write(tmp_path, reference=TABLE), 1)
    assert trial.attrs["rate_hz"] == pytest.approx(50, abs=0.1)
    assert trial.index[[0, -1]].tolist() == pytest.approx([0, 7], abs=0.05)
    assert [event["start_s"] for event in trial.attrs["events"]] == [3.0, 3.5]


def test_csv_has_units_and_lists_what_is_left_out(cli, session, tmp_path):
    result = cli("export", session.parents[1], "--out", tmp_path)
    assert result.status == 0
    assert "trial 03, excluded: It has no capture." in result.out
    assert "pocket is not in 01, 02, 04" in result.out
    assert "master" not in result.out
    table = pd.read_csv(tmp_path / "P01_V_1_01_walk.csv", index_col="time [s]")
    assert {"Zoë_LHEE_x [m]", "plate1_force_z [N]", "back_gyr_y [rad/s]"} <= set(table)
    assert_allclose(table, read_trial(session, 1), rtol=1e-8)
    index = pd.read_csv(tmp_path / "export.csv")
    assert index["file"].isna().tolist() == index["reason"].notna().tolist()
    assert set(index["trial"]) == {1, 2, 3, 4, 5}
    assert "'=Not logged." in set(index["flags"])
    events = pd.read_csv(tmp_path / "events.csv")
    assert set(events["kind"]) == {"initial_contact", "stride", "'=turn"}


def test_an_exported_table_is_not_misread(session, tmp_path):
    path = tmp_path / export(session, tmp_path, trials=1).exported[0].file
    with pytest.raises(InputError, match="several systems in one table"):
        syncsuite.read(path)
    chosen = syncsuite.read(path, columns={f"acc_{axis}": f"back_acc_{axis}" for axis in "xyz"})
    assert {signal.name for signal in chosen.signals} == {"acc", "Zoë_LHEE"}
    assert_allclose(chosen.first("acc").values, read_trial(session, 1).filter(like="_acc_"), 1e-8)


def test_the_exit_statuses(cli, session, tmp_path):
    run = ("export", session, "--out", tmp_path / "out", "--json")
    assert cli(*run, "--trials", "1,stairs").status == 1
    assert cli(*run, "--rate-hz", "nan").status == 1
    assert cli("export", tmp_path, "--out", tmp_path / "out").status == 1
    assert not (tmp_path / "out").exists()
    slow = cli(*run, "--trials", "tug", "--rate-hz", "0.1")
    assert (slow.status, slow.json["exported"]) == (3, [])
    assert "Choose a higher rate" in slow.json["problems"][0]


def test_c3d_gives_ezc3d_and_our_reader_the_sessions_values(tmp_path):
    source = visits.capture()
    path, entry = as_c3d(tmp_path, source)
    ours = syncsuite.read(path)
    signals = {signal.name: signal for signal in ours.signals}
    for signal in (signal for signal in source.signals if signal.sensor != "plate2"):
        found = signals[signal.name]
        assert (found.kind, found.unit) == (signal.kind, signal.unit)
        assert_allclose(found.time_s, signal.time_s)
        assert_allclose(found.values, signal.values, rtol=1e-6, atol=1e-5)
    (warning,) = ours.warnings  # the made-up sensor has only waves
    assert "'back_acc_x' does not show gravity" in warning
    assert ours.events[0] == source.events[0]
    assert [(e.kind, e.start_s) for e in ours.events[-1:]] == [("turn_end", 2.75)]
    back = signals["back_acc_y"]
    assert_allclose(back.values[:400, 0], wave(back.time_s)[:400, 1], atol=2e-4)
    assert "their place is unknown: plate2" in entry.notes

    theirs = ezc3d.c3d(str(path), extract_forceplat_data=True)
    analog, (plate,) = theirs["parameters"]["ANALOG"], theirs["data"]["platform"]
    channel = analog["LABELS"]["value"].index("back_acc_y")
    assert analog["UNITS"]["value"][channel] == "m/s^2"
    assert_allclose(theirs["data"]["analogs"][0, channel], back.values[:, 0])
    assert_allclose(theirs["data"]["points"][:3, 0].T / 1000, source.signals[0].values, atol=1e-6)
    assert_allclose(plate["force"].T, source.first("force").values, atol=1e-3)
    assert_allclose(plate["center_of_pressure"].T / 1000, source.first("cop").values, atol=1e-6)


def test_c3d_of_a_wearable_reference_has_no_points(tmp_path):
    time_s = np.arange(200) / 204.8
    imu = Recording("imu", "table", (Signal("acc", "acc", time_s, wave(time_s)),))
    theirs = ezc3d.c3d(str(as_c3d(tmp_path, imu)[0]), extract_forceplat_data=True)
    assert theirs["parameters"]["ANALOG"]["LABELS"]["value"][2:4] == [
        "reference_acc_z",
        "back_acc_x",
    ]
    assert_allclose(theirs["data"]["analogs"][0, :3].T, wave(time_s), atol=1e-7)


def test_a_plate_that_no_centre_explains_is_not_declared(tmp_path):
    source = visits.capture()
    bent = [replace(s, values=1.05 * s.values) if s.kind == "cop" else s for s in source.signals]
    path, _ = as_c3d(tmp_path, replace(source, signals=tuple(bent)))
    assert ezc3d.c3d(str(path), extract_forceplat_data=True)["data"]["platform"] == []
    assert "plate1_cop_x" in [signal.name for signal in syncsuite.read(path).signals]


def test_c3d_beyond_255_channels_and_events_on_a_unix_clock(tmp_path):
    time_s = 1.7e9 + np.arange(20) / 59.94
    fast_s = 1.7e9 + np.arange(20 * 7) / (7 * 59.94)
    wide = Signal("é" * 200, "analog", fast_s, np.tile(np.arange(300.0), (len(fast_s), 1)), "V")
    events = tuple(Event("tap", 1.7e9 + number / 1000) for number in range(300))
    marker = Signal("M", "marker", time_s, np.ones((20, 3)))
    path, entry = as_c3d(tmp_path, Recording("a", "table", (marker, wide), events))
    ours, theirs = syncsuite.read(path), ezc3d.c3d(str(path))
    assert (entry.zero_s, len(ours.events)) == (1.7e9, 300)
    assert ours.events[-1].start_s == pytest.approx(0.299, abs=1e-6)
    assert_allclose([signal.values[9, 0] for signal in ours.all("analog")], np.arange(300))
    assert_allclose(theirs["data"]["analogs"][0].T, wide.values)


def test_c3d_with_more_frames_than_16_bits_count(tmp_path):
    time_s = 100 + np.arange(66_000) / 1000
    marker = Signal("M", "marker", time_s, 2 + wave(time_s))
    path, entry = as_c3d(tmp_path, Recording("a", "table", (marker,)))
    (ours,) = syncsuite.read(path).signals
    assert_allclose(ours.time_s + entry.zero_s, time_s)
    assert_allclose(ezc3d.c3d(str(path))["data"]["points"][:3, 0].T / 1000, marker.values, 1e-6)


def test_bids_passes_the_validator_with_awkward_names(tmp_path):
    visits.write(tmp_path, "../P-01")
    visits.write(tmp_path, "P01", replace(visits.phone(), file="imu.csv"))
    visits.write(tmp_path, "=李", TABLE)
    out = export(tmp_path, tmp_path / "Zoë's data", format="bids", trials="2").folder
    validator = files("bids_validator_deno") / "bids-validator.js"
    offline = [find_deno_bin(), "run", "--allow-read", "--allow-env", "--allow-sys", "--deny-net"]
    report = subprocess.run(
        [*offline, validator, out, "--format", "json", "--max-rows", "-1"],
        capture_output=True,
        env=os.environ | {"DENO_NO_UPDATE_CHECK": "1", "DENO_DIR": str(tmp_path / "deno")},
    )
    found = json.loads(report.stdout)
    assert [issue for issue in found["issues"]["issues"] if issue["severity"] == "error"] == []
    assert sorted(found["summary"]["subjects"]) == ["P01", "P01x2", "x"]

    people = pd.read_csv(out / "participants.tsv", sep="\t", index_col=0)
    assert people["source_name"].to_dict() == {
        "sub-P01x2": "../P-01",
        "sub-x": "'=李",
        "sub-P01": "P01",
    }
    stem = out / "sub-P01x2/ses-V1/motion/sub-P01x2_ses-V1_task-walk_tracksys-back_run-02"
    names = pd.read_csv(f"{stem}_channels.tsv", sep="\t")["name"]
    motion = pd.read_csv(f"{stem}_motion.tsv", sep="\t", header=None)
    assert_allclose(motion, read_trial(tmp_path / "sessions/0.h5", 2)[names], rtol=1e-8)
    assert pd.read_csv(f"{stem}_events.tsv", sep="\t")["onset"].tolist() == [0.5, 0.5, 1.0]
    assert set(pd.read_csv(f"{stem}_channels.tsv", sep="\t")["reference_frame"]) == {"sensor"}
    lab = json.loads(Path(f"{stem}_channels.json").read_text())["reference_frame"]["Levels"]["lab"]
    assert "+Z up" in lab["Description"]
    scans = pd.read_csv(out / "sub-P01x2/ses-V1/sub-P01x2_ses-V1_scans.tsv", sep="\t")
    assert set(scans["acq_time"]) == {"1900-01-01T00:00:00.000000"}


@pytest.mark.parametrize("form", ["csv", "c3d", "bids"])
def test_equal_input_gives_equal_bytes_inside_the_folder(namesakes, tmp_path, form):
    first = export(namesakes, tmp_path / "x/one", format=form, trials=[4])
    second = export(namesakes[::-1], tmp_path / "x/two", format=form, trials="04")
    assert contents(first.folder) == contents(second.folder)
    assert len({entry.file.casefold() for entry in first.exported}) == 2
    assert {path.parts[0] for path in contents(tmp_path / "x")} == {"one", "two"}


def test_only_an_earlier_exports_unchanged_files_are_replaced(session, tmp_path):
    (tmp_path / "events.csv").write_text("mine")
    with pytest.raises(InputError, match="would be overwritten"):
        export(session, tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["events.csv"]
    (tmp_path / "events.csv").rename(tmp_path / "mine.csv")
    export(session, tmp_path, trials=[1, 2])
    (tmp_path / "P01_V_1_01_walk.csv").write_text("edited")
    before = contents(tmp_path)
    with pytest.raises(InputError, match="01_walk"):
        export(session, tmp_path, rate_hz=20)
    with pytest.raises(InputError, match="an export as csv"):
        export(session, tmp_path, format="c3d")
    assert contents(tmp_path) == before
    assert "01_walk.csv is not part" in export(session, tmp_path, trials="tug").warnings[-1]
    assert sorted(path.stem[-4:] for path in tmp_path.glob("P01*")) == ["_tug", "walk"]
    assert (tmp_path / "mine.csv").read_text() == "mine"


def test_one_visit_from_two_runs_is_refused(session, tmp_path):
    with pytest.raises(InputError, match="same participant and visit"):
        export([session, visits.write(tmp_path, reference=TABLE)], tmp_path / "out")


def test_bids_keeps_the_time_between_runs_but_not_the_date(tmp_path):
    visits.write(tmp_path, "P01")
    out = export(tmp_path, tmp_path / "out", format="bids").folder
    scans = pd.read_csv(out / "sub-P01/ses-V1/sub-P01_ses-V1_scans.tsv", sep="\t").fillna("")
    times = ["1900-01-01T00:00:00.000000", "1900-01-01T00:01:30.250000", ""]
    assert scans["acq_time"].unique().tolist() == times
