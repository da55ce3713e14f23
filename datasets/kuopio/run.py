"""Score the pelvis IMU of the Kuopio gait data set against its cameras and plates."""

import json
import sys
from pathlib import Path

import numpy as np

import syncsuite

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))
from datasets.command import run
from datasets.kuopio import PELVIS, SERIALS

STUDY = """\
name = "Kuopio gait data set"
participants = "participants.csv"
visits = {folder}
test = "walk"

[reference]
files = "**/*.c3d"

[devices.pelvis]
files = "**/*{serial}.txt"
site = "lower_back"
markers = {markers}
"""


def sensor_height_m(folder: Path) -> float:
    """The files give no body size, but the cluster sits on the sensor and the floor is at zero."""
    for path in sorted(folder.rglob("*.c3d")):
        seen = [s.values[s.valid, 2] for s in syncsuite.read(path).signals if s.name in PELVIS]
        if sum(map(len, seen)):
            return float(np.median(np.concatenate(seen)))
    raise syncsuite.InputError(
        folder, "It has no C3D with the pelvis markers.", "Give the folder of one person's trials."
    )


def study_files(folder: Path) -> dict[str, str]:
    place = json.dumps(folder.resolve().as_posix(), ensure_ascii=False)
    return {
        "participants.csv": f"participant,sensor_height_m\nKuopio,{sensor_height_m(folder):.3f}\n",
        "study.toml": STUDY.format(
            folder=place, serial=SERIALS["lower_back"], markers=json.dumps(PELVIS)
        ),
    }


if __name__ == "__main__":
    run("kuopio", study_files, __doc__)
