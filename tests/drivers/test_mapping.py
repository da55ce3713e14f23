"""Channels that become an IMU, a plate or a marker; and options that have no effect."""

import numpy as np
import pytest

import syncsuite
from syncsuite.api.files import read_sites
from syncsuite.drivers import ReadOptions, read_parts, refuse_idle, worn_at
from syncsuite.model import GRAVITY_MPS2, InputError
from tests.drivers.samples.channels import triple, write_c3d
from tests.drivers.samples.references import STILL_G, WOBBLE
from tests.drivers.test_conformance import SAMPLES

LOAD_N = 700 + 100 * WOBBLE[:, 0]


def size(signal):
    return np.nanmedian(np.linalg.norm(signal.values, axis=1))


@pytest.fixture
def c3d(tmp_path):
    return lambda *groups, **more: write_c3d(
        tmp_path / "trial.c3d", [channel for group in groups for channel in group], **more
    )


def test_an_emgworks_export_has_two_sensors(shared):
    parts = read_parts(shared / "field-cases/imu-channels/emgworks.csv")
    assert [[s.name for s in part.signals] for part in parts] == [["acc", "gyr", "mag"]] * 2
    acc, gyr, mag = parts[0].signals
    assert (len(acc), len(gyr), acc.rate_hz) == (600, 600, pytest.approx(148.15, abs=0.01))
    assert size(acc) == pytest.approx(9.8, abs=0.1)
    assert gyr.values[8] == pytest.approx(np.radians([0.2439, -0.12195, 0.91463]), abs=1e-6)
    assert mag.values[8].tolist() == [-57, 48, -10]  # its Y is written before its X
    assert not acc.valid[:8].any()


def test_an_accelerometer_in_a_c3d(shared):
    (acc,) = syncsuite.read(shared / "field-cases/imu-channels/accelerometer.c3d.gz").signals
    assert (acc.kind, len(acc), acc.rate_hz) == ("acc", 2000, pytest.approx(1000))
    assert size(acc) == pytest.approx(9.81, abs=0.02)


def test_gravity_overrules_a_blue_tridents_unit(shared):
    path = shared / "field-cases/imu-channels/vicon_blue_trident.c3d.gz"
    foot = syncsuite.read(path)
    acc, gyr = foot.first("acc"), foot.first("gyr")
    assert (len(acc), len(gyr), acc.rate_hz) == (16248, 16248, pytest.approx(1200))
    assert acc.values[0] == pytest.approx([-6.369, -2.552, 7.312], abs=1e-3)
    assert gyr.values[0] == pytest.approx([0.03516, -0.03194, 0.04475], abs=1e-5)
    assert any("which it cannot be" in warning for warning in foot.warnings)
    assert size(syncsuite.read(path, units={"acc": "mm/s^2"}).first("acc")) < 0.02


def test_nexus_rows_with_only_a_frame_number(shared):
    markers = syncsuite.read(shared / "field-cases/variants/vicon_empty_frames.csv").all("marker")
    assert (len(markers), markers[0].rate_hz) == (25, pytest.approx(100))
    assert (len(markers[0]), markers[0].valid.sum()) == (590, 96)


@pytest.mark.parametrize(
    ("acc", "gyr"),
    [
        ("Sensor 3.ACC{}3", "Sensor 3.GYRO{}3"),
        ("R_Foot_ACC_{}", "R_Foot_GYRO_{}"),
        ("A{}", "G{}"),
        ("Pelvis Accel Sensor {}", "Pelvis Gyro Sensor {}"),
    ],
)
def test_plain_names_need_no_option(c3d, acc, gyr):
    worn = syncsuite.read(c3d(triple(acc, "g", STILL_G), triple(gyr, "deg/s", WOBBLE)))
    assert [signal.name for signal in worn.signals] == ["acc", "gyr"]
    np.testing.assert_allclose(worn.first("acc").values, STILL_G * GRAVITY_MPS2, atol=1e-5)
    np.testing.assert_allclose(worn.first("gyr").values, np.radians(WOBBLE), atol=1e-7)


@pytest.mark.parametrize(
    ("label", "unit", "values"),
    [
        ("Acc{}", "m/s^2", 60 * WOBBLE),  # without gravity, and of the size that it has in g
        ("Acc{}", "V", 1.65 + 0.3 * STILL_G),
        ("A{}", "mm", STILL_G),
    ],
)
def test_what_shows_no_gravity_stays_analog(c3d, label, unit, values):
    signals = syncsuite.read(c3d(triple(label, unit, values))).signals
    assert [signal.kind for signal in signals] == ["analog"] * 3


def test_sensors_with_one_label_are_told_apart_by_their_devices(c3d):
    groups = triple("accel.{}", "g", STILL_G), triple("accel.{}", "g", -STILL_G)
    devices = ["Left Foot::accel"] * 3 + ["Right Foot::accel"] * 3
    path = c3d(*groups, descriptions=devices)
    (right,) = worn_at("foot_right", read_parts(path))
    assert [acc.values[0, 2] < 0 for acc in right.all("acc")] == [True]
    assert [a.values[0, 2] > 0 for a in syncsuite.read(path, part="left*").all("acc")] == [True]
    with pytest.raises(InputError, match="no sensor at the site lower_back"):
        worn_at("lower_back", read_parts(path))


def test_nexus_devices(write):
    rows = "".join(
        f"{k + 1},0,{','.join(map(str, [*acc, *gyr]))}\n"
        for k, (acc, gyr) in enumerate(zip(STILL_G * 9810, WOBBLE, strict=True))
    )
    header = "Devices\n100\n,,Lumbar - accel,,,Lumbar - gyro,,\nFrame,Sub Frame,x,y,z,x,y,z\n"
    units = ",,mm/s²,mm/s²,mm/s²,deg/s,deg/s,deg/s\n"
    acc, gyr = syncsuite.read(write(header + units + rows)).signals
    assert (acc.sensor, gyr.kind, size(acc)) == ("Lumbar", "gyr", pytest.approx(9.81, abs=0.02))


def test_any_channel_can_be_mapped(c3d):
    heel = triple("pos {}", "mm", 1000 * STILL_G)
    path = c3d(triple("ch{}", "V", 330 * STILL_G), [("belt", "V", -LOAD_N / 500)], heel)
    columns = {"acc_x": "chX", "acc_y": "chy", "acc_z": "ch Z", "Fz": "belt"}
    columns |= {f"LHEE_{axis}": f"pos {axis}" for axis in "xyz"}
    mapped = syncsuite.read(path, columns=columns, units={"acc": "g/330", "force": "N/0.002"})
    assert [signal.name for signal in mapped.signals] == ["acc", "plate1_force", "LHEE"]
    acc, force, marker = (signal.values for signal in mapped.signals)
    np.testing.assert_allclose(acc, STILL_G * GRAVITY_MPS2, atol=1e-4)
    np.testing.assert_allclose(force, np.outer(LOAD_N, [0, 0, 1]), atol=1e-3)
    np.testing.assert_allclose(marker, STILL_G, atol=1e-6)
    with pytest.raises(InputError, match="--unit acc=UNIT"):
        syncsuite.read(path, columns=columns)


def test_a_mapped_accelerometer_keeps_its_gyroscope(c3d):
    groups = [("accel.{}", "g", STILL_G), ("HighG.{}", "g", -STILL_G), ("gyro.{}", "rad/s", WOBBLE)]
    path = c3d(*(triple(*group) for group in groups))
    worn = syncsuite.read(path, columns={f"acc_{axis}": f"HighG.{axis}" for axis in "xyz"})
    assert [acc.values[0, 2] < 0 for acc in worn.all("acc")] == [True]
    assert worn.first("gyr")


def test_a_drivers_own_signals_can_be_mapped_and_are_scaled_once(shared):
    path = shared / "recordings/kuopio-overground/l_comf_01-000_00B42DA3.txt"
    own = syncsuite.read(path).first("acc").values
    for names in (("acc_z", "acc_x", "acc_y"), ("acc[3]", "acc[1]", "acc[2]")):
        columns = dict(zip(("acc_x", "acc_y", "acc_z"), names, strict=True))
        (acc,) = syncsuite.read(path, columns=columns, units={"acc": "g"}).all("acc")
        np.testing.assert_allclose(acc.values, own[:, [2, 0, 1]] * GRAVITY_MPS2)


def test_a_column_that_the_driver_leaves_out_can_be_mapped(shared):
    path = shared / "recordings/kuopio-overground/l_comf_01-000_00B42DA3.txt"
    columns = {"mag_x": "Mat[1][1]", "mag_y": "Mat[2][1]", "mag_z": "11"}
    worn = syncsuite.read(path, columns=columns)
    assert size(worn.first("mag")) == pytest.approx(1, abs=1e-4)  # a column of a rotation matrix
    assert worn.first("mag").span_s == worn.first("acc").span_s


def test_one_set_of_options_serves_all_sites_of_analyze(c3d, write):
    plate = write("time [s],Fz\n0,700\n0.01,701\n")
    sites = {"lower_back": c3d(triple("acc{}", "V", STILL_G)), "force_plate": plate}
    (read,) = read_sites(sites, units={"acc": "g", "force": "N"})
    assert [recording.signals[0].kind for recording in read.values()] == ["acc", "force"]
    with pytest.raises(InputError, match="gyr=deg/s"):
        read_sites(sites, units={"force": "N", "gyr": "deg/s"})


def test_a_marker_can_be_renamed(c3d):
    path = c3d([("ttl", "V", LOAD_N)], markers={"Ferse links": STILL_G})
    (heel,) = syncsuite.read(path, columns={"LHEE": "Ferse links"}).all("marker")
    assert heel.name == "LHEE"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": {"Fz": "blet"}}, "no channel 'blet'.*Did you mean 'belt'"),
        ({"columns": {"acc_x": "belt"}}, "no y or z axis"),
        ({"columns": {"ac_x": "belt"}}, "Did you mean 'acc_x'"),
        ({"units": {"acc": "g"}}, "--unit acc=g .* has no effect"),
        ({"units": {"time": "ms"}}, "--unit time=ms .* has no effect"),
        ({"rate_hz": 50}, "--rate-hz .* has no effect"),
        ({"part": "Test5"}, "--part .* has no effect"),
        ({"standard": "INDIP"}, "--standard .* has no effect"),
        ({"day_first": True}, "--day-first .* has no effect"),
        ({"up_axis": "y"}, "--up-axis .* has no effect"),
        ({"platform": "ios"}, "--platform .* has no effect"),
    ],
)
def test_an_option_without_effect_is_an_error(c3d, options, message):
    with pytest.raises(InputError, match=message):
        syncsuite.read(c3d([("belt", "V", LOAD_N)]), **options)


def test_repeating_what_the_file_states_is_no_error(c3d):
    path = c3d(triple("acc{}", "g", STILL_G))
    worn = syncsuite.read(path, rate_hz=100, units={"acc": "g", "time": "s"})
    assert not worn.warnings


def test_shared_options_need_suit_only_one_file(write):
    columns = {
        f"{kind}_{a}": f"{kind[0]}{k}" for kind in ("acc", "gyr") for k, a in enumerate("xyz")
    }
    options = ReadOptions(
        rate_hz=100, columns=columns, units={"acc": "g", "gyr": "deg/s"}, shared=True
    )
    rows = "".join(f"{x},{y},{z}\n" for x, y, z in STILL_G)
    assert read_parts(write("a0,a1,a2\n" + rows), options)[0].first("acc")
    with pytest.raises(InputError, match=r"gyr_x=g0 .* has no effect"):
        refuse_idle("both", options)
    assert read_parts(write("g0,g1,g2\n" + rows), options)[0].first("gyr")
    refuse_idle("both", options)


@pytest.mark.parametrize("name", SAMPLES)
def test_units_act_on_every_format(name, shared, write):
    sample = SAMPLES[name]
    path = write(sample) if isinstance(sample, bytes) else shared / sample
    own = read_parts(path)[0]
    units = {"acc": "m/s^2", "gyr": "rad/s", "marker": "m", "force": "N"}
    units = {kind: f"{unit}/1.2" for kind, unit in units.items() if own.first(kind)}
    scaled = read_parts(path, ReadOptions(units=units))[0]
    for kind in units:
        # What was in g has lost its gravity, and so may be no accelerometer any more.
        before, after = ([np.nansum(s.values**2) for s in each.all(kind)] for each in (own, scaled))
        assert after != before
