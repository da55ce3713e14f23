"""APDM, Delsys, MbientLab, Shimmer and x-io."""

import re

import h5py
import numpy as np
import pytest

from syncsuite.drivers import ReadOptions, read, read_parts
from syncsuite.model import GRAVITY_MPS2, InputError
from tests.drivers.samples.imus import MBIENTLAB, PHYSILOG, SHIMMER

H5, SHAKEN = "apdm_opal/apdm_sample.h5", "shimmer/triaxcal_calibrated.csv"
EMGWORKS_G = np.array([-1.117924, -0.192745, -0.385491])


@pytest.mark.parametrize(
    ("path", "part", "name", "samples", "start_s", "rate_hz", "first"),
    [
        (H5, "Lumbar", "acc", 36460, 1620998200.595, 128, [-9.865144, 0.402794, -0.305190]),
        (H5, "Lumbar", "gyr", 36460, 1620998200.595, 128, [-0.006544, 0.002275, -0.000937]),
        (
            "apdm_opal/apdm_format7.csv",
            "Lumbar",
            "acc",
            3,
            1550879504.438281,
            128,
            [-9.982604, -2.450636, 0.515763],
        ),
        (
            "delsys/discover164_basic.csv",
            "EMG 01*",
            "acc",
            250,
            0,
            74.0741,
            [4.232948, -8.552088, 1.881842],
        ),
        (
            "delsys/discover170.csv",
            "EMG 01*",
            "acc",
            200,
            0,
            148.1481,
            [0.245406, -9.800664, 0.916980],
        ),
        (
            "delsys/discover170.csv",
            "EMG 01*",
            "gyr",
            200,
            0,
            148.1481,
            [0.093528, 0.011458, 0.030910],
        ),
        (
            "delsys/emgworks.csv",
            "Avanti sensor 1",
            "acc",
            200,
            0.135,
            148.148,
            EMGWORKS_G * GRAVITY_MPS2,
        ),
        ("mbientlab", None, "acc", 156, 1547472421.4, 12.5, [-1.775004, 7.806093, -3.755947]),
        ("mbientlab", None, "gyr", 320, 1547472420.993, 25, [0.040439, -0.043633, -0.169210]),
        (SHAKEN, None, "acc", 2149, 1629403337.7807312, 73.1429, [-1.789626, -1.108434, 1.529509]),
        (
            SHAKEN,
            None,
            "acc_wide_range",
            2149,
            1629403337.7807312,
            73.1429,
            [-1.863784, -0.562349, 3.237551],
        ),
        (
            SHAKEN,
            None,
            "gyr",
            2149,
            1629403337.7807312,
            73.1429,
            [-9.866435, -10.052709, -0.021912],
        ),
        ("xio/ximu3", None, "acc", 500, 392.093562, 49.915, [-0.033039, -0.048837, 9.782310]),
        (
            "xio/ximu3/Inertial.csv",
            None,
            "gyr",
            500,
            392.093562,
            49.915,
            [0.000564, 0.002082, 0.000474],
        ),
        ("xio/ximu3", None, "mag", 198, 392.105698, 19.709, [0.461141, 0.477617, -2.379370]),
        ("xio/ngimu/sensors.csv", None, "acc", 499, 0, 49.912, [0.226586, 0.087481, 9.807042]),
        ("xio", "ngimu", "gyr", 499, 0, 49.912, [-0.076424, -0.004540, -0.000035]),
    ],
)
def test_real_files(shared, path, part, name, samples, start_s, rate_hz, first):
    recording = read(shared / f"formats/{path}", ReadOptions(part=part))
    signal = next(signal for signal in recording.signals if signal.name == name)
    assert len(signal) == samples
    assert signal.rate_hz == pytest.approx(rate_hz, abs=0.005)
    assert signal.time_s[signal.valid][0] == pytest.approx(start_s, abs=1e-6)
    assert signal.values[signal.valid][0] == pytest.approx(first, abs=1e-5)


@pytest.mark.parametrize(
    ("path", "parts", "columns"),
    [
        (H5, 6, 54),
        ("apdm_opal/apdm_format7.csv", 6, 54),
        ("delsys/discover164_basic.csv", 10, 37),
        ("delsys/discover170.csv", 18, 111),
        ("delsys/emgworks.csv", 12, 138 / 2),
    ],
)
def test_each_sensor_is_a_part_and_no_channel_is_lost(shared, path, parts, columns):
    found = read_parts(shared / f"formats/{path}")
    assert len({part.part for part in found}) == parts
    assert sum(signal.values.shape[1] for part in found for signal in part.signals) == columns


def test_an_apdm_file_cannot_claim_more_than_it_holds(tmp_path):
    with h5py.File(tmp_path / "opal.h5", "w") as file:
        file.attrs["FileFormatVersion"] = 5
        file.create_dataset("Sensors/1/Time", (10**12,), "u8", chunks=(1000,))
    with pytest.raises(InputError, match="does not hold the data"):
        read(tmp_path / "opal.h5")


@pytest.mark.parametrize("has_clocks", [False, True])
def test_slow_delsys_columns_end_early_and_a_short_file_is_noticed(write, has_clocks):
    names, rates_hz = ["EMG 1 (mV)", "ACC X (G)", "ACC Y (G)", "ACC Z (G)"], [200, 50, 50, 50]

    def line(clocks, cells):
        paired = [cell for pair in zip(clocks, cells, strict=True) for cell in pair]
        return ", ".join(map(str, paired if has_clocks else cells)) + "\n"

    text = "Application:, Trigno Discover (1.7.0)\nCollection Length (seconds):, 1\nHip\nmode\n"
    text += line([f"{name[:5]} Time Series (s)" for name in names], names)
    text += line([""] * 4, [f"{hz} Hz" for hz in rates_hz])
    text += line([""] * 4, [f"{1 / hz} s" for hz in rates_hz]) * has_clocks
    rows = [
        line(
            [n / hz if n < hz else "" for hz in rates_hz],
            [0.6 if n < hz else "" for hz in rates_hz],
        )
        for n in range(200)
    ]
    whole = read(write(text + "".join(rows)))
    assert (whole.part, whole.warnings) == ("Hip", ())
    for signal, rate_hz in zip(whole.signals, (50, 200), strict=True):
        np.testing.assert_allclose(signal.time_s, np.arange(rate_hz) / rate_hz)
    assert "end earlier" in read(write(text + "".join(rows[:100]))).warnings[0]


def test_one_mbientlab_file_names_the_other(shared):
    recording = read(next((shared / "formats/mbientlab").glob("*Accelerometer*")))
    assert "Gyroscope_25.000Hz" in recording.warnings[0]


def test_each_mbientlab_device_is_a_part_and_linear_acceleration_is_not_acc(write, tmp_path):
    write(MBIENTLAB, name="walk_AA_Accelerometer_100.000Hz_1.4.4.csv")
    write(MBIENTLAB, name="walk_BB_Linear Acceleration_100.000Hz_1.4.4.csv")
    kinds = {part.part: part.signals[0].kind for part in read_parts(tmp_path)}
    assert kinds == {"walk_AA": "acc", "walk_BB": "analog"}


def test_times_rounded_by_a_spreadsheet_are_refused(write):
    with pytest.raises(InputError, match="rounded"):
        read(write(re.sub(r"(?m)^\d{13}", "1.54747E+12", MBIENTLAB)))


def test_uncalibrated_shimmer_counts_are_refused(shared):
    with pytest.raises(InputError, match="raw counts"):
        read(shared / "formats/shimmer/triaxcal_uncalibrated.csv")


def test_a_shimmer_file_without_inertial_channels_says_so(shared):
    recording = read(shared / "formats/shimmer/ppg_tab.csv")
    (ppg,) = recording.signals
    steps_ms = 1000 * np.diff(ppg.time_s)
    assert (ppg.kind, len(ppg)) == ("analog", 1482)
    assert (np.median(steps_ms), steps_ms.max()) == pytest.approx((1.984, 5.951), abs=1e-3)
    assert "no acceleration" in recording.warnings[0]


def test_shimmers_wide_range_accelerometer_can_be_chosen(shared):
    path = shared / f"formats/{SHAKEN}"
    assert "37 samples exceed" in read(path).warnings[0]
    chosen = read(path, ReadOptions(columns={"acc_x": "Accel_WR_X"})).first("acc")
    assert (chosen.name, chosen.values[0, 0]) == ("acc", pytest.approx(-1.863784))


def test_each_shimmer_in_a_file_is_a_part(write):
    lines = SHIMMER.splitlines()[1:]
    text = "".join(line + line.replace("My_Hip", "My_Hip_2") + "\n" for line in lines)
    parts = read_parts(write(text))
    assert {part.part: len(part.signals) for part in parts} == {"My_Hip": 1, "My_Hip_2": 1}


def test_repeated_xio_timestamps_are_kept(shared):
    recording = read(shared / "recordings/xio-foot-loops/short_walk.csv")
    assert recording.format == "xio"
    assert np.count_nonzero(np.diff(recording.first("acc").time_s) == 0) == 205


def test_physilog_times_are_checked_against_the_stated_rate(write):
    assert (
        "stated to run at 256 Hz" in read(write(PHYSILOG.replace("128 hz", "256 hz"))).warnings[0]
    )
