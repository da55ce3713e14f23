"""The real recordings with rises in them, for the tests and the benchmark."""

import numpy as np
import pandas as pd
from scipy.io import loadmat
from scipy.spatial.transform import Rotation

from syncsuite.model import GRAVITY_MPS2, Recording, Signal

BENCH_FILES = {
    "five_times_sts": "subject_01_5sts_chair_raw_01.csv",
    "chair_stand_30s": "S01_30sts_data.mat",
}
BENCH_SENSORS = {"front_pocket_left": 3, "lower_back": 4, "chest": 5}
STELLA = ("subject1_10", "subject1_13", "subject2_11", "subject2_14", "subject2_15")


def imu(time_s, acc, gyr):
    signals = Signal("acc", "acc", time_s, acc), Signal("gyr", "gyr", time_s, gyr)
    return Recording("imu", "test", signals)


def bench(shared, activity):
    """The sensors by site and the plates by place, and the seat's (off, on) times."""
    folder, file = shared / "recordings/bench-sit-to-stand", BENCH_FILES[activity]
    if file.endswith(".csv"):
        table = pd.read_csv(folder / file).to_numpy()
        time_s, chair, sensors = table[:, 0], table[:, 1:17], np.split(table[:, 17:], 6, axis=1)
    else:
        stored = loadmat(folder / file, squeeze_me=True)
        chair, sensors = stored["Synch_chair_data"], stored["Synch_shimmer_data"]
        time_s = np.arange(len(chair)) / 128
    systems = {
        site: imu(time_s, sensors[number - 1][:, :3], np.radians(sensors[number - 1][:, 3:]))
        for site, number in BENCH_SENSORS.items()
    }
    seat = Signal("one", "force", time_s, chair[:, :3], sensor="one")
    feet = Signal("two", "force", time_s, chair[:, 8:11], sensor="two")
    for name, plates in {"seat": (seat,), "feet": (feet,), "plates": (feet, seat)}.items():
        systems[name] = Recording(file, "test", plates)
    events = pd.read_csv(folder / "derived_seat_events.csv").query("file == @file")
    return systems, events[["seat_off_s", "seat_on_s"]].to_numpy()


def with_rocking(recording, at_s, count, lean_deg=35.0, each_s=1.5):
    """The recording with leans forwards and back put in, just before a rise."""
    acc, gyr = recording.signals
    row, rate_hz = np.searchsorted(acc.time_s, at_s), round(acc.rate_hz)
    axis = np.linalg.eigh(gyr.values.T @ gyr.values).eigenvectors[:, -1]
    axis *= np.sign(gyr.values[row : row + round(0.7 * rate_hz)].sum(axis=0) @ axis)
    time_s = np.arange(count * each_s * rate_hz) / rate_hz
    turns = np.outer(np.radians(lean_deg) * np.sin(np.pi * time_s / each_s) ** 2, axis)
    gravity = Rotation.from_rotvec(-turns).apply(acc.values[row - 5 : row + 5].mean(axis=0))
    added = (acc, gravity), (gyr, np.gradient(turns, time_s, axis=0))
    acc, gyr = (np.insert(signal.values, row, values, axis=0) for signal, values in added)
    return imu(np.arange(len(acc)) / rate_hz, acc, gyr)


def stella(shared, name):
    folder = shared / "recordings/stella-30s-chair-phone/csv"
    tables = {k: pd.read_csv(folder / f"{name}_{k}.csv").to_numpy() for k in ("acc", "gyr")}
    signals = (Signal(k, k, table[:, 0] / 1000, table[:, 1:]) for k, table in tables.items())
    return Recording(name, "test", tuple(signals))


def tug(shared, name):
    folder = shared / "recordings/lower-back-tug-unlabelled" / name
    if name == "kielmat":
        table = pd.read_csv(folder / "test_data_pham_algorithms.csv").to_numpy()
        return imu(table[:, 0] / 200, table[:, 1:4] * GRAVITY_MPS2, np.radians(table[:, 4:7]))
    table = pd.read_csv(folder / "001-sacrum_back.csv").to_numpy()
    return imu(np.arange(len(table)) / 100, table[:, 1:4], table[:, 4:7])
