from datetime import UTC, datetime

import numpy as np
import pytest

from syncsuite.drivers import ReadOptions, read
from syncsuite.model import GRAVITY_MPS2, InputError

START_S = datetime(2021, 4, 6, 15, 43, tzinfo=UTC).timestamp()
NAMES = [f"Accelerometer {axis}" for axis in "XYZ"]
ROWS = [[f"{n % 7 / 100:g}", "-1.016", "0.063"] for n in range(90)]


def export(rows, form="dd/MM/yyyy", date="06/04/2021", epoch="00:00:00", separator=","):
    return (
        "------------ Data File Created By ActiGraph GT3X+ ActiLife v6.13.4 Firmware v1.7.2 "
        f"{form and 'date format '}{form} at 30 Hz  Filter Normal -----------\nSerial Number: 0\n"
        f"Start Time 15:43:00\nStart Date {date}\nEpoch Period (hh:mm:ss) {epoch}\n"
        f"Download Time 15:59:38\nDownload Date {date}\nCurrent Memory Address: 0\n"
        f"Current Battery Voltage: 4,13     Mode = 12\n{'-' * 50}\n"
    ) + "".join(separator.join(row) + "\n" for row in rows)


def stamped(rows, date="06/04/2021"):
    return [[f"{date} 15:43:{n / 30:06.3f}", *row] for n, row in enumerate(rows)]


def assert_whole(recording):
    acc = recording.first("acc")
    assert recording.warnings == ()
    assert acc.time_s - START_S == pytest.approx(np.arange(90) / 30, abs=1e-6)
    assert acc.values == pytest.approx(np.array(ROWS, float) * GRAVITY_MPS2)


def test_a_real_export(shared):
    recording = read(shared / "field-cases/wearables/actigraph.csv")
    acc = recording.first("acc")
    assert recording.warnings == ()
    assert acc.time_s - START_S == pytest.approx(np.arange(600) / 100, abs=1e-6)
    assert acc.values[0] / GRAVITY_MPS2 == pytest.approx([0.262, -0.688, 0.063])


@pytest.mark.parametrize("has_stamps", [False, True])
@pytest.mark.parametrize(
    ("form", "date"),
    [
        ("M/d/yyyy", "4/6/2021"),
        ("d.M.yyyy", "6.4.2021"),
        ("yyyy-MM-dd", "2021-04-06"),
        ("yyyy. MM. dd.", "2021. 04. 06."),
        ("dd-MMM-yy", "06-Apr-21"),
        ("yy/MM/dd", "21/04/06"),
    ],
)
def test_dates_follow_the_format_in_the_title(write, form, date, has_stamps):
    rows = [["Timestamp", *NAMES], *stamped(ROWS, date)] if has_stamps else [NAMES, *ROWS]
    assert_whole(read(write(export(rows, form, date))))


@pytest.mark.parametrize("has_header", [False, True])
@pytest.mark.parametrize("has_stamps", [False, True])
@pytest.mark.parametrize(("separator", "cell"), [(",", '"{}"'), (";", "{}"), ("\t", "{}")])
def test_decimal_commas(write, separator, cell, has_stamps, has_header):
    rows = [[cell.format(value.replace(".", ",")) for value in row] for row in ROWS]
    header = [["Timestamp"] * has_stamps + NAMES] * has_header
    rows = header + (stamped(rows) if has_stamps else rows)
    assert_whole(read(write(export(rows, separator=separator))))


@pytest.mark.parametrize("header", [[], [NAMES]])
def test_commas_for_both_cells_and_decimals_are_refused(write, header):
    rows = [[value.replace(".", ",") for value in row] for row in ROWS]
    with pytest.raises(InputError, match=r"more cells than the header|no header"):
        read(write(export(header + rows)))


def test_a_date_in_no_stated_order_is_asked_about(write):
    path = write(export(ROWS, form=""))
    with pytest.raises(InputError, match="--day-first"):
        read(path)
    assert_whole(read(path, ReadOptions(day_first=True)))
    with pytest.raises(InputError, match="not in the order m/d/y"):
        read(write(export(ROWS, "M/d/yyyy", "26/04/2021")))


def test_timestamps_outrank_the_preamble_where_rows_were_taken_out(write):
    rows = stamped(ROWS)
    time_s = read(write(export(rows[30:40] + rows[60:]))).first("acc").time_s
    assert time_s[[0, 9, 10]] - START_S == pytest.approx([1, 1.3, 2], abs=1e-6)


@pytest.mark.parametrize("stamp", ["43:00.0", "06/04/2021 15:43", "06/04/2021 15:43:00"])
def test_timestamps_that_a_spreadsheet_cut_give_way_to_the_preamble(write, stamp):
    recording = read(write(export([["Timestamp", *NAMES]] + [[stamp, *row] for row in ROWS])))
    assert recording.first("acc").time_s - START_S == pytest.approx(np.arange(90) / 30, abs=1e-6)
    assert "spreadsheet" in recording.warnings[0]


@pytest.mark.parametrize("has_header", [False, True])
def test_the_imu_of_a_link(write, has_header):
    others = [f"{sensor} {axis}" for sensor in ("Gyroscope", "Magnetometer") for axis in "XYZ"]
    rows = [
        [f"2021-04-06T15:43:{n / 30:010.7f}", *row, "31.5", "180", "0", "-90", "20", "5", "40"]
        for n, row in enumerate(ROWS)
    ]
    header = [["Timestamp", *NAMES, "Temperature", *others]] * has_header
    recording = read(write(export(header + rows, "M/d/yyyy", "4/6/2021")))
    assert recording.first("acc").time_s[0] == START_S
    assert recording.first("gyr").values[0] == pytest.approx([np.pi, 0, -np.pi / 2])
    assert recording.first("mag").values[0] == pytest.approx([20, 5, 40])


def test_the_first_numbered_axis_is_y(write):
    rows = [["Axis1", "Axis2", "Axis3"], *([y, x, z] for x, y, z in ROWS)]
    assert_whole(read(write(export(rows))))


def test_idle_sleep_is_missing_and_a_short_stillness_is_not(write):
    rows = [["0", "0", "0"]] * 30 + ROWS + ROWS[-1:] * 90 + ROWS + ROWS[-1:] * 20
    recording = read(write(export(rows)))
    missing = np.flatnonzero(~recording.first("acc").valid)
    assert missing.tolist() == [*range(30), *range(120, 210)]
    assert "120 of 320 samples" in recording.warnings[0]


@pytest.mark.parametrize(
    "columns", [{}, dict(zip(("acc_x", "acc_y", "acc_z"), NAMES, strict=True))]
)
def test_the_options_of_a_plain_table_keep_its_times_from_zero(write, columns):
    options = ReadOptions(rate_hz=30, units={"acc": "g"}, columns=columns)
    acc = read(write(export([NAMES, *ROWS])), options).first("acc")
    assert acc.time_s == pytest.approx(np.arange(90) / 30)


def test_counts_are_refused(write):
    with pytest.raises(InputError, match=r"activity counts in epochs of 00:01:00.*raw CSV"):
        read(write(export([["325", "85", "176"]] * 9, epoch="00:01:00")))
