"""GeoTec's Timed Up and Go tests: a phone in the left front pocket, and marks from video."""

import csv
import json
from collections.abc import Iterator
from datetime import datetime, timedelta, timezone
from pathlib import Path
from typing import NamedTuple

import numpy as np

from datasets.manifest import listed
from datasets.signals import imu_of_tables
from syncsuite import InputError
from syncsuite.model import Array, Recording, Site

SITE: Site = "front_pocket_left"
#: The marks are in Spanish summer time, and the phone's stamps in Unix time.
ZONE = timezone(timedelta(hours=2))
#: Each phase, with the name of its marks. The mark ``start`` is where the video was cut.
PHASES = (
    ("sit_to_stand", "stand"),
    ("turn", "turn1"),
    ("turn", "turn2"),
    ("stand_to_sit", "sit"),
)
MARKS = [f"{name}_{end}" for _, name in PHASES for end in ("start", "end")]


class Execution(NamedTuple):
    """An uncut recording, and the times of its `MARKS`."""

    phone: Recording
    marks_s: Array

    @property
    def person(self) -> str:
        return self.phone.file.partition("_")[0]


def read_marks(path: Path) -> dict[str, dict[str, float]]:
    """For each execution, the Unix time in seconds of each of its marks."""
    marks: dict[str, dict[str, float]] = {}
    try:
        for row in csv.DictReader(path.read_text(encoding="utf-8").splitlines()):
            year, month, day = (int(row[key]) for key in ("year", "month", "day"))
            hour, minute, second = (int(row[key]) for key in ("hour", "minute", "second"))
            whole = datetime(year, month, day, hour, minute, second, tzinfo=ZONE)
            time_s = whole.timestamp() + int(row["ms"]) / 1000
            marks.setdefault(row["execution"], {})[row["phase"].strip()] = time_s
    except (KeyError, TypeError, ValueError):
        cause = "It does not hold the marks of a person's tests."
        raise InputError(path, cause, "Copy it from the data set again.") from None
    return marks


def read_phone(path: Path) -> Recording:
    """Each sensor has timestamps of its own, in Unix time."""
    try:
        batches = json.loads(path.read_text(encoding="utf-8"))
        acc, gyr = (
            [
                (sample["timestamp"] / 1000, sample["x"], sample["y"], sample["z"])
                for batch in batches
                if batch["type"] == sensor
                for sample in batch["samples"]
            ]
            for sensor in ("accelerometer", "gyroscope")
        )
        return imu_of_tables(path.name, *(np.reshape(rows, (-1, 4)) for rows in (acc, gyr)))
    except (KeyError, TypeError, ValueError):
        cause = "It does not hold a phone's batches of samples."
        raise InputError(path, cause, "Copy it from the data set again.") from None


def executions(ending: str = "") -> Iterator[Execution]:
    """Three of each of 12 adults, or those whose names end so, such as ``s05_02`` or ``_03``."""
    for path in listed(f"recordings/geotec-tug-phone/*{ending}_sp.json"):
        segments = path.with_name(f"{path.parent.name}_segments.txt")
        marks = read_marks(segments)[path.name.removesuffix("_sp.json")]
        yield Execution(read_phone(path), np.array([marks[mark] for mark in MARKS]))
