"""What `init` tells from the signals is right, marked, and enough for a report."""

import gzip
import shutil

import numpy as np
import pandas as pd
import pytest

import syncsuite
from syncsuite.study import load_study
from syncsuite.study.draft.steps import draft_study
from syncsuite.study.folders import find_visits
from syncsuite.study.loading import load_visit

LEGS = ("foot_left", "foot_right", "shank_left", "shank_right")


def crop(source, target, rows=2500):
    """A stretch from the middle of a treadmill walk."""
    lines = gzip.decompress(source.read_bytes()).splitlines(keepends=True)
    target.parent.mkdir(parents=True, exist_ok=True)
    target.write_bytes(b"".join([lines[0], *lines[3000 : 3000 + rows]]))


def guessed(lab, key):
    return {g.table: g.value for g in draft_study(lab).guesses if g.key == key and not g.is_open}


def marked(study):
    """The keys whose lines follow a CHECK."""
    keys, is_marked = [], False
    for line in study.read_text().splitlines():
        keys += [line.partition(" =")[0]] if is_marked and line[0] != "#" else []
        is_marked = line.startswith("# CHECK") or (is_marked and line.startswith("#"))
    return keys


def test_a_treadmill_with_no_cameras_runs_unedited_against_the_feet(shared, tmp_path):
    source = shared / "recordings/stroke-treadmill"
    shutil.copyfile(source / "trials.csv", tmp_path / "trials.csv")
    for trial in ("pp05/trial2", "pp09/trial1"):
        for site in ("lower_back", *LEGS):
            crop(source / trial / f"{site}.csv.gz", tmp_path / trial / f"{site}.csv")
    drafted = syncsuite.init(tmp_path)
    study, listed = load_study(drafted.study), pd.read_csv(source / "trials.csv")
    assert study.settings.reference.site == "feet"
    assert study.settings.reference.files == ("foot_left.csv", "foot_right.csv")
    assert {device.clock for device in study.settings.devices.values()} == {"reference"}
    heights_m = listed.groupby("participant").height_m.first()[["pp05", "pp09"]].to_dict()
    assert {name: p.height_m for name, p in study.participants.items()} == heights_m

    results = syncsuite.run(drafted.study, pdf=False, jobs=1)
    assert results.report.exists()
    assert results.trials.status.tolist() == ["ok", "ok"]
    speeds = results.features.query("feature == 'speed_mps'").pivot(
        index="participant", columns="system", values="value"
    )
    belts = listed.set_index(["participant", "trial"]).belt_mps
    expected = [belts["pp05", "trial2"], belts["pp09", "trial1"]]
    assert speeds.reference.tolist() == pytest.approx(expected, abs=0.06)
    assert speeds.lower_back.notna().all()


def test_serial_numbers_are_placed_by_their_markers_and_run_unedited(shared, tmp_path):
    for path in (shared / "recordings/kuopio-overground").glob("l_comf*"):
        shutil.copyfile(path, tmp_path / path.name)
    drafted = syncsuite.init(tmp_path)
    devices = load_study(drafted.study).settings.devices
    assert {name: (d.site, d.markers[0], d.clock) for name, d in devices.items()} == {
        "imu_00b42d48": ("foot_right", "RFoot1", "reference"),
        "imu_00b42d4e": ("foot_left", "LFoot1", "reference"),
        "imu_00b42da3": ("lower_back", "Pelvis1", "reference"),
    }
    assert marked(drafted.study) == ["visits", *["site", "markers", "clock"] * 3]
    assert drafted.checks == 10

    results = syncsuite.run(drafted.study, pdf=False, jobs=1)
    assert results.report.exists()
    assert results.trials.status.tolist() == ["ok"]
    assert "wrong_site" not in set(results.checks.kind)
    cadences = results.features.query("feature == 'cadence_spm'").set_index("system").value
    assert cadences[list(devices)].tolist() == pytest.approx([cadences["reference"]] * 3, rel=0.05)


def test_with_no_markers_sites_and_sides_come_from_the_walk(shared, tmp_path):
    sites = ("shank_right", "foot_right", "lower_back", "foot_left", "shank_left")
    for number, site in enumerate(sites):
        source = shared / f"recordings/stroke-treadmill/pp11/trial1/{site}.csv.gz"
        crop(source, tmp_path / f"walk_sensor{number}.csv")
    assert guessed(tmp_path, "site") == {
        "reference": "feet",
        "sensor0": "shank_right",
        "sensor2": "lower_back",
        "sensor4": "shank_left",
    }
    assert guessed(tmp_path, "files") == {"reference": ("walk_sensor3.csv", "walk_sensor1.csv")}
    assert all((tmp_path / g.file).is_file() for g in draft_study(tmp_path).guesses if g.table)


def test_two_feet_with_no_witness_of_their_sides_are_left_to_the_user(shared, tmp_path):
    for number, site in enumerate(LEGS[:2]):
        source = shared / f"recordings/stroke-treadmill/pp11/trial1/{site}.csv.gz"
        crop(source, tmp_path / f"imu{number}.csv")
    assert guessed(tmp_path, "site") == {}
    assert "nothing tells left from right" in syncsuite.init(tmp_path).study.read_text()


def write(path, header, row, length_s, rate_hz=50, start_s=0.0):
    times_s = start_s + np.arange(round(length_s * rate_hz) + 1) / rate_hz
    path.write_text(f"time [s],{header}\n" + "".join(f"{t:.3f},{row}\n" for t in times_s))


@pytest.mark.parametrize(
    ("back", "chest", "plate_s", "clocks"),
    [
        ((4.3,), (4.3,), 4.3, {"back": "reference", "chest": "reference"}),
        ((4.3,), (4.3,), 6.1, {"chest": "back"}),
        ((4.0,), (4.0,), 4.0, {"chest": "back"}),
        ((4.3,), (4.9,), 6.1, {}),
        ((4.3,), (4.3, 100), 6.1, {}),
        ((4.3, 50, 1.7e9), (4.3, 50, 1.7e9 + 2), 4.3, {}),
    ],
)
def test_only_files_that_begin_and_end_as_one_share_a_clock(tmp_path, back, chest, plate_s, clocks):
    for name, timing in (("back", back), ("chest", chest)):
        write(tmp_path / f"{name}.csv", "acc_x [g],acc_y [g],acc_z [g]", "0,0,1", *timing)
    write(tmp_path / "plate.txt", "Fz [N]", "700", plate_s)
    assert guessed(tmp_path, "clock") == clocks


def as_written(lab, shared, header, scales):
    """A stand and a walk of a foot, in a home-made table, beside a plate."""
    walk = pd.read_csv(shared / "recordings/stroke-treadmill/pp02/trial2/foot_left.csv.gz")
    for name, rows in (("stand", walk[:100]), ("walk", walk[3000:4500])):
        (rows * scales).to_csv(lab / f"{name}_foot_left.csv", header=header, index=False)
        write(lab / f"{name}.txt", "Fz [N]", "700", 2)
    (lab / "results.csv").write_text("duration,rise,turn\n" + "9.1,1.2,2.4\n9.8,1.1,2.0\n" * 20)
    return walk[:100].to_numpy()


@pytest.mark.parametrize("header", [["t", "ax", "ay", "az", "gx", "gy", "gz"], False])
def test_columns_and_the_units_that_a_walk_settles_serve_the_stand_too(shared, tmp_path, header):
    stand = as_written(tmp_path, shared, header, [1000, *[1 / 9.80665] * 3, *[180 / np.pi] * 3])
    drafted = syncsuite.init(tmp_path)
    (device,) = load_study(drafted.study).settings.devices.values()
    assert device.units == {"time": "ms", "acc": "g", "gyr": "deg/s"}
    assert {"units", "site" if header else "columns"} <= set(marked(drafted.study))
    file = tmp_path / "stand_foot_left.csv"
    read = syncsuite.read(file, columns=device.columns, units=device.units)
    assert read.first("acc").values == pytest.approx(stand[:, 1:4])
    assert read.first("gyr").values == pytest.approx(stand[:, 4:])


def test_one_file_with_markers_and_two_sensors_is_reference_and_devices(shared, tmp_path):
    source = shared / "recordings/kuopio-overground"
    markers = syncsuite.read(source / "l_comf_01.c3d").all("marker")
    signals = {f"{m.name}_{{}} [m]": m for m in markers if m.name[:-1] in ("Pelvis", "LFoot")}
    for label, serial in (("one", "A3"), ("two", "4E")):
        imu = syncsuite.read(source / f"l_comf_01-000_00B42D{serial}.txt")
        signals |= {f"{label}_{s.kind}_{{}} [{s.unit}]": s for s in imu.signals}
    table = {"time [s]": markers[0].time_s[:972]}
    for header, signal in signals.items():
        table |= {header.format(a): signal.values[:972, k] for k, a in enumerate("xyz")}
    pd.DataFrame(table).to_csv(tmp_path / "walk.csv", index=False)
    study = load_study(syncsuite.init(tmp_path).study)
    assert {name: (d.part, d.site, d.clock) for name, d in study.settings.devices.items()} == {
        "one": ("one", "lower_back", "reference"),
        "two": ("two", "foot_left", "reference"),
    }
    loaded = load_visit(study, *find_visits(study, tmp_path / "results"))
    assert not loaded.errors
    assert [len(d.recordings[0].all("acc")) for d in loaded.devices] == [1, 1]
