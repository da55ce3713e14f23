import re
import shutil

import numpy as np
import pytest

from syncsuite.drivers import ReadOptions, read
from syncsuite.model import GRAVITY_MPS2, InputError

ZIP, G = "ios_2022-09-09_13-14-55.zip", GRAVITY_MPS2
IOS_ACC = [0.997185, -0.534356, 9.723301]


@pytest.fixture
def exports(shared):
    return shared / "formats/sensor_logger"


@pytest.fixture
def ios(exports, tmp_path):
    """A copy that may be changed."""
    (tmp_path / "ios").mkdir()
    for path in (exports / "ios").iterdir():
        shutil.copyfile(path, tmp_path / "ios" / path.name)
    return tmp_path / "ios"


@pytest.mark.parametrize(
    ("path", "name", "samples", "start_s", "rate_hz", "size", "stored"),
    [
        (ZIP, "linear_acc", 406, 1662729295.90081, 100.444, -1, [-0.114520, 0.018744, -0.004873]),
        (ZIP, "gravity", 406, 1662729295.90081, 100.444, -1, [2.772832, -3.169214, -8.856516]),
        (
            ZIP,
            "acc_uncalibrated",
            407,
            1662729295.883388,
            100.444,
            -G,
            [0.281052, -0.326126, -0.908142],
        ),
        ("ios", "acc", 2064, 1663326947.268861, 100.434, 1, IOS_ACC),
        ("ios", "linear_acc", 2064, 1663326947.268861, 100.434, -1, [-0.873332, 0.44524, 0.082162]),
        ("ios", "gravity", 2064, 1663326947.268861, 100.434, -1, [-0.123853, 0.089116, -9.805463]),
        ("ios", "gyr", 2064, 1663326947.268861, 100.434, 1, [-0.009774, -0.050707, 1.544008]),
        (
            "ios",
            "acc_uncalibrated",
            2066,
            1663326947.248947,
            100.434,
            -G,
            [-0.093201, 0.059601, -1.021545],
        ),
        ("android", "linear_acc", 2000, 1707663721.334068, 100, 1, [0, 0, 0]),
        ("android", "gravity", 2000, 1707663721.334068, 100, 1, [-0.563321, 5.318181, 8.220098]),
        ("android", "gyr", 2000, 1707663721.331727, 59.358, 1, [-1.133612, 0.415999, 0.86193]),
        ("android", "acc", 2000, 1707663721.345109, 59.358, 1, [1.423729, 6.9344, 7.51107]),
    ],
)
def test_real_exports(exports, path, name, samples, start_s, rate_hz, size, stored):
    signal = next(signal for signal in read(exports / path).signals if signal.name == name)
    assert len(signal) == samples
    assert signal.kind == (name if name in ("acc", "gyr") else "analog")
    assert signal.time_s[0] == pytest.approx(start_s, abs=2e-6)
    assert signal.rate_hz == pytest.approx(rate_hz, abs=0.002)
    assert signal.values[0] / size == pytest.approx(stored, abs=1e-6)


def test_one_file_gets_gravity_and_signs_from_beside_it(exports):
    recording = read(exports / "ios/Accelerometer.csv")
    assert recording.first("acc").values[0] == pytest.approx(IOS_ACC, abs=1e-6)
    assert any("Gyroscope.csv" in warning for warning in recording.warnings)


def test_a_file_alone_in_its_folder_borrows_nothing_from_the_folder_above(ios):
    (ios / "other").mkdir()
    shutil.copy(ios / "Accelerometer.csv", ios / "other")
    assert read(ios / "other").first("acc") is None


def test_standardised_ios_values_keep_their_sign(ios):
    (ios / "Metadata.csv").write_text("platform,standardisation\nios,true\n", "utf-8")
    assert -read(ios).first("acc").values[0] == pytest.approx(IOS_ACC, abs=1e-6)


def test_without_metadata_the_sign_comes_from_the_unit_or_the_digits(ios):
    (ios / "Metadata.csv").unlink()
    assert read(ios).first("acc").values[0] == pytest.approx(IOS_ACC, abs=1e-6)
    (ios / "AccelerometerUncalibrated.csv").unlink()
    assert read(ios).first("acc").values[0] == pytest.approx(IOS_ACC, abs=1e-6)


def test_an_android_export_shows_by_its_digits_too(shared, tmp_path):
    whole = shared / "formats/sensor_logger/android"
    for name in ("Accelerometer.csv", "Gravity.csv"):
        (tmp_path / name).write_bytes((whole / name).read_bytes())
    recording = read(tmp_path)
    assert "those of Android" in recording.warnings[0]
    means = [r.first("acc").values.mean(axis=0) for r in (recording, read(whole))]
    assert means[0] == pytest.approx(means[1], abs=0.3)


def test_a_real_folder_without_metadata(shared):
    folder = shared / "field-cases/variants/sensor_logger_no_metadata"
    recording = read(folder)
    acc = recording.first("acc")
    assert (len(acc), acc.rate_hz) == (1000, pytest.approx(100, abs=0.1))
    assert acc.values[0] == pytest.approx([1.2785, 1.0708, 9.7689], abs=1e-4)
    assert "--platform android" in recording.warnings[0]
    for platform, sign in (("ios", 1), ("android", -1)):
        told = read(folder, ReadOptions(platform=platform))
        assert told.first("acc").values == pytest.approx(sign * acc.values)
        assert "platform" not in " ".join(told.warnings)


def test_rounded_values_without_metadata_are_asked_about(tmp_path):
    for name, z in (("Accelerometer", -0.01), ("Gravity", -9.81)):
        rows = "".join(f"{1.7e18 + n * 1e7:.0f},{n / 100},{z},0.02,0.03\n" for n in range(9))
        (tmp_path / f"{name}.csv").write_text("time,seconds_elapsed,z,y,x\n" + rows, "utf-8")
    with pytest.raises(InputError, match=r"differ in their signs.*--platform ios"):
        read(tmp_path)
    acc = read(tmp_path, ReadOptions(platform="ios")).first("acc")
    assert acc.values[0] == pytest.approx([-0.06, -0.04, 9.82])


def test_a_platform_against_the_metadata_is_used_with_a_warning(ios):
    recording = read(ios, ReadOptions(platform="android"))
    assert -recording.first("acc").values[0] == pytest.approx(IOS_ACC, abs=1e-6)
    assert "as you asked" in recording.warnings[0]


def test_a_renamed_file_must_still_name_its_sensor(ios, write):
    data = (ios / "Gyroscope.csv").read_bytes()
    assert read(write(data, name="walk 1 gyroscope.csv")).signals[0].kind == "gyr"
    with pytest.raises(InputError, match="Only its name"):
        read(write(data))


def test_times_rounded_by_a_spreadsheet_give_way_to_the_elapsed_ones(ios, write):
    data = re.sub(rb"(?m)^\d{19}", b"1.66333E+18", (ios / "Gyroscope.csv").read_bytes())
    recording = read(write(data, name="Gyroscope.csv"))
    assert recording.first("gyr").time_s[0] == pytest.approx(0.759861)
    assert "rounded" in recording.warnings[0]


def test_gravity_that_ends_early_is_not_made_up(ios):
    lines = (ios / "Gravity.csv").read_bytes().splitlines(keepends=True)
    (ios / "Gravity.csv").write_bytes(b"".join(lines[:101]))
    np.testing.assert_array_equal(read(ios).first("acc").valid, np.arange(2064) < 100)
