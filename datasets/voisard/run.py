"""Score the lower-back and foot sensors of Voisard's 10 m walks against the authors' events."""

import sys
from pathlib import Path

import numpy as np

import syncsuite

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))
from datasets.command import run
from datasets.voisard import CODES, RATE_HZ, Walk, read_walk

#: The events count rows, and rows are not times once packets are lost. This many cost 30 ms.
MAX_LOST = 3
STUDY = """\
name = "Voisard 10 m walks with a U-turn"
participants = "participants.csv"
visits = "data/{participant}"
test = "utt"

[reference]
files = "*.csv"
"""
DEVICE = """
[devices.{site}]
files = "*_{code}.txt"
site = "{site}"
"""
EXCLUDED = """
[[trials]]
file = "{name}.csv"
exclude = "A sensor lost {lost} packets before the walk ended, so the events' times are unknown."
"""


def events_table(walk: Walk) -> str:
    """The column ``file`` ties the events to the sensors' files of that name, and to no other."""
    rows = ["turn,,{},{}".format(*walk.turn_s)]
    for side, swings_s in walk.swings_s.items():
        for lift_s, contact_s in swings_s:
            rows += [f"toe off,{side},{lift_s},", f"heel strike,{side},{contact_s},"]
    return "file,event,side,start [s],end [s]\n" + "".join(f"{walk.path.stem},{r}\n" for r in rows)


def lost_packets(path: Path, end_s: float) -> int:
    """How far the sensor's counter has run ahead of its rows by the end of the walk."""
    time_s = syncsuite.read(path).signals[0].time_s[: round(end_s * RATE_HZ) + 1]
    return int(np.round(time_s[-1] * RATE_HZ)) - (len(time_s) - 1)


def study_files(folder: Path) -> dict[str, str]:
    files, people, sites, rulings = {}, {}, set(), []
    for path in sorted(folder.rglob("*-*.json")):
        walk = read_walk(path)
        people[walk.person] = "" if walk.height_m is None else f"{walk.height_m:.2f}"
        files[f"data/{walk.person}/{path.stem}.csv"] = events_table(walk)
        lost = 0
        for site, sensor in walk.files.items():
            files[f"data/{walk.person}/{sensor.name}"] = sensor.read_text(encoding="utf-8")
            lost = max(lost, lost_packets(sensor, walk.span_s[1]))
            sites.add(site)
        if lost > MAX_LOST:
            rulings.append(EXCLUDED.format(name=path.stem, lost=lost))
    if not sites:
        cause = "It has no trial such as 1-1.json with 1-1_lb.txt."
        raise syncsuite.InputError(folder, cause, "Give the data set's folder GaitData.")
    devices = [DEVICE.format(site=site, code=code) for site, code in CODES.items() if site in sites]
    heights = "".join(f"{person},{height}\n" for person, height in people.items())
    return files | {
        "participants.csv": "participant,height_m\n" + heights,
        "study.toml": "".join([STUDY, *devices, *rulings]),
    }


if __name__ == "__main__":
    run("voisard", study_files, __doc__)
