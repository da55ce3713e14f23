"""One person's chair stands on EUROBENCH's instrumented chair."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.io import loadmat

from datasets.manifest import located
from datasets.signals import imu
from syncsuite.model import Activity, Array, Recording, Signal, Site

FOLDER = "recordings/bench-sit-to-stand"
RATE_HZ = 128
#: The files do not say where each sensor was. This follows from the authors' joint angles.
SENSORS: dict[Site, int] = {"front_pocket_left": 3, "lower_back": 4, "chest": 5}
#: The seat is left when its load falls under this share of the seated person's.
SEATED_SHARE = 0.1


@dataclass(frozen=True)
class Stands:
    """``plates`` has the seat's, the feet's and both. ``seat_s`` has each stand's (off, on)."""

    sensors: dict[Site, Recording]
    plates: dict[str, Recording]
    seat_s: Array


def stands(activity: Activity) -> Stands:
    if activity == "five_times_sts":
        table = pd.read_csv(located(f"{FOLDER}/subject_01_5sts_chair_raw_01.csv")).to_numpy()
        time_s, chair, imus = table[:, 0], table[:, 1:17], np.split(table[:, 17:], 6, axis=1)
    else:
        stored = loadmat(located(f"{FOLDER}/S01_30sts_data.mat"), squeeze_me=True)
        chair, imus = stored["Synch_chair_data"], stored["Synch_shimmer_data"]
        time_s = np.arange(len(chair)) / RATE_HZ
    sensors = {
        site: imu(time_s, imus[number - 1][:, :3], np.radians(imus[number - 1][:, 3:]))
        for site, number in SENSORS.items()
    }
    seat = Signal("one", "force", time_s, chair[:, :3], sensor="one")
    feet = Signal("two", "force", time_s, chair[:, 8:11], sensor="two")
    forces = {"seat": (seat,), "feet": (feet,), "plates": (feet, seat)}
    plates = {name: Recording(name, "table", signals) for name, signals in forces.items()}
    return Stands(sensors, plates, _off_and_on_s(seat))


def _off_and_on_s(seat: Signal) -> Array:
    """The plate is not calibrated, so its own levels are used. The person starts seated."""
    load = seat.values[:, 2]
    empty, seated = np.percentile(load, 5), np.median(load[: RATE_HZ // 2])
    changes = np.flatnonzero(np.diff(load > empty + SEATED_SHARE * (seated - empty))) + 1
    return seat.time_s[changes].reshape(-1, 2)
