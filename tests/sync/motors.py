"""Trains made of a real phone motor's vibration, and the real analog channels that hold none."""

import numpy as np

import syncsuite
from syncsuite.model import Recording, Signal
from syncsuite.simulation.motor import pulse_times
from tests.sync.pairs import broad

#: In the BROAD recording the sensor lies on a table, before the motor starts and as it stops.
REST_S = (1.0, 36.0)
STOPS_S = 162.74
RUNS_DOWN_S = 0.4


def real_motor_playing(shared, trains, onsets_s, rate_hz=50.0, gain=1.0):
    """Each pulse is the motor's last moments and its running down, on the same sensor's noise."""
    acc = broad(shared / "recordings/broad-imu-optical").device.first("acc")
    rest = acc.between(*REST_S).values
    after = np.median(acc.between(STOPS_S + 1, STOPS_S + 5).values, axis=0)
    time_s = np.arange(round((onsets_s[-1] + 12) * acc.rate_hz)) / acc.rate_hz
    values = np.resize(rest, (len(time_s), 3))
    for slots, onset_s in zip(trains, onsets_s, strict=True):
        for pulse_s, length_s in pulse_times(slots, onset_s):
            buzz = acc.between(STOPS_S - length_s, STOPS_S + RUNS_DOWN_S).values - after
            values[np.searchsorted(time_s, pulse_s) :][: len(buzz)] += gain * buzz
    rows = np.arange(0, len(time_s), acc.rate_hz / rate_hz).astype(int)
    return Recording("master", "test", (Signal("acc", "acc", time_s[rows], values[rows]),))


def every_c3d(shared):
    for path in sorted(path for path in shared.rglob("*") if path.suffix.lower() == ".c3d"):
        try:
            yield syncsuite.read(path)
        except syncsuite.InputError:
            continue  # some of the samples are broken on purpose
