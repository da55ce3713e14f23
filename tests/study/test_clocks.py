"""Sensors that share a clock or only a body, recordings in pieces, and logs of times of day."""

import html
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import syncsuite
from syncsuite.drivers import read_log
from syncsuite.model import Recording, Signal
from syncsuite.protocol import load_protocol
from syncsuite.simulation import plan_study, write_study
from syncsuite.sync import partner
from syncsuite.sync.visit.cues import tidy_log

FEET = """\
[reference]
files = ["*foot_left.csv", "*foot_right.csv"]
site = "feet"

[devices.back]
files = "*lower_back.csv"
site = "lower_back"
{}
"""
SHARED = 'clock = "reference"'
KUOPIO = """\
reference.files = "*.c3d"
devices.pelvis = {{ files = "*A3.txt", site = "lower_back"{} }}
devices.left = {{ files = "*4E.txt", site = "foot_left", clock = "pelvis" }}
devices.right = {{ files = "*48.txt", site = "foot_right", clock = "left" }}
"""


def run(folder, text=None):
    if text:
        (folder / "study.toml").write_text(text, encoding="utf-8")
    return syncsuite.run(folder / "study.toml", pdf=False)


def stroke(shared, folder, trial="trial1", seconds=40, late_s=0.0, sites=("lower_back",)):
    """A walk of one patient, with its three sensors on one clock unless the back's is late."""
    for site in ("foot_left", "foot_right", *sites):
        samples = pd.read_csv(shared / f"recordings/stroke-treadmill/pp11/{trial}/{site}.csv.gz")
        samples = samples[1000 : 1000 + 100 * seconds].copy()
        samples.iloc[:, 0] += late_s * (site == "lower_back") - samples.iloc[0, 0]
        samples.to_csv(folder / f"{trial}_{site}.csv", index=False)
    return folder


def bias(results, device, feature):
    return results.agreement.query("device == @device and feature == @feature").bias.item()


def contact_bias_s(results):
    return results.contacts.query("device == 'back'").bias_s.item()


def test_the_feet_are_the_reference_of_trials_that_each_count_from_zero(shared, tmp_path):
    stroke(shared, stroke(shared, tmp_path), "trial3")
    results = run(tmp_path, FEET.format(SHARED))
    assert results.trials[["status", "method"]].to_numpy().tolist() == [["ok", "same clock"]] * 2
    assert abs(bias(results, "back", "cadence_spm")) < 0.5
    assert results.contacts.recall.min() > 0.95
    assert (
        results.features.query("system == 'reference'")
        .set_index("feature")
        .value["double_support_pct"]
        .between(15, 50)
        .all()
    )
    assert "trial3_foot_right.csv" in results.report.read_text(encoding="utf-8")


@pytest.mark.parametrize("said", ["", SHARED])
def test_walking_aligns_a_sensor_and_exposes_a_false_clock(shared, tmp_path, said):
    true = run(stroke(shared, tmp_path), FEET.format(SHARED))
    results = run(stroke(shared, tmp_path, late_s=3.7), FEET.format(said))
    [trial] = results.trials.itertuples()
    assert (trial.method, trial.start_s) == ("shared walking", pytest.approx(3.7, abs=0.05))
    assert ("said to share" in str(trial.flags)) == bool(said)
    assert contact_bias_s(results) == pytest.approx(contact_bias_s(true), abs=0.05)


def test_a_device_that_was_worn_in_only_one_trial_flags_none(shared, tmp_path):
    stroke(shared, tmp_path, seconds=20, sites=("lower_back", "shank_left"))
    stroke(shared, tmp_path, "trial3", seconds=25)
    shank = f'[devices.shank]\nfiles = "*shank_left.csv"\nsite = "shank_left"\n{SHARED}'
    results = run(tmp_path, FEET.format(f"{SHARED}\n{shank}"))
    assert results.trials.status.tolist() == ["ok", "ok"]
    worn = results.trials.merge(results.contacts.query("device == 'shank'"), on="trial")
    assert worn.reference_file.tolist() == ["trial1_foot_left.csv"]


def test_a_sensor_of_the_set_that_lay_on_the_table_flags_nothing(shared, tmp_path):
    stroke(shared, tmp_path, seconds=20, sites=("lower_back", "shank_left"))
    samples = pd.read_csv(file := tmp_path / "trial1_shank_left.csv")
    gravity = samples.iloc[:, 1:4].mean() / np.linalg.norm(samples.iloc[:, 1:4].mean()) * 9.81
    samples.iloc[:, 1:] = np.random.default_rng(0).normal([*gravity, 0, 0, 0], 0.005, (2000, 6))
    samples.to_csv(file, index=False)
    shank = f'[devices.shank]\nfiles = "*shank_left.csv"\nsite = "shank_left"\n{SHARED}'
    results = run(tmp_path, FEET.format(f"{SHARED}\n{shank}"))
    assert results.trials.status.tolist() == ["ok"]
    assert results.features.query("system == 'shank'").value.isna().all()


@pytest.mark.parametrize(("said", "method"), [("", "acceleration"), (f", {SHARED}", "same clock")])
def test_foot_sensors_follow_the_pelvis_whose_clock_they_share(shared, tmp_path, said, method):
    folder = shutil.copytree(shared / "recordings/kuopio-overground", tmp_path / "lab")
    folder.chmod(0o755)
    results = run(folder, KUOPIO.format(said))
    assert results.trials[["status", "method"]].to_numpy().tolist() == [["ok", method]]
    assert abs(bias(results, "feet", "stride_length_m")) < 0.06
    assert results.clocks.note.isna().all()


def test_files_of_one_set_keep_their_start_by_its_counter(shared, tmp_path):
    folder = shutil.copytree(shared / "recordings/kuopio-overground", tmp_path / "lab")
    folder.chmod(0o755)
    whole = run(folder, KUOPIO.format(""))
    [left] = folder.glob("*4E.txt")
    lines = left.read_text().splitlines(keepends=True)
    left.unlink()
    left.write_text("".join(lines[:13] + lines[13 + 40 :]))
    own, true = (each.contacts.query("device == 'left'") for each in (run(folder), whole))
    assert own.bias_s.item() == pytest.approx(true.bias_s.item(), abs=0.002)


def test_a_clock_that_nobody_has_is_refused(tmp_path):
    with pytest.raises(syncsuite.InputError, match=r"clock of 'refrence'.*'reference'"):
        run(tmp_path, FEET.format('clock = "refrence"'))


def files(names, lengths_s, start_s=0.0):
    def one(name, length_s):
        time_s = start_s + np.array([0.0, length_s])
        return Recording(name, "", (Signal("acc", "acc", time_s, np.ones((2, 3))),))

    return list(map(one, names, lengths_s))


@pytest.mark.parametrize(
    ("others", "expected"),
    [
        (files(["MT-000", "MT-001", "MT-002"], [5, 9, 7]), ["MT-000", "MT-001", "MT-002"]),
        (files(["MT-000", "MT-001", "MT-002"], [20, 20, 20]), [None] * 3),
        (files(["imu_3", "imu_1", "imu_2"], [20, 9, 20]), ["imu_1", "imu_2", "imu_3"]),
        (files(["imu_walk2"], [20]), [None, "imu_walk2", None]),
        (files(["whole visit"], [900]), [None] * 3),
        (files(["a", "b", "c"], [7, 5, 9], start_s=1e4), ["b", "c", "a"]),
    ],
)
def test_files_are_paired_by_their_lengths_or_by_all_their_names(others, expected):
    own = files(["Trial01.c3d", "Trial02.c3d", "Trial03.c3d"], [5, 9, 7])
    pairs = [partner(file, file.span_s, own, others) for file in own]
    assert [pair and pair[0].name for pair in pairs] == expected
    assert all(clock.apply(file.span_s[0]) == 0 for file, clock in filter(None, pairs))


def test_lengths_that_meet_by_chance_do_not_outweigh_the_names():
    """One trigger started the two systems, and each was stopped by hand."""
    own = files([f"Trial{n}.c3d" for n in range(1, 6)], [5.0, 5.3, 5.6, 6.5, 7.0])
    others = files([f"imu_{n}" for n in range(1, 6)], [5.62, 6.52, 5.02, 5.9, 6.8])
    assert [partner(file, file.span_s, own, others)[0] for file in own] == others


def test_lengths_outweigh_names_that_count_from_another_number():
    own = files([f"Trial{n}.c3d" for n in range(1, 5)], [5, 9, 7, 6])
    others = files([f"MT-00{n}" for n in range(1, 4)], [9, 7, 6])
    pairs = [partner(file, file.span_s, own, others) for file in own]
    assert [pair and pair[0] for pair in pairs] == [None, *others]


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    [plan] = plan_study(1, seed=5, tests=("2mwt_self", "2mwt_fast"), duration_s=10)
    plan = replace(plan, devices=("lower_back",), pause_s=3)
    return run(write_study(tmp_path_factory.mktemp("whole"), [plan], seed=5).parent)


@pytest.mark.parametrize("repeated", [0, 20])
def test_a_recording_cut_in_two_during_a_trial_is_joined(whole, tmp_path, repeated):
    lab = shutil.copytree(whole.folder.parent, tmp_path / "lab")
    samples = pd.read_csv(file := lab / "data/P01/V1/lower_back.csv", dtype=str)
    lag_s = whole.clocks.query("device == 'lower_back'").lag_s.item()
    cut = samples.iloc[:, 0].astype(float).searchsorted(whole.trials.start_s[0] + 5 - lag_s)
    file.unlink()
    samples[:cut].to_csv(file.with_stem("lower_back_1"), index=False)
    samples[cut - repeated :].to_csv(file.with_stem("lower_back_2"), index=False)
    text = (lab / "study.toml").read_text().replace("lower_back.csv", "lower_back_*.csv")
    results = run(lab, text)
    assert results.trials.status.tolist() == ["ok", "ok"]
    pd.testing.assert_frame_equal(results.features, whole.features, rtol=1e-3)


@pytest.mark.parametrize("zone_h", [0, 2, -8])
def test_times_of_day_fit_unix_times(shared, zone_h):
    log = read_log(shared / "field-cases/typed/timer_time_of_day.csv")
    starts_s = [19_800 * 86_400 + entry.start_s - 3600 * zone_h + 1.5 for entry in log]
    moved, _ = tidy_log(log, load_protocol(), starts_s)
    assert [entry.start_s for entry in moved] == pytest.approx(starts_s, abs=2, rel=0)


def test_a_log_of_times_of_day_runs_past_midnight(whole, tmp_path):
    lab = shutil.copytree(whole.folder.parent, tmp_path / "lab")
    log = pd.read_csv(path := lab / "data/P01/V1/timer.csv")
    by_s = 86_400 - (log.start[0] + 4) % 86_400  # so that the first trial spans midnight
    for name in ("master", "lower_back"):
        samples = pd.read_csv(file := path.with_stem(name))
        samples.iloc[:, 0] += by_s
        samples.to_csv(file, index=False, float_format="%.5f")
    for column in ("start", "end"):
        log[column] = pd.to_datetime(log[column] + by_s, unit="s").dt.strftime("%H:%M:%S")
    log.to_csv(path, index=False)
    assert (log.start[0][:5], log.end[0][:5]) == ("23:59", "00:00")
    results = run(lab)
    assert (results.trials.status.tolist(), results.warnings) == (["ok", "ok"], ())


def test_the_reports_entry_settles_an_ambiguous_lag(whole, tmp_path):
    """The device recorded the same walk twice, in two files that each count from zero."""
    visit, first = whole.folder.parent / "data/P01/V1", whole.trials.iloc[0]
    shutil.copy(visit / first.reference_file, tmp_path / "walk.c3d")
    samples = pd.read_csv(visit / "lower_back.csv")
    samples.iloc[:, 0] -= first.start_s - whole.clocks.query("device == 'lower_back'").lag_s.item()
    for name, lead_s in (("a", 2), ("b", 3)):
        part = samples[samples.iloc[:, 0].between(-lead_s, 12)].copy()
        part.iloc[:, 0] += lead_s
        part.to_csv(tmp_path / f"{name}.csv", index=False)
    text = 'reference.files = "*.c3d"\ndevices.back = { files = "?.csv", site = "lower_back" }\n'
    results = run(tmp_path, text)
    assert results.trials.status.tolist() == ["excluded"]
    assert 'recording = "b.csv"' in results.trials["flags"][0]
    page = html.unescape(results.report.read_text(encoding="utf-8"))
    entries = [f"[[trials]]{part.partition('<')[0]}" for part in page.split(">[[trials]]")[1:]]
    [entry] = [entry for entry in entries if "b.csv" in entry]
    [trial] = run(tmp_path, text + entry).trials.itertuples()
    assert (trial.status, trial.method, trial.overruled) == ("ok", "study file", True)
    assert trial.start_s == pytest.approx(3, abs=0.03)
