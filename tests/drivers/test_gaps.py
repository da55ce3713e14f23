"""Long gaps are named, and ordinary stalls are not."""

import numpy as np
import pytest

from datasets.signals import imu, markers
from syncsuite.drivers import read
from syncsuite.drivers.sanity import doubts

ROWS = np.arange(3000)
STILL = np.tile([0.0, 0.0, 9.8], (len(ROWS), 1))
HIDDEN = np.where((ROWS[:, None] > 500) & (ROWS[:, None] < 1000), np.nan, STILL)


def gaps(recording):
    return [doubt for doubt in doubts(recording) if "gap" in doubt]


def times_s(*gaps_s):
    return 1.7e9 + ROWS / 100 + sum(s * (500 * n <= ROWS) for n, s in enumerate(gaps_s, 1))


def test_a_real_one(shared):
    recording = read(shared / "field-cases/variants/long_gap.csv")
    assert sum("a gap of 70.4 s" in warning for warning in recording.warnings) == 1


@pytest.mark.parametrize(
    ("recording", "said"),
    [
        (imu(times_s(20), STILL, STILL), "'acc' has a gap of 20.0 s at 5.0 s into"),
        (imu(times_s(4, 9, 8, 7), STILL), "4 gaps, the longest 9.0 s at 14.0 s, 8.0 s at 28.0 s,"),
        (imu(times_s(), STILL, HIDDEN), "'gyr' has a gap of 5.0 s"),
        (markers("", times_s(6), {"a": STILL, "b": STILL}), "'markers' has a gap of 6.0 s"),
        (markers("", times_s(), {"a": HIDDEN}), None),
        (imu(times_s(0.3, 1.5, 2.0), STILL), None),
        (imu(times_s() + 60 * (ROWS == 700), STILL), None),
    ],
)
def test_each_is_said_once(recording, said):
    assert [said in gap for gap in gaps(recording)] == ([True] if said else [])
