"""Mobilise-D's lab recordings: a lower-back IMU, with the optical reference in the same file."""

from collections.abc import Iterator
from pathlib import Path

from scipy.io import loadmat
from scipy.io.matlab import MatReadError

from datasets.manifest import listed
from syncsuite import InputError
from syncsuite.drivers import read_parts
from syncsuite.model import Participant, Recording

STRAIGHT, DAILY = "Test5", "Test11"


def read_participant(folder: Path) -> Participant:
    """The sizes that lie beside each recording, in centimetres there."""
    path = folder / "infoForAlgo.mat"
    try:
        sizes = loadmat(path, simplify_cells=True)["infoForAlgo"]["TimeMeasure1"]
        height_m, sensor_height_m = sizes["Height"] / 100, sizes["SensorHeight"] / 100
    except (OSError, KeyError, ValueError, MatReadError):
        cause = "It is missing or does not give the person's height."
        raise InputError(path, cause, "Copy it from the data set.") from None
    name = f"{folder.parent.name}-{folder.name}"
    return Participant(name, height_m=height_m, sensor_height_m=sensor_height_m)


def trials(*tests: str) -> Iterator[tuple[Recording, Participant]]:
    """Of one healthy adult and one with multiple sclerosis."""
    for path in listed("recordings/mobilised-lab-walks/*/data.mat"):
        for trial in read_parts(path):
            if any(f"{test}/" in trial.part for test in tests):
                yield trial, read_participant(path.parent)
