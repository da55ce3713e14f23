"""One recording saved twice."""

from dataclasses import replace

import numpy as np

from syncsuite.model import REFERENCE, Recording
from syncsuite.simulation.mistakes.mistake import Mistake, Planted
from syncsuite.simulation.truth import SimulatedVisit


def _device_copied(
    visit: SimulatedVisit, digits: float, rng: np.random.Generator
) -> Planted | None:
    if len(visit.sites) < 2:
        return None
    original, copy = rng.choice(list(visit.sites), 2, replace=False).tolist()
    saved = replace(_saved(visit.devices[original], digits), file=visit.devices[copy].file)
    return Planted(replace(visit, devices=visit.devices | {copy: saved}), copy)


def _capture_copied(visit: SimulatedVisit, digits: float, rng: np.random.Generator) -> Planted:
    original = visit.references[rng.integers(len(visit.references))]
    copy = replace(_saved(original, digits), file=original.file.replace(".c3d", "_copy.c3d"))
    trial = next(trial for trial in visit.trials if trial.reference_file == original.file)
    trials = (*visit.trials, replace(trial, reference_file=copy.file))
    spoilt = replace(visit, references=(*visit.references, copy), trials=trials)
    return Planted(spoilt, REFERENCE, copy.file)


def _saved(recording: Recording, digits: float) -> Recording:
    signals = (replace(s, values=s.values.round(int(digits))) for s in recording.signals)
    return replace(recording, signals=tuple(signals))


MISTAKES = {
    "device_copied": Mistake(
        "duplicate", "One device's file saved as another's", _device_copied, "decimals", (6, 4, 3)
    ),
    "capture_copied": Mistake(
        "duplicate", "A capture saved twice", _capture_copied, "decimals", (8, 6, 5)
    ),
}
