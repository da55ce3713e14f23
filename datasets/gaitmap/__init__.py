"""gaitmap's example: one person's 2 x 20 m walk, with an IMU and three markers on each shoe."""

from pathlib import Path

import numpy as np
import pandas as pd

from datasets.manifest import located
from datasets.signals import imu, markers
from syncsuite import InputError
from syncsuite.features import Worn
from syncsuite.model import Recording, Side

FOLDER = "recordings/gaitmap-foot-mocap"
SENSOR_HZ, CAMERA_HZ = 204.8, 100.0
SIDES: tuple[Side, ...] = ("left", "right")
MARKERS = [f"{side}_{place}" for side in "LR" for place in ("FCC", "TOE", "FM5")]


def read_sensors(folder: Path) -> dict[Side, pd.DataFrame]:
    """By time in seconds: the columns acc_x to gyr_z, in m/s^2 and deg/s."""
    names = [f"{side}_sensor" for side in SIDES]
    table = _read_table(folder / "imu_sample_not_rotated.csv", names, SENSOR_HZ)
    return {side: pd.DataFrame(table[f"{side}_sensor"]) for side in SIDES}


def read_markers(folder: Path) -> pd.DataFrame:
    """By time in seconds: a column for each (marker, axis), in mm."""
    return _read_table(folder / "mocap_sample.csv", MARKERS, CAMERA_HZ)


def feet() -> list[Worn]:
    def recording(table: pd.DataFrame) -> Recording:
        acc, gyr = (table.filter(like=kind).to_numpy() for kind in ("acc", "gyr"))
        return imu(table.index.to_numpy(), acc, np.radians(gyr))

    tables = read_sensors(located(FOLDER))
    return [Worn(recording(table), f"foot_{side}") for side, table in tables.items()]


def cameras() -> Recording:
    table = read_markers(located(FOLDER)) / 1000
    return markers("mocap", table.index.to_numpy(), {n: table[n].to_numpy() for n in MARKERS})


def strides() -> pd.DataFrame:
    """The authors' strides from the markers, in seconds, with each one's ``foot``.

    ``start`` and ``end`` are mid-stances, ``tc`` is the toe-off, and ``pre_ic`` and ``ic`` are the
    heel strikes before and after it.
    """
    table = pd.read_csv(located(f"{FOLDER}/stride_events_sample.csv"))
    return (table[["start", "end", "pre_ic", "tc", "ic"]] / SENSOR_HZ).assign(foot=table.foot)


def _read_table(path: Path, needed: list[str], rate_hz: float) -> pd.DataFrame:
    """A table with two header rows, of which the first names a sensor or a marker."""
    try:
        table = pd.read_csv(path, header=[0, 1], index_col=0, encoding="utf-8")[needed]
    except (OSError, KeyError, ValueError):
        cause = f"It is missing or lacks some of {', '.join(needed)}."
        raise InputError(path, cause, "Give gaitmap's folder example_data.") from None
    return table.set_axis(table.index / rate_hz)
