"""A sensor whose unit or range is not what its file says."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from syncsuite.model import GRAVITY_MPS2, Kind, Suspect
from syncsuite.model.finding import mended
from syncsuite.simulation.mistakes.mistake import Mistake, Planted
from syncsuite.simulation.truth import SimulatedVisit

DEGREES_PER_RADIAN = math.degrees(1.0)


def _scaled(
    kind: Kind, power: int, visit: SimulatedVisit, size: float, rng: np.random.Generator
) -> Planted | None:
    """One worn sensor's signal, multiplied by ``size`` to this ``power``."""
    if not (worn := [name for name in visit.sites if visit.devices[name].first(kind)]):
        return None
    name = worn[rng.integers(len(worn))]
    recording = mended(visit.devices[name], [Suspect(kind, factor=size**power)])
    return Planted(replace(visit, devices=visit.devices | {name: recording}), name)


def _mistake(title: str, kind: Kind, power: int) -> Mistake:
    sizes, milder = {
        "acc": ((1.08, 1.2, 2.0, 4.0, GRAVITY_MPS2), (1.02, 1.04, 1.06)),
        "gyr": ((2.0, 4.0, DEGREES_PER_RADIAN), (1.1, 1.25, 1.5)),
    }[kind]
    return Mistake("sensor_scale", title, partial(_scaled, kind, power), "times", sizes, milder)


MISTAKES = {
    "acc_too_large": _mistake("Accelerations too large", "acc", 1),
    "acc_too_small": _mistake("Accelerations too small", "acc", -1),
    "gyr_too_large": _mistake("Turn rates too large", "gyr", 1),
    "gyr_too_small": _mistake("Turn rates too small", "gyr", -1),
}
