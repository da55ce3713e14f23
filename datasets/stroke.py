"""Five people on a treadmill after a stroke, with sensors on the lower back, shanks and feet."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import pandas as pd

import syncsuite
from datasets.manifest import located
from syncsuite.features import Analysis, Legs, Worn, analyze
from syncsuite.model import Participant, Site


@dataclass(frozen=True)
class Trial:
    """The belt's speed is the authors', to 0.1 m/s. The cadence is model-labelled."""

    folder: Path
    person: str
    name: str
    height_m: float
    belt_mps: float
    cadence_spm: float

    def worn(self, site: Site) -> Worn:
        return Worn(syncsuite.read(self.folder / f"{site}.csv.gz"), site)


def trials() -> list[Trial]:
    folder = located("recordings/stroke-treadmill")
    return [
        Trial(folder / person / name, person, name, height_m, belt_mps, cadence_spm)
        for person, name, height_m, belt_mps, _, cadence_spm in pd.read_csv(
            folder / "trials.csv"
        ).values
    ]


@cache
def by_the_feet(trial: Trial) -> Analysis:
    """The best reference here for single strides."""
    return analyze("walk", Legs([trial.worn("foot_left"), trial.worn("foot_right")]), Participant())
