"""Oxford's walks with a phone in a pocket, with no gyroscope, and a foot-worn step counter."""

from dataclasses import dataclass

import pandas as pd

import syncsuite
from datasets.manifest import listed, located
from syncsuite.features import Worn

FOLDER = "recordings/oxford-pocket-steps"


@dataclass(frozen=True)
class Walk:
    """The files do not say on which side the phone was."""

    name: str
    phone: Worn
    steps: int


def walks() -> list[Walk]:
    counts = pd.read_csv(located(f"{FOLDER}/steps.csv"))["file"].value_counts()
    found = []
    for path in listed(f"{FOLDER}/*.csv.gz"):
        name = path.name.removesuffix(".csv.gz")
        site = "back_pocket_left" if "backpocket" in name.lower() else "front_pocket_left"
        found.append(Walk(name, Worn(syncsuite.read(path), site), int(counts[name])))
    return found
