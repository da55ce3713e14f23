"""A study that takes little time to run: chair stands, a phone and a stopwatch."""

import numpy as np
import pandas as pd

from syncsuite.simulation import simulate_test

STUDY = """\
name = "Stands"
visits = "{participant}"
participants = "people.csv"
test = "five_times_sts"

[reference]
files = "watch.csv"

[devices.back]
files = "trial*.csv"
site = "lower_back"
"""
COLUMNS = [
    f"{name}_{axis} [{unit}]"
    for name, unit in (("acc", "m/s^2"), ("gyr", "rad/s"))
    for axis in "xyz"
]


def write(folder, people):
    """Return the study file's path."""
    for seed, name in enumerate(people):
        (folder / name).mkdir(parents=True)
        test = simulate_test("five_times_sts", seed=seed, rate_hz=50)
        acc, gyr = map(test.sensors["lower_back"].first, ("acc", "gyr"))
        table = pd.DataFrame(np.hstack([acc.values, gyr.values]), acc.time_s, COLUMNS)
        table.to_csv(folder / name / "trial1.csv", index_label="time [s]", float_format="%.4f")
        total_s = test.truth.features["total_duration_s"]
        (folder / name / "watch.csv").write_text(f"trial,total_duration_s\ntrial1,{total_s:.2f}\n")
    rows = "".join(f"{name},1.70\n" for name in people)
    (folder / "people.csv").write_text(f"participant,height_m\n{rows}")
    (folder / "study.toml").write_text(STUDY)
    return folder / "study.toml"


def outputs(folder):
    """The bytes of every result, by its path."""
    paths = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    return {path: (folder / path).read_bytes() for path in paths if path.parts[0][0] != "."}
