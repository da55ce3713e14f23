"""A sensor that lay on a table. Its noise would pass for the sway of a stand."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from syncsuite.checks.sensors.sign import Sign
from syncsuite.checks.sensors.signals import rate_of, sampled
from syncsuite.checks.sensors.walking import Walking
from syncsuite.dsp.gaps import present
from syncsuite.model import Array, Recording, markers_at

#: For most of a trial, a sensor at rest strays by less than the first from its usual acceleration.
#: Any part of somebody who walks or rises, however slowly, strays by more than the second.
LYING_MPS2, MOVING_MPS2 = 0.05, 0.3
MOST = 0.9

#: Whether each sensor lay still, in a trial in which the person was seen to move.
Lying = Mapping[str, bool]


def lying(reference: Recording, time_s: Array, sensors: Mapping[str, Walking]) -> Lying:
    """Empty unless another sensor or the pelvis's markers show the movement. Zeros say nothing."""
    strays_mps2 = {name: _stray_mps2(sensor.acc) for name, sensor in sensors.items()}
    pelvis = (rate_of(rate_of(sampled(m, time_s))) for m in markers_at(reference, "pelvis"))
    felt = any(stray > MOVING_MPS2 for stray in strays_mps2.values())
    if not (felt or any(_stray_mps2(acc) > MOVING_MPS2 for acc in pelvis)):
        return {}
    return {name: stray < LYING_MPS2 for name, stray in strays_mps2.items() if stray > 0}


def by_lying(trials: Sequence[Lying]) -> Iterator[Sign]:
    """The sensors that never moved with the person."""
    for name in dict.fromkeys(name for trial in trials for name in trial):
        if all(trial.get(name, True) for trial in trials):
            yield Sign(name, "it lies still whenever the person moves about", sure=True)


def _stray_mps2(acc: Array) -> float:
    if (known := present(acc)).mean() < MOST:
        return np.nan
    strays = np.linalg.norm(acc[known] - np.median(acc[known], axis=0), axis=1)
    return float(np.quantile(strays, MOST))
