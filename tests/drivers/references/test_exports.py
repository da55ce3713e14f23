"""The text exports of cameras and plates."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from syncsuite.drivers import ReadOptions, read
from syncsuite.drivers.formats import references
from syncsuite.drivers.source import Source
from syncsuite.model import Event, InputError
from tests.drivers.samples.references import FRAMES, SAMPLES, WOBBLE, dflow, table

# Format, signals, rows, rate, start, the first signal's first valid sample, and the upward axis.
FILES = {
    "vicon_csv/devices_forceplates.csv": ("vicon_csv", 14, 6, 300, 0, [0, 0, 0], 2),
    "vicon_csv/devices_emg.csv": ("vicon_csv", 38, 1000, 2000, 0, [-0.0220516], 2),
    "vicon_csv/trajectories_box.csv": (
        "vicon_csv", 8, 580, 100, 0, [0.0441628, -0.276862, 0.675697], 2),
    "qualisys_tsv/Measurement2.tsv": (
        "qualisys_tsv", 16, 2000, 100, 0, [0.522431, -0.017270, 1.455349], 2),
    "opensim/subject01_walk1.trc": ("trc", 41, 151, 60, 0, [0.617248, 1.055275, 0.170782], 1),
    "opensim/Gait.trc": ("trc", 66, 487, 100, 0, [1.860022, 0.130719, 1.334426], 2),
    "opensim/subject01_walk1_grf.mot": (
        "opensim_mot", 6, 1501, 600, 0, [101.511977, 745.466114, -47.448706], 1),
    "opensim/old_header_grf.mot": (
        "opensim_mot", 6, 451, 600, 0.75, [-97.212644, 642.513814, -29.858686], 1),
    "amti/Trial1-FxFyFzMxMyMz.asc": ("amti", 3, 200, 200, 0, [-0.491, -0.521, 1.079], 2),
    "kistler_bioware/KistlerCSV_example.txt": (
        "kistler_bioware", 3, 31, 1000, 0, [0.145133, -0.010285, -0.126362], 2),
}  # fmt: skip


@pytest.fixture
def folder(shared):
    return replace(shared, within="formats/")


def named(recording):
    return {signal.name: signal for signal in recording.signals}


@pytest.mark.parametrize("name", FILES)
def test_every_file_gives_its_published_values(folder, name):
    format_name, signals, rows, rate_hz, start_s, first, up = FILES[name]
    recording = read(folder / name)
    signal = recording.signals[0]
    assert (recording.format, len(recording.signals)) == (format_name, signals)
    np.testing.assert_allclose(signal.time_s, start_s + np.arange(rows) / rate_hz, atol=1e-9)
    assert signal.values[signal.valid][0] == pytest.approx(first, abs=1e-6)
    assert recording.up == tuple(np.eye(3)[up])


@pytest.mark.parametrize("name", [*FILES, "dflow/record_module_events.txt"])
def test_a_european_spreadsheet_changes_nothing(folder, write, name):
    separator = "," if name.endswith(("csv", "asc")) else "\t"
    rows = [line.split(separator) for line in (folder / name).read_text("utf-8").splitlines()]
    width = max(map(len, rows))
    rows = [[c.replace(".", ",") if c[-1:].isdigit() else c for c in row] for row in rows]
    saved = "".join(";".join(row + [""] * (width - len(row))) + "\r\n" for row in rows)
    original, again = read(folder / name), read(write(saved, "utf-16"))
    assert again.events == original.events
    for one, other in zip(original.signals, again.signals, strict=True):
        np.testing.assert_allclose(one.values, other.values)
        np.testing.assert_allclose(one.time_s, other.time_s)


@pytest.mark.parametrize(
    "name", ["amti", "dflow", "kistler_bioware", "opensim_mot", "qualisys_tsv", "trc", "vicon_csv"]
)
@given(at=st.integers(0, 2500), length=st.integers(0, 300), text=st.text("\t,\n 0-.x", max_size=3))
def test_damage_gives_a_recording_or_a_message(shared, name, at, length, text):
    data = SAMPLES[name] if name == "dflow" else (shared / SAMPLES[name]).read_bytes()
    data = data[:at] + text.encode() + data[at + length : 9000]
    source = Source("damaged", data, data)
    driver = next(driver for driver in references.DRIVERS if name == driver.FORMAT)
    try:
        parts = (
            list(driver.read(source, ReadOptions()))
            if driver.recognises(source, ReadOptions())
            else []
        )
    except InputError:
        return
    assert all(np.isfinite(signal.time_s).all() for part in parts for signal in part.signals)


def test_vicons_model_outputs_are_those_of_the_same_trials_c3d(folder):
    name = "LAnkleAngles"
    angles = named(read(folder / "vicon_csv/model_outputs.csv"))[f"Test:{name}"]
    expected = named(read(folder / "c3d/nexus_model_outputs.c3d"))[name].take(slice(100))
    assert (angles.kind, angles.unit) == ("model", "deg")
    assert angles.values[0] == pytest.approx([17.7944, 8.80793, -32.9974])
    np.testing.assert_allclose(angles.time_s, expected.time_s)
    np.testing.assert_allclose(angles.values, expected.values, atol=1e-3)


def test_vicons_sections_come_together(folder, write):
    devices, markers = (
        (folder / f"vicon_csv/{name}.csv").read_text("utf-8")
        for name in ("devices_forceplates", "trajectories_box")
    )
    devices = devices.replace("\n2,1,0,0,0,0,0,0,", "\n2,1,10,0,-700,2000,0,0,")
    events = "Events\n100\nSubject,Context,Name,Time (s),Description\nA,Left,Foot Strike,1.5,\n\n"
    recording = read(write(f"{events}{devices}Joints\n100\n\n{markers}"))
    assert recording.events == (Event("initial_contact", 1.5, side="left"),)
    assert sum(np.isnan(marker.values).sum() for marker in recording.all("marker")) == 72
    assert recording.first("analog").values[0, 0] == 0.0037236
    force, moment, cop = (recording.first(kind) for kind in ("force", "moment", "cop"))
    assert force.time_s[4] == pytest.approx(1 / 100 + 1 / 300)
    assert [*force.values[4], *moment.values[4]] == pytest.approx([-10, 0, 700, -2, 0, 0])
    assert cop.values[cop.valid].tolist() == [pytest.approx([0.232, 0.254, 0])]
    assert "Its section 'Joints' was left out." in recording.warnings
    cut = read(write(devices + markers[:100]))
    assert "'Trajectories' is cut off" in cut.warnings[0]


def test_dflows_events_get_the_time_of_the_next_row(folder):
    recording = read(folder / "dflow/record_module_events.txt")
    assert [(len(s), s.time_s[0], s.values[0, 0]) for s in recording.signals] == [
        (10, 208.03825, 6.645)
    ] * 2
    times_s = [208.041583, 228.049868, 288.055003, 528.059453, 768.064318]
    assert recording.events == tuple(map(Event, (f"event_{n}" for n in "abcde"), times_s))


def test_dflows_frames_are_evenly_spaced_and_lost_ones_are_gaps(write):
    frames = FRAMES + 5 * (FRAMES >= 120)
    stamps_s = 20 + frames / 100 + WOBBLE[:, 0] / 10
    stamps_s[50:58] = stamps_s[58]  # a stall
    heel_m = WOBBLE.copy()
    heel_m[3], heel_m[7:9] = -0.0, heel_m[6]
    signals = named(recording := read(write(dflow(frames + 500, stamps_s, heel_m))))
    np.testing.assert_allclose(signals["LHEE"].time_s, 20 + frames / 100, atol=5e-4)
    assert np.flatnonzero(~signals["LHEE"].valid).tolist() == [3, 7, 8]
    assert [s.name for s in recording.all("model")] == [
        "pelvis.Pos",
        "pelvis.Rot",
        "RKneeFlexion.Ang",
    ]
    assert signals["plate1_force"].values[10].tolist() == [10, 700, -20]
    assert signals["plate1_cop"].valid.tolist() == (FRAMES >= 10).tolist()
    assert (signals["Channel1.Anlg"].unit, recording.up) == ("V", (0, 1, 0))


def test_qualisys_without_times_with_gaps_and_events(write):
    text = (
        "NO_OF_FRAMES\t3\nFREQUENCY\t50\nDATA_INCLUDED\t3D\nEVENT\tRHS\t2\t0.02\nMARKER_NAMES\tA\n"
    )
    recording = read(write(text + "NULL\tNULL\tNULL\n0.000\t0.000\t0.000\n1.0\t2.0\t3.0\n"))
    marker = recording.first("marker")
    assert marker.time_s[marker.valid].tolist() == [0.04]
    assert recording.events == (Event("initial_contact", 0.02, side="right"),)
    with pytest.raises(InputError, match="'6D' data"):
        read(write(text.replace("3D", "6D") + "1\t2\t3\n"))


def test_a_qualisys_plate_is_turned_into_the_labs_frame(write):
    corners = {
        "POSX_POSY": (600, 400),
        "NEGX_POSY": (600, 0),
        "NEGX_NEGY": (0, 0),
        "POSX_NEGY": (0, 400),
    }
    text = "NO_OF_SAMPLES\t1\nFREQUENCY\t1000\nDATA_INCLUDED\tForce\n"
    text += "DESCRIPTION\tForce data in local (force plate) coordinates\n"
    for name, corner in corners.items():
        for axis, value in zip("XYZ", (*corner, 0), strict=True):
            text += f"FORCE_PLATE_CORNER_{name}_{axis}\t{value}\n"
    recording = read(write(text + "SAMPLE\tTIME\n1\t0.5\t10\t20\t700\t0\t0\t0\t50\t100\t0\t\n"))
    assert recording.first("force").values[0] == pytest.approx([-20, -10, 700])
    assert recording.first("cop").values[0] == pytest.approx([0.4, 0.25, 0])
    assert recording.first("force").time_s[0] == 0.5


def test_a_trc_marker_appears_at_its_frame(folder):
    assert read(folder / "opensim/Gait.trc").first("marker").valid.argmax() + 1 == 160


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("opensim/subject01_walk1.trc", "X1\tY1\tZ1", "Z1\tY1\tX1", "X1, Y1, Z1"),
        ("dflow/record_module_events.txt", "208.038250", "#DIV/0!", "line 2"),
    ],
)
def test_an_edit_that_would_be_misread_is_refused(folder, write, name, old, new, cause):
    with pytest.raises(InputError, match=cause):
        read(write((folder / name).read_text("utf-8").replace(old, new)))


def test_opensims_feet_are_told_apart_and_other_columns_kept(folder, write):
    path = folder / "opensim/subject01_walk1_grf.mot"
    signals = named(read(path))
    force_n, cop_m = signals["plate2_force"].values[0], signals["plate2_cop"].values[0]
    assert cop_m == pytest.approx([0.81009656, -0.0075, -0.05354309])
    free_nm = signals["plate2_moment"].values[0] - np.cross(cop_m, force_n)
    assert free_nm == pytest.approx([1.5550397, -0.75741936, 6.88030347])
    same_names = named(read(write(path.read_text("utf-8").replace("1_ground", "ground"))))
    np.testing.assert_array_equal(
        same_names["plate2_moment"].values, signals["plate2_moment"].values
    )
    knee = read(write("nRows=3\nendheader\ntime knee\n0 5\n0.013 6\n0.02 7\n")).first("model")
    assert (knee.name, knee.time_s.tolist()) == ("knee", [0, 0.013, 0.02])


def test_amti_says_what_it_assumed_and_asks_for_a_missing_rate(folder, write):
    path = folder / "amti/Trial1-FxFyFzMxMyMz.asc"
    recording = read(path)
    assert recording.first("force").values[:, 2].max() == 930.407
    assert recording.first("moment").values[0].tolist() == [0.098, 0, 0.255]
    assert "in N and N m" in recording.warnings[0]
    untimed = write(table(None, np.loadtxt(path, delimiter=",")[:, 1:], ","))
    with pytest.raises(InputError, match="--rate-hz"):
        read(untimed)
    force = read(untimed, ReadOptions(rate_hz=50, units={"force": "lbf"})).first("force")
    assert (force.time_s[1], force.values[0, 2]) == pytest.approx((0.02, 1.079 * 4.448222))


@pytest.mark.parametrize("gravity", [1, 9.81, 1000])
def test_an_imu_without_a_header_is_not_taken_for_a_plate(write, gravity):
    values = np.column_stack([WOBBLE + np.array([0, 0, 1]), WOBBLE]) * gravity
    values = values.round() if gravity == 1000 else values
    source = Source.load(write(table(None, np.column_stack([FRAMES / 100, values]))))
    assert not references.amti.recognises(source, ReadOptions())


def test_kistler_counts_its_rows_and_numbers_its_plates(folder, write):
    recording = read(folder / "kistler_bioware/KistlerCSV_example.txt")
    assert recording.first("moment").values[0].tolist() == [-0.362161, 0.150046, 0.001693]
    assert not recording.first("cop").valid.any()
    assert recording.warnings == ("It announces 59118 rows but holds 31.",)
    text = "BioWare Version 5 Export\nRate (Hz):\t100\nabs time (s)\tFz\tAx\tAy\tFz\t|Ft|\n"
    signals = named(read(write(text + "\tN\tmm\tmm\tN\tN\n0\t600\t10\t20\t50\t650\n")))
    assert list(signals) == ["plate1_force", "plate1_cop", "plate2_force", "|Ft|"]
    assert signals["plate1_cop"].values[0] == pytest.approx([0.01, 0.02, 0])
