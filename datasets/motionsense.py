"""Six people walking, jogging and on stairs, with a phone in a front pocket."""

import numpy as np
import pandas as pd

from datasets.manifest import located
from datasets.signals import imu
from syncsuite.model import GRAVITY_MPS2, Recording

RATE_HZ = 50
PEOPLE = range(1, 7)
ACTIVITIES = {"Level walking": "wlk", "Jogging": "jog", "Upstairs": "ups", "Downstairs": "dws"}


def phone(activity: str, person: int) -> Recording:
    """Core Motion gives gravity and the rest apart, in g and with the opposite sign to ours."""
    name = f"recordings/motionsense-pocket/{ACTIVITIES[activity]}_sub{person}.csv.gz"
    table = pd.read_csv(located(name))
    gravity, rest, gyr = (
        table.filter(like=kind).to_numpy() for kind in ("gravity", "userAcc", "rotationRate")
    )
    return imu(np.arange(len(table)) / RATE_HZ, -GRAVITY_MPS2 * (gravity + rest), gyr)
