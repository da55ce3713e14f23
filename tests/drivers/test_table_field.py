"""Tables from other labs, read as they were saved."""

import pickle
import shlex
import tomllib

import numpy as np
import pandas as pd
import pytest

from datasets import motionsense
from syncsuite.drivers import ReadOptions, read
from syncsuite.drivers.question import Question
from syncsuite.model import GRAVITY_MPS2 as G

DEGREE = np.pi / 180


@pytest.mark.parametrize(
    ("name", "rows", "rate_hz", "start_s", "acc_x", "gyr_x"),
    [
        ("no_header_trailing_comma.csv", 300, 50, 380547.239861, 10.038197, None),
        ("date_and_unix_seconds.csv", 237, 20, 1729166252.869629, 0.25666809 * G, None),
        ("matlab_dates_xyz.csv", 600, 50, 1678974965.818, -0.337387, None),
        ("long_with_sensor_type.csv", 600, 400, 1497147985.84, 1.4849122, None),
        ("ax_gx_microseconds.csv", 600, 60, 395.980859, 0.44856516, -3.110009 * DEGREE),
        ("raw_counts_no_header.csv", 3000, 100, 41.592, 181 / 4096 * G, 3 / 32.768 * DEGREE),
        ("oxford_no_header.csv", 3000, 100, 1245.907240064, -1.0319009, None),
    ],
)
def test_a_sensor_needs_no_option(shared, name, rows, rate_hz, start_s, acc_x, gyr_x):
    recording = read(shared / f"field-cases/tables/{name}")
    acc, gyr = recording.first("acc"), recording.first("gyr")
    assert (len(acc), acc.rate_hz) == (rows, pytest.approx(rate_hz, rel=0.1))
    assert acc.time_s[0] == pytest.approx(start_s, rel=0, abs=1e-5)
    assert (acc.values[0, 0], gyr and gyr.values[0, 0]) == pytest.approx((acc_x, gyr_x))
    assert sum("Worked out" in warning for warning in recording.warnings) == 1


@pytest.mark.parametrize(
    ("name", "unit", "acc_x"),
    [("prefixed_no_time.csv", "g", 0.92090063 * G), ("index_no_units.csv", "m/s^2", -9.67266)],
)
def test_the_rate_and_the_gyroscope_are_asked_for_together(shared, name, unit, acc_x):
    path = shared / f"field-cases/tables/{name}"
    with pytest.raises(Question) as asked:
        read(path)
    question = pickle.loads(pickle.dumps(asked.value))  # as it comes back from a worker
    assert question.proposal.unknown == ("rate_hz", "units.gyr")
    answered = question.remedy.replace("RATE", "200").replace("UNIT", "deg/s")
    command, _, *lines = answered.splitlines()
    assert shlex.split(command)[1:] == f"--rate-hz 200 --unit acc={unit} --unit gyr=deg/s".split()
    acc = read(path, ReadOptions(**tomllib.loads("\n".join(lines)))).first("acc")
    assert (acc.values[0, 0], acc.rate_hz) == pytest.approx((acc_x, 200))


def test_two_plates_with_y_up_are_read_without_their_sum(shared):
    recording = read(shared / "field-cases/tables/two_plates_y_up.txt")
    right, left = recording.all("force")
    assert (recording.up, right.rate_hz) == ((0, 1, 0), pytest.approx(100))
    assert np.median(right.values[:, 1] + left.values[:, 1]) == pytest.approx(640, rel=0.02)
    assert recording.all("cop")[1].values[0] == pytest.approx([0.26104, 0, -0.11346])


def test_a_long_gap_is_named(shared):
    recording = read(shared / "field-cases/variants/long_gap.csv")
    assert len(recording.first("acc")) == 1000
    assert any("gap of 70.4 s" in warning for warning in recording.warnings)


@pytest.mark.parametrize("activity", motionsense.ACTIVITIES)
def test_core_motion_is_summed_and_reversed(shared, write, activity):
    path = shared / f"recordings/motionsense-pocket/{motionsense.ACTIVITIES[activity]}_sub1.csv.gz"
    recording, truth = read(path, ReadOptions(rate_hz=50)), motionsense.phone(activity, 1)
    for kind in ("acc", "gyr"):
        np.testing.assert_allclose(
            recording.first(kind).values, truth.first(kind).values, atol=1e-9
        )
    without_gravity = pd.read_csv(path).filter(like="userAcc")[:1500]
    for size in (1, G):
        text = (size * without_gravity).to_csv(header=["ax", "ay", "az"], index=False)
        with pytest.raises(Question, match="shows gravity in none"):
            read(write(text), ReadOptions(rate_hz=50))
