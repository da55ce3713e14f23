"""Score GeoTec's Timed Up and Go tests, from a phone in a pocket, against their video marks."""

import sys
from pathlib import Path

from syncsuite import InputError

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))
from datasets.command import run
from datasets.geotec import PHASES, read_marks, read_phone

UNITS = {"acc": "m/s^2", "gyr": "rad/s"}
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


def sensor_tables(path: Path) -> dict[str, str]:
    """The text of one table for each sensor, since each has timestamps of its own."""
    tables: dict[str, str] = {}
    for signal in read_phone(path).signals:
        kind = signal.kind
        header = ",".join(["time [s]", *(f"{kind}_{axis} [{UNITS[kind]}]" for axis in "xyz")])
        samples = zip(signal.time_s, signal.values.tolist(), strict=True)
        rows = (f"{time_s:.3f},{x},{y},{z}\n" for time_s, (x, y, z) in samples)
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
