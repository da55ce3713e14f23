"""Score the lower-back sensor of Mobilise-D lab recordings against the optical reference."""

import json
import sys
from pathlib import Path

from syncsuite import InputError

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))
from datasets.command import run
from datasets.mobilised import read_participant

PROTOCOL = Path(__file__).with_name("protocol.toml")
STUDY = """\
name = "Mobilise-D lab walks"
protocol = "protocol.toml"
participants = "participants.csv"
visits = {visits}
test = "walk"

[reference]
files = "data.mat"
standard = "Stereophoto"

[devices.back]
files = "data.mat"
site = "lower_back"

[[trials]]
file = "data.mat#Test5/*"
test = "straight_walk"

[[trials]]
file = "data.mat#Test11/*"
test = "daily_activities"
"""


def study_files(folder: Path) -> dict[str, str]:
    people = [read_participant(path.parent) for path in sorted(folder.glob("*/*/data.mat"))]
    rows = [f"{each.name},{each.height_m:.3f},{each.sensor_height_m:.3f}\n" for each in people]
    if not rows:
        remedy = "Give the folder that holds the cohorts, such as HA and MS."
        raise InputError(folder, "It has no COHORT/NUMBER/data.mat.", remedy)
    visits = f"{folder.resolve().as_posix()}/{{group}}/{{participant}}"
    return {
        "participants.csv": "participant,height_m,sensor_height_m\n" + "".join(rows),
        "protocol.toml": PROTOCOL.read_text(encoding="utf-8"),
        "study.toml": STUDY.format(visits=json.dumps(visits, ensure_ascii=False)),
    }


if __name__ == "__main__":
    run("mobilised", study_files, __doc__)
