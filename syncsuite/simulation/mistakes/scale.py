"""A sensor whose unit or range is not what its file says."""

import math
from collections.abc import Collection
from dataclasses import replace
from functools import partial

import numpy as np

from syncsuite.model import GRAVITY_MPS2, Kind, Suspect, segment_of
from syncsuite.model.finding import mended
from syncsuite.simulation.mistakes.mistake import Mistake, Planted
from syncsuite.simulation.truth import SimulatedVisit

#: The tests in which the trunk and the thighs change their posture.
_SEATED = ("tug", "five_times_sts", "chair_stand_30s")
_GRAVITY = (1.08, 1.2, 2.0, 4.0, GRAVITY_MPS2), (1.02, 1.04, 1.06)
_DEGREES = (math.degrees(1.0),)


def _scaled(
    kind: Kind,
    power: int,
    visit: SimulatedVisit,
    size: float,
    rng: np.random.Generator,
    among: Collection[str] | None = None,
) -> Planted | None:
    """One worn sensor's signal, multiplied by ``size`` to this ``power``."""
    worn = [n for n in (visit.sites if among is None else among) if visit.devices[n].first(kind)]
    if not worn:
        return None
    name = worn[rng.integers(len(worn))]
    recording = mended(visit.devices[name], [Suspect(kind, factor=size**power)])
    return Planted(replace(visit, devices=visit.devices | {name: recording}), name)


def _wrong_range(visit: SimulatedVisit, size: float, rng: np.random.Generator) -> Planted | None:
    """It shows only on a sensor that tilts from one rest to the next, as in rising from a chair."""
    if not any(visit.plan.activity_of(trial.test) in _SEATED for trial in visit.trials):
        return None
    tilting = [n for n, site in visit.sites.items() if segment_of(site) not in ("foot", "shank")]
    return _scaled("gyr", int(rng.choice([-1, 1])), visit, size, rng, tilting)


_mistake = partial(Mistake, "sensor_scale")

MISTAKES = {
    "acc_too_large": _mistake("Gravity too large", partial(_scaled, "acc", 1), "times", *_GRAVITY),
    "acc_too_small": _mistake("Gravity too small", partial(_scaled, "acc", -1), "times", *_GRAVITY),
    "gyr_too_large": _mistake("Degrees as radians", partial(_scaled, "gyr", 1), "times", _DEGREES),
    "gyr_too_small": _mistake("Radians as degrees", partial(_scaled, "gyr", -1), "times", _DEGREES),
    "gyr_range": _mistake("A wrong gyroscope range", _wrong_range, "times", (2.0, 4.0), (1.3, 1.6)),
}
