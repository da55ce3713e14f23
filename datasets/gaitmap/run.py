"""Score the foot sensors of gaitmap's example walk against its heel and toe markers."""

import sys
from pathlib import Path

import pandas as pd

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))
from datasets.command import run
from datasets.gaitmap import read_markers, read_sensors

UNITS = {"acc": "m/s^2", "gyr": "deg/s"}
STUDY = """\
name = "gaitmap example walk"
visits = "data/{participant}"
test = "walk"

[reference]
files = "markers.csv"

[devices.left]
files = "left.csv"
site = "foot_left"
markers = ["L_FCC", "L_TOE", "L_FM5"]

[devices.right]
files = "right.csv"
site = "foot_right"
markers = ["R_FCC", "R_TOE", "R_FM5"]
"""


def plain(table: pd.DataFrame, headers: list[str]) -> str:
    return table.set_axis(headers, axis=1).to_csv(index_label="time [s]", lineterminator="\n")


def study_files(folder: Path) -> dict[str, str]:
    sensors, markers = read_sensors(folder), read_markers(folder)
    headers = [f"{'_'.join(column)} [mm]" for column in markers.columns]
    files = {"study.toml": STUDY, "data/5047/markers.csv": plain(markers, headers)}
    for side, sensor in sensors.items():
        headers = [f"{axis} [{UNITS[axis[:3]]}]" for axis in sensor.columns]
        files[f"data/5047/{side}.csv"] = plain(sensor, headers)
    return files


if __name__ == "__main__":
    run("gaitmap", study_files, __doc__)
