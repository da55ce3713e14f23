"""Two Timed Up and Go tests from the lower back, with no reference."""

import numpy as np
import pandas as pd

from datasets.manifest import located
from datasets.signals import imu
from syncsuite.model import GRAVITY_MPS2, Recording

FOLDER = "recordings/lower-back-tug-unlabelled"
#: A time just before the rise, and the end of the sitting down, model-labelled from plots.
KIELMAT_S = (3.0, 13.7)


def kielmat() -> Recording:
    table = pd.read_csv(located(f"{FOLDER}/kielmat/test_data_pham_algorithms.csv")).to_numpy()
    return imu(table[:, 0] / 200, table[:, 1:4] * GRAVITY_MPS2, np.radians(table[:, 4:7]))


def silesia() -> Recording:
    table = pd.read_csv(located(f"{FOLDER}/silesia/001-sacrum_back.csv")).to_numpy()
    return imu(np.arange(len(table)) / 100, table[:, 1:4], table[:, 4:7])


TESTS = {"kielmat": kielmat, "silesia": silesia}
