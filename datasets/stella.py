"""Two people's 30-second chair stands, with a phone held at the chest."""

import pandas as pd

from datasets.manifest import located
from datasets.signals import INERTIAL, imu_of_tables
from syncsuite.model import Recording

#: Each test, and the number in its name, which appears to be the author's count.
COUNTS = {
    "subject1_10": 10,
    "subject1_13": 13,
    "subject2_11": 11,
    "subject2_14": 14,
    "subject2_15": 15,
}


def phone(name: str) -> Recording:
    folder = located("recordings/stella-30s-chair-phone/csv")
    tables = (pd.read_csv(folder / f"{name}_{kind}.csv").to_numpy() for kind in INERTIAL)
    return imu_of_tables(name, *(table / [1000, 1, 1, 1] for table in tables))
