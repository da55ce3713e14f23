"""Score GeoTec's Timed Up and Go tests, from a phone in a pocket, against their video marks."""

import csv
import json
import sys
from datetime import datetime, timedelta, timezone
from pathlib import Path

from syncsuite import InputError

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))
from datasets.command import run

#: The marks are in Spanish summer time, and the phone's stamps in Unix time.
ZONE = timezone(timedelta(hours=2))
#: Each phase, with the name of its marks. The mark ``start`` is where the video was cut.
PHASES = (
    ("sit_to_stand", "stand"),
    ("turn", "turn1"),
    ("turn", "turn2"),
    ("stand_to_sit", "sit"),
)
SENSORS = {"accelerometer": ("acc", "m/s^2"), "gyroscope": ("gyr", "rad/s")}
STUDY = """\
name = "GeoTec Timed Up and Go"
visits = "data/{participant}"
test = "tug"

[reference]
files = "*_video.csv"

[devices.pocket]
files = ["*_acc.csv", "*_gyr.csv"]
site = "front_pocket_left"
"""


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


def read_samples(path: Path) -> dict[str, list[tuple[int, float, float, float]]]:
    """For each sensor, the Unix time in milliseconds and the three axes of every sample."""
    try:
        batches = json.loads(path.read_text(encoding="utf-8"))
        return {
            sensor: [
                (sample["timestamp"], sample["x"], sample["y"], sample["z"])
                for batch in batches
                if batch["type"] == sensor
                for sample in batch["samples"]
            ]
            for sensor in SENSORS
        }
    except (KeyError, TypeError, ValueError):
        cause = "It does not hold a phone's batches of samples."
        raise InputError(path, cause, "Copy it from the data set again.") from None


def sensor_tables(path: Path) -> dict[str, str]:
    """The text of one table for each sensor, since each has timestamps of its own."""
    tables = {}
    for sensor, samples in read_samples(path).items():
        kind, unit = SENSORS[sensor]
        header = ",".join(["time [s]", *(f"{kind}_{axis} [{unit}]" for axis in "xyz")])
        rows = (f"{time_ms / 1000:.3f},{x},{y},{z}\n" for time_ms, x, y, z in samples)
        tables[kind] = f"{header}\n{''.join(rows)}"
    return tables


def events_table(marks: dict[str, float]) -> str:
    """A phase that lacks a mark is left out, and the run then reports the trial as incomplete."""
    rows = (
        f"{kind},{marks[f'{name}_start']:.3f},{marks[f'{name}_end']:.3f}\n"
        for kind, name in PHASES
        if {f"{name}_start", f"{name}_end"} <= marks.keys()
    )
    return "event,start [s],end [s]\n" + "".join(rows)


def study_files(folder: Path) -> dict[str, str]:
    files = {}
    for segments in sorted(folder.rglob("s*_segments.txt")):
        for name, marks in read_marks(segments).items():
            if (phone := segments.with_name(f"{name}_sp.json")).exists():
                stem = f"data/{name.partition('_')[0]}/{name}"
                files[f"{stem}_video.csv"] = events_table(marks)
                files |= {f"{stem}_{kind}.csv": text for kind, text in sensor_tables(phone).items()}
    if not files:
        cause = "It has no test such as s01_01_sp.json with s01_segments.txt."
        raise InputError(folder, cause, "Give the data set's folder 01_SENSOR-DATA/01_RAW.")
    return files | {"study.toml": STUDY}


if __name__ == "__main__":
    run("geotec", study_files, __doc__)
