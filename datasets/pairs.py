"""The sets in which two systems saw the same movement, each with the lag between them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import h5py
import numpy as np
import pandas as pd
from scipy.io import loadmat

import syncsuite
from datasets import c3d, kuopio
from datasets.manifest import listed, located
from datasets.signals import imu, imu_of_tables, markers
from syncsuite.model import GRAVITY_MPS2, Recording
from syncsuite.sync import Lag, Method

#: The trials of Inria's benchmark, as person, phone and place.
TYREX = (
    "Guillaume_Nexus5_BackPocket",
    "Guillaume_iPhone4S_Texting",
    "Guillaume_iPhone5_BackPocket",
    "Jakob_Nexus5_BackPocket",
    "Jakob_Nexus5_Texting",
    "Jakob_iPhone5_Texting",
)
#: By the trigger that started both of NeuRA's systems. Its modelled pelvis is not at the sensor.
NEURA_TRIGGER_S = -11.19


@dataclass(frozen=True)
class Pair:
    """``lag_s`` is the authors' figure or the expected one, good to ``tolerance_s``."""

    device: Recording
    reference: Recording
    lag_s: float
    tolerance_s: float
    method: Method | None = None
    markers: tuple[str, ...] = ()

    def estimate(
        self, device: Recording | None = None, reference: Recording | None = None, **options: Any
    ) -> Lag:
        device, reference = device or self.device, reference or self.reference
        return syncsuite.lag(device, reference, method=self.method, markers=self.markers, **options)

    def error_s(self, lag: Lag) -> float:
        """NaN if the lag was refused."""
        return np.nan if lag.lag_s is None else lag.lag_s - self.lag_s


@cache
def tyrex(trial: str) -> Pair:
    """A phone in a holder with markers, on a walking person."""
    who, _, place = trial.rpartition("_")
    name = f"recordings/tyrex-phone-cluster/{who}_NoDist_{place}"
    folder = located(name)
    acc, gyr = (np.loadtxt(listed(f"{name}/{sensor}*.txt")[0]) for sensor in ("accel", "gyro"))
    if "iPhone" in trial:
        boot_s = float((folder / "description.txt").read_text(encoding="utf-8").split("=")[1])
        acc[:, 0] -= boot_s
        gyr[:, 0] -= boot_s
        acc[:, 1:] *= -GRAVITY_MPS2
    file = loadmat(folder / f"{folder.name}.mat", simplify_cells=True)
    points = next(v for k, v in file.items() if k[0] != "_")["Trajectories"]["Labeled"]["Data"]
    paths_m = {f"M{k}": path_mm / 1000 for k, path_mm in enumerate(points[:, :3].mT)}
    cluster = markers(trial, np.arange(points.shape[2]) / 60, paths_m)
    lag_s = float((folder / "timeAlignment.txt").read_text(encoding="utf-8"))
    return Pair(imu_of_tables(trial, acc, gyr), cluster, lag_s, 0.030)


@cache
def twistnsync() -> Pair:
    """Two gyroscopes twisted together once."""
    folder = located("recordings/twistnsync-gyro")
    phone, board = (
        imu_of_tables(name, gyr=pd.read_csv(folder / f"{name}_gyro_data.csv").to_numpy())
        for name in ("smartphone", "mcu")
    )
    return Pair(phone, board, -947848.638408, 0.001)


@cache
def jointly() -> Pair:
    """Two wearables shaken together twice. The lag is that of a direct correlation."""
    folder = located("recordings/jointly-shakes")
    axes: dict[str, str | int] = {f"acc_{axis}": f"Accel {axis.upper()}" for axis in "xyz"}
    turns = {f"gyr_{axis}": f"Gyro {axis.upper()}" for axis in "xyz"}
    physilog = syncsuite.read(
        folder / "physilog.csv.gz", columns={**axes, **turns}, units={"acc": "g", "gyr": "deg/s"}
    )
    faros = syncsuite.read(folder / "faros.csv.gz", columns=axes | {"time": 1}, units={"acc": "mg"})
    return Pair(physilog, faros, -3.738, 0.010)


@cache
def neura() -> Pair:
    """A pelvis IMU and a modelled pelvis. The lag is that of a direct correlation."""
    folder = located("recordings/neura-pelvis-vicon")
    pelvis_m = pd.read_csv(folder / "S02-Trial-Walk-1.csv", skiprows=5).to_numpy()[:, :3]
    model = markers("neura", np.arange(len(pelvis_m)) / 100, {"M0": pelvis_m})
    worn = syncsuite.read(folder / "S02-Trial-Walk-1-000_00B40B91.txt")
    return Pair(worn, model, -11.222, 0.015)


@cache
def gaitalytics() -> Pair:
    """Pelvis markers and a treadmill's plates, from one system."""
    treadmill = c3d.treadmill()
    return Pair(treadmill, treadmill, 0.0, 0.005, "force", ("LPSIS", "RPSIS"))


@cache
def kuopio_pelvis() -> Pair:
    """A pelvis IMU and its cluster, started by one cable."""
    return Pair(kuopio.sensor("lower_back"), kuopio.lab(), 0.0, 0.025)


@cache
def broad() -> Pair:
    """A tracked IMU moved by hand, at times with a vibrating phone. Its authors aligned it."""
    path = located("recordings/broad-imu-optical/27_disturbed_phone_vibration_B.hdf5")
    with h5py.File(path) as file:
        acc, gyr, path_m = (file[k][:].astype(float) for k in ("imu_acc", "imu_gyr", "opt_pos"))
        time_s = np.arange(len(acc)) / file.attrs["sampling_rate"]
    return Pair(imu(time_s, acc, gyr, "broad"), markers("broad", time_s, {"M0": path_m}), 0, 0.010)


PAIRS: dict[str, Callable[[], Pair]] = {
    **{trial: partial(tyrex, trial) for trial in TYREX},
    "twistnsync": twistnsync,
    "jointly": jointly,
    "neura": neura,
    "gaitalytics": gaitalytics,
    "kuopio": kuopio_pelvis,
    "broad": broad,
}
